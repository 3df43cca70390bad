"""Both samplers against theory. Each check is also shown to reject a slightly wrong model."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy import stats

import cellsize_lib as cs
from cellsize_lib.course import data
from cellsize_lib.paper.studies import FAMILIES
from cellsize_lib.simulation import clone_table, sampler
from tests.strategies import models
from tests.support import RARE, fit_to, moment_errors, z_limit

both = pytest.mark.parametrize("method", ["clone", "gillespie"])


def final(events, start, time, replicates=20_000, **options):
    return cs.simulate(
        cs.Model(events), start, [time], replicates=replicates, seed=1, **options
    ).counts[:, 0]


def assert_moments(model, start, times, replicates, wrong_by=1.05, **options):
    counts = cs.simulate(model, start, times, replicates=replicates, seed=1, **options).counts
    errors = moment_errors(counts, cs.exact_moments(model, start, times))
    assert errors.max() < z_limit(errors.size)
    wrong = cs.Model({event: wrong_by * rate for event, rate in model.events.items()})
    assert moment_errors(counts, cs.exact_moments(wrong, start, times)).max() > z_limit(errors.size)


@both
@pytest.mark.parametrize("name", FAMILIES)
def test_the_papers_models_have_their_exact_moments(name, method):
    model = FAMILIES[name]()
    assert_moments(model, cs.paper.protocol.seeding(model), [0.37, 1, 4.2, 7], 5000, method=method)


@pytest.mark.parametrize("cells", [10**12, 10**16])
def test_covariances_in_huge_populations(cells):
    assert_moments(
        cs.paper.with_death(d=0.1), {"SC": cells, "NSC": cells}, [0.1, 2], 20_000, 1 + 1e-6
    )


_CHAIN = {f"T{i} -> T{i} + T{(i + 1) % 10}": 0.3 for i in range(10)} | {"T3 ->": 0.2}


@pytest.mark.parametrize(
    ("events", "start", "time"),
    [
        (_CHAIN, {f"T{i}": 500 for i in range(10)}, 3),
        ({"A -> B": 100, "B -> A": 60, "A -> 2 A": 0.1, "B ->": 0.1}, {"A": 3000}, 2),
        ({"A -> 2 A": 1, "A ->": 1.5, "A -> B": 0.1}, {"A": 2000}, 6),
        ({"A -> 5 A": 0.2, "A -> 3 B": 0.3, "B ->": 0.1}, {"A": 300}, 4),
        ({"A -> 2 A": 0.1, "A -> B": 0.02, "B ->": 0.05}, {"A": 100}, 150),
    ],
    ids=["ten types", "rates far apart", "heavy death", "many daughters", "one long interval"],
)
def test_hard_models(events, start, time):
    assert_moments(cs.Model(events), start, [time], 3000, wrong_by=1.3)


def test_nothing_is_lost_when_the_table_is_far_too_short(monkeypatch):
    """With one tabulated tick and long steps, many clones fall in the tail."""
    monkeypatch.setattr(clone_table, "_MOST_TRANSITIONS", 1)
    monkeypatch.setattr(sampler, "choose_step", lambda *_: (2.0, 1.0))
    draws = final({"A -> 2 A": 0.5}, {"A": 40}, 4)[:, 0] - 40
    assert fit_to(draws, stats.nbinom(40, np.exp(-2))) > RARE
    assert_moments(cs.paper.with_death(d=0.2), {"SC": 200}, [2, 4], 20_000)


@both
@pytest.mark.parametrize("cells", [1, 20, 300])
def test_the_yule_process_is_negative_binomial(method, cells):
    time = 2.5 if cells < 300 else 1
    births = final({"A -> 2 A": 1}, {"A": cells}, time, method=method)[:, 0] - cells
    assert fit_to(births, stats.nbinom(cells, np.exp(-time))) > RARE
    assert fit_to(births, stats.nbinom(cells, np.exp(-1.05 * time))) < RARE


@both
def test_extinction(method):
    def chance(birth, death=1.0, time=12, cells=60):
        growth = np.exp((birth - death) * time)
        return (death * (growth - 1) / (birth * growth - death)) ** cells

    dead = int((final({"A -> 2 A": 0.75, "A ->": 1}, {"A": 60}, 12, method=method) == 0).sum())
    assert stats.binomtest(dead, 20_000, chance(0.75)).pvalue > RARE
    assert stats.binomtest(dead, 20_000, chance(0.76)).pvalue < RARE


@both
def test_switching_is_binomial(method):
    switched = final({"A -> B": 0.7, "B -> A": 0.3}, {"A": 400}, 1.3, method=method)[:, 1]
    assert fit_to(switched, stats.binom(400, 0.7 * (1 - np.exp(-1.3)))) > RARE
    assert fit_to(switched, stats.binom(400, 0.7 * (1 - np.exp(-1.31)))) < RARE


@pytest.mark.parametrize("cells", [10**9, 10**13, 10**17])
def test_rare_events_in_huge_populations(cells):
    """Mutants arise from a growing population as a Poisson process."""
    mutants = final({"A -> 2 A": 0.5, "A -> A + B": 1 / cells}, {"A": cells}, 2, 10_000)[:, 1]
    mean = 2 * (np.e - 1)
    assert fit_to(mutants, stats.poisson(mean)) > RARE > fit_to(mutants, stats.poisson(1.05 * mean))


def test_the_samplers_agree_in_distribution():
    def statistics(method, seed, p1=0.25):
        model = cs.paper.three_types(p1=p1, d=0.1)
        counts = cs.simulate(
            model, {"SC": 60}, [2, 7], replicates=20_000, seed=seed, method=method
        ).counts
        return [
            *counts[:, 1].T,
            counts[:, 1, 0] - counts[:, 0, 1],
            counts[:, 1, 0] / counts[:, 1].sum(axis=1),
        ]

    def agreement(first, second):
        return min(stats.ks_2samp(a, b).pvalue for a, b in zip(first, second, strict=True))

    by_events = statistics("gillespie", 1)
    assert agreement(by_events, statistics("clone", 2)) > RARE / 5
    assert agreement(by_events, statistics("clone", 2, p1=0.27)) < RARE / 5


@settings(max_examples=40)
@given(models())
def test_any_model_has_its_exact_mean(model):
    start = dict.fromkeys(model.types, 500)
    counts = cs.simulate(model, start, [0.5, 2], replicates=400, seed=1).counts
    exact = cs.exact_moments(model, start, [0.5, 2])
    error = np.sqrt(np.diagonal(exact.covariance, axis1=1, axis2=2).clip(0) / 400)
    assert counts.min() >= 0
    assert (np.abs(counts.mean(axis=0) - exact.mean) <= z_limit(240) * error + 1e-6).all()


@pytest.mark.parametrize("method", ["clone", pytest.param("gillespie", marks=pytest.mark.slow)])
def test_the_discrete_stochastic_models_test_suite(method):
    if not (cases := data.find("dsmts/cases.csv")):
        pytest.skip(f"no copy of the test suite (set {data.VARIABLE})")
    n, checked = 10_000, 0
    for case, cells, birth, death in pd.read_csv(cases).itertuples(index=False):
        mean, sd = (
            pd.read_csv(cases.with_name(f"{case}-{s}.csv")).to_numpy()[1:, -1]
            for s in ("mean", "sd")
        )
        model = cs.Model({"X -> 2 X": birth, "X ->": death})
        counts = cs.simulate(
            model, {"X": cells}, range(1, 51), replicates=n, seed=1, method=method, progress=False
        ).counts[:, :, 0]
        # The suite's own limits of 3 and 5 are expected to be passed now and then. These are the
        # same statistics, with limits for all 500 of them, and with the counts' real kurtosis.
        squares = ((counts - mean) / sd) ** 2
        z = np.sqrt(n) * (counts.mean(axis=0) - mean) / sd
        y = (squares.mean(axis=0) - 1) / stats.sem(squares, axis=0)
        assert max(np.abs(z).max(), np.abs(y).max()) < z_limit(500), case
        faster_death = mean * np.exp(-0.02 * death * np.arange(1, 51))
        assert np.abs(np.sqrt(n) * (counts.mean(axis=0) - faster_death) / sd).max() > z_limit(500)
        checked += 1
    assert checked == 5

"""Splits, in both samplers, against closed forms and the exact moments."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import cellsize_lib as cs
from tests.support import RARE, Z, fit_to, moment_errors, z_limit

both = pytest.mark.parametrize("method", ["clone", "gillespie"])
STILL = cs.Model({"A -> B": 0, "B -> C": 0})
YULE = cs.Model({"A -> 2 A": 1})


def kept(start, passage, replicates=20_000, **options):
    run = cs.simulate(
        STILL, start, [2], passages={1: passage}, replicates=replicates, seed=1, **options
    )
    return run.counts[:, 0]


@both
@pytest.mark.parametrize("share", [0.1, 0.8])
def test_a_share_between_samples_keeps_each_cell_by_chance(method, share):
    dying = cs.Model({"A ->": 0.5})
    run = cs.simulate(
        dying, {"A": 400}, [2], passages={0.7: share}, replicates=20_000, seed=1, method=method
    )
    right, wrong = (stats.binom(400, p / np.e) for p in (share, 1.02 * share))
    assert fit_to(run.sizes[:, 0], right) > RARE > fit_to(run.sizes[:, 0], wrong)


@pytest.mark.parametrize("cells", [1, 40, 150, 199])
def test_a_number_is_drawn_without_replacement(cells):
    counts = kept({"A": 60, "B": 100, "C": 40}, f"{cells} cells")
    assert (counts.sum(axis=1) == cells).all()
    for drawn, held in zip(counts.T, (60, 100, 40), strict=True):
        assert fit_to(drawn, stats.hypergeom(200, held, cells)) > RARE / 12
    wrong = stats.binom(cells, 0.3 if cells > 1 else 0.33)
    assert fit_to(counts[:, 0], wrong) < RARE


def test_a_number_is_exact_in_a_huge_culture():
    start = {"A": 3 * 10**17, "B": 7 * 10**17}
    few = kept(start, "50 cells")[:, 0]
    assert fit_to(few, stats.binom(50, 0.3)) > RARE > fit_to(few, stats.binom(50, 0.31))
    lost = (
        start["A"] + 1 - kept(start | {"A": start["A"] + 1, "B": 10**17 + 49}, "4e17 cells")[:, 0]
    )
    assert fit_to(lost, stats.binom(50, 0.75)) > RARE > fit_to(lost, stats.binom(50, 0.74))


@settings(max_examples=30)
@given(st.lists(st.integers(0, 10**17), min_size=3, max_size=3), st.integers(1, 10**15))
def test_a_number_keeps_that_many_or_all(held, cells):
    counts = kept(dict(zip("ABC", held, strict=True)), f"{cells} cells", 5)
    assert (counts.sum(axis=1) == min(cells, sum(held))).all()
    assert ((counts >= 0) & (counts <= held)).all()


@both
def test_growth_starts_afresh_from_the_cells_reseeded(method):
    run = cs.simulate(
        YULE, {"A": 200}, [2], passages={1: "100 cells"}, replicates=20_000, seed=1, method=method
    )
    births = run.sizes[:, 0] - 100
    assert fit_to(births, stats.nbinom(100, 1 / np.e)) > RARE
    assert fit_to(births, stats.nbinom(101, 1 / np.e)) < RARE


@both
def test_a_sample_comes_before_its_split_despite_rounding(method):
    times = np.arange(5) * 0.1
    passages = {0: "90 cells", 0.3: "20 cells", 9: 0.5}
    assert times[3] > 0.3
    run = cs.simulate(STILL, {"A": 100}, times, passages=passages, method=method)
    assert run.sizes.tolist() == [[100, 90, 90, 90, 20]]
    assert run.fractions().passages == {0: "90 cells", times[3]: "20 cells", 9: 0.5}


@both
def test_a_split_culture_may_grow_for_longer_than_an_unsplit_one_could(method):
    passages = dict.fromkeys(range(2, 100, 2), np.exp(-2))
    run = cs.simulate(
        YULE, {"A": 200}, [100], passages=passages, replicates=100, seed=1, method=method
    )
    assert abs(run.mean_size[0] - 200 * np.e**2) < Z * stats.sem(run.sizes[:, 0])
    with pytest.raises(cs.InputError, match="too large to count"):
        cs.simulate(YULE, {"A": 200}, [100], method=method)


@both
@pytest.mark.parametrize(
    "start", [{"SC": 300, "NSC": 20}, cs.Seeding(320, {"SC": 0.9, "NSC": 0.1})]
)
def test_split_cultures_have_their_exact_moments(method, start):
    model, times = cs.paper.with_death(d=0.1), [1, 2, 4, 5]
    passages = {0: 0.9, 2: "1:3", 2.7: 0.5}
    counts = cs.simulate(
        model, start, times, passages=passages, replicates=5000, seed=1, method=method
    ).counts
    right, wrong = (
        moment_errors(counts, cs.exact_moments(model, start, times, passages=splits))
        for splits in (passages, passages | {2.7: 0.52})
    )
    assert right.max() < z_limit(right.size) < wrong.max()


def test_harvested_wells_are_each_split_on_their_own():
    """Each well is seen once, so only the splits before its own time add to its variance."""
    start, times, passages = {"A": 400, "B": 600}, [1, 2, 3], {1: 0.5, 2: "100 cells"}
    run = cs.simulate(STILL, start, times, passages=passages, replicates=9000, seed=1)
    first, second, third = (run.counts[t::3, t, 0] for t in range(3))
    assert (first == 400).all()
    assert fit_to(second, stats.binom(400, 0.5)) > RARE
    assert fit_to(third, stats.hypergeom(1000, 400, 100)) > RARE
    assert fit_to(third, stats.hypergeom(1000, 410, 100)) < RARE


def test_an_overflow_between_samples_is_refused():
    with pytest.raises(cs.InputError, match=r"too large to count.*time 50"):
        cs.simulate(YULE, {"A": 200}, [51], passages={50: "5 cells"})


@both
def test_splits_do_not_depend_on_threads_or_other_replicates(method):
    def counts(replicates, threads):
        options = dict(passages={1: "1:3", 2.5: "80 cells"}, seed=1, method=method)
        return cs.simulate(
            YULE, {"A": 200}, [1, 3], replicates=replicates, threads=threads, **options
        ).counts

    np.testing.assert_array_equal(counts(300, 1)[:7], counts(7, 2))


def test_an_unknown_share_cannot_be_simulated():
    with pytest.raises(cs.InputError, match=r"time 7 .*Give a share"):
        cs.simulate(YULE, {"A": 1}, [9], passages={7: "fit"})

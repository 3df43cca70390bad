"""Passages, counts, gates, unequal mixtures and uneven times, against simulations."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

import cellsize_lib as cs
from tests.experiments import (
    DESIGNS,
    GATED,
    GATES,
    MODEL,
    POOLED,
    SPLITS,
    grown,
    passaged,
    scores,
)
from tests.support import RARE, Z

pytestmark = pytest.mark.usefixtures("quiet")
RUNS = 40


def sound(found):
    """Whether the coverage is 95% and the median error none, as far as chance can tell."""
    logs = np.log(found["ratio"].dropna())
    held = found["coverage"].sum() >= stats.binom.ppf(RARE, len(found), 0.95)
    return held and stats.binomtest(int((logs > 0).sum()), len(logs)).pvalue > RARE


@pytest.mark.slow
@pytest.mark.parametrize("name", DESIGNS)
def test_each_design_is_sized_rightly(name):
    assert sound(scores(DESIGNS[name], range(RUNS)))


def test_that_check_fails_if_the_splits_are_misstated():
    assert not sound(scores(partial(passaged, told=dict.fromkeys(SPLITS, 0.2)), range(RUNS)))


@pytest.mark.parametrize("method", [cs.trajectory, POOLED, cs.som, partial(cs.fom, n0=1000)])
def test_an_undeclared_split_is_noticed_and_a_declared_one_is_not(method):
    data = grown(1, replicates=24, times=range(15), passages={7: 0.1}).fractions()
    assert not any("split" in warning for warning in method(MODEL, data).warnings)
    warnings = method(MODEL, data.replace(passages={})).warnings
    assert any('passages={7: "fit"}' in warning for warning in warnings)


def test_the_scatter_that_grows_from_identical_starts_is_no_split():
    run = cs.simulate(MODEL, {"SC": 50, "NSC": 50}, np.arange(20) / 10, replicates=5000, seed=1)
    assert not cs.fom(MODEL, run.fractions().summary(), 100).warnings


def test_the_papers_methods_follow_a_split():
    run = grown(1, replicates=2000, times=np.arange(29) / 2, passages={7: 0.1})
    data = run.fractions()
    np.testing.assert_allclose(cs.fom(MODEL, data, 1000).size, run.mean_size, rtol=0.02)
    unsplit = grown(2, replicates=2000, times=run.times)
    bias = cs.som(MODEL, unsplit.fractions()).size / unsplit.mean_size
    errors = np.log(cs.som(MODEL, data).size / run.mean_size / bias)
    assert np.abs(errors).max() < Z * np.sqrt(4 / 2000)


def test_a_count_at_any_time_fixes_the_whole_curve():
    data = cs.Fractions([0, 5, 10], [[[0.5]] * 3], ["A"])
    growing = cs.Model({"A -> 2 A": 0.2, "B -> 2 B": 0.2})
    for when in (0, 5, 7.5, 10, 12):
        size = cs.fom(growing, data, counts={when: 1000}).size
        np.testing.assert_allclose(size, 1000 * np.exp(0.2 * (data.times - when)))


def test_several_counts_are_compared_with_the_model():
    run = grown(1)
    counts = {time: run.mean_size[time] for time in (0, 6, 12)}
    agreeing = cs.fom(MODEL, run.fractions(), counts=counts)
    assert list(agreeing.count_ratios.values()) == pytest.approx([1, 1, 1], abs=0.02)
    assert not agreeing.warnings
    doubled = cs.fom(MODEL, run.fractions(), counts=counts | {12: 2 * counts[12]})
    assert doubled.count_ratios[12] == pytest.approx(2 ** (2 / 3), abs=0.03)
    assert "disagree" in doubled.warnings[0]


def test_fom_has_an_interval_only_where_something_is_uncertain():
    data, rates = grown(1).fractions(), MODEL.events
    assert cs.fom(MODEL, data, 1000).lower is None
    unknown = cs.Model(rates | {"NSC -> NSC + NSC": "fit"})
    for estimate in (cs.fom(unknown, data, 1000), cs.fom(MODEL, data, 1000, count_cv=0.1)):
        assert estimate.lower[-1] < estimate.size[-1] < estimate.upper[-1]


def test_a_rate_is_fitted_through_a_gate():
    event = "TAC -> TDC + TDC"
    unknown = cs.Model(GATED.events | {event: "fit"}, gates=GATES)
    fit = cs.fit_rates(unknown, grown(1, GATED).fractions().summed(GATES))
    assert abs(fit.rates[event] - GATED.events[event]) < Z * fit.standard_errors[event]
    assert fit.standard_errors[event] < GATED.events[event] / 5


def test_too_many_types_are_refused_with_the_way_out():
    model = cs.Model({f"T{n} -> 2 T{n}": 1 for n in range(101)})
    data = cs.Fractions([0, 1], np.full((2, 2, 101), 1 / 101), model.types)
    for method in (cs.trajectory, cs.calibrated_som):
        with pytest.raises(cs.InputError, match="founders"):
            method(model, data)


@pytest.mark.parametrize(
    ("name", "plan"),
    [
        ("Three 1:10 splits", dict(times=range(29), passages=SPLITS)),
        ("Model IV, SC + TAC as one gate", dict(model=GATED, types=["marked"])),
        ("FOM, one count at harvest with 10% error", dict(counted_at=[12], count_cv=0.1)),
    ],
)
def test_the_plan_gives_the_width_that_the_estimate_then_has(name, plan):
    plan = dict(model=MODEL, times=range(13), replicates=12) | plan
    factor = cs.precision(start=cs.paper.protocol.seeding(plan["model"], 1000), **plan)
    estimate, _ = DESIGNS[name](1)
    width = np.log(estimate.upper[-1] / estimate.lower[-1]) / 2
    assert np.log(factor) == pytest.approx(width, rel=0.05)

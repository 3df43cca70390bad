"""From an effective size to a count: wander, the range for a count, and standard curves."""

import numpy as np
import pytest
from scipy import stats

import cellsize_lib as cs
from tests.experiments import FITTED, MODEL, grown
from tests.support import RARE, Z

pytestmark = pytest.mark.usefixtures("quiet")
TIMES = np.arange(97) / 8


def errors(estimate, truth):
    """The first size's log error, in standard errors as its interval gives them."""
    towards = estimate.upper if estimate.size[0] < truth[0] else estimate.lower
    return 1.96 * np.log(truth[0] / estimate.size[0]) / np.log(towards[0] / estimate.size[0])


def test_two_replicates_ignore_a_miss_of_the_curve_that_they_share():
    run = grown(1, replicates=2, times=TIMES)
    data = run.fractions().select(types=["SC"])
    waves = data.replace(values=data.values + 0.02 * np.sin(3 * TIMES)[:, None])
    assert errors(cs.trajectory(MODEL, waves), run.mean_size) < Z
    assert errors(cs.trajectory(MODEL, waves.replace(values=waves.values[:1])), run.mean_size) > Z


def test_wells_that_wander_apart_are_not_taken_for_small():
    run, random = grown(1, times=TIMES), np.random.default_rng(1)
    data = run.fractions().select(types=["SC"])
    wander = 0.03 * np.sin(TIMES / 1.5 + random.uniform(0, 2 * np.pi, (12, 1)))
    data = data.replace(values=data.values + (wander / np.exp(0.14 * TIMES))[:, :, None])
    estimate = FITTED(MODEL, data)
    assert errors(estimate, run.mean_size) < Z < errors(cs.trajectory(MODEL, data), run.mean_size)
    assert estimate.size_without_wander[0] < estimate.size[0]


def test_only_fitted_noise_adds_a_range_for_the_count_after_the_other_columns():
    data = grown(1, times=TIMES).fractions()
    assert list(cs.trajectory(MODEL, data).to_frame()) == ["time", "size", "lower", "upper"]
    estimate = FITTED(MODEL, data)
    table = estimate.to_frame()
    assert list(table)[4:] == ["count_lower", "count_upper"]
    assert (np.diff(table[["count_lower", "lower", "size", "upper", "count_upper"]]) > 0).all()
    assert any("count" in label for label in estimate.plot().get_legend_handles_labels()[1])


def flat(size):
    return cs.Estimate(method="trajectory", times=np.arange(2.0), size=np.array([size, 2 * size]))


def test_a_standard_curve_predicts_new_counts_as_often_as_it_says():
    random, held, narrow = np.random.default_rng(1), 0, 0
    for _ in range(1000):
        sizes = random.uniform(100, 1000, 4)
        counts = 2 * sizes * 3 * random.lognormal(0, 0.3, 4)
        curve = cs.standard_curve([flat(n) for n in sizes[1:]], [[np.nan, n] for n in counts[1:]])
        new = curve.apply(flat(sizes[0]))
        held += new.lower[1] < counts[0] < new.upper[1]
        narrow += abs(np.log(counts[0] / new.size[1])) < 1.96 * curve.sd
    low, high = stats.binom.interval(1 - RARE, 1000, 0.95)
    assert narrow < low <= held <= high


def test_a_standard_curve_warns_outside_its_range_and_refuses_misuse():
    curve = cs.standard_curve([flat(100), flat(400)], [[290, 580], [1240, np.nan]])
    assert curve.factor == pytest.approx(np.sqrt(2.9 * 3.1))
    assert not curve.apply(flat(200)).warnings
    with pytest.warns(cs.EstimateWarning, match="outside the range"):
        curve.apply(flat(5000))
    for misuse, reason in [
        (lambda: curve.apply(curve.apply(flat(200))), "as a method returns"),
        (lambda: curve.apply(cs.som(MODEL, grown(1).fractions())), "not for som"),
        (lambda: cs.standard_curve([flat(100)], [[1, 2]]), "two cultures"),
        (lambda: cs.standard_curve([flat(1), flat(2)], [[1], [2]]), "needs 2 counts"),
    ]:
        with pytest.raises(cs.InputError, match=reason):
            misuse()

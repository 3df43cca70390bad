import numpy as np
import pandas as pd
import pytest

import cellsize_lib as cs
from cellsize_lib.course import data, judging, plates


def needs(what):
    return pytest.mark.skipif(
        bool(data.skipped(what)), reason=f"no copy of the {what} (set {data.VARIABLE})"
    )


@pytest.mark.slow
@needs("plates")
@needs("melanoma cultures")
def test_real_cultures_are_within_twofold_and_their_counts_in_range(quiet):
    cultures = [group.cultures for group in plates.groups(plates.load())]
    scores = pd.DataFrame(judging.judged(judging.sized(c), c.harmonic_mean) for c in cultures)
    assert len(scores) == 22 and scores["ratio"].between(0.5, 2).mean() >= 0.9
    assert scores["range held"].mean() >= 0.85 > scores["interval held"].mean()
    assert scores["width"].median() < 6


@needs("melanoma cultures")
def test_real_wells_from_three_days_with_their_own_time_stamps(quiet):
    """Three cell lines stand in for the days, so no one model fits."""
    days = list(plates.melanoma().values())
    times = np.arange(3 * 48) / 3
    values = np.full((9, len(times), 1), np.nan)
    for n, day in enumerate(days):
        values[3 * n : 3 * n + 3, n::3] = day.data.values[:, n::4]
    data = cs.Fractions(times, values, ["G1"])
    model = plates.cell_cycle(data, np.mean([plates.doubling_time(day) for day in days]))
    estimate = cs.trajectory(model, data, noise_sd="fit")
    assert 0 < estimate.lower[0] < estimate.size[0] < estimate.upper[0] < np.inf
    assert "do not behave as the model says" in estimate.warnings[0]
    backwards = cs.trajectory(model, data.replace(values=values[::-1]), noise_sd="fit")
    np.testing.assert_allclose(backwards.to_frame(), estimate.to_frame(), rtol=0.01)


@needs("sorted cultures")
def test_the_sorted_cultures_give_the_independent_fit():
    model = cs.Model({"CSC -> NSCC": "fit", "NSCC -> CSC": "fit", "NSCC -> 2 NSCC": "fit"})
    table = cs.read_conditions(data.require(data.SORTED_CULTURES), model)
    cultures = [
        cs.Fractions(
            np.append(0, table[name].times),
            np.append(start, table[name].values)[None, :, None],
            ["CSC"],
        )
        for name, start in (("csc", 1), ("nscc", 0))
    ]
    doubled = cs.Model(model.events | {"CSC -> 2 CSC": 0.7})
    rates = list(cs.fit_rates(doubled, cultures).rates.values())
    assert rates == pytest.approx([0.057, 0.157, 0.7 + 0.084], abs=0.001)

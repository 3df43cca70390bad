import numpy as np
import pytest

import cellsize_lib as cs
from cellsize_lib.course import data, plates


def needs(what):
    return pytest.mark.skipif(
        bool(data.skipped(what)), reason=f"no copy of the {what} (set {data.VARIABLE})"
    )


@needs("plates")
def test_the_trajectory_method_is_within_twofold_on_nine_plates(quiet):
    ratios = []
    for plate in plates.load():
        fields = plate.untreated_fields()
        model = plates.cell_cycle(fields.data, plates.doubling_time(fields))
        size = cs.trajectory(model, fields.data, noise_sd="fit").size
        ratios.append(np.mean(np.log2(size / fields.harmonic_mean)))
    assert len(ratios) == 10 and (np.abs(ratios) < 1).sum() >= 9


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

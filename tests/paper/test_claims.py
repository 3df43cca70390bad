"""The verdicts follow their evidence, by yardsticks that do not move."""

import numpy as np
import pytest

from cellsize_lib.paper import claims
from cellsize_lib.paper.evidence import Evidence, alike, better


def test_a_verdict_follows_its_cases():
    cases = [True, True], [True, False], [False, False]
    verdicts = [claims.Claim("", "", "", "", each).verdict for each in cases]
    assert verdicts == ["holds", "holds in part", "does not hold"]


def test_chance_is_seldom_called_better_and_a_real_gain_is():
    points = np.arange(1, 10)[:, None]  # grid points differ, which is no part of the noise
    pairs = points + np.random.default_rng(1).normal(size=(2000, 2, 9, 6))
    chance = np.mean([better(a, b) for a, b in pairs])
    assert chance == pytest.approx(0.024, abs=4 * np.sqrt(0.024 / 2000))
    assert np.mean([better(a, b + 1) for a, b in pairs]) > 0.99


def test_alike_compares_typical_errors():
    assert [alike([1.0], [mse]) for mse in (0.24, 0.26, 3.9, 4.1)] == [False, True, True, False]


@pytest.mark.slow
def test_fom_is_held_to_ten_percent_on_every_grid():
    evidence = Evidence(1, 2, 2)

    def passed(factor):
        for grid in evidence.grids.values():
            grid["FOM"], grid["SOM"] = np.log(factor) ** 2, 1.0
        found = [*claims.figures_and_tables(evidence), *claims.conclusions(evidence)]
        on_grids = [c for c in found if "FOM fits," in c.statement or c.source == "Model IV"]
        return [sum(claim.cases) for claim in on_grids]

    assert passed(1.09) == [9] * 9 and passed(1.11) == [0] * 9

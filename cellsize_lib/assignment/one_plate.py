"""The assignment of release 0.1.0, with one plate a student. Its marks must never change."""

from collections.abc import Sequence
from typing import Any

import numpy as np

import cellsize_lib as cs

from .marking import unusable

EVENTS = {
    "SC -> SC + SC": 0.14,
    "SC -> SC + NSC": 0.26,
    "NSC -> SC + NSC": 0.05,
    "NSC -> NSC + NSC": 0.15,
}
KEY = ("size", "reference", "reference_lower", "reference_upper")
ANSWER = ("estimate", "lower", "upper")
_WELLS, _DAYS, _NOISE_SD = 12, np.arange(17) / 2, 0.001
_FEWEST, _MOST = 100, 3000


def draw_plate(random: np.random.Generator) -> tuple[list[dict[str, Any]], dict[str, int]]:
    """The table's rows, and its part of the key."""
    model, size = cs.Model(EVENTS), round(_FEWEST * (_MOST / _FEWEST) ** random.random())
    growth_seed, noise_seed = random.integers(2**63, size=2).tolist()
    start = cs.Seeding(size, {"SC": 0.5, "NSC": 0.5})
    run = cs.simulate(model, start, _DAYS, replicates=_WELLS, seed=growth_seed)
    data = run.fractions().measured(noise_sd=_NOISE_SD, seed=noise_seed)
    data = cs.Fractions(_DAYS, data.values[:, :, :1].round(5), ["SC"])
    reference = cs.trajectory(model, data, noise_sd=_NOISE_SD)
    sizes = [size, *(round(end[0]) for end in (reference.size, reference.lower, reference.upper))]
    table = data.to_frame().set_axis(["day", "well", "SC"], axis=1)
    return table.to_dict("records"), dict(zip(KEY, sizes, strict=True))


def mark(given: Sequence[float | None], truth: np.ndarray) -> dict[str, Any]:
    """Out of 10. Matching the reference analysis counts as right, so bad luck costs nothing."""
    row: dict[str, Any] = {"ratio": None, "interval_holds": None, "mark": 0, "remark": ""}
    if remark := unusable(given[0]):
        return row | {"remark": remark}
    answer = np.array(given, dtype=float)
    size, reference, low, high = np.log(truth)
    miss = np.abs(np.log(answer[0]) - [size, reference]).min()
    mark = 5 if miss <= (high - low) / 2 else 2 if miss <= np.log(2) else 0
    row |= {"ratio": round(float(answer[0] / truth[0]), 2), "mark": mark}
    if not 0 < answer[1] <= answer[0] <= answer[2]:
        return row | {
            "remark": "no interval around the estimate with ends above 0 and below infinity"
        }
    lower, upper = np.log(answer[1:])
    holds, width = bool(lower <= size <= upper), (upper - lower) / (high - low)
    if (holds or lower <= reference <= upper) and width <= 6:
        mark += 5 if 0.5 <= width <= 2 else 3
    remark = "interval too wide" if width > 2 else "interval too narrow" if width < 0.5 else ""
    return row | {"interval_holds": holds, "mark": mark, "remark": remark}

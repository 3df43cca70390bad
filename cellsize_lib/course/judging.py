"""Size the real cultures as the command would, and hold the estimates against their counts."""

import numpy as np
import pandas as pd

from ..estimate import Estimate
from ..estimators.trajectory import trajectory
from .plates import Cultures, cell_cycle, doubling_time


def sized(cultures: Cultures) -> Estimate:
    """The command's default estimate. Only the doubling time comes from the counts."""
    model = cell_cycle(cultures.data, doubling_time(cultures))
    return trajectory(model, cultures.data, noise_sd="fit")


def typical(values: np.ndarray) -> float:
    """The geometric mean over the times that have a value."""
    return float(np.exp(pd.Series(np.log(values)).mean()))


def judged(estimate: Estimate, counts: np.ndarray) -> dict[str, float]:
    """The typical count and estimate ÷ count; the share of times at which each band holds it."""
    found = {"count": typical(counts), "ratio": typical(estimate.size / counts)}
    for name, lower, upper in (
        ("interval held", estimate.lower, estimate.upper),
        ("range held", estimate.count_lower, estimate.count_upper),
    ):
        if lower is not None and upper is not None:
            found[name] = float(np.mean((lower <= counts) & (counts <= upper)))
            found["width"] = typical(upper / lower)
    return found

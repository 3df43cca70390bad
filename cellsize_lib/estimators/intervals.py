"""From a likelihood of the first size to a size and a 95% interval at every time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..estimate import Estimate, at_times
from .pipeline import widened
from .reference import Reference, accumulate

Z = 1.959964
LOG_SIZES = np.arange(-8.0, 46.0, 2.0)
FEW_CELLS = 10
ONLY_A_BOUND = (
    "the noise swamps the fluctuations, so the data give only a lower bound. "
    "Count more cells, or use more replicates or smaller cultures."
)


class Best(NamedTuple):
    at: float
    value: float


def minimum(function: Callable[[float], float], grid: np.ndarray) -> Best:
    """Search a grid first, as a likelihood is flat wherever noise hides the signal."""
    from scipy.optimize import minimize_scalar

    best = int(np.argmin([function(x) for x in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    found = minimize_scalar(function, bounds=bounds, options={"xatol": 1e-4})
    return Best(float(found.x), float(found.fun))


def crossing(deviance: Callable[[float], float], best: Best, end: float) -> float:
    """The log size between `best` and `end` that the data reject at the 5% level."""
    from scipy.optimize import brentq

    def excess(log_size: float) -> float:
        return np.sqrt(max(deviance(log_size) - best.value, 0)) - Z

    near, step = best.at, np.copysign(0.25, end - best.at)
    while abs(step) < abs(end - near) and excess(near + step) < 0:
        near, step = near + step, 2 * step
    far = near + step if abs(step) < abs(end - near) else end
    return float(brentq(excess, near, far, xtol=1e-4)) if excess(far) > 0 else end


def estimate_from(
    method: str,
    path: Reference,
    replicates: np.ndarray,
    deviance: Callable[[float], float],
    best: Best,
    information: np.ndarray,
    interval: bool,
) -> Estimate:
    """Scale the best first size by the growth, and allow for the replicates' own luck."""
    if deviance(LOG_SIZES[-1]) - best.value < Z**2:
        return Estimate(
            method=method,
            times=path.times,
            size=np.full(len(path.times), np.nan),
            lower=np.exp(crossing(deviance, best, LOG_SIZES[0])) * path.growth,
            upper=np.full(len(path.times), np.inf),
            warnings=(f"There is no size: {ONLY_A_BOUND}",),
        )
    first_size, n = np.exp(best.at), max(replicates.max(), 1)
    weights = information.clip(1e-300) / information.clip(1e-300).sum()
    # Variance measures the replicates' harmonic mean size, and the mean fraction gives large and
    # small replicates the same say in growth. Both fall short of the arithmetic mean, by shares
    # of the variance of log size. That holds while the shortfall is small.
    direct = np.cumsum(path.growth_variance)
    shortfall = (weights @ (path.size_variance + direct) + path.size_variance - direct) / 2
    size = first_size * path.growth * (1 + (shortfall / first_size).clip(-0.5, 0.5) * (n - 1) / n)
    doubts = roughness(path, size, weights)
    if not interval:
        return Estimate(method=method, times=path.times, size=size, warnings=doubts)
    lower, upper = (
        size * np.exp(crossing(deviance, best, end) - best.at) for end in LOG_SIZES[[0, -1]]
    )
    # The linearisation errs by up to about 2/size, which shows when there is very much data.
    # Neither allowance means anything once it passes the size itself.
    slack = growth_error(path, weights, replicates) / first_size + (weights @ (2 / size)) ** 2
    margin = Z * np.sqrt(slack.clip(max=1))
    lower, upper = widened(size, lower, upper, margin)
    return Estimate(
        method=method, times=path.times, size=size, lower=lower, upper=upper, warnings=doubts
    )


def growth_error(path: Reference, weights: np.ndarray, replicates: np.ndarray) -> np.ndarray:
    """The variance, times the first size, that chance in growth adds to the log size.

    A lucky step raises the true mean from then on, but raises the estimate at every time, by
    the share of the information that comes after it.
    """
    later = weights[::-1].cumsum()[::-1]
    variance = path.growth_variance / max(replicates.max(), 1)
    ahead = variance * later**2
    return np.cumsum(variance * (1 - later) ** 2) + (ahead.sum() - ahead.cumsum()).clip(0)


def roughness(path: Reference, size: np.ndarray, weights: np.ndarray) -> tuple[str, ...]:
    """Warn if the fractions are too far from normal at the times that carry the `weights`."""
    if (smallest := np.fmin.reduce(size)) < FEW_CELLS:
        return (
            f"The size falls to {smallest:.2g}, and below {FEW_CELLS} cells the method is rough. "
            "If the cultures were larger, the data hold noise that was not allowed for.",
        )
    variance = np.diagonal(accumulate(path.carry, path.kick), axis1=1, axis2=2)
    scatter = variance * (path.growth / size)[:, None]
    rough = (scatter > path.fractions**2 / FEW_CELLS).any(axis=1)
    if weights[rough].sum() <= weights.sum() / 4:
        return ()
    return (
        f"Some type's fraction scatters as if it had under {FEW_CELLS} cells "
        f"{at_times(path.times, rough)}. The method is rough there, and the interval may not hold.",
    )

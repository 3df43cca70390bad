"""The log of P(mode + offset) / P(mode) for a binomial: roughly, and exactly."""

import math

import numpy as np

from .._jit import kernel


def _stirling(k: float) -> float:
    return (k + 0.5) * math.log(k + 1) - (k + 1) + 0.5 * math.log(2 * math.pi)


_STIRLING_ERRORS = np.array([math.lgamma(k + 1) - _stirling(k) for k in range(64)])


@kernel
def rough_ratio(n: float, p: float, offset: float) -> tuple[float, float]:
    """`log_ratio` to first order, and the most that this can be off.

    The ratio is a sum of terms log(1 + y), with |y| below `reach` / variance, and each is within
    y² / (2 − 2|y|) of y.
    """
    variance, peak, reach = n * p * (1 - p), (n + 1) * p, abs(offset) + 1
    rough = -offset * (offset + 1 - 2 * (peak - np.floor(peak))) / (2 * variance)
    return rough, reach**3 / (6 * variance * max(variance - reach, 0.0))


@kernel
def log_ratio(n: int, mode: int, offset: int, odds: float) -> float:
    """log P(mode + offset) − log P(mode), without subtracting large log-factorials."""
    k = mode + offset
    if not 0 <= k <= n:
        return -np.inf
    return (
        offset * math.log(odds * (n - k + 1) / (k + 1))
        - (mode + 0.5) * math.log1p(offset / (mode + 1))
        - (n - mode + 0.5) * math.log1p(-offset / (n - mode + 1))
        + (_stirling_error(mode) - _stirling_error(k))
        + (_stirling_error(n - mode) - _stirling_error(n - k))
    )


@kernel
def _stirling_error(k: int) -> float:
    if k < len(_STIRLING_ERRORS):
        return _STIRLING_ERRORS[k]
    x = 1 / (k + 1)
    return (1 / 12 - (1 / 360 - x * x / 1260) * x * x) * x

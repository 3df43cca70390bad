"""Binomial draws for any n that fits in 64 bits.

numba's own sampler cannot use our streams, and loses rare events at very large n.
"""

import math

import numpy as np

from .._jit import kernel
from .streams import uniform

_SMALL_MEAN = 24.0  # where inversion stops being faster; rejection is valid from 10
_RECIPROCALS = 1 / np.arange(1.0, 129.0)


def _stirling(k: float) -> float:
    return (k + 0.5) * math.log(k + 1) - (k + 1) + 0.5 * math.log(2 * math.pi)


_STIRLING_ERRORS = np.array([math.lgamma(k + 1) - _stirling(k) for k in range(64)])


@kernel
def binomial(stream: np.ndarray, n: int, p: float, log_q: float, odds: float) -> int:
    """Successes in `n` trials, for `p` ≤ ½, `log_q` = log(1 − p) and `odds` = p / (1 − p)."""
    if n * p < _SMALL_MEAN:
        return _by_inversion(stream, n, log_q, odds)
    return _by_rejection(stream, n, p, odds)


@kernel
def binomial_of(stream: np.ndarray, n: int, p: float, q: float) -> int:
    """The same for any `p`. Its complement `q` is given too, as 1 − p may have lost its digits."""
    rarer = min(p, q)
    drawn = binomial(stream, n, rarer, math.log1p(-rarer), rarer / (1 - rarer))
    return drawn if p <= q else n - drawn


@kernel
def _by_inversion(stream: np.ndarray, n: int, log_q: float, odds: float) -> int:
    while True:  # repeats only if rounding leaves u above the whole sum
        u = uniform(stream)
        probability = math.exp(n * log_q)
        for k in range(len(_RECIPROCALS)):
            if u <= probability:
                return k
            u -= probability
            probability *= (n - k) * odds * _RECIPROCALS[k]


@kernel
def _by_rejection(stream: np.ndarray, n: int, p: float, odds: float) -> int:
    """Hörmann's transformed rejection (BTRS), worked in offsets from the mode to keep digits."""
    variance = n * p * (1 - p)
    sd = math.sqrt(variance)
    b = 1.15 + 2.53 * sd
    a = -0.0873 + 0.0248 * b + 0.01 * p
    mode = int((n + 1) * p)
    centre = n * p - mode + 0.5
    while True:
        u, v = uniform(stream) - 0.5, uniform(stream)
        edge = 0.5 - abs(u)
        offset = math.floor((2 * a / edge + b) * u + centre)
        if (edge >= 0.07) & (v * b <= 0.92 * b - 4.2):
            return mode + offset
        if offset < -mode or offset > n - mode:
            continue
        height = math.log(v * (2.83 + 5.1 / b) * sd / (a / (edge * edge) + b))
        # The log of P(k) / P(mode) is within `slack` of a normal curve, which settles most cases.
        distance = float(abs(offset))
        normal = -distance * distance / (2 * variance)
        slack = distance / variance * ((distance * (distance / 3 + 0.625) + 1 / 6) / variance + 0.5)
        if distance < variance / 2 - 1 and abs(height - normal) > slack:
            if height < normal:
                return mode + offset
        elif height <= log_ratio(n, mode, offset, odds):
            return mode + offset


@kernel
def log_ratio(n: int, mode: int, offset: int, odds: float) -> float:
    """log P(mode + offset) − log P(mode), without subtracting large log-factorials."""
    k = mode + offset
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

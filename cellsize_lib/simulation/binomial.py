"""Binomial draws for many replicates at once, and for any n that fits in 64 bits.

One draw is a long chain of arithmetic with branches that cannot be predicted. So each stage
runs for all the draws, in a loop without branches, which the processor does several at a time.
numba's own sampler cannot use our streams, and loses rare events at very large n.
"""

import math
from typing import NamedTuple

import numpy as np

from .._jit import kernel
from .binomial_ratio import log_ratio, rough_ratio
from .streams import uniform
from .threads import unshared

_SMALL_MEAN = 30.0  # where inversion stops being faster; rejection is valid from 10
_RECIPROCALS = 1 / np.arange(1.0, 193.0)


class Draws(NamedTuple):
    """Draws to be made, with working space, as kernels allocate nothing."""

    replicate: np.ndarray  # whose stream each draw uses
    trials: np.ndarray
    successes: np.ndarray
    small: np.ndarray  # the draws that wait for inversion
    large: np.ndarray  # and for rejection
    work: np.ndarray  # five rows of numbers, with a column for each waiting draw


def empty_draws(most: int) -> Draws:
    # Unsigned indices spare numba's check for negative ones.
    kinds = (np.uint64, np.int64, np.int64, np.uint64, np.uint64)
    arrays = [*(np.zeros(most, kind) for kind in kinds), np.zeros((5, most))]
    return Draws(*map(unshared, arrays))


@kernel
def binomials(draws: Draws, count: int, p: float, streams: np.ndarray) -> None:
    """Fill in the successes of the first `count` draws, for a chance `p` ≤ ½."""
    small = np.uint64(0)
    for i in range(np.uint64(count)):
        draws.small[small] = draws.large[i - small] = i  # written to both, and counted in one
        small += np.uint64(draws.trials[i] * p < _SMALL_MEAN)
    few, large = int(np.int64(small)), count - int(np.int64(small))
    while few:
        few = _by_inversion(draws, few, p, streams)
    while large:
        large = _by_rejection(draws, large, p, streams)


@kernel
def _by_inversion(draws: Draws, count: int, p: float, streams: np.ndarray) -> int:
    """Return how many still wait, which happens only if rounding leaves u above the whole sum."""
    n, u, probability, drawn = draws.work[0], draws.work[1], draws.work[2], draws.work[3]
    log_q, odds = math.log1p(-p), p / (1 - p)
    for j in range(count):
        i = draws.small[j]
        n[j], u[j], drawn[j] = draws.trials[i], uniform(streams[draws.replicate[i]]), 0
    for j in range(count):
        probability[j] = math.exp(n[j] * log_q)
    for k in range(len(_RECIPROCALS)):
        more = 0
        for j in range(count):
            u[j] -= probability[j]
            probability[j] *= (n[j] - k) * (odds * _RECIPROCALS[k])
            drawn[j] += 1.0 if u[j] > 0 else 0.0
            more += u[j] > 0
        if not more:
            break
    waiting = 0
    for j in range(count):
        i = draws.small[j]
        draws.successes[i] = drawn[j]
        if u[j] > 0:
            draws.small[waiting] = i
            waiting += 1
    return waiting


@kernel
def _by_rejection(draws: Draws, count: int, p: float, streams: np.ndarray) -> int:
    """One round of Hörmann's transformed rejection (BTRS). Return how many were rejected."""
    n, offset, height = draws.work[0], draws.work[1], draws.work[2]
    rough, slack = draws.work[3], draws.work[4]
    for j in range(count):
        i = draws.large[j]
        stream = streams[draws.replicate[i]]
        offset[j], height[j], n[j] = uniform(stream) - 0.5, uniform(stream), draws.trials[i]
    for j in range(count):
        offset[j], height[j] = _propose(n[j], p, offset[j], height[j])
    for j in range(count):
        rough[j], slack[j] = rough_ratio(n[j], p, offset[j])
    for j in range(count):
        height[j] = math.log(height[j])
    waiting = np.uint64(0)
    for j in range(count):
        i = draws.large[j]
        mode, ratio = int((n[j] + 1) * p), rough[j]
        if abs(height[j] - ratio) <= slack[j]:
            ratio = log_ratio(draws.trials[i], mode, int(offset[j]), p / (1 - p))
        draws.successes[i], draws.large[waiting] = mode + int(offset[j]), i
        waiting += np.uint64(height[j] > ratio)
    return int(np.int64(waiting))


@kernel
def _propose(n: float, p: float, u: float, v: float) -> tuple[float, float]:
    """An offset from the mode, which keeps its digits, and the height its ratio must reach."""
    sd = math.sqrt(n * p * (1 - p))
    b = 1.15 + 2.53 * sd
    a = -0.0873 + 0.0248 * b + 0.01 * p
    steep = 1 / (0.5 - abs(u))
    offset = np.floor((2 * a * steep + b) * u + (n * p - np.floor((n + 1) * p) + 0.5))
    return offset, v * (2.83 * b + 5.1) * sd / (b * (a * steep * steep + b))

"""A Kalman filter for many replicates at once. The replicate is the last axis of every array.

The first entries of the state are read without error, so the noise of a reading is one more
kick. Only the lower triangle of a covariance is kept.
"""

import math
from typing import NamedTuple

import numpy as np

from .._jit import kernel


class System(NamedTuple):
    carry: np.ndarray  # (step, state, state)
    shift: np.ndarray  # (step, state) added to the forecast
    kicks: np.ndarray  # (source, step, state, state)
    readings: np.ndarray  # (step, reading); NaN is missing
    cohort: np.ndarray  # an error that a whole cohort shares is ignored; -1 is in none
    free: np.ndarray  # (step, reading) true where a reading sets the state, and is not scored
    free_gain: np.ndarray  # (state, reading) how it sets it, for all replicates
    links: np.ndarray  # the indices at which `carry` is ever not 0
    entries: np.ndarray  # the same for `kicks`


class Filtered(NamedTuple):
    errors: np.ndarray  # (step, reading) of the forecasts; 0 where nothing is scored
    variances: np.ndarray  # of the same; 1 where nothing is scored
    terms: np.ndarray  # the degrees of freedom of each error
    states: np.ndarray  # (step, state) after the readings


def structure(carry: np.ndarray, kicks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.argwhere(carry.any(axis=(0, 3))), np.argwhere(np.tril(kicks.any(axis=(1, 4))))


def run_filter(system: System, weights: np.ndarray) -> tuple[Filtered, float]:
    """Filter with `weights` (source, step) on the kicks. Also returns the log determinant."""
    shape, (size, replicates) = system.readings.shape, system.shift.shape[1:]
    out = Filtered(np.zeros(shape), np.ones(shape), np.zeros(shape), system.shift.copy())
    matrices, vectors = np.zeros((2, size, size, replicates)), np.zeros((2, size, replicates))
    centring = _filter(system, weights, matrices, vectors, np.zeros((6, replicates)), out)
    return out, centring + np.log(out.variances).sum()


def accumulate(carry: np.ndarray, kick: np.ndarray) -> np.ndarray:
    """The covariance (step, state, state) of one replicate's state, if it is never read."""
    covariance = np.array(kick, order="C")
    _accumulate(np.ascontiguousarray(carry), covariance, np.empty(len(kick[0])))
    return covariance


@kernel
def _accumulate(carry: np.ndarray, covariance: np.ndarray, row: np.ndarray) -> None:
    for t, i in np.ndindex(len(carry) - 1, len(row)):
        row[:] = 0
        for k, j in np.ndindex(len(row), len(row)):
            row[j] += carry[t + 1, i, k] * covariance[t, k, j]
        for j, k in np.ndindex(len(row), len(row)):
            covariance[t + 1, i, j] += row[k] * carry[t + 1, j, k]


@kernel
def _filter(
    system: System,
    weights: np.ndarray,
    matrices: np.ndarray,
    vectors: np.ndarray,
    numbers: np.ndarray,
    out: Filtered,
) -> float:
    covariance, half = matrices[0], matrices[1]
    size, readings, replicates = len(covariance), system.readings.shape[1], len(system.cohort)
    centring = 0.0
    for t in range(len(system.carry)):
        half[:] = 0
        for n in range(len(system.links) if t else 0):
            i, k = system.links[n, 0], system.links[n, 1]
            for r in range(replicates):
                out.states[t, i, r] += system.carry[t, i, k, r] * out.states[t - 1, k, r]
            for j in range(readings, size):
                for r in range(replicates):
                    half[i, j, r] += system.carry[t, i, k, r] * covariance[max(k, j), min(k, j), r]
        covariance[:] = 0
        for n in range(len(system.links)):
            j, k = system.links[n, 0], system.links[n, 1]
            for i in range(j, size):
                for r in range(replicates):
                    covariance[i, j, r] += half[i, k, r] * system.carry[t, j, k, r]
        for n in range(len(system.entries)):
            source, i, j = system.entries[n, 0], system.entries[n, 1], system.entries[n, 2]
            for r in range(replicates):
                covariance[i, j, r] += weights[source, t, r] * system.kicks[source, t, i, j, r]
        numbers[5] = 1e-100  # a variance that is rounding beside this one counts as none
        for j in range(readings):
            for r in range(replicates):
                numbers[5, r] += 1e-12 * abs(covariance[j, j, r])
        for j in range(readings):
            centring += _read(system, t, j, covariance, vectors, numbers, out)
    return centring


@kernel
def _read(
    system: System,
    t: int,
    j: int,
    covariance: np.ndarray,
    vectors: np.ndarray,
    numbers: np.ndarray,
    out: Filtered,
) -> float:
    """Take one reading of every replicate into account. Returns what centring adds to the score."""
    gain, cross, error, variance = vectors[0], vectors[1], numbers[0], numbers[1]
    precision, shared, member = numbers[2], numbers[3], numbers[4]  # by cohort
    size, replicates, centring = len(gain), len(error), 0.0
    numbers[2:4] = 0
    for r in range(replicates):
        error[r], variance[r] = system.readings[t, j, r] - out.states[t, j, r], covariance[j, j, r]
        scored = not (math.isnan(error[r]) or system.free[t, j, r]) and variance[r] > numbers[5, r]
        out.terms[t, j, r], c = scored, system.cohort[r]
        if scored and c >= 0:
            precision[c] += 1 / variance[r]
            shared[c] += error[r] / variance[r]
            member[c] = r
    for r in range(replicates):
        centring += math.log(precision[r]) if precision[r] else 0.0
        c, scored, free = system.cohort[r], out.terms[t, j, r] > 0, system.free[t, j, r]
        doubt = 1 / precision[c] if c >= 0 and precision[c] else 0.0  # of the shared error
        absent = math.isnan(error[r]) and doubt > 0
        error[r] = error[r] - shared[c] * doubt if scored or free else 0.0
        # The cohort has moved by an uncertain amount, as seen from a member that was not read.
        like = int(member[c]) if absent else r
        inverse = 1 / covariance[j, j, like] if scored or absent else 0.0
        for i in range(j + 1, size):
            gain[i, r] = system.free_gain[i, j] if free else covariance[i, j, like] * inverse
            cross[i, r] = 0.0 if absent else covariance[i, j, r]
        if scored:
            out.errors[t, j, r], out.variances[t, j, r] = error[r], variance[r]
            out.terms[t, j, r] -= doubt * inverse
        if absent:
            variance[r] = doubt
    for i in range(j + 1, size):
        for r in range(replicates):
            out.states[t, i, r] += gain[i, r] * error[r]
        for k in range(j + 1, i + 1):  # this form of the update holds for any gain
            for r in range(replicates):
                left = gain[k, r] * variance[r] - cross[k, r]
                covariance[i, k, r] += gain[i, r] * left - cross[i, r] * gain[k, r]
    return centring

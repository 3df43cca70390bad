"""A model and a design, as matrices. Arrays have the step first and the replicate last.

The state is a replicate's deviation from a path: first in each column that is read, then in the
fraction of each type but the last. A step multiplies it by `carry` and adds a random kick.
"""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._jit import kernel
from ..errors import InputError
from ..model import Model
from ..moments import clone_moments, distinct_steps, flow, flow_matrices
from ..observations import Summary
from ..passages import reseeded, timeline
from ..seeding import one_cell_covariance
from .alignment import Aligned, align, implied


class Design:
    """The steps of an experiment: the seeding, growth up to each sample, and the splits.

    A split that reseeds a number, or keeps an unknown share, begins a new *leg*: the size after
    it does not follow from the size before.
    """

    def __init__(self, model: Model, data: Aligned, start: np.ndarray | None = None) -> None:
        self.model, self.data, self.times = model, data, data.given.times
        self.ends, self.samples, self.splits = timeline(self.times, data.given.passages)
        self.firsts = [0, *(step for step, kept in self.splits.items() if isinstance(kept, str))]
        self.leg = np.searchsorted(self.firsts, np.arange(len(self.ends)), "right") - 1
        # One over the size at which each leg begins, or NaN where that is to be estimated.
        self.known = np.array(
            [1 / (reseeded(self.splits.get(s, 1)) or np.nan) for s in self.firsts]
        )
        self._start = start

    @cached_property
    def clones(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The mean and covariance of a clone for each length of step, and which each step has."""
        durations, which = distinct_steps(np.r_[0.0, self.ends])
        return *clone_moments(self.model, durations), which

    @cached_property
    def start(self) -> np.ndarray:
        """The mixture at time 0: as given, or seen, or whose flow passes closest to the mean."""
        mean, holds = self.data.mean, self.data.holds
        start = (
            implied(holds, mean[0], np.eye(holds.shape[1])) if self._start is None else self._start
        )
        if self._start is None and (self.times[0] or np.isnan(start).any()):
            from scipy.optimize import least_squares

            matrices, seen = flow_matrices(self.model, self.times), ~np.isnan(mean)
            settled = flow(matrices, np.ones(len(start)))[-1]

            def misses(start: np.ndarray) -> np.ndarray:
                pull = 0.01 * (start - settled)  # weakly, on what the data leave open
                return np.r_[(flow(matrices, start) @ holds.T - mean)[seen], start.sum() - 1, pull]

            start = least_squares(misses, 0.9 * settled + 0.1 / len(start), bounds=(0, np.inf)).x
        return as_mixture(start)

    @cached_property
    def mean_path(self) -> "StateSpace":
        mean = self.data.mean[None]
        return StateSpace(self, self.follow(mean), ~np.isnan(mean))

    def including(self, extra: np.ndarray) -> "Design":
        """This design with `extra` times, at which nothing was read."""
        if len(times := np.union1d(self.times, extra)) == len(self.times):
            return self
        data, columns = self.data, np.full((3, len(times), len(self.data.holds)), np.nan)
        columns[:, np.isin(times, self.times)] = data.mean, data.sd, data.n
        summary = Summary(
            times, columns[0], columns[1], np.nan_to_num(columns[2]), data.given.types
        )
        aligned = align(self.model, summary.replace(passages=data.given.passages))
        return Design(self.model, aligned, self._start)

    def growth(self, gain: np.ndarray) -> np.ndarray:
        """The size over that at the first time, or at the start of a later leg, from log gains."""
        kept = np.ones(len(gain))
        for step, share in self.splits.items():
            kept[step] = 1 if isinstance(share, str) else share
        total = (gain.T + np.log(kept)).T.cumsum(axis=0)
        origins = [self.samples[0] * (self.leg[self.samples[0]] == 0), *self.firsts[1:]]
        return checked_growth(total - total[origins][self.leg])

    def on_steps(self, values: np.ndarray, fill: float = np.nan) -> np.ndarray:
        """From (replicate, time, ...) to (step, ..., replicate)."""
        moved = np.full((len(self.ends), *values.shape[2:], len(values)), fill)
        moved[self.samples] = np.moveaxis(values, 0, -1)
        return moved

    def follow(self, values: np.ndarray) -> np.ndarray:
        """Paths through `values` (replicate, time, column), and along the flow where NaN."""
        holds, readings = self.data.holds, self.on_steps(values).mT
        paths = as_mixture(implied(holds, readings, np.eye(holds.shape[1])))
        paths[0] = self.start
        if np.isnan(paths).any():
            _fill_in(paths, self.clones[0], self.clones[2], holds, np.ascontiguousarray(readings))
        return np.ascontiguousarray(paths.mT)


class StateSpace:
    """The model, linearised along `paths` (step, type, replicate) that were `seen` as the data are.

    `kick` and `luck`, over the size, are what a step adds to the variance of state and log size.
    """

    def __init__(self, design: Design, paths: np.ndarray, seen: np.ndarray) -> None:
        self.design, self.paths, k = design, paths, paths.shape[1]
        self.seen = design.on_steps(seen, False)
        self.columns = np.flatnonzero(seen.any(axis=(0, 1)))
        self.basis = np.vstack([design.data.holds[self.columns], np.eye(k)[:-1]])

        means, covariances, which = design.clones
        before, means = np.concatenate([paths[:1], paths[:-1]]), means[which]
        counts, noise = means @ before, np.empty((len(paths), k, k, paths.shape[2]))
        for i, clone in enumerate(covariances):
            noise[which == i] = clone @ before[which == i, None]
        factor = checked_growth(np.log(counts.sum(axis=1).clip(1e-300)))
        self.predicted = counts / factor[:, None]
        slope = self.basis[:, :, None] - (self.basis @ self.predicted)[:, :, None]
        slope = slope / factor[:, None, None]
        self.carry = np.zeros((len(paths), len(self.basis), len(self.basis), paths.shape[2]))
        self.carry[:, :, len(self.columns) :] = (means[..., :-1] - means[..., -1:]).mT[
            :, None
        ] @ slope
        self.shift = self.basis @ (self.predicted - paths)
        self.kick = np.einsum("sikr,sjkr->sijr", np.einsum("silr,slkr->sikr", slope, noise), slope)
        self.kick *= factor[:, None, None]
        self.luck = noise.sum(axis=(1, 2)).clip(0) / factor

        # Where a path ends away from its forecast, the miss has built up since the last reading.
        read = np.where(self.seen.any(axis=1), design.ends[:, None], np.nan)
        since = np.nan_to_num(np.diff(np.fmax.accumulate(read), axis=0, prepend=np.nan))
        self.gain = (
            np.log(factor) + design.model.growth_rates @ (paths - self.predicted) * since / 2
        )
        self.growth = design.growth(self.gain)

    def inverse_size(self, unknown: ArrayLike) -> np.ndarray:
        """One over the size (step, replicate), from its value in each leg where it is `unknown`."""
        by_leg = self.design.known.copy()
        by_leg[np.isnan(by_leg)] = unknown
        return by_leg[self.design.leg, None] / self.growth

    def as_read(self, values: np.ndarray, *, from_paths: bool = False) -> np.ndarray:
        """`values` (replicate, time, column), or their misses of the paths, for the filter."""
        values = self.design.on_steps(values) - from_paths * (self.design.data.holds @ self.paths)
        return np.ascontiguousarray(np.where(self.seen, values, np.nan)[:, self.columns])

    def one_cell(self, paths: np.ndarray) -> np.ndarray:
        """The covariance of the state of one cell, picked at random from mixtures on `paths`."""
        each = self.basis[:, :, None] - (self.basis @ paths)[:, :, None]
        return np.einsum("sikr,sjkr->sijr", each * paths[:, None], each)


@kernel
def _fill_in(
    paths: np.ndarray, means: np.ndarray, which: np.ndarray, holds: np.ndarray, readings: np.ndarray
) -> None:
    """Forecast each open mixture, and scale it inside and outside each column until it fits."""
    steps, replicates, k = paths.shape
    for s, r in np.ndindex(steps, replicates):
        mixture = paths[s, r]
        if np.isnan(mixture.sum()):
            mixture[:] = 1e-300
            for i, j in np.ndindex(k, k):
                mixture[i] += means[which[s], i, j] * paths[s - 1, r, j]
            total = mixture.sum()
            for i in range(k):
                mixture[i] /= total
            for _ in range(500):
                fits = True
                for c in range(len(holds)):
                    inside, outside, read = 1e-300, 1e-300, readings[s, r, c]
                    for i in range(k):
                        inside += mixture[i] * holds[c, i]
                        outside += mixture[i] * (1 - holds[c, i])
                    if abs(read - inside) > 1e-13:
                        fits = False
                        for i in range(k):
                            mixture[i] *= read / inside if holds[c, i] else (1 - read) / outside
                if fits:
                    break


def spread(mixture: np.ndarray, holds: np.ndarray) -> np.ndarray:
    """How each type moves (..., type, column) if one column does: in proportion to its share."""
    across = holds @ one_cell_covariance(as_mixture(mixture + 1e-8))
    return np.linalg.solve(across @ holds.mT + 1e-14 * np.eye(holds.shape[-2]), across).mT


def as_mixture(amounts: np.ndarray, axis: int = -1) -> np.ndarray:
    amounts = amounts.clip(0) + 1e-300 * (amounts <= 0).all(axis=axis, keepdims=True)
    return amounts / amounts.sum(axis=axis, keepdims=True)


def checked_growth(log_growth: np.ndarray) -> np.ndarray:
    if not (np.abs(log_growth) < 90).all():
        raise InputError(
            "At these rates the population would grow or shrink beyond counting over these "
            "times. Check that the times and the rates use the same unit."
        )
    return np.exp(log_growth)

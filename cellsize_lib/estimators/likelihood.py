"""How well a size and some levels of noise explain each replicate's readings."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import connected_components

from .kalman import Filtered, System, run_filter, structure
from .profile import LEAST, Surprises
from .state_space import StateSpace, spread
from .variance import Source


def cohorts(seen: np.ndarray) -> np.ndarray:
    """Number the sets of replicates that were mostly read together. `seen` is (replicate, time)."""
    if seen.all():
        return np.zeros(len(seen), dtype=int)
    patterns, which = np.unique(seen, axis=0, return_inverse=True)
    together = patterns.astype(float) @ patterns.T
    linked = together > np.minimum.outer(np.diag(together), np.diag(together)) / 2
    return connected_components(linked)[1][which.ravel()].astype(int)


class Likelihood:
    """A `Score`. Its values are one over the size in each unknown leg, then each fitted level.

    `readings` are from `StateSpace.as_read`. The error that a `cohort` shares is ignored; -1 is
    in none. For replicates with a `free_start`, each column's first reading only sets the state.
    """

    def __init__(
        self,
        space: StateSpace,
        sources: list[Source],
        readings: np.ndarray,
        cohort: np.ndarray,
        free_start: ArrayLike,
    ) -> None:
        self.space, self.sources, self.legs = space, sources, np.isnan(space.design.known).sum()
        self.floor = np.r_[[LEAST] * self.legs, [0.0 for s in sources if s.weight is None]]
        (steps, base, replicates), read = space.shift.shape, len(space.columns)
        size = base + sum(source.kick.shape[1] - base for source in sources)
        carry, taken = np.zeros((steps, size, size, replicates)), base
        kicks, shift = np.zeros((len(sources), *carry.shape)), np.zeros((steps, size, replicates))
        carry[:, :base, :base], shift[:, :base] = space.carry, space.shift
        for kick, source in zip(kicks, sources, strict=True):
            states = np.r_[:base, taken : (taken := taken + source.kick.shape[1] - base)]
            kick[:, states[:, None], states] = source.kick
            if source.carry is not None:
                carry[:, states[:, None], states] += source.carry
        self.whole_shift = shift.copy()
        for members in (cohort == c for c in np.unique(cohort[cohort >= 0])):
            shift -= (shift @ (members / members.sum()))[:, :, None] * members
        seen, gain = space.seen[:, space.columns], np.zeros((size, read))
        gain[:base] = space.basis @ spread(space.design.start, space.basis[:read])
        free = np.ascontiguousarray(seen & (seen.cumsum(axis=0) == 1) & np.asarray(free_start))
        self.system = System(
            carry, shift, kicks, readings, cohort, free, gain, *structure(carry, kicks)
        )

    def filtered(self, values: np.ndarray, **changes: np.ndarray) -> tuple[Filtered, float]:
        inverse, levels = self.space.inverse_size(values[: self.legs]), iter(values[self.legs :])
        weights = np.empty((len(self.sources), *inverse.shape))
        for weight, source in zip(weights, self.sources, strict=True):
            weight[:] = next(levels) if source.weight is None else source.weight(inverse)
        return run_filter(self.system._replace(**changes) if changes else self.system, weights)

    def __call__(self, values: np.ndarray, **changes: np.ndarray) -> Surprises:
        run, log_determinant = self.filtered(values, **changes)
        return Surprises(run.errors, run.variances, run.terms, log_determinant)

    def with_sources(self, sources: list[Source]) -> "Likelihood":
        system = self.system
        return Likelihood(self.space, sources, system.readings, system.cohort, system.free.any())

    def uncentred(self, values: np.ndarray) -> Surprises:
        return self(values, shift=self.whole_shift, cohort=np.full_like(self.system.cohort, -1))

    def own_paths(self, values: np.ndarray) -> np.ndarray:
        """Where each replicate was at each step, as far as its readings until then tell."""
        space = self.space
        moves = self.filtered(values)[0].states[:, len(space.columns) : len(space.basis)]
        paths = space.paths + np.concatenate([moves, -moves.sum(axis=1, keepdims=True)], axis=1)
        paths = paths.round(13).clip(0)  # a type that has vanished must be exactly 0
        return paths / paths.sum(axis=1, keepdims=True)

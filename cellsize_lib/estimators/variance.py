"""The sources of variance. Each is a random kick to the state, at every step."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm, helmert, solve_continuous_lyapunov

from .. import _checks
from ..errors import InputError
from ..observations import checked_counts
from .alignment import Aligned
from .kalman import accumulate
from .state_space import StateSpace, as_mixture

WANDER_TIME = 3.0  # in units of 1 / (relaxation rate + growth rate); chosen on real cells


class Source(NamedTuple):
    """A covariance (step, state, state, replicate), and the weight that it has at each step."""

    name: str
    kick: np.ndarray
    weight: Callable[[np.ndarray], np.ndarray | float] | None  # of 1/size; None if it is fitted
    carry: np.ndarray | None = None  # for a source that adds states of its own


class Instrument(NamedTuple):
    """What is known of the error of a reading."""

    sd: float = 0.0
    counted: np.ndarray | None = None  # (replicate, time)
    distinct: bool = False

    @classmethod
    def checked(
        cls, data: Aligned, sd: object, counted: ArrayLike | None, distinct: bool
    ) -> "Instrument":
        if counted is not None:
            counted = checked_counts(counted, data.values)
        elif (counted := getattr(data.given, "cells_counted", None)) is None and distinct:
            raise InputError("distinct_cells=True needs the number of cells_counted=N.")
        return cls(_checks.number(sd, "noise_sd"), counted, distinct)

    def remarks(self) -> list[str]:
        return [
            "The cells counted are taken as drawn with replacement. If each was a different cell, "
            "as in a cytometer, use distinct_cells=True: otherwise the size is too large."
        ] * (self.counted is not None and not self.distinct)


def of_cells(space: StateSpace, seeded_alike: bool = False) -> list[Source]:
    """The signal. Drawing n cells out of N adds 1/n − 1/N of one cell's variance."""
    seeding = np.arange(len(space.paths))[:, None] == 0
    split = np.isin(np.arange(len(seeding)), list(space.design.splits))[:, None]
    drawn = space.one_cell(space.paths)
    return [
        Source("demographic", space.kick, lambda inverse: inverse),
        *[Source("seeding", drawn, lambda inverse: inverse * seeding)] * (not seeded_alike),
        *[Source("split", drawn, lambda inverse: bottleneck(inverse) * split)] * int(split.any()),
    ]


def bottleneck(inverse_size: np.ndarray) -> np.ndarray:
    return np.diff(inverse_size, axis=0, prepend=0).clip(0)


def total(sources: list[Source], inverse_size: np.ndarray) -> Any:
    """The kick (step, state, state) of known sources on a single path."""
    weights = (np.reshape(s.weight(inverse_size), (-1, 1, 1)) for s in sources if s.weight)
    return sum(s.kick[..., 0] * weight for s, weight in zip(sources, weights, strict=True))


def scatter(space: StateSpace, inverse_size: np.ndarray, seeded_alike: bool = False) -> np.ndarray:
    """The covariance (step, state, state) between replicates that the cells alone give."""
    return accumulate(space.carry[..., 0], total(of_cells(space, seeded_alike), inverse_size))


def of_instrument(space: StateSpace, known: Instrument) -> list[Source]:
    sources = [Source("instrument", _error(space), lambda _: known.sd**2)] if known.sd else []
    if known.counted is not None:
        per_cell = np.nan_to_num(space.design.on_steps(1 / known.counted))
        # A type that was not seen among n cells may still have had a share of about 1/2n.
        kick = space.one_cell(as_mixture(np.maximum(space.paths, per_cell[:, None] / 2), axis=1))
        kick[:, len(space.columns) :] = kick[:, :, len(space.columns) :] = 0
        counting = Source(
            "counting", kick, lambda inverse: (per_cell - known.distinct * inverse).clip(0)
        )
        sources.append(counting)
    return sources


def of_unknown_noise(space: StateSpace) -> list[Source]:
    """A constant error, and one that falls as 1/size, as when a share of the cells is misread."""
    error = _error(space)
    misread = error / space.growth[:, None, None]
    return [Source("instrument", error, None), Source("misreading", misread, None)]


def of_wells(space: StateSpace) -> list[Source]:
    """What pushes each replicate its own way: a smooth wander (Matérn 3/2), and an offset."""
    design = space.design
    *_, second, growth = np.sort(np.linalg.eigvals(design.model.drift).real)
    relaxation = max(growth - second, 1 / design.ends[-1])
    pace = np.sqrt(3) * (relaxation + abs(growth)) / WANDER_TIME
    steps = np.diff(design.ends, prepend=0)[:, None, None]
    first = (np.arange(len(steps)) == 0)[:, None, None]
    # The three numbers are the deviation, its drive, and the rate at which the drive changes.
    slopes = np.array([[-relaxation, relaxation, 0], [0, 0, pace], [0, -pace, -2 * pace]])
    settled = solve_continuous_lyapunov(slopes, -np.diag([0, 0, 4 * pace]))
    carry = expm(steps * slopes)
    kick = np.where(first, np.diag([0, 1, 1]), settled - carry @ settled @ carry.mT)
    held = np.eye(2) + np.array([[1, -1], [0, 0]]) * np.expm1(-relaxation * steps)
    return [
        _drive("wander", space, carry, kick, space.growth**-0.5),
        _drive("offset", space, held, first * np.diag([0, 1]), np.ones_like(space.growth)),
    ]


def _drive(
    name: str, space: StateSpace, carry: np.ndarray, kick: np.ndarray, strength: np.ndarray
) -> Source:
    """Give each contrast between types its own copy of a small process that acts as selection."""
    steps, k, replicates = space.paths.shape
    base, own = len(space.basis), (carry.shape[1] - 1) * (k - 1)
    loading = np.zeros((steps, base + own, carry.shape[1], k - 1, replicates))
    each = (space.basis[:, :, None] - (space.basis @ space.paths)[:, :, None]) * space.paths[
        :, None
    ]
    loading[:, :base, 0] = helmert(k) @ each * strength[:, None, None]
    loading[:, base:, 1:] = np.eye(own).reshape(own, -1, k - 1, 1)
    carried = np.zeros((steps, base + own, base + own, replicates))
    moved = np.einsum("siacr,sab->sibcr", loading, carry[:, :, 1:])
    carried[:, :, base:] = moved.reshape(steps, -1, own, replicates)
    kicked = np.einsum("sibcr,sjbcr->sijr", np.einsum("siacr,sab->sibcr", loading, kick), loading)
    return Source(name, kicked, None, carried)


def _error(space: StateSpace) -> np.ndarray:
    """A variance of 1 on each column, such that the groups told apart still add up to 1."""
    groups = np.unique(space.design.data.holds, axis=1)[space.columns]
    groups = groups - groups.mean(axis=1, keepdims=True)
    groups /= np.linalg.norm(groups, axis=1, keepdims=True).clip(1e-300)
    error = np.zeros(space.carry.shape)
    error[:, : len(groups), : len(groups)] = (groups @ groups.T)[:, :, None]
    return error

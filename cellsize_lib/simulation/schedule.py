"""The stops of a run: each takes a sample, splits the culture, or does both in that order."""

from typing import NamedTuple

import numpy as np

from .._jit import kernel
from ..errors import InputError
from ..moments import distinct_steps
from ..passages import UNKNOWN, Passages, checked_passages, on_samples, reseeded
from ..seeding import MOST_CELLS
from .binomial import Draws, binomials, empty_draws


class Schedule(NamedTuple):
    """One entry for each stop."""

    gaps: np.ndarray  # the time since the stop before
    sample: np.ndarray  # which sample is taken, or −1
    share: np.ndarray  # the probability that a cell is kept
    reseed: np.ndarray  # the number of cells kept, or 0 if a share is

    @property
    def splits(self) -> np.ndarray:
        """The stops at which cells are thrown away."""
        return np.flatnonzero((self.share < 1) | (self.reseed > 0))


def known_passages(passages: Passages | None, times: np.ndarray) -> dict[float, float | str]:
    """Checked passages. One that misses a sample's time only by rounding is moved onto it."""
    known = on_samples(checked_passages(passages), times)
    for time, kept in known.items():
        if kept == UNKNOWN:
            raise InputError(
                f'The passage at time {time:g} is left to "fit", but a simulation must know what '
                'it keeps. Give a share such as 0.1, or a number such as "500 cells".'
            )
    return known


def schedule_of(times: np.ndarray, passages: dict[float, float | str]) -> Schedule:
    passages = {time: kept for time, kept in passages.items() if time < times[-1]}
    stops = np.union1d(times, list(passages))
    steps, which = distinct_steps(np.append(0.0, stops))
    sample, share, reseed = np.full(len(stops), -1), np.ones(len(stops)), np.zeros(len(stops), int)
    sample[stops.searchsorted(times)] = np.arange(len(times))
    for time, kept in passages.items():
        if cells := reseeded(kept):
            reseed[stops.searchsorted(time)] = min(cells, 9 * MOST_CELLS)
        else:
            share[stops.searchsorted(time)] = kept
    return Schedule(steps[which], sample, share, reseed)


def split(cells: np.ndarray, streams: np.ndarray, share: float, reseed: int) -> None:
    """In each replicate, keep each cell with the probability `share`, or else `reseed` cells."""
    draws = empty_draws(cells.shape[1])
    if reseed:
        _keep_number(cells, streams, reseed, draws)
    else:
        _keep_share(cells, streams, share, draws)


@kernel
def _keep_share(cells: np.ndarray, streams: np.ndarray, share: float, draws: Draws) -> None:
    for r, kept in enumerate(cells):
        for kind in range(len(kept)):
            draws.replicate[kind], draws.trials[kind] = r, kept[kind]
        _thin(draws, share, 1 - share, streams)
        for kind in range(len(kept)):
            kept[kind] = draws.successes[kind]


@kernel
def _keep_number(cells: np.ndarray, streams: np.ndarray, number: int, draws: Draws) -> None:
    """Thin the undecided cells to about as many as are still wanted, again and again.

    If too many pass, choose among those. If too few do, keep them and choose among the others.
    All cells are treated alike, so every set is as likely as any other, and each round leaves
    about the square root of the last one's error.
    """
    undecided, passed = draws.trials, draws.successes
    for r, kept in enumerate(cells):
        for kind in range(len(kept)):
            draws.replicate[kind], undecided[kind], kept[kind] = r, kept[kind], 0
        wanted = number
        while 0 < wanted < undecided.sum():
            left = undecided.sum()
            _thin(draws, wanted / left, (left - wanted) / left, streams)
            too_many = passed.sum() > wanted
            for kind in range(len(kept)):
                if too_many:
                    undecided[kind] = passed[kind]
                else:
                    kept[kind] += passed[kind]
                    undecided[kind] -= passed[kind]
                    wanted -= passed[kind]
        if wanted:
            for kind in range(len(kept)):
                kept[kind] += undecided[kind]


@kernel
def _thin(draws: Draws, p: float, q: float, streams: np.ndarray) -> None:
    """Binomial draws for any `p`. `q` = 1 − `p` is given too: subtracting may lose its digits."""
    binomials(draws, len(draws.trials), min(p, q), streams)
    if p > q:
        for i in range(len(draws.trials)):
            draws.successes[i] = draws.trials[i] - draws.successes[i]

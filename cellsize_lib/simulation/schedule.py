"""The stops of a run: each takes a sample, splits the culture, or does both in that order."""

from typing import NamedTuple

import numpy as np

from .._jit import kernel
from ..errors import InputError
from ..moments import distinct_steps
from ..passages import UNKNOWN, Passages, checked_passages, reseeded
from ..seeding import MOST_CELLS
from .binomial import binomial_of
from .gillespie import Events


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
    known = {}
    for time, kept in checked_passages(passages).items():
        if kept == UNKNOWN:
            raise InputError(
                f'The passage at time {time:g} is left to "fit", but a simulation must know what '
                'it keeps. Give a share such as 0.1, or a number such as "500 cells".'
            )
        nearest = float(times[np.abs(times - time).argmin()])
        rounded = abs(nearest - time) <= 1e-12 * time and nearest not in known
        known[nearest if rounded else time] = kept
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


@kernel
def split(
    cells: np.ndarray,
    stream: np.ndarray,
    events: Events,
    share: float,
    reseed: int,
    scratch: np.ndarray,
) -> None:
    """Keep each cell with the probability `share`, or else exactly `reseed` cells.

    For the latter, thin the undecided cells to about the number wanted. If too many pass, choose
    among those. If too few do, keep them and choose among the others. All cells are treated
    alike, so every set is as likely as any other, and each round leaves about the square root
    of the last one's error.
    """
    kinds = len(events.kinds)
    if not reseed:
        for kind in range(kinds):
            cells[kind] = binomial_of(stream, cells[kind], share, 1 - share)
        return
    undecided, passed, left, wanted = scratch[0], scratch[1], 0, reseed
    for kind in range(kinds):
        undecided[kind], cells[kind] = cells[kind], 0
        left += undecided[kind]
    while 0 < wanted < left:
        total = 0
        for kind in range(kinds):
            passed[kind] = binomial_of(
                stream, undecided[kind], wanted / left, (left - wanted) / left
            )
            total += passed[kind]
        for kind in range(kinds):
            if total > wanted:
                undecided[kind] = passed[kind]
            else:
                cells[kind] += passed[kind]
                undecided[kind] -= passed[kind]
        left, wanted = (total, wanted) if total > wanted else (left - total, wanted - total)
    if wanted:
        for kind in range(kinds):
            cells[kind] += undecided[kind]

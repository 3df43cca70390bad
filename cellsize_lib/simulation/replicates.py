"""Carry a batch of replicates from one stop to the next."""

import math

import numpy as np

from .._jit import kernel
from ..seeding import MOST_CELLS
from .clone_law import Law, Table, set_step, take_step
from .gillespie import Events, run_events, total_rate
from .schedule import Schedule, split

# Entries of the array through which a running batch and its caller talk.
STOP, DONE, OVERFLOW = range(3)
_EVENTS_AT_ONCE = 1 << 16
_FEW_EVENTS = 2.0  # per type and step; below this, single events are cheaper than a clone step


@kernel
def by_events(
    counts: np.ndarray,
    cells: np.ndarray,
    streams: np.ndarray,
    schedule: Schedule,
    events: Events,
    status: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """Fill `counts` (replicate, time, type) by Gillespie's algorithm, starting from `cells`."""
    gaps = schedule.gaps
    for r in range(len(counts)):
        for t in range(len(gaps)):
            left = gaps[t]
            while left > 0:
                if _must_stop(cells[r], events, status):
                    return
                left = run_events(cells[r], streams[r], events, left, _EVENTS_AT_ONCE)
            _stop(counts[r], cells[r], streams[r], events, schedule, t, scratch)
        status[DONE] += len(gaps)


@kernel
def by_clones(
    counts: np.ndarray,
    cells: np.ndarray,
    streams: np.ndarray,
    schedule: Schedule,
    events: Events,
    status: np.ndarray,
    scratch: np.ndarray,
    table: Table,
    longest_step: float,
    law: Law,
) -> None:
    """The same from the clone law. Time is the outer loop, so that replicates share each law."""
    gaps, step = schedule.gaps, 0.0
    for t in range(len(gaps)):
        steps = math.ceil(gaps[t] / longest_step)
        if steps and gaps[t] / steps != step:
            step = gaps[t] / steps
            set_step(law, table, step)
        for r in range(len(counts)):
            now, stream, left = cells[r], streams[r], steps
            while left > 0:
                if _must_stop(now, events, status):
                    return
                if total_rate(now, events) * step > _FEW_EVENTS * len(now):
                    take_step(now, stream, events, table, law, step, scratch)
                    left -= 1
                else:
                    left = _skip_quiet_steps(now, stream, events, step, left)
            _stop(counts[r], now, stream, events, schedule, t, scratch)
            status[DONE] += 1


@kernel
def _skip_quiet_steps(
    cells: np.ndarray, stream: np.ndarray, events: Events, step: float, steps: int
) -> int:
    """Run a few single events, then finish the step they end in. Return the steps still left."""
    time_left = run_events(cells, stream, events, steps * step, 64)
    steps_left = min(int(time_left / step), steps - 1)
    if time_left > 0:
        run_events(cells, stream, events, time_left - steps_left * step, 1 << 62)
    return steps_left


@kernel
def _must_stop(cells: np.ndarray, events: Events, status: np.ndarray) -> bool:
    total = 0
    for kind in range(len(events.kinds)):
        total += cells[kind]
    # A step multiplies a large population by at most e, so from here it cannot pass 2**63.
    if total > 3 * MOST_CELLS:
        status[OVERFLOW] = status[STOP] = 1
    return status[STOP] != 0


@kernel
def _stop(
    counts: np.ndarray,
    cells: np.ndarray,
    stream: np.ndarray,
    events: Events,
    schedule: Schedule,
    t: int,
    scratch: np.ndarray,
) -> None:
    if schedule.sample[t] >= 0:
        for kind in range(len(events.kinds)):
            counts[schedule.sample[t], kind] = cells[kind]
    if schedule.share[t] < 1 or schedule.reseed[t]:
        split(cells, stream, events, schedule.share[t], schedule.reseed[t], scratch)

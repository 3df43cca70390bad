"""Carry a batch of replicates from one stop to the next."""

import math

import numpy as np

from .._jit import kernel
from ..seeding import MOST_CELLS
from .clone_law import Law, Table, set_step
from .clone_step import Batch, take_step
from .gillespie import Events, run_events, total_rate
from .threads import DONE, OVERFLOW, STOP

_EVENTS_AT_ONCE = 1 << 16
_FEW_EVENTS = 2.0  # per type and step; below this, single events are cheaper than a clone step


@kernel
def by_events(
    counts: np.ndarray,
    cells: np.ndarray,
    streams: np.ndarray,
    gaps: np.ndarray,
    samples: np.ndarray,
    events: Events,
    status: np.ndarray,
) -> None:
    """Fill `counts` (replicate, time, type) by Gillespie's algorithm, starting from `cells`.

    After each of the `gaps`, `samples` says where to record the cells, or is −1.
    """
    for r in range(len(counts)):
        for t in range(len(gaps)):
            left = gaps[t]
            while left > 0:
                if _must_stop(cells[r], events, status):
                    return
                left = run_events(cells[r], streams[r], events, left, _EVENTS_AT_ONCE)
            _record(counts[r], samples[t], cells[r], events)
        status[DONE] += len(gaps)


@kernel
def by_clones(
    counts: np.ndarray,
    cells: np.ndarray,
    streams: np.ndarray,
    gaps: np.ndarray,
    samples: np.ndarray,
    events: Events,
    status: np.ndarray,
    table: Table,
    longest_step: float,
    law: Law,
    batch: Batch,
) -> None:
    """The same from the clone law. Time is the outer loop, so that replicates share each law."""
    for t in range(len(gaps)):
        steps = math.ceil(gaps[t] / longest_step)
        if steps and gaps[t] / steps != law.step[0]:
            set_step(law, table, gaps[t] / steps)
        batch.steps_left[:] = steps
        while True:
            count = _next_to_step(cells, streams, events, law.step[0], batch, status)
            if not count:
                break
            take_step(cells, streams, batch.stepping[:count], events, table, law, batch)
        if status[STOP]:
            return
        for r in range(len(counts)):
            _record(counts[r], samples[t], cells[r], events)
        status[DONE] += len(counts)


@kernel
def _next_to_step(
    cells: np.ndarray,
    streams: np.ndarray,
    events: Events,
    step: float,
    batch: Batch,
    status: np.ndarray,
) -> int:
    """List the replicates that are due a clone step, and return how many they are."""
    count, left = 0, batch.steps_left
    for r in range(len(cells)):
        while left[r]:
            if _must_stop(cells[r], events, status):
                return 0
            if total_rate(cells[r], events) * step > _FEW_EVENTS * len(events.kinds):
                batch.stepping[count] = r
                count += 1
                left[r] -= 1
                break
            left[r] = _skip_quiet_steps(cells[r], streams[r], events, step, left[r])
    return count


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
def _record(counts: np.ndarray, sample: int, cells: np.ndarray, events: Events) -> None:
    if sample >= 0:
        for kind in range(len(events.kinds)):
            counts[sample, kind] = cells[kind]

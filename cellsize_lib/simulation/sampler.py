"""Forecast a run's size and cost, refuse the impossible, and prepare a kernel for the rest."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..errors import InputError
from ..model import Model
from ..seeding import MOST_CELLS
from .clone_law import Table, empty_law
from .clone_step import empty_batch
from .clone_table import build_table, choose_step
from .gillespie import Events, events_of
from .replicates import by_clones, by_events
from .schedule import Schedule, split
from .threads import STOP

_MOST_EVENTS = 1e12  # hours of computing
_FORECAST_POINTS = 12


def prepare(
    model: Model, start: np.ndarray, schedule: Schedule, replicates: int, method: str
) -> Callable[..., None]:
    """A function of (counts, cells, streams, status) that simulates one batch."""
    events, gaps = events_of(model), schedule.gaps
    sizes, cost = _forecast(model, start, schedule)
    grow: Callable[..., None] = by_events
    advice = 'Leave out method="gillespie": the default is exact too.'
    if method == "clone" and cost > len(gaps) + 50:
        table = build_table(events, gaps.max(), sizes.sum(axis=1).max(), budget=cost)
        step, clone_cost = choose_step(table, gaps, sizes)
        if gaps.max() / step < 1e15:  # beyond this, steps could not be counted
            grow = partial(_clones, table, step)
            cost = min(cost, clone_cost)
        advice = "Use fewer replicates, an earlier last time or slower rates."
    if cost * replicates > _MOST_EVENTS:
        raise InputError(
            f"This run is too large: about {cost * replicates:.0e} events or draws, and the "
            f"limit is {_MOST_EVENTS:.0e}. {advice}"
        )
    return partial(_run, grow, schedule, events)


def _run(grow: Callable[..., None], schedule: Schedule, events: Events, *batch: np.ndarray) -> None:
    """Grow from one split to the next."""
    counts, cells, streams, status = batch
    first = 0
    for stop in (*schedule.splits, len(schedule.gaps) - 1):
        stretch, first = slice(first, stop + 1), stop + 1
        gaps, samples = schedule.gaps[stretch], schedule.sample[stretch]
        grow(counts, cells, streams, gaps, samples, events, status)
        if status[STOP]:
            return
        if first < len(schedule.gaps):
            split(cells, streams, schedule.share[stop], schedule.reseed[stop])


def _clones(table: Table, step: float, counts: np.ndarray, *others: Any) -> None:
    batch = empty_batch(len(counts), counts.shape[2])
    by_clones(counts, *others, table, step, empty_law(table), batch)


def _forecast(model: Model, start: np.ndarray, schedule: Schedule) -> tuple[np.ndarray, float]:
    """Mean counts at about evenly spaced times, and the mean number of events in one replicate."""
    types, times = len(start), schedule.gaps.cumsum()
    system = np.zeros((types + 1, types + 1))  # the extra entry counts events
    system[:types, :types] = model.drift
    system[types, :types] = model.rates_by_parent.sum(axis=0)
    now, state = 0.0, np.append(start, 0.0)
    path = [state]
    with np.errstate(all="ignore"):
        for stop in (*schedule.splits, -1):
            duration, now = times[stop] - now, times[stop]
            points = math.ceil(duration / times[-1] * _FORECAST_POINTS) if duration else 1
            advance = _exponential(system * (duration / points))
            for _ in range(points):
                path.append(state := advance @ state)
                if not (size := state[:types].sum()) <= MOST_CELLS * (1 + 1e-9):
                    raise InputError(
                        f"This run is too large to count: it passes {MOST_CELLS:.0e} cells by "
                        f"time {now:g}. Use an earlier last time, fewer cells or more passages, "
                        "or check the rates' unit."
                    )
            reseed = schedule.reseed[stop]
            kept = reseed / max(size, reseed) if reseed else schedule.share[stop]
            state = np.append(kept * state[:types], state[types])
    return np.array(path)[:, :types].clip(0), float(state[types])


def _exponential(system: np.ndarray) -> np.ndarray:
    """Euler steps, by squaring. SciPy's expm would wake BLAS threads, which spin on our cores."""
    pieces = 2 ** int(np.log2(np.clip(np.abs(system).sum(), 1, 1e290)) + 14)
    return np.linalg.matrix_power(np.eye(len(system)) + system / float(pieces), pieces)

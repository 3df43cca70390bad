"""The paper's sampler: one event at a time."""

from typing import NamedTuple

import numpy as np

from .._jit import kernel
from ..model import Model
from .streams import exponential, uniform


class Events(NamedTuple):
    """A model as arrays, grouped by the parent's type and padded to one length."""

    # The types' numbers. For a few types it is a tuple, whose length numba knows when it
    # compiles, and so unrolls the loops over types.
    kinds: tuple[int, ...] | np.ndarray
    own_rates: np.ndarray  # by parent: the rate at which anything happens to one cell
    shares: np.ndarray  # (parent, event) probability, given that something happens
    thresholds: np.ndarray  # (parent, event) running sum of the shares, before the last event
    changes: np.ndarray  # (parent, event, type)


def events_of(model: Model) -> Events:
    types, rates = len(model.types), model.rates
    groups = [np.flatnonzero((model.parents == kind) & (rates > 0)) for kind in range(types)]
    width = max(1, *map(len, groups))
    events = Events(
        tuple(range(types)) if types in (2, 3) else np.arange(types),
        np.bincount(model.parents, rates, types),
        np.zeros((types, width)),
        np.ones((types, width - 1)),
        np.zeros((types, width, types), dtype=np.int64),
    )
    for kind, group in enumerate(groups):
        shares = rates[group] / events.own_rates[kind]
        events.shares[kind, : len(group)] = shares
        events.thresholds[kind, : len(shares[:-1])] = shares[:-1].cumsum()
        events.changes[kind, : len(group)] = model.changes[group]
    return events


@kernel
def total_rate(cells: np.ndarray, events: Events) -> float:
    total = 0.0
    for kind in range(len(events.kinds)):
        total += events.own_rates[kind] * cells[kind]
    return total


@kernel
def fire(cells: np.ndarray, stream: np.ndarray, events: Events, level: float) -> None:
    """Apply one event to the type whose share of the total rate holds `level`."""
    # Counting comparisons is faster than branches that cannot be predicted, and unsigned
    # indices spare numba's check for negative ones.
    parent, running = np.uint64(0), 0.0
    for kind in range(len(events.kinds) - 1):
        running += events.own_rates[kind] * cells[kind]
        parent += np.uint64(running <= level)
    event, u = np.uint64(0), uniform(stream)
    for e in range(events.thresholds.shape[1]):
        event += np.uint64(events.thresholds[parent, e] <= u)
    for kind in range(len(events.kinds)):
        cells[kind] += events.changes[parent, event, kind]


@kernel
def run_events(
    cells: np.ndarray, stream: np.ndarray, events: Events, duration: float, most: int
) -> float:
    """Advance `cells` by `duration`, or by `most` events if sooner. Return the time still left."""
    for _ in range(most):
        rate = total_rate(cells, events)
        duration -= exponential(stream) / rate  # an endless wait if nothing can happen
        if duration <= 0:
            # The overdue event is dropped. Waiting has no memory, so the next call draws anew.
            return 0.0
        fire(cells, stream, events, uniform(stream) * rate)
    return duration

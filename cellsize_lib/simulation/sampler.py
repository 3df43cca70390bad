"""Forecast a run's size and cost, refuse the impossible, and prepare a kernel for the rest."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..errors import InputError
from ..model import Model
from ..seeding import MOST_CELLS
from .clone_law import Table, empty_law
from .clone_table import build_table, choose_step
from .gillespie import Events, events_of
from .replicates import by_clones, by_events
from .threads import unshared

_MOST_EVENTS = 1e12  # hours of computing
_FORECAST_POINTS = 12


def prepare(
    model: Model, start: np.ndarray, gaps: np.ndarray, replicates: int, method: str
) -> Callable[..., None]:
    """A function of (counts, cells, streams, status) that simulates one batch."""
    events = events_of(model)
    sizes, cost = _forecast(model, start, gaps.sum())
    sampler = partial(_gillespie, gaps, events)
    advice = 'Leave out method="gillespie": the default is exact too.'
    if method == "clone" and cost > len(gaps) + 50:
        table = build_table(events, gaps.max(), sizes.sum(axis=1).max(), budget=cost)
        step, clone_cost = choose_step(table, gaps, sizes)
        if gaps.max() / step < 1e15:  # beyond this, steps could not be counted
            sampler = partial(_clones, gaps, events, table, step)
            cost = min(cost, clone_cost)
        advice = "Use fewer replicates, an earlier last time or slower rates."
    if cost * replicates > _MOST_EVENTS:
        raise InputError(
            f"This run is too large: about {cost * replicates:.0e} events or draws, and the "
            f"limit is {_MOST_EVENTS:.0e}. {advice}"
        )
    return sampler


def _gillespie(gaps: np.ndarray, events: Events, *batch: np.ndarray) -> None:
    counts, cells, streams, status = batch
    by_events(counts, cells, streams, gaps, events, status)


def _clones(
    gaps: np.ndarray, events: Events, table: Table, step: float, *batch: np.ndarray
) -> None:
    counts, cells, streams, status = batch
    scratch = unshared(np.zeros((2, cells.shape[1]), dtype=np.int64))
    by_clones(counts, cells, streams, gaps, events, status, table, step, empty_law(table), scratch)


def _forecast(model: Model, start: np.ndarray, duration: float) -> tuple[np.ndarray, float]:
    """Mean counts at evenly spaced times, and the mean number of events in one replicate."""
    types = len(start)
    system = np.zeros((types + 1, types + 1))  # the extra entry counts events
    system[:types, :types] = model.drift
    system[types, :types] = model.rates_by_parent.sum(axis=0)
    path = [np.append(start, 0.0)]
    with np.errstate(all="ignore"):
        # Euler steps by repeated squaring. SciPy's expm would wake BLAS threads, which then
        # spin on the cores that the kernels need.
        system *= duration / _FORECAST_POINTS
        pieces = 2 ** int(np.log2(np.clip(np.abs(system).sum(), 1, 1e290)) + 14)
        advance = np.linalg.matrix_power(np.eye(types + 1) + system / float(pieces), pieces)
        for _ in range(_FORECAST_POINTS):
            path.append(advance @ path[-1])
        sizes = np.array(path)[:, :types]
        if not (sizes.sum(axis=1) <= MOST_CELLS * (1 + 1e-9)).all():
            raise InputError(
                f"This run is too large to count: it passes {MOST_CELLS:.0e} cells by time "
                f"{duration:g}. Use an earlier last time or fewer cells, or check the rates' unit."
            )
    return sizes.clip(0), float(path[-1][types])

"""One step of the default sampler: replace every cell by a clone, in many replicates at once."""

from typing import NamedTuple

import numpy as np

from .._jit import kernel
from .binomial import Draws, binomials, empty_draws
from .clone_law import Law, Table, grow_large_clone, look_up
from .gillespie import Events
from .streams import uniform
from .threads import unshared

_FEW_CELLS = 4  # up to here, looking up each cell beats further binomial draws


class Batch(NamedTuple):
    """Working space for a batch of replicates, as kernels allocate nothing."""

    steps_left: np.ndarray  # by replicate
    stepping: np.ndarray  # the replicates that take the next step
    after: np.ndarray  # (replicate, type) cells so far; a last column counts untabulated clones
    clone: np.ndarray  # one such clone
    singles: np.ndarray  # the replicate of each cell that is left to be looked up
    draws: Draws


def empty_batch(replicates: int, types: int) -> Batch:
    return Batch(
        unshared(np.zeros(replicates, np.int64)),
        unshared(np.zeros(replicates, np.uint64)),
        unshared(np.zeros((replicates, types + 1), np.int64)),
        unshared(np.zeros(types, np.int64)),
        unshared(np.zeros(replicates * _FEW_CELLS, np.uint64)),
        empty_draws(replicates),
    )


@kernel
def take_step(
    cells: np.ndarray,
    streams: np.ndarray,
    who: np.ndarray,
    events: Events,
    table: Table,
    law: Law,
    batch: Batch,
) -> None:
    """Advance the replicates `who`. A type's cells pass down its rows, and some stay at each."""
    kinds, after, draws = len(events.kinds), batch.after, batch.draws
    for founder in range(kinds):
        row, count = np.uint64(table.first_row[founder]), len(who)
        for i, r in enumerate(who):
            draws.replicate[i], draws.trials[i] = r, cells[r, founder]
        while count:
            count, singles = _set_few_aside(batch, count)
            for r in batch.singles[:singles]:
                found = look_up(law, row, uniform(streams[r]) * law.from_here[row])
                _add(after[r], events, table, found, 1)
            binomials(draws, count, law.rarer[row], streams)
            passing = law.passing[row]
            for i in range(count):
                left, drawn = draws.trials[i], draws.successes[i]
                here = left - drawn if passing else drawn
                draws.trials[i] = left - here
                _add(after[draws.replicate[i]], events, table, row, here)
            row += np.uint64(1)
        for r in who:
            while after[r, kinds]:
                after[r, kinds] -= 1
                grow_large_clone(batch.clone, founder, streams[r], events, table, law)
                for kind in range(kinds):
                    after[r, kind] += batch.clone[kind]
    for r in who:
        for kind in range(kinds):
            cells[r, kind], after[r, kind] = after[r, kind], 0


@kernel
def _set_few_aside(batch: Batch, count: int) -> tuple[int, int]:
    """Turn draws of few cells into single cells. Return how many draws and cells there are."""
    draws, many, singles = batch.draws, np.uint64(0), np.uint64(0)
    for i in range(count):  # to spare a branch, each is written to both lists and counted in one
        r, left = draws.replicate[i], draws.trials[i]
        draws.replicate[many], draws.trials[many] = r, left
        for ahead in range(_FEW_CELLS):
            batch.singles[singles + np.uint64(ahead)] = r
        many += np.uint64(left > _FEW_CELLS)
        singles += np.uint64(left * (left <= _FEW_CELLS))
    return int(np.int64(many)), int(np.int64(singles))


@kernel
def _add(cells: np.ndarray, events: Events, table: Table, row: np.uint64, clones: int) -> None:
    for column in range(len(events.kinds) + 1):
        cells[column] += clones * table.outcomes[row, column]

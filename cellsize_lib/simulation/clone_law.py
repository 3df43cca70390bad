"""The law behind the default sampler, which makes one multinomial draw for all cells of a type.

A clone is one cell's descendants after a step. To get its law, uniformise: the clone has slots,
each empty or holding a cell, and each ticks at one common rate. A tick applies an event to the
slot's cell, or does nothing, and always adds the same number of slots. The number of ticks is
then negative binomial, and the outcome of k ticks does not depend on the step's length.
Outcomes are tabulated up to some k. The rare clone with more ticks is simulated on its own,
so nothing is truncated.
"""

import math
from typing import NamedTuple

import numpy as np

from .._jit import kernel
from .gillespie import Events, fire, total_rate
from .streams import uniform

LOOK_AHEAD = 4


class Table(NamedTuple):
    """The outcomes of a clone. Each founder's rows are adjacent, likeliest first."""

    first_row: np.ndarray  # by founder, and one more for the end
    outcomes: np.ndarray  # (row, type) cells in the clone; a last column marks "more ticks"
    given_ticks: np.ndarray  # (row, ticks) probability; the last column is for "more"
    tick_rate: float
    new_slots: int


class Law(NamedTuple):
    """A table's probabilities for one length of step."""

    ticks: np.ndarray  # the probability of 0, 1, … ticks, and last of more
    from_here: np.ndarray  # by row: the probability of this row or a later one
    rarer: np.ndarray  # by row: the lesser of the chances to stay here, and to pass on
    passing: np.ndarray  # by row: whether that is the chance to pass on
    step: np.ndarray  # its one entry is the length


def empty_law(table: Table) -> Law:
    rows, columns = table.given_ticks.shape
    return Law(np.zeros(columns), np.zeros(rows), np.zeros(rows), np.zeros(rows, bool), np.zeros(1))


@kernel
def _next_term(table: Table, step: float, k: int) -> float:
    """P(k + 1 ticks) / P(k ticks)."""
    q = -math.expm1(-table.new_slots * table.tick_rate * step)
    return q * (1 / table.new_slots + k) / (k + 1)


@kernel
def tick_probabilities(table: Table, step: float, out: np.ndarray) -> None:
    last = len(out) - 1
    term, k = math.exp(-table.tick_rate * step), 0
    out[last] = 0.0
    # The tail is summed, not found as 1 minus the rest, so that it keeps its digits.
    while k <= last or term > 1e-18 * out[last]:
        out[min(k, last)] = term if k < last else out[last] + term
        term *= _next_term(table, step, k)
        k += 1


@kernel
def set_step(law: Law, table: Table, step: float) -> None:
    law.step[0] = step
    tick_probabilities(table, step, law.ticks)
    for founder in range(len(table.first_row) - 1):
        later = 0.0
        for row in range(table.first_row[founder + 1] - 1, table.first_row[founder] - 1, -1):
            here = 0.0
            for k in range(len(law.ticks)):
                here += table.given_ticks[row, k] * law.ticks[k]
            # Draw the rarer of staying and passing on, whose probability has all its digits.
            law.rarer[row] = min(here, later) / (here + later) if later > 0 else 0.0
            law.passing[row] = later <= here
            later += here
            law.from_here[row] = later


@kernel
def look_up(law: Law, row: np.uint64, level: float) -> np.uint64:
    """The last row whose `from_here` exceeds `level`. Each founder's rows end in empty ones."""
    while True:
        passed = 0
        for ahead in range(1, LOOK_AHEAD + 1):
            passed += law.from_here[row + np.uint64(ahead)] > level
        row += np.uint64(passed)
        if passed < LOOK_AHEAD:
            return row


@kernel
def grow_large_clone(
    clone: np.ndarray,
    founder: int,
    stream: np.ndarray,
    events: Events,
    table: Table,
    law: Law,
) -> None:
    """Draw one clone, given that it has more ticks than the table covers."""
    ticks, tail, step = len(law.ticks) - 1, law.ticks[-1], law.step[0]
    term = law.ticks[ticks - 1] * _next_term(table, step, ticks - 1)
    level = uniform(stream) * tail
    while level > term > 1e-18 * tail:
        level -= term
        term *= _next_term(table, step, ticks)
        ticks += 1
    clone[:] = 0
    clone[founder] = 1
    for tick in range(ticks):
        level = uniform(stream) * table.tick_rate * (1 + tick * table.new_slots)
        if level < total_rate(clone, events):
            fire(clone, stream, events, level)

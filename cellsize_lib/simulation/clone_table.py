"""Tabulate the outcomes of a clone, and choose the step that makes a run cheapest."""

from collections import defaultdict
from operator import add

import numpy as np

from .clone_law import LOOK_AHEAD, Table, tick_probabilities
from .gillespie import Events

Clone = tuple[int, ...]

_BINOMIAL_COST = 2.5  # costs are in Gillespie events
_TRANSITION_COST = 60  # tabulating one transition in Python
_LEAST_TRANSITIONS, _MOST_TRANSITIONS = 300, 200_000


def build_table(events: Events, longest_gap: float, most_cells: float, budget: float) -> Table:
    """Add ticks until almost no clone among `most_cells` exceeds them, or `budget` is spent."""
    own_rates, types = events.own_rates, len(events.own_rates)
    tick_rate = float(own_rates.max())
    new_slots = max(int(events.changes.sum(axis=2).max()), 1)
    usual_step = min(longest_gap, 0.25 / (tick_rate * new_slots))
    another_tick = -np.expm1(-tick_rate * new_slots * usual_step)

    chances = (events.shares * own_rates[:, None] / tick_rate).tolist()
    moves = [
        [move for move in zip(*parent, strict=True) if move[0]]
        for parent in zip(chances, events.changes.tolist(), strict=True)
    ]
    idle = (1 - own_rates / tick_rate).tolist()
    laws = [[{tuple(founder): 1.0}] for founder in np.eye(types, dtype=int).tolist()]
    transitions = min(max(budget / _TRANSITION_COST, _LEAST_TRANSITIONS), _MOST_TRANSITIONS)
    ticks = 0
    while transitions > 0 and (not ticks or most_cells * another_tick ** (ticks + 1) > 0.1):
        for law in laws:
            law.append(_tick(law[-1], 1 + ticks * new_slots, moves, idle))
        ticks += 1
        transitions -= sum(len(law[-1]) for law in laws) * sum(map(len, moves))

    weights = another_tick ** np.arange(ticks + 2)
    outcomes, given_ticks = zip(*(_rows(law, weights) for law in laws), strict=True)
    first_row = np.cumsum([0, *map(len, outcomes)])
    probabilities = np.vstack(given_ticks)
    marked = np.column_stack([np.vstack(outcomes), probabilities[:, -1].astype(np.int64)])
    return Table(first_row, marked, probabilities, tick_rate, new_slots)


def _tick(
    law: dict[Clone, float],
    slots: int,
    moves: list[list[tuple[float, list[int]]]],
    idle: list[float],
) -> dict[Clone, float]:
    """The law of a clone after one more tick."""
    after: dict[Clone, float] = defaultdict(float)
    for clone, probability in law.items():
        per_slot = probability / slots
        unchanged: float = slots - sum(clone)
        for kind, cells in enumerate(clone):
            if cells:
                unchanged += cells * idle[kind]
                for share, change in moves[kind]:
                    after[tuple(map(add, clone, change))] += per_slot * cells * share
        if unchanged:
            after[clone] += per_slot * unchanged
    return after


def _rows(laws: list[dict[Clone, float]], weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One founder's outcomes, the row for "more ticks", and the empty rows that end a look-up."""
    row_of = {clone: row for row, clone in enumerate({c: 0 for law in laws for c in law})}
    outcomes = np.zeros((len(row_of) + 1 + LOOK_AHEAD, len(next(iter(row_of)))), dtype=np.int64)
    outcomes[: len(row_of)] = list(row_of)
    given_ticks = np.zeros((len(outcomes), len(laws) + 1))
    for ticks, law in enumerate(laws):
        given_ticks[[row_of[clone] for clone in law], ticks] = list(law.values())
    given_ticks[len(row_of), -1] = 1
    # Rounded, so that the order of equally likely rows is the same on every processor.
    order = np.argsort(-(given_ticks @ weights).astype(np.float32), kind="stable")
    return outcomes[order], given_ticks[order]


def choose_step(table: Table, gaps: np.ndarray, sizes: np.ndarray) -> tuple[float, float]:
    """The cheapest longest step for a replicate that passes through `sizes`, and its cost."""
    founders = np.repeat(np.arange(sizes.shape[1]), np.diff(table.first_row))
    cells = sizes[:, founders]
    ticks = np.empty(table.given_ticks.shape[1])
    step = min(gaps.max() * (1 + 1e-9), 1 / (table.tick_rate * table.new_slots))
    best = (step, np.inf)
    while True:
        tick_probabilities(table, step, ticks)
        clones = cells * (table.given_ticks @ ticks)
        draws = np.minimum(clones, _BINOMIAL_COST).sum() + sizes.sum() * ticks[-1] * 2 * len(ticks)
        cost = (1 + draws / len(sizes)) * np.ceil(gaps / step).sum()
        if cost >= best[1]:
            return best
        best = (step, cost)
        step /= 2

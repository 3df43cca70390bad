"""Check observations against a model, once, and say which types each column holds."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..model import Model
from ..observations import LEAST_TOTAL, MOST_TOTAL, Fractions, Observations, mean_sd_and_number


class Aligned(NamedTuple):
    given: Observations
    holds: np.ndarray  # (column, type): 1 where the column counts the type
    values: np.ndarray  # (replicate, time, column); a summary's mean is its one replicate
    mean: np.ndarray  # (time, column), as are `sd` and `n`
    sd: np.ndarray
    n: np.ndarray
    notes: tuple[str, ...]


def align(model: Model, data: Observations) -> Aligned:
    if not isinstance(data, Observations):
        raise InputError(
            f"data must be Fractions or a Summary, not {type(data).__name__}. "
            "Use read_fractions, or a simulation's fractions()."
        )
    if model.time_unit and data.time_unit and model.time_unit != data.time_unit:
        raise InputError(
            f"The times are in {data.time_unit}s, but the rates are per {model.time_unit}. "
            "Convert one of them."
        )
    holds, notes = model.membership(data.types), data.notes
    values = data.values if isinstance(data, Fractions) else data.mean[None]
    total = values.reshape(-1, len(holds)) @ np.ones(len(holds))
    if np.isnan(total).any():
        values = np.where(np.isnan(values), implied(holds, values, holds).clip(0, 1), values)
        total = np.nansum(values, axis=2).ravel()
        total[np.isnan(values).any(axis=2).ravel() & (total < 1)] = 1
    if holds.sum(axis=0).max() == 1:  # no cell is in two columns
        total = total if holds.any(axis=0).all() else total.clip(1)
        if (off := np.abs(total - 1).max()) > 1e-12:
            values = _rescaled(values, total.reshape(values.shape[:2]), data.times)
            note = f"Fractions that missed a total of 1, by up to {off:.2g}, were rescaled."
            notes += (note,) * bool(off > 0.002)
    if isinstance(data, Fractions):
        return Aligned(data, holds, values, *mean_sd_and_number(values), notes)
    return Aligned(data, holds, values, values[0], data.sd, data.n, notes)


def _rescaled(values: np.ndarray, total: np.ndarray, times: np.ndarray) -> np.ndarray:
    for replicate, time in np.argwhere((total < LEAST_TOTAL) | (total > MOST_TOTAL))[:1]:
        raise InputError(
            f"The fractions of replicate {replicate + 1} at time {times[time]:g} add up to "
            f"{total[replicate, time]:g}, not 1. Add the missing type to the model, or "
            "give each type as a share of the modelled cells."
        )
    return values / total[:, :, None]


def implied(holds: np.ndarray, values: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """``wanted @ fractions`` where `values` (..., column) and a total of 1 settle it, else NaN."""
    rows = values.reshape(-1, len(holds))
    found = np.empty((len(rows), len(wanted)))
    for seen, alike in _patterns(~np.isnan(rows)):
        weights = _weights(*(tuple(map(tuple, x.tolist())) for x in (holds[seen], wanted)))
        found[alike] = rows[alike][:, seen] @ weights[:-1] + weights[-1]
    return found.reshape(*values.shape[:-1], len(wanted))


@lru_cache(256)
def _weights(
    columns: tuple[tuple[float, ...], ...], wanted: tuple[tuple[float, ...]]
) -> np.ndarray:
    """What each column and then the total add to each of `wanted`, or NaN if they leave it open."""
    sums, goal = np.array([*columns, np.ones(len(wanted[0]))]), np.transpose(wanted)
    sums *= _first_independent(sums, np.ones(len(sums)))[:, None]
    weights = np.linalg.lstsq(sums.T, goal)[0].round(14)
    return np.where(
        (np.abs(sums.T @ weights - goal) > 1e-12).any(0) | (not columns), np.nan, weights
    )


def informative(data: Aligned, seen: np.ndarray) -> np.ndarray:
    """Those of the readings `seen` (..., time, column) that have a scatter of their own.

    That leaves out a column that no cell or every cell is in, and one that those before imply.
    """
    fixed = seen & ((data.mean == 0) | (data.mean == 1)) & (data.given.times > 0)[:, None]
    flags = np.concatenate([np.ones_like(seen[..., :1]), fixed, seen], axis=-1)
    sums = np.vstack([np.ones(data.holds.shape[1]), data.holds, data.holds])
    kept = np.empty((seen.size // len(data.holds), len(data.holds)), dtype=bool)
    for pattern, alike in _patterns(flags.reshape(len(kept), -1)):
        kept[alike] = _first_independent(sums, pattern)[-len(data.holds) :]
    return kept.reshape(seen.shape)


def _patterns(flags: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each distinct row, and where it stands."""
    by_column, left = np.ascontiguousarray(flags.T), np.ones(len(flags), dtype=bool)
    while left.any():
        pattern = flags[left.argmax()]
        yield pattern, (alike := (by_column == pattern[:, None]).all(axis=0))
        left &= ~alike


def _first_independent(rows: np.ndarray, offered: np.ndarray) -> np.ndarray:
    rest, kept = rows.copy(), np.zeros(len(rows), dtype=bool)
    for i in np.flatnonzero(offered):
        kept[i] = (length := rest[i] @ rest[i]) > 1e-9
        if kept[i]:
            rest -= np.outer(rest @ rest[i], rest[i] / length)
    return kept

"""Checks of numbers that users pass in."""

import math
from collections.abc import Collection, Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError


def number(value: Any, name: str, *, positive: bool = False) -> float:
    """A finite number that is not negative."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} must be a number, not {value!r}.")
    if not value < 1e300 or value < 0 or (positive and not value):
        bound = "above 0" if positive else "0 or more"
        raise InputError(f"{name} must be finite and {bound}, not {value}.")
    return float(value)


def whole(value: Any, name: str, *, least: int = 0) -> int:
    """A count. Rounding error is forgiven, so 100 * 0.29 is 29 and not 28."""
    amount = number(value, name)
    count = int(value) if isinstance(value, Integral) else round(amount)
    if abs(count - amount) > max(1e-9, 4 * math.ulp(amount)) or count < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value}.")
    return count


def array(values: ArrayLike, name: str) -> np.ndarray:
    """A read-only copy, as floats."""
    try:
        result = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers in a regular array.") from None
    result.flags.writeable = False
    return result


def increasing_times(times: ArrayLike) -> np.ndarray:
    result = array(times, "times")
    if result.ndim != 1 or not result.size:
        raise InputError("times must be a list of one or more numbers, such as [0, 2, 4].")
    if not np.isfinite(result).all() or result.min() < 0:
        raise InputError("times must be finite and not negative: count them from the seeding.")
    (falls,) = np.nonzero(np.diff(result) <= 0)
    if falls.size:
        earlier, later = result[falls[0] : falls[0] + 2]
        raise InputError(f"times must increase, but {later:g} follows {earlier:g}. Sort them.")
    return result


def counts_by_time(counts: Mapping[float, float] | None) -> dict[float, float]:
    if not isinstance(counts, Mapping | None):
        raise InputError("Give counts by time, such as counts={7: 5000}.")
    return {
        number(time, "The time of a count"): number(cells, f"The count at {time}", positive=True)
        for time, cells in (counts or {}).items()
    }


def choice(value: Any, name: str, options: Collection[str]) -> None:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}.")


def known_types(names: Iterable[str], types: Collection[str]) -> None:
    for name in names:
        if name not in types:
            raise InputError(f"Unknown cell type {name!r}. Use one of: {', '.join(types)}.")

"""From an effective size to a count: by what other labs found, or by a lab's own counts."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from .. import _checks
from ..errors import EstimateWarning, InputError
from ..estimate import Estimate, at_times, estimate_of, widened

# How far real counts have strayed beyond the interval of the effective size, as a 95% margin.
ALLOWANCE = 0.5


def with_count_range(estimate: Estimate) -> Estimate:
    """Widen the interval to a range for the count. A `count_upper` that is higher stays."""
    if estimate.lower is None or estimate.upper is None:
        return estimate
    lower, upper = widened(estimate.size, estimate.lower, estimate.upper, ALLOWANCE)
    upper = upper if estimate.count_upper is None else np.maximum(upper, estimate.count_upper)
    return replace(estimate, count_lower=lower, count_upper=upper)


@dataclass(frozen=True)
class StandardCurve:
    """One `factor` from estimate to count, for the `method` that it was made with.

    `sd` is the scatter of log counts about it among so many `cultures`, whose estimates ran from
    `smallest` to `largest`.
    """

    method: str
    cultures: int
    factor: float
    sd: float
    smallest: float
    largest: float

    @property
    def fold(self) -> float:
        """The factor within which 95% of new counts should fall."""
        return np.exp(stdtrit(self.cultures - 1, 0.975) * self.sd * np.sqrt(1 + 1 / self.cultures))

    def apply(self, estimate: Estimate) -> Estimate:
        """An estimate of the count, with the 95% interval in which a new count should fall."""
        method, base = base_of(estimate)
        if method != self.method:
            raise InputError(f"This standard curve is for {self.method}, not for {method}.")
        note = f"The size is a count: {self.factor:.3g} times the estimate, by a standard curve."
        sizes = self.factor * base * np.array([[1], [1 / self.fold], [self.fold]])
        if estimate.lower is not None and estimate.upper is not None:
            bound = np.isnan(base) & np.isinf(estimate.upper)
            sizes[1:, bound] = (
                self.factor / self.fold * np.array([estimate.lower, estimate.upper])[:, bound]
            )
        # The curve replaces what was said of a bound, unless that still stands.
        doubts = [w for w in estimate.warnings if np.isnan(base).any() or "lower bound" not in w]
        if (outside := (base < self.smallest) | (base > self.largest)).any():
            low, high = self.factor * self.smallest, self.factor * self.largest
            doubts.append(
                f"The count {at_times(estimate.times, outside)} is outside the range that the "
                f"standard curve was made on, {low:,.0f} to {high:,.0f} cells."
            )
            warnings.warn(doubts[-1], EstimateWarning, stacklevel=2)
        result = estimate_of(
            estimate.method, estimate.times, sizes, [*estimate.notes, note], doubts
        )
        return replace(result, is_count=True, time_unit=estimate.time_unit)


def standard_curve(estimates: Sequence[Estimate], counts: Sequence[ArrayLike]) -> StandardCurve:
    """Learn how counts relate to estimates in your hands, from cultures that were also counted.

    `counts` has, for each estimate, the mean count of its replicates at each of its times, and
    NaN where none was made. Use like cultures and designs, from several days.

    Examples
    --------
    >>> sizes = [Estimate(method="som", times=np.zeros(1), size=np.array([n])) for n in (50, 200)]
    >>> round(standard_curve(sizes, [[90], [440]]).factor, 2)
    1.99
    """
    if not (np.iterable(estimates) and np.iterable(counts) and len(estimates) == len(counts)):
        raise InputError("Give a list of estimates, and a list with the counts of each.")
    logs, methods, sizes = [], set(), []
    for number, (estimate, given) in enumerate(zip(estimates, counts, strict=True), 1):
        (method, base), cells = base_of(estimate), _checks.array(given, "counts")
        if cells.shape != base.shape or (cells <= 0).any() or np.isinf(cells).any():
            raise InputError(f"Estimate {number} needs {len(base)} counts, each above 0 or NaN.")
        methods.add(method)
        if (both := ~np.isnan(cells * base)).any():
            logs.append(np.log(cells / base)[both])
            sizes += [np.nanmin(base), np.nanmax(base)]
        else:
            message = f"Estimate {number} has no size at a counted time, and is left out."
            warnings.warn(message, EstimateWarning, stacklevel=2)
    if len(methods) > 1:
        raise InputError(f"The estimates mix {' and '.join(sorted(methods))}. Make all in one way.")
    if len(logs) < 2:
        raise InputError("A standard curve needs two cultures or more, with a size and a count.")
    means, within = [each.mean() for each in logs], np.mean([each.var() for each in logs])
    numbers = (
        np.exp(np.mean(means)),
        np.sqrt(np.var(means, ddof=1) + within),
        min(sizes),
        max(sizes),
    )
    return StandardCurve(methods.pop(), len(logs), *map(float, numbers))


def base_of(estimate: Estimate) -> tuple[str, np.ndarray]:
    if not isinstance(estimate, Estimate) or estimate.is_count:
        raise InputError("A standard curve takes estimates as a method returns them.")
    if estimate.size_without_wander is None:
        return estimate.method, estimate.size
    return f"{estimate.method} with fitted noise", estimate.size_without_wander

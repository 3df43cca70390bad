"""From an effective size to a count: by what other labs found, or by a lab's own counts."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from .. import _checks
from ..errors import EstimateWarning, InputError
from ..estimate import Estimate, at_times, widened

ALLOWANCE = 0.5


def with_count_range(estimate: Estimate) -> Estimate:
    if estimate.lower is None or estimate.upper is None:
        return estimate
    lower, upper = widened(estimate.size, estimate.lower, estimate.upper, ALLOWANCE)
    return replace(estimate, count_lower=lower, count_upper=upper)


@dataclass(frozen=True, kw_only=True)
class StandardCurve:
    """One `factor` from estimate to count, for the `method` that it was made with.

    `sd` is the scatter of log counts about it among so many `cultures`, whose estimates ran from
    `smallest` to `largest`.
    """

    method: str
    factor: float
    sd: float
    cultures: int
    smallest: float
    largest: float

    def apply(self, estimate: Estimate) -> Estimate:
        """An estimate of the count, with the 95% interval in which a new count should fall."""
        method, base = _base(estimate)
        if method != self.method:
            raise InputError(
                f"This standard curve is for {self.method}, not {method}. Estimate in the same way."
            )
        fold = np.exp(stdtrit(self.cultures - 1, 0.975) * self.sd * np.sqrt(1 + 1 / self.cultures))
        size, doubts = self.factor * base, []
        lower, upper = size / fold, size * fold
        if estimate.lower is not None and estimate.upper is not None:
            bound = np.isnan(base) & np.isinf(estimate.upper)
            lower[bound], upper[bound] = (self.factor * estimate.lower / fold)[bound], np.inf
        if (outside := (base < self.smallest) | (base > self.largest)).any():
            doubts.append(
                f"The count {at_times(estimate.times, outside)} is outside the range that the standard "
                f"curve was made on, {self.factor * self.smallest:,.0f} to {self.factor * self.largest:,.0f} cells."
            )
            warnings.warn(doubts[0], EstimateWarning, stacklevel=2)
        note = f"The size is a count, by a standard curve from {self.cultures} cultures: {self.factor:.3g} times the estimate, within {fold:.2f}-fold."
        kept = [w for w in estimate.warnings if np.isnan(base).any() or "no size" not in w]
        return Estimate(
            method=estimate.method,
            times=estimate.times,
            size=size,
            lower=lower,
            upper=upper,
            is_count=True,
            notes=(*estimate.notes, note),
            warnings=(*kept, *doubts),
            time_unit=estimate.time_unit,
        )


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
    if (
        isinstance(estimates, Estimate)
        or not np.iterable(counts)
        or len(estimates := list(estimates)) != len(counts := list(counts))
    ):
        raise InputError("Give a list of estimates, and a list with the counts of each.")
    logs, methods, sizes = [], set(), []
    for number, (estimate, given) in enumerate(zip(estimates, counts, strict=True), 1):
        (method, base), cells = _base(estimate), _checks.array(given, "counts")
        if cells.shape != base.shape or (cells <= 0).any() or np.isinf(cells).any():
            raise InputError(
                f"Estimate {number} needs {len(base)} counts, one for each of its times: above 0, or NaN where none was made."
            )
        methods.add(method)
        if (both := ~np.isnan(cells * base)).any():
            logs.append(np.log(cells / base)[both])
            sizes.append(base[~np.isnan(base)])  # one factor serves a culture at all its times
        else:
            warnings.warn(
                f"Estimate {number} has no size at a counted time, and is left out.",
                EstimateWarning,
                stacklevel=2,
            )
    if len(methods) > 1:
        raise InputError(f"The estimates mix {' and '.join(sorted(methods))}. Make all in one way.")
    if len(logs) < 2:
        raise InputError(
            "A standard curve needs at least two cultures with a size and a count. Five or more are better."
        )
    means, within = [each.mean() for each in logs], np.mean([each.var() for each in logs])
    sd, every = np.sqrt(np.var(means, ddof=1) + within), np.concatenate(sizes)
    return StandardCurve(
        method=methods.pop(),
        factor=float(np.exp(np.mean(means))),
        sd=float(sd),
        cultures=len(logs),
        smallest=float(every.min()),
        largest=float(every.max()),
    )


def _base(estimate: Estimate) -> tuple[str, np.ndarray]:
    if not isinstance(estimate, Estimate) or estimate.is_count:
        raise InputError(
            "A standard curve takes estimates as a method such as trajectory returns them."
        )
    if estimate.size_without_wander is None:
        return estimate.method, estimate.size
    return f"{estimate.method} with fitted noise", estimate.size_without_wander

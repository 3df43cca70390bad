"""The result of every estimator."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate:
    """The estimated mean size of a replicate, at each time.

    From fluctuations it is an *effective* size: the number of independent cells that would
    fluctuate as the cultures do. Only where the model holds is that the number of cells.

    Attributes
    ----------
    method
        ``"fom"``, ``"som"``, ``"calibrated"`` or ``"trajectory"``.
    times
        The times of the data.
    size
        Where it is NaN, `warnings` says why.
    lower
        The 95% interval's lower end, or None if the method has no interval.
    upper
        Its upper end. Where noise swamps the signal it is infinite, and `size` is NaN.
    notes
        How the data were treated.
    warnings
        Reasons for doubt. Each was also issued as an `EstimateWarning`.
    terms
        For `som`, each type's part of the size.
    noise_sd
        For `trajectory`, the given or fitted SD of the noise at each time.
    time_unit
        The unit of `times`, if known.
    count_lower
        With fitted noise, the lower end of the range in which a count of real cells should fall.
    count_upper
        Its upper end, which is infinite where `upper` is.
    size_without_wander
        With fitted noise, the size if no wander or offset is allowed. On real cells it is too
        small but steadier, so `standard_curve` builds on it.
    count_ratios
        For `fom`, each count over the size at its time.
    is_count
        True if a standard curve has turned an effective size into a count.
    """

    method: str
    times: np.ndarray = field(repr=False)
    size: np.ndarray = field(repr=False)
    lower: np.ndarray | None = field(default=None, repr=False)
    upper: np.ndarray | None = field(default=None, repr=False)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    terms: Mapping[str, np.ndarray] = field(default_factory=dict, repr=False)
    noise_sd: np.ndarray | None = field(default=None, repr=False)
    time_unit: str | None = None
    count_lower: np.ndarray | None = field(default=None, repr=False)
    count_upper: np.ndarray | None = field(default=None, repr=False)
    size_without_wander: np.ndarray | None = field(default=None, repr=False)
    count_ratios: Mapping[float, float] = field(default_factory=dict, repr=False)
    is_count: bool = field(default=False, repr=False)

    def to_frame(self) -> "pd.DataFrame":
        """A table with the columns time and size, then any interval and range of counts."""
        import pandas as pd

        return pd.DataFrame(self.columns())

    def remarking(self, notes: Iterable[str], doubts: Iterable[str], **changes: Any) -> "Estimate":
        """A copy with more notes and warnings, and any other `changes`."""
        more: dict[str, Any] = dict(notes=(*self.notes, *notes), warnings=(*self.warnings, *doubts))
        return replace(self, **more | changes)

    def columns(self) -> dict[str, np.ndarray]:
        """The columns of `to_frame`, as arrays by name."""
        names = ("size", "lower", "upper", "count_lower", "count_upper")
        given = {name: column for name in names if (column := getattr(self, name)) is not None}
        return {"time": self.times} | given

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the size and its interval on a logarithmic axis."""
        from .plots import sizes  # Matplotlib is slow to load

        return sizes(self, ax=ax)


def estimate_of(
    method: str,
    times: np.ndarray,
    sizes: Iterable[np.ndarray],
    notes: Iterable[str],
    doubts: Iterable[str],
    **more: Any,
) -> Estimate:
    """An estimate from `sizes`: the size alone, or with the two ends of its interval."""
    named: dict[str, Any] = dict(zip(("size", "lower", "upper"), sizes, strict=False)) | more
    return Estimate(method=method, times=times, notes=tuple(notes), warnings=tuple(doubts), **named)


def widened(
    size: np.ndarray, lower: np.ndarray, upper: np.ndarray, margin: np.ndarray | float
) -> np.ndarray:
    """Add an independent error, given as a `margin` on the log scale, to an interval or a bound."""
    with np.errstate(divide="ignore", over="ignore"):
        low, high = np.hypot(np.log([size / lower, upper / size]), margin)
        return np.where(
            np.isnan(size), [lower * np.exp(-margin), upper], size * np.exp([-low, high])
        )


def at_times(times: np.ndarray, chosen: np.ndarray) -> str:
    """Some of the times, in words."""
    listed = ", ".join(f"{time:g}" for time in times[chosen][:4])
    more = chosen.sum() - 4
    return f"at time {listed}" + (f" and {more} more" if more > 0 else "")


def explain_faults(subject: str, times: np.ndarray, faults: dict[str, np.ndarray]) -> list[str]:
    """Say why some times have no size, from the times at which each fault holds. Refuse if all."""
    reasons = [
        f"{subject} gives no size {at_times(times, where)}: {why}."
        for why, where in faults.items()
        if where.any()
    ]
    if np.any(list(faults.values()), axis=0).all():
        raise InputError(" ".join([*reasons, "Try the trajectory method."]))
    return reasons

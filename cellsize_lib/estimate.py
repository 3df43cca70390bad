"""The result of every estimator."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from .errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate:
    """The estimated mean number of cells in a replicate, at each time.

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

    def to_frame(self) -> "pd.DataFrame":
        """A table with the columns time and size, and lower and upper if there is an interval."""
        import pandas as pd

        return pd.DataFrame(self._columns())

    def _columns(self) -> dict[str, np.ndarray]:
        columns = dict(time=self.times, size=self.size, lower=self.lower, upper=self.upper)
        return {name: column for name, column in columns.items() if column is not None}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the size and its interval on a logarithmic axis."""
        from .plots import sizes

        return sizes(self, ax=ax)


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

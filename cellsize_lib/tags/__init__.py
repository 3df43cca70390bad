"""Reads of neutral tags, and the numbers of founders that they give."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Founders:
    """The estimated number of cells that founded each sample.

    Attributes
    ----------
    samples
        The samples' names.
    size
        Where it is NaN, `warnings` says why.
    lower
        The 95% interval's lower end.
    upper
        Its upper end. Where the floor swamps the signal it is infinite, and `size` is NaN.
    technical
        The scatter of one reference repeat beyond its reads, as 1/cells. NaN without repeats.
    notes
        How the data were treated.
    warnings
        Reasons for doubt. Each was also issued as an `EstimateWarning`.
    """

    samples: tuple[str, ...] = field(repr=False)
    size: np.ndarray
    lower: np.ndarray = field(repr=False)
    upper: np.ndarray = field(repr=False)
    technical: float = field(repr=False)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> "pd.DataFrame":
        """A table with the columns sample, size, lower and upper."""
        import pandas as pd

        return pd.DataFrame(
            dict(sample=self.samples, size=self.size, lower=self.lower, upper=self.upper)
        )


def some_of(names: Sequence[str], *remarks: tuple[str, ArrayLike]) -> tuple[str, ...]:
    """Each remark that holds for some samples, with their names in place of its ``{}``."""
    said = []
    for text, where in remarks:
        if chosen := [names[i] for i in np.flatnonzero(where).tolist()]:
            more = f" and {len(chosen) - 12} more" if len(chosen) > 12 else ""
            said.append(text.format(", ".join(chosen[:12]) + more))
    return tuple(said)


def checked_reads(
    reference: ArrayLike, samples: ArrayLike, names: Sequence[str] | None
) -> tuple[np.ndarray, np.ndarray, tuple[str, ...]]:
    """The reads (repeat, tag) and (sample, tag), not copied, and the samples' names."""
    repeats, reads = _reads(reference, "reference"), _reads(samples, "samples")
    if repeats.shape[1] != reads.shape[1]:
        raise InputError(
            f"reference has {repeats.shape[1]:,} tags and samples has {reads.shape[1]:,}. Give "
            "both with a row for each sample and a column for each tag: transpose them with .T."
        )
    axes = [getattr(table, "axes", None) for table in (reference, samples)]  # of pandas
    if axes[0] and axes[1] and not axes[0][-1].equals(axes[1][-1]):
        raise InputError("reference and samples must name the same tags, in the same order.")
    if (np.count_nonzero(repeats, axis=1) < 2).any():
        raise InputError("Each reference needs reads of two or more tags. Leave out empty ones.")
    if len({row.tobytes() for row in repeats}) < len(repeats):
        raise InputError("Two references have the very same reads. Give each only once.")
    if names is None:
        names = list(
            map(str, axes[1][0] if axes[1] and len(axes[1]) == 2 else range(1, len(reads) + 1))
        )
    if isinstance(names, str) or len(names) != len(reads):
        raise InputError(f"names must be a list with one name for each of {len(reads)} samples.")
    return repeats, reads, tuple(map(str, names))


def _reads(table: ArrayLike, name: str) -> np.ndarray:
    try:
        reads = np.atleast_2d(np.asarray(table))
        reads = reads if reads.dtype.kind in "iuf" else reads.astype(float)
    except (TypeError, ValueError):
        reads = np.empty(0)
    if reads.ndim != 2 or not reads.size:
        raise InputError(f"{name} must be numbers only: a row for each sample, a column a tag.")
    for number, row in enumerate(reads, 1):  # row by row, to spare memory
        whole = reads.dtype.kind != "f" or (row == np.floor(row)).all()
        if not (whole and row.min() >= 0 and row.max() < 1e15):
            raise InputError(
                f"Row {number} of {name} must be counts of reads: whole, and 0 for a tag that "
                "was not seen. Shares or normalised counts hide the depth, so give the raw ones."
            )
    return reads

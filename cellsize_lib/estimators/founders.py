"""The number of founders, from how far neutral tags scatter, or from how many are present."""

import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv, ndtr, ndtri

from .. import _checks
from ..errors import EstimateWarning, InputError
from ..tags import Founders, checked_reads, some_of
from ..tags.reference import Reference, Scatter, shared_scatter, technical_scatter

Limits = tuple[float, float, float]  # size, lower, upper
FLOOR_FACTOR = 3.0
_Z = ndtri(0.975)
_FAINT = 0.1  # a tag with less than this part of one founder's reads is taken for a stray
_CLEAR = 8  # scatter over floor, from which chance leaves under 1 founder in 2,000 that faint


def founders(
    reference: ArrayLike,
    samples: ArrayLike,
    *,
    names: Sequence[str] | None = None,
    floor_factor: float = FLOOR_FACTOR,
) -> Founders:
    """The number of cells that founded each sample, from the reads of neutral tags.

    Few founders are counted by the tags present. Many are found from the scatter of the tags'
    shares, less a floor from reads and handling; they then count as fewer if they grew unequally.

    Parameters
    ----------
    reference
        Reads (repeat, tag) of the population that the founders were drawn from.
    samples
        Reads (sample, tag).
    names
        The samples' names. By default a data frame's index, or 1, 2, …
    floor_factor
        The upper limit allows for a floor of up to this many times what the references show.
        Give 1 if they were grown and handled exactly as the samples were.

    Examples
    --------
    >>> tags = np.arange(200)
    >>> founders([1000 + tags, 1200 - tags], [900 * (tags < 40)]).size.round()
    array([45.])
    """
    repeats, reads, names = checked_reads(reference, samples, names)
    if _checks.number(floor_factor, "floor_factor") < 1:
        raise InputError("floor_factor must be 1 or more. Give floor_factor=1 for no allowance.")
    pooled, single = Reference(repeats.sum(axis=0, dtype=float)), len(repeats) == 1
    found = [pooled.scatter(sample) for sample in reads]
    technical, error = (0.0, 0.0) if single else technical_scatter(repeats)
    in_pool = ((repeats.sum(axis=1, dtype=float) / pooled.depth) ** 2).sum()
    unmeasured = 2 * shared_scatter(pooled, reads, found) if single else 0.0
    limits, counted, odd = [], [], []
    for sample, scatter in zip(reads, found, strict=True):
        floor = scatter.reads + technical * (1 + in_pool)
        doubt = floor_factor * (floor + unmeasured) - floor
        limit = by_scatter(scatter, floor, error * (1 + in_pool), doubt, technical)
        present = sample > _FAINT * scatter.total * (depth := sample.sum(dtype=float))
        few = by_presence_suits(scatter, floor + unmeasured, present.sum())
        count = _by_presence(pooled, present.sum(), technical * in_pool) if few else limit
        counted.append(few and np.isfinite(count[2]))
        limits.append(count if counted[-1] else limit)
        uneven = sample[present].sum() < 0.9 * depth if counted[-1] else scatter.outlier
        odd.append(uneven or pooled.foreign(sample) > 0.5)
    size, lower, upper = np.transpose(limits)
    doubts = some_of(
        names,
        ("No size for {}: there are no reads.", np.isnan(lower)),
        ("Only a lower bound for {}: the scatter is too near its floor.", np.isinf(upper)),
        ("Some tags of {} are far too common, so the size may be too small. Look for a selected "
         "clone, a contaminant or the wrong reference.", odd),
    )  # fmt: skip
    if single:
        doubts += ("One reference shows no technical scatter, so large sizes may be too small.",)
    for message in doubts:
        warnings.warn(message, EstimateWarning, stacklevel=2)
    notes = some_of(
        names,
        ("The size of {} is from the tags present.", counted),
        ("The size of {} is from the scatter, in which founders that grew unequally count as "
         f"fewer. The upper limit allows for {floor_factor:g} times the references' floor.",
         np.isfinite(size) & ~np.array(counted)),
    )  # fmt: skip
    technical = np.nan if single else technical
    return Founders(names, size, lower, upper, technical, notes, doubts)


def by_scatter(scatter: Scatter, floor: float, error: float, doubt: float, own: float) -> Limits:
    """The `floor` has an SD `error`, may be larger by `doubt`, and holds the sample's `own`."""
    # A wide doubt leaves room to miss on one side only, so z falls from 1.96 towards 1.64.
    z, room = _Z, doubt / np.hypot(scatter.total * scatter.error, error)
    for _ in range(10):
        z = (z - ndtri(0.05 - ndtr(-z - room))) / 2
    shape = 4 / scatter.skew**2  # of the gamma law with that skew; chi-square, for common tags
    ratios = 1 + scatter.error * (gammaincinv(shape, ndtr([-z, z])) - shape) / shape**0.5
    above, below = np.hypot(scatter.total / ratios.clip(1e-9) - scatter.total, z * error)
    signal = scatter.total - floor
    if signal - doubt - below <= 0:  # a bound must hold even if this sample was handled perfectly
        return np.nan, max(1 / (max(signal + own, 0) + above), 1), np.inf
    return tuple(np.maximum(1 / (signal + np.array([0, above, -doubt - below])), 1))


def by_presence_suits(scatter: Scatter, floor: float, present: float) -> bool:
    """Presence does not mind unequal growth, but tells little past two founders a tag."""
    return scatter.total > _CLEAR * floor and 2 * present > 1 / scatter.total


def _by_presence(reference: Reference, tags: int, technical: float) -> Limits:
    """The numbers of cells among which so many different `tags` are typical, and just plausible."""
    cells = max(tags, 1) * np.geomspace(1, 30, 50)
    mean, sd = reference.tags_drawn(cells, technical)
    skew = (_Z**2 - 1) / 6  # repeats of a tag are rare events, so their upper tail is longer
    curves = np.maximum.accumulate([mean, mean + _Z * sd - skew, mean - _Z * sd - skew], axis=1)
    size, lower, upper = (np.interp(tags, curve, cells, right=np.inf) for curve in curves)
    return size, min(np.round(lower), size), upper

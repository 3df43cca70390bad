"""What sampling from a reference does to neutral tags: how they scatter, and how many are seen.

Drawing N cells gives a tag of share p the variance p (1 − p) / N. A *scatter* is such a 1/N.
Scatters add up: those of the founders, of the reads, and of handling.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammainc


class Scatter(NamedTuple):
    excess: float  # beyond that of the reads
    reads: float
    error: float  # the relative SD of the two together
    skew: float  # of that error
    outlier: bool = False  # a tag has more reads than founders that grew alike could give it

    @property
    def total(self) -> float:
        return max(self.excess, 0) + self.reads


class Reference:
    """Tags with equal reads count alike, so a million of them shrink to some thousand groups."""

    def __init__(self, reads: np.ndarray) -> None:
        self.reads, self.group, self.tags = np.unique(
            reads, return_inverse=True, return_counts=True
        )
        self.depth = float(reads.sum())

    def scatter(self, sample: np.ndarray, other: np.ndarray | None = None) -> Scatter:
        """A weighted sum of (x − p)², over its value for one founder.

        With an `other` sample y, the sum is of (x − p)(y − p): the scatter that the two share.
        """
        first = sample.astype(float)
        n, m, p = first.sum(), self.depth, self.reads / self.depth
        if n < 2:
            return Scatter(np.nan, np.nan, np.nan, np.nan)
        # A share times a share is estimated from pairs of different reads.
        second = (first - 1) / (n - 1) if other is None else other / other.sum(dtype=float)
        x, xx = np.bincount(self.group, first) / n, np.bincount(self.group, first * second) / n
        if other is not None:
            x = (x + np.bincount(self.group, second)) / 2
        pp = self.tags * p * (self.reads - 1) / (m - 1)
        total, reads = 1.0, 1 / n + 1 / m
        for _ in range(4):
            # Inverse-variance weights. A read that stands for p in a term is left out of that
            # term's weight, which keeps the sum unbiased however rare the tag is.
            w0, w1, w2 = (1 / ((p - k / m).clip(0) + total / 2) for k in range(3))
            unit = x @ (w0 - 2 * p * w1) + pp @ w2
            excess = (xx @ w0 - 2 * x @ (p * w1) + pp @ w2) / unit
            total = max(excess, 0) + reads
        # The error comes from pairs of cells that share a tag, and pairs of reads of one cell.
        variance = 2 * pp @ (w2**2 * (1 - 2 * p)) + 2 * (pp @ w2) ** 2
        variance = max(variance + 2 * max(excess, 0) * (x @ w0**2) / (n * total) ** 2, 1e-12)
        skew = pp @ (w2**3 * (8 * (p - 2 / m).clip(0) + 4 * total)) / variance**1.5
        most = np.zeros(len(p))
        np.maximum.at(most, self.group, first)
        chance = gammainc(most / (n * total) + 1e-9, (p + 1 / m) / total).min() * len(first)
        return Scatter(excess, reads, variance**0.5 / unit, np.clip(skew, 1e-3, 2), chance < 1e-4)

    def tags_drawn(self, cells: np.ndarray, technical: float) -> tuple[np.ndarray, np.ndarray]:
        """The mean and SD of the number of different tags among so many `cells`.

        It is what as many of the reference's reads would hold, less its own `technical` scatter.
        """

        def mean(n: np.ndarray) -> np.ndarray:
            depth = self.depth * (1 - (n - 1) / 2 * (1 / self.depth + technical)).clip(0.5)
            missed = (1 - self.reads / depth[:, None]).clip(0) ** n[:, None]
            return (1 - missed) @ self.tags

        # The variance for a Poisson number of cells, less the part that is due to that number.
        drawn, slope = mean(cells), mean(cells + 0.5) - mean(cells - 0.5)
        return drawn, np.sqrt((mean(2 * cells) - drawn - cells * slope**2).clip(0))

    def foreign(self, sample: np.ndarray) -> float:
        """The share of reads in tags that the reference lacks, less what its depth explains."""
        lacking = sample[self.group == 0].sum(dtype=float) if self.reads[0] == 0 else 0.0
        return (
            lacking / max(sample.sum(dtype=float), 1) - self.tags @ (self.reads == 1) / self.depth
        )


def technical_scatter(repeats: np.ndarray) -> tuple[float, float]:
    """One repeat's scatter beyond its reads, and its SD, from each repeat against the others."""
    pool, depths = repeats.sum(axis=0, dtype=float), repeats.sum(axis=1, dtype=float)
    found = [Reference(pool - repeat).scatter(repeat) for repeat in repeats]
    # Each comparison holds the repeat's own scatter, and part of the others'.
    parts = 1 + (depths @ depths - depths**2) / (depths.sum() - depths) ** 2
    values, errors = np.transpose([(s.excess, s.error * s.total) for s in found]) / parts
    weights = errors**-2 / (errors**-2).sum()  # a shallow repeat tells little
    return max(weights @ values, 0), (weights @ errors) / (len(repeats) - 1) ** 0.5


def shared_scatter(reference: Reference, reads: np.ndarray, found: list[Scatter]) -> float:
    """What the two calmest samples clearly share. It may be a lone reference's own scatter."""
    calmest = np.argsort([scatter.total for scatter in found])[:2]
    first, second = found[calmest[0]], found[calmest[-1]]
    if len(calmest) < 2 or np.isnan(second.total):
        return 0.0
    shared = reference.scatter(*reads[calmest]).excess
    return shared if shared > 3 * second.error * (first.total * second.total) ** 0.5 else 0.0

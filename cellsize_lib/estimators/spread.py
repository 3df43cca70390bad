"""The spread between replicates at each time, beside what the model predicts for it."""

import numpy as np

from ..estimate import explain_faults
from .alignment import informative
from .kalman import accumulate
from .profile import LEAST, Surprises
from .state_space import Design, StateSpace
from .variance import Instrument, of_instrument, scatter, total


class Spread:
    """A `Score` that takes the times as independent. Its values are as in `Likelihood`.

    At each step the columns are mixed into channels, in which signal and noise are independent.
    """

    def __init__(self, design: Design, known: Instrument, seeded_alike: bool) -> None:
        data, self.seeded_alike = design.data, seeded_alike
        self.floor = np.full(np.isnan(design.known).sum(), LEAST)
        usable = (data.n > 1) & ~np.isnan(data.sd) & ~np.isnan(data.mean)
        seen = informative(data, usable)
        if len(data.values) == 1:  # a summary holds no covariances, so one column must do
            seen &= seen.cumsum(axis=1) == 1
        if known.counted is not None:
            wells = (~np.isnan(known.counted)).sum(axis=0)
            with np.errstate(invalid="ignore"):
                known = known._replace(counted=(wells / np.nansum(1 / known.counted, axis=0))[None])
        self.space = space = StateSpace(design, design.mean_path.paths, seen[None])
        self.instrument, read = of_instrument(space, known), len(space.columns)
        sample, n = (
            design.on_steps(x[None], 0.0)[..., 0] for x in self._sample(seen[:, space.columns])
        )

        # Rescale so that the signal is 1 in every direction, then rotate to untangle the noise.
        mask = space.seen[:, space.columns] * (n > 1)[:, None, None]
        signal = scatter(space, 1 / space.growth, seeded_alike)
        strengths, axes = np.linalg.eigh(signal[:, :read, :read] * mask * mask.mT)
        kept = strengths > 1e-9 * np.trace(signal, axis1=1, axis2=2)[:, None] + 1e-14 / space.growth
        axes = axes * (kept / np.sqrt(np.where(kept, strengths, 1)))[:, None]
        noise = axes.mT @ self._noise(0 * space.growth) @ axes - ~kept[:, None] * np.eye(read)
        levels, turn = np.linalg.eigh(noise)
        self.channels, self.terms = axes @ turn, (levels > -0.5) * (n[:, None] - 1.0).clip(0)
        self.observed = self._in_channels(sample).clip(0)

        few, blind = ~usable.any(axis=1), ~self.terms.any(axis=1)
        still = ~blind & ~((self.observed + levels.clip(0)) * self.terms).any(axis=1)
        self.terms[still] = 0
        blind, still = blind[design.samples] & ~few, still[design.samples]
        faults = {
            "a variance needs at least two replicates": few,
            "no type is present whose variance would fall with size": blind,
            'the variance between replicates is zero (if seeded alike, use seeding="exact")': still,
        }
        self.left_out = explain_faults("The variance", design.times, faults)

    def __call__(self, values: np.ndarray) -> Surprises:
        terms, noise = self.terms[..., None], self._noise(self.space.inverse_size(values))
        expected = self._in_channels(self._signal(values)) + self._in_channels(noise)
        expected = np.where(terms > 0, expected[..., None].clip(1e-300), 1)
        return Surprises(
            np.sqrt(terms * self.observed[..., None]),
            expected,
            terms,
            (terms * np.log(expected)).sum(),
        )

    def by_time(self) -> tuple[np.ndarray, ...]:
        """The observed variance, its signal (per 1/size) and noise, and its degrees of freedom."""
        noise, small = self._noise(0 * self.space.growth), 1e-9 / self.space.growth
        signal = np.where(
            self.terms > 0, 1 + self._in_channels(self._noise(small) - noise) / 1e-9, 1
        )
        parts = self.observed, signal.clip(1e-9), self._in_channels(noise).clip(0), self.terms
        return tuple(part[self.space.design.samples] for part in parts)

    def redundancy(self, values: np.ndarray) -> float:
        """By how much the score overstates the evidence when the same cultures are followed."""
        signal, expected = self._signal(values), self(values).variances[..., 0]
        share = self._in_channels(signal) / expected
        weights = (
            self.channels * (np.sqrt(self.terms) * share / expected)[:, None] @ self.channels.mT
        )
        read = weights.shape[1]
        added = signal[:, :, :read] @ weights @ signal[:, :read]
        earlier = (accumulate(self.space.carry[..., 0], added) - added)[:, :read, :read]
        return 1 + 2 * max((weights * earlier).sum(), 0) / max(
            (self.terms * share**2).sum(), 1e-300
        )

    def _signal(self, values: np.ndarray) -> np.ndarray:
        return scatter(self.space, self.space.inverse_size(values), self.seeded_alike)

    def _noise(self, inverse: np.ndarray) -> np.ndarray:
        kick = total(self.instrument, inverse) + np.zeros_like(self.space.carry[..., 0])
        return kick[:, : len(self.space.columns), : len(self.space.columns)]

    def _in_channels(self, covariance: np.ndarray) -> np.ndarray:
        read = self.channels.shape[1]
        return (self.channels * (covariance[:, :read, :read] @ self.channels)).sum(axis=1)

    def _sample(self, seen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The covariance (time, column, column) among the replicates with every column, and n."""
        data, columns = self.space.design.data, self.space.columns
        if len(data.values) == 1 or len(columns) < 2:
            sd, n = (np.where(seen, x[:, columns], 0) for x in (data.sd, data.n))
            return sd[:, None] ** 2 * np.eye(len(columns)), n.sum(axis=1)
        offsets = np.where(seen, (data.values - data.mean)[:, :, columns], 0)
        whole = ~np.isnan(offsets).any(axis=2, keepdims=True)
        offsets, n = np.where(whole, offsets, 0), whole.sum(axis=0)
        offsets = (offsets - whole * offsets.sum(axis=0) / n.clip(1)).transpose(1, 2, 0)
        return offsets @ offsets.mT / (n - 1).clip(1)[..., None], n[:, 0]

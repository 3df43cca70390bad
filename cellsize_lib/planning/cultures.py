"""What the estimators would make of an experiment, from the Fisher information."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from ..errors import InputError
from ..estimators import variance
from ..estimators.alignment import align, informative
from ..estimators.counts import count_margin
from ..estimators.likelihood import Likelihood
from ..estimators.profile import Score, Z, slopes_of
from ..estimators.sizes import growth_error, luck_of
from ..estimators.spread import Spread
from ..estimators.state_space import Design, StateSpace
from ..model import Model
from ..moments import exact_moments
from ..observations import Fractions
from ..passages import UNKNOWN, Passages, checked_passages
from ..seeding import Seeding, Start, start_moments


@dataclass
class Plan:
    """An experiment but for its number of replicates. The fields are as in `precision`."""

    model: Model
    start: Start
    times: ArrayLike
    noise_sd: float = 0.0
    cells_counted: int | None = None
    distinct_cells: bool = False
    harvested: bool = False
    types: list[str] | None = None
    passages: Passages | None = None
    fit_shares: bool = False
    fit_noise: bool = False
    counted_at: Sequence[float] = ()
    count_cv: float = 0.0

    def __post_init__(self) -> None:
        self.design = design = self._design()
        self.last = design.samples[design.times.searchsorted(np.asarray(self.times).max())]
        cells = start_moments(self.start, self.model.types)[0].sum()
        first = exact_moments(self.model, self.start, design.times[:1], passages=self.passages)
        # The size at each step, were the shares known; a reseeded number replaces it.
        told = Design(self.model, self._aligned(self.passages), design.start)
        level = cells / told.mean_path.growth[0, 0] if told.leg[told.samples[0]] else first.size[0]
        self.size = 1 / told.mean_path.inverse_size(1 / level)[:, 0]
        self.space, self.legs = design.mean_path, np.flatnonzero(np.isnan(design.known))
        inverse = self.space.growth[:, 0] / self.size
        self.score, levels = self._score()
        self.values = np.r_[inverse[design.firsts][self.legs], levels]
        self.information, self.weights = _information(self.score, self.values, len(self.legs) - 1)

    @property
    def last_size(self) -> float:
        return float(self.size[self.last])

    def factor(self, replicates: int) -> float:
        replicates, design = _checks.whole(replicates, "replicates", least=1), self.design
        if len(self.counted_at):
            at = design.samples[design.times.searchsorted(self.counted_at)]
            last = self.last
            if np.isnan(design.known[design.leg[last]]) and design.leg[last] not in design.leg[at]:
                return np.inf
            cv, sd = _checks.number(self.count_cv, "count_cv"), self._sd()
            return float(np.exp(count_margin(design, self.size, at, Z * cv, sd, replicates)[last]))
        error, weights = 0.0, np.zeros(len(self.size))
        if design.leg[-1] in self.legs:
            weights = self.weights * (design.leg == design.leg[-1])
            enough = (
                self.information * self.values[len(self.legs) - 1] ** 2 * self._terms(replicates)
            )
            if enough < 1e-4:
                return np.inf
            error, weights = 1 / enough, weights / weights.sum()
        error += growth_error(design.leg, luck_of(self.space, self.size) / replicates, weights)[-1]
        return float(np.exp(Z * np.sqrt(error)))

    def bound_from(self, replicates: int) -> float:
        """The last size from which the data give only a lower bound, as often as not."""
        if len(self.counted_at) or self.design.leg[-1] not in self.legs:
            return np.inf
        if not (self.noise_sd or self.cells_counted):
            return np.inf if np.isfinite(self.factor(replicates)) else 0.0
        # That is where the signal equals 1.96 times its standard error without any signal.
        last, faint = len(self.legs) - 1, self.values.copy()
        faint[: len(self.legs)] *= 1e-12
        information = _information(self.score, faint, last)[0] * self._terms(replicates)
        return float(self.size[-1] * self.values[last] * np.sqrt(information) / Z)

    def _terms(self, replicates: int) -> int:
        """Centring costs one replicate, unless there is only one to follow."""
        return replicates - 1 if self.harvested or replicates > 1 else 1

    def _design(self) -> Design:
        cells = start_moments(self.start, self.model.types)[0]
        if not cells.sum():
            raise InputError("The start has no cells. Give the number that you plan to seed.")
        passages = checked_passages(self.passages)
        told = dict.fromkeys(passages, UNKNOWN) if self.fit_shares else passages
        return Design(self.model, self._aligned(told), cells / cells.sum())

    def _aligned(self, passages: Passages | None) -> Any:
        """Two stand-in replicates on the mean path, which carry one degree of freedom."""
        counted = [_checks.number(time, "The time of a count") for time in self.counted_at]
        times = np.union1d(_checks.increasing_times(self.times), counted)
        mean = exact_moments(self.model, self.start, times, passages=self.passages).fractions
        names = self.model.types if self.types is None else self.types
        names = [names] if isinstance(names, str) else names
        values = (mean @ self.model.membership(names).T).clip(0, 1)
        return align(
            self.model, Fractions(times, [values] * 2, names, passages=passages, overlapping=True)
        )

    def _instrument(self) -> variance.Instrument:
        options = self.noise_sd, self.cells_counted, self.distinct_cells
        return variance.Instrument.checked(self.design.data, *options)

    def _sd(self) -> np.ndarray:
        mean = self.design.data.mean
        counting = (mean * (1 - mean)).max(axis=1) / (self.cells_counted or np.inf)
        return np.sqrt(self.noise_sd**2 + counting)

    def _score(self) -> tuple[Score, list[float]]:
        """What the estimator would use, and the true levels of the noise that it would fit."""
        design, known = self.design, self._instrument()
        if self.harvested:
            if self.fit_noise:
                raise InputError("Noise cannot be fitted in harvested wells. Follow the cultures.")
            silent = design.data._replace(sd=design.data.sd + 1)  # any spread will do
            alike = not isinstance(self.start, Seeding)
            return Spread(Design(self.model, silent, design.start), known, alike), []
        values = design.data.values[:1]
        space = StateSpace(design, self.space.paths, informative(design.data, values >= 0))
        sources = variance.of_cells(space)
        sources += variance.of_instrument(
            space,
            known._replace(
                sd=0 if self.fit_noise else known.sd,
                counted=None if known.counted is None else known.counted[:1],
            ),
        )
        if self.fit_noise:
            sources += variance.of_unknown_noise(space) + variance.of_wells(space)
        score = Likelihood(space, sources, space.as_read(0 * values), np.array([-1]), True)
        return score, [known.sd**2, 0, 0, 0][: 4 * self.fit_noise]


def _information(score: Score, values: np.ndarray, j: int) -> tuple[float, np.ndarray]:
    """The Fisher information on one value, with the others unknown, and how the steps share it.

    As the covariance is linear in the values, it is minus half the log determinant's curvature.
    """
    now = score(values)
    if not now.terms.any():
        return 0.0, np.ones(len(now.terms))
    found = [slopes_of(score, values, now, i, 1e-5 * values.max()) for i in range(len(values))]
    steps = np.diag([100 * nudge for _, nudge in found])
    single = [score(values + step).log_determinant for step in steps]
    curvature = np.empty(steps.shape)
    for a, b in product(range(len(values)), repeat=2):
        both = score(values + steps[a] + steps[b]).log_determinant
        curvature[a, b] = (single[a] + single[b] - both - now.log_determinant) / 2
    others = np.arange(len(values)) != j
    explained = np.linalg.lstsq(curvature[others][:, others], curvature[others, j], rcond=1e-9)[0]
    left = max(curvature[j, j] - curvature[j, others] @ explained, 0) / steps[j, j] ** 2
    shares = (found[j][0][0].reshape(now.terms.shape) ** 2 * now.terms).sum(axis=(1, 2))
    return left, shares + 1e-300

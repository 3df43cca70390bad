"""The least-squares problem behind `fit_rates`.

The unknowns are the rates and each experiment's mixture at time 0. A culture that strays from
the flow stays off it for a while, so the misses pass through the Kalman filter, which makes
them independent. Otherwise dense sampling would seem to pin the rates down far too well.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import OptimizeResult, least_squares
from scipy.special import stdtrit

from ..errors import InputError
from ..model import Model
from ..moments import long_run_growth
from .alignment import Aligned
from .identifiability import refuse_unidentified
from .intervals import FEW_CELLS
from .noise import Sampling
from .path_likelihood import PathLikelihood
from .rates import filled
from .reference import flow, flow_matrices, reference_path

Misses = Callable[[Model, np.ndarray], np.ndarray]
_FINEST_SD = 1e-5  # of a fraction
_DECISIVE = 10.8  # a gain in deviance that chance gives once in a thousand times


class RateProblem:
    def __init__(self, model: Model, experiments: list[Aligned]) -> None:
        self.model, self.experiments, self.unknowns = model, experiments, len(model.unknowns)
        duration = max(e.times[-1] for e in experiments)
        if not duration:
            raise InputError("Rates cannot be fitted from time 0 alone. Add later times.")
        self.unit = np.log(2) / model.doubling_time if model.doubling_time else 2 / duration

    def solve(self) -> tuple[np.ndarray, np.ndarray, float]:
        """The rates, their covariance, and the half-width of a 95% interval in standard errors."""
        types = len(self.model.types)
        starts = [np.nan_to_num(e.mean[0], nan=1 / types) + 0.01 for e in self.experiments]
        guesses = [np.r_[np.full(self.unknowns, size), *starts] for size in (0.2, 1.0, 4.0)]
        # The plain fit only finds a place to start, and is slowed by a stiff constraint.
        plain_fits = (self._fit(self._plain_misses, x, finest=0.1) for x in guesses)
        fit = min(plain_fits, key=lambda fit: fit.cost)
        refuse_unidentified(self, fit.x, self._covariance(fit), practical=False)
        for _ in range(2):
            misses, within, within_terms = self._whitened(*self.unpack(fit.x))
            fit = self._fit(misses, fit.x)
        shared = misses(*self.unpack(fit.x))
        free = self.unknowns - bool(self.model.doubling_time) + len(starts) * (types - 1)
        terms = len(shared) - free
        if terms + within_terms < 1:
            raise InputError(
                f"There are too few fractions to fit {', '.join(self.model.unknowns)} and judge "
                "the fit. Add times or replicates."
            )
        variance = (shared @ shared + within) / (terms + within_terms)
        if terms > 0 and shared @ shared / terms > variance * (1 + 3 * np.sqrt(2 / terms)):
            variance, within_terms = shared @ shared / terms, 0  # the model misfits the mean
        memory = shared[1:] @ shared[:-1] / max(shared @ shared, 1e-300)
        if memory > 2 / np.sqrt(len(shared)):  # misses in runs are worth fewer independent ones
            variance *= (1 + memory) / (1 - memory)
        sd = np.sqrt(max(variance, 1e-6))
        fit = self._fit(lambda model, starts: misses(model, starts) / sd, fit.x)
        covariance = self._covariance(fit)
        refuse_unidentified(self, fit.x, covariance, practical=True)
        quantile = float(stdtrit(terms + within_terms, 0.975))
        return fit.x[: self.unknowns] * self.unit, covariance * self.unit**2, quantile

    def unpack(self, x: np.ndarray) -> tuple[Model, np.ndarray]:
        starts = x[self.unknowns :].reshape(len(self.experiments), -1).copy()
        for start, e in zip(starts, self.experiments, strict=True):
            if e.times[0] == 0 and (e.mean[0] == 1).any():  # sorted pure, so known by design
                start[:] = start.sum() * (e.mean[0] == 1)
        return filled(self.model, x[: self.unknowns] * self.unit), starts

    def _fit(self, misses: Misses, guess: np.ndarray, finest: float = 0.001) -> OptimizeResult:
        """The doubling time is held no closer than `finest`, as a share of itself."""

        def everything(x: np.ndarray) -> np.ndarray:
            model, starts = self.unpack(x)
            extra = [*(starts.sum(axis=1) - 1)]
            if doubling_time := self.model.doubling_time:
                sd = max(self.model.doubling_time_sd / doubling_time, finest)
                extra.append((long_run_growth(model.drift) / self.unit - 1) / sd)
            return np.r_[misses(model, starts), extra]

        return least_squares(everything, guess, "3-point", bounds=(0, 1e4), max_nfev=100)

    def _covariance(self, fit: OptimizeResult) -> np.ndarray:
        """Of the rates. A direction that the data do not see gets a huge variance."""
        rates, starts = fit.jac[:, : self.unknowns], fit.jac[:, self.unknowns :]
        rates = rates - starts @ np.linalg.lstsq(starts, rates, rcond=1e-9)[0]
        rates = np.vstack([rates, 1e-9 * np.eye(self.unknowns)])
        _, strengths, axes = np.linalg.svd(rates, full_matrices=False)
        return axes.T / strengths**2 @ axes

    def _flows(self, model: Model, starts: np.ndarray) -> list[np.ndarray]:
        pairs = zip(self.experiments, starts, strict=True)
        return [flow(flow_matrices(model, e.times), start) for e, start in pairs]

    def _plain_misses(self, model: Model, starts: np.ndarray) -> np.ndarray:
        pairs = zip(self.experiments, self._flows(model, starts), strict=True)
        misses = np.concatenate([(e.mean - f).ravel() for e, f in pairs])
        return misses[~np.isnan(misses)]

    def _whitened(self, model: Model, starts: np.ndarray) -> tuple[Misses, float, int]:
        """Independent misses of the mean; and the replicates' scatter about it, with its terms."""
        likelihoods = []
        for e, start in zip(self.experiments, starts, strict=True):
            path = reference_path(model, e.times, e.mean * np.nan, start=start / start.sum())
            path = path._replace(predicted=path.fractions)
            likelihoods.append(
                PathLikelihood(path, e.values, Sampling(None, False), may_centre=False)
            )

        def totals(ratio: float) -> tuple[float, float]:
            runs = [likelihood.filtered(1.0, ratio) for likelihood in likelihoods]
            log_variance, squares, terms = np.sum([np.sum(run[1:], axis=1) for run in runs], axis=0)
            # This variance is 1/size, and no misfit may pass for a culture of a few cells.
            variance = max(min(squares / terms, 1 / FEW_CELLS), _FINEST_SD**2 / ratio)
            return log_variance + terms * np.log(variance) + squares / variance, variance

        lowest = -10 - np.log(max(likelihood.path.growth.max() for likelihood in likelihoods))
        ratios = np.exp(np.arange(lowest, 12.0))
        deviances = np.array([totals(ratio)[0] for ratio in ratios])
        # Equal weights resist a wrong model best, so leave them only on strong evidence.
        # Without replicates, a wrong curve can mimic much of that evidence.
        lone = sum(len(e.times) for e in self.experiments if len(e.values) == 1)
        decisive = deviances[-1] - deviances.min() > _DECISIVE + lone
        ratio = ratios[deviances.argmin() if decisive else -1]
        sd = np.sqrt(totals(ratio)[1])

        def surprises(likelihood: PathLikelihood, fractions: np.ndarray) -> np.ndarray:
            return likelihood.surprises_about(fractions, ratio) / sd

        def misses(model: Model, starts: np.ndarray) -> np.ndarray:
            runs = map(surprises, likelihoods, self._flows(model, starts))
            return np.concatenate([_shared_part(run) for run in runs])

        runs = list(map(surprises, likelihoods, self._flows(model, starts)))
        shared = np.concatenate([_shared_part(run) for run in runs])
        within = sum(np.nansum(run**2) for run in runs) - shared @ shared
        return misses, max(within, 0), sum((~np.isnan(run)).sum() for run in runs) - len(shared)


def _shared_part(surprises: np.ndarray) -> np.ndarray:
    n = (~np.isnan(surprises)).sum(axis=1)
    return np.nansum(surprises, axis=1)[n > 0] / np.sqrt(n[n > 0])

"""Fit the rates that a model leaves open, from the mean course of the fractions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import stdtrit

from ..errors import InputError
from ..model import Model
from ..moments import long_run_growth
from ..observations import Observations
from .alignment import align, implied
from .mean_curve import Curve, Misses, one_error_away, sd_of, whitened


@dataclass(frozen=True, eq=False)
class RateFit:
    """A `model` with its fitted `rates` filled in, and their `standard_errors`, by name.

    Pass it to an estimator in place of a model, and the interval includes its uncertainty.
    """

    model: Model
    rates: dict[str, float]
    standard_errors: dict[str, float]
    neighbours: Sequence[Sequence[Model]] = field(default=(), repr=False)  # one error either way
    quantile: float = field(default=1.96, repr=False)  # standard errors in half of an interval

    def __str__(self) -> str:
        errors = self.standard_errors
        parts = (f"{name} = {rate:.3g} ± {errors[name]:.2g}" for name, rate in self.rates.items())
        return "Fitted rates, with standard errors: " + "; ".join(parts)


def fit_rates(
    model: Model, data: Observations | Sequence[Observations] | Mapping[str, Observations]
) -> RateFit:
    """Fit the rates marked ``"fit"`` to one experiment, or to several starting mixtures at once.

    Fractions fix switching rates and differences of growth rates. The common growth rate must
    come from a known rate or from the model's `doubling_time`. The experiments are weighted as
    if they had similar sizes and noise.

    Raises
    ------
    InputError
        If the data cannot identify some rates. It names them, and a measurement that would.

    Examples
    --------
    >>> from cellsize_lib import simulate
    >>> truth = Model({"A -> B": 0.3, "B -> A": 0.1})
    >>> data = simulate(truth, {"A": 10**6}, range(10), replicates=3, seed=1).fractions()
    >>> fit = fit_rates(Model({"A -> B": "fit", "B -> A": "fit"}), data)
    >>> {event: round(rate, 2) for event, rate in fit.rates.items()}
    {'A -> B': 0.3, 'B -> A': 0.1}
    """
    if not model.unknowns:
        raise InputError('The model has no rate to fit. Write "fit" in place of an unknown rate.')
    experiments = list(data.values()) if isinstance(data, Mapping) else data
    if not isinstance(experiments, Sequence) or not experiments:
        experiments = [experiments]  # type: ignore[list-item]
    return _Problem(model, [Curve(align(model, each)) for each in experiments]).solve()


class _Problem:
    """Least squares. The unknowns are the rates, in a natural `unit`, and each starting mixture."""

    def __init__(self, model: Model, curves: list[Curve]) -> None:
        self.model, self.curves, self.names = model, curves, list(model.unknowns)
        if not (duration := max(curve.data.given.times[-1] for curve in curves)):
            raise InputError("Rates cannot be fitted from time 0 alone. Add later times.")
        self.unit = np.log(2) / model.doubling_time if model.doubling_time else 2 / duration
        self.firsts = np.array(
            [implied(c.data.holds, c.data.mean[0], np.eye(len(model.types))) for c in curves]
        )
        # A culture that was sorted pure has a start that is known by design.
        self.pure = (self.firsts == 1) & [[curve.data.given.times[0] == 0] for curve in curves]

    def solve(self) -> RateFit:
        starts = np.nan_to_num(self.firsts, nan=1 / len(self.model.types)).ravel().clip(0) + 0.01
        guesses = [np.r_[np.full(len(self.names), size), starts] for size in (0.2, 1.0, 4.0)]
        # The plain fit only finds a place to start, and is slowed by a stiff constraint.
        fit = min(
            (self._fit(self._plain_misses, x, finest=0.1) for x in guesses), key=lambda f: f.cost
        )
        self._identified(fit, practical=False)
        for _ in range(2):
            misses, *within = whitened(self.curves, *self._unpack(fit.x))
            fit = self._fit(misses, fit.x)
        fitted = len(fit.x) - len(self.curves) - bool(self.model.doubling_time)
        sd, terms = sd_of(misses(*self._unpack(fit.x)), fitted, *within)
        if terms < 0.5:
            raise InputError(
                f"There are too few fractions to fit {', '.join(self.names)} and judge the fit. "
                "Add times or replicates."
            )
        fit = self._fit(lambda model, starts: misses(model, starts) / sd, fit.x)
        covariance, rates = self._identified(fit, practical=True), fit.x[: len(self.names)]
        by_name = (
            dict(zip(self.names, (self.unit * x).tolist(), strict=True))
            for x in (rates, np.sqrt(np.diag(covariance)))
        )
        neighbours = [[self._filled(x) for x in pair] for pair in one_error_away(rates, covariance)]
        return RateFit(
            self._filled(rates),
            next(by_name),
            next(by_name),
            neighbours,
            float(stdtrit(terms, 0.975)),
        )

    def _filled(self, x: np.ndarray) -> Model:
        return self.model.with_rates(dict(zip(self.names, (self.unit * x).tolist(), strict=False)))

    def _unpack(self, x: np.ndarray) -> tuple[Model, np.ndarray]:
        starts = x[len(self.names) :].reshape(self.pure.shape)
        pure = starts.sum(axis=1, keepdims=True) * self.pure
        return self._filled(x), np.where(self.pure.any(axis=1, keepdims=True), pure, starts)

    def _plain_misses(self, model: Model, starts: np.ndarray) -> np.ndarray:
        misses = np.concatenate(
            [c.mean_misses(model, s) for c, s in zip(self.curves, starts, strict=True)]
        )
        return misses[~np.isnan(misses)]

    def _fit(self, misses: Misses, guess: np.ndarray, finest: float = 0.001) -> Any:
        """The doubling time is held no closer than `finest`, as a share of itself."""
        from scipy.optimize import least_squares

        def everything(x: np.ndarray) -> np.ndarray:
            model, starts = self._unpack(x)
            given = x[len(self.names) :].reshape(starts.shape)
            extra = [*(given.sum(axis=1) - 1), *(given - starts)[self.pure.any(axis=1)].ravel()]
            if doubling_time := self.model.doubling_time:
                sd = max(self.model.doubling_time_sd / doubling_time, finest)
                extra.append((long_run_growth(model.drift) / self.unit - 1) / sd)
            return np.r_[misses(model, starts), extra]

        return least_squares(everything, guess, "3-point", bounds=(0, 1e4), max_nfev=100)

    def _identified(self, fit: Any, *, practical: bool) -> np.ndarray:
        """The rates' covariance. Refuse rates with no effect or, if `practical`, too little."""
        count = len(self.names)
        slopes, starts, rates = fit.jac[:, :count], fit.jac[:, count:], fit.x[:count]
        slopes = slopes - starts @ np.linalg.lstsq(starts, slopes, rcond=1e-9)[0]
        _, strengths, axes = np.linalg.svd(
            np.vstack([slopes, 1e-9 * np.eye(count)]), full_matrices=False
        )
        covariance, model = axes.T / strengths**2 @ axes, self._filled(rates)
        # A rate near 0 is well known if its error is small beside the model's other rates.
        limit = np.maximum(rates, model.rates.mean() / self.unit) / 1.5 if practical else 1e6
        if not (names := np.array(self.names)[np.sqrt(np.diag(covariance)) > limit].tolist()):
            return covariance
        moved = (self._filled((rates + step * axes[-1]).clip(0)) for step in (-1e-4, 1e-4))
        growth_moves = np.ptp([long_run_growth(each.drift) for each in moved]) > 2e-7 * self.unit
        direct = (
            f"measure {names[0]!r} directly and give its value (division by time-lapse imaging or "
            "a label such as EdU, death by a viability stain, switching by tracking single cells)."
        )
        if growth_moves and not self.model.doubling_time:
            advice = (
                "Fractions do not show growth that all types share. Measure the doubling time and "
                "give it as doubling_time in the model, or give one division rate."
            )
        elif practical:
            advice = (
                "They change too little, or are too noisy. Start cultures from other mixtures "
                f"(each type sorted pure), sample them early, and fit all together; or {direct}"
            )
        else:
            advice = (
                "Other values give the very same mean fractions. If the cultures sit at their "
                f"steady state, add ones sorted to other mixtures. Otherwise {direct}"
            )
        raise InputError(f"These fractions cannot identify {', '.join(map(repr, names))}. {advice}")

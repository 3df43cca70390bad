"""Fit the rates that a model leaves open, from the mean course of the fractions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..errors import InputError
from ..model import Model
from ..observations import Observations
from .alignment import align


@dataclass(frozen=True, eq=False)
class RateFit:
    """A `model` with its fitted `rates` filled in, and their `standard_errors`, by name.

    Pass it to an estimator in place of a model, and the interval includes its uncertainty.
    """

    model: Model
    rates: dict[str, float]
    standard_errors: dict[str, float]
    _open_model: Model = field(repr=False)
    _covariance: np.ndarray = field(repr=False)
    _quantile: float = field(repr=False)  # standard errors in half of a 95% interval

    def __str__(self) -> str:
        errors = self.standard_errors
        parts = (f"{name} = {rate:.3g} ± {errors[name]:.2g}" for name, rate in self.rates.items())
        return "Fitted rates, with standard errors: " + "; ".join(parts)

    @property
    def _relative_error(self) -> float:
        return float(np.sqrt(np.trace(self._covariance)) / self.model.rates.max())

    def _neighbours(self) -> Iterator[tuple[Model, Model]]:
        """Pairs of models one standard error away, along each axis of the uncertainty."""
        rates = np.array(list(self.rates.values()))
        variances, axes = np.linalg.eigh(self._covariance)
        for step in (axes * np.sqrt(variances.clip(0))).T:
            low, high = (filled(self._open_model, (rates + s).clip(0)) for s in (-step, step))
            yield low, high


def filled(model: Model, rates: np.ndarray) -> Model:
    """The model with `rates` in place of its unknowns."""
    shared = zip(model.unknowns.values(), rates.tolist(), strict=True)
    known = {event: rate for events, rate in shared for event in events}
    return Model(model.events | known, time_unit=model.time_unit)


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
    from .rate_problem import RateProblem  # loads numba, which most estimates never need

    if not model.unknowns:
        raise InputError('The model has no rate to fit. Write "fit" in place of an unknown rate.')
    experiments = list(data.values()) if isinstance(data, Mapping) else data
    if not isinstance(experiments, Sequence) or not experiments:
        experiments = [experiments]  # type: ignore[list-item]
    rates, covariance, quantile = RateProblem(model, [align(model, e) for e in experiments]).solve()
    names = list(model.unknowns)
    return RateFit(
        filled(model, rates),
        dict(zip(names, rates.tolist(), strict=True)),
        dict(zip(names, np.sqrt(np.diag(covariance)).tolist(), strict=True)),
        model,
        covariance,
        quantile,
    )

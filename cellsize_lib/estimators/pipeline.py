"""What every estimator does before and after its own work."""

import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..errors import EstimateWarning, InputError
from ..estimate import Estimate, at_times
from ..model import Model
from ..observations import Observations
from .alignment import Aligned, align
from .rates import RateFit, fit_rates

Method = Callable[[Model, Aligned, bool], Estimate]


def run_estimator(
    method: Method, model: Model | RateFit, data: Observations, *, interval: bool = True
) -> Estimate:
    """Fit any unknown rates, call ``method(model, data, interval)``, and issue its warnings."""
    if not isinstance(model, Model | RateFit):
        raise InputError(f"model must be a Model, not {type(model).__name__}. See read_model.")
    if isinstance(model, Model) and model.unknowns:
        model = fit_rates(model, data)
    known = model.model if isinstance(model, RateFit) else model
    aligned = align(known, data)
    estimate = method(known, aligned, interval)
    if isinstance(model, RateFit) and interval:
        estimate = _with_rate_uncertainty(estimate, model, lambda m: method(m, aligned, False))
    estimate = replace(
        _without_forecasts(estimate, aligned),
        notes=(*aligned.notes, *estimate.notes),
        time_unit=known.time_unit or data.time_unit,
    )
    for message in estimate.warnings:
        warnings.warn(message, EstimateWarning, stacklevel=3)
    return estimate


def _with_rate_uncertainty(
    estimate: Estimate, fit: RateFit, estimate_with: Callable[[Model], Estimate]
) -> Estimate:
    """Move the rates by one standard error along each axis, and see how far the size follows."""
    variance = np.zeros(len(estimate.times))
    for low, high in fit._neighbours():
        try:
            ends = np.log([estimate_with(model).size for model in (low, high)])
        except InputError:  # SOM can lose its meaning one step away
            continue
        moves = np.nan_to_num(ends - np.log(estimate.size))
        variance += np.maximum(np.ptp(moves, axis=0) / 2, np.abs(moves).max(axis=0) / 2) ** 2
    margin = fit._quantile * np.sqrt(variance)
    note = f"{fit}."
    if margin.any():
        note += f" That alone leaves the size uncertain by up to {np.exp(margin.max()):.2f}-fold."
    estimate = replace(estimate, notes=(note, *estimate.notes))
    if estimate.lower is None or estimate.upper is None:
        return estimate
    lower, upper = widened(estimate.size, estimate.lower, estimate.upper, margin)
    if np.isnan(estimate.size).all():  # a bound has no size to follow, so move it with the rates
        lower = lower * np.exp(-fit._quantile * fit._relative_error)
    return replace(estimate, lower=lower, upper=upper)


def widened(
    size: np.ndarray, lower: np.ndarray, upper: np.ndarray, margin: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Add an independent error, given as a 95% `margin` on the log scale, to an interval."""
    has_size = ~np.isnan(size)
    return (
        np.where(has_size, size * np.exp(-np.hypot(np.log(size / lower), margin)), lower),
        np.where(has_size, size * np.exp(np.hypot(np.log(upper / size), margin)), upper),
    )


def _without_forecasts(estimate: Estimate, data: Aligned) -> Estimate:
    """Give no size after the last observation, as when every replicate has died out."""
    seen = ~np.isnan(data.mean).all(axis=1)
    after = (data.times > data.times[seen][-1]) & ~np.isnan(estimate.size)
    if not after.any():
        return estimate
    size, lower, upper = (
        None if values is None else np.where(after, np.nan, values)
        for values in (estimate.size, estimate.lower, estimate.upper)
    )
    assert size is not None
    reason = f"There is no size {at_times(data.times, after)}: no replicate was seen that late."
    warnings = (*estimate.warnings, reason)
    return replace(estimate, size=size, lower=lower, upper=upper, warnings=warnings)

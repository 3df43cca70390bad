"""What every estimator does before and after its own work."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from ..errors import EstimateWarning, InputError
from ..estimate import Estimate, at_times, widened
from ..model import Model
from ..observations import Observations
from .alignment import align, implied
from .mean_curve import likely_starts
from .profile import Z
from .rates import RateFit, fit_rates
from .state_space import Design


def run_estimator(
    method: Callable[[Design], Estimate],
    model: Model | RateFit,
    data: Observations,
    probe: Callable[[Design], np.ndarray] | None,
    needs_start: bool = True,
) -> Estimate:
    """Fit unknown rates and unseen types' start, call `method`, and issue its warnings.

    `probe` gives a size quickly. It shows how far the estimate follows what was fitted.
    """
    if not isinstance(model, Model | RateFit):
        raise InputError(f"model must be a Model, not {type(model).__name__}. See read_model.")
    fit = fit_rates(model, data) if isinstance(model, Model) and model.unknowns else model
    model = fit.model if isinstance(fit, RateFit) else fit
    aligned, types = align(model, data), np.array(model.types)
    seen = ~np.isnan(aligned.mean).all(axis=1)
    unseen = needs_start and np.isnan(
        implied(aligned.holds, aligned.mean[seen][0], np.eye(len(types)))
    )

    def design_for(model: Model) -> Design:
        return Design(model, aligned, likely_starts(model, aligned)[0] if np.any(unseen) else None)

    start, pairs = likely_starts(model, aligned) if np.any(unseen) else (None, [])
    estimate, notes = method(design := Design(model, aligned, start)), [*aligned.notes]
    margins = np.zeros((2, len(data.times)))
    if probe and isinstance(fit, RateFit):
        margins[0] = fit.quantile * _sway(
            probe, design, (map(design_for, pair) for pair in fit.neighbours)
        )
        notes.append(f"{fit}." + _uncertain_by(margins[0]))
    if np.any(unseen):
        if probe:
            margins[1] = Z * _sway(
                probe, design, ((Design(model, aligned, s) for s in pair) for pair in pairs)
            )
        notes.append(
            f"The model filled in {', '.join(types[unseen])}, from a fitted start."
            + _uncertain_by(margins[1])
        )
    columns = {
        name: getattr(estimate, name) for name in ("size", "lower", "upper", "size_without_wander")
    }
    if estimate.lower is not None and estimate.upper is not None:
        columns["lower"], columns["upper"] = widened(
            estimate.size, estimate.lower, estimate.upper, np.hypot(*margins)
        )
    doubts = estimate.warnings
    if (after := (data.times > data.times[seen][-1]) & ~np.isnan(estimate.size)).any():
        columns = {n: np.where(after, np.nan, c) for n, c in columns.items() if c is not None}
        doubts += (
            f"There is no size {at_times(data.times, after)}: no replicate was seen that late.",
        )
    for message in doubts:
        warnings.warn(message, EstimateWarning, stacklevel=3)
    unit = model.time_unit or data.time_unit
    return replace(
        estimate, **columns, notes=(*notes, *estimate.notes), warnings=doubts, time_unit=unit
    )


def _sway(
    probe: Callable[[Design], np.ndarray], design: Design, pairs: Iterable[Iterable[Design]]
) -> np.ndarray:
    """The SD of the log size, from designs one standard error to either side along each axis."""
    centre, variance = np.log(probe(design)), np.zeros(len(design.times))
    for pair in pairs:
        try:
            moves = np.nan_to_num(
                [np.log(probe(each)) - centre for each in pair], posinf=0, neginf=0
            )
        except InputError:  # SOM can lose its meaning one step away
            continue
        variance += (np.maximum(np.ptp(moves, axis=0), np.abs(moves).max(axis=0)) / 2) ** 2
    return np.sqrt(variance)


def _uncertain_by(margin: np.ndarray) -> str:
    fold = np.exp(margin.max())
    return f" That alone leaves the size uncertain by up to {fold:.2f}-fold." * bool(margin.any())

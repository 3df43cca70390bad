"""FOM: the size from the mean fractions and the starting size."""

import numpy as np

from .. import _checks
from ..errors import InputError
from ..estimate import Estimate, at_times
from ..model import Model
from ..observations import Observations
from .alignment import Aligned
from .pipeline import run_estimator
from .rates import RateFit
from .reference import checked_growth, reference_path


def fom(
    model: Model | RateFit, data: Observations, n0: float, *, rule: str = "trapezoid"
) -> Estimate:
    """The paper's first-order moment method: integrate the mean growth rate.

    Parameters
    ----------
    model
        Any model.
    data
        Its observed fractions. Missing and extinct replicates are left out of the mean.
    n0
        The size at the first time of `data`.
    rule
        How to bridge the time between samples: ``"trapezoid"`` as in the paper, or ``"model"``
        to follow the model's own curve, which also fills in types that were not observed.

    Examples
    --------
    >>> from cellsize_lib import Fractions
    >>> data = Fractions([0, 10], [[[0.5], [0.5]]], ["A"])
    >>> fom(Model({"A -> A + B": 0.2}), data, n0=100).size.round(1)
    array([100. , 271.8])
    """
    n0 = _checks.number(n0, "n0", positive=True)
    _checks.choice(rule, "rule", ("trapezoid", "model"))

    def estimate(model: Model, data: Aligned, _interval: bool) -> Estimate:
        gaps = np.isnan(data.mean).all(axis=1)
        if gaps[0]:
            raise InputError(
                f"n0 is the size at the first time, {data.times[0]:g}, which has no fractions. "
                "Add them, or leave that time out and give the size at the next."
            )
        notes = [f"There are no fractions {at_times(data.times, gaps)}."] if gaps.any() else []
        if rule == "model":
            growth = reference_path(model, data.times, data.mean).growth
        else:
            growth = _trapezoid(model, data, gaps)
            notes += _sparseness(model, data, growth)
        return Estimate(method="fom", times=data.times, size=n0 * growth, notes=tuple(notes))

    return run_estimator(estimate, model, data)


def _sparseness(model: Model, data: Aligned, growth: np.ndarray) -> list[str]:
    """Say if straight lines between the samples make a difference."""
    if np.diff(data.times).max(initial=0) * np.abs(model.drift).max() < 2:
        return []
    miss = np.abs(np.log(growth / reference_path(model, data.times, data.mean).growth)).max()
    return [
        f"The samples are far apart. Following the model's curve between them, with "
        f'rule="model", changes the size by up to {np.exp(miss):.1f}-fold.'
    ] * bool(miss > 0.1)


def _trapezoid(model: Model, data: Aligned, gaps: np.ndarray) -> np.ndarray:
    growth_rates, unseen = model.growth_rates, np.isnan(data.mean)
    # Unseen types can be lumped together if they grow alike.
    fastest = np.where(unseen, growth_rates, growth_rates.min()).max(axis=1)
    slowest = np.where(unseen, growth_rates, growth_rates.max()).min(axis=1)
    unknown = ~gaps & (fastest - slowest > 1e-12 * np.abs(growth_rates).max())
    if unknown[0]:
        names = " and ".join(np.array(model.types)[unseen[0]])
        raise InputError(
            f"{names} grow at different rates, so FOM needs their fractions. "
            'Add them, or use rule="model" to let the model fill them in.'
        )
    rest = np.where(unseen.any(axis=1), 1 - np.nansum(data.mean, axis=1), 0)
    rate = np.nansum(data.mean * growth_rates, axis=1) + rest * fastest
    known = ~gaps & ~unknown
    rate = np.interp(data.times, data.times[known], rate[known])
    return checked_growth(np.r_[0, np.cumsum(np.diff(data.times) * (rate[1:] + rate[:-1]) / 2)])

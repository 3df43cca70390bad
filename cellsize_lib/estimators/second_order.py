"""The paper's SOM: the size from the variance between replicates."""

import numpy as np

from ..errors import InputError
from ..estimate import Estimate, estimate_of, explain_faults
from ..model import Model
from ..observations import Observations
from .alignment import implied
from .diagnostics import split_in_spread
from .pipeline import run_estimator
from .rates import RateFit
from .state_space import Design
from .variance import scatter


def som(model: Model | RateFit, data: Observations) -> Estimate:
    """The paper's second-order moment method, for any model of two types.

    It is biased however much data there is; `calibrated_som` is its repair. Missing and extinct
    replicates are left out. A time at which the formula has no meaning gets NaN and a warning,
    and if no time is left an `InputError` says why. The result's `terms` splits the size
    between the two types. The variance that passages add is taken out first.

    Examples
    --------
    >>> from cellsize_lib import Summary, paper
    >>> data = Summary([0], mean=[[0.5]], sd=[[0.05]], n=100, types=["SC"])
    >>> {name: term.round() for name, term in som(paper.asymmetric(), data).terms.items()}
    {'SC': array([60.]), 'NSC': array([50.])}
    """
    return run_estimator(_estimate, model, data, lambda d: _estimate(d).size, needs_start=False)


def som_weights(model: Model) -> np.ndarray:
    """The two numbers w in SOM = w · fractions / variance."""
    if len(model.types) != 2:
        raise InputError(
            f"The paper's SOM is for two types, and this model has {len(model.types)}. "
            "Use calibrated SOM or the trajectory method."
        )
    first, second = model.growth_rates
    if abs(first - second) <= 1e-9 * model.rates.max():
        raise InputError(
            "SOM divides by the difference of the two growth rates, and here they are equal. "
            "Use calibrated SOM or the trajectory method."
        )
    return (model.diffusion[1, 1] - model.diffusion[0, 0]) / (2 * (first - second))


def _estimate(design: Design) -> Estimate:
    model, data = design.model, design.data
    numerators = som_weights(model) * implied(data.holds, data.mean, np.eye(2))
    variance = np.fmax.reduce(np.where(data.n > 1, data.sd, np.nan), axis=1) ** 2
    faults = {
        "a variance needs at least two replicates": np.isnan(variance),
        "the variance between replicates is zero": variance == 0,
        "its formula is negative or zero at these rates and fractions": (
            (variance > 0) & ~(numerators.sum(axis=1) > 0)
        ),
    }
    reasons = explain_faults("SOM", design.times, faults) + split_in_spread(design)
    variance[np.any(list(faults.values()), axis=0)] = np.nan
    terms = numerators / variance[:, None] * (_added_by_splits(design) if design.splits else 1)
    by_type = dict(zip(model.types, terms.T, strict=True))
    return estimate_of("som", design.times, [terms.sum(axis=1)], [], reasons, terms=by_type)


def _added_by_splits(design: Design) -> np.ndarray:
    """Size times variance, over what it would be in a culture that was never split."""
    if len(design.known) > 1:
        raise InputError(
            "The paper's SOM needs the share that each passage keeps. Use calibrated SOM."
        )
    unsplit = Design(
        design.model, design.data._replace(given=design.data.given.replace(passages={}))
    )
    split, plain = (
        (scatter(d.mean_path, 1 / d.mean_path.growth)[:, -1, -1:] * d.mean_path.growth)[d.samples]
        for d in (design, unsplit)
    )
    return np.divide(split, plain, out=np.ones_like(split), where=plain > 0)

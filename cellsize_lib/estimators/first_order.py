"""FOM: the size from the mean fractions and a count."""

from collections.abc import Mapping

import numpy as np

from .. import _checks
from ..errors import InputError
from ..estimate import Estimate, at_times
from ..model import Model
from ..observations import Observations
from .alignment import implied
from .counts import from_counts
from .diagnostics import split_in_spread
from .pipeline import run_estimator
from .rates import RateFit
from .state_space import Design


def fom(
    model: Model | RateFit,
    data: Observations,
    n0: float | None = None,
    *,
    counts: Mapping[float, float] | None = None,
    count_cv: float = 0.0,
    rule: str = "trapezoid",
) -> Estimate:
    """The paper's first-order moment method: integrate the mean growth rate.

    It has an interval if rates were fitted, or counts have an error, or several can be compared.

    Parameters
    ----------
    model, data
        Any model, and its observed fractions. Missing and extinct replicates are left out.
    n0, counts
        The mean size at the first time of `data`, or at any times, as ``{time: cells}``.
    count_cv
        The relative standard error of a count, such as 0.1.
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
    _checks.choice(rule, "rule", ("trapezoid", "model"))
    count_cv, counted = _checks.number(count_cv, "count_cv"), _checks.counts_by_time(counts)
    fitted = isinstance(model, RateFit) or bool(getattr(model, "unknowns", None))

    def estimate(design: Design) -> Estimate:
        times, gaps = design.times, np.isnan(design.data.mean).all(axis=1)
        if n0 is not None and gaps[0]:
            raise InputError(
                f"n0 is the size at the first time, {times[0]:g}, which has no fractions. "
                "Add them, or leave that time out and give the size at the next."
            )
        first = [] if n0 is None else [(times[0], _checks.number(n0, "n0", positive=True))]
        when, cells = np.reshape([*first, *counted.items()], (-1, 2)).T
        notes = [f"There are no fractions {at_times(times, gaps)}."] if gaps.any() else []
        doubts, design = split_in_spread(design), design.including(when)
        growth = design.mean_path.growth[:, 0] if rule == "model" else _trapezoid(design, notes)
        return from_counts(design, growth, times, when, cells, count_cv, fitted).remarking(
            notes, doubts
        )

    return run_estimator(estimate, model, data, lambda d: estimate(d).size, rule == "model")


def _trapezoid(design: Design, notes: list[str]) -> np.ndarray:
    model, data = design.model, design.data
    rate = implied(data.holds, data.mean, model.growth_rates[None])[:, 0]
    known, first = ~np.isnan(rate), (~np.isnan(data.mean)).any(axis=1).argmax()
    if not known[first]:
        unseen = np.isnan(implied(data.holds, data.mean[first], np.eye(len(model.types))))
        raise InputError(
            f"{' and '.join(np.array(model.types)[unseen])} grow at different rates, so FOM needs "
            'their fractions. Add them, or use rule="model" to let the model fill them in.'
        )
    rate = np.interp(design.ends, design.times[known], rate[known])
    gain = np.append(0, np.diff(design.ends) * (rate[1:] + rate[:-1]) / 2)
    if not (known[0] and known[-1]):  # beyond the samples there is only the model to follow
        beyond = (design.ends <= design.times[known][0]) | (design.ends > design.times[known][-1])
        gain = np.where(beyond, design.mean_path.gain[:, 0], gain)
    growth = design.growth(gain)
    if np.diff(design.times).max(initial=0) * np.abs(model.drift).max() >= 2:
        fold = np.exp(np.abs(np.log(growth / design.mean_path.growth[:, 0])[design.samples]).max())
        notes += [
            "The samples are far apart. Following the model's curve between them, with "
            f'rule="model", changes the size by up to {fold:.1f}-fold.'
        ] * bool(fold > 1.1)
    return growth

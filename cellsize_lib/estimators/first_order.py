"""FOM: the size from the mean fractions and a count."""

from collections.abc import Mapping

import numpy as np
from scipy.special import chdtrc, stdtrit

from .. import _checks
from ..errors import InputError
from ..estimate import Estimate, at_times
from ..model import Model
from ..observations import Observations, Summary
from .alignment import align, implied
from .diagnostics import split_in_spread
from .pipeline import run_estimator
from .profile import Z
from .rates import RateFit
from .sizes import growth_error, luck_of
from .state_space import Design

_USUAL_CV = 0.1  # what counts are held to, if their error is not given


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
        times, gaps, given = (
            design.times,
            np.isnan(design.data.mean).all(axis=1),
            [*counted.items()],
        )
        if n0 is not None:
            given.insert(0, (times[0], _checks.number(n0, "n0", positive=True)))
        if n0 is not None and gaps[0]:
            raise InputError(
                f"n0 is the size at the first time, {times[0]:g}, which has no fractions. "
                "Add them, or leave that time out and give the size at the next."
            )
        notes = [f"There are no fractions {at_times(times, gaps)}."] if gaps.any() else []
        doubts, (when, cells) = split_in_spread(design), np.reshape(given, (-1, 2)).T
        design = design if np.isin(when, times).all() else _with_times(design, when)
        at, shown = (design.samples[design.times.searchsorted(each)] for each in (when, times))
        growth = design.mean_path.growth[:, 0] if rule == "model" else _trapezoid(design, notes)

        # A leg starts from the number reseeded, or else from the geometric mean of its counts.
        first, leg = 1 / design.known, design.leg[at]
        for each in np.unique(leg[np.isnan(first[leg])]):
            first[each] = np.exp(np.log(cells / growth[at])[leg == each].mean())
        size = first[design.leg] * growth
        if (unknown := np.isnan(size[shown])).all():
            raise InputError("FOM needs a count. Give n0=N at the first time, or counts={7: 5000}.")
        if unknown.any():
            doubts.append(
                f"There is no size {at_times(times, unknown)}: a split lies between that and every count."
            )
        misses, sd, quantile = np.log(cells / size[at]), count_cv, Z
        if spare := len(at) - len(np.unique(leg[np.isnan(design.known[leg])])):
            listed = ", ".join(
                f"{np.exp(m):.2f} at time {t:g}" for t, m in zip(when, misses, strict=True)
            )
            notes.append(f"Each count over the fitted size: {listed}.")
            if chdtrc(spare, misses @ misses / (count_cv or _USUAL_CV) ** 2) < 0.01:
                doubts.append(
                    f"The counts disagree with the model's growth by more than a counting error of {count_cv or _USUAL_CV:.0%} explains. Check the rates, and any passages."
                )
            if not count_cv or chdtrc(spare, misses @ misses / count_cv**2) < 0.05:
                sd, quantile = np.sqrt(misses @ misses / spare), stdtrit(spare, 0.975)
        lower = upper = None
        if fitted or count_cv or spare:
            spread, replicates = np.nan_to_num(design.data.sd).max(axis=1), design.data.n.max()
            margin = count_margin(design, size, at, quantile * sd, spread, replicates)
            lower, upper = (size * np.exp([-margin, margin]))[:, shown]
        ratios = dict(zip(when.tolist(), np.exp(misses).tolist(), strict=True))
        return Estimate(
            method="fom",
            times=times,
            size=size[shown],
            lower=lower,
            upper=upper,
            count_ratios=ratios,
            notes=tuple(notes),
            warnings=tuple(doubts),
        )

    return run_estimator(
        estimate,
        model,
        data,
        probe=lambda design: estimate(design).size,
        needs_start=rule == "model",
    )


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
    rate, steps = (
        np.interp(design.ends, design.times[known], rate[known]),
        np.diff(design.ends, prepend=0),
    )
    gain = steps * (rate + np.r_[rate[0], rate[:-1]]) / 2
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


def _with_times(design: Design, extra: np.ndarray) -> Design:
    data, times = design.data, np.union1d(design.times, extra)
    columns = np.full((3, len(times), len(data.holds)), np.nan)
    columns[:, np.isin(times, design.times)] = data.mean, data.sd, data.n
    summary = Summary(
        times,
        *columns[:2],
        np.nan_to_num(columns[2]),
        data.given.types,
        passages=data.given.passages,
    )
    return Design(design.model, align(design.model, summary), design.start)


def count_margin(
    design: Design, size: np.ndarray, at: np.ndarray, each: float, sd: np.ndarray, replicates: int
) -> np.ndarray:
    """The 95% margin of log size: from `each` count `at` some steps, luck, and the fractions' `sd`."""
    free = at[np.isnan(design.known[design.leg[at]])]
    in_leg = np.bincount(design.leg[free], minlength=len(design.known))[design.leg]
    weights = np.bincount(free, minlength=len(size)) / in_leg.clip(1)
    luck = luck_of(design.mean_path, size)
    luck[design.samples] += (
        np.ptp(design.model.growth_rates) * sd * np.diff(design.times, prepend=0)
    ) ** 2
    error = growth_error(design.leg, luck / max(replicates, 1), weights)
    return np.sqrt(Z**2 * error + each**2 * (in_leg > 0) / in_leg.clip(1))

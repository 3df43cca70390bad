"""The trajectory method: the size from the jitter of each replicate's path."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from ..errors import InputError
from ..estimate import Estimate
from ..model import Model
from ..observations import Fractions, Summary, mean_sd_and_number
from . import variance
from .alignment import informative
from .diagnostics import DECISIVE, path_misfits
from .likelihood import Likelihood, cohorts
from .pipeline import run_estimator
from .profile import LEAST, Fit, best_fit
from .rates import RateFit
from .sizes import estimate_from
from .standard import with_count_range
from .state_space import Design, StateSpace

_UNCENTRED = (
    "Few or no readings have another replicate at the same time, so any miss of the model's "
    "curve passes for fluctuation. The size is too small unless the rates and the noise are right."
)
_NO_WANDER = (
    "These data cannot tell the replicates' wander and noise from the cells' own fluctuation. The "
    "size assumes no wander, so for the cell count it gives only a lower bound. "
    "Sample more often, or make a standard curve."
)


def trajectory(
    model: Model | RateFit,
    data: Fractions,
    *,
    noise_sd: float | str = 0.0,
    cells_counted: ArrayLike | None = None,
    distinct_cells: bool = False,
    seeding: str = "auto",
    interval: bool = True,
) -> Estimate:
    """The most likely effective size, given how each followed culture moves between its samples.

    Uneven times, gaps, one replicate, unequal mixtures, passages and unobserved types are all
    allowed. A warning says if the data do not behave as the model says.

    Parameters
    ----------
    model, data
        Any model, and fractions in which each replicate is one culture followed over time.
    noise_sd
        The SD of the measurement error on a fraction. For real cultures use ``"fit"``, which also
        fits each replicate's own slow wander and offset, and adds a range for the cell count.
    cells_counted
        How many cells each fraction was counted from, if `data` does not say.
    distinct_cells
        True if no cell was counted twice, as in a cytometer.
    seeding
        ``"auto"`` and ``"free"`` assume nothing about the replicates' first fractions. ``"random"``
        (cells drawn from one mixture at time 0) and ``"exact"`` (identical starts) use them too.
    interval
        False skips the interval and the check of the residuals.

    Examples
    --------
    >>> from cellsize_lib import paper, simulate
    >>> model = paper.asymmetric()
    >>> run = simulate(model, {"SC": 500, "NSC": 500}, range(20), replicates=50, seed=1)
    >>> estimate = trajectory(model, run.fractions())
    >>> bool(estimate.lower[0] < 1000 < estimate.upper[0])
    True
    """
    if isinstance(data, Summary) or not getattr(data, "followed", True):
        raise InputError(
            "The trajectory method needs each replicate's own path, which a summary or a table "
            "without replicate names does not hold. Use calibrated SOM."
        )
    if fitted := isinstance(noise_sd, str):
        _checks.choice(noise_sd, "noise_sd, if not a number,", ("fit",))
    _checks.choice(seeding, "seeding", ("auto", "free", "random", "exact"))

    def plain_fit(design: Design) -> tuple[Likelihood, Fit, variance.Instrument]:
        sd = 0 if fitted else noise_sd
        known = variance.Instrument.checked(design.data, sd, cells_counted, distinct_cells)
        return *_fit_paths(design, known, seeding, fitted), known

    def probe(design: Design) -> np.ndarray:
        score, fit, _ = plain_fit(design)  # with a standard error added, even a bound is finite
        inverse = [fit.values[leg] + fit.error(leg) for leg in range(score.legs)]
        return (1 / score.space.inverse_size(inverse)).mean(axis=1)[design.samples]

    def estimate(design: Design) -> Estimate:
        score, fit, known = plain_fit(design)
        sd, notes, doubts = np.full(len(design.times), known.sd), known.remarks(), list[str]()
        if not fitted:
            result, fit = estimate_from("trajectory", score, fit, interval)
        else:
            result, score, fit = _with_fitted_noise(score, fit, interval)
            constant, falling = np.r_[fit.values, 0][score.legs :][:2]
            sd = np.sqrt(constant + falling / score.space.growth.mean(axis=1)[design.samples])
            ends = dict.fromkeys(f"{each:.2g}" for each in sd.round(5)[[0, -1]])
            notes.append(f"The fitted noise has an SD of {', falling to '.join(ends)}.")
        used = score.space.seen.any(axis=(0, 1))
        if (score.system.cohort < 0).all():
            (doubts if fitted else notes).append(_UNCENTRED)
        elif unused := (~used & ~np.isnan(design.data.values).all(axis=(1, 2))).sum():
            notes.append(f"Left out {unused} of the replicates: none other was read with them.")
        if interval:
            doubts += path_misfits(design, fit.surprises, score.uncentred(fit.values))
        return result.remarking(notes, doubts, noise_sd=sd)

    result = run_estimator(estimate, model, data, probe if interval else None)
    return with_count_range(result) if fitted else result


def _fit_paths(
    design: Design, known: variance.Instrument, seeding: str, fit_noise: bool
) -> tuple[Likelihood, Fit]:
    """Fit along the mean path of each cohort, and then along the own paths which that reveals."""
    values, read = design.data.values, ~np.isnan(design.data.values)
    cohort, seen = cohorts(read.any(axis=2)), informative(design.data, read)
    by_cohort = np.array([mean_sd_and_number(values[cohort == c]) for c in np.unique(cohort)])
    paths, in_company = design.follow(by_cohort[:, 0])[:, :, cohort], by_cohort[cohort, 2] > 1
    centre = 2 * (seen & in_company).sum() > seen.sum()
    seen, cohort = (seen & in_company, cohort) if centre else (seen, 0 * cohort - 1)

    def along(paths: np.ndarray) -> Likelihood:
        space = StateSpace(design, paths, seen)
        sources = variance.of_cells(space, seeding == "exact") + variance.of_instrument(
            space, known
        )
        sources += variance.of_unknown_noise(space) if fit_noise else []
        readings = space.as_read(values, from_paths=True)
        return Likelihood(space, sources, readings, cohort, seeding in ("auto", "free"))

    _refuse_if_silent(score := along(paths), bool(known.sd) or known.counted is not None)
    first = best_fit(score, np.ones(len(score.floor)))
    score = along(score.own_paths(first.values))
    return score, best_fit(score, first.values, like=first)


def _with_fitted_noise(
    plain: Likelihood, fit: Fit, interval: bool
) -> tuple[Estimate, Likelihood, Fit]:
    """Use every source. Where that leaves only a bound, drop those not clearly in the data."""
    full = plain.with_sources(plain.sources + variance.of_wells(plain.space))
    bare = plain.with_sources(plain.sources[:-1])
    found: list[tuple[Estimate, Likelihood, Fit]] = []
    for score, values in (
        (full, np.r_[fit.values, 0, 0]),
        (plain, fit.values),
        (bare, fit.values[:-1]),
    ):
        if score is not bare or np.isnan(found[-1][0].size).any():
            estimate, best = estimate_from("trajectory", score, best_fit(score, values), interval)
            found.append((estimate, score, best))
    unbounded, least = np.isnan(found[0][0].size), found[0][2].deviance
    allowed = (each for each in found if each[2].deviance < least + DECISIVE)
    result, score, fit = min(allowed, key=lambda each: np.isnan(each[0].size).sum())
    if score is not full:
        upper = np.where(unbounded, np.inf, 0) if interval else None
        result = result.remarking([], [_NO_WANDER], count_upper=upper)
    steady = result.size if score is bare else found[1][0].size
    return replace(result, size_without_wander=steady), score, fit


def _refuse_if_silent(score: Likelihood, noise_known: bool) -> None:
    run = score(score.floor / LEAST)  # the cells alone, with a size of 1
    if run.terms.sum(where=run.variances > 1e-12) < 0.5:  # a smaller variance is rounding
        raise InputError(
            "No replicate is seen at two times between which the model lets its fractions vary. "
            "For wells that were harvested once, use calibrated SOM."
        )
    if not noise_known and (run.standardised**2).mean(where=run.terms > 0) < 10 * LEAST:
        raise InputError(
            "The replicates do not fluctuate at all, so they say nothing about the size. Check "
            "that they are not copies, or give the rounding error as noise_sd=SD for a bound."
        )

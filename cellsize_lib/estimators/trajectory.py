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
from .diagnostics import path_misfits
from .likelihood import Likelihood, cohorts
from .pipeline import run_estimator
from .profile import LEAST, Fit, best_fit
from .rates import RateFit
from .sizes import estimate_from
from .standard import with_count_range
from .state_space import Design, StateSpace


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

    def instrument(design: Design) -> variance.Instrument:
        return variance.Instrument.checked(
            design.data, 0 if fitted else noise_sd, cells_counted, distinct_cells
        )

    def probe(design: Design) -> np.ndarray:
        return _plain_size(*_fit_paths(design, instrument(design), seeding, fitted))

    def estimate(design: Design) -> Estimate:
        known = instrument(design)
        score, fit = _fit_paths(design, known, seeding, fitted)
        space, cohort, plain, sd = score.space, score.system.cohort, None, known.sd
        if fitted:
            plain, sources = _plain_size(score, fit), score.sources + variance.of_wells(space)
            score = Likelihood(
                space, sources, score.system.readings, cohort, score.system.free.any()
            )
            fit = best_fit(score, np.r_[fit.values, 0, 0], score.floor)
        result, fit = estimate_from("trajectory", space, score, fit, score.floor, interval)
        notes = [*result.notes, *known.remarks()]
        doubts = (
            path_misfits(design, fit.surprises, score.uncentred(fit.values)) if interval else []
        )
        if fitted:
            constant, falling = fit.values[score.legs :][:2]
            sd = np.sqrt(constant + falling / space.growth.mean(axis=1)[design.samples])
            first, last = (f"{each:.2g}" for each in np.round(sd, 5)[[0, -1]])
            trend = f" at first, and {last} at the end" * (first != last)
            notes.append(f"The fitted noise has an SD of {first}{trend}.")
        if (cohort < 0).all():
            (doubts if fitted else notes).append(
                "Few or no readings have another replicate at the same time, so any miss of the "
                "model's curve passes for fluctuation. The size is too small unless the model is right."
            )
        elif left_out := (
            ~space.seen.any(axis=(0, 1)) & ~np.isnan(design.data.values).all(axis=(1, 2))
        ).sum():
            notes.append(
                f"Left out {left_out} of the replicates: no other was read at their times."
            )
        return replace(
            result,
            noise_sd=sd * np.ones(len(data.times)),
            size_without_wander=plain,
            notes=tuple(notes),
            warnings=(*result.warnings, *doubts),
        )

    result = run_estimator(estimate, model, data, probe=probe if interval else None)
    return with_count_range(result) if fitted else result


def _fit_paths(
    design: Design, known: variance.Instrument, seeding: str, fit_noise: bool
) -> tuple[Likelihood, Fit]:
    """Fit along the mean path of each cohort, and then along the own paths which that reveals."""
    values = design.data.values
    read = ~np.isnan(values)
    cohort, seen = cohorts(read.any(axis=2)), informative(design.data, read)
    means, _, n = np.array(
        [mean_sd_and_number(values[cohort == c]) for c in range(cohort.max() + 1)]
    ).swapaxes(0, 1)
    paths, fit = design.follow(means)[:, :, cohort], None
    if 2 * (in_company := seen & (n[cohort] > 1)).sum() > seen.sum():
        seen = in_company
    else:
        cohort = np.full_like(cohort, -1)
    for _ in range(2):
        space = StateSpace(design, paths, seen)
        sources = variance.of_cells(space, seeded_alike=seeding == "exact")
        sources += variance.of_instrument(space, known) + (
            variance.of_unknown_noise(space) if fit_noise else []
        )
        score = Likelihood(
            space,
            sources,
            space.as_read(values, from_paths=True),
            cohort,
            seeding in ("auto", "free"),
        )
        if fit is None:
            _refuse_if_silent(score, noise_known=bool(known.sd) or known.counted is not None)
        fit = best_fit(
            score, fit.values if fit else np.ones(len(score.floor)), score.floor, like=fit
        )
        paths = score.own_paths(fit.values)
    assert fit
    return score, fit


def _plain_size(score: Likelihood, fit: Fit) -> np.ndarray:
    values = fit.values[: score.legs]
    inverse = score.space.inverse_size(np.where(values > 2 * LEAST, values, np.nan))
    return (1 / inverse).mean(axis=1)[score.space.design.samples]


def _refuse_if_silent(score: Likelihood, noise_known: bool) -> None:
    run = score(score.floor / LEAST)  # the cells alone, with a size of 1
    if run.terms.sum() < 0.5:
        raise InputError(
            "No replicate is seen at two times between which the model lets its fractions vary. "
            "For wells that were harvested once, use calibrated SOM."
        )
    if not noise_known and (run.standardised**2).mean(where=run.terms > 0) < 10 * LEAST:
        raise InputError(
            "The replicates do not fluctuate at all, so they say nothing about the size. Check "
            "that they are not copies, or give the rounding error as noise_sd=SD for a bound."
        )

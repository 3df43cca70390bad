"""The trajectory method: the size from the jitter of each replicate's path."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from ..errors import InputError
from ..estimate import Estimate
from ..model import Model
from ..observations import Fractions, Summary
from .alignment import Aligned
from .intervals import estimate_from
from .noise import sampling_of
from .path_fit import fit_paths, gain_from_seeding
from .path_likelihood import PathLikelihood
from .pipeline import run_estimator
from .rates import RateFit
from .reference import reference_path
from .residuals import misfits

_SEEDING_USED = (
    "The first fractions scatter as random seeding would make them, so the size uses them too. "
    'The interval does not. To leave them out, use seeding="free".'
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
    """The most likely size, given how each followed culture moves between its samples.

    Uneven times, gaps, one replicate and unobserved types are all allowed. An extinct replicate
    counts until it dies out. A warning says if the data do not behave as the model says.

    Parameters
    ----------
    model
        Any model.
    data
        Fractions in which each replicate is one culture followed over time.
    noise_sd
        The SD of the measurement error on a fraction, or ``"fit"``. Fitted noise is constant,
        unless the data clearly favour a variance that falls as 1/size.
    cells_counted
        How many cells each fraction was counted from, if `data` does not say.
    distinct_cells
        True if no cell was counted twice, as in a cytometer. It matters once more than a few
        percent of the culture is counted.
    seeding
        ``"free"`` assumes nothing about the replicates' first fractions. ``"random"`` (cells
        drawn from one mixture at time 0) and ``"exact"`` (identical starts) use them too.
        ``"auto"`` has the interval of ``"free"``, but refines the size if the first fractions add
        much and fit random seeding.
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
    if isinstance(noise_sd, str):
        _checks.choice(noise_sd, "noise_sd, if not a number,", ("fit",))
    variance = None if noise_sd == "fit" else _checks.number(noise_sd, "noise_sd") ** 2
    _checks.choice(seeding, "seeding", ("auto", "free", "random", "exact"))

    def estimate(model: Model, aligned: Aligned, interval: bool) -> Estimate:
        path = reference_path(model, aligned.times, aligned.mean, seeding)
        sampling = sampling_of(data, aligned.values, cells_counted, distinct_cells)

        def scaled_start(factor: float) -> PathLikelihood:
            kick = np.concatenate([factor * path.kick[:1], path.kick[1:]])
            return PathLikelihood(path._replace(kick=kick), aligned.values, sampling)

        free_start = seeding in ("auto", "free")
        likelihood = PathLikelihood(path, aligned.values, sampling, free_start=free_start)
        _refuse_if_silent(likelihood, noise_known=bool(variance) or sampling.counted is not None)
        fit, notes = fit_paths(likelihood, variance), sampling.remarks()
        _, deviance, best, _, falling = fit
        information = likelihood.information(*fit.parameters)
        result = estimate_from(
            "trajectory", path, aligned.summary.n, deviance, best, information, interval
        )
        sd = likelihood.noise_sd(*fit.parameters)
        if seeding == "auto" and not np.isnan(result.size).all():
            gain = gain_from_seeding(fit, scaled_start)
            result = replace(result, size=gain * result.size)
            notes += [_SEEDING_USED] * (gain != 1)
        if (unseen := np.isnan(aligned.mean).all(axis=0)).any():
            notes.append(
                f"The model filled in {', '.join(np.array(model.types)[unseen])}. The interval "
                "leaves out doubt about their starting mixture, which matters at early times."
            )
        if variance is None:
            trend = f" at first, falling to {sd[-1]:.2g} as the cultures grow" if falling else ""
            notes.append(f"The fitted noise has an SD of {np.round(sd[0], 5):.2g}{trend}.")
        doubts = misfits(likelihood, *fit.parameters) if interval else []
        if not likelihood.centre:
            (doubts if variance is None else notes).append(
                "With fewer than three replicates, any miss of the model's curve passes for "
                "fluctuation. The size is too small unless the rates and the noise are right."
            )
        return replace(
            result, noise_sd=sd, notes=tuple(notes), warnings=(*result.warnings, *doubts)
        )

    return run_estimator(estimate, model, data, interval=interval)


def _refuse_if_silent(likelihood: PathLikelihood, noise_known: bool) -> None:
    run = likelihood.filtered(1.0, 0.0)
    if not run.terms.any():
        raise InputError(
            "No replicate is seen at two times between which the model lets its fractions vary. "
            "For wells that were harvested once, use calibrated SOM."
        )
    if not noise_known and run.squares.sum() < 1e-19 * run.terms.sum():
        raise InputError(
            "The replicates do not fluctuate at all, so they say nothing about the size. Check "
            "that they are not copies, or give the rounding error as noise_sd=SD for a bound."
        )

"""Calibrated SOM: the size from the variance between replicates, with no terms dropped."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtr, chdtri

from .. import _checks
from ..errors import InputError
from ..estimate import Estimate, at_times, explain_faults
from ..model import Model
from ..observations import Observations, seen_once
from .alignment import Aligned
from .intervals import LOG_SIZES, ONLY_A_BOUND, Best, estimate_from, minimum, roughness
from .noise import sampling_of
from .pipeline import run_estimator
from .rates import RateFit
from .reference import Reference, reference_path
from .residuals import MISFIT, RARE
from .spread import Spread, spread_of

_RANDOM_SEEDING = (
    "Each replicate's first cells are taken as drawn at random from one mixture. "
    'If all started with the same counts, use seeding="exact".'
)


def calibrated_som(
    model: Model | RateFit,
    data: Observations,
    *,
    pooled: bool = False,
    harvested: bool = False,
    seeding: str = "random",
    noise_sd: float = 0.0,
    cells_counted: ArrayLike | None = None,
    distinct_cells: bool = False,
) -> Estimate:
    """The size at which the model's variance between replicates equals the observed one.

    Missing and extinct replicates are left out. A warning says if no single starting size
    explains the variances at all times.

    Parameters
    ----------
    model
        Any model.
    data
        Fractions or their summary, with times counted from the seeding.
    pooled
        Combine all times into one curve, instead of using each alone.
    harvested
        True if each time has wells of its own. Pooling then gains more than with cultures that
        are followed, whose fluctuations carry over from one time to the next.
    seeding
        ``"random"`` if the first cells were drawn from one mixture, or ``"exact"`` if every
        replicate started with the same counts.
    noise_sd
        The known SD of the measurement noise, whose variance is subtracted.
    cells_counted
        How many cells each fraction was counted from. That noise is subtracted too.
    distinct_cells
        As in `trajectory`.

    Examples
    --------
    >>> from cellsize_lib import Summary, paper
    >>> data = Summary([0], mean=[[0.5]], sd=[[0.05]], n=100, types=["SC"])
    >>> calibrated_som(paper.asymmetric(), data).to_frame().round()
       time   size  lower  upper
    0   0.0  100.0   74.0  130.0
    """
    if noise_sd == "fit":
        raise InputError(
            "Calibrated SOM cannot fit the noise. Give its SD, or use the trajectory method."
        )
    noise_sd = _checks.number(noise_sd, "noise_sd")
    _checks.choice(seeding, "seeding", ("random", "exact"))

    def estimate(model: Model, aligned: Aligned, interval: bool) -> Estimate:
        path = reference_path(model, aligned.times, aligned.mean, seeding)
        sampling = sampling_of(data, aligned.values, cells_counted, distinct_cells)
        spread, doubts = _usable(spread_of(aligned, path, noise_sd, sampling), aligned)
        best = minimum(spread.deviance, LOG_SIZES)
        if pooled:
            followed = not (harvested or seen_once(data))
            result = _pooled(spread, aligned, path, best, followed, interval)
            notes, doubts = doubts, []
        else:
            result, notes = _each_alone(spread, path), []
        return replace(
            result,
            notes=(
                *notes,
                *[_RANDOM_SEEDING] * (seeding == "random"),
                *sampling.remarks(),
            ),
            warnings=(*doubts, *result.warnings, *_misfit(spread, best, aligned.times)),
        )

    return run_estimator(estimate, model, data)


def _usable(spread: Spread, data: Aligned) -> tuple[Spread, list[str]]:
    """Drop the times that say nothing, and say why."""
    few = ~((data.summary.n > 1) & ~np.isnan(data.summary.sd)).any(axis=1)
    blind = ~few & ~spread.terms.any(axis=1)
    still = ~few & ~blind & ~(spread.observed + spread.noise).any(axis=1)
    faults = {
        "a variance needs at least two replicates": few,
        "no type is present whose variance would fall with size": blind,
        'the variance between replicates is zero (if seeded alike, use seeding="exact")': still,
    }
    reasons = explain_faults("The variance", data.times, faults)
    return spread._replace(terms=spread.terms * ~still[:, None]), reasons


def _each_alone(spread: Spread, path: Reference) -> Estimate:
    size, lower, upper = _matching_sizes(spread, path.growth)
    swamped, doubts = np.isinf(upper), []
    if swamped.any():
        size[swamped] = np.nan
        # Replicates can agree better than the noise allows. Bound the size as if they just did.
        typical = spread._replace(observed=np.maximum(spread.observed, spread.noise))
        lower = np.where(swamped, _matching_sizes(typical, path.growth)[1], lower)
        doubts.append(f"There is no size {at_times(path.times, swamped)}: {ONLY_A_BOUND}")
    return Estimate(
        method="calibrated",
        times=path.times,
        size=size,
        lower=lower,
        upper=upper,
        warnings=(*doubts, *roughness(path, size, spread.terms.sum(axis=1))),
    )


def _matching_sizes(spread: Spread, growth: np.ndarray) -> np.ndarray:
    """The size and its interval's ends (3, time).

    At the true size, the weighted sum of the ratios of variances is chi-square.
    """
    terms = spread.terms.sum(axis=1)
    targets = np.array([terms, chdtri(terms, 0.975), chdtri(terms, 0.025)])
    low, high = (np.full(targets.shape, end) for end in LOG_SIZES[[0, -1]])
    for _ in range(50):
        middle = (low + high) / 2
        too_large = (spread.terms * spread.ratios(np.exp(middle)[..., None])).sum(axis=2) > targets
        low, high = np.where(too_large, low, middle), np.where(too_large, middle, high)
    sizes = np.where(high == LOG_SIZES[-1], np.inf, np.exp(high) * growth)
    return np.where(terms > 0, sizes, np.nan)


def _pooled(
    spread: Spread, data: Aligned, path: Reference, best: Best, followed: bool, interval: bool
) -> Estimate:
    size = np.exp(best.at)
    redundancy = spread.redundancy(size, path.carry) if followed else 1.0
    return estimate_from(
        "calibrated",
        path,
        data.summary.n,
        lambda log_size: spread.deviance(log_size) / redundancy,
        Best(best.at, best.value / redundancy),
        spread.information(size),
        interval,
    )


def _misfit(spread: Spread, best: Best, times: np.ndarray) -> list[str]:
    used = spread.terms.any(axis=1)
    terms = spread.terms.sum(axis=1).clip(1)
    ratio = (spread.terms * spread.ratios(np.exp(best.at))).sum(axis=1) / terms
    chance = chdtr(terms, ratio * terms)
    odd = used & (np.minimum(chance, 1 - chance) < 2 * RARE / used.sum()) & (abs(ratio - 1) > 0.2)
    if not odd.any():
        return []
    return [
        f"{MISFIT}the variance {at_times(times, odd)} is out of line with the other times "
        "(noise, seeding or rates unlike those given?)."
    ]

"""Calibrated SOM: the size from the variance between replicates, with no terms dropped."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtr, chdtri

from .. import _checks
from ..errors import InputError
from ..estimate import Estimate, at_times, estimate_of
from ..model import Model
from ..observations import Observations, seen_once
from .diagnostics import MISFIT, RARE, only_a_bound, roughness, split_in_spread
from .pipeline import run_estimator
from .profile import LEAST, MOST, Surprises, best_fit
from .rates import RateFit
from .sizes import estimate_from
from .spread import Spread
from .state_space import Design
from .variance import Instrument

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
    model, data
        Any model, and fractions or their summary, with times counted from the seeding.
    pooled
        Combine all times into one curve, instead of using each alone.
    harvested
        True if each time has wells of its own. Pooling then gains more than with cultures that
        are followed, whose fluctuations carry over from one time to the next.
    seeding
        ``"random"`` if the first cells were drawn from one mixture, or ``"exact"`` if every
        replicate started with the same counts.
    noise_sd, cells_counted, distinct_cells
        The known noise of the measurement, as in `trajectory`. Its variance is subtracted.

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
    _checks.choice(seeding, "seeding", ("random", "exact"))

    def estimate(design: Design) -> Estimate:
        known = Instrument.checked(design.data, noise_sd, cells_counted, distinct_cells)
        spread = Spread(design, known, seeding == "exact")
        fit = best_fit(spread, np.ones(len(spread.floor)))
        notes, doubts = known.remarks(), _misfits(design, fit.surprises)
        (notes if pooled else doubts)[:0] = spread.left_out
        notes[:0] = [_RANDOM_SEEDING] * (seeding == "random")
        if not pooled and len(design.known) == 1:
            return _each_alone(design, spread).remarking(notes, doubts)
        if not (harvested or seen_once(data)):
            spread.terms = spread.terms / spread.redundancy(fit.values)
            fit = best_fit(spread, fit.values, like=fit)
        notes += ["The times were pooled, as these passages require."] * (not pooled)
        return estimate_from("calibrated", spread, fit, True)[0].remarking(notes, doubts)

    return run_estimator(estimate, model, data, lambda design: estimate(design).size)


def _each_alone(design: Design, spread: Spread) -> Estimate:
    observed, signal, noise, terms = spread.by_time()
    sizes = _matching_sizes(observed, signal, noise, terms)
    if (swamped := np.isinf(sizes[2])).any():
        # Replicates can agree better than the noise allows. Bound the size as if they just did.
        bound = _matching_sizes(np.maximum(observed, noise), signal, noise, terms)[1]
        sizes[0, swamped], sizes[1, swamped] = np.nan, bound[swamped]
    sizes *= spread.space.growth[design.samples, 0]
    doubts = only_a_bound(design.times, swamped) + roughness(design, sizes[0], terms.sum(axis=1))
    return estimate_of("calibrated", design.times, sizes, [], doubts)


def _matching_sizes(
    observed: np.ndarray, signal: np.ndarray, noise: np.ndarray, terms: np.ndarray
) -> np.ndarray:
    """The first size and its interval's ends (3, time). At the truth, the ratios are chi-square."""
    total, squares = terms.sum(axis=1), terms * observed
    distinct, which = np.unique(total, return_inverse=True)
    targets = np.array([distinct, chdtri(distinct, 0.975), chdtri(distinct, 0.025)])[:, which]
    low, width = np.full(targets.shape, np.log(LEAST)), np.log(MOST / LEAST)
    for _ in range(32):  # bisect on the log of one over the size
        width /= 2
        expected = np.exp(low + width)[..., None] * signal + noise
        low += width * ((squares / expected).sum(axis=2) > targets)
    return np.where(total > 0, np.where(low > np.log(LEAST), np.exp(-low), np.inf), np.nan)


def _misfits(design: Design, surprises: Surprises) -> list[str]:
    squares, terms = (
        x.sum(axis=(1, 2))[design.samples] for x in (surprises.standardised**2, surprises.terms)
    )
    odd = np.abs(squares - terms) > 0.2 * terms
    chance = chdtr(terms[odd], squares[odd])
    odd[odd] = np.minimum(chance, 1 - chance) < 2 * RARE / (terms > 0).sum()
    return split_in_spread(design) + [
        f"{MISFIT}the variance {at_times(design.times, odd)} is out of line with the other times "
        "(noise, seeding or rates unlike those given?)."
    ] * int(odd.any())

"""From a fit to a size and a 95% interval at every time."""

import numpy as np

from ..estimate import Estimate, estimate_of, widened
from ..passages import UNKNOWN
from .diagnostics import only_a_bound, roughness
from .likelihood import Likelihood
from .profile import Fit, Z, intervals
from .spread import Spread
from .state_space import StateSpace
from .variance import bottleneck


def estimate_from(
    method: str, score: Likelihood | Spread, fit: Fit, interval: bool
) -> tuple[Estimate, Fit]:
    """Scale the size of each leg by its growth, and allow for the replicates' own luck."""
    space, design, growth = score.space, score.space.design, score.space.growth.mean(axis=1)
    unknown = np.flatnonzero(np.isnan(design.known))
    wanted = [j for j, leg in enumerate(unknown) if leg in design.leg[design.samples]]
    fit, ends = intervals(score, fit, wanted, full=interval)
    inverses, weights = np.tile(design.known, (3, 1)), np.zeros(len(growth))
    for j, leg in enumerate(unknown):
        low, high = ends.get(j, (0, np.inf))
        inverses[:, leg] = fit.values[j] if low != 0 else np.nan, high, low
        information = (fit.slopes[j] ** 2 * fit.surprises.terms).sum(axis=(1, 2)) + 1e-300
        weights[design.leg == leg] = (shares := information[design.leg == leg]) / shares.sum()
    with np.errstate(divide="ignore"):
        size, lower, upper = growth / inverses[:, design.leg]

    replicates, luck = max(design.data.n.max(), 1), luck_of(space, size)
    raised, slack = np.ones(len(size)), growth_error(design.leg, luck / replicates, weights)
    for here in (design.leg == leg for leg in unknown):
        # Fluctuations measure the harmonic mean size, which luck has put below the mean.
        raised[here] += min(weights[here] @ luck[here].cumsum(), 0.5) * (1 - 1 / replicates)
        slack[here] += (weights[here] @ (2 / size[here])) ** 2  # the error of the linearisation
    # Neither allowance means anything once it passes the size itself.
    margin = Z * np.sqrt(np.nan_to_num(slack).clip(max=1))
    sizes = np.array([size, *widened(size, lower, upper, margin)]) * np.nan_to_num(raised, nan=1)
    notes = [
        f"The split at time {design.ends[s]:g} kept about {min(size[s] / size[s - 1], 1):.2g}."
        for s, kept in design.splits.items()
        if kept == UNKNOWN and not np.isnan(size[s] + size[s - 1])
    ]
    sizes, bound = sizes[:, design.samples], np.isnan(size[design.samples])
    doubts = only_a_bound(design.times, bound) + roughness(
        design, sizes[0], weights[design.samples]
    )
    shown = sizes if interval or bound.all() else sizes[:1]
    return estimate_of(method, design.times, shown, notes, doubts), fit


def luck_of(space: StateSpace, size: np.ndarray) -> np.ndarray:
    """What each step adds to the variance of one replicate's log size, by growth or by a split."""
    inverse = np.nan_to_num(1 / size)
    thinned = [step for step in space.design.splits if step not in space.design.firsts]
    luck = space.luck.mean(axis=1) * inverse
    luck[thinned] = bottleneck(inverse)[thinned]
    return luck


def growth_error(leg: np.ndarray, luck: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The variance that `luck` adds to the log size, where `weights` say when it was measured.

    A lucky step raises the truth from then on. It raises the estimate at every time of its leg,
    by the share of the weights that come after it.
    """
    error = np.empty(len(leg))
    for here in (leg == each for each in np.unique(leg)):
        later = weights[here][::-1].cumsum()[::-1]
        ahead = luck[here] * later**2
        error[here] = np.cumsum(luck[here] * (1 - later) ** 2 - ahead) + ahead.sum()
    return error.clip(0)

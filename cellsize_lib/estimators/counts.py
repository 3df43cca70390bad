"""Scale a curve of growth to the counts that were made."""

import numpy as np
from scipy.special import chdtrc, stdtrit

from ..errors import InputError
from ..estimate import Estimate, at_times, estimate_of
from .profile import Z
from .sizes import growth_error, luck_of
from .state_space import Design

_USUAL_CV = 0.1  # what counts are held to, if their error is not given


def from_counts(
    design: Design,
    growth: np.ndarray,
    times: np.ndarray,
    when: np.ndarray,
    cells: np.ndarray,
    cv: float,
    interval: bool,
) -> Estimate:
    """FOM at `times`. A leg starts from the number reseeded, or else from its counts' mean."""
    at, shown = (design.samples[design.times.searchsorted(each)] for each in (when, times))
    first, leg, notes, doubts = 1 / design.known, design.leg[at], [], []
    for each in (scaled := np.unique(leg[np.isnan(first[leg])])):
        first[each] = np.exp(np.log(cells / growth[at])[leg == each].mean())
    size = first[design.leg] * growth
    if (unknown := np.isnan(size[shown])).all():
        raise InputError("FOM needs a count. Give n0=N at the first time, or counts={TIME: N}.")
    if unknown.any():
        doubts.append(f"There is no size {at_times(times, unknown)}: no count reaches it.")
    ratios = dict(zip(when.tolist(), (cells / size[at]).tolist(), strict=True))
    squares, error, sizes = (np.log(cells / size[at]) ** 2).sum(), Z * cv, [size[shown]]
    if spare := len(at) - len(scaled):
        listed = ", ".join(f"{ratio:.2f} at time {time:g}" for time, ratio in ratios.items())
        notes.append(f"Each count over the fitted size: {listed}.")
        if (chance := chdtrc(spare, squares / (cv or _USUAL_CV) ** 2)) < 0.01:
            doubts.append(
                f"The counts disagree with the model's growth by more than an error of "
                f"{cv or _USUAL_CV:.0%} in each explains. Check the rates, and any passages."
            )
        if chance < 0.01 or not cv:
            error = stdtrit(spare, 0.975) * np.sqrt(squares / spare)
    if interval or cv or spare:
        sd, replicates = np.nan_to_num(design.data.sd).max(axis=1), design.data.n.max()
        margin = count_margin(design, size, at, error, sd, replicates).clip(max=99)
        sizes += [*(size * np.exp([-margin, margin]))[:, shown]]
    return estimate_of("fom", times, sizes, notes, doubts, count_ratios=ratios)


def count_margin(
    design: Design, size: np.ndarray, at: np.ndarray, each: float, sd: np.ndarray, replicates: int
) -> np.ndarray:
    """The margin of log size: from `each` count `at` some steps, luck, and the fractions' `sd`."""
    free = at[np.isnan(design.known[design.leg[at]])]
    in_leg = np.bincount(design.leg[free], minlength=len(design.known))[design.leg]
    weights = np.bincount(free, minlength=len(size)) / in_leg.clip(1)
    luck, gaps = luck_of(design.mean_path, size), np.diff(design.times, prepend=0)
    luck[design.samples] += (np.ptp(design.model.growth_rates) * sd * gaps) ** 2
    error = growth_error(design.leg, luck / max(replicates, 1), weights)
    return np.sqrt(Z**2 * error + each**2 * (in_leg > 0) / in_leg.clip(1))

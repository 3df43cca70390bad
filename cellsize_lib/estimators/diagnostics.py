"""Check that the data behave as the model says.

A misfit is reported only if it is both unlikely by chance and large enough to matter, since
with enough data the method's own small approximations would be detected too.
"""

import numpy as np
from scipy.special import chdtr, fdtr, fdtrc, ndtr

from ..estimate import at_times
from ..observations import mean_sd_and_number
from .profile import Surprises
from .state_space import Design
from .variance import scatter

RARE, FEW_CELLS = 0.001, 10
DECISIVE = 10.8  # a gain in deviance that chance gives as rarely
MISFIT = "The data do not behave as the model says, so the interval may not hold: "


def only_a_bound(times: np.ndarray, bound: np.ndarray) -> list[str]:
    where = "" if bound.all() else " " + at_times(times, bound)
    return [
        f"There is no size{where}: the noise swamps the fluctuations, so the data give only a "
        "lower bound. Count more cells, or use more replicates or smaller cultures."
    ] * int(bound.any())


def roughness(design: Design, size: np.ndarray, weights: np.ndarray) -> list[str]:
    """Warn if the fractions are too far from normal at the times that carry the `weights`."""
    if (smallest := np.fmin.reduce(size)) < FEW_CELLS:
        return [
            f"The size falls to {smallest:.2g}, and below {FEW_CELLS} cells the method is rough. "
            "If the cultures were larger, the data hold noise that was not allowed for."
        ]
    space, read = design.mean_path, len(design.mean_path.columns)
    unit = 1 / space.growth
    types = scatter(space, unit)[design.samples, read:, read:]
    variance = np.c_[np.diagonal(types, axis1=1, axis2=2), types.sum(axis=(1, 2))]
    variance *= space.growth[design.samples] / size[:, None]
    rough = (variance > space.paths[design.samples, :, 0] ** 2 / FEW_CELLS + 1e-15).any(axis=1)
    return [
        f"Some type's fraction scatters as if it had under {FEW_CELLS} cells "
        f"{at_times(design.times, rough)}. The method is rough there, and its interval may miss."
    ] * bool(weights[rough].sum() > weights.sum() / 4)


def undeclared_split(times: np.ndarray, squares: np.ndarray, terms: np.ndarray) -> list[str]:
    """Look for a time at which the scatter jumps, against its forecast and the 8 times before."""
    sums = np.zeros((2, np.count_nonzero(used := terms > 1e-6) + 1))
    sums[:, 1:], now = np.cumsum([squares[used], terms[used]], axis=1), np.arange(1, used.sum())
    before = sums[:, now] - sums[:, np.maximum(now - 8, 0)]
    after = sums[:, np.minimum(now + [[1], [4]], len(now) + 1)] - sums[:, None, now]
    jump = after[0] / after[1] * before[1] / np.where(before[0] > 0, before[0], np.inf)
    chance = fdtrc(after[1], before[1], jump) if (jump > 4).any() else jump * 0 + 1
    chance[jump <= 4], times = 1, times[used]
    if not (chance < RARE / max(chance.size, 1)).any():
        return []
    width, at = np.unravel_index(chance.argmin(), chance.shape)
    return [
        f"The scatter jumps {jump[width, at]:,.0f}-fold after time {times[at]:g}, as it does at a "
        "split. If the cultures were split there, the size is wrong until you say so. "
        f'Give passages={{{times[at]:g}: "fit"}}, or the share kept. If not, check the readings.'
    ]


def split_in_spread(design: Design) -> list[str]:
    """`undeclared_split` without a filter. The model is asked only once the data show a jump."""
    data = design.data
    sd, n = data.sd[:, 0], data.n[:, 0]
    if followed := getattr(data.given, "followed", False):
        _, sd, n = mean_sd_and_number(np.diff(data.values[:24, :, 0]))  # plenty to see a jump in
        sd, n = np.append(np.nan, sd), np.append(0, n)
    terms = np.where(sd > 0, n - 1.0, 0)
    if not undeclared_split(design.times, terms * sd**2, terms) or len(design.known) > 1:
        return []
    space, seeded_alike = design.mean_path, data.sd[0, 0] == 0
    expected = scatter(space, 1 / space.growth, seeded_alike)[design.samples, 0, 0]
    if followed:
        kick = (space.kick[:, 0, 0] / space.growth)[design.samples, 0]
        expected = kick + np.abs(np.diff(expected, prepend=0))
    terms *= expected > 0
    return undeclared_split(design.times, terms * sd**2 / expected.clip(1e-100), terms)


def path_misfits(design: Design, centred: Surprises, uncentred: Surprises) -> list[str]:
    surprises, whole = (
        np.where(run.terms > 0, run.standardised, np.nan)[design.samples]
        for run in (centred, uncentred)
    )
    squares, terms = (
        np.nansum(surprises**2, axis=(1, 2)),
        centred.terms.sum(axis=(1, 2))[design.samples],
    )
    found = [
        *_uneven_scatter(squares, terms),
        *_memory(surprises),
        *_lasting_offsets(surprises),
        *_shared_drift(whole[1:]),
    ]
    return undeclared_split(design.times, squares, terms) + [
        MISFIT + "; ".join(found) + "."
    ] * bool(found)


def _uneven_scatter(squares: np.ndarray, terms: np.ndarray) -> list[str]:
    """Compare the scatter with its forecast: overall, and in the first and last third."""
    if squares.sum() < 0.8 * terms.sum() and chdtr(terms.sum(), squares.sum()) < RARE:
        return ["they scatter less than the stated noise alone would make them"]
    done = np.cumsum(terms) / terms.sum()
    early = done - terms / terms.sum() < 1 / 3
    late = (done > 2 / 3) & ~early
    if not (terms[late].sum() and squares[early].sum()):
        return []
    change = squares[late].sum() / terms[late].sum() / (squares[early].sum() / terms[early].sum())
    chance = fdtr(terms[late].sum(), terms[early].sum(), change)
    if change > 1.2 and 1 - chance < RARE:
        digits = int(change < 10)
        return [f"late scatter is {change:,.{digits}f} times too high (noise, or slower growth?)"]
    if change < 1 / 1.2 and chance < RARE:
        return [f"late scatter is {change:.2g} of its forecast (faster growth, or too much noise?)"]
    return []


def _memory(surprises: np.ndarray) -> list[str]:
    """Correlate each surprise with the next, and in blocks, which show a slower memory."""
    lag, replicates = 1, surprises.shape[2]
    while lag <= max(len(surprises) // 4, 1):
        blocks = np.add.reduceat(np.nan_to_num(surprises), np.arange(0, len(surprises), lag))
        products = blocks[1:] * blocks[:-1]
        scale = np.sqrt((products**2).sum() * replicates / max(replicates - 1, 1))
        total = products.sum()
        if abs(total) > 0.1 * (blocks**2).sum() and ndtr(-abs(total) / scale) < RARE / 4:
            if total < 0:
                return ["steps are undone too soon (noise, or faster switching?)"]
            return ["deviations last too long (slower switching, or hidden stages?)"]
        lag *= 4
    return []


def _lasting_offsets(surprises: np.ndarray) -> list[str]:
    n = (~np.isnan(surprises)).sum(axis=0)
    offsets = np.nansum(surprises, axis=0)[n > 1] ** 2 / n[n > 1]
    terms = max(len(offsets) - n.any(axis=1).sum(), 1)
    if offsets.sum() > 1.5 * terms and 1 - chdtr(terms, offsets.sum()) < RARE / 2:
        return ["replicates keep an offset of their own (rates that differ from the model's?)"]
    return []


def _shared_drift(surprises: np.ndarray) -> list[str]:
    n = (~np.isnan(surprises)).sum(axis=2)
    shared = np.nansum(surprises, axis=2)[n > 1] ** 2 / n[n > 1]
    large = shared.sum() > 2 * len(shared) + 0.05 * n[n > 1].sum()
    if large and 1 - chdtr(len(shared), shared.sum()) < RARE / 2:
        return ["the mean fractions leave the model's curve (wrong rates, or shared drift?)"]
    return []

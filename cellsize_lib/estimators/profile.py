"""The best values of some variances, and the interval of each over the others.

It always returns, if only with a bound. A `Score` says how well given values explain the data.
"""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple, Protocol

import numpy as np

Z = 1.959964
LEAST, MOST = 1e-20, 1e4  # the ends of the search for the value that is profiled


class Surprises(NamedTuple):
    errors: np.ndarray  # of forecasts
    variances: np.ndarray
    terms: np.ndarray  # their degrees of freedom
    log_determinant: float

    @property
    def standardised(self) -> np.ndarray:
        return self.errors / np.sqrt(self.variances)

    @property
    def deviance(self) -> float:
        return self.log_determinant + float((self.errors**2 / self.variances).sum())


class Score(Protocol):
    floor: np.ndarray  # the least of each value

    def __call__(self, values: np.ndarray) -> Surprises: ...


class Fit(NamedTuple):
    values: np.ndarray
    deviance: float
    surprises: Surprises
    nudges: np.ndarray  # for each value, a change that moves some variance by about 1e-5
    slopes: np.ndarray  # of the log variances, with each value that was free

    def error(self, j: int) -> float:
        """Roughly the standard error of one value, were the others known."""
        return 1 / np.sqrt((self.slopes[j] ** 2 * self.surprises.terms).sum() / 2 + MOST**-2)


def best_fit(score: Score, values: np.ndarray, *, held: int = -1, like: Fit | None = None) -> Fit:
    """Fisher scoring of all but the value `held`. Unless `like` a fit, it first finds the scale."""
    from scipy.optimize import nnls

    free, now = np.flatnonzero(np.arange(len(values)) != held), score(values)
    floor = score.floor
    if like is None and len(free):
        values = values.copy()
        values[free] *= (now.standardised**2).sum() / max(now.terms.sum(), 1)
        now = score(values := values.clip(floor))
    nudges = 1e-5 * (values + values.max()) if like is None else like.nudges.copy()
    slopes, deviance = np.zeros((2, len(free), now.errors.size)), now.deviance
    for _ in range(100 * bool(len(free))):
        for row, j in enumerate(free.tolist()):
            slopes[:, row], nudges[j] = slopes_of(score, values, now, j, nudges[j])
        (widening, moving), z, terms = slopes, now.standardised.ravel(), now.terms.ravel()
        gradient = widening @ (terms - z**2) + 2 * moving @ z
        curvature = widening * terms @ widening.T + 2 * moving @ moving.T / max(
            z @ z / max(terms.sum(), 1), 1
        )
        scale = np.sqrt(np.diag(curvature).clip(1e-100))
        root = np.linalg.cholesky(curvature / np.outer(scale, scale) + 1e-9 * np.eye(len(free)))
        above = (values - floor)[free] * scale
        target = nnls(
            root.T, root.T @ above - np.linalg.solve(root, gradient / scale), maxiter=999
        )[0]
        step, before = np.zeros(len(values)), deviance
        step[free] = (target - above) / scale
        if -gradient @ step[free] < 1e-6:
            break
        for share in (1, 0.9, *0.5 ** np.arange(1, 12)):
            tried = score(moved := (values + share * step).clip(floor))
            # A forecast whose variance vanishes is dropped, which must not pass for a better fit.
            if tried.deviance < deviance and tried.terms.sum() > terms.sum() - 0.5:
                values, now, deviance = moved, tried, tried.deviance
                break
        if before - deviance < 1e-3:
            break
    return Fit(values, deviance, now, nudges, slopes[0].reshape(len(free), *now.errors.shape))


def slopes_of(
    score: Score, values: np.ndarray, now: Surprises, j: int, nudge: float
) -> tuple[np.ndarray, float]:
    """How the log variances and the standardised errors follow one value."""
    for _ in range(6):
        then, used = score(values + nudge * (np.arange(len(values)) == j)), nudge
        widening = np.where(now.terms * then.terms > 0, then.variances / now.variances - 1, 0)
        largest = np.abs(widening).max()
        nudge = min(nudge * 1e-5 / max(largest, 1e-12), MOST)
        if 1e-7 < largest < 1e-3:
            break
    moving = np.where(widening != 0, then.errors - now.errors, 0) / np.sqrt(now.variances)
    return np.array([widening.ravel(), moving.ravel()]) / used, nudge


def intervals(
    score: Score, fit: Fit, wanted: Iterable[int], *, full: bool = True
) -> tuple[Fit, dict[int, tuple[float, float]]]:
    """The best fit, and the 95% ends of each value `wanted`. The lower end may be 0.

    Without `full`, ends are NaN unless the lower is 0. A better optimum met on the way is taken.
    """
    for restarts in range(4):
        met = [fit]
        ends = {j: _ends(score, fit, j, full, met) for j in wanted}
        best = min(met, key=lambda each: each.deviance)
        if best.deviance > fit.deviance - 0.02 or restarts == 3:
            break
        fit = best_fit(score, best.values, like=best)
    return fit, ends


def _ends(score: Score, fit: Fit, j: int, full: bool, met: list[Fit]) -> tuple[float, float]:
    from scipy.optimize import brentq

    unit = fit.error(j)  # the search is linear below this, and logarithmic above
    best, first, last = np.log(np.array([fit.values[j], LEAST, MOST]) + unit)
    fits, is_j = {best: fit}, np.arange(len(fit.values)) == j

    @cache  # so that the root finder sees the same signs as the search for a bracket did
    def excess(at: float) -> float:
        near = fits[min(fits, key=lambda other: abs(other - at))]
        values = np.where(is_j, max(np.exp(at) - unit, LEAST), near.values)
        if at != best:
            # At the far end, what stands in for the value may have been 0 until now: start afresh.
            fresh = [(np.where(is_j, LEAST, fit.values.max()), None)] * int(at == first)
            starts = [(values, near)] * int(at != first or values[~is_j].any()) + fresh
            tries = (best_fit(score, start, held=j, like=like) for start, like in starts)
            fits[at] = min(tries, key=lambda each: each.deviance)
        met.extend(
            [fits[at]] * bool(fits[at].surprises.terms.sum() > fit.surprises.terms.sum() - 0.5)
        )
        return float(np.sqrt(np.clip(fits[at].deviance - fit.deviance, 0, 100))) - Z

    def crossing(end: float) -> float:
        near, step = best, np.copysign(Z * unit / (fit.values[j] + unit), end - best)
        while abs(step) < abs(end - near) and excess(near + step) < 0:
            near, step = near + step, 2 * step
        far = near + step if abs(step) < abs(end - near) else end
        found = brentq(excess, near, far, xtol=abs(step) / 1000) if excess(far) > 0 else end
        return max(np.exp(found) - unit, LEAST)

    if excess(first) < 0:
        return 0.0, crossing(last)
    return (crossing(first), crossing(last)) if full else (np.nan, np.nan)

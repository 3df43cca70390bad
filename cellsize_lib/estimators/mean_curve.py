"""Fit the model's curve to the mean fractions: its unknown rates, and each mixture at time 0.

A culture that strays from the curve stays off it for a while, so the misses pass through the
filter, which makes them independent. Otherwise dense sampling would seem to tell far too much.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.linalg import helmert

from ..model import Model
from ..moments import flow, flow_matrices
from . import variance
from .alignment import Aligned, implied, informative
from .diagnostics import DECISIVE, FEW_CELLS
from .likelihood import Likelihood, cohorts
from .state_space import Design, StateSpace, as_mixture, spread

Misses = Callable[[Model, np.ndarray], np.ndarray]  # of a model and starts (experiment, type)
_FINEST_SD = 1e-5  # of a fraction
_ANY_SHARE = 1 / 3  # the SD of a share of which nothing is known


class Curve:
    """One experiment's misses of the flow. Replicates seen at time 0 keep their own head start."""

    def __init__(self, data: Aligned) -> None:
        self.data, self.read = data, ~np.isnan(data.values)
        self.cohort = cohorts(self.read.any(axis=2))
        self.members = np.eye(self.cohort.max() + 1)[:, self.cohort]
        self.headed = (
            self.read[:, 0].any(axis=1)
            & (data.given.times[0] == 0)
            & self.read[:, 1:].any(axis=(1, 2))
        )
        first = np.nan_to_num(implied(data.holds, data.mean[0], np.eye(data.holds.shape[1])), nan=1)
        head = np.nan_to_num(data.values[:, 0] - data.mean[0]) * self.headed[:, None]
        self.head, self.times = spread(first, data.holds) @ head.T, data.given.times
        present = np.tensordot(self.members, self.read, 1)
        self.root_n = np.sqrt(np.where(present, present, np.nan))

    def mean_misses(self, model: Model, start: np.ndarray) -> np.ndarray:
        return (
            self.data.mean - flow(flow_matrices(model, self.times), start) @ self.data.holds.T
        ).ravel()

    def misses(self, model: Model, start: np.ndarray) -> np.ndarray:
        """(replicate, time, column)"""
        flows = flow(
            flow_matrices(model, self.times), (start[:, None] / start.sum() + self.head).clip(0)
        )
        return self.data.values - (self.data.holds @ flows).transpose(2, 0, 1)

    def shared(self, misses: np.ndarray) -> np.ndarray:
        """Each cohort's mean miss, scaled to the variance of one replicate's."""
        return np.tensordot(self.members, np.where(self.read, misses, 0), 1) / self.root_n

    def filters(self, model: Model, start: np.ndarray) -> tuple[Likelihood, Likelihood]:
        """For the cohorts' means, and for the replicates about them. Values: 1/size and noise."""
        design = Design(model, self.data, start)
        design.known[:] = np.nan  # only the shape of the covariance matters here
        path, misses = design.follow(np.nan * self.data.values[:1]), self.misses(model, start)

        def likelihood(
            misses: np.ndarray, cohort: np.ndarray, free: np.ndarray | bool
        ) -> Likelihood:
            space = StateSpace(
                design, path.repeat(len(misses), 2), informative(self.data, ~np.isnan(misses))
            )
            sources = variance.of_cells(space) + variance.of_unknown_noise(space)[:1]
            return Likelihood(space, sources, space.as_read(misses), cohort, free)

        alone = np.full(len(self.members), -1)
        return likelihood(self.shared(misses), alone, False), likelihood(
            misses, self.cohort, self.headed
        )


def whitened(
    curves: Sequence[Curve], model: Model, starts: np.ndarray
) -> tuple[Misses, float, float]:
    """Independent misses of the means; and the replicates' scatter about them, with its terms."""
    means, replicates = zip(
        *(c.filters(model, s) for c, s in zip(curves, starts, strict=True)), strict=True
    )

    def totals(filters: Sequence[Likelihood], ratio: float) -> np.ndarray:
        runs = [each(np.r_[np.ones(each.legs), ratio]) for each in filters]
        return np.sum(
            [[r.log_determinant, (r.standardised**2).sum(), r.terms.sum()] for r in runs], axis=0
        )

    def judged(ratio: float) -> tuple[float, float]:
        log_determinant, squares, terms = totals(means + replicates, ratio)
        # This level is 1/size, and no misfit may pass for a culture of a few cells.
        level = max(min(squares / max(terms, 1), 1 / FEW_CELLS), _FINEST_SD**2 / ratio)
        return log_determinant + terms * np.log(level) + squares / level, level

    ratios = np.exp(np.arange(-10 - np.log(max(each.space.growth.max() for each in means)), 12.0))
    deviances, levels = np.transpose([judged(ratio) for ratio in ratios])
    # Equal weights resist a wrong model best, so leave them only on strong evidence.
    # Without replicates, a wrong curve can mimic much of that evidence.
    lone = sum(len(c.data.mean) for c in curves if len(c.data.values) == 1)
    best = deviances.argmin() if deviances[-1] - deviances.min() > DECISIVE + lone else -1

    def misses(model: Model, starts: np.ndarray) -> np.ndarray:
        found = []
        for curve, mean, start in zip(curves, means, starts, strict=True):
            readings = mean.space.as_read(curve.shared(curve.misses(model, start)))
            run = mean(np.r_[np.ones(mean.legs), ratios[best]], readings=readings)
            found.append(np.moveaxis(run.standardised, 2, 0)[np.moveaxis(run.terms, 2, 0) > 0])
        return np.concatenate(found) / np.sqrt(levels[best])

    _, squares, terms = totals(replicates, ratios[best])
    return misses, squares / levels[best], terms


def sd_of(
    shared: np.ndarray, fitted: int, within: float, within_terms: float
) -> tuple[float, float]:
    """The SD of whitened misses after so many numbers were `fitted`, and its degrees of freedom."""
    terms, squares = len(shared) - fitted, shared @ shared
    level = (squares + within) / max(terms + within_terms, 1)
    if terms > 0 and squares / terms > level * (1 + 3 * np.sqrt(2 / terms)):
        level, within_terms = squares / terms, 0  # the model misfits the mean
    memory = shared[1:] @ shared[:-1] / max(squares, 1e-300)
    if (
        memory**2 * len(shared) > 4 and memory > 0
    ):  # misses in runs are worth fewer independent ones
        level *= (1 + memory) / (1 - memory)
    return np.sqrt(max(level, 1e-6)), terms + within_terms


def one_error_away(
    values: np.ndarray, covariance: np.ndarray
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Pairs of values one standard error to either side, along each axis of the uncertainty."""
    variances, axes = np.linalg.eigh(covariance)
    steps = (axes * np.sqrt(variances.clip(0))).T[variances > 1e-9 * variances.max()]
    return [((values - step).clip(0), (values + step).clip(0)) for step in steps]


def likely_starts(
    model: Model, data: Aligned
) -> tuple[np.ndarray, list[tuple[np.ndarray, np.ndarray]]]:
    """The mixture at time 0 where some types are not seen, and those one standard error from it."""
    from scipy.optimize import least_squares

    guess = Design(model, data).start
    settled = flow(flow_matrices(model, data.given.times), np.ones(len(guess)))[-1]
    misses, *within = whitened([Curve(data)], model, guess[None])
    sd = sd_of(misses(model, guess[None]), len(guess) - 1, *within)[0]

    def everything(start: np.ndarray) -> np.ndarray:
        return np.r_[
            misses(model, start[None]) / sd,
            (as_mixture(start) - settled) / _ANY_SHARE,
            start.sum() - 1,
        ]

    fit, across = (
        least_squares(everything, guess + 1e-6, bounds=(0, np.inf), max_nfev=20),
        helmert(len(guess)),
    )
    slopes = fit.jac @ across.T
    return as_mixture(fit.x), one_error_away(
        as_mixture(fit.x), across.T @ np.linalg.pinv(slopes.T @ slopes) @ across
    )

"""Say which rates the data cannot fix, and what measurement would."""

from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from ..model import Model
from ..moments import long_run_growth

if TYPE_CHECKING:
    from .rate_problem import RateProblem

_INVISIBLE = 1e6  # a standard error that only a direction with no effect at all reaches


def refuse_unidentified(
    problem: "RateProblem", x: np.ndarray, covariance: np.ndarray, *, practical: bool
) -> None:
    """Refuse rates with no effect of their own or, if `practical`, with too little."""
    model, _ = problem.unpack(x)
    errors = np.sqrt(np.diag(covariance))
    # A rate near 0 is well known if its error is small beside the model's other rates.
    limit = np.maximum(x[: len(errors)], model.rates.mean() / problem.unit) / 1.5
    loose = errors > (limit if practical else _INVISIBLE)
    if not loose.any():
        return
    names = [name for name, bad in zip(problem.model.unknowns, loose, strict=True) if bad]
    axis = np.linalg.eigh(covariance)[1][:, -1]
    step = 1e-4 * np.r_[axis, np.zeros(len(x) - len(axis))]
    moved, _ = problem.unpack((x + step).clip(0))
    advice = _advice(problem.model, model, moved, 1e-4 * problem.unit, practical, names)
    raise InputError(f"These fractions cannot identify {', '.join(map(repr, names))}. {advice}")


def _advice(
    given: Model, fitted: Model, moved: Model, step: float, practical: bool, names: list[str]
) -> str:
    growth_moves = abs(long_run_growth(moved.drift) - long_run_growth(fitted.drift)) > 1e-3 * step
    if growth_moves and not given.doubling_time:
        return (
            "Fractions do not show growth that all types share. Measure the doubling time and "
            "give it as doubling_time in the model, or give one division rate."
        )
    direct = (
        f"measure {names[0]!r} directly and give its value (division by time-lapse imaging or "
        "a label such as EdU, death by a viability stain, switching by tracking single cells)."
    )
    if practical:
        return (
            "They change too little, or are too noisy. Start cultures from other mixtures, such "
            f"as each type sorted pure, sample them early, and fit all together; or {direct}"
        )
    return (
        "Other values give the very same mean fractions. If the cultures sit at their steady "
        f"state, add ones sorted to other mixtures. Otherwise {direct}"
    )

"""What a barcode experiment will be able to tell, before it is run."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from .. import _checks
from ..errors import InputError
from ..estimators.founders import FLOOR_FACTOR, by_presence_suits, by_scatter
from ..tags.reference import Scatter


class BarcodePlan(NamedTuple):
    factor: float  # the root of upper / lower, as in `precision`; infinite for a bound
    bound_from: float  # the founders from which half of the samples or more give only a bound


def barcode_precision(
    founders: float,
    *,
    tags: int,
    reads: float,
    repeats: int = 3,
    technical: float = 0.0,
    floor_factor: float = FLOOR_FACTOR,
) -> BarcodePlan:
    """The precision of `founders`, for equally common `tags` and as many `reads` in each sample.

    `repeats` is the number of references, and `technical` their scatter beyond their reads, as in
    `Founders.technical`. Uneven tags count as fewer: at worst 1 / Σp², for shares p.

    Examples
    --------
    >>> plan = barcode_precision(1000, tags=250, reads=200_000, technical=1e-5)
    >>> round(plan.factor, 1), round(plan.bound_from, -4)
    (1.2, 20000.0)
    """
    founders = _checks.number(founders, "The number of founders", positive=True)
    tags, reads = _checks.whole(tags, "tags", least=2), _checks.whole(reads, "reads", least=2)
    repeats = _checks.whole(repeats, "repeats", least=1)
    technical = _checks.number(technical, "technical")
    if min(founders, _checks.number(floor_factor, "floor_factor")) < 1 or technical >= 1:
        raise InputError("founders and floor_factor must be 1 or more, and technical below 1.")
    error, depth = np.sqrt(2 / (tags - 1)), (1 + 1 / repeats) / reads
    floor = depth + technical * (1 + 1 / repeats)
    floor_error = floor * error / np.sqrt(repeats - 1) if repeats > 1 else 0.0

    def factor(cells: float) -> float:
        excess = 1 / cells + floor - depth
        spread = np.sqrt(error**2 + 2 * excess / (reads * (excess + depth)) ** 2)
        scatter = Scatter(excess, depth, spread, min(2 * error, 2))
        _, lower, upper = by_scatter(scatter, floor, floor_error, (floor_factor - 1) * floor, 0)
        load = cells / tags
        if by_presence_suits(scatter, floor, -tags * np.expm1(-load)):
            return float(np.exp(1.96 * np.sqrt((np.expm1(load) - load) / tags) / load))
        return float(np.sqrt(upper / lower))

    def is_bound(log_cells: float) -> float:
        return np.isinf(factor(np.exp(log_cells))) - 0.5

    limit = 1.0 if is_bound(0) > 0 else np.exp(brentq(is_bound, 0, np.log(10 / floor), xtol=1e-4))
    return BarcodePlan(factor(founders), float(limit))

"""The experiment behind the paper's figures and tables, as far as it can be identified."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._files import bundled_sweeps
from ..errors import InputError
from ..estimate import Estimate
from ..model import Model
from ..observations import Summary
from ..seeding import Seeding

if TYPE_CHECKING:
    from ..simulation import Simulation

TIMES = np.arange(400) * 0.1
P1S, DELTA2S = (0.15, 0.25, 0.35), (0.25, 0.35, 0.45)
GRID = [(p1, delta2) for p1 in P1S for delta2 in DELTA2S]


def seeding(model: Model, n0: int = 100) -> Seeding:
    """Half of the cells are of the first type, on average. The others share the rest equally."""
    first, *others = model.types
    return Seeding(n0, {first: 0.5 if others else 1} | {name: 0.5 / len(others) for name in others})


def experiment(
    model: Model, *, n0: int = 100, replicates: int = 100, times: ArrayLike = TIMES, **options: Any
) -> "Simulation":
    """Simulate as the paper did: 100 replicates of 100 cells, at 400 times below t = 40.

    Each cell starts as the first type with probability ½, and otherwise as any other type.
    Further options, such as `seed`, go to `simulate`.

    Examples
    --------
    >>> from cellsize_lib import paper
    >>> experiment(paper.asymmetric(), seed=1).counts.shape
    (100, 400, 2)
    """
    from ..simulation import simulate

    return simulate(model, seeding(model, n0), times, replicates=replicates, **options)


def seeds(seed: int | list[int], count: int) -> Iterator[int]:
    """Seeds for independent experiments."""
    return map(int, np.random.SeedSequence(seed).generate_state(count, np.uint64))


def sampled_every(dt: float) -> slice:
    """Which of the paper's times are kept at the sampling interval `dt`."""
    steps = _checks.number(dt, "dt", positive=True) / TIMES[1]
    if steps < 0.5 or abs(steps - round(steps)) > 1e-6:
        raise InputError(f"dt must be a multiple of 0.1, such as 0.5 or 4, not {dt:g}.")
    return slice(None, None, round(steps))


def thinned(data: Summary, kept: slice) -> Summary:
    return Summary(data.times[kept], data.mean[kept], data.sd[kept], data.n[kept], data.types)


def mse(estimate: Estimate, run: "Simulation") -> float:
    """The mean squared error of the natural log of the size, against the replicates' mean total.

    Times without an estimate are left out. If there is no estimate at all, the error is infinite.

    Examples
    --------
    >>> from cellsize_lib import fom, paper
    >>> run = experiment(paper.asymmetric(), seed=1)
    >>> mse(fom(run.model, run.fractions(), n0=100), run) < 0.001
    True
    """
    where = np.searchsorted(run.times, estimate.times).clip(max=len(run.times) - 1)
    if not np.array_equal(run.times[where], estimate.times):
        raise InputError("The estimate has times that the run lacks. Compare it with its own run.")
    given = ~np.isnan(estimate.size)
    errors = np.log(estimate.size[given] / run.mean_size[where][given])
    return float(np.mean(errors**2)) if given.any() else np.inf


def sweep_file(name: str) -> Path:
    """The path of one of the book's sweep files, such as ``"model_1"``, for `run_sweep`."""
    folder = bundled_sweeps()
    _checks.choice(name, "name", sorted(file.stem for file in folder.glob("*.toml")))
    return folder / f"{name}.toml"

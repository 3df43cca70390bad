"""Disturb the paper's experiment in one way at a time."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from ..errors import InputError
from ..model import Model
from ..observations import Summary
from .protocol import experiment, sampled_every, seeds, thinned
from .studies import as_two_types, paper_methods, scored

_DESIGN = ("n0", "replicates")
_MEASUREMENT = ("dt", "noise_sd")


def disturb(
    family: Callable[..., Model], vary: str, levels: Sequence[float], *, experiments: int, seed: int
) -> pd.DataFrame:
    """Score FOM and SOM, as the paper applies them, at each level of one quantity.

    `vary` is ``"n0"``, ``"replicates"``, ``"dt"``, ``"noise_sd"`` or a parameter of `family`.
    There is a row for each level, experiment and method, with the scores of `studies.repeat`.

    Examples
    --------
    >>> from cellsize_lib import paper
    >>> results = disturb(paper.symmetric, "dt", [0.1, 20], experiments=2, seed=1)
    >>> results.query("method == 'FOM'").groupby("level")["mse"].mean().idxmax()
    np.float64(20.0)
    """
    _checks.choice(vary, "vary", [*_DESIGN, *_MEASUREMENT, *inspect.signature(family).parameters])
    if np.ndim(levels) != 1 or not len(levels):
        raise InputError(f"levels must list the values of {vary} to try, not {levels!r}.")
    experiments = _checks.whole(experiments, "experiments", least=1)
    trials = _measured_anew if vary in _MEASUREMENT else _grown_anew
    rows = []
    for number, own_seed in enumerate(seeds(seed, experiments)):
        for level, (model, data, truth) in zip(
            levels, trials(family, vary, levels, own_seed), strict=True
        ):
            found = scored(paper_methods(truth[0]), *as_two_types(model, data), truth)
            rows += [{"level": level, "experiment": number} | row for row in found]
    return pd.DataFrame(rows)


_Trials = Iterator[tuple[Model, Summary, np.ndarray]]


def _grown_anew(
    family: Callable[..., Model], vary: str, levels: Sequence[Any], seed: int
) -> _Trials:
    for level, own_seed in zip(levels, seeds(seed, len(levels)), strict=True):
        design, rates = ({vary: level}, {}) if vary in _DESIGN else ({}, {vary: level})
        run = experiment(family(**rates), seed=own_seed, progress=False, **design)
        yield run.model, run.fractions().summary(), run.mean_size


def _measured_anew(
    family: Callable[..., Model], vary: str, levels: Sequence[float], seed: int
) -> _Trials:
    """Measuring does not change a culture, so all levels share one set of cultures."""
    run = experiment(family(), seed=seed, progress=False)
    data, truth = run.fractions(), run.mean_size
    clean = data.summary()
    for level, own_seed in zip(levels, seeds(seed, len(levels)), strict=True):
        if vary == "dt":
            kept = sampled_every(level)
            yield run.model, thinned(clean, kept), truth[kept]
        else:
            noisy = data.measured(noise_sd=level, seed=own_seed) if level else clean
            yield run.model, noisy.summary(), truth

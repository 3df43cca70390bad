"""The designs that labs run, simulated. The tests repeat each a little, and the benchmark a lot.

Each takes a seed, and returns an estimate with the true size at its times.
"""

import warnings
from functools import partial

import numpy as np
import pandas as pd

import cellsize_lib as cs

MODEL = cs.paper.asymmetric()
SWITCHING = cs.Model({"A -> 2 A": 0.3, "B -> 2 B": 0.3, "A -> B": 0.2, "B -> A": 0.1})
COMPETING = cs.Model({"A -> 2 A": 0.4, "B -> 2 B": 0.2})
GATES = {"marked": ["SC", "TAC"]}
GATED = cs.Model(cs.paper.three_types().events, gates=GATES)
SPLITS = {7: 0.1, 14: 0.1, 21: 0.1}
POOLED = partial(cs.calibrated_som, pooled=True)
FITTED = partial(cs.trajectory, noise_sd="fit")


def grown(seed, model=MODEL, n0=1000, replicates=12, times=range(13), **options):
    return cs.paper.experiment(
        model, n0=n0, replicates=replicates, times=times, seed=seed, threads=1, **options
    )


def passaged(seed, method=cs.trajectory, passages=SPLITS, told=None):
    run = grown(seed, times=range(29), passages=passages)
    data = run.fractions() if told is None else run.fractions().replace(passages=told)
    return method(MODEL, data), run.mean_size


def mixed(seed, model):
    """Twelve wells on one plate, from a tenth to nine tenths of A."""
    starts = (cs.Seeding(1000, {"A": a, "B": 1 - a}) for a in np.linspace(0.1, 0.9, 12))
    counts = np.vstack(
        [
            cs.simulate(model, start, range(13), seed=12 * seed + n, threads=1).counts
            for n, start in enumerate(starts)
        ]
    )
    sizes = counts.sum(axis=2)
    data = cs.Fractions(range(13), counts / sizes[:, :, None], model.types)
    return cs.trajectory(model, data), sizes.mean(axis=0)


def staggered(seed, method=cs.trajectory):
    """Nine wells from three days, each day with its own time stamps."""
    run = grown(seed, replicates=9, times=np.arange(45) / 3)
    own = np.arange(45) % 3 == np.arange(9)[:, None] // 3
    data = run.fractions()
    data = data.replace(values=np.where(own[:, :, None], data.values, np.nan))
    return method(MODEL, data), run.mean_size


def gated(seed, method=cs.trajectory):
    run = grown(seed, GATED)
    return method(GATED, run.fractions().summed(GATES)), run.mean_size


def hidden(seed):
    """Model IV from its stem cells alone, judged at the first three times."""
    run = grown(seed, GATED, replicates=24, times=np.arange(25) / 2)
    estimate = cs.trajectory(GATED, run.fractions().select(types=["SC"]))
    return estimate, np.where(run.times <= 1, run.mean_size, np.nan)


def counted_at_harvest(seed):
    run = grown(seed)
    count = run.mean_size[-1] * np.random.default_rng(seed).lognormal(0, 0.1)
    return cs.fom(MODEL, run.fractions(), counts={12: count}, count_cv=0.1), run.mean_size


def noisy(seed, replicates, times):
    run = grown(seed, n0=200, replicates=replicates, times=times)
    return FITTED(MODEL, run.fractions().measured(noise_sd=0.004, seed=seed)), run.mean_size


DESIGNS = {
    "Three 1:10 splits": passaged,
    "Three 1:10 splits, calibrated SOM": partial(passaged, method=cs.calibrated_som),
    "Three 1:10 splits, pooled": partial(passaged, method=POOLED),
    "Three splits that reseed 500 cells": partial(
        passaged, passages=dict.fromkeys(SPLITS, "500 cells")
    ),
    "Three splits of unknown share": partial(passaged, told=dict.fromkeys(SPLITS, "fit")),
    "Unequal mixtures, competing": partial(mixed, model=COMPETING),
    "Unequal mixtures, switching": partial(mixed, model=SWITCHING),
    "Three days, each with its own times": staggered,
    "Model IV, SC + TAC as one gate": gated,
    "Model IV, SC alone, up to t = 1": hidden,
    "FOM, one count at harvest with 10% error": counted_at_harvest,
    "Fitted noise, 12 wells at 20 times": partial(noisy, replicates=12, times=range(20)),
    "Fitted noise, 3 wells at 73 times": partial(noisy, replicates=3, times=np.arange(73) / 8),
}


def scores(design, seeds):
    """For each seed: the median estimate ÷ truth, the share of times held, and if it warned."""
    rows = []
    for seed in seeds:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            estimate, truth = design(seed)
        held = ((estimate.lower <= truth) & (truth <= estimate.upper))[~np.isnan(truth)]
        ratio = pd.Series(estimate.size / truth).dropna().median()
        rows.append((ratio, held.mean(), bool(estimate.warnings)))
    return pd.DataFrame(rows, columns=["ratio", "coverage", "warned"])

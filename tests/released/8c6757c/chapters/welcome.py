import numpy as np

import cellsize_lib as cs
from cellsize_lib import _book as book

book.setup()
model = cs.paper.asymmetric()
axes = book.subplots(2, 2, height=4.6, sharex=True, sharey="row")
ratios = []
for seed, (n0, (top, bottom)) in enumerate(
    zip((100, 10_000), axes.T, strict=True)
):
    run = cs.paper.experiment(
        model, n0=n0, replicates=20, times=np.arange(41) / 4, seed=seed
    )
    data = run.fractions().select(types=["SC"])
    estimate = cs.trajectory(model, data)
    ratios.append(estimate.size[-1] / run.mean_size[-1])
    cs.plots.fractions(data, ax=top).get_legend().remove()
    cs.plots.sizes({"estimate": estimate}, truth=run.mean_size, ax=bottom)
    top.set(title=f"from {n0:,} cells", xlabel="", ylabel="")
    bottom.set(xlabel="time (days)", ylabel="")
axes[0, 0].set_ylabel("stem-cell fraction")
axes[1, 0].set(ylabel="cells per culture", ylim=(50, 3e5))
axes[1, 0].set_yticks([1e2, 1e3, 1e4, 1e5])
axes[1, 0].get_legend().remove()

book.glue(".0%", worst=np.abs(np.array(ratios) - 1).max())

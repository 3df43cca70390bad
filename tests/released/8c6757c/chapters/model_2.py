from functools import partial

import numpy as np
import pandas as pd

import cellsize_lib as cs
from cellsize_lib import _book as book
from cellsize_lib.paper import studies

book.setup()

# Parameters: change these and rerun the chapter.
n0 = 100
replicates = 100
seed = 1
r1 = 0.4
r2 = 0.2
p1 = 0.35
delta2 = 0.25
# end of parameters

model = cs.paper.symmetric(r1, r2, p1, delta2)
book.diagram(model, ["r_1 p_1", "r_1 q_1", r"r_2 \delta_2", "r_2 p_2"])

family = partial(cs.paper.symmetric, r1, r2)
errors = book.grid(family, n0=n0, replicates=replicates, seed=seed)

design = dict(experiments=10, n0=n0, replicates=replicates, seed=seed)
families = {"model I": partial(cs.paper.asymmetric, r1, r2), "model II": family}
by_point = pd.DataFrame(
    {
        name: studies.over_grid(f, **design)
        .query("method == 'SOM'")
        .groupby(["p1", "delta2"])["mse"]
        .mean()
        for name, f in families.items()
    }
)
book.table(by_point.rename_axis(["p₁", "δ₂"]).add_prefix("SOM's MSE, "), ".2f")

book.glue(
    ".2f", mean_1=by_point["model I"].mean(), mean_2=by_point["model II"].mean()
)
book.glue(better=(by_point["model II"] < by_point["model I"]).sum())
book.glue(".2g", floor=2 / max(replicates - 1, 1))
results = studies.repeat(
    model, experiments=1, n0=n0, replicates=replicates, seed=seed
)

ax = book.subplots()
for (name, f), marker in zip(families.items(), "os", strict=True):
    squared_bias = []
    for point in by_point.index:
        ideal, truth = studies.ideal_data(f(*point))
        size = studies.attempt({"SOM": cs.som}, f(*point), ideal)["SOM"].size
        squared_bias.append(np.mean(np.log(size / truth) ** 2))
    ax.plot(squared_bias, by_point[name], marker, markersize=7, label=name)
ax.axline((0, 2 / max(replicates - 1, 1)), slope=1, color="grey", zorder=0)
ax.set(xlabel="squared bias of log size", ylabel="MSE of log size")
ax.legend()
book.show()

for f in (cs.paper.asymmetric, cs.paper.symmetric):
    print(f.__name__, round(studies.som_bias(f(p1=0.3, delta2=0.5)), 2))

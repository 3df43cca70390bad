import numpy as np
import pandas as pd

import cellsize_lib as cs
from cellsize_lib import _book as book
from cellsize_lib.paper import studies, tables

book.setup()

# Parameters: change these and rerun the chapter.
experiments = 400
control_experiments = 200
seed = 1
# end of parameters

once = (
    tables.regenerate(1, seed=seed + 1)[0]
    .unstack("dt")
    .rename_axis(["method", "p₁", "δ₂"])
)
book.table(once.rename(columns=lambda dt: f"Δt = {dt:g}"), ".2g")

draws = tables.regenerate(experiments, seed=seed)
comparison = tables.compare(draws)
print(
    f"{comparison['inside'].sum()} of {len(comparison)} published cells are inside"
)

axes = book.subplots(4, 2, height=7, sharex=True, sharey="col")
for (method, p1, delta2), cells in comparison.groupby(["method", "p1", "delta2"]):
    ax = axes[tables.ROWS.index((p1, delta2)), ["FOM", "SOM"].index(method)]
    colour, value = (
        cs.plots.COLOURS[method.lower()],
        cells["published"].astype(float).to_numpy(),
    )
    dt, inside = np.array(tables.INTERVALS), cells["inside"].to_numpy()
    ax.fill_between(
        dt, cells["low"], cells["high"], color=colour, alpha=0.25, linewidth=0
    )
    ax.loglog(dt, cells["median"], color=colour)
    ax.plot(dt[inside], value[inside], "ko")
    ax.plot(dt[~inside], value[~inside], "kx", markersize=9, markeredgewidth=2)
    ax.set_title(f"{method}: $p_1$ {p1}, $\\delta_2$ {delta2}", fontsize=10)
    ax.minorticks_off()
axes[0, 0].figure.supxlabel("sampling interval Δt", fontsize=11)
axes[0, 0].figure.supylabel("MSE of log size", fontsize=11)
book.show()

def show(method):
    cells = comparison.loc[method].rename_axis(["p₁", "δ₂", "Δt"])
    cells = cells[["published", "inside", "low", "median", "high"]]
    book.table(
        cells.assign(inside=cells["inside"].map({True: "yes", False: "NO"})),
        ".2g",
    )


show("FOM")

show("SOM")

print(comparison.loc[~comparison["inside"], "published"].to_dict())
amended = tables.compare(draws, tables.published().replace("0.000387", "0.00387"))
print("read as 0.00387:", amended["inside"].sum(), "inside")

cell = ("FOM", 0.25, 0.35, 8.0)
book.glue(
    experiments=experiments,
    controls=control_experiments,
    inside=comparison["inside"].sum(),
)
book.glue(below=(draws.loc[cell] < 0.000387).sum())
book.glue(".0f", percentile=amended.loc[cell, "percentile"])

protocols = {
    "model I, random start, natural log": draws,
    "base-10 logarithm": draws / np.log(10) ** 2,
    "exactly 50 of each type": tables.regenerate(
        control_experiments, seed=seed, start={"SC": 50, "NSC": 50}
    ),
    "model II": tables.regenerate(
        control_experiments, seed=seed, family=cs.paper.symmetric
    ),
}
counts = {
    name: tables.compare(d).groupby("method")["inside"].sum()
    for name, d in protocols.items()
}
book.table(
    pd.DataFrame(counts)
    .T.rename_axis("protocol")
    .add_suffix(" cells inside, of 28")
)

rules = {
    "FOM": lambda model, data: cs.fom(model, data, 100),
    "FOM, model's curve": lambda model, data: cs.fom(
        model, data, 100, rule="model"
    ),
}
model = cs.paper.asymmetric(p1=0.25, delta2=0.35)
thinned = pd.concat(
    studies.repeat(
        model, rules, experiments=30, seed=seed, times=np.arange(0, 40, dt)
    ).assign(dt=dt)
    for dt in (1.0, 2.0, 4.0, 8.0, 20.0)
)
book.spread(thinned, "dt", "sampling interval Δt")
book.show()

trial = cs.paper.experiment(model, times=[0, 20], seed=2)
print(
    f"FOM ÷ true size: {cs.fom(model, trial.fractions(), 100).size[-1] / trial.mean_size[-1]:.2f}"
)

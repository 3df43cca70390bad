import cellsize_lib as cs
from cellsize_lib import _book as book

book.setup()
print(cs.paper.sweep_file("starting_size").read_text())

def sweep(name):
    return cs.run_sweep(cs.paper.sweep_file(name), progress=False)

by_size = sweep("starting_size")
book.spread(by_size, "n0", "starting size (cells)")
book.show()

means = by_size.pivot_table("mse", "n0", "method")
book.glue(".1f", fom_gain=means["FOM"][50] / means["FOM"][200])
book.glue(".2f", som_50=means["SOM"][50], som_200=means["SOM"][200])

by_noise = sweep("noise")
axes = book.subplots(1, 2, height=3.6, sharey=True)
for ax, (reading, label) in zip(
    axes, {"variance": "variance", "sd": "SD"}.items(), strict=True
):
    book.spread(
        by_noise[by_noise["noise_is"] == reading],
        "noise",
        f"noise {label}",
        ax=ax,
    )
    ax.tick_params(axis="x", labelsize=9)
    ax.label_outer()

som_only = by_noise[by_noise["method"] == "SOM"]
means = som_only.pivot_table("mse", "noise", "noise_is")[["variance", "sd"]]
book.table(
    means.set_axis(["SOM's MSE, read as a variance", "read as an SD"], axis=1),
    ".2g",
)

model = cs.paper.asymmetric()
run = cs.paper.experiment(model, seed=1)
axes = book.subplots(2, 2, height=4.4, sharex=True, sharey=True)
for ax, sd in zip(axes.flat, (0, 0.0001, 0.001, 0.01), strict=True):
    data = run.fractions().measured(noise_sd=sd, seed=2)
    cs.plots.sizes(
        cs.fom(model, data, 100), cs.som(model, data), truth=run.mean_size, ax=ax
    )
    ax.set(title=f"noise SD {sd}", xlabel="time")
    ax.get_legend().set_visible(sd == 0)
    ax.label_outer()

by_death = sweep("death")
book.spread(by_death, "d", "death rate (per unit of time)")
book.show()

means = by_death.pivot_table("mse", "d", "method")
book.glue(".1g", fom_alive=means["FOM"][0.0], fom_dying=means["FOM"][0.2])
book.glue(".2f", som_alive=means["SOM"][0.0], som_dying=means["SOM"][0.2])

axes = book.subplots(1, 2, height=3.6, sharey=True)
by_rate = {name: sweep(name) for name in ("division_low", "division_high")}
for ax, results in zip(axes, by_rate.values(), strict=True):
    p1, delta2 = results.loc[0, ["p1", "delta2"]]
    book.spread(
        results, "r1", f"$r_1$\n($p_1$ = {p1}, $\\delta_2$ = {delta2})", ax=ax
    )
    ax.tick_params(axis="x", labelsize=9)
    ax.label_outer()

near = (
    by_rate["division_low"]
    .query("method == 'SOM' and r1 == 0.25")["ratio"]
    .mean()
)
book.glue(".1f", near=near)

import shutil
import tempfile
from pathlib import Path

with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    shutil.copy(
        cs.paper.sweep_file("noise").with_name("experiments.ipynb"), folder
    )
    (folder / "mine.toml").write_text("""
        notebook = "experiments.ipynb"
        fixed = { experiments = 30 }
        grid = { replicates = [5, 20, 80] }
    """)
    mine = cs.run_sweep(
        folder / "mine.toml", output=folder / "mine.csv", progress=False
    )
means = mine[mine["method"] == "SOM"].groupby("replicates")[["mse"]].mean()
book.table(means.assign(floor=2 / (means.index - 1)), ".2g")

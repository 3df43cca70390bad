import numpy as np
import pandas as pd

import cellsize_lib as cs
from cellsize_lib import _book as book
from cellsize_lib._book import plates
from cellsize_lib.paper import studies

book.setup()
every_plate = plates.load()

fields = every_plate[0].untreated_fields()
left, right = book.subplots(1, 2)
cs.plots.fractions(fields.data, ax=left)
right.semilogy(fields.data.times, fields.counts.T, color="black", linewidth=0.6)
right.set(xlabel="time (hours)", ylabel="cells in the field")
book.show()

untreated, doubling, models = {}, {}, {}
for plate in every_plate:
    untreated[plate.name] = fields = plate.untreated_fields()
    doubling[plate.name] = plates.doubling_time(fields)
    models[plate.name] = plates.cell_cycle(fields.data, doubling[plate.name])

rows = []
for plate in every_plate:
    for (drug, _), well in plate.treated_wells().items():
        times, counts = well.data.times, well.counts[0]
        by_fom = cs.fom(models[plate.name], well.data, n0=counts[0]).size[-1]
        baseline = counts[0] * 2 ** (
            (times[-1] - times[0]) / doubling[plate.name]
        )
        rows.append(
            (plate.line, drug, by_fom / counts[-1], baseline / counts[-1])
        )
wells = pd.DataFrame(rows, columns=["line", "drug", "FOM", "baseline"])

axes = book.subplots(1, 3, height=2.9, sharex=True, sharey=True)
for ax, (line, group) in zip(axes, wells.groupby("line"), strict=True):
    arrested = group["drug"] == "Palbociclib"
    ax.loglog(
        group["baseline"][~arrested],
        group["FOM"][~arrested],
        ".",
        color="grey",
        label="other drugs",
    )
    ax.loglog(
        group["baseline"][arrested],
        group["FOM"][arrested],
        "o",
        color=cs.plots.COLOURS["fom"],
        label="palbociclib",
    )
    ax.axhspan(0.5, 2, color="black", alpha=0.1, linewidth=0)
    ax.plot([0.3, 200], [0.3, 200], "k", linewidth=0.6)
    ax.set(title=line)
    ax.minorticks_off()
axes[0].set_ylabel("FOM ÷ count")
axes[1].set_xlabel("baseline ÷ count")
ax.figure.legend(
    *ax.get_legend_handles_labels(), loc="outside upper center", ncols=2
)
book.show()

errors = np.abs(np.log2(wells[["FOM", "baseline"]]))
tally = (
    (errors < 1)
    .add_suffix(" within twofold")
    .assign(**{"FOM closer": errors["FOM"] < errors["baseline"]})
)
groups = tally.groupby([wells["line"], wells["drug"]])
tally = groups.sum().assign(wells=groups.size())
book.table(tally[["wells", *tally.columns[:-1]]])

best = tally.loc[("21MT1", "Palbociclib")]
book.glue(
    good=best["FOM within twofold"],
    good_of=best["wells"],
    baseline_good=best["baseline within twofold"],
)
others = tally.drop("21MT1", level="line").sum()
book.glue(closer=others["FOM closer"], closer_of=others["wells"])

methods = {
    "SOM": cs.som,
    "calibrated SOM": lambda model, data: cs.calibrated_som(
        model, data, pooled=True
    ),
    "trajectory": lambda model, data: cs.trajectory(model, data, noise_sd="fit"),
}
estimates = {
    name: {
        label: method(models[name], fields.data)
        for label, method in methods.items()
    }
    for name, fields in untreated.items()
}

axes = book.subplots(5, 2, height=8, sharex=True, sharey=True)
for ax, plate in zip(axes.flat, every_plate, strict=True):
    truth = untreated[plate.name].harmonic_mean
    cs.plots.sizes(
        estimates[plate.name]["trajectory"], truth=truth, ax=ax
    ).get_legend().remove()
    ax.set_title(f"{plate.line}, {plate.name}", fontsize=10)
    ax.set_ylabel("cells")
    ax.label_outer()
ax.set_yticks([10, 100, 1000])
book.show()

def ratio(estimate, truth):
    """The geometric mean over times of estimate ÷ truth."""
    return np.exp(np.nanmean(np.log(estimate.size / truth)))


def coverage(estimate, truth):
    return np.mean((estimate.lower <= truth) & (truth <= estimate.upper))


scores, held = {}, {}
for name, fields in untreated.items():
    truth = fields.harmonic_mean
    scores[name] = {
        label: ratio(e, truth) for label, e in estimates[name].items()
    }
    held[name] = {
        label: coverage(e, truth)
        for label, e in estimates[name].items()
        if label != "SOM"
    }
scores, held = pd.DataFrame(scores).T.rename_axis("plate"), pd.DataFrame(held).T
book.table(
    scores.assign(
        **{"trajectory's interval held": held["trajectory"].map("{:.0%}".format)}
    ),
    ".2f",
)

twofold = ((scores > 0.5) & (scores < 2)).sum()
book.glue(
    by_path=twofold["trajectory"],
    by_calibrated=twofold["calibrated SOM"],
    by_som=twofold["SOM"],
)
book.glue(".2f", low=scores["trajectory"].min(), high=scores["trajectory"].max())
book.glue(
    ".0%",
    held=held["trajectory"].mean(),
    held_calibrated=held["calibrated SOM"].mean(),
)
warned = sum(studies.warned(e["trajectory"]) for e in estimates.values())
book.glue(warned=warned)

sparse = [
    ratio(
        methods["trajectory"](models[name], fields.data.select(every=8)),
        fields.harmonic_mean[::8],
    )
    for name, fields in untreated.items()
]
print(np.round(sparse, 2), sum(0.5 < r < 2 for r in sparse), "of 10")

from functools import partial

import cellsize_lib as cs
from cellsize_lib import _book as book
from cellsize_lib.paper import studies

book.setup()

# Parameters: change these and rerun the chapter.
n0 = 100
replicates = 100
seed = 1
r1 = 0.5
r2 = 0.3
p1 = 0.25
delta2 = 0.35
p2 = 0.5  # the paper gives this for one figure, and we use it throughout
d = 0.01  # our choice
# end of parameters

model = cs.paper.three_types(r1, r2, p1, p2, delta2, d)
book.diagram(
    model,
    ["r_1 p_1", "r_1 q_1", r"r_2 \delta_2", "r_2 p_2", "r_2 q_2", "d", "d", "d"],
)

design = dict(n0=n0, replicates=replicates, seed=seed)
run = cs.paper.experiment(model, **design)
steady = cs.steady_state(model)
ax = cs.plots.fractions(run.fractions())
ax.hlines(steady, 0, 40, "black", "--", linewidth=1)
ax.set_ylim(top=0.95)
book.show()

book.glue(
    ".4f",
    sc=steady[0],
    tac=steady[1],
    tdc=steady[2],
    h=cs.paper.dividing_share(model),
)

reduced = cs.paper.reduced(r1, r2, p1, p2, delta2, d)
ax, final = book.subplots(), []
for mixture in ([0.5, 0.25, 0.25], [0.5, 0.5, 0.0], steady):
    starts = (
        dict(zip(model.types, mixture, strict=True)),
        {"SC": mixture[0], "NSC": 1 - mixture[0]},
    )
    full, small = (
        cs.exact_moments(m, cs.Seeding(100, start), run.times).size
        for m, start in zip((model, reduced), starts, strict=True)
    )
    final.append(small[-1] / full[-1])
    ax.plot(
        run.times,
        small / full,
        label=", ".join(f"{100 * f:.0f}" for f in mixture),
    )
ax.set(xlabel="time", ylabel="reduced ÷ full mean size")
ax.legend(title="start: SC, TAC, TDC")
book.show()

book.glue(".2f", ours=final[0], no_tdc=final[1])

def merged(data):
    return data.select(types=["SC"])


methods = {
    "FOM": lambda model, data: cs.fom(studies.reduction(model), merged(data), n0),
    "SOM": lambda model, data: cs.som(studies.reduction(model), merged(data)),
    "all 3": lambda model, data: cs.fom(model, data, n0),
}
errors = book.grid(
    partial(cs.paper.three_types, r1, r2, p2=p2, d=d), methods, **design
)

book.glue(".1g", through=errors["FOM"].mean(), direct=errors["all 3"].mean())
book.glue(".0%", worst=errors["FOM"].max() ** 0.5)
book.glue(".2g", som_best=errors["SOM"].min(), som_worst=errors["SOM"].max())
results = studies.repeat(model, methods, experiments=1, **design)

tissue = cs.paper.three_types()
trial = cs.simulate(
    tissue, {"SC": 10, "TAC": 10, "TDC": 80}, run.times, replicates=100, seed=2
)
through = cs.fom(cs.paper.reduced(), merged(trial.fractions()), 100)
direct = cs.fom(tissue, trial.fractions(), 100)
for name, e in {"reduced": through, "all three": direct}.items():
    print(f"{name}: final size ÷ truth = {e.size[-1] / trial.mean_size[-1]:.2f}")

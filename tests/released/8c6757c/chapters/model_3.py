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
d = 0.01
high_d = 0.05
# end of parameters

model = cs.paper.with_death(r1, r2, p1, delta2, d)
book.diagram(model, ["r_1 p_1", "r_1 q_1", r"r_2 \delta_2", "r_2 p_2", "d", "d"])

family = partial(cs.paper.with_death, r1, r2)
design = dict(n0=n0, replicates=replicates, seed=seed)
low = book.grid(partial(family, d=d), **design)

high = book.grid(partial(family, d=high_d), **design)

repeats = pd.concat(
    studies.over_grid(partial(family, d=rate), experiments=5, **design).assign(
        d=rate
    )
    for rate in (0.0, d, high_d)
)
means = repeats.pivot_table("mse", "d", "method")
book.table(means.add_prefix("mean MSE, "), ".2g")

results = studies.repeat(model, experiments=1, **design)
book.glue(high_d=high_d)
book.glue(".1f", overshoot=np.exp(high_d * 40))

deathless = family(p1, delta2, d=0)
runs = {
    rate: cs.paper.experiment(family(p1, delta2, d=rate), **design)
    for rate in (0, high_d)
}
left, right = book.subplots(1, 2)
for (rate, run), line in zip(runs.items(), ("-", ":"), strict=True):
    left.plot(
        run.times,
        run.fractions().summary().mean[:, 0],
        line,
        lw=3,
        label=f"d = {rate}",
    )
left.set(xlabel="time", ylabel="mean stem-cell fraction")
left.legend()

unaware = studies.attempt(studies.paper_methods(n0), deathless, run.fractions())
cs.plots.sizes(unaware, truth=run.mean_size, relative=True, ax=right).set_xlabel(
    "time"
)
book.show()

frail = cs.paper.with_death(d=0.2)
run = cs.simulate(
    frail, {"SC": 2, "NSC": 2}, np.arange(21), replicates=100, seed=seed
)
print(*cs.fom(frail, run.fractions(), n0=4).notes)

drugged = cs.Model(cs.paper.symmetric().events | {"SC ->": 0.1})
trial = cs.paper.experiment(drugged, seed=2)
for name, m in {"without": cs.paper.symmetric(), "with": drugged}.items():
    print(f"steady SC fraction {name} the drug: {cs.steady_state(m)[0]:.3f}")
print(
    f"FOM's MSE: {cs.paper.mse(cs.fom(drugged, trial.fractions(), 100), trial):.1g}"
)

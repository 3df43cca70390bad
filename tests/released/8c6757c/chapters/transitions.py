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
s1 = 0.05  # the paper gives no switching rates, so these two are our choice
s2 = 0.05
# end of parameters

model = cs.paper.with_transitions(r1, r2, p1, delta2, s1, s2)
book.diagram(
    model, ["r_1 p_1", "r_1 q_1", r"r_2 \delta_2", "r_2 p_2", "s_1", "s_2"]
)

family = partial(cs.paper.with_transitions, r1, r2, s1=s1, s2=s2)
rows = []
for p, d in studies.GRID:
    exact = cs.exact_moments(
        family(p, d), cs.Seeding(n0, {"SC": 0.5, "NSC": 0.5}), [40]
    )
    (mu, gamma), variance = exact.fractions[0], exact.fraction_covariance[0, 0, 0]
    numerators = (
        r1 * (1 - 2 * np.array([1 - p, p])) * mu + r2 * (1 - 2 * d) * gamma
    )
    rows.append(
        (
            p,
            d,
            *numerators / (2 * ((r1 - r2) or np.nan) * variance) / exact.size[0],
        )
    )
ratios = pd.DataFrame(
    rows, columns=["p₁", "δ₂", "printed ÷ true size", "derived ÷ true size"]
)
book.table(ratios, ".2f")

book.glue(negative=(ratios["printed ÷ true size"] < 0).sum(), s1=s1, s2=s2)
run = cs.paper.experiment(model, n0=n0, replicates=replicates, seed=seed)
estimates = studies.attempt(studies.paper_methods(n0), model, run.fractions())
results = [
    {"method": name, "mse": cs.paper.mse(e, run)} for name, e in estimates.items()
]

errors = book.grid(family, n0=n0, replicates=replicates, seed=seed)

book.glue(".1g", fom_worst=errors["FOM"].max())
book.glue(".2g", som_best=errors["SOM"].min(), som_worst=errors["SOM"].max())

speeds = np.geomspace(0.003, 3, 40)
ax = book.subplots()
directions = {"$s_1 = s_2$": (1, 1), "$s_1$ only": (1, 0), "$s_2$ only": (0, 1)}
for label, (out, back) in directions.items():
    models = [
        cs.paper.with_transitions(r1, r2, p1, delta2, out * s, back * s)
        for s in speeds
    ]
    ax.semilogx(speeds, [studies.som_bias(m) for m in models], label=label)
ax.axhline(1, color="black", linestyle="--")
ax.set(xlabel="switching rate (per unit of time)", ylabel="SOM ÷ true size")
ax.legend()
book.show()

book.glue(
    ".1f",
    one_way=studies.som_bias(cs.paper.with_transitions(r1, r2, p1, delta2, 1, 0)),
)

trial = cs.paper.experiment(cs.paper.with_transitions(s1=1, s2=0), seed=2)
print(
    f"MSE {cs.paper.mse(cs.fom(cs.paper.asymmetric(), trial.fractions(), 100), trial):.1g}"
)

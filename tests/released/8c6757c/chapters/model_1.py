from functools import partial

import numpy as np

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

model = cs.paper.asymmetric(r1, r2, p1, delta2)
book.diagram(model, ["r_1 p_1", "r_1 q_1", r"r_2 \delta_2", "r_2 p_2"])

run = cs.paper.experiment(model, n0=n0, replicates=replicates, seed=seed)
data = run.fractions()
methods = {"FOM": lambda model, data: cs.fom(model, data, n0), "SOM": cs.som}
estimates = studies.attempt(methods, model, data)  # goes on if SOM is undefined

for ax, name in zip(book.subplots(1, 2, sharey=True), methods, strict=True):
    cs.plots.sizes({name: estimates[name]}, truth=run.mean_size, ax=ax)
    ax.set(title=f"MSE {cs.paper.mse(estimates[name], run):.2g}", xlabel="time")
    ax.label_outer()

results = [
    {"method": name, "mse": cs.paper.mse(e, run)} for name, e in estimates.items()
]
book.glue(n0=n0, replicates=replicates)
book.glue(".2g", fom_mse=results[0]["mse"], som_mse=results[1]["mse"])
book.glue(
    ".0%", fom_off=results[0]["mse"] ** 0.5, som_off=results[1]["mse"] ** 0.5
)

ax = book.subplots(height=2.6)
for name, term in estimates["SOM"].terms.items():
    ax.plot(data.times, term / estimates["SOM"].size, label=f"{name} term")
ax.set(xlabel="time", ylabel="share of SOM")
ax.legend()
book.show()

family = partial(cs.paper.asymmetric, r1, r2)
errors = book.grid(family, n0=n0, replicates=replicates, seed=seed)

book.glue(".1g", fom_worst=errors["FOM"].max())
book.glue(".2g", som_best=errors["SOM"].min(), som_worst=errors["SOM"].max())

chances = np.linspace(0.005, 0.995, 45)
orders = sorted([(r1, r2), (r2, r1)], reverse=True)
axes = book.subplots(1, 2, height=3, sharey=True)
for ax, (a, b), corner in zip(axes, orders, (0, 0.5), strict=True):
    p, d = np.meshgrid(chances, chances)
    mu = np.vectorize(
        lambda *rates: cs.steady_state(cs.paper.asymmetric(*rates))[0]
    )(a, b, p, d)
    sign = (a * (1 - 2 * p) * mu + b * (1 - 2 * d) * (1 - mu)) * (a - b)
    ax.contourf(
        p, d, sign, [1e-12, np.inf], colors=[cs.plots.COLOURS["som"]], alpha=0.35
    )
    ax.plot(
        *(corner + np.array([[0, 0.5, 0.5, 0, 0], [0, 0, 0.5, 0.5, 0]])), "k--"
    )
    ax.set(
        title=f"$r_1$ = {a}, $r_2$ = {b}",
        xlabel="$p_1$",
        xlim=(0, 1),
        ylim=(0, 1),
    )
axes[0].plot(*np.transpose(errors.index.tolist()), "k.")
axes[0].set_ylabel(r"$\delta_2$")
book.show()

biased = cs.paper.asymmetric(p1=0.15)
for count in (100, 1000, 10_000):
    trial = cs.paper.experiment(biased, replicates=count, times=[10], seed=count)
    print(
        count, (cs.som(biased, trial.fractions()).size / trial.mean_size).round(2)
    )

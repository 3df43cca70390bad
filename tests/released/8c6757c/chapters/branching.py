import numpy as np
import pandas as pd

import cellsize_lib as cs
from cellsize_lib import _book as book

book.setup()

model = cs.Model(
    {
        "SC -> SC + SC": 0.14,
        "SC -> SC + NSC": 0.26,
        "NSC -> SC + NSC": 0.05,
        "NSC -> NSC + NSC": 0.15,
    },
    time_unit="day",
)
book.diagram(model)

def gillespie(x, y, end, random):
    changes = [(1, 0), (0, 1), (1, 0), (0, 1)]  # to (x, y), by each event
    t, path = 0.0, []
    while t < end:
        path.append((t, x, y))
        rates = np.array([0.14 * x, 0.26 * x, 0.05 * y, 0.15 * y])
        t += random.exponential(1 / rates.sum())
        dx, dy = changes[random.choice(4, p=rates / rates.sum())]
        x, y = x + dx, y + dy
    return np.array(path)

random = np.random.default_rng(1)
t, x, y = gillespie(5, 5, end=6, random=random).T

ax = book.subplots()
ax.step(t, x, where="post", label="SC")
ax.step(t, y, where="post", label="NSC")
ax.set(xlabel="time (days)", ylabel="cells")
ax.legend()
book.show()

times = np.linspace(0, 20, 81)
run = cs.simulate(model, {"SC": 50, "NSC": 50}, times, replicates=1000, seed=1)
cs.plots.fractions(run.fractions())
book.show()

book.glue(".1%", settled=cs.steady_state(model)[0])
book.glue(",.0f", events=run.mean_size[-1] - 100)

start = {"SC": 5, "NSC": 5}
by_hand = np.array([gillespie(5, 5, 6, random)[-1, 1] for _ in range(3000)])
by_library = cs.simulate(model, start, [6], replicates=3000, seed=2).counts[
    :, 0, 0
]
exact = cs.exact_moments(model, start, [6])

rows = [
    ("by hand", by_hand.mean(), by_hand.var(ddof=1)),
    ("library", by_library.mean(), by_library.var(ddof=1)),
    ("exact", exact.mean[0, 0], exact.covariance[0, 0, 0]),
]
book.table(
    pd.DataFrame(rows, columns=["source", "mean of X on day 6", "variance"])
)

squares = (by_library - by_library.mean()) ** 2
book.glue(
    ".1f",
    mean_error=by_library.std() / 3000**0.5,
    variance_error=squares.std() / 3000**0.5,
)

sizes, variances = [], []
for n in (10, 100, 1000, 10_000, 100_000):
    run = cs.simulate(model, {"SC": n, "NSC": n}, [5], replicates=200, seed=n)
    sizes.append(run.mean_size[0])
    variances.append(run.fractions().values[:, 0, 0].var(ddof=1))

constant = np.mean(np.multiply(sizes, variances))
ax = book.subplots()
ax.loglog(sizes, constant / np.array(sizes), color="grey")
ax.loglog(sizes, variances, "ko")
ax.set(xlabel="cells per replicate, N", ylabel="variance of the fraction")
book.show()

book.glue(".2f", constant=constant)

mortal = cs.Model({"A -> 2 A": 0.3, "A ->": 0.1})
run = cs.simulate(mortal, {"A": 1}, [50], replicates=10_000, seed=3)
print(f"died out: {np.mean(run.sizes == 0):.3f}, theory: {0.1 / 0.3:.3f}")

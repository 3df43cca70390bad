import numpy as np
import sympy as sp

from cellsize_lib import _book as book
from cellsize_lib.paper import claims
from cellsize_lib.paper.derivation import left_side
from cellsize_lib.paper.evidence import Evidence
from cellsize_lib.paper.printed import EQUATIONS

book.setup()
experiments, table_experiments = 6, 200
evidence = Evidence(
    seed=1, experiments=experiments, table_experiments=table_experiments
)
shown, stated = (
    list(claims.figures_and_tables(evidence)),
    list(claims.conclusions(evidence)),
)


def show(group):
    rows = [
        f"| [{c.source}]({c.chapter}.ipynb): {c.statement} "
        f"| **{c.verdict}** ({c.score}): {c.test} |"
        for c in group
    ]
    book.markdown(
        "\n".join(
            [
                "| The paper | Verdict, cases passed, and test |",
                "|---|---|",
                *rows,
            ]
        )
    )

verdicts = [claim.verdict for claim in shown + stated]
book.glue(
    total=len(verdicts),
    holds=verdicts.count("holds"),
    part=verdicts.count("holds in part"),
)
book.glue(
    fails=verdicts.count("does not hold"),
    repeats=experiments,
    draws=table_experiments,
)
wrong = [equation for equation in EQUATIONS if equation.error() != 0]
book.glue(equations=len(EQUATIONS), wrong=len(wrong))

show(shown)

show(stated)

for e in wrong:
    error = sp.latex(
        sp.collect(sp.expand(e.error()), e.error().atoms(sp.Function), sp.factor)
    )
    where = f"Model {e.model}, {e.place}. Printed minus derived ${left_side(e.name)}$:"
    book.markdown(f"{where}\n\n$$\n{error}\n$$")

print((evidence.grids["I"]["SOM"] < np.log(1.25) ** 2).sum(), "of 9")

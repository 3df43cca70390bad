import sympy as sp

from cellsize_lib import _book as book
from cellsize_lib.paper import derivation


def show(model):
    lines = [
        derivation.as_latex(name, value)
        for name, value in derivation.derived(model).items()
        if name != "master"
    ]
    book.markdown(
        "$$\n\\begin{aligned}\n"
        + " \\\\[6pt]\n".join(lines)
        + "\n\\end{aligned}\n$$"
    )

show("I")

show("transitions")

show("II")

show("III")

show("IV")

show("IV reduced")

a, s, d = sp.symbols("a s d")
own = derivation.derive({"SC -> 2 SC": a, "SC -> NSC": s, "NSC ->": d})
book.markdown(f"$$\nN = {sp.latex(sp.factor(own['SOM']))}\n$$")

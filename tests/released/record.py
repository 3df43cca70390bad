"""Record a release: what it offers, the code of its chapters, and files that it writes.

Run it with the release's own Python:  python tests/released/record.py CHECKOUT NEW_FOLDER
What it wrote is committed as it was, and never edited.
"""

import ast
import csv
import inspect
import json
import os
import pkgutil
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

import nbformat
import surface

import cellsize_lib as cs

HANDOUTS = [
    "cellsize_lib._book.data.available",  # handouts add this call to their chapter
]
TEMPLATE = """\
import os, random
from helper import triple
with open("ran.log", "a") as log:
    print(x, file=log)
if x > 2 and os.path.exists("stop"):
    raise RuntimeError("stopped halfway")
results = {"y": triple(x), "draw": random.Random(seed).random()}"""
# Estimate, lower and upper, as multiples of the reference analysis: every branch of the marking.
ANSWERS = {
    "Right Answer": (1, 1, 1),
    "Élève, Un": (1.6, 1, 2),
    "Łucja Wide": (1, 0.7, 1.5),
    "王 Vague": (1, 0.001, 1000),
    "too_narrow": (1, 1.14, 0.87),
    "=1+1": (9, 9, 9),
    "Decimal Slip": (0.001, 0.001, 0.001),
    "Upside Down": (1, 3, 0.3),
    "No Interval": (1, None, None),
    "Left Blank": (None, None, None),
}


def cellsize(*arguments: str, status: int = 0) -> bytes:
    done = subprocess.run([sys.executable, "-m", "cellsize_lib", *arguments], capture_output=True)
    assert done.returncode == status, done.stderr
    return done.stdout


def code_of(notebook: Path) -> str:
    """With the parameters first, and a line after them that says so."""
    cells = [cell for cell in nbformat.read(notebook, 4).cells if cell.cell_type == "code"]
    ends = {True: "\n# end of parameters\n", False: "\n"}
    return "\n".join(c.source + ends["parameters" in c.metadata.get("tags", [])] for c in cells)


def names_used(code: str) -> Iterator[str]:
    """The dotted names in the library that some code reaches through its imports."""
    nodes = list(ast.walk(ast.parse(code)))
    known = {"cs": "cellsize_lib"} | {
        alias.asname or alias.name: f"{node.module}.{alias.name}"
        for node in nodes
        if isinstance(node, ast.ImportFrom) and node.module.startswith("cellsize_lib")
        for alias in node.names
    }
    for node in nodes:
        if isinstance(node, ast.Name | ast.Attribute) and re.fullmatch(
            r"[\w.]+", ast.unparse(node)
        ):
            first, dot, rest = ast.unparse(node).partition(".")
            owner = (name := f"{known.get(first)}{dot}{rest}").rpartition(".")[0]
            if first in known and owner and inspect.ismodule(pkgutil.resolve_name(owner)):
                yield name


def record_surface(checkout: Path) -> None:
    Path("chapters").mkdir()
    names = {f"cellsize_lib.{name}" for name in [*cs.__all__, "__version__", "cli.main"]}
    names |= {f"cellsize_lib.paper.{name}" for name in cs.paper.__all__} | {*HANDOUTS}
    for notebook in sorted(checkout.glob("notebooks/**/*.ipynb")):
        Path("chapters", f"{notebook.stem}.py").write_text(code := code_of(notebook), "utf-8")
        names |= set(names_used(code))
    record = {
        "names": {name: surface.describe(pkgutil.resolve_name(name)) for name in sorted(names)},
        "all": {module.__name__: module.__all__ for module in (cs, cs.paper)},
        "objects": {
            kind: {name: surface.member(one, name) for name in dir(one) if name[0] != "_"}
            for kind, one in surface.objects().items()
        },
        "commands": surface.commands(),
        "python": sys.version_info[:2],
        "versions": {name: version(name) for name in ("numpy", "scipy", "numba", "pandas")},
    }
    Path("surface.json").write_text(json.dumps(record, indent=1) + "\n")


def record_sweeps(checkout: Path) -> None:
    Path("half_sweep").mkdir()
    cell = nbformat.v4.new_code_cell
    parameters = cell("x = 1\nbase = 5\ndouble = 2 * base\nshape = (1, 2)\nseed = 0")
    parameters.metadata["tags"] = ["parameters"]
    nbformat.write(
        nbformat.v4.new_notebook(cells=[parameters, cell(TEMPLATE)]), "half_sweep/n.ipynb"
    )
    Path("half_sweep/helper.py").write_text("def triple(x):\n    return 3 * x\n")
    Path("half_sweep/s.toml").write_text(
        'notebook = "n.ipynb"\nseed = 7\n[grid]\nx = [1, 2, 3, 4]\n'
    )
    Path("half_sweep/stop").touch()
    cellsize("sweep", "half_sweep/s.toml", "--output", "half_sweep/s.csv", status=1)
    Path("half_sweep/stop").unlink()
    cellsize("sweep", "half_sweep/s.toml", "--output", "half_sweep/whole.csv")
    Path("half_sweep/ran.log").unlink()
    shutil.rmtree("half_sweep/whole.csv.points")
    shutil.rmtree("half_sweep/__pycache__", ignore_errors=True)

    shutil.copytree(checkout / "notebooks/sweeps", "sweeps")
    cellsize("sweep", "sweeps/first_look.toml", "--output", "sweeps/first_look.csv")


def record_assignment() -> None:
    Path("class.txt").write_text("\n".join([*(f'"{n}"' for n in ANSWERS), "Absent\n"]), "utf-8")
    cellsize("assign", "class.txt", "--seed", "heron quilt ninety basalt", "--output", "assignment")
    key = csv.DictReader(Path("assignment/key.csv").read_text("utf-8-sig").splitlines())
    with open("assignment/handed_in.csv", "w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow(["student", "estimate", "lower", "upper"])
        for row, (name, factors) in zip(key, ANSWERS.items(), strict=False):
            ends = (int(row[f"reference{end}"]) for end in ("", "_lower", "_upper"))
            table.writerow([name, *(f and f * end for f, end in zip(factors, ends, strict=True))])
    marks = cellsize("mark", "assignment/key.csv", "assignment/handed_in.csv")
    Path("assignment/marks.csv").write_bytes(marks)


def record_model(checkout: Path) -> None:
    cellsize("model", "--output", "model.toml")
    shutil.copy(checkout / "notebooks/example_plate.csv", ".")
    cellsize("estimate", "example_plate.csv", "--model", "model.toml", "--output", "sizes.csv")


if __name__ == "__main__":
    checkout, folder = (Path(name).resolve() for name in sys.argv[1:])
    assert checkout in Path(cs.__file__).resolve().parents, "Use the release's own Python."
    folder.mkdir()
    os.chdir(folder)
    record_surface(checkout)
    record_sweeps(checkout)
    record_assignment()
    record_model(checkout)

"""Run one point: papermill sets the notebook's parameters, and IPython runs its cells."""

import ast
import gc
import json
import os
import sys
import warnings
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import Any

import nbformat
import numpy as np
import papermill
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

import cellsize_lib as cs

from .plan import Point
from .template import Template

_PRELOADED = {"cellsize_lib", "matplotlib", "numba", "numpy", "pandas", "scipy", "sympy"}
_SKIPPED = {"solution", "unswept"}  # tags of cells
_LONGEST_DEFAULT = 1000  # characters; a longer value is reported as its formula


class _Shell(InteractiveShell):
    """With no screen. Errors are reported to the caller instead."""

    def enable_gui(self, gui: Any = None) -> None:
        pass

    def showtraceback(self, *arguments: Any, **options: Any) -> None:
        pass


def _shell() -> InteractiveShell:
    return _Shell.instance(config=Config({"HistoryManager": {"enabled": False}}))


def preload(template: Template) -> None:
    """Do once what every point would repeat: import the libraries, and load compiled code."""
    shell = _shell()
    _parameterised(template, {})
    for source in template.sources:
        with suppress(Exception):  # a point will meet the same error, and report it
            for statement in ast.parse(shell.transform_cell(source)).body:
                if (packages := _imported(statement)) and packages <= _PRELOADED:
                    exec(ast.unparse(statement), {})
                    if "cellsize_lib" in packages:
                        _rehearse()
    gc.freeze()  # or else each copy's first collection would touch, and so copy, all memory


def _imported(statement: ast.stmt) -> set[str]:
    match statement:
        case ast.Import(names):
            return {alias.name.partition(".")[0] for alias in names}
        case ast.ImportFrom(str(module)):
            return {module.partition(".")[0]}
    return set()


@cache
def _rehearse() -> None:
    model = cs.paper.asymmetric()
    data = cs.paper.experiment(model, replicates=8, times=range(40), seed=1).fractions()
    with warnings.catch_warnings(action="ignore"):
        for estimator in (cs.som, cs.calibrated_som, cs.trajectory):
            estimator(model, data)


def answer(
    sender: Any, template: Template, environment: dict[str, str], point: Point, defaults_only: bool
) -> None:
    """In a new process: send back the point's defaults and results, or its error, as JSON."""
    try:
        os.environ.clear()
        os.environ.update(environment)
        os.chdir(template.path.parent)
        sys.path.insert(0, os.getcwd())
        np.random.seed()  # a copied process would repeat its siblings' unseeded numbers
        text = json.dumps(_execute(template, point, defaults_only), default=_plain)
    except BaseException as error:
        text = json.dumps({"error": f"{type(error).__name__}: {error}"})
    _shell().reset(new_session=False)  # which closes files that the notebook left open
    sender.send(text)


def _parameterised(template: Template, point: Point) -> list[Any]:
    notebook = nbformat.v4.upgrade(nbformat.reads(template.text, as_version=4))
    notebook.cells = [
        cell
        for cell in notebook.cells
        if cell.cell_type == "code" and not _SKIPPED & set(cell.metadata.get("tags", []))
    ]
    options = dict(prepare_only=True, kernel_name="python3", language="python")
    return papermill.execute_notebook(notebook, None, point, **options).cells


def _execute(template: Template, point: Point, defaults_only: bool) -> dict[str, Any]:
    shell, record = _shell(), {}
    for cell in _parameterised(template, point):
        outcome = shell.run_cell(cell.source)
        tags = cell.metadata.get("tags", [])
        if "raises-exception" not in tags:
            try:
                outcome.raise_error()
            except SystemExit as stop:  # as under papermill, a clean exit is no error
                if stop.code:
                    raise
                break
        if "injected-parameters" in tags:
            record["defaults"] = _values(shell.user_ns, template.defaults.keys() - point.keys())
            if defaults_only:
                return record
    if "results" not in shell.user_ns:
        raise NameError("the notebook must set `results` to a dict, a list of dicts or a DataFrame")
    return record | {"results": _rows(shell.user_ns["results"])}


def _values(variables: dict[str, Any], names: set[str]) -> dict[str, Any]:
    """Those that a table can hold."""
    values = {}
    for name in names:
        with suppress(KeyError, TypeError, AttributeError, ValueError):
            text = json.dumps(variables[name], default=lambda value: value.tolist())
            if len(text) <= _LONGEST_DEFAULT:
                values[name] = json.loads(text)
    return values


def _rows(results: Any) -> Any:
    if hasattr(results, "reset_index"):
        results = results.reset_index(drop=not any(results.index.names)).to_dict("records")
    rows = [results] if isinstance(results, Mapping) else results
    if not isinstance(rows, list) or not all(isinstance(row, Mapping) for row in rows):
        raise TypeError("`results` must be a dict, a list of dicts or a DataFrame")
    return rows


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)

"""Where a command's table and plot go."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from .._files import csv_text, replacing
from ..errors import InputError

_IMAGES = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".tif", ".tiff", ".eps")


def check_outputs(table: Path | None, plot: Path | None, inputs: Iterable[Path]) -> None:
    """Refuse, before any work is done, names that cannot be written or that would lose a file."""
    if plot and plot.suffix.lower() not in _IMAGES:
        raise InputError(f"--plot needs a name that ends in one of {', '.join(_IMAGES)}.")
    if table and table.suffix.lower() in (".xlsx", ".xls"):
        raise InputError("--output writes CSV, which spreadsheets open. End its name in .csv.")
    taken = list(inputs)
    for path in filter(None, (table, plot)):
        if any(same_file(path, other) for other in taken):
            raise InputError(
                f"Writing {path} would overwrite a file of this run. Choose another name."
            )
        if not os.path.isdir(path.parent) or os.path.isdir(path):
            raise InputError(f"Cannot write {path}. Give a file's name, in a folder that exists.")
        taken.append(path)


def write_table(columns: Mapping[str, Iterable[Any]], path: Path | None) -> None:
    """Write CSV to `path`, or else to standard output."""
    rows = (
        [value if isinstance(value, str | int) else float(f"{value:.10g}") for value in row]
        for row in zip(*columns.values(), strict=True)
    )
    text = csv_text([dict(zip(columns, row, strict=True)) for row in rows])
    if path is None:
        sys.stdout.write(text)
        return
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def write_plot(draw: Callable[[Any], object], path: Path) -> None:
    """Save what `draw` puts on a fresh pair of axes."""
    import matplotlib as mpl
    from matplotlib.figure import Figure

    from ..plots import STYLE

    with mpl.rc_context(STYLE), replacing(path) as draft:
        figure = Figure()
        draw(figure.subplots())
        figure.savefig(draft)


def same_file(first: Path, second: Path) -> bool:
    first, second = first.expanduser(), second.expanduser()
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)

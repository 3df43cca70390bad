"""For nbval: leave out the chapters whose data are absent, and say so."""

from pathlib import Path
from typing import Any

import nbformat

from cellsize_lib.course.data import skipped

_LEFT_OUT = {
    path: reason
    for path in sorted(Path(__file__).parent.glob("*.ipynb"))
    if (reason := skipped(nbformat.read(path, 4).metadata.get("needs")))
}
collect_ignore = [path.name for path in _LEFT_OUT]


def pytest_terminal_summary(terminalreporter: Any) -> None:
    for path, reason in _LEFT_OUT.items():
        terminalreporter.write_line(f"Skipped {path.name}: {reason}.")

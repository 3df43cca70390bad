"""`cellsize sweep`."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from .messages import tell


def register(commands: Any) -> None:
    sweep = commands.add_parser(
        "sweep",
        help="run a notebook over a grid of parameters",
        description="Run a sweep file's grid and gather one CSV. Run it again to resume.",
        allow_abbrev=False,
    )
    sweep.add_argument("file", type=Path, metavar="FILE", help="the sweep file (TOML)")
    sweep.add_argument("--output", type=Path, metavar="CSV", help="default: sweep-results/NAME.csv")
    sweep.add_argument("--workers", type=int, metavar="N", help="default: one for each core")
    sweep.set_defaults(run=_sweep)


def _sweep(arguments: Namespace) -> int:
    from ..sweep import sweep_to_file

    def warn(warning: str) -> None:
        tell(f"Warning: {warning}")

    progress = sys.stderr.isatty()
    outcome = sweep_to_file(arguments.file, arguments.output, arguments.workers, progress, warn)
    for failure in outcome.failures:
        tell(f"cellsize: {failure}")
    if not outcome.written:
        tell("Nothing was written.")
    elif outcome.failures:
        tell(f"Wrote {outcome.output}, without {len(outcome.failures)} failed points.")
    else:
        tell(f"Wrote {outcome.output}.")
    return 1 if outcome.failures else 0

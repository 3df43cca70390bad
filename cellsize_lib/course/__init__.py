"""What the book's chapters share: their style, figures, tables, and numbers for the prose.

The submodules hold the chapters' data: `data` finds or fetches the public measurements, `plates`
reads the imaged plates, `example` is the simulated plate, and `faults` breaks assumptions.
"""

from .display import glue, markdown, setup, table
from .error_figures import grid, robustness, spread
from .figures import diagram, legend_above, show, subplots

__all__ = [
    "diagram",
    "glue",
    "grid",
    "legend_above",
    "markdown",
    "robustness",
    "setup",
    "show",
    "spread",
    "subplots",
    "table",
]

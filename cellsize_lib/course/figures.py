"""A figure of the book's width, and the diagram of a model's events."""

from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from .. import plots
from .._events import daughters_of
from ..model import Model


def subplots(rows: int = 1, columns: int = 1, *, height: float = 3.3, **options: Any) -> Any:
    """Axes in a figure of the book's width."""
    return plt.subplots(rows, columns, figsize=(5.4, height), **options)[1]


def show() -> None:
    """End a figure's cell with this. nbval does not honour a semicolon there."""
    from . import data  # at the top, it would be loaded twice when it is run as a program

    if label := data.label():
        plt.gcf().suptitle(label, color="#B00020")
    plt.show()


def legend_above(ax: Axes, columns: int = 3) -> None:
    ax.legend(ncols=columns, loc="lower center", bbox_to_anchor=(0.5, 1), columnspacing=1)


def diagram(model: Model, labels: list[str] | None = None) -> None:
    """Draw each event as a parent, an arrow with its rate, and the daughters."""
    events = list(model.events.items())
    rows = -(-len(events) // 2)
    ax = subplots(height=0.72 * rows)
    ax.set(xlim=(0, 10.8), ylim=(-1.4 * rows + 0.65, 0.75), aspect="equal")
    ax.axis("off")

    def cell(x: float, y: float, name: str) -> None:
        colour = [*plots._TYPE_COLOURS[:2], "#BBBBBB", "#DDAACC", "#CCCC88"][
            model.types.index(name) % 5
        ]
        ax.add_patch(Circle((x, y), 0.5, color=colour))
        ax.text(x, y, name, ha="center", va="center_baseline", fontsize=10)

    for number, (event, rate) in enumerate(events):
        x, y = 0.55 + 5.6 * (number // rows), -1.4 * (number % rows)
        cell(x, y, model.types[model.parents[number]])
        ax.annotate("", (x + 1.9, y), (x + 0.6, y), arrowprops={"arrowstyle": "->"})
        ax.text(x + 1.25, y + 0.17, f"${labels[number]}$" if labels else f"{rate:.3g}", ha="center")
        daughters = list(daughters_of(event, model.types).elements())
        for place, name in enumerate(daughters):
            cell(x + 2.5 + 1.05 * place, y, name)
        if not daughters:
            ax.text(x + 2.05, y, "dies", va="center_baseline")

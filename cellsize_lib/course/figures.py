"""The figures that several chapters draw."""

from collections.abc import Callable, Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from .. import plots
from .._events import daughters_of
from ..model import Model
from ..paper.protocol import DELTA2S, GRID, P1S, experiment, mse, seeds
from ..paper.studies import Method, attempt, paper_methods

_COLOUR_OF = {
    plots.NAMES[method]: colour for method, colour in plots.COLOURS.items()
} | plots.COLOURS


def subplots(rows: int = 1, columns: int = 1, *, height: float = 3.3, **options: Any) -> Any:
    """Axes in a figure of the book's width."""
    return plt.subplots(rows, columns, figsize=(5.4, height), **options)[1]


def show() -> None:
    """End a figure's cell with this. nbval does not honour a semicolon there."""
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


def grid(
    family: Callable[..., Model],
    methods: Mapping[str, Method] | None = None,
    *,
    seed: int,
    n0: int = 100,
    **design: Any,
) -> pd.DataFrame:
    """Draw one experiment at each point of the paper's grid, and return each panel's MSEs."""
    axes = subplots(3, 3, height=6, sharex=True, sharey=True)
    rows = []
    for ax, (p1, delta2), own_seed in zip(axes.flat, GRID, seeds(seed, 9), strict=True):
        model = family(p1=p1, delta2=delta2)
        run = experiment(model, n0=n0, seed=own_seed, **design)
        estimates = attempt(methods or paper_methods(n0), model, run.fractions())
        errors = {name: mse(estimate, run) for name, estimate in estimates.items()}
        rows.append({"p1": p1, "delta2": delta2} | errors)
        plots.sizes(estimates, truth=run.mean_size, ax=ax)
        ax.get_legend().remove()
        ax.set(xlabel="", ylabel="")
        ax.minorticks_off()
        for line, (name, error) in enumerate(errors.items()):
            text = f"{name}: {error:.2g}" if np.isfinite(error) else f"{name}: none"
            ax.text(0.04, 0.98 - 0.115 * line, text, va="top", fontsize=9, transform=ax.transAxes)
    low, high = axes[0, 0].get_ylim()
    axes[0, 0].set_ylim(low, high * (high / low) ** (0.1 * len(errors)))  # room for the numbers
    for ax, delta2 in zip(axes[0], DELTA2S, strict=True):
        ax.set_title(rf"$\delta_2$ = {delta2}")
    for ax, p1 in zip(axes[:, 0], P1S, strict=True):
        ax.set_ylabel(f"$p_1$ = {p1}")
    figure = axes[0, 0].figure
    figure.supxlabel("time (in the rates' unit)", fontsize=11)
    figure.supylabel("cells per replicate", fontsize=11)
    handles = {line.get_label(): line for ax in axes.flat for line in ax.lines}
    figure.legend(
        handles.values(), handles, loc="outside upper center", ncols=len(handles), columnspacing=1
    )
    return pd.DataFrame(rows).set_index(["p1", "delta2"])


def spread(results: pd.DataFrame, by: str, label: str, *, ax: Axes | None = None) -> Axes:
    """Draw the MSE of each experiment as a dot, and their mean as a bar, for each value of `by`."""
    ax = ax or subplots()
    levels, methods = list(results[by].unique()), list(results["method"].unique())
    width, handles = 0.8 / len(methods), []
    for number, method in enumerate(methods):
        colour = _COLOUR_OF.get(method, "#777777")
        handles.append(Line2D([], [], color=colour, marker="o", linestyle=""))
        for place, level in enumerate(levels):
            errors = results.loc[(results["method"] == method) & (results[by] == level), "mse"]
            errors = errors[np.isfinite(errors)]
            centre = place + width * (number - (len(methods) - 1) / 2)
            offsets = (np.arange(len(errors)) * 0.618 % 1 - 0.5) * width * 0.6
            ax.plot(
                centre + offsets,
                errors,
                "o",
                color=colour,
                alpha=0.45,
                markersize=3,
                markeredgewidth=0,
            )
            ax.plot([centre - 0.45 * width, centre + 0.45 * width], [errors.mean()] * 2, "k")
    ax.set_xticks(
        range(len(levels)),
        [f"{level:g}" if isinstance(level, float) else level for level in levels],
    )
    ax.set(yscale="log", xlabel=label, ylabel="MSE of log size")
    names = [plots.NAMES.get(method, method) for method in methods]
    ax.legend(
        handles,
        names,
        ncols=4,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        columnspacing=0.6,
        handletextpad=0,
    )
    return ax

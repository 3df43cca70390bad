"""Figures in the book's style."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.rcsetup import cycler
from matplotlib.ticker import LogLocator, NullFormatter

from .observations import Fractions, Observations

if TYPE_CHECKING:
    from .estimate import Estimate

__all__ = ["COLOURS", "NAMES", "STYLE", "fractions", "sizes"]

# From Okabe and Ito's palette, which stays distinct with colour blindness.
COLOURS = {"fom": "#0072B2", "som": "#D55E00", "calibrated": "#CC79A7", "trajectory": "#009E73"}
NAMES = {"fom": "FOM", "som": "SOM", "calibrated": "calibrated SOM", "trajectory": "trajectory"}
_TYPE_COLOURS = ["#E69F00", "#56B4E9", "#555555", "#882255", "#999933"]
STYLE: dict[Any, Any] = {
    "figure.figsize": (5.4, 3.3),
    "figure.dpi": 150,
    "figure.constrained_layout.use": True,
    "figure.facecolor": "white",
    "font.size": 11,
    "axes.titlesize": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=_TYPE_COLOURS),
    "legend.frameon": False,
    "legend.fontsize": 10,
    "xtick.labelsize": 10,
    "ytick.labelsize": 10,
    "lines.markersize": 4,
}


def sizes(
    *estimates: "Estimate | Mapping[str, Estimate]",
    truth: np.ndarray | None = None,
    relative: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw estimates with their intervals, and the `truth` dashed in black.

    Dotted lines show the range of the count. A mapping gives estimates their own labels.
    With `relative`, sizes are divided by the truth.
    """
    ax = ax or _new_axes()
    labelled: list[tuple[str, Estimate]] = []
    for entry in estimates:
        labelled += entry.items() if isinstance(entry, Mapping) else [(NAMES[entry.method], entry)]
    scale = truth if relative and truth is not None else 1.0
    methods: list[str] = []
    for label, estimate in labelled:
        times, colour = estimate.times, COLOURS[estimate.method]
        dashes = ["-", ":", "-."][methods.count(estimate.method) % 3]
        methods.append(estimate.method)
        marker = "o" if len(times) <= 30 or np.isnan(estimate.size).any() else None
        if not np.isnan(estimate.size).all():
            size = estimate.size / scale
            ax.plot(times, size, dashes, color=colour, marker=marker, label=_literal(label))
        if estimate.lower is not None and estimate.upper is not None:
            lower, upper = estimate.lower / scale, estimate.upper / scale
            ax.fill_between(times, lower, upper, color=colour, alpha=0.2, linewidth=0)
            if (bound := np.isinf(upper)).any():
                ax.plot(times[bound], lower[bound], "^", color=colour, label="lower bound only")
        if estimate.count_lower is not None and estimate.count_upper is not None:
            open_ended = np.isinf(estimate.count_upper).all()
            name = "count is at least" if open_ended else "range of the count"
            for end, words in ((estimate.count_lower, name), (estimate.count_upper, None)):
                ax.plot(times, end / scale, ":", color="#555555", linewidth=1.2, label=words)
    first = labelled[0][1]
    if truth is not None:
        ax.plot(first.times, truth / scale, "k--", linewidth=1.2, label="true size")
    ax.set(yscale="log", xlabel=_time_label(first.time_unit))
    effective = all(e.count_lower is not None for _, e in labelled)
    quantity = "effective size, in cells" if effective else "cells per replicate"
    ax.set_ylabel("estimate ÷ true size" if relative else quantity)
    if np.ptp(np.log10(ax.get_ylim())) < 2:
        _plain_ticks(ax.yaxis)
    ax.legend()
    return ax


def fractions(data: Observations, *, most: int = 30, ax: Axes | None = None) -> Axes:
    """Draw the paths of up to `most` replicates, in one colour for each type.

    A summary is drawn as its mean.
    """
    ax = ax or _new_axes()
    if not isinstance(data, Fractions):
        data = Fractions(data.times, data.mean[None], data.types, time_unit=data.time_unit)
    shown = data.values[:most]
    opacity = min(1, 2 / np.sqrt(len(shown)))
    style = ("o-" if len(data.times) <= 30 else "-") if data.followed else "o"
    handles = []
    for kind in range(len(data.types)):
        colour = _TYPE_COLOURS[kind % len(_TYPE_COLOURS)]
        ax.plot(data.times, shown[:, :, kind].T, style, color=colour, alpha=opacity, linewidth=0.9)
        handles.append(mpl.lines.Line2D([], [], color=colour))
    ax.set(xlabel=_time_label(data.time_unit), ylabel="fraction of cells")
    ax.legend(handles, [_literal(name) for name in data.types])
    return ax


def _plain_ticks(axis: mpl.axis.Axis) -> None:
    """Label a short logarithmic axis with ordinary numbers."""
    low, high = axis.get_view_interval()
    steps = (1, 2, 5) if high / low > 5 else (1, 1.5, 2, 3, 5, 7)
    axis.set_major_locator(
        LogLocator(subs=steps) if high / low > 2.5 else mpl.ticker.MaxNLocator(5)
    )
    axis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    axis.set_minor_formatter(NullFormatter())


def _literal(text: str) -> str:
    """Keep Matplotlib from reading a user's text as a formula."""
    return text.replace("$", r"\$")


def _time_label(unit: str | None) -> str:
    return f"time ({unit}s)" if unit else "time (in the rates' unit)"


def _new_axes() -> Axes:
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]

"""Choose the method that suits the data, and refuse options that it would ignore."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import cellsize_lib as cs

from ..errors import InputError

if TYPE_CHECKING:
    from ..estimate import Estimate
    from ..model import Model
    from ..observations import Observations

_NOISE = ("seeding", "noise_sd", "cells_counted", "distinct_cells")
_OPTIONS = {
    "fom": ("n0", "count", "count_cv", "rule"),
    "som": (),
    "calibrated": ("pooled", "harvested", *_NOISE),
    "trajectory": _NOISE,
}


def add_method_options(command: ArgumentParser) -> Any:
    group = command.add_argument_group("method")
    add = group.add_argument
    add(
        "--method",
        choices=list(_OPTIONS),
        help="default: fom with a count; trajectory for followed cultures; else calibrated, pooled",
    )
    add("--n0", type=float, metavar="N", help="fom: the size at the first time")
    add("--count", type=_timed, action="append", metavar="TIME=N", help="fom: a count at any time")
    add("--count-cv", type=float, metavar="CV", help="fom: a count's relative error, such as 0.1")
    add("--rule", choices=["trapezoid", "model"], help="fom: how to bridge the samples")
    add("--pooled", action="store_true", help="calibrated: combine all times into one curve")
    add(
        "--seeding",
        choices=["auto", "free", "random", "exact"],
        help="how alike the replicates started",
    )
    add("--noise-sd", type=_noise, metavar="SD|fit", help="the error on a fraction, such as 0.005")
    add_design_options(group)
    return group


def add_design_options(group: Any) -> None:
    """Those that an estimate and a plan share."""
    add = group.add_argument
    add("--harvested", action="store_true", help="each time has wells of its own")
    add("--cells-counted", type=float, metavar="N", help="the cells behind each fraction")
    add("--distinct-cells", action="store_true", help="no cell was counted twice")
    add(
        "--passage",
        type=_timed,
        action="append",
        metavar="TIME=KEPT",
        help="a split, in the model's unit of time: 7=0.1, 7=1:10, 7=500cells or 7=fit",
    )


def _timed(text: str) -> tuple[float, str]:
    with suppress(ValueError):
        time, value = text.split("=")
        return float(time), value
    raise ArgumentTypeError(f"give a time and its value, such as 7=0.1 or 7=5000, not {text!r}")


def by_time(pairs: Sequence[tuple[float, str]] | None, flag: str) -> dict[float, Any]:
    if len(found := dict(pairs or ())) < len(pairs or ()):
        raise InputError(f"{flag} is given twice for one time. Keep one.")
    return found


def _noise(text: str) -> float | str:
    try:
        return text if text == "fit" else float(text)
    except ValueError:
        raise ArgumentTypeError(f"give a number such as 0.005, or fit, not {text!r}") from None


def estimated(
    arguments: Namespace, model: "Model", data: "Observations", fit_to: list["Observations"]
) -> tuple["Estimate", str]:
    """The estimate, and the method in words. Unknown rates are fitted to `fit_to`, if any."""
    method, settings, words = _choose(arguments, data)
    if "count" in settings:
        counts = by_time(settings.pop("count"), "--count")
        try:
            settings["counts"] = {time: float(cells) for time, cells in counts.items()}
        except ValueError:
            raise InputError("--count needs a plain number, as in --count 7=5000.") from None
    passages = by_time(arguments.passage, "--passage")
    data, *fit_to = (each.replace(passages=passages) for each in (data, *fit_to))
    estimator = getattr(cs, "calibrated_som" if method == "calibrated" else method)
    result = estimator(cs.fit_rates(model, fit_to) if fit_to else model, data, **settings)
    late = [time for time in passages if time > data.times[-1]]
    notes = [f"The split at time {time:g} comes after the last sample." for time in late]
    return result.remarking(notes, []), words


def _choose(arguments: Namespace, data: "Observations") -> tuple[str, dict[str, Any], str]:
    """The method, its keyword arguments, and both in words."""
    from .. import _checks
    from ..observations import seen_once

    given = {name: getattr(arguments, name) for names in _OPTIONS.values() for name in names}
    settings = {
        name: value for name, value in given.items() if value is not None and value is not False
    }
    method, reason = arguments.method, ""
    if not method:
        followed = getattr(data, "followed", False) and not seen_once(data)
        if "n0" in settings:
            method, reason = "fom", "the starting size is given"
        elif "count" in settings:
            method, reason = "fom", "a count is given"
        elif followed and not (arguments.harvested or arguments.pooled):
            method, reason = "trajectory", "each replicate is followed over time"
        else:
            method, reason = "calibrated", "only the spread between replicates can be used"
            settings["pooled"] = True

    if method in ("fom", "som"):
        settings.pop("harvested", None)  # true of the data, and of no consequence here
    for name in settings.keys() - _OPTIONS[method]:
        users = " or ".join(m for m, names in _OPTIONS.items() if name in names)
        raise InputError(f"--{name.replace('_', '-')} is for --method {users}, not {method}.")
    for name in settings.keys() & {"n0", "noise_sd", "cells_counted", "count_cv"}:
        if settings[name] != "fit":
            flag = "--" + name.replace("_", "-")
            _checks.number(settings[name], flag, positive=name in ("n0", "cells_counted"))

    words = method + ", pooled over times" * bool(settings.get("pooled"))
    counted = "cells_counted" in settings or getattr(data, "cells_counted", None) is not None
    if method == "trajectory" and "noise_sd" not in settings:
        settings["noise_sd"] = "fit"
        words += ", with " + "counting noise and " * counted + "fitted noise"
    elif method == "calibrated" and "noise_sd" not in settings:
        unknown = "no noise (any noise makes the size too small: see --noise-sd)"
        words += ", with " + ("counting noise" if counted else unknown)
    return method, settings, words + f", because {reason}" * bool(reason)

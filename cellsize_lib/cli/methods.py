"""Choose the method that suits the data, and refuse options that it would ignore."""

from argparse import Namespace
from typing import Any

import cellsize_lib as cs

from .. import _checks
from ..errors import InputError
from ..estimate import Estimate
from ..model import Model
from ..observations import Fractions, Observations, seen_once

_NOISE = ("seeding", "noise_sd", "cells_counted", "distinct_cells")
_OPTIONS = {
    "fom": ("n0", "rule"),
    "som": (),
    "calibrated": ("pooled", "harvested", *_NOISE),
    "trajectory": _NOISE,
}


def choose_method(arguments: Namespace, data: Observations) -> tuple[str, dict[str, Any], str]:
    """The method, its keyword arguments, and both in words."""
    settings = {name: getattr(arguments, name) for names in _OPTIONS.values() for name in names}
    settings = {
        name: value for name, value in settings.items() if value is not None and value is not False
    }
    method, reason = arguments.method, ""
    if not method:
        followed = isinstance(data, Fractions) and data.followed and not seen_once(data)
        if "n0" in settings:
            method, reason = "fom", "the starting size is given"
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
    if method == "fom" and "n0" not in settings:
        raise InputError("FOM needs the size at the first time. Give --n0, or another method.")
    for name in settings.keys() & {"n0", "noise_sd", "cells_counted"}:
        if settings[name] != "fit":
            _checks.number(
                settings[name], "--" + name.replace("_", "-"), positive=name != "noise_sd"
            )

    words = method + ", pooled over times" * bool(settings.get("pooled"))
    counted = "cells_counted" in settings or getattr(data, "cells_counted", None) is not None
    if method in ("calibrated", "trajectory") and "noise_sd" not in settings:
        if counted:
            words += ", with counting noise"
        elif method == "trajectory":
            settings["noise_sd"] = "fit"
            words += ", with fitted noise"
        else:
            words += ", with no noise (any noise makes the size too small: see --noise-sd)"
    return method, settings, words + f", because {reason}" * bool(reason)


def run_method(
    method: str,
    settings: dict[str, Any],
    model: Model,
    data: Observations,
    fit_to: list[Observations],
) -> Estimate:
    estimator = getattr(cs, "calibrated_som" if method == "calibrated" else method)
    return estimator(cs.fit_rates(model, fit_to) if fit_to else model, data, **settings)

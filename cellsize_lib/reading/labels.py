"""What a header or a row's label says: a type, a time, a statistic, a replicate."""

import re
from typing import Any, NamedTuple

from .._units import find_unit
from .options import Options
from .text import as_text, simplified
from .times import find_time


def _vocabulary(**meanings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


_ROLES = _vocabulary(
    time="time times timepoint timepoints elapsed duration date datetime timestamp "
    "zeit temps tiempo datum tag tage jour jours dia día dias días stunden heures horas",
    replicate="replicate replicates rep repl replica replikat well wells sample id name file "
    "filename mouse animal flask dish culture field plate tube run experiment repeat trial "
    "row col column",
    condition="condition treatment drug group dose concentration line genotype strain start "
    "sort sorted mixture medium cond conc density seeded oxygen donor clone behandlung",
    aside="note notes comment comments remark remarks operator user viability "
    "index acquisition doubling",
)
_STATISTICS = _vocabulary(
    mean="mean average avg moyenne mittelwert media",
    sd="sd std stdev stddev deviation ecart écart stabw standardabweichung",
    sem="sem se stderr error",
    variance="var variance",
    n="n",
    other="median min max cv sum total overall subtotal totals",
)
_SCALES = _vocabulary(
    percent="% percent percentage pct",
    fraction="fraction fractions frac proportion prop share",
    counts="# count counts events number counted",
)
_FILLER = {"of", "parent", "cells", "cell", "freq", "frequency", "value", "values", "standard"}
_FILLER |= {"gated", "dev", "in", "fcs", "the", "result"}
_REPLICATE = re.compile(r"(?<![^\W_])([a-z]{0,2}\d+|[a-z])(?![^\W_])|\d+$")


class Label(NamedTuple):
    text: str
    kind: str | None  # the cell type
    statistic: str | None
    scale: str | None
    role: str | None  # of a column that holds labels, not values
    unit: str | None  # of time
    rest: str  # the words that remain, such as a replicate's name
    chosen: bool  # whether the user named this column


def read_label(cell: Any, options: Options, *, without_time: bool = False) -> Label:
    original = " ".join(as_text(cell).split())
    chosen = {simplified(header): use for use, header in options.columns.items()}
    use = chosen.get(simplified(original))
    text = original
    if without_time and (found := find_time(cell)):
        text = found.rest
    kind, text = _find_type(text, options)
    words = re.findall(
        r"[%#]|[^\W_]+", simplified(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text))
    )
    meant = [next((v[w] for w in words if w in v), None) for v in (_STATISTICS, _SCALES)]
    if re.search(r"freq\W* of", text, re.IGNORECASE):  # a cytometer's frequency is a percentage
        meant[1] = "percent"
    rest = [w for w in words if not (w in _STATISTICS or w in _SCALES or w in _FILLER)]
    # A single letter is a unit only beside a word for time, or as the whole header.
    roles = [_ROLES[w] for w in words if w in _ROLES]
    if "t" in words and all(word == "t" or find_unit(word) for word in words):
        roles.append("time")
    units = [
        find_unit(w) for w in words if len(w) > 1 or "time" in roles or words in (["h"], ["d"])
    ]
    unit = next(filter(None, units), None)
    roles += ["time"] * bool(unit and (words != ["min"] or not without_time))
    role = min(roles, key=["aside", "time", "condition", "replicate"].index, default=None)
    if use:
        kind = use if use in options.types else kind if use == "value" else None
        role = use if use not in (*options.types, "value") else None
        rest, meant[0] = [], None
    return Label(original, kind, meant[0], meant[1], role, unit, " ".join(rest), bool(use))


def _find_type(text: str, options: Options) -> tuple[str | None, str]:
    """The one type that a text names, and the text without it."""
    gate, _, measure = text.partition("|")
    names = {simplified(name): name for name in options.types}
    names |= {
        simplified(alias): use for use, alias in options.columns.items() if use in options.types
    }
    if len(parts := gate.split("/")) == 2 and all(simplified(p) in names for p in parts):
        return None, text  # a ratio of two types
    if not any("/" in name for name in names):  # a cytometer's path ends in the gate measured
        gate = gate if len(gate.rpartition("/")[2].split()) > 4 else gate.rpartition("/")[2]
    gate = simplified(gate)
    for name in sorted(names, key=len, reverse=True):
        spaced = re.escape(name).replace(r"\ ", r"[\s.-]?")
        pattern = rf"(?<![^\W_])(?<!non[- ])(?<!not ){spaced}(?![^\W_]|[+]|-(?!\w))"
        if re.search(pattern, gate):
            return names[name], f"{re.sub(pattern, ' ', gate, count=1)} {measure}"
    return None, text


def stem(name: str) -> str:
    """A replicate's name without its number or well: what may tell a condition."""
    words = re.findall(r"[^\W\d_]+", _REPLICATE.sub(" ", name))
    return " ".join(word for word in words if _ROLES.get(word) != "replicate")


def is_numbered(name: str) -> bool:
    """Whether a header looks like a replicate's, as "Rep 2" and "B7" do."""
    return bool(_REPLICATE.search(name))

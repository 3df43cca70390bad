"""Read an event such as ``"SC -> SC + NSC"``, and a rate such as ``"ln(2)/30"``."""

import ast
import math
import operator
import re
from collections import Counter
from collections.abc import Callable, Collection
from typing import Any

from .errors import InputError

_ARROW = re.compile(r"\s*(?:->|→|⟶)\s*")
_BOTH_WAYS = re.compile(r"\s*(?:<[-=]*>|[↔⟷⇌⇄⇆⇔])\s*")
_NOTHING = {"", "0", "∅", "ø", "-", "nothing", "none", "null", "nil", "void", "empty"}
_DEATH = {"death", "dead", "dead cell", "dead cells", "cell death", "die", "dies", "died"}
_DEATH |= {"apoptosis", "loss", "lost", "removed"}
_MARKER = re.compile(r".*([+-]|lo|low|hi|high|dim|bright|int|mid|neg|pos)", re.IGNORECASE)
_COUNT = r"(?:\d+(?:\s*[*×]\s*|\s*x\s+|\s*))?"
_MOST_DAUGHTERS = 1_000_000
_EXAMPLE = 'Write events like "SC -> SC + NSC", "SC -> 2 SC", or "SC ->" for death.'
_OPERATIONS: dict[Any, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    "ln": math.log,
    "exp": math.exp,
}


def parent_of(event: str) -> str:
    if isinstance(event, str) and len(ends := _BOTH_WAYS.split(event.strip())) == 2:
        raise InputError(
            f"Event {event!r} goes both ways. Write an event for each, with its own rate: "
            f'"{ends[0]} -> {ends[1]}" and "{ends[1]} -> {ends[0]}".'
        )
    sides = _ARROW.split(event.strip()) if isinstance(event, str) else []
    if len(sides) != 2 or sides[0].casefold() in ("", "0", "∅", "ø", "nothing", "none", "death"):
        raise InputError(f"Event {event!r} needs one parent cell and one arrow. {_EXAMPLE}")
    if re.search(r"<|-->", event):
        raise InputError(f"Event {event!r} needs the arrow ->. {_EXAMPLE}")
    if re.search(r"\s\+|^[\d.]+[\s*×]|^\w\+\s*\w$", sides[0]):
        raise _several_parents(event)
    return _name(sides[0], event)


def daughters_of(event: str, parents: Collection[str]) -> Counter[str]:
    """The cells that replace the parent. `parents` tells the name "4T1" from the count in "2SC"."""
    parent, side = _ARROW.split(event.strip())
    daughters: Counter[str] = Counter()
    for term in _terms(side, parents) if side else []:
        counted = re.fullmatch(r"(\d+)(\s*[*×]\s*|\s*x\s+|\s+|)([^\d.].*|(?<=\s).+)", term)
        count, name = 1, term
        if counted and term not in parents and (counted[2] or counted[3] in parents):
            count, name = int(counted[1]), counted[3]
        elif counted and term not in parents:
            raise InputError(
                f"In event {event!r}, is {term!r} a count or a name? Write "
                f"'{counted[1]} {counted[3]}' for a count, or '1 {term}' for a name."
            )
        # Dead cells are a type only in a model that gives them an event, if at the rate 0.
        if name in parents or not name or name.casefold() not in _NOTHING | _DEATH:
            daughters[_name(name, event)] += count
    if daughters.total() > _MOST_DAUGHTERS:
        raise InputError(f"Event {event!r} has more than {_MOST_DAUGHTERS:,} daughters.")
    parts = _at_plus_signs(parent)
    if len(parts) > 1 and not _MARKER.fullmatch(parent) and set(parts) & {*parents, *daughters}:
        raise _several_parents(event)
    return daughters


def written_as_death(events: Collection[str]) -> set[str]:
    """The words such as "dead" that stand among the events' daughters."""
    sides = (_ARROW.split(event.strip())[1] for event in events)
    return {term.casefold() for side in sides for term in re.split(r"\s*\+\s*", side)} & _DEATH


def arithmetic(text: str) -> float | None:
    """The value of an expression in numbers, ``+ - * / ^``, ``ln`` and ``exp``, if it is one.

    >>> arithmetic("0.3 * (1 - 1/2)")
    0.15
    """

    def value(node: ast.expr) -> float:
        match node:
            case ast.Constant(int() | float() as number) if not isinstance(number, bool):
                return float(number)
            case ast.BinOp(left, operation, right):
                return _OPERATIONS[type(operation)](value(left), value(right))
            case ast.UnaryOp(operation, operand):
                return _OPERATIONS[type(operation)](value(operand))
            case ast.Call(ast.Name(function), [argument], []):
                return _OPERATIONS[function](value(argument))
        raise KeyError(node)

    # 0.1-0.3 may be a range, and 1/2/3 a date.
    if len(text) > 200 or re.fullmatch(r"[\d.]+ ?- ?[\d.]+|\d+/\d+/\d+", text.strip()):
        return None
    text = re.sub(r"\bln ?2\b", "ln(2)", text).replace("^", "**").replace("×", "*")
    try:
        return value(ast.parse(text.strip(), mode="eval").body)
    except (SyntaxError, KeyError, ValueError, ArithmeticError):
        return None


def _terms(side: str, parents: Collection[str]) -> list[str]:
    """Split at plus signs, but not at those in marker names such as CD44+CD24low."""
    known = "|".join(map(re.escape, sorted(parents, key=len, reverse=True))) or "$^"
    terms, waiting = [], re.split(r"\s+\+\s*", side)
    while waiting:
        term = waiting.pop(0)
        if re.fullmatch(rf"{_COUNT}(?:{known})", term):
            terms.append(term)
        elif parts := re.fullmatch(rf"({_COUNT}(?:{known}))\+\s*(\w.*)", term) or re.fullmatch(
            rf"(.+?)\+\s*({_COUNT}(?:{known}))", term
        ):
            waiting[:0] = parts.groups()
        elif _MARKER.fullmatch(term) or any(len(_at_plus_signs(name)) > 1 for name in parents):
            terms.append(term)
        else:
            terms += _at_plus_signs(term)
    return terms


def _at_plus_signs(text: str) -> list[str]:
    return re.split(r"(?<=\w)\+\s*(?=\w)", text)


def _several_parents(event: str) -> InputError:
    return InputError(f"Event {event!r} must have exactly one parent cell. {_EXAMPLE}")


def _name(text: str, event: str) -> str:
    name = " ".join(text.split())
    if not re.match(r"\w", name) or re.match(r"[\d.]+( |$)", name) or re.search("[,;]", name):
        raise InputError(f"In event {event!r}, {text!r} is not a cell type's name. {_EXAMPLE}")
    return name


def refuse_slips(events: Collection[str], types: Collection[str]) -> None:
    """Refuse a type that one event names, if it is another with letters swapped or one lost."""
    for name in types:
        uses = [e for e in events if re.search(rf"(?<![^\W\d]){re.escape(name)}(?!\w)", e)]
        for other in types if len(uses) == 1 else ():
            if _is_slip(name, other) and sum(other in event for event in events) > 1:
                raise InputError(
                    f"{name!r} is only in {uses[0]!r}. If it is a slip, write {other!r}. "
                    f'If it is a type of its own, add the event "{name} -> {name}" = 0.'
                )


def _is_slip(name: str, other: str) -> bool:
    short, long = sorted((name, other), key=len)
    letters = [i for i in range(1, len(long)) if long[i - 1 : i + 1].isalpha()]
    swapped = {long[: i - 1] + long[i] + long[i - 1] + long[i + 1 :] for i in letters}
    shortened = {long[:i] + long[i + 1 :] for i in letters if long[i].islower() and len(long) > 4}
    return name != other and len(short) > 2 and short in swapped | shortened

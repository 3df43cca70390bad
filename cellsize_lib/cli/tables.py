"""The options that say how to read a table."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..model import Model
    from ..observations import Observations


def add_table_options(command: ArgumentParser) -> None:
    command.add_argument(
        "file", type=Path, metavar="FILE", help="fractions, as text (CSV) or a workbook"
    )
    add = command.add_argument_group(
        "for an ambiguous table (a message names the one to give)"
    ).add_argument
    add("--sheet", metavar="NAME", help="the workbook's sheet")
    add(
        "--column",
        type=_pair,
        action="append",
        default=[],
        metavar="USE=HEADER",
        help="the header for a type, or for time, replicate, condition, value or total",
    )
    add("--ignore", action="append", default=[], metavar="LABEL", help="a column or row to skip")
    add("--condition", metavar="NAME", help="the condition to read, or all")
    add("--cell-type", metavar="TYPE", help="the type measured, if the table does not say")
    add("--values", choices=["fraction", "percent", "counts"], help="what the numbers are")
    add("--time-unit", metavar="UNIT", help="the table's unit of time, to convert from")
    add("--repeats", choices=["mean", "first", "last"], help="what to keep of repeated rows")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--dates", choices=["day-first", "month-first"], help="the order in 03/04/2024")
    add("--n", type=int, metavar="N", help="the replicates behind a mean and SD")


def table_files(arguments: Namespace) -> list[Path]:
    """Every file that reading the table opens."""
    return [arguments.file]


def read_table(arguments: Namespace, model: "Model") -> "Observations":
    from ..reading import read_fractions

    return read_fractions(
        arguments.file, model, condition=arguments.condition, **_options(arguments)
    )


def read_every_condition(path: Path, arguments: Namespace, model: "Model") -> list["Observations"]:
    from ..reading import read_conditions

    return list(read_conditions(path, model, **_options(arguments)).values())


def _options(arguments: Namespace) -> dict[str, Any]:
    names = "sheet ignore cell_type values time_unit repeats decimal dates n".split()
    return {name: getattr(arguments, name) for name in names} | {"columns": dict(arguments.column)}


def _pair(text: str) -> tuple[str, str]:
    use, found, header = text.partition("=")
    if not found:
        raise ArgumentTypeError(f"write it as SC=HEADER or time=HEADER, not {text!r}")
    return use.strip(), header

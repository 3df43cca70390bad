"""`cellsize estimate`."""

from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from pathlib import Path
from typing import Any

from .messages import tell
from .methods import add_method_options, estimated
from .outputs import check_outputs, same_file, write_plot, write_table
from .tables import add_table_options, read_every_condition, read_table, table_files

EXAMPLES = """\
examples:
  cellsize model > model.toml
  cellsize estimate plate.csv --model model.toml --plot size.png
  cellsize estimate plate.xlsx --model model.toml --count 7=5000 --passage 3=1:10
"""
_EFFECTIVE = (
    "The size is an effective size: that of an ideal culture which fluctuates as these do. "
    "A count of real cells should fall between count_lower and count_upper."
)


def register(commands: Any) -> None:
    estimate = commands.add_parser(
        "estimate",
        help="estimate sizes from a table of fractions",
        description="Write the size at each time as CSV. Notes go to standard error.",
        epilog=EXAMPLES,
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    _estimate_options(estimate)
    add_table_options(estimate)
    estimate.set_defaults(run=_estimate)


def _estimate_options(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--model", type=Path, required=True, metavar="TOML", help="see `cellsize model`")
    add("--output", type=Path, metavar="CSV", help="write the table here instead")
    add("--plot", type=Path, metavar="IMAGE", help="also draw it, as .png, .svg or .pdf")

    add("--standard", type=Path, metavar="TOML", help="turn the size into a count by this curve")
    add = add_method_options(command).add_argument
    add(
        "--fit-with",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="also fit unknown rates to every condition of this table, which may be FILE itself",
    )


def _estimate(arguments: Namespace) -> None:
    from ..reading import read_model

    tables = table_files(arguments)
    inputs = [*tables, arguments.model, *arguments.fit_with, *filter(None, [arguments.standard])]
    check_outputs(arguments.output, arguments.plot, inputs)
    model = read_model(arguments.model)
    data = read_table(arguments, model)

    experiments = [] if any(same_file(tables[0], path) for path in arguments.fit_with) else [data]
    for path in dict.fromkeys(arguments.fit_with):
        experiments += read_every_condition(path, arguments, model)
    result, reason = estimated(arguments, model, data, experiments if arguments.fit_with else [])
    if arguments.standard:
        from .standard_file import read_standard

        result = read_standard(arguments.standard).apply(result)

    read, *notes = result.notes
    others = [e.notes[0] for e in experiments if e.notes[0] != read]
    for line in (
        read,
        *others,
        f"Method: {reason}.",
        *notes,
        *[_EFFECTIVE] * (result.count_lower is not None),
        *(f"Warning: {w}" for w in result.warnings),
    ):
        tell(line)

    def draw(ax: Any) -> None:
        result.plot(ax)
        if result.lower is not None:
            counted = result.is_count or result.method == "fom"
            ax.set_title(f"{'Count' if counted else 'Effective size'}, with its 95% interval")

    if arguments.plot:
        write_plot(draw, arguments.plot)
    write_table(result.columns(), arguments.output)

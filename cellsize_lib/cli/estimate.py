"""`cellsize estimate`."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from pathlib import Path
from typing import Any

from .messages import tell
from .outputs import check_outputs, same_file, write_plot, write_table
from .tables import add_table_options, read_every_condition, read_table, table_files

EXAMPLES = """\
examples:
  cellsize model > model.toml
  cellsize estimate plate.csv --model model.toml --plot size.png
  cellsize estimate plate.xlsx --model model.toml --method fom --n0 5000
"""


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

    add = command.add_argument_group("method").add_argument
    add(
        "--method",
        choices=["fom", "som", "calibrated", "trajectory"],
        help="default: fom with --n0; trajectory for followed cultures; else calibrated, pooled",
    )
    add("--n0", type=float, metavar="N", help="fom: the size at the first time")
    add("--rule", choices=["trapezoid", "model"], help="fom: how to bridge the samples")
    add("--pooled", action="store_true", help="calibrated: combine all times into one curve")
    add("--harvested", action="store_true", help="each time has wells of its own")
    add(
        "--seeding",
        choices=["auto", "free", "random", "exact"],
        help="how alike the replicates started",
    )
    add("--noise-sd", type=_noise, metavar="SD|fit", help="the error on a fraction, such as 0.005")
    add("--cells-counted", type=float, metavar="N", help="the cells behind each fraction")
    add("--distinct-cells", action="store_true", help="no cell was counted twice")
    add(
        "--fit-with",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="also fit unknown rates to every condition of this table, which may be FILE itself",
    )


def _noise(text: str) -> float | str:
    try:
        return text if text == "fit" else float(text)
    except ValueError:
        raise ArgumentTypeError(f"give a number such as 0.005, or fit, not {text!r}") from None


def _estimate(arguments: Namespace) -> None:
    from ..reading import read_model
    from .methods import choose_method, run_method

    tables = table_files(arguments)
    check_outputs(arguments.output, arguments.plot, [*tables, arguments.model, *arguments.fit_with])
    model = read_model(arguments.model)
    data = read_table(arguments, model)
    method, settings, reason = choose_method(arguments, data)

    experiments = [] if any(same_file(tables[0], path) for path in arguments.fit_with) else [data]
    for path in dict.fromkeys(arguments.fit_with):
        experiments += read_every_condition(path, arguments, model)
    result = run_method(method, settings, model, data, experiments if arguments.fit_with else [])

    read, *notes = result.notes
    others = [e.notes[0] for e in experiments if e.notes[0] != read]
    for line in (
        read,
        *others,
        f"Method: {reason}.",
        *notes,
        *(f"Warning: {w}" for w in result.warnings),
    ):
        tell(line)

    def draw(ax: Any) -> None:
        result.plot(ax)
        if result.lower is not None:
            ax.set_title("Estimated size, with its 95% interval")

    if arguments.plot:
        write_plot(draw, arguments.plot)
    write_table(result.columns(), arguments.output)

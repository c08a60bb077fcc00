"""``fk5transition convert``: convert a catalogue file."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from astropy.utils.console import ProgressBar

from .._tables.convert.conversion import Conversion
from .._tables.interpret.motions import ROLES
from .._tables.interpret.request import DECIMAL_MARKS, Request, flag
from .._tables.read.reading import open_source
from .._tables.write.atomic import check_free, whole_file, whole_standard_output
from .._tables.write.writing import format_of, write
from .._text.dates import DATE_ORDERS
from .arguments import add_cosdec, add_fk4_side, add_target, route_options

_DESCRIPTION = """Add converted columns to a catalogue, and print a summary on standard error.

Reads CSV, TSV and whitespace tables, ECSV, FITS, VOTable, IPAC, VizieR's TSV and
CDS fixed-width files, gzipped or not. Columns, units and dates are found from the
file; where it is ambiguous, the command stops and names the flag that settles it."""
_EXAMPLES = """examples:
  fk5transition convert stars.csv -o stars_j2000.fits
  fk5transition convert catalog.dat.gz --readme ReadMe --sexagesimal
  fk5transition convert radio.csv --epoch 1979.9
  fk5transition convert gaia.vot --to fk4 --input-epoch J2016 --cosdec"""
_PASSED_ON = [
    "to",
    "cosdec",
    "equinox",
    "epoch",
    "dec_epoch",
    "input_system",
    "input_epoch",
    "date_order",
    "decimal",
    "suffix",
    "sexagesimal",
    "skip_bad",
]
# A run whose first chunk is more than this of the file is over in a moment.
_SHORT_RUN = 0.2


def add_parser(commands: Any) -> None:
    """Add the subcommand."""
    parser = commands.add_parser(
        "convert",
        help="convert a catalogue file",
        description=_DESCRIPTION,
        usage="%(prog)s IN [-o OUT] [options]",
        epilog=_EXAMPLES,
    )
    parser.add_argument("input", metavar="IN", help="the catalogue, or - for standard input")

    group = parser.add_argument_group("output")
    group.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        default="-",
        help="a .csv, .tsv, .ecsv, .fits or .vot file (default: CSV on standard output)",
    )
    group.add_argument("--overwrite", action="store_true", help="replace OUT if it exists")
    group.add_argument("--suffix", help="ends the new names (default _j2000, _icrs or _b1950)")
    group.add_argument("--sexagesimal", action="store_true", help="also add the position as text")
    group.add_argument(
        "--skip-bad", action="store_true", help="leave rows with bad cells blank, and count them"
    )

    group = parser.add_argument_group("reading the file")
    group.add_argument("--readme", metavar="FILE", help="the CDS ReadMe, if it is not beside IN")
    group.add_argument(
        "--table", metavar="NAME", help="which of several tables: a name, or a number from 1"
    )
    group.add_argument(
        "--encoding", metavar="NAME", help="default: as marked, else UTF-8, else cp1252"
    )
    group.add_argument("--decimal", choices=tuple(DECIMAL_MARKS), help="how to read 1,234 or 1.234")
    group.add_argument("--date-order", choices=DATE_ORDERS, help="how to read 01/06/83")

    group = parser.add_argument_group(
        "columns", "Give 'none' to leave out a motion, parallax or velocity."
    )
    group.add_argument("--ra", metavar="COL", help="right ascension; if split, H,M,S")
    group.add_argument("--dec", metavar="COL", help="declination; if split, D,M,S or SIGN,D,M,S")
    for role, meaning in ROLES.items():
        group.add_argument(flag(role), metavar="COL", help=meaning)
    group.add_argument(
        "--unit",
        metavar="COL=UNIT",
        type=_column_and_unit,
        action="append",
        default=[],
        help="a column's unit, such as pmRA=s/cy or RA=hour; may be repeated",
    )
    add_cosdec(group, "as the file says")

    add_target(parser, ", or its column")
    dates = add_fk4_side(parser, ",\nor the name of a column")
    dates.add_argument(
        "--dec-epoch", metavar="DATE", help="the epoch of the declination, if not that of the RA"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    """Convert the file, and print the summary."""
    request = Request(
        columns={role: getattr(arguments, role) for role in ("ra", "dec", *ROLES)},
        units=dict(arguments.unit),
        options=route_options(arguments),
        **{name: getattr(arguments, name) for name in _PASSED_ON},
    )
    kind, output = "csv", whole_standard_output()
    if arguments.output != "-":
        kind, output = (
            format_of(arguments.output),
            whole_file(arguments.output, arguments.overwrite),
        )
        check_free(arguments.output, arguments.overwrite)

    wanted = [
        name for text in (arguments.ra, arguments.dec) if text for name in (text, *text.split(","))
    ]
    with open_source(
        arguments.input, arguments.readme, arguments.table, arguments.encoding, wanted
    ) as source:
        conversion = Conversion(source, request)
        with output as file, _progress() as report:
            write(conversion, kind, file, report)
    print("\n".join(conversion.summary()), file=sys.stderr)


def _column_and_unit(text: str) -> tuple[str, str]:
    column, _, unit = text.rpartition("=")
    if not (column and unit):
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form COL=UNIT, as in pmRA=s/yr")
    return column, unit


@contextmanager
def _progress() -> Iterator[Callable[[float], None]]:
    """Yield a function that shows the fraction done, on a terminal and for a long run."""
    with ExitStack() as stack:
        bar = None

        def report(fraction: float) -> None:
            nonlocal bar
            if bar is None and fraction < _SHORT_RUN and sys.stderr.isatty():
                bar = stack.enter_context(ProgressBar(100, file=sys.stderr))
            if bar is not None:
                bar.update(int(100 * fraction))

        yield report

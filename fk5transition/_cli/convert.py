"""``fk5transition convert``: convert a catalogue file."""

import argparse
import os
import sys
from typing import Any

from .._tables.write.formats import writer_for
from .atomic import check_free, whole_file, whole_standard_output
from .catalogue import add_catalogue, add_request, opened_run

_DESCRIPTION = """Add converted columns to a catalogue, and print a summary on standard error.

It reads CSV, TSV, lists in plain text, ECSV, FITS, VOTable, IPAC, CDS and VizieR files,
Parquet, Markdown, LaTeX, HTML and .xlsx, gzipped or not. It finds the columns, units and
dates in the file. If the file can be read in two ways, the command stops and names the
flag to give. If the file names no equinox, the command warns that it has guessed one.
If the file has J2000 or Galactic columns too, the result is checked against them."""
_EXAMPLES = """examples:
  fk5transition convert stars.csv -o stars_j2000.fits
  fk5transition convert catalog.dat.gz --readme ReadMe --sexagesimal
  fk5transition convert radio.txt --ra @13-21 --dec @28-34 --input-epoch 1979.9
  fk5transition convert plates.vot --to icrs --to-epoch J2016 --optical
  fk5transition convert targets.csv --to-equinox J2027.5 --sexagesimal
  fk5transition convert gaia.csv --to fk4 --errors
  fk5transition convert stars.csv --match gaia.vot"""


def add_parser(commands: Any) -> Any:
    """Add the subcommand."""
    parser = commands.add_parser(
        "convert",
        help="convert a catalogue file",
        description=_DESCRIPTION,
        usage="%(prog)s IN [-o OUT] [options]",
        epilog=_EXAMPLES,
    )
    add_request(parser)
    group = parser.add_argument_group("output")
    group.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        default="-",
        help="a .csv, .tsv, .ecsv, .fits, .vot, .parquet or .xlsx file (default: CSV on standard "
        "output)",
    )
    group.add_argument("--overwrite", action="store_true", help="replace OUT if it exists")
    group.add_argument(
        "--suffix", help="the ending of the new columns' names (default: _j2000, _icrs or _b1950)"
    )
    group.add_argument(
        "--sexagesimal",
        action="store_true",
        help="also add the position as text, such as 12 29 06.7002 and +02 03 08.650",
    )
    group.add_argument(
        "--galactic",
        action="store_true",
        help="also add the Galactic coordinates glon and glat, and any motions pm_l_cosb and pm_b",
    )
    group.add_argument(
        "--errors",
        action="store_true",
        help="also convert the errors of the position and the motion, and add them under Gaia's "
        "names, such as ra_error",
    )
    group.add_argument(
        "--error",
        metavar="ROLE=COL",
        type=_role_and_column,
        action="append",
        default=[],
        help="name a column of errors, or give one value such as 0.2arcsec for every row; this "
        "implies --errors, and may be repeated. ROLE is ra, dec, "
        "pm_ra or pm_dec; ra_epoch or dec_epoch for a mean epoch; or major, minor or angle for "
        "the semi-axes of an ellipse and its angle east of north",
    )
    group.add_argument(
        "--numbers",
        action="store_true",
        help="store text such as 5.10 as numbers, in a format that has types; identifiers such "
        "as 007 stay text",
    )
    group.add_argument(
        "--no-check",
        dest="check",
        action="store_false",
        help="do not check the result against the file's other positions and names",
    )
    add_catalogue(parser)
    parser.set_defaults(run=run)
    return parser


def run(arguments: argparse.Namespace) -> None:
    """Convert the file, and print the summary."""
    if arguments.error:  # which names some columns, and implies --errors
        arguments.errors = dict(arguments.error)
    name = arguments.output
    write, output = writer_for("out.csv" if name == "-" else name), whole_standard_output()
    if name != "-":
        check_free(name, arguments.overwrite)
        output = whole_file(name, arguments.overwrite)
    in_place = all(map(os.path.isfile, (name, arguments.input))) and os.path.samefile(
        name, arguments.input
    )
    with opened_run(arguments) as converting, output as file:
        write(converting.job(in_place), file)
    destination = "standard output" if name == "-" else name
    print("\n".join(converting.summary(destination)), file=sys.stderr)


def _role_and_column(text: str) -> tuple[str, str]:
    role, _, column = text.partition("=")
    if not (role and column):
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form ROLE=COL, as in ra=e_RA")
    return role.replace("-", "_"), column

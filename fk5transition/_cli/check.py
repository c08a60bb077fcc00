"""``fk5transition check``: find how a catalogue's J2000 columns were made."""

import argparse
import json
from typing import Any

from .._coords.maps import residual_map
from .._route.constants import MAS
from .atomic import PLOT_FORMATS, plot_saver
from .catalogue import add_catalogue, add_request, opened_run

_DESCRIPTION = """Find out how a catalogue's J2000 positions were made from its older ones.

The command compares the older positions with the file's own J2000, ICRS or Galactic
columns, with names such as 1226+023, or with the stars of a modern catalogue (--match).
It fits the equinox, the epoch and the options of the FK4, and prints the flags that fit
best. It reads a file as convert does."""
_EXAMPLES = """examples:
  fk5transition check catalogue.vot
  fk5transition check calibrators.csv --against ra_new,dec_new --plot residuals.png
  fk5transition check plate.txt --match gaia.fits"""


def add_parser(commands: Any) -> Any:
    """Add the subcommand."""
    parser = commands.add_parser(
        "check",
        help="find how a catalogue's J2000 columns were made",
        description=_DESCRIPTION,
        usage="%(prog)s IN [options]",
        epilog=_EXAMPLES,
    )
    add_request(parser)
    group = parser.add_argument_group("output")
    group.add_argument(
        "--json", action="store_true", help="print JSON, in which dates are Besselian years"
    )
    group.add_argument(
        "--plot", metavar="FILE", help="write a map of the residuals, as " + ", ".join(PLOT_FORMATS)
    )
    group.add_argument("--overwrite", action="store_true", help="replace the map if it exists")
    add_catalogue(parser)
    parser.set_defaults(run=run)
    return parser


def run(arguments: argparse.Namespace) -> None:
    """Print the fit, and write any map."""
    save = arguments.plot and plot_saver(arguments.plot, arguments.overwrite)
    with opened_run(arguments, checking=True) as checking:
        report, found = checking.check()
    if save:
        title = f"{report['witness']} minus the best fit"
        rows = found.rows.entries
        save(residual_map(rows.ra, rows.dec, found.best.residuals.T / MAS, title))
    print(json.dumps(report, indent=2) if arguments.json else "\n".join(report["summary"]))

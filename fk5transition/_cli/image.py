"""``fk5transition image``: bring a FITS image to another system without touching a pixel."""

import argparse
import sys
from typing import Any

from .._arrays.options import AT_OBSTIME
from .._tables.read.staging import staged
from .arguments import add_fk4_side, add_target, date_of_flag, route_options
from .atomic import check_free, whole_file

_DESCRIPTION = """Rewrite the WCS of the images and event lists in a FITS file, so that every
pixel has its converted position, and print a summary on standard error. The data stay
as they are. Each header gives its system, equinox and date, unless flags overrule it."""
_EXAMPLES = """examples:
  fk5transition image m81_b1950.fits -o m81_j2000.fits
  fk5transition image plate.fits -o plate_icrs.fits --to icrs --epoch 1954-03-07"""


def add_parser(commands: Any) -> Any:
    """Add the subcommand."""
    parser = commands.add_parser(
        "image",
        help="convert the WCS of a FITS image",
        description=_DESCRIPTION,
        usage="%(prog)s IN -o OUT [options]",
        epilog=_EXAMPLES,
    )
    parser.add_argument("input", metavar="IN", help="a FITS file, gzipped or not")
    group = parser.add_argument_group("output")
    group.add_argument("-o", "--output", metavar="OUT", required=True, help="the new FITS file")
    group.add_argument(
        "--hdu",
        metavar="N",
        help="only this HDU: a number from 0, or a name (default: each with a WCS)",
    )
    group.add_argument("--overwrite", action="store_true", help="replace OUT if it exists")
    add_target(parser, stars=False)
    add_fk4_side(parser)
    parser.set_defaults(run=run)
    return parser


def run(arguments: argparse.Namespace) -> None:
    """Convert the file, and print the summary."""
    from .._fits.image import convert_images

    options = route_options(arguments) | {"system": arguments.input_system, "spin": arguments.spin}
    options |= {"equinox": arguments.equinox, "obstime": date_of_flag(arguments, "epoch")}
    if arguments.transition_epoch not in (None, AT_OBSTIME):
        options["transition_epoch"] = date_of_flag(arguments, "transition_epoch")
    check_free(arguments.output, arguments.overwrite)
    with staged(arguments.input, any_kind=True) as source:
        if source.kind != "fits":
            raise ValueError(
                f"{arguments.input} is not a FITS file. For a catalogue, use fk5transition convert."
            )
        with whole_file(arguments.output, arguments.overwrite) as file:
            summary = convert_images(source.path, file, arguments.to, arguments.hdu, options)
    print("\n".join(summary), file=sys.stderr)

"""``fk5transition image``: bring a FITS image to another system without touching a pixel."""

import argparse
import sys
from typing import Any

from .._request.short_forms import header_request
from .._tables.read.staging import staged
from .._warnings import printable
from .atomic import check_free, whole_file
from .words import add_fk4_options, add_input_words, add_result_words, add_short_forms, words_of

_DESCRIPTION = """Rewrite the WCS of the images and event lists in a FITS file, so that every
pixel has its converted position, and print a summary on standard error. The data stay
as they are. Each header gives its system, equinox and date, unless flags overrule it."""
_EXAMPLES = """examples:
  fk5transition image m81_b1950.fits -o m81_j2000.fits
  fk5transition image plate.fits -o plate_icrs.fits --to icrs --input-epoch 1954-03-07"""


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
    add_input_words(parser, "as in the header, else icrs, as a guess")
    add_result_words(parser)
    group = parser.add_argument_group("output")
    group.add_argument("-o", "--output", metavar="OUT", required=True, help="the new FITS file")
    group.add_argument(
        "--hdu",
        metavar="N",
        help="convert only this HDU: its number from 0, or its name (default: all with a WCS)",
    )
    group.add_argument("--overwrite", action="store_true", help="replace OUT if it exists")
    add_fk4_options(parser)
    add_short_forms(parser)
    parser.set_defaults(run=run)
    return parser


def run(arguments: argparse.Namespace) -> None:
    """Convert the file, and print the summary."""
    from .._fits.image import convert_images

    request = header_request(words_of(arguments), date="epoch")
    check_free(arguments.output, arguments.overwrite)
    with staged(arguments.input, any_kind=True) as source:
        if source.kind != "fits":
            raise ValueError(
                f"{arguments.input} is not a FITS file. For a catalogue, use fk5transition convert."
            )
        with whole_file(arguments.output, arguments.overwrite) as file:
            summary = convert_images(source.path, file, arguments.hdu, request, arguments.output)
    print("\n".join(map(printable, summary)), file=sys.stderr)

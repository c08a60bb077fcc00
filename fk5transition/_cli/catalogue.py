"""The flags that say how to read a catalogue, which ``convert`` and ``check`` share."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from astropy.utils.console import ProgressBar

from .._tables.interpret.settings import DECIMAL_MARKS, POLES, ROLES, TableSettings
from .._tables.run import Run
from .._tables.start import started
from .._text.dates import DATE_ORDERS
from .._text.flags import flag
from .._warnings import doubt
from .arguments import add_cosdec
from .twins import Twins, twins_given
from .words import add_fk4_options, add_input_words, add_result_words, add_short_forms, words_of

# A run whose first chunk is more than this of the file is over in a moment.
_SHORT_RUN = 0.2


class _OneAngle(argparse.Action):
    """Keeps the last column, as any flag does, and notes the earlier ones for a warning."""

    def __call__(self, parser: Any, namespace: Any, name: Any, option: Any = None) -> None:
        if namespace.position_angle not in (None, name):
            namespace.angles_left = [*namespace.angles_left, namespace.position_angle]
        namespace.position_angle = name


def add_request(parser: Any) -> None:
    """Add the input, and the words that say what it is and what is wanted."""
    parser.add_argument("input", metavar="IN", help="the catalogue, or - for standard input")
    add_input_words(parser, "as the file says, else fk4; but fk5 with --to fk4", has_columns=True)
    add_result_words(parser)


def add_catalogue(parser: Any) -> None:
    """Add the flags that say how to read the file, and then the options and the short forms."""
    _add_description(parser)
    parser.set_defaults(angles_left=[])
    _add_match(parser)
    add_fk4_options(parser, has_columns=True)
    add_short_forms(parser)


def _add_match(parser: Any) -> None:
    group = parser.add_argument_group(
        "a modern catalogue",
        "To describe this file, take the flag that would describe IN, and start it with --match-.\n"
        "Examples are --match-ra, --match-unit, --match-table and --match-input-epoch.",
    )
    group.add_argument(
        "--match",
        metavar="FILE",
        help="find each row's nearest star in this modern catalogue, at the row's own epoch, and "
        "check the result against those stars",
    )
    group.add_argument(
        "--match-id",
        metavar="COL",
        help="the column that names its stars (default: as its UCDs say, or one such as source_id)",
    )
    group.add_argument(
        "--match-keep",
        metavar="COL,...",
        help="add these columns of it, or all; pmra is then named match_pmra",
    )
    group.add_argument(
        "--match-radius",
        metavar="ANGLE",
        help="leave the match blank where the nearest star is further than this, such as 5arcsec",
    )
    add_input_words(Twins(group), "icrs")
    _add_description(Twins(group))


def _add_description(parser: Any) -> None:
    group = parser.add_argument_group("reading the file")
    group.add_argument(
        "--readme", metavar="FILE", help="the CDS ReadMe that describes IN, if it is not beside it"
    )
    group.add_argument(
        "--table",
        metavar="NAME",
        help="which table or sheet to read, if there are several: its name, or its number from 1",
    )
    group.add_argument(
        "--format", metavar="NAME", help="read IN with this reader of Astropy, such as rst or hdf5"
    )
    group.add_argument(
        "--encoding",
        metavar="NAME",
        help="the encoding of the text (default: as the file says, else UTF-8, else cp1252)",
    )
    group.add_argument(
        "--decimal",
        choices=tuple(DECIMAL_MARKS),
        help="the decimal mark, for numbers such as 1,234 that can be read in two ways",
    )
    group.add_argument(
        "--date-order",
        choices=DATE_ORDERS,
        help="the order of the day, the month and the year in dates such as 01/06/83",
    )
    group.add_argument(
        "--skip-bad",
        action="store_true",
        help="do not stop at a row that cannot be read, but leave its result blank and count it",
    )

    _add_layout(parser)

    group = parser.add_argument_group(
        "columns",
        "A COL is a column's name, or its number (col3 is the third), or a range of\n"
        "characters such as @8-15. To leave out a motion, a parallax or a velocity, give\n"
        "none. If its sign is in a column of its own, give SIGN,COL.",
    )
    group.add_argument(
        "--ra", metavar="COL", help="the right ascension; if it is in three columns, give H,M,S"
    )
    group.add_argument(
        "--dec",
        metavar="COL",
        help="the declination; if it is in several columns, give D,M,S or SIGN,D,M,S",
    )
    group.add_argument(
        "--ra-format",
        metavar="FORMAT",
        help='what each digit of the RA means, such as hhmmss.ss or "hh mm.m"; extra letters are '
        "decimal places, so hhmmssss reads 12263325 as 12h 26m 33.25s",
    )
    group.add_argument(
        "--dec-format",
        metavar="FORMAT",
        help="what each digit of the declination means, such as ddmmss, ddmm.m or ddmmsss",
    )
    group.add_argument(
        "--polar-distance",
        choices=POLES,
        help="the column of --dec holds distances from this pole; not needed if it is named NPD "
        "or SPD",
    )
    for role, meaning in ROLES.items():
        action: Any = _OneAngle if role == "position_angle" else "store"
        group.add_argument(flag(role), metavar="COL", action=action, help=f"the {meaning}")
    group.add_argument(
        "--against",
        metavar="RA,DEC",
        help="check the result against these J2000 columns, whose names do not say J2000",
    )
    group.add_argument(
        "--unit",
        dest="units",
        metavar="COL=UNIT",
        type=_column_and_unit,
        action="append",
        default=[],
        help="a column's unit, such as pmRA=s/cy or RA=hour; may be repeated",
    )
    add_cosdec(group, "as the file says")
    group.add_argument(
        "--dec-epoch",
        metavar="DATE",
        help="the epoch of an FK4 declination, if it is not that of the RA",
    )


def _add_layout(parser: Any) -> None:
    group = parser.add_argument_group(
        "the layout of plain text",
        "Whatever you do not give is guessed. The summary's line 'To repeat:' shows the\n"
        "flags that were used, so that you can copy and correct them.",
    )
    for name, metavar, meaning in (
        ("delimiter", "CHAR", "what separates the cells: a character, or tab, spaces or aligned"),
        ("header", "LINE", "the number of the line with the columns' names, from 1, or none"),
        ("units_line", "LINE", "the number of a line that gives the columns' units"),
        ("rows", "FIRST-LAST", "the lines that hold the rows, such as 14-935, or 14- for the rest"),
        ("row_prefix", "WORD", "only lines that start with this word are rows"),
        ("comment", "CHARS", "the characters that start a comment, or none"),
        (
            "columns",
            "LIST",
            "the names of the columns: name@1-10,RA@12-19 gives their characters in aligned "
            "text, and name,RA:hms,Dec:dms has each line searched for the position",
        ),
        (
            "kinds",
            "LETTERS",
            "a letter for the kind of value in each column, as 'To repeat:' prints it; it shows "
            "which cell is missing from a short row",
        ),
    ):
        group.add_argument(flag(name), metavar=metavar, help=meaning)


@contextmanager
def opened_run(arguments: argparse.Namespace, checking: bool = False) -> Iterator[Run]:
    """Open the catalogue, and plan its conversion."""
    for name in arguments.angles_left:
        doubt(
            f"A run turns one column of position angles, so {name} is not turned. For that one, "
            f"run the same command on the result, with {flag('position_angle', name)} and "
            f"{flag('suffix', '_2')}."
        )
    values = vars(arguments) | {"match_options": twins_given(arguments)}
    settings = TableSettings.from_values(values, words_of(arguments))
    options = settings.file_options(values)
    with (
        _progress() as report,
        started(arguments.input, options, settings, arguments.match, checking, report) as run,
    ):
        yield run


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

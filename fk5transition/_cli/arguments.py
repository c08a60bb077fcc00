"""The parser, and the flags that the subcommands share."""

import argparse
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

from .._arrays.options import CHOICES, OPTIONS
from .._route.constants import NEWCOMB_MODELS
from .._tables.interpret.request import TARGETS
from .._text.dates import parse_date
from .._text.flags import flag
from .._text.marks import SYSTEMS
from .._text.numbers import AmbiguousError

_WORDS = {"yes": True, "no": False}
_TARGET_NAMES = {"j2000": "fk5", "b1950": "fk4"}


class Parser(argparse.ArgumentParser):
    """Fails in one line, and takes no abbreviations, which a new flag could break."""

    def __init__(self, **settings: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(allow_abbrev=False, formatter_class=formatter, **settings)

    def error(self, message: str) -> NoReturn:
        """Exit with the message alone."""
        self.exit(2, f"{self.prog}: error: {message}. See {self.prog} --help.\n")


def add_target(parser: Any, or_column: str = "", stars: bool = True) -> None:
    """Add the flags that choose the direction."""
    group = parser.add_argument_group("target")
    group.add_argument(
        "--to",
        type=lambda text: _TARGET_NAMES.get(text.lower(), text.lower()),
        choices=TARGETS,
        default=None if stars else "fk5",
        help="default fk5 (or J2000); fk4 (or B1950) is the way back",
    )
    if stars:
        group.add_argument(
            "--to-epoch",
            metavar="DATE",
            help="move the stars to this epoch (default: J2000, or --to-equinox)",
        )
        group.add_argument(
            "--to-equinox",
            metavar="DATE",
            help="the result's equinox, as J2026.5 or B1900 (a B means the FK4); "
            "--equinox and --epoch then always describe the input",
        )
    group.add_argument(
        "--spin",
        action="store_true",
        help="allow for the FK5's spin against the ICRS; not for radio positions",
    )
    if stars:
        group.add_argument(
            "--fk5-corrections",
            action="store_true",
            help="with --spin, allow for the FK5's own distortions too; for optical positions only",
        )
        group.add_argument(
            "--optical",
            action="store_true",
            help="all three: --regional-corrections, --spin and --fk5-corrections",
        )
    group.add_argument(
        "--input-system",
        type=str.lower,
        choices=SYSTEMS,
        help="default: as marked, else "
        + ("fk4, or fk5 with --to fk4" if stars else "icrs, as a guess"),
    )
    if stars:
        group.add_argument(
            "--input-epoch",
            metavar="DATE",
            help=f"the epoch of FK5 or ICRS input{or_column} (default J2000; J2016 for Gaia DR3)",
        )


def add_fk4_side(parser: Any, or_column: str = "") -> Any:
    """Add the dates of the FK4 place and the route's options, and return the dates' group."""
    dates = parser.add_argument_group(
        "the dates of the input, or of the result on the way back",
        f"A DATE is a Besselian year (1979.9, B1950), or J2000, or 1983-06-01{or_column}.",
    )
    dates.add_argument("--equinox", metavar="DATE", help="its axes (default B1950)")
    dates.add_argument(
        "--epoch",
        metavar="DATE",
        help="when it was observed, or its catalogue's epoch (default: the equinox)",
    )
    group = parser.add_argument_group("the route")
    _add_switch(group, "eterms", "the FK4 place includes the E-terms of aberration")
    _add_switch(
        group, "eterm_rate", "the E-terms drift; nonpolar: only within 80 deg of the equator"
    )
    _add_switch(group, "equinox_correction", "apply Fricke's correction; fixed: as Murray does")
    group.add_argument(
        "--transition-epoch",
        metavar="DATE",
        help="when the systems are joined, or 'obstime' for the epoch (default 1984-01-01)",
    )
    group.add_argument(
        "--newcomb-model",
        choices=tuple(NEWCOMB_MODELS),
        help="default andoyer; ERFA uses kinoshita",
    )
    group.add_argument(
        "--regional-corrections",
        action="store_const",
        const="yes",
        help="apply the differences FK5 - FK4; for optical positions only",
    )
    group.add_argument(
        "--magnitude",
        dest="fk4_magnitude",
        metavar="COL" if or_column else "MAG",
        type=str if or_column else float,
        help="the visual magnitude, for the magnitude term of those corrections",
    )
    return dates


def add_cosdec(group: Any, default: str) -> None:
    """Add the flags that say whether the motion in RA is one on the sky."""
    group.add_argument(
        "--cosdec",
        action=argparse.BooleanOptionalAction,
        help=f"whether the motion in RA includes cos(dec) (default: {default})",
    )


def route_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the options that were given."""
    given = {name: getattr(arguments, name) for name in OPTIONS}
    if getattr(arguments, "optical", False):
        given["regional_corrections"] = "yes"
    return {
        name: _WORDS.get(value, value) if name in CHOICES else value
        for name, value in given.items()
        if value is not None
    }


def date_of_flag(arguments: argparse.Namespace, name: str, bare: str = "b") -> float | None:
    """Return a flag's date as a Besselian year, if it was given."""
    if getattr(arguments, name, None) is None:
        return None
    with explained(arguments, name):
        year = parse_date(getattr(arguments, name), bare=bare)
        if math.isnan(year):
            raise ValueError("it is blank; give a year, such as 1979.9")
    return year


@contextmanager
def explained(arguments: argparse.Namespace, name: str) -> Iterator[None]:
    """Put a flag and its value before any reason why that cannot be read."""
    try:
        yield
    except ValueError as error:
        # Some flags settle a file. Here it is simpler to retype the value.
        reason = error.without_setting if isinstance(error, AmbiguousError) else error
        text = getattr(arguments, name).replace("\N{MINUS SIGN}", "-")
        raise ValueError(f"{flag(name)} {text!r}: {reason}.") from None


def _add_switch(group: Any, name: str, meaning: str) -> None:
    dashed = name.replace("_", "-")
    words = ["yes", "no", *(choice for choice in CHOICES[name] if isinstance(choice, str))]

    def word(text: str) -> str:
        return {"true": "yes", "false": "no"}.get(text.lower(), text.lower())

    group.add_argument(f"--{dashed}", type=word, choices=words, help=f"{meaning} (default yes)")
    group.add_argument(
        f"--no-{dashed}",
        dest=name,
        action="store_const",
        const="no",
        help=f"the same as --{dashed} no",
    )

"""The parser, and the flags that the subcommands share."""

import argparse
from typing import Any, NoReturn

from .._arrays.options import CHOICES, OPTIONS
from .._route.constants import NEWCOMB_MODELS
from .._tables.interpret.request import INPUT_SYSTEMS, TARGETS

_WORDS = {"yes": True, "no": False}


class Parser(argparse.ArgumentParser):
    """Fails in one line, and takes no abbreviations, which a new flag could break."""

    def __init__(self, **settings: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(allow_abbrev=False, formatter_class=formatter, **settings)

    def error(self, message: str) -> NoReturn:
        """Exit with the message alone."""
        self.exit(2, f"{self.prog}: error: {message}. See {self.prog} --help.\n")


def add_target(parser: Any, or_column: str = "") -> None:
    """Add the flags that choose the direction."""
    group = parser.add_argument_group("target")
    group.add_argument(
        "--to",
        choices=TARGETS,
        default="fk5",
        help="default fk5; the input is FK4 unless this is fk4",
    )
    group.add_argument(
        "--input-system",
        choices=INPUT_SYSTEMS,
        help="with --to fk4: the input's system (default fk5)",
    )
    group.add_argument(
        "--input-epoch",
        metavar="DATE",
        help=f"with --to fk4: the input's epoch{or_column} (default J2000; J2016 for Gaia DR3)",
    )


def add_fk4_side(parser: Any, or_column: str = "") -> Any:
    """Add the dates of the FK4 place and the route's options, and return the dates' group."""
    dates = parser.add_argument_group(
        "the FK4 place",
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
    given = {name: getattr(arguments, name) for name in OPTIONS if hasattr(arguments, name)}
    return {
        name: _WORDS.get(value, value) if name in CHOICES else value
        for name, value in given.items()
        if value is not None
    }


def _add_switch(group: Any, name: str, meaning: str) -> None:
    flag = name.replace("_", "-")
    words = ["yes", "no", *(choice for choice in CHOICES[name] if isinstance(choice, str))]

    def word(text: str) -> str:
        return {"true": "yes", "false": "no"}.get(text.lower(), text.lower())

    group.add_argument(f"--{flag}", type=word, choices=words, help=f"{meaning} (default yes)")
    group.add_argument(
        f"--no-{flag}", dest=name, action="store_const", const="no", help=f"the same as --{flag} no"
    )

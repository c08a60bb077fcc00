"""One star as it is typed on the command line, with its motion, parallax and velocity."""

import argparse
import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from .._arrays.epochs import year_label
from .._request.conversion import Conversion
from .._request.request import Request
from .._request.resolver import SelfDescription, overrules, resolve
from .._route.types import Stars
from .._text import units
from .._text.flags import flag
from .._text.marks import Marks
from .._text.numbers import MINUS_SIGNS, AmbiguousError, parse_number
from .arguments import add_cosdec
from .typed_stars import TypedStar

_T = TypeVar("_T")
_NUMBER_AND_UNIT = re.compile(rf"\s*([-+{MINUS_SIGNS}]?[\d.,]+(?:[eE][-+]?\d+)?)\s*(.*?)\s*")
# Proxima's is 0.77″, so a larger bare number is one in mas.
_LARGEST_PARALLAX = 1.0


def add_entry(parser: Any) -> None:
    """Add the position, motion, parallax and velocity."""
    parser.add_argument(
        "position",
        nargs="*",
        help='RA and declination: "14 36 11.25 -60 37 48.8", 14h36m11.25s -60d37m48.8s, '
        "14:36:11.25 -60:37:48.8, 143611.25 -603748.8, or two decimals in degrees; "
        "a B1950 or J2000 may follow",
    )
    group = parser.add_argument_group("the star's motion")
    group.add_argument(
        "--pm-ra",
        metavar="MOTION",
        help='the proper motion in RA, with its unit, such as "-49.042 s/cy" or "12 mas/yr"',
    )
    group.add_argument(
        "--pm-dec",
        metavar="MOTION",
        help="the proper motion in declination, with its unit; in the FK4 a year is tropical",
    )
    add_cosdec(group, "no if it is in seconds of time, and else yes")
    group.add_argument(
        "--parallax", metavar="ANGLE", help='the parallax, in arcsec or with a unit: "751 mas"'
    )
    group.add_argument(
        "--rv", metavar="SPEED", help="the radial velocity in km/s, positive if the star recedes"
    )


def resolve_typed(request: Request, marks: Marks, has_motion: bool) -> Conversion:
    """Resolve a request for a position with any frame typed after it, and give the warnings.

    That frame is the user's own word too. So it completes the flags, and may not contradict them.
    """
    if marks.by_era and request.input_system:
        marks = marks.on_system(request.input_system)
    if marks.system == "fk5" and marks.equinox is None and request.input_equinox is not None:
        request = replace(request, input_system=request.input_system or "fk5")
    conversion = resolve(request, SelfDescription(marks, "as typed", has_motions=has_motion))
    if overrules(conversion.source, marks):
        raise ValueError(
            f"The position is marked {marks.label()}, but the flags say otherwise. Leave out one."
        )
    conversion.warn()
    return conversion


class Entry:
    """A star's numbers, its conversion, and the assumptions that were made in reading them."""

    def __init__(self, star: TypedStar, arguments: argparse.Namespace, request: Request) -> None:
        self._arguments = arguments
        if (arguments.pm_ra is None) != (arguments.pm_dec is None):
            raise ValueError(
                "A proper motion has two components. Give both --pm-ra and --pm-dec, or neither."
            )
        self.moving = arguments.pm_ra is not None
        self.conversion = resolve_typed(request, star.marks, self.moving)
        self.assumptions = [*star.notes, *self._frame_lines()]
        self.parallax = self._parallax()  # in mas
        rv = self._measure("rv", units.velocity_unit, "km/s")
        parallax = None if self.parallax is None else self.parallax / 1000
        place = math.radians(star.ra), math.radians(star.dec)
        self.stars = Stars(*place, *self._motion(star.dec), parallax, rv)
        self.is_in_space = self.moving and (parallax or 0) > 0 and rv is not None
        if not self.is_in_space and (parallax is not None or rv is not None):
            self.assumptions.append(
                "Parallax and radial velocity: unchanged. They are converted only if there is a "
                "proper motion, a positive parallax and a radial velocity"
            )

    def _frame_lines(self) -> list[str]:
        source = self.conversion.source
        lines = [f"Input: {source.title()} ({source.origin or 'assumed'})"]
        origin = source.epoch.origin
        if source.epoch.is_assumed:
            origin = f"assumed; see {flag('input_epoch')}"
        if self.moving or not (source.is_julian and source.epoch.is_assumed):
            lines.append(f"Epoch: {year_label(source.epoch.value, source.is_julian)} ({origin})")
        return lines

    def _motion(self, dec: float) -> tuple[float | None, float | None]:
        """Return the motion in radians per year of the input's system, with cos δ."""
        if not self.moving:
            at_rest = self.conversion.describe_rest()
            self.assumptions.append(f"Proper motion: none, so the source is {at_rest}")
            return None, None
        (pm_ra, ra_unit), (pm_dec, dec_unit) = (
            self._split(name, units.motion_unit) for name in ("pm_ra", "pm_dec")
        )
        if dec_unit.of_time:
            raise ValueError("--pm-dec cannot be in seconds of time. Give it in arcsec or mas.")
        tropical, cosdec = not self.conversion.source.is_julian, self._arguments.cosdec
        if cosdec is None:
            cosdec = not ra_unit.of_time
        self.assumptions.append(
            f"Motion in RA: given in {'seconds of time' if ra_unit.of_time else 'arc'}, "
            f"{'with' if cosdec else 'without'} cos(dec); years are "
            f"{'tropical' if tropical else 'Julian'}"
        )
        on_sky = pm_ra * (1 if cosdec else math.cos(math.radians(dec)))
        return on_sky * ra_unit.factor(tropical), pm_dec * dec_unit.factor(tropical)

    def _parallax(self) -> float | None:
        """Return the parallax in mas."""
        mas = self._measure("parallax", units.parallax_unit, "arcsec")
        if (
            mas is not None
            and mas > 1000 * _LARGEST_PARALLAX
            and self._arguments.parallax[-1].isdigit()
        ):
            raise ValueError(
                f"--parallax {self._arguments.parallax} is in arcsec, which is nearer than "
                "any star. "
                'Add its unit, as in "751 mas".'
            )
        return mas

    def _measure(
        self, name: str, parse: Callable[[units.Unit], float], default: str
    ) -> float | None:
        if getattr(self._arguments, name) is None:
            return None
        value, factor = self._split(name, parse, default)
        return value * factor

    def _split(
        self, name: str, parse: Callable[[units.Unit], _T], default: str = ""
    ) -> tuple[float, _T]:
        """Return a flag's number and its unit."""
        text = getattr(self._arguments, name)
        try:
            match = _NUMBER_AND_UNIT.fullmatch(text.strip())
            if not match or math.isnan(value := parse_number(match[1])):
                raise ValueError("it does not start with a number")
            if not (match[2] or default):
                raise ValueError("it needs a unit, such as s/cy, arcsec/yr or mas/yr")
            return value, parse(units.Unit(match[2] or default))
        except ValueError as error:
            # Some flags settle a file. Here it is simpler to retype the value.
            reason = error.without_setting if isinstance(error, AmbiguousError) else error
            typed = text.replace("\N{MINUS SIGN}", "-")
            raise ValueError(f"{flag(name)} {typed!r}: {reason}.") from None

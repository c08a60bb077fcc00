"""One star as it is typed on the command line."""

import argparse
import math
import re
from collections.abc import Callable
from typing import Any, TypeVar

import astropy.units as u

from .._arrays.doubts import doubt
from .._arrays.epochs import time_of_year, year_label
from .._arrays.options import AT_OBSTIME, describe_route, fk4_system, recorded_options
from .._arrays.units import FK4_MOTION, FK5_MOTION, KM_PER_S
from .._route.constants import B1950, J2000
from .._text import units
from .._text.marks import Marks, doubt_a_late_equinox
from .._text.numbers import MINUS_SIGNS, parse_number
from .arguments import add_cosdec, date_of_flag, explained, route_options
from .typed_stars import TypedStar

_T = TypeVar("_T")
_NUMBER_AND_UNIT = re.compile(rf"\s*([-+{MINUS_SIGNS}]?[\d.,]+(?:[eE][-+]?\d+)?)\s*(.*?)\s*")
# Proxima's is 0.77″, so a larger bare number is one in mas.
_LARGEST_PARALLAX = 1.0


def add_entry(parser: Any, count: str) -> None:
    """Add the position, motion, parallax and velocity."""
    parser.add_argument(
        "position",
        nargs=count,
        help="RA and declination: '14 36 11.25 -60 37 48.8', 14h36m11.25s -60d37m48.8s, "
        "14:36:11.25 -60:37:48.8, 143611.25 -603748.8, or two decimals in degrees; "
        "a B1950 or J2000 may follow",
    )
    group = parser.add_argument_group("the star's motion")
    group.add_argument(
        "--pm-ra", metavar="MOTION", help="with its unit: '-49.042 s/cy', '12 mas/yr'"
    )
    group.add_argument("--pm-dec", metavar="MOTION", help="with its unit; FK4 years are tropical")
    add_cosdec(group, "no for seconds of time, yes for an arc")
    group.add_argument("--parallax", metavar="ANGLE", help="in arcsec, or with a unit: '751 mas'")
    group.add_argument(
        "--rv", metavar="SPEED", help="radial velocity in km/s, positive if receding"
    )


class Entry:
    """The star and the route that the arguments describe, with the assumptions made."""

    def __init__(self, arguments: argparse.Namespace, forward: bool = True) -> None:
        self._arguments, self._forward = arguments, forward
        self.assumptions: list[str] = []
        self.options = route_options(arguments)
        if self.options.get("transition_epoch", AT_OBSTIME) != AT_OBSTIME:
            self.options["transition_epoch"] = self.date("transition_epoch", J2000)
        if "fk4_magnitude" in self.options and "regional_corrections" not in self.options:
            doubt("The magnitude is not used without --regional-corrections.")
        self.recorded = recorded_options(fk4_system(self.options))
        self.parallax = self._parallax()
        self.rv = self._measure("rv", units.velocity_unit, "km/s")
        self.take_frame(None)

    def take_frame(self, star: TypedStar | None) -> None:
        """Settle the input's system and equinox, and the dates of the FK4 side."""
        arguments, marks = self._arguments, star.marks if star else Marks()
        given = getattr(arguments, "input_system", None)
        self.system = given or marks.system or ("fk4" if self._forward else "fk5")
        bare = "j" if self._forward and self.system != "fk4" else "b"
        flagged = self.date("equinox", None, bare) if self._forward else None
        asked = Marks(given, flagged)
        if marks.by_era and given:
            marks = marks.on_system(given)
        if not asked.agrees(marks):
            raise ValueError(
                f"The position is marked {marks.label()}, but the flags say otherwise. "
                "Leave out one."
            )
        self.input_equinox = marks.equinox or flagged or (B1950 if self.system == "fk4" else J2000)
        self.equinox = self.input_equinox if self._forward else self.date("equinox", B1950)
        self.epoch = self.date("epoch", self.equinox, bare)
        if star and flagged and not (given or marks.system):
            for text in doubt_a_late_equinox(arguments.equinox, flagged):
                doubt(text)

    def date(self, name: str, default: Any, bare: str = "b") -> Any:
        """Return a flag's date as a Besselian year."""
        return date_of_flag(self._arguments, name, bare) or default

    def fk4_attributes(self) -> dict[str, Any]:
        """Return the attributes of the FK4 side."""
        return {
            "equinox": time_of_year(self.equinox),
            "obstime": time_of_year(self.epoch),
            **self.options,
        }

    def fk4_coordinate(self, star: TypedStar) -> Any:
        """Return the star as an FK4 SkyCoord."""
        if self.system != "fk4":
            raise ValueError(f"The position is marked {star.marks.label()}, but must be FK4.")
        return self.coordinate(star, "fk4newcomb1984", **self.fk4_attributes())

    def coordinate(self, star: TypedStar, frame: str, **attributes: Any) -> Any:
        """Return the star as a SkyCoord, and note how its numbers were read."""
        from astropy.coordinates import SkyCoord

        from .._coords import transforms  # noqa: F401  (which registers the frames)

        self.assumptions += star.notes
        parts = {"ra": star.ra * u.deg, "dec": star.dec * u.deg, **self._motion(star.dec)}
        moving = "pm_dec" in parts
        if moving and self.parallax is not None and self.parallax > 0 and self.rv is not None:
            parts |= {
                "distance": 1000 / self.parallax * u.pc,
                "radial_velocity": self.rv * KM_PER_S,
            }
        elif self.parallax is not None or self.rv is not None:
            self.assumptions.append(
                "Parallax and radial velocity: unchanged, for want of a motion, a positive "
                "parallax or a velocity"
            )
        origin = "as given" if self._arguments.epoch else "assumed to be the equinox; see --epoch"
        if self.system == "fk4" or not self._forward:
            self.assumptions += [
                f"FK4 equinox: {year_label(self.equinox)}",
                f"FK4 epoch: {year_label(self.epoch)} ({origin})",
                *describe_route(self.recorded),
            ]
        return SkyCoord(**parts, frame=frame, **attributes)

    def _motion(self, dec: float) -> dict[str, u.Quantity]:
        arguments = self._arguments
        if arguments.pm_ra is None and arguments.pm_dec is None:
            self.assumptions.append(
                "Proper motion: none, so the source is taken to be at rest in the "
                + ("ICRS" if getattr(arguments, "spin", False) else "FK5")
            )
            return {}
        if arguments.pm_ra is None or arguments.pm_dec is None:
            raise ValueError("Half a motion was given. Give both --pm-ra and --pm-dec, or neither.")
        (pm_ra, ra_unit), (pm_dec, dec_unit) = (
            self._split(name, units.motion_unit) for name in ("pm_ra", "pm_dec")
        )
        if dec_unit.of_time:
            raise ValueError("--pm-dec cannot be in seconds of time. Give it in arcsec or mas.")
        tropical = self.system == "fk4"
        cosdec = not ra_unit.of_time if arguments.cosdec is None else arguments.cosdec
        self.assumptions.append(
            f"Motion in RA: given in {'seconds of time' if ra_unit.of_time else 'arc'}, "
            f"{'with' if cosdec else 'without'} cos(dec); years are "
            f"{'tropical' if tropical else 'Julian'}"
        )
        rate = FK4_MOTION if tropical else FK5_MOTION
        on_sky = pm_ra * (1 if cosdec else math.cos(math.radians(dec)))
        return {
            "pm_ra_cosdec": on_sky * ra_unit.factor(tropical) * rate,
            "pm_dec": pm_dec * dec_unit.factor(tropical) * rate,
        }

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
                "Add its unit, as in '751 mas'."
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
        with explained(self._arguments, name):
            match = _NUMBER_AND_UNIT.fullmatch(getattr(self._arguments, name).strip())
            if not match or math.isnan(value := parse_number(match[1])):
                raise ValueError("it does not start with a number")
            if not (match[2] or default):
                raise ValueError("it needs a unit, such as s/cy, arcsec/yr or mas/yr")
            return value, parse(units.Unit(match[2] or default))

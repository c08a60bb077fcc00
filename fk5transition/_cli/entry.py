"""One star as it is typed on the command line."""

import argparse
import math
import re
from collections.abc import Callable
from typing import Any, TypeVar

import astropy.units as u
from astropy.coordinates import SkyCoord

from .._arrays.epochs import time_of_year, year_label
from .._arrays.options import AT_OBSTIME, describe_route, fk4_system, recorded_options
from .._arrays.units import FK4_MOTION, FK5_MOTION, KM_PER_S
from .._route.constants import B1950, J2000
from .._tables.interpret.request import flag
from .._text import units
from .._text.angles import parse_angle
from .._text.dates import parse_date
from .._text.numbers import MINUS_SIGNS, parse_number
from .arguments import add_cosdec, route_options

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
        "14:36:11.25 -60:37:48.8, or two decimals in degrees",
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

    def __init__(self, arguments: argparse.Namespace, from_fk4: bool = True) -> None:
        self._arguments, self._from_fk4 = arguments, from_fk4
        self.assumptions: list[str] = []
        self.options = route_options(arguments)
        if self.options.get("transition_epoch", AT_OBSTIME) != AT_OBSTIME:
            self.options["transition_epoch"] = self.date("transition_epoch", J2000)
        self.recorded = recorded_options(fk4_system(self.options))
        self.equinox = self.date("equinox", B1950)
        self.epoch = self.date("epoch", self.equinox)
        self.parallax = self._parallax()
        self.rv = self._measure("rv", units.velocity_unit, "km/s")

    def date(self, name: str, default: float, bare: str = "b") -> float:
        """Return a flag's date as a Besselian year."""
        text = getattr(self._arguments, name)
        if text is None:
            return default
        year = self._explained(name, lambda: parse_date(text, bare=bare))
        if math.isnan(year):
            raise ValueError(f"{flag(name)} is blank. Give a year, such as 1979.9.")
        return year

    def fk4_attributes(self) -> dict[str, Any]:
        """Return the attributes of the FK4 side."""
        return {
            "equinox": time_of_year(self.equinox),
            "obstime": time_of_year(self.epoch),
            **self.options,
        }

    def coordinate(self, frame: str, **attributes: Any) -> SkyCoord:
        """Return the star in a frame, and note how its numbers were read."""
        ra, dec = self._position()
        parts = {"ra": ra * u.deg, "dec": dec * u.deg, **self._motion(dec)}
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
        self.assumptions += [
            f"FK4 equinox: {year_label(self.equinox)}",
            f"FK4 epoch: {year_label(self.epoch)} ({origin})",
            *describe_route(self.recorded),
        ]
        return SkyCoord(**parts, frame=frame, **attributes)

    def _position(self) -> tuple[float, float]:
        text = " ".join(self._arguments.position).strip()
        halves = re.split(rf"\s*[,;]?\s*(?<![eE])(?<=.)(?=[-+{MINUS_SIGNS}])", text, maxsplit=1)
        if len(halves) < 2:
            halves = re.split(r"\s*;\s*|,\s+", text) if re.search(r";|,\s", text) else []
        if len(halves) != 2 and len(self._arguments.position) == 2:
            halves = self._arguments.position
        if len(halves) != 2:
            words = text.split() if " " in text else text.split(",")
            if len(words) % 2:
                raise ValueError(
                    f"{text!r} does not part into an RA and a declination. Give the declination "
                    "its sign, as in '12 26 33.2 +02 19 43'."
                )
            halves = [" ".join(words[: len(words) // 2]), " ".join(words[len(words) // 2 :])]
        if re.fullmatch(r"\+?[\d.,]+(e[-+]?\d+)?", halves[0].strip()):
            self.assumptions.append("RA: a decimal, taken as degrees; write 12.5h for hours")
        return parse_angle(halves[0], is_ra=True), parse_angle(halves[1], is_ra=False)

    def _motion(self, dec: float) -> dict[str, u.Quantity]:
        arguments = self._arguments
        if arguments.pm_ra is None and arguments.pm_dec is None:
            self.assumptions.append(
                "Proper motion: none, so the source is taken to be at rest in the FK5"
            )
            return {}
        if arguments.pm_ra is None or arguments.pm_dec is None:
            raise ValueError("Half a motion was given. Give both --pm-ra and --pm-dec, or neither.")
        (pm_ra, ra_unit), (pm_dec, dec_unit) = (
            self._split(name, units.motion_unit) for name in ("pm_ra", "pm_dec")
        )
        if dec_unit.of_time:
            raise ValueError("--pm-dec cannot be in seconds of time. Give it in arcsec or mas.")
        cosdec = not ra_unit.of_time if arguments.cosdec is None else arguments.cosdec
        self.assumptions.append(
            f"Motion in RA: given in {'seconds of time' if ra_unit.of_time else 'arc'}, "
            f"{'with' if cosdec else 'without'} cos(dec); years are "
            f"{'tropical' if self._from_fk4 else 'Julian'}"
        )
        rate = FK4_MOTION if self._from_fk4 else FK5_MOTION
        on_sky = pm_ra * (1 if cosdec else math.cos(math.radians(dec)))
        return {
            "pm_ra_cosdec": on_sky * ra_unit.factor(self._from_fk4) * rate,
            "pm_dec": pm_dec * dec_unit.factor(self._from_fk4) * rate,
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

    def _measure(self, name: str, parse: Callable[[str], float], default: str) -> float | None:
        if getattr(self._arguments, name) is None:
            return None
        value, factor = self._split(name, parse, default)
        return value * factor

    def _split(self, name: str, parse: Callable[[str], _T], default: str = "") -> tuple[float, _T]:
        """Return a flag's number and its unit."""

        def read() -> tuple[float, _T]:
            match = _NUMBER_AND_UNIT.fullmatch(getattr(self._arguments, name))
            if not match or math.isnan(value := parse_number(match[1])):
                raise ValueError("it does not start with a number")
            if not (match[2] or default):
                raise ValueError("it needs a unit, such as s/cy, arcsec/yr or mas/yr")
            return value, parse(match[2] or default)

        return self._explained(name, read)

    def _explained(self, name: str, read: Callable[[], _T]) -> _T:
        try:
            return read()
        except ValueError as error:
            # These flags settle a file. Here it is simpler to retype the value.
            reason = re.sub(r"give --(date-order|decimal).*, or (else )?", "", str(error))
            text = getattr(self._arguments, name).replace("\N{MINUS SIGN}", "-")
            raise ValueError(f"{flag(name)} {text!r}: {reason}.") from None

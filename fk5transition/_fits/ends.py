"""The two ends of an image's conversion: the system that it is in, and the one that is wanted."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import erfa
import numpy as np

from .._arrays.doubts import doubt, guess
from .._arrays.epochs import besselian_years, julian_year, year_label
from .._arrays.options import OPTIONS, check_names, describe_route, fk4_system, recorded_options
from .._route.constants import B1950, J2000
from .._route.matrices import FK4System, FK5System, ICRSSystem, System, as_axes
from .._route.steps import convert
from .._route.types import Array, Stars
from .._text.flags import flag, in_python
from .._text.marks import SYSTEMS, Marks
from .contradictions import doubt_the_dates, frame_contradictions
from .keywords import Cards, frame_keys, image_date, image_frame


class Ends(NamedTuple):
    """Two systems, and the evidence for the first and for the epoch."""

    source: System
    target: System
    origin: str
    epoch_origin: str

    def places(self, ra: Array, dec: Array) -> tuple[Array, Array]:
        """Convert angles in radians."""
        return convert(Stars(ra, dec), self.source, self.target)[:2]

    def directions(self, vectors: Array) -> Array:
        """Convert unit vectors."""
        return erfa.s2c(*self.places(*erfa.c2s(vectors)))

    def rotation(self) -> Array:
        """Return the matrix from the old axes to the new."""
        axes = self._replace(source=as_axes(self.source), target=as_axes(self.target))
        left, _, right = np.linalg.svd(axes.directions(np.eye(3)).T)
        return left @ right

    def summary(self) -> list[str]:
        """Return the lines that describe the route."""
        lines = [f"From {title(self.source)} ({self.origin}) to {title(self.target)}"]
        if fk4 := next((s for s in (self.target, self.source) if isinstance(s, FK4System)), None):
            lines.append(f"Epoch: {year_label(fk4.epoch)} ({self.epoch_origin})")
            lines += describe_route(recorded_options(fk4))
        return lines


def ends_of(headers: Sequence[Cards], to: str, options: Mapping[str, Any]) -> Ends:
    """Return the ends, from the user's options, a header and any that it falls back on."""
    if to not in SYSTEMS:
        raise ValueError(f"to={to!r} is not a choice. Choose from 'fk5', 'icrs', 'fk4'.")
    check_names(options, ("system", "equinox", "obstime", "spin", *OPTIONS))
    marks, origin = _frame(headers, to, options)
    setting = "obstime" if in_python() else "epoch"
    given, date = options.get("obstime"), None
    epoch_origin = f"no date, so the equinox; see {flag(setting)}" if given is None else "as given"
    if given is None and (date := image_date(headers, setting)):
        given, epoch_origin = date.time, date.key
    epoch = None if given is None else besselian_years(given, setting)
    source, target = _systems(marks, to, epoch, options)
    if date and date.key == "MJD-OBS" and (marks.system == "fk4") != (to == "fk4"):
        doubt_the_dates(next(cards for cards in headers if date.key in cards), flag(setting))
    return Ends(source, target, origin, epoch_origin)


def labels(system: System) -> dict[str, Any]:
    """Return the cards that name a system."""
    if isinstance(system, ICRSSystem):
        return {"RADESYS": "ICRS"}
    if isinstance(system, FK5System):
        return {"RADESYS": "FK5", "EQUINOX": round(julian_year(system.equinox), 8)}
    return {"RADESYS": "FK4" if system.eterms else "FK4-NO-E", "EQUINOX": round(system.equinox, 8)}


def title(system: System) -> str:
    """Return text such as FK4 B1950."""
    name = labels(system)["RADESYS"]
    if isinstance(system, ICRSSystem):
        return name
    return f"{name} {year_label(system.equinox, name == 'FK5')}"


def _frame(headers: Sequence[Cards], to: str, options: Mapping[str, Any]) -> tuple[Marks, str]:
    """Return the image's frame and the evidence, with a warning if that is weak."""
    setting = "system" if in_python() else "input_system"
    # On the way back, the equinox that the user gives is the result's.
    system, equinox = options.get("system"), None if to == "fk4" else options.get("equinox")
    stated = image_frame(headers, system, equinox, may_give_equinox=to != "fk4")
    marks, origin = stated[:2]
    if marks.system not in SYSTEMS:
        raise ValueError(
            f"The image is in the system {marks.label()} ({origin}), not FK4, FK5 or ICRS. "
            "Reproject it."
        )
    cure = "correct the header"
    if to != "fk4":
        cure = f"give {flag(setting)} and {flag('equinox')}"
    if stated.doubt:
        doubt(f"{stated.doubt}. If it is a date, {cure}.")
    cards = next((each for each in headers if frame_keys(each)), {})
    if system is None and equinox is None and (against := frame_contradictions(cards, marks)):
        doubt(
            f"The image is taken to be {marks.system.upper()} ({origin}), but "
            f"{' and '.join(against)} would mean another frame, and some programs go by that. "
            f"To settle it, {cure}."
        )
    if not origin:
        guess(
            "The header names no system, so it is taken to be ICRS, as by the FITS standard. If it "
            f"is B1950, the result is up to 42′ off. Give {flag(setting, 'fk4')}, or "
            f"{flag(setting, 'icrs')}."
        )
    return marks, origin or "a guess"


def _systems(
    marks: Marks, to: str, epoch: float | None, options: Mapping[str, Any]
) -> tuple[System, System]:
    """Return the two ends. The route's options belong to the target, if that is FK4."""
    route = {name: value for name, value in options.items() if name in OPTIONS}
    spin, equinox = bool(options.get("spin")), options.get("equinox")
    wanted = B1950 if equinox is None or to != "fk4" else besselian_years(equinox, "equinox")
    if epoch is None:
        epoch = marks.equinox if marks.system == "fk4" else wanted if to == "fk4" else J2000
    modern: dict[str, System] = {"fk5": FK5System(J2000, epoch), "icrs": ICRSSystem(epoch, spin)}
    source = FK5System(marks.equinox, epoch) if marks.system == "fk5" else modern["icrs"]
    if marks.system == "fk4":
        own = {"eterms": marks.eterms is not False}
        source = fk4_system(
            route | own if to == "fk4" else own | route, equinox=marks.equinox, epoch=epoch
        )
    target = modern.get(to) or fk4_system(route, equinox=wanted, epoch=epoch)
    if any(np.ndim(value) for value in (*source, *target)):
        raise ValueError("An image has one date and one set of options. Give no arrays.")
    return source, target

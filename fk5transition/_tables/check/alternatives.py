"""Other readings of a file's positions, to try against a cross-check that contradicts ours."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..._route.constants import ARCSEC
from ..._route.types import Array, Values
from ..._text.angles import RADIAN
from ..._text.flags import flag, flags_of
from ..._text.marks import equinox_marks, is_usual
from ..convert.entries import Entries
from ..interpret.plan import Plan
from ..interpret.settings import TableSettings
from .equinoxes import EVERY_FIFTH_YEAR, roundest_year, years_around
from .offsets import Place, Seen, at_j2000, offsets


class Alternative(NamedTuple):
    """A reading, the flag that asks for it, and the J2000 places that it gives."""

    reading: str
    cure: str
    place: Place
    is_fitted: bool = False  # it has a free parameter, so it fits more easily by chance
    flags: Mapping[str, Any] = {}  # those of the cure, if flags alone can state it


class Units(NamedTuple):
    """A unit that the angles may really have, and what that does to them."""

    reading: str
    name: str
    ra_factor: float
    dec_factor: float = 1


OTHER_UNITS = (
    Units("the RA is in hours", "hour", 15),
    Units("the RA is in degrees", "deg", 1 / 15),
    Units("the angles are in radians", "rad", RADIAN, RADIAN),
)


def misfit(distances: Array) -> Array:
    """Return the mean of the smallest four fifths, along the last axis."""
    kept = max(1, round(0.8 * distances.shape[-1]))
    return np.sort(distances, axis=-1)[..., :kept].mean(axis=-1)


def best_equinox(rows: Entries, seen: Seen) -> float:
    """Return the whole year that fits a cross-check best as the equinox, or a rounder one."""

    def misfits(years: Values) -> Array:
        equinoxes = np.reshape(years, (-1, 1)).astype(float)
        return misfit(offsets(seen, at_j2000((rows.ra, rows.dec), "fk4", equinoxes)))

    years = years_around(EVERY_FIFTH_YEAR[np.argmin(misfits(EVERY_FIFTH_YEAR))])
    found = misfits(years)
    as_good = 1.2 * found.min() + 2 * ARCSEC
    return roundest_year(float(years[found.argmin()]), lambda year: misfits(year)[0] <= as_good)


def alternatives(plan: Plan, rows: Entries, seen: Seen) -> Iterator[Alternative]:
    """Yield the readings with the equinox that fits a cross-check best, or with other units."""
    yield with_equinox(plan, rows, best_equinox(rows, seen))
    yield from (with_other_units(plan, rows, units) for units in OTHER_UNITS)


def with_equinox(plan: Plan, rows: Entries, year: float) -> Alternative:
    """Return the reading in which the positions are of some equinox."""
    given = rows.ra, rows.dec
    marks, flags = equinox_marks("", year), flags_of_an_equinox(plan.settings, year)
    cure = " ".join(flag(*item) for item in flags.items())
    if year != 2000:
        place = at_j2000(given, marks.system, marks.equinox)
        reading = f"the equinox is {marks.label()}"
        return Alternative(reading, cure, place, not is_usual(year), flags)
    reading = "the positions are J2000 already"
    if not plan.settings.request.is_plain_b1950:
        reading += ", and need no converting"
        cure += f" (or {flag('to', 'fk4')}, to convert the other way)"
    return Alternative(reading, cure, given, flags=flags)


def flags_of_an_equinox(settings: TableSettings, year: float) -> dict[str, Any]:
    """Return the flags that give the input an equinox, in place of any that the user gave."""
    marks, request = equinox_marks("", year), settings.request
    flags = {"to": "fk5"} if request.is_plain_b1950 and year != 2000 else {}
    if request.input_system:
        flags["input_system"] = str(marks.system)
    return flags | {"input_equinox": marks.label()}


def with_other_units(plan: Plan, rows: Entries, units: Units) -> Alternative:
    """Return the reading in which the angles have other units."""
    angles = (plan.ra, plan.dec) if units.dec_factor != 1 else (plan.ra,)
    flags = {"units": {angle.parts["lead"].name: units.name for angle in angles}}
    place = rows.ra * units.ra_factor, rows.dec * units.dec_factor
    return Alternative(units.reading, flags_of(flags), as_read(plan, rows, place), flags=flags)


def without_lost_signs(plan: Plan, rows: Entries) -> Alternative:
    """Return the reading in which the declinations are southern."""
    cure = f"{flag('dec')} the column of the signs, then a comma, and then {plan.dec.name}"
    return Alternative(
        "southern declinations have lost their sign",
        cure,
        as_read(plan, rows, (rows.ra, -rows.dec)),
    )


def as_read(plan: Plan, rows: Entries, place: Place) -> Place:
    """Take other numbers to J2000, in the frame that the input has."""
    return at_j2000(place, plan.conversion.source.system, rows.dates.equinox)

"""Units as catalogues write them.

Astropy parses each piece. It cannot take the whole, because to a catalogue "s/a" is an
angle per year, and ″/cy and mas yr-1 are as common as its own spellings.
"""

import re
from typing import NamedTuple

import astropy.units as u

from .._route.constants import SECOND_OF_TIME, F
from .angles import DEGREE, HOUR

_SPELLINGS = {
    "arcsec": r"\"|″|''|”|as|asec|arc ?sec(ond)?s?",
    "arcmin": r"'|′|amin|arc ?min(ute)?s?",
    "mas": r"mas|milli-?arc ?sec(ond)?s?",
    "uas": r"[uµμ]as",
    "deg": r"°|º|deg(ree)?s?",
    "rad": r"rad(ian)?s?",
    "h": r"h|hh|hrs?|hours?|hourangle",
    "min": r"min(ute)?s?",
    "s": r"s|ss|sec(ond)?s?( of time)?",
    "km": r"km",
    "yr": r"a|y|yrs?|years?|an|annum|julian[ _]year",
    "hyr": r"c|cy|cen|cent|century|centuries|ha|hyr|jcy",
    "tropical_year": r"trop(ical)?[ _.]*(yr|year)",
    "tropical_century": r"trop(ical)?[ _.]*(cy|century)",
}
_SCALE = re.compile(r"(?:10(?:\*\*|\^)?\(?([+-]\d+)\)?|(\d*\.?\d+(?:e[+-]?\d+)?))?[ .*x]*(.*)")
_PER = re.compile(r"(.+?)\s*(?:/|\bper\b)\s*(.+)|(.+)[ .*]+([a-z_]+)(?:\*\*|\^)?(?:\(?-1\)?|⁻¹)")
_SEXAGESIMAL = re.compile(r"([hd°])[hd]?\W*(m+|['′])(\W*(s+|[\"″]))?(\.[ms]+)?\W*")


class MotionUnit(NamedTuple):
    """A unit of proper motion."""

    radians_per_year: float
    of_time: bool  # seconds of time, rather than an arc
    tropical: bool  # said in so many words

    def factor(self, fk4: bool) -> float:
        """Return radians per year of a system. In the FK4 a plain year is tropical."""
        return self.radians_per_year * (F if self.tropical and not fk4 else 1)


def lead_unit(text: str) -> float:
    """Return the size in degrees of the unit of a position, or of its first field."""
    text = re.sub(r'^"(.+)"$', r"\1", text.strip().lower())
    if sexagesimal := _SEXAGESIMAL.fullmatch(text):
        return HOUR if sexagesimal[1] == "h" else DEGREE
    if text in ("d", "dd"):
        return DEGREE
    scale, unit = _piece(text)
    if unit == u.hour:
        return scale * HOUR
    return scale * _convert(text, unit, u.deg, "deg, hour or rad")


def part_unit(text: str, part: str) -> float:
    """Return the size of the unit of a column of "minutes" or "seconds", in those."""
    scale, unit = _piece({"m": "min", "mm": "min"}.get(text, text))
    of_time, of_arc = (u.min, u.arcmin) if part == "minutes" else (u.s, u.arcsec)
    return scale * _convert(text, unit, of_time if unit.is_equivalent(u.s) else of_arc, "min or s")


def motion_unit(text: str) -> MotionUnit:
    """Return a unit such as s/cy, 0.001s/a, ″/yr or mas.yr-1."""
    examples = "s/yr, s/cy, arcsec/yr, arcsec/cy or mas/yr"
    scale, top, bottom = _ratio(text, examples)
    of_time = top.is_equivalent(u.s)
    angle = top.to(u.s) * SECOND_OF_TIME if of_time else _convert(text, top, u.rad, examples)
    tropical = "tropical" in str(bottom)
    years = _convert(text, bottom, u.Unit("tropical_year") if tropical else u.yr, examples)
    return MotionUnit(scale * angle / years, of_time, tropical)


def parallax_unit(text: str) -> float:
    """Return the size of a unit in mas."""
    scale, unit = _piece(text)
    return scale * _convert(text, unit, u.mas, "arcsec or mas")


def velocity_unit(text: str) -> float:
    """Return the size of a unit in km/s."""
    scale, top, bottom = _ratio(text, "km/s")
    return scale * _convert(text, top, u.km, "km/s") / _convert(text, bottom, u.s, "km/s")


def _ratio(text: str, examples: str) -> tuple[float, u.UnitBase, u.UnitBase]:
    per = _PER.fullmatch(text.strip().lower().replace("−", "-"))
    if not per:
        raise ValueError(f"{text!r} is not a unit like {examples}")
    (scale, top), (divisor, bottom) = _piece(per[1] or per[3]), _piece(per[2] or per[4])
    return scale / divisor, top, bottom


def _piece(text: str) -> tuple[float, u.UnitBase]:
    """Return a scale and a unit, which is unrecognised if the text is none."""
    match = _SCALE.match(text.strip().strip("()").lower())
    assert match is not None
    scale = 10.0 ** int(match[1]) if match[1] else float(match[2] or 1)
    name = next((n for n, p in _SPELLINGS.items() if re.fullmatch(p, match[3])), match[3])
    return scale or 1.0, u.Unit(name if scale else "?", parse_strict="silent")


def _convert(text: str, unit: u.UnitBase, wanted: u.UnitBase, examples: str) -> float:
    if not unit.is_equivalent(wanted):
        raise ValueError(f"{text!r} is not a unit like {examples}")
    return float(unit.to(wanted))

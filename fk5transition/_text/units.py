"""Units as catalogues write them.

Astropy reads a unit first, by the file's own standard and in its letter case. What it
cannot read, or reads as another kind of quantity, is read leniently: to a catalogue
″/cy and MAS/YR are as common as the standard spellings, and a "d" may be a degree.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import astropy.units as u

from .._arrays.units import tropical_century, tropical_year
from .._route.constants import SECOND_OF_TIME, F
from .._warnings import quietly, replacing_the_filters
from .angles import DEGREE, HOUR
from .texts import SHORT

_SPELLINGS = {
    "arcsec": r"\"|″|''|”|as|asec|arc ?sec(ond)?s?",
    "arcmin": r"'|′|amin|arc ?min(ute)?s?",
    "mas": r"mas|milli-?arc ?sec(ond)?s?",
    "uas": r"[uµμ]as",
    "deg": r"°|º|(decimal )?deg(ree)?s?",
    "rad": r"rad(ian)?s?",
    "h": r"h|hh|hrs?|(decimal )?hours?|hourangle",
    "min": r"m|mm|min(ute)?s?",
    "s": r"s|ss|sec(ond)?s?( of time)?",
    "km": r"km",
    "d": r"days?",
    "yr": r"a|y|yrs?|years?|an|annum|julian[ _]years?",
    "hyr": r"c|cy|cen|cent|century|centuries|ha|hyr|jcy",
    "tropical_year": r"trop(ical)?[ _.]*(yr|year)",
    "tropical_century": r"trop(ical)?[ _.]*(cy|century)",
}
_SCALE = re.compile(
    r"(?:10(?:(?:\*\*|\^)[({]?([+-]?\d{1,2})|\(?([+-]\d{1,2}))[)}]?|(\d*\.?\d+(?:e[+-]?\d{1,2})?))?"
    r"[ .*x]*(.*)"
)
_PER = re.compile(
    r"(.+?)\s*(?:/|\bper\b)\s*(.+)|(.+)[ .*]+([a-z_]+)(?:\*\*|\^)?(?:[({]?-1[)}]?|⁻¹)"
)
_SEXAGESIMAL = re.compile(r"([hd°])[hd]{0,2}\W*(m+|['′])(\W*(s+|[\"″]))?(\.[ms]+)?\W*")
_STANDARDS = ("generic", "cds", "vounit")


_ARC_MARKS = dict.fromkeys('"″', "arcsec") | dict.fromkeys("'′", "arcmin") | {"°": "deg"}


class Unit(NamedTuple):
    """A unit as it is written, and the standard of its file."""

    text: str = ""
    standard: str = "generic"

    def __bool__(self) -> bool:
        return bool(self.text)

    def __str__(self) -> str:
        return self.text


class MotionUnit(NamedTuple):
    """A unit of proper motion."""

    radians_per_year: float
    of_time: bool  # seconds of time, rather than an arc
    tropical: bool  # said in so many words

    def factor(self, tropical: bool, plain_is_julian: bool = False) -> float:
        """Return radians per tropical or Julian year. A catalogue's plain year is its system's."""
        given = self.tropical or (tropical and not plain_is_julian)
        return self.radians_per_year * F ** (given - tropical)


@lru_cache(maxsize=1024)
def standard_unit(unit: Unit) -> u.UnitBase | None:
    """Return what Astropy makes of a unit, if anything."""
    for standard in dict.fromkeys((unit.standard, *_STANDARDS)):
        try:
            with replacing_the_filters(), quietly():
                found = u.Unit(unit.text[: 2 * SHORT], format=standard)
        except (ValueError, TypeError, OverflowError, ZeroDivisionError):
            continue
        # VOUnits takes any unknown word for a new unit, and "as" is never an attosecond here.
        names = [base.name for base in getattr(found, "bases", ())]
        if standard != "vounit" or all(_is_known(base) for base in getattr(found, "bases", ())):
            return None if "as" in names else found
    return None


def lenient_unit(unit: Unit) -> u.UnitBase | None:
    """Return a unit that only the lenient reading knows, unless it is a sexagesimal notation."""
    return None if sexagesimal_fields(unit) else next(_readings(unit), None)


def sexagesimal_fields(unit: Unit) -> int:
    """Return 3 for a unit such as h:m:s, 2 for one such as ddmm, and 0 for any other."""
    match = _SEXAGESIMAL.fullmatch(_unquoted(unit))
    return 0 if not match else 3 if match[3] else 2


def lead_unit(unit: Unit, is_ra: bool = True) -> float:
    """Return the size in degrees of the unit of a position, or of its first field."""
    text = _unquoted(unit)
    if sexagesimal := _SEXAGESIMAL.fullmatch(text):
        return HOUR if sexagesimal[1] == "h" else DEGREE
    if text in ("d", "dd"):
        return DEGREE
    for found in _readings(unit):
        if found.is_equivalent(u.deg):
            return HOUR if found == u.hourangle else float(found.to(u.deg))
        if found.is_equivalent(u.s) and found.to(u.hour) <= 1 and (is_ra or found == u.hour):
            return float(found.to(u.hour)) * HOUR
    raise _not_like(unit, "deg, hour or rad" if is_ra else "deg or rad")


def number_and_unit(text: str) -> tuple[float, Unit] | None:
    """Part text such as 0.2arcsec or "3 mas/yr". Return None if it starts with no number."""
    match = re.fullmatch(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", text)
    return (float(match[1]), Unit(_ARC_MARKS.get(match[2], match[2]))) if match else None


def error_unit(unit: Unit) -> tuple[float, bool]:
    """Return the size in radians of the unit of an angle's error, and whether it is one of time."""
    for found in _readings(unit):
        if found.is_equivalent(u.rad):
            return float(found.to(u.rad)), u.hourangle in getattr(found, "bases", ())
        if found.is_equivalent(u.s) and found.to(u.hour) <= 1:
            return float(found.to(u.s)) * SECOND_OF_TIME, True
    raise _not_like(unit, "mas, arcsec or s")


def part_unit(unit: Unit, part: str) -> float:
    """Return the size of the unit of a column of "minutes" or "seconds", in those."""
    return _size(unit, "min or s", *((u.min, u.arcmin) if part == "minutes" else (u.s, u.arcsec)))


def parallax_unit(unit: Unit) -> float:
    """Return the size of a unit in mas."""
    return _size(unit, "arcsec or mas", u.mas)


def distance_unit(unit: Unit) -> float:
    """Return the size of a unit in parsecs."""
    return _size(unit, "pc", u.pc)


def velocity_unit(unit: Unit) -> float:
    """Return the size of a unit in km/s."""
    return _size(unit, "km/s", u.km / u.s)


def time_unit(unit: Unit) -> float:
    """Return the size of a unit in days."""
    return _size(unit, "yr or d", u.day)


def motion_unit(unit: Unit) -> MotionUnit:
    """Return a unit such as s/cy, 0.001s/a, ″/yr or mas.yr-1."""
    for found in _readings(unit):
        powers = dict(zip(found.powers, found.bases, strict=True))
        if sorted(found.powers) != [-1, 1] or not powers[-1].is_equivalent(u.s):
            continue
        top, bottom = powers[1], powers[-1]
        of_time = top.is_equivalent(u.s)
        if of_time or top.is_equivalent(u.rad):
            angle = top.to(u.s) * SECOND_OF_TIME if of_time else top.to(u.rad)
            tropical = bottom in (tropical_year, tropical_century)
            years = bottom.to(tropical_year if tropical else u.yr)
            return MotionUnit(found.scale * angle / years, of_time or top == u.hourangle, tropical)
    raise _not_like(unit, "s/yr, s/cy, arcsec/yr, arcsec/cy or mas/yr")


def _size(unit: Unit, examples: str, *wanted: u.UnitBase) -> float:
    for found in _readings(unit):
        for each in wanted:
            if found.is_equivalent(each):
                return float(found.to(each))
    raise _not_like(unit, examples)


def _readings(unit: Unit) -> Iterator[u.UnitBase]:
    """Yield Astropy's reading, and then the lenient one."""
    if not 0 < len(unit.text) <= SHORT:
        return
    if isinstance(found := standard_unit(unit), u.UnitBase):
        yield found
    text = unit.text.strip().replace("−", "-")
    if re.search(r"(?<![A-Za-z])M(yr|a|pc)\b", text):
        return  # in lower case, mega would turn into milli
    per = _PER.fullmatch(text.lower())
    top = _piece(per[1] or per[3] if per else text.lower())
    bottom = _piece(per[2] or per[4]) if per else (1.0, u.one)
    if top and bottom:
        yield u.CompositeUnit(top[0] / bottom[0], [top[1], bottom[1]], [1, -1])


def _piece(text: str) -> tuple[float, u.UnitBase] | None:
    match = _SCALE.match(text.strip().strip("()"))
    assert match is not None
    power = match[1] or match[2]
    scale = 10.0 ** int(power) if power else float(match[3] or 1)
    name = next((n for n, p in _SPELLINGS.items() if re.fullmatch(p, match[4])), match[4])
    base = standard_unit(Unit(name))
    return (scale, base) if scale and name and isinstance(base, u.UnitBase) else None


def _is_known(base: u.UnitBase) -> bool:
    return all(str(part) in _SI for part in base.decompose().bases)


_SI = frozenset({"m", "s", "kg", "rad", "A", "K", "mol", "cd", "mag", "pix", "ct", "ph", "bit"})


def _unquoted(unit: Unit) -> str:
    return re.sub(r"^([\"'])(.+)\1$", r"\2", unit.text[:SHORT].strip().lower())


def _not_like(unit: Unit, examples: str) -> ValueError:
    return ValueError(f"{unit.text[:SHORT]!r} is not a unit like {examples}")

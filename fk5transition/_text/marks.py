"""What is known of the axes and the date of a position, and the words that name them."""

import re
from typing import Any, NamedTuple

from .._arrays.epochs import is_out_of_range, julian_year, year_label
from .._route.constants import FIRST_FK5_EQUINOX
from .._route.types import Values
from .dates import year_of_number

SYSTEMS = ("fk4", "fk5", "icrs")
USUAL_EQUINOXES = (1855, 1875, 1900, 1925, 1950, 1975, 2000)

_SYSTEM_WORDS = {
    "fk4": r"(?:eq_?)?fk ?4(?:[-_ ]?no[-_ ]?e(?:terms)?|newcomb1984)?",
    "fk5": r"(?:eq_?)?fk ?5(?:transition1984)?",
    "icrs": r"icr[sf]\d?",
}
# Telescopes' codes for a whole frame
_CODES = {"rb": "b1950", "rj": "j2000", "b": "b1950", "j": "j2000", "j2k": "j2000"}
OTHER_SYSTEM = re.compile(
    r"(super)?gal(actic)?|ga|ecl(iptic)?(_?fk[45])?|azel|altaz|az|g?appt?|apparent|rd|hadec"
)
_YEAR = re.compile(r"([bj]?) ?(\d{4}(?:[.,]\d*)?)")


class Marks(NamedTuple):
    """A system ("fk4", "fk5", "icrs" or another) and Besselian years, each None if unstated."""

    system: str | None = None
    equinox: float | None = None
    epoch: float | None = None
    eterms: bool | None = None
    of_date: bool | None = None  # the equinox is that of each row's epoch
    by_era: bool | None = None  # the system was not named, but follows from a bare year

    @property
    def system_and_equinox(self) -> tuple[str | None, float | None]:
        """What the names of columns that belong together have in common."""
        return self.system, self.equinox

    def agrees(self, other: "Marks") -> bool:
        """Say whether two columns may be on the same axes. Catalogues write J2000 for ICRS too."""
        self, other = self._beside(other), other._beside(self)
        systems = {"fk5" if s == "icrs" else s for s in (self.system, other.system) if s}
        equinoxes = [2000.0 if m.system == "icrs" else m.equinox for m in (self, other)]
        return len(systems) < 2 and (None in equinoxes or is_near(*equinoxes))

    def over(self, other: "Marks") -> "Marks":
        """Fill the gaps from weaker marks, unless those are of other axes."""
        if not self.agrees(other):
            return self
        self, other = self._beside(other), other._beside(self)
        filled: list[Any] = [b if a is None else a for a, b in zip(self, other, strict=True)]
        guesses = [each.by_era for each in (self, other) if each.system]
        marks = Marks(*filled)._replace(by_era=all(guesses) if guesses else None)
        if "icrs" in (self.system, other.system):
            return marks._replace(system="icrs", equinox=None)
        return marks

    def on_system(self, system: str) -> "Marks":
        """Return the same year as an equinox of another system."""
        if self.equinox is None or system == self.system:
            return self._replace(system=system, by_era=None)
        year = julian_year(self.equinox) if self.system == "fk5" else self.equinox
        equinox = equinox_marks("", year, system).equinox if self.by_era else self.equinox
        return self._replace(
            system=system, equinox=None if system == "icrs" else equinox, by_era=None
        )

    def _beside(self, other: "Marks") -> "Marks":
        """Let a bare year such as 1975, which either system may have, take a named system."""
        is_named = other.system in ("fk4", "fk5") and not other.by_era
        if self.by_era and is_named and may_be_of_either_system(self.equinox):
            return self.on_system(str(other.system))
        return self

    def label(self) -> str:
        """Return text such as B1950, J2000 or ICRS."""
        if self.equinox is None or self.system not in ("fk4", "fk5"):
            return "of date" if self.of_date else (self.system or "unmarked").upper()
        return year_label(self.equinox, julian=self.system == "fk5")


class Statement(NamedTuple):
    """Marks, and where they were found. What could not be read is a fault, and is not lost."""

    marks: Marks
    origin: str
    fault: str = ""  # of the system or the equinox
    epoch_origin: str = ""  # if it is not the same
    epoch_fault: str = ""
    epoch_is_default: bool = False  # a saved frame states even an epoch that nobody gave
    doubt: str = ""
    options: tuple[tuple[str, Any], ...] = ()  # of the route, where one of our frames is stated
    equinox_may_be_epoch: bool = False
    is_informal: bool = False  # no standard says which equinox goes with its system
    iau_2006: bool = False  # the precession is that of Astropy's FK5


def is_near(year: Any, other: Any) -> bool:
    """Say whether two years are the same, be they Besselian or Julian."""
    return year is not None and abs(year - other) < 0.01


def is_usual(year: float | None) -> bool:
    """Say whether a year is one of the usual equinoxes."""
    return any(is_near(year, usual) for usual in USUAL_EQUINOXES)


def is_fk4_year(year: Values) -> Values:
    """Say whether an equinox that names no system is of the FK4, as by the FITS standard, §8.3."""
    return year < FIRST_FK5_EQUINOX


def may_be_of_either_system(year: Values) -> Values:
    """Say whether a year lies between 1950 and 2000, where both systems have been used."""
    return (year > 1950.5) & (year < 1999.5)


def may_be_a_modern_epoch(year: float | None) -> bool:
    """Say whether a year is one such as 2016 or 1991.25, which few use as an equinox."""
    return year is not None and not (is_fk4_year(year) or is_usual(year))


def with_equinox_as_epoch(marks: Marks) -> Marks:
    """Return marks in which a year such as J2016 is the epoch, and no equinox."""
    if marks.system != "fk5" or not may_be_a_modern_epoch(marks.equinox):
        return marks
    return Marks(epoch=marks.epoch or marks.equinox)


def equinox_marks(prefix: str, year: float, system: str | None = None) -> Marks:
    """Return the marks of an equinox. With no system, B or J, one before 1984 is FK4."""
    by_era = (system is None and not prefix) or None
    if system is None:
        system = "fk5" if (prefix or era(year)) == "j" else "fk4"
    if system == "icrs":
        return Marks(system)
    equinox = year_of_number(year, prefix or ("b" if system == "fk4" else "j"))
    return Marks(system, equinox, by_era=by_era)


def marks_by_era(year: float) -> Marks:
    """Return the marks of an equinox that is a date, as a Besselian year, and names no system."""
    return Marks("fk4" if is_fk4_year(year) else "fk5", year, by_era=True)


def era(year: float) -> str:
    """Return the prefix that a bare year has by the FITS convention."""
    return "b" if is_fk4_year(year) else "j"


def system_marks(word: str) -> Marks:
    """Return the marks of a system's name, which need not be one of ours."""
    word = word.strip().lower()
    for system, pattern in _SYSTEM_WORDS.items():
        if re.fullmatch(pattern, word):
            return Marks(system, eterms=False if "no" in word else None)
    return Marks(word or None)


def declared_marks(system: str, equinox: str) -> Marks:
    """Read a system and an equinox that stand apart, and may be empty. Raise if unreadable."""
    marks = frame_in(system) or system_marks(system)
    equinox = equinox.strip().lower()
    if not equinox or marks.system not in (None, "fk4", "fk5"):
        return marks
    year = _YEAR.fullmatch(equinox)
    if not year or is_out_of_range(number := float(year[2].replace(",", "."))):
        raise ValueError(f"the equinox {equinox[:40].upper()!r} is not a year from 1000 to 3000")
    return equinox_marks(year[1], number, marks.system)._replace(eterms=marks.eterms)


def frame_in(text: str) -> Marks | None:
    """Read a cell such as fk4, B1950, 2000.0, RJ, FK5 J1975 or galactic, if it is one."""
    if (parts := frame_parts(text)) is None:
        return None
    named, equinox = parts
    if not (year := _YEAR.fullmatch(equinox)):
        return named
    return equinox_marks(year[1], float(year[2]), named.system)._replace(eterms=named.eterms)


def frame_parts(text: str) -> tuple[Marks, str] | None:
    """Split such a cell into the system that it names and its equinox. Either may be empty."""
    text = text[:40].strip().strip("()[]").lower()
    text = _CODES.get(text, text)
    if OTHER_SYSTEM.fullmatch(text):
        return Marks(text), ""
    if (marks := system_marks(text)).system in SYSTEMS:
        return marks, ""
    match = re.fullmatch(rf"(?:(.*?[a-z45])[\s,;:/(=_-]+)??{_YEAR.pattern}", text)
    if not match or not 1750 <= float(year := match[3].replace(",", ".")) <= 2100:
        return None
    named = system_marks(match[1] or "")
    return (named, match[2] + year) if named.system in (None, *SYSTEMS) else None


def unknown_system(system: object) -> NotImplementedError:
    """Return the error that ends a choice among the systems, so that none passes for another."""
    return NotImplementedError(f"There is no rule here for the system {system!r}.")

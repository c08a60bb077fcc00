"""What a name, a description or a header says of the system, equinox and epoch."""

import re
from typing import NamedTuple

from ..._arrays.epochs import year_label
from ..._route.constants import FIRST_FK5_EQUINOX
from ..._text.dates import year_of_number

# Years that mean an equinox when they stand alone. Any other may be that of a reference.
STANDARD_EQUINOXES = (1855, 1875, 1900, 1925, 1950, 1975, 2000)

_YEAR = r"([bj]?)\s?([12]\d{3}(?:\.\d+)?)(?!\d)"
_EPOCH_AND_EQUINOX = re.compile(
    r"\b(?:equinox\W*(?:and\W+)?epoch|epoch\W*(?:and\W+)?equinox)\W*" + _YEAR
)
_EPOCH = re.compile(
    r"\bep(?:och)?(?: of observations?)?(?: is| of)?[\s=:.(]*" + _YEAR + r"(?![-/]\d)"
)
_EQUINOX = re.compile(
    r"\beq(?:uinox)?(?: is| of)?[\s=:.(]*" + _YEAR + r"|\b([bj])([12]\d{3}(?:\.\d+)?)(?!\d)"
    rf"|(?<![\w./+-])()((?:{'|'.join(map(str, STANDARD_EQUINOXES))})(?:\.0+)?)(?!\.?\d|[-/]\d|\w)"
)
_SYSTEM = re.compile(r"\b(fk ?4|fk ?5|icr[sf])(?![a-z])")


class Marks(NamedTuple):
    """A system ("fk4", "fk5", "icrs" or another) and Besselian years, each None if unstated."""

    system: str | None = None
    equinox: float | None = None
    epoch: float | None = None
    eterms: bool | None = None

    def over(self, other: "Marks") -> "Marks":
        """Fill the gaps from weaker marks, unless those are of the other side."""
        if self.system and other.system and (self.system == "fk4") != (other.system == "fk4"):
            return self
        system = "icrs" if (self.system, other.system) == ("fk5", "icrs") else self.system
        mine = self._replace(system=system)
        return Marks(*(b if a is None else a for a, b in zip(mine, other, strict=True)))  # type: ignore[arg-type]

    def label(self) -> str:
        """Return text such as B1950, J2000 or ICRS."""
        if self.equinox is None or self.system not in ("fk4", "fk5"):
            return (self.system or "unmarked").upper()
        return year_label(self.equinox, julian=self.system == "fk5")


def equinox_marks(prefix: str, year: float, system: str | None = None) -> Marks:
    """Return the marks of an equinox. Without a B or J, one before 1984 is FK4."""
    if system is None:
        system = "fk5" if (prefix or _era(year)) == "j" else "fk4"
    return Marks(system, year_of_number(year, prefix or ("b" if system == "fk4" else "j")))


def marks_in(text: str) -> Marks:
    """Read prose. Where it names two systems, the first is the one that it is about."""
    every = all_marks_in(text)
    result = Marks()
    for marks in every:
        result = result.over(marks)
    epoch = next((marks.epoch for marks in every if marks.epoch is not None), None)
    return result._replace(epoch=epoch)


def all_marks_in(text: str) -> list[Marks]:
    """Return each system, equinox and epoch that prose mentions, in order."""
    text = _EPOCH_AND_EQUINOX.sub(r"equinox \1\2 epoch \1\2", text.lower().replace("_", " "))
    found = [
        (
            match.start(),
            Marks(epoch=year_of_number(float(match[2]), match[1] or _era(float(match[2])))),
        )
        for match in _EPOCH.finditer(text)
    ]
    text = _EPOCH.sub(lambda match: " " * len(match[0]), text)
    for match in _EQUINOX.finditer(text):
        prefix, year = (group for group in match.groups() if group is not None)
        found.append((match.start(), equinox_marks(prefix, float(year))))
    for match in _SYSTEM.finditer(text):
        system = match[1].replace(" ", "").replace("icrf", "icrs")
        found.append((match.start(), Marks(system)))
    return [marks for _, marks in sorted(found, key=lambda item: item[0])]


def coosys_marks(system: str, equinox: str, epoch: str) -> Marks:
    """Read the attributes of a VOTable's COOSYS."""
    known = {"eq_fk4": "fk4", "fk4": "fk4", "eq_fk5": "fk5", "fk5": "fk5", "": "fk5"}
    marks = Marks(known.get(system.lower(), system.lower()))
    if year := re.fullmatch(_YEAR, equinox.lower()):
        marks = equinox_marks(year[1], float(year[2]), marks.system)
    return marks._replace(epoch=marks_in("epoch " + epoch).epoch)


def _era(year: float) -> str:
    return "b" if year < FIRST_FK5_EQUINOX else "j"

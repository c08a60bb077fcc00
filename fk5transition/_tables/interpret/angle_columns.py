"""Gather the columns that make up an angle, by their labels or as a flag names them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from ..._text.flags import flag
from ..._text.labels import names_a_field
from ..._text.marks import Marks
from ..._text.signs import SIGNS
from ..._text.units import Unit
from ..guess.cells import Places, hold_both_angles
from ..read.errors import CatalogError
from ..read.source import Field
from .columns import Columns, Labelled, gather_evidence
from .evidence import Evidence

NOUNS = {"ra": "right ascension", "dec": "declination"}
FIELDS = ("lead", "minutes", "seconds")

# The words for a field, in a description or as a unit
_FIELD_WORDS = {
    "minutes": re.compile(r"(?:arc)?min(?:ute)?s?"),
    "seconds": re.compile(r"(?:arc)?sec(?:ond)?s?|s"),
}
_FILLER = re.compile(r"\b(?:of time|of arc|of|the|in)\b")  # as in "minutes of time"


@dataclass(eq=False)
class AngleColumns:
    """An angle in one column or half of one, or split: sign, lead, minutes and seconds."""

    parts: dict[str, Labelled]
    half: int | None = None

    @property
    def lead(self) -> Labelled:
        """The column of hours or degrees."""
        return self.parts["lead"]

    @property
    def marks(self) -> Marks:
        """What any of the columns says of the system."""
        marks = self.lead.marks
        for part in self.parts.values():
            marks = marks.over(part.marks)
        return marks

    @property
    def pole(self) -> str:
        """The pole that any of the columns says it is a distance from, as in `Label`."""
        poles = [part.label.pole for part in self.parts.values() if part.label.pole]
        # A pole that is named wins over "?", which only says "polar distance".
        return min(poles, key=lambda pole: pole == "?", default="")

    @property
    def fields(self) -> list[Field]:
        """The fields of the columns."""
        return [column.field for column in self.parts.values()]

    @property
    def in_order(self) -> list[Labelled]:
        """The columns, from the sign to the seconds."""
        return [self.parts[part] for part in ("sign", *FIELDS) if part in self.parts]

    def __str__(self) -> str:
        return ",".join(column.name for column in self.in_order)


class Position(NamedTuple):
    """Two angles."""

    ra: AngleColumns
    dec: AngleColumns

    @property
    def marks(self) -> Marks:
        """What their own labels say of the system."""
        return self.ra.marks.over(self.dec.marks)

    @property
    def columns(self) -> list[Labelled]:
        """All the columns, each once."""
        by_field = {column.field: column for angle in self for column in angle.parts.values()}
        return list(by_field.values())

    @property
    def evidence(self) -> list[Evidence]:
        """What is said of any of the columns."""
        return [each for column in self.columns for each in column.evidence]

    def __str__(self) -> str:
        return ", ".join(dict.fromkeys(map(str, self)))


def angle_candidates(columns: Columns, role: str) -> list[AngleColumns]:
    """Gather the columns of a role into angles."""
    own = _columns_of(columns, role)
    angles = [AngleColumns({"lead": column}) for column in own if column.label.part == "lead"]
    pieces = [column for column in own if column.label.part != "lead"]
    for piece in sorted(pieces, key=lambda column: column.label.part):  # minutes before seconds
        angles += _attach(piece, angles, columns, role)
    angles = _with_following_fields(angles, columns)
    # CDS tables put the sign in a column of its own, just before the degrees: DE-, DEd, DEm, DEs.
    for angle in angles if role == "dec" else ():
        if (before := columns.beside(angle.lead, -1)) and is_called_a_sign(before):
            angle.parts.setdefault("sign", before)
    # One cell may hold both angles, as "12 26 33.2 +02 19 43" under the name "Position".
    for both in (column for column in columns if column.role == "position"):
        if hold_both_angles(columns.cells(both, 20), is_named=not both.label.weak):
            angles.append(AngleColumns({"lead": both}, half=0 if role == "ra" else 1))
    return angles


def _columns_of(columns: Columns, role: str) -> list[Labelled]:
    own = [column for column in columns if column.role == role and not column.field.cell.shape]
    if any(re.match("(?i)delta|δ", column.name) for column in columns):
        return own
    # Alone, an alpha is more often a spectral index.
    return [
        column for column in own if column.field.ucd or not re.match("(?i)alpha|α", column.name)
    ]


def _attach(
    piece: Labelled, angles: Sequence[AngleColumns], columns: Columns, role: str
) -> list[AngleColumns]:
    """Give a sign, minutes or seconds to their angle. Return any new angle that they make."""
    part = piece.label.part
    family = [angle for angle in angles if _family(angle.lead) == _family(piece)]
    if part == "seconds":
        family = [angle for angle in family if "minutes" in angle.parts]
    elif part == "sign" and not family:  # as DE- beside DEd1950
        family = [angle for angle in angles if columns.beside(angle.lead, -1) is piece]
    if not family:
        return _whole_in_seconds(piece, role)
    # RAm belongs with RAh rather than RAdeg, and DEm with DEd.
    owner = min(family, key=lambda angle: _nearness(angle.lead, piece))
    # A second column of minutes or seconds makes a second candidate, and the user must choose.
    if part in owner.parts:
        return [AngleColumns({**owner.parts, part: piece})]
    owner.parts[part] = piece
    return []


def _with_following_fields(angles: list[AngleColumns], columns: Columns) -> list[AngleColumns]:
    """Join the fields of angles whose names do not tell, such as Ah, Am and As.

    A ReadMe may give all three the description "Right ascension", with the units h, min and s. Or
    it may describe them as "Right ascension", "Minutes" and "Seconds".
    """
    taken: set[Field] = set()
    for angle in angles:
        for before, part in pairwise(FIELDS):
            if part in angle.parts or before not in angle.parts:
                continue
            column = columns.beside(angle.parts[before], 1)
            if column is None or not _is_a_field(column, part, angle.lead):
                continue
            if columns.holds_whole_numbers(angle.parts[before]):
                angle.parts[part] = column
                taken.add(column.field)
    return [angle for angle in angles if angle.lead.field not in taken]


def _is_a_field(column: Labelled, part: str, lead: Labelled) -> bool:
    """Say whether a column's labels call it the minutes, or the seconds, of the same angle."""
    if column.role not in ("", lead.role) or not column.label.marks.agrees(lead.label.marks):
        return False
    words = _words(column.field.description)
    field_words = set(filter(_FIELD_WORDS[part].fullmatch, words))
    if column.role:
        has_the_unit = bool(_FIELD_WORDS[part].fullmatch(column.unit.text))
        return column.label.part == part or has_the_unit or bool(field_words)
    if not field_words:
        return False
    # "Seconds of declination" is about the angle, and "Diameter (seconds)" is not.
    if subject := words - field_words:
        return subject <= {lead.role, *_words(lead.field.description)}
    # "Seconds" alone may be the unit of anything, so the name must help, as Ds does after Dd.
    return column.name[:-1] == lead.name[:-1] or names_a_field(column.name)


def _words(description: str) -> set[str]:
    return set(re.findall("[a-z]{2,}", _FILLER.sub("", description.lower())))


def _whole_in_seconds(piece: Labelled, role: str) -> list[AngleColumns]:
    """Take a column such as RAsec, with no hours or minutes beside it, as the whole angle."""
    suffix = piece.label.suffix
    if suffix not in ("sec", "arcsec") or "offset" in piece.field.description.lower():
        return []
    of_arc = not piece.field.unit and (role == "dec" or suffix == "arcsec")
    unit = Unit("arcsec") if of_arc and piece.unit.text == "s" else piece.unit
    return [
        AngleColumns({"lead": replace(piece, unit=unit, label=piece.label._replace(weak=True))})
    ]


def is_called_a_sign(column: Labelled) -> bool:
    """Say whether a column's labels call it the sign of whatever follows it."""
    by_name = re.fullmatch(r"(?i)si?gn\W?\d*|\+/?-|±", column.name)
    by_description = re.match(r"(?i)\W*sign\b|.*\(sign\)", column.field.description)
    return bool(by_name or by_description or column.label.part == "sign")


def named_angle(columns: Columns, role: str, names: object, setting: str = "") -> AngleColumns:
    """Return the angle that a flag names, by one column or by all."""
    pieces = [columns.named(name, flag(setting or role)) for name in columns.listed(names) if name]
    if not pieces:
        raise CatalogError(f"{flag(setting or role)} names no column. {columns.source.listing()}")
    owners = (a for a in angle_candidates(columns, role) if pieces[0].field in a.fields)
    owner = next(owners, None)
    if len(pieces) == 1 and owner:
        return owner
    if len(pieces) > (4 if role == "dec" else 3):
        raise CatalogError(
            f"{flag(setting or role)} takes one column, or those of a split angle in order."
        )
    angle = angle_of(columns, pieces, role)
    before = columns.beside(angle.lead, -1)
    if role == "dec" and "sign" not in angle.parts:
        if owner and "sign" in owner.parts:
            angle.parts["sign"] = owner.parts["sign"]
        elif before and is_called_a_sign(before):
            angle.parts["sign"] = before
    return angle


def angle_of(columns: Columns, pieces: Sequence[Labelled], role: str) -> AngleColumns:
    """Return the angle whose fields are some columns, in order, after any sign."""
    # A sign is blank in the first rows if all those are northern, but degrees never are.
    starts_blank = not columns.cells(pieces[0]) and bool(columns.cells(pieces[-1]))
    is_signed = len(pieces) == 4 or starts_blank or _is_only_a_sign(columns, pieces[0])
    parts = ("sign", *FIELDS) if is_signed and role == "dec" and len(pieces) > 1 else FIELDS
    for piece in pieces:
        gather_evidence(piece, columns.is_for_matching, as_position=True)
    return AngleColumns(dict(zip(parts, pieces, strict=False)))


def _is_only_a_sign(columns: Columns, column: Labelled) -> bool:
    """Say whether the first column of an angle holds its sign, and not its degrees."""
    if column.label.part == "sign":
        return True
    if columns.holds_signs_of_dec(column) or columns.holds_hemispheres(column):
        return True
    # The labels are not enough, for a column may be described as "Sign and degrees".
    return is_called_a_sign(column) and all(cell.lower() in SIGNS for cell in columns.cells(column))


def position_at(columns: Columns, places: Places) -> Position:
    """Return the position that was found from the values of some columns."""
    ra = angle_of(columns, [columns[k] for k in places.ra], "ra")
    dec = angle_of(columns, [columns[k] for k in places.dec], "dec")
    if places.ra == places.dec:
        ra.half, dec.half = 0, 1
    return Position(ra, dec)


def _family(column: Labelled) -> tuple[object, ...]:
    """Return what the names of one split angle share."""
    label = column.label
    return label.marks.system_and_equinox, column.name.startswith("_"), bool(label.pole)


def _nearness(lead: Labelled, piece: Labelled) -> tuple[object, ...]:
    suffix = lead.label.suffix
    distance = abs(lead.field.place - piece.field.place)
    return (
        piece.label.part == "sign" and distance > 1,
        suffix[:1] != "h",
        len(suffix) or 9,
        distance,
    )

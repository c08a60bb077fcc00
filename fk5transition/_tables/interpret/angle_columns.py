"""Gather the columns that make up an angle, by their labels or as a flag names them."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..._text.angles import halves_of
from ..._text.flags import flag
from ..._text.marks import Marks
from ..._text.positions import matches_in
from ..._text.units import Unit
from ..read.source import CatalogError
from .columns import Columns, Guess, gather_evidence
from .evidence import Evidence

NOUNS = {"ra": "right ascension", "dec": "declination"}
FIELDS = ("lead", "minutes", "seconds")


@dataclass(eq=False)
class AngleColumns:
    """An angle in one column or half of one, or split: sign, lead, minutes and seconds."""

    parts: dict[str, Guess]
    half: int | None = None

    @property
    def lead(self) -> Guess:
        """The column of hours or degrees."""
        return self.parts["lead"]

    @property
    def marks(self) -> Marks:
        """What any of the columns says of the system."""
        marks = self.lead.marks
        for part in self.parts.values():
            marks = marks.over(part.marks)
        return marks

    def __str__(self) -> str:
        return ",".join(self.parts[p].name for p in ("sign", *FIELDS) if p in self.parts)


class Position(NamedTuple):
    """Two angles."""

    ra: AngleColumns
    dec: AngleColumns

    @property
    def marks(self) -> Marks:
        """What their own labels say of the system."""
        return self.ra.marks.over(self.dec.marks)

    @property
    def columns(self) -> list[Guess]:
        """All the columns, each once."""
        return list({g.field: g for angle in self for g in angle.parts.values()}.values())

    @property
    def evidence(self) -> list[Evidence]:
        """What is said of any of the columns."""
        return [each for column in self.columns for each in column.evidence]

    def __str__(self) -> str:
        return ", ".join(dict.fromkeys(map(str, self)))


def angle_candidates(columns: Columns, role: str) -> list[AngleColumns]:
    """Gather the columns of a role into angles."""
    own = [g for g in columns if g.role == role and not g.field.shape]
    if not any(re.match("(?i)delta|δ", g.name) for g in columns):
        # Alone, an alpha is more often a spectral index.
        own = [g for g in own if not re.match("(?i)alpha|α", g.name) or g.field.ucd]
    angles = [AngleColumns({"lead": g}) for g in own if g.label.part == "lead"]
    for piece in sorted((g for g in own if g.label.part != "lead"), key=lambda g: g.label.part):
        part = piece.label.part
        family = [angle for angle in angles if _family(angle.lead) == _family(piece)]
        family = [angle for angle in family if part != "seconds" or "minutes" in angle.parts]
        if part == "sign" and not family:  # as DE- beside DEd1950
            family = [a for a in angles if columns.beside(a.lead, -1) is piece]
        if family:
            # RAm belongs with RAh rather than RAdeg, and DEm with DEd.
            owner = min(family, key=lambda a: _nearness(a.lead, piece))
            if part in owner.parts:
                angles.append(AngleColumns({**owner.parts, part: piece}))
            else:
                owner.parts[part] = piece
        elif (
            piece.label.suffix in ("sec", "arcsec")
            and "offset" not in piece.field.description.lower()
        ):
            # The whole angle, in seconds
            of_arc = not piece.field.unit and (role == "dec" or piece.label.suffix == "arcsec")
            unit = Unit("arcsec") if of_arc and piece.unit.text == "s" else piece.unit
            lead = replace(piece, unit=unit, label=piece.label._replace(weak=True))
            angles.append(AngleColumns({"lead": lead}))
    for angle in angles if role == "dec" else ():
        if (before := columns.beside(angle.lead, -1)) and is_called_a_sign(before):
            angle.parts.setdefault("sign", before)
    for both in (g for g in columns if g.role == "position"):
        cells = columns.cells(both, 20)
        if 2 * sum(_holds_both(cell, both) for cell in cells) > len(cells):
            angles.append(AngleColumns({"lead": both}, half=int(role == "dec")))
    return angles


def is_called_a_sign(column: Guess) -> bool:
    """Say whether a column's labels call it the sign of whatever follows it."""
    by_name = re.fullmatch(r"(?i)si?gn\W?\d*|\+/?-|±", column.name)
    by_description = re.match(r"(?i)\W*sign\b|.*\(sign\)", column.field.description)
    return bool(by_name or by_description or column.label.part == "sign")


def named_angle(columns: Columns, role: str, names: object, setting: str = "") -> AngleColumns:
    """Return the angle that a flag names, by one column or by all."""
    if isinstance(names, list | tuple):
        wanted = list(map(str, names))
    else:
        wanted = (
            [str(names)] if columns.source.named(str(names)) else str(names).rstrip(",").split(",")
        )
    pieces = [columns.named(name, flag(setting or role)) for name in wanted]
    candidates = angle_candidates(columns, role)
    owner = next(
        (a for a in candidates if any(g.field is pieces[0].field for g in a.parts.values())), None
    )
    if len(pieces) == 1 and owner:
        return owner
    signed = (
        len(pieces) == 4 or pieces[0].label.part == "sign" or columns.holds_signs(pieces[0], "NS")
    )
    order = ("sign", *FIELDS) if signed and role == "dec" and len(pieces) > 1 else FIELDS
    if len(pieces) > len(order):
        raise CatalogError(
            f"{flag(setting or role)} takes one column, or those of a split angle in order."
        )
    angle = AngleColumns(dict(zip(order, pieces, strict=False)))
    for piece in pieces:
        gather_evidence(piece, as_position=True)
    before = columns.beside(angle.lead, -1)
    if role == "dec" and "sign" not in angle.parts:
        if owner and "sign" in owner.parts:
            angle.parts["sign"] = owner.parts["sign"]
        elif before and is_called_a_sign(before):
            angle.parts["sign"] = before
    return angle


def _holds_both(cell: str, column: Guess) -> bool:
    sexagesimal = any(match.shape != (0, 0) for match in matches_in(cell.strip("()[] ")))
    return sexagesimal or (halves_of(cell) is not None and not column.label.weak)


def _family(column: Guess) -> tuple[object, ...]:
    """Return what the names of one split angle share."""
    return *column.label.marks[:2], column.name.startswith("_")


def _nearness(lead: Guess, piece: Guess) -> tuple[object, ...]:
    suffix = lead.label.suffix
    distance = abs(lead.field.place - piece.field.place)
    return (
        piece.label.part == "sign" and distance > 1,
        suffix[:1] != "h",
        len(suffix) or 9,
        distance,
    )

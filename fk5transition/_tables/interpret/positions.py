"""Choose the columns that hold the position."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import NamedTuple

from ..._route.constants import B1950
from ..._text.angles import halves_of
from ..._text.flags import flag
from ..._text.marks import Marks
from ..._text.positions import matches_in, readings_of
from ..._text.units import Unit
from ..read.source import CatalogError
from .columns import Columns, Guess, gather_evidence
from .evidence import Evidence
from .request import Request

NOUNS = {"ra": "right ascension", "dec": "declination"}
_FIELDS = ("lead", "minutes", "seconds")
_SEARCHED_ROWS = 200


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
        return ",".join(self.parts[p].name for p in ("sign", *_FIELDS) if p in self.parts)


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


def choose_position(
    columns: Columns, request: Request, equinox: float | None
) -> tuple[Position, list[str]]:
    """Return the position, and any doubts. ``equinox`` is the one that the user gave, if any."""
    chosen = {
        role: named_angle(columns, role, request.columns[role])
        for role in NOUNS
        if request.columns.get(role) is not None
    }
    doubts = [
        d
        for role, angle in chosen.items()
        for d in _check_sign(columns, angle, role, _is_a_list(request.columns[role]))
    ]
    if not chosen and (found := _found_in_cells(columns)):
        return found
    for role in NOUNS:
        if role not in chosen:
            partner = next(iter(chosen.values()), None)
            chosen[role] = _best(columns, role, request, partner, equinox)
            _check_whole(columns, chosen[role], role)
            _check_sign(columns, chosen[role], role, listed=False)
    ra, dec = chosen["ra"], chosen["dec"]
    names = [angle.lead.label.marks for angle in (ra, dec)]
    # Where the names agree, the fault is in one column's labels, and `evidence` finds it.
    if not (ra.marks.agrees(dec.marks) or (names[0].system and names[0] == names[1])):
        raise CatalogError(
            f"{ra} is marked {ra.marks.label()} but {dec} is marked {dec.marks.label()}. "
            f"Name a matching pair with {flag('ra')} and {flag('dec')}."
        )
    if ra.lead.field is dec.lead.field:
        if not all(halves_of(cell) for cell in columns.cells(ra.lead, 1)):
            raise CatalogError(
                f"{flag('ra')} and {flag('dec')} both name {ra}. Give each its own column."
            )
        ra.half, dec.half = 0, 1
    return Position(ra, dec), doubts


def other_positions(columns: Columns, chosen: Position) -> list[Position]:
    """Return the file's other positions whose labels name their system."""
    used = {column.field for column in chosen.columns}
    ras, decs = (
        [a for a in angle_candidates(columns, role) if a.lead.field not in used] for role in NOUNS
    )
    positions = []
    for ra in (angle for angle in ras if angle.marks.system):
        fitting = [
            dec
            for dec in decs
            if dec.marks.agrees(ra.marks) and (dec.marks.system or _follows(columns, ra, dec))
        ]
        if fitting:
            dec = min(
                fitting,
                key=lambda a: (a.lead.field.place < ra.lead.field.place, a.lead.field.place),
            )
            decs.remove(dec)
            positions.append(Position(ra, dec))
    return positions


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
    order = ("sign", *_FIELDS) if signed and role == "dec" and len(pieces) > 1 else _FIELDS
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


def _best(
    columns: Columns,
    role: str,
    request: Request,
    partner: AngleColumns | None,
    equinox: float | None,
) -> AngleColumns:
    every = angle_candidates(columns, role)
    if partner and partner.half is not None:
        return replace(partner, half=1 - partner.half)
    if not every:
        source = columns.source
        ranges = "" if source.has_header else ", or give its characters, as --ra @8-15"
        raise CatalogError(
            f"No column looks like a {NOUNS[role]}. Name it with {flag(role)}{ranges}. "
            f"{source.listing()} {source.hint}".strip()
        )
    wanted = request.input_system or ("fk4" if request.forward else None)
    paired = len(angle_candidates(columns, "ra" if role == "dec" else "dec")) > 1

    def rank(angle: AngleColumns) -> tuple[bool, ...]:
        marks = angle.marks
        side = marks.system in ((None, "fk4") if wanted == "fk4" else (None, "fk5", "icrs"))
        if partner is not None and partner.marks.system:
            fits = (marks.agrees(partner.marks), marks.system == partner.marks.system)
        elif partner is not None:
            fits = (not marks.system, True)
        elif wanted == "fk4":
            at = [
                bool(marks.system) and marks.agrees(Marks("fk4", e))
                for e in (equinox or B1950, B1950)
            ]
            fits = (at[0], at[1])
        else:
            fits = (marks.system == wanted is not None, bool(marks.system))
        lead = angle.lead
        labelled = (lead.is_main, not lead.is_computed, not lead.label.weak, angle.half is None)
        adjacent = (
            paired
            and partner is not None
            and _follows(columns, *((partner, angle) if role == "dec" else (angle, partner)))
        )
        return (side or partner is not None, *fits, side, *labelled, adjacent)

    best = max(map(rank, every))
    leaders = _without_copies([angle for angle in every if rank(angle) == best], columns)
    if len(leaders) > 1 and best[0]:
        raise CatalogError(
            f"The {NOUNS[role]} could be {' or '.join(map(str, leaders))}"
            f"{_first_cells(columns, leaders)}. Choose with {flag(role)}."
        )
    return min(
        leaders, key=lambda angle: angle.marks.equinox is None or angle.marks.label() == "J2000"
    )


def _found_in_cells(columns: Columns) -> tuple[Position, list[str]] | None:
    """Find the position by its looks, if the names give none, or only the first of its fields."""
    source, named = columns.source, angle_candidates(columns, "ra")
    if named:
        lead = named[0].lead
        whole = all(
            cell.isdecimal() and int(cell) < 24 for cell in columns.cells(lead, _SEARCHED_ROWS)
        )
        if len(named) > 1 or len(named[0].parts) > 1 or lead.label.suffix or not whole:
            return None
    rows = list(zip(*(source.sample(g.field, _SEARCHED_ROWS) for g in columns), strict=True))
    rows = [tuple(cell[:60] or "?" for cell in row) for row in rows]
    lines = ["  ".join(row) for row in rows]
    positions: dict[str, tuple[Position, bool]] = {}
    for found in readings_of(lines):
        match = found.usual[0]
        row = rows[found.matches.index(match)]
        starts = [0, *accumulate(len(cell) + 2 for cell in row)]
        ra, dec = (
            [
                g
                for g, a, b in zip(columns, starts, starts[1:], strict=False)
                if a < span[1] and b - 2 > span[0]
            ]
            for span in match[:2]
        )
        whole = match.ra[0] in starts and match.dec[1] + 2 in starts
        if (
            whole
            and (found.is_plain or not source.has_header)
            and (not named or ra[0].field is named[0].lead.field)
        ):
            position = Position(
                *(_by_fields(columns, gs, role) for gs, role in ((ra, "ra"), (dec, "dec")))
            )
            if ra == dec:
                position.ra.half, position.dec.half = 0, 1
            flags = " ".join(flag(role, str(a)) for role, a in zip(NOUNS, position, strict=True))
            shown = " ".join("  ".join(row)[match.ra[0] : match.dec[1]].split())
            positions[f"{shown} ({flags})"] = (
                position,
                found.is_plain or found.reading.shape == (1, 1),
            )
    if len(positions) > 1:
        raise CatalogError(
            f"The position can be read as {' or as '.join(positions)}. Give the flags of one."
        )
    if not positions:
        return None
    ((position, plain),) = positions.values()
    source.notes.append(f"Position: found by its looks, in {position}")
    return position, [] if plain else [f"Nothing says that {position} are an RA and a declination."]


def _is_a_list(names: object) -> bool:
    return isinstance(names, list | tuple) or "," in str(names)


def _by_fields(columns: Columns, pieces: Sequence[Guess], role: str) -> AngleColumns:
    signed = role == "dec" and len(pieces) > 1 and columns.holds_signs(pieces[0])
    for piece in pieces:
        gather_evidence(piece, as_position=True)
    return AngleColumns(dict(zip(("sign", *_FIELDS) if signed else _FIELDS, pieces, strict=False)))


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


def _follows(columns: Columns, ra: AngleColumns, dec: AngleColumns) -> bool:
    """Say whether a declination is the next after an RA, with no other angle between."""
    start, stop = (
        max(g.field.place for g in ra.parts.values()),
        min(g.field.place for g in dec.parts.values()),
    )
    return start < stop and not any(
        start < g.field.place < stop for g in columns if g.role in NOUNS
    )


def _first_cells(columns: Columns, angles: Sequence[AngleColumns]) -> str:
    cells = [columns.cells(angle.lead, 1) for angle in angles]
    return f" (in the first row, {' or '.join(c[0][:30] for c in cells)})" if all(cells) else ""


def _without_copies(angles: list[AngleColumns], columns: Columns) -> list[AngleColumns]:
    """Drop a column that is known to repeat another in a different notation."""
    names = {str(angle) for angle in angles}
    angles = [a for a in angles if re.sub("_[hd]ms_", "_", str(a)) not in names - {str(a)}]
    split = [angle for angle in angles if "minutes" in angle.parts]
    if (
        len(split) == 1
        and split[0].marks.system
        and (columns.source.from_cds or split[0].lead.field.declared)
    ):
        return [a for a in angles if a in split or a.marks.equinox != split[0].marks.equinox]
    return angles


def _check_whole(columns: Columns, angle: AngleColumns, role: str) -> None:
    """Stop if the minutes of a split angle seem to be in a column that was not recognised."""
    lead = angle.lead
    if "minutes" not in angle.parts and lead.label.suffix in ("h", "hh", "d", "dd"):
        cells = columns.cells(lead)
        if cells and all(re.fullmatch(r"\D?\d{1,3}", cell) for cell in cells):
            raise CatalogError(
                f"{lead.name} holds whole numbers, but no column looks like its minutes. List "
                f"the columns in order, as {flag(role, lead.name + ',MINUTES,SECONDS')}."
            )


def _check_sign(columns: Columns, angle: AngleColumns, role: str, listed: bool) -> list[str]:
    """Stop if an unsigned declination stands beside signs. Once its columns are listed, warn."""
    if role != "dec" or "sign" in angle.parts:
        return []
    last = max(angle.parts.values(), key=lambda g: g.field.place)
    before, after = columns.beside(angle.lead, -1), columns.beside(last, 1)
    signs = before if columns.holds_signs(before, "NS") else None
    if after and columns.holds_signs(after, "NS") and "S" in columns.cells(after):
        signs = signs or after
    if signs is None or any(
        not cell[0].isdigit() and cell[0] != "." for cell in columns.cells(angle.lead)
    ):
        return []
    problem = (
        f"The column {signs.name!r} may be the sign of the declination. "
        f"Give {flag('dec', f'{signs.name},{angle}')} if it is"
    )
    if listed:
        return [problem + "."]
    otherwise = flag("dec", str(angle) + "," * (len(angle.parts) == 1))
    raise CatalogError(f"{problem}, or {otherwise} if not.")

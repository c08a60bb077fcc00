"""Find the position among columns whose names do not give it, by the looks of their cells."""

from collections.abc import Sequence
from itertools import accumulate

from ..._text.flags import flag
from ..._text.positions import readings_of
from ..read.source import CatalogError
from .angle_columns import FIELDS, NOUNS, AngleColumns, Position, angle_candidates
from .columns import Columns, Guess, gather_evidence

_SEARCHED_ROWS = 200


def position_by_looks(columns: Columns) -> tuple[Position, list[str]] | None:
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
    positions: dict[str, tuple[Position, bool, str]] = {}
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
            plain = found.is_plain or found.reading.shape == (1, 1)
            positions.setdefault(flags, (position, plain, f"{shown} ({flags})"))
    if len(positions) > 1:
        readings = " or as ".join(each[2] for each in positions.values())
        raise CatalogError(f"The position can be read as {readings}. Give the flags of one.")
    if not positions:
        return None
    ((position, plain, _),) = positions.values()
    source.notes.append(f"Position: found by its looks, in {position}")
    return position, [] if plain else [f"Nothing says that {position} are an RA and a declination."]


def _by_fields(columns: Columns, pieces: Sequence[Guess], role: str) -> AngleColumns:
    signed = role == "dec" and len(pieces) > 1 and columns.holds_signs(pieces[0])
    for piece in pieces:
        gather_evidence(piece, as_position=True)
    return AngleColumns(dict(zip(("sign", *FIELDS) if signed else FIELDS, pieces, strict=False)))

"""Find the columns in which each row names its own frame."""

import re

from ..._text.flags import flag
from ..._text.marks import SYSTEMS, frame_in, is_usual
from ..read.source import CatalogError, Field
from .columns import Columns, Guess
from .dates import Dates
from .positions import Position
from .request import Request

_FRAME_COLUMN = re.compile(r"(?:coord|ref|sky)?(?:frame|system|sys|mode)|radec?sys")
_EQUINOX_COLUMN = re.compile(r"equinox|equin|eq")


def _is_equinox(column: Guess) -> bool:
    ucd = column.field.ucd.lower().replace("_", ".")
    named = _EQUINOX_COLUMN.fullmatch(column.label.bare)
    return bool(named) or column.role == "equinox" or ucd.startswith("time.equinox")


def frame_columns(
    columns: Columns, position: Position, request: Request, given: Dates | None
) -> list[Field]:
    """Return the columns in which each row names its equinox, and its system."""
    chosen = [given.column] if given and given.column else []
    dates = [request.epoch, request.dec_epoch, request.input_epoch]
    used = {column.field for column in position.columns} | set(chosen)
    used |= {c for name in dates if isinstance(name, str) and (c := columns.source.named(name))}
    last = max(position.columns, key=lambda column: column.field.place)
    equinoxes: list[Guess] = []
    systems: list[Guess] = []
    for column in (
        g
        for g in columns
        if g.field not in used and g.role in ("", "equinox") and not g.field.shape
    ):
        named = bool(_FRAME_COLUMN.fullmatch(column.label.bare))
        first = columns.cells(column, 5 + 995 * named)
        if not _is_equinox(column) and not any(len(cell) > 1 and frame_in(cell) for cell in first):
            continue
        cells = columns.cells(column)
        frames = [marks for cell in cells if (len(cell) > 1 or named) and (marks := frame_in(cell))]
        ours = [marks for marks in frames if marks.system in SYSTEMS]
        dated = bool(re.match(r"ep|obs|date|ref.?ep", column.label.bare)) or column.role == "epoch"
        if _is_equinox(column):
            if frames or column.label.bare != "eq":  # which may be an equivalent width
                equinoxes += [column] * column.label.marks.agrees(position.marks)
        elif dated:
            # "Epoch" is many a list's word for the equinox, but only a mixture proves it.
            years = {round(marks.equinox or 0) for marks in ours}
            mixed = len(ours) == len(cells) and years == {1950, 2000}
            equinoxes += [column] * (mixed and not (given or position.marks.system))
        elif 2 * len(frames) > len(cells) and (named or ours):
            worded = any(not marks.by_era for marks in frames)
            beside = column is columns.beside(last, 1) and re.fullmatch(
                r"col\d+|frame|", column.name
            )
            if worded or (named and all(is_usual(m.equinox) for m in frames)) or beside:
                (equinoxes if ours and all(m.equinox for m in ours) else systems).append(column)
    for found in ([] if chosen else equinoxes, systems):
        if len(found) > 1:
            distinct = {tuple(map(frame_in, columns.cells(column))) for column in found}
            declared = [column for column in found if _is_equinox(column)]
            if len(distinct) > 1 and len(declared) != 1:
                names = " or ".join(column.name for column in found)
                raise CatalogError(
                    f"Each row's frame could be in {names}. "
                    f"Give {flag('equinox')} one of them, or a year."
                )
            found[:] = declared[:1] or found[:1]
    return (chosen or [g.field for g in equinoxes]) + [g.field for g in systems]

"""Find the columns in which each row names its own frame."""

import re

from ..._text.flags import flag
from ..._text.marks import SYSTEMS, Marks, frame_in, is_usual
from ..read.source import CatalogError, Field, plain_ucd
from .angle_columns import Position
from .columns import Columns, Guess
from .dates import Dates
from .request import Request

_FRAME_COLUMN = re.compile(r"(?:coord|ref|sky)?(?:frame|system|sys|mode)|radec?sys")
_NAMELESS = re.compile(r"col\d+")
_EQUINOX_COLUMN = re.compile(r"equinox|equin|eq")
_FRAME_WORD = re.compile(r"(?i)(?<![^\s(=,;'])(?:[bj]?\d{4}(?:\.0*+)?|fk[45]|icrs)(?![^\s),;'])")
_SEARCHED_ROWS = 1000


def _is_equinox(column: Guess) -> bool:
    ucd = plain_ucd(column.field.ucd)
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
            beside = column is _after(columns, position) and re.fullmatch(
                r"col\d+|frame|", column.name
            )
            nameless = bool(_NAMELESS.fullmatch(column.name))
            usual = all(is_usual(marks.equinox) for marks in frames)
            if worded or ((named or nameless) and usual) or beside:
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


def doubt_bare_years(columns: Columns, position: Position, frames: Field) -> list[str]:
    """Warn or stop where neither a column's name nor its place says that years are equinoxes."""
    column, name = columns.of(frames), frames.name
    years = [m.equinox for cell in columns.cells(column) if (m := frame_in(cell)) and m.by_era]
    unnamed = name == "frame" or _NAMELESS.fullmatch(name)
    if unnamed and not all(map(is_usual, years)):
        raise CatalogError(
            f"The years beside the position, in {name}, could be equinoxes or epochs. Give "
            f"{flag('equinox', name)}, or {flag('epoch', name)}."
        )
    apart = unnamed and years and column is not _after(columns, position)
    if not (apart or re.match("(?i)ep", name)):
        return []
    return [
        f"The years in {name} are taken as each row's equinox. If they are dates, or no years at "
        f"all, give {flag('equinox', 'B1950')} {flag('input_system', 'fk4')}."
    ]


def _after(columns: Columns, position: Position) -> Guess | None:
    return columns.beside(max(position.columns, key=lambda column: column.field.place), 1)


def doubt_stray_frames(columns: Columns, taken: Marks, cure: str) -> list[str]:
    """Look for another frame among the words of notes. Stop if most rows name a frame there."""
    for column in (g for g in columns if not g.role and not g.field.shape):
        cells, nameless = columns.cells(column, _SEARCHED_ROWS), _NAMELESS.fullmatch(column.name)
        found = [
            (word, marks)
            for cell in cells
            for word in _FRAME_WORD.findall(cell)
            if (marks := frame_in(word)) and (not marks.by_era or is_usual(marks.equinox))
        ]
        most = 2 * len(found) > len(cells)
        for word, marks in found:
            if marks.agrees(taken) or (marks.by_era and not (nameless and most)):
                continue
            problem = f"The column {column.name} has {word} among its words, which may be a frame"
            if most and nameless:
                raise CatalogError(
                    f"{problem}. Give {cure} the frames' own column, or their characters in a "
                    "fixed-width file, or a year for all rows."
                )
            return [f"{problem}, but every row is taken as {taken.label()}"]
    return []

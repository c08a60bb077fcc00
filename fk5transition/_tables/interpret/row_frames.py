"""Find the columns in which each row names its own frame."""

import re
from collections.abc import Sequence
from enum import Enum, auto

from ..._request.dates import Dates
from ..._request.request import Request
from ..._text.dates import parse_date
from ..._text.flags import flag
from ..._text.marks import SYSTEMS, Marks, frame_in, is_near, is_usual
from ..._text.numbers import AmbiguousError
from ..guess.frames import NameKind, frame_words, frames_among, mixes_equinoxes
from ..read.errors import CatalogError
from ..read.source import Field, plain_ucd
from .angle_columns import Position
from .columns import Columns, Labelled
from .dates import columns_of_the_result, named_columns

_FRAME_COLUMN = re.compile(r"(?:coord|ref|sky)?(?:frame|system|sys|mode)|radec?sys")
_DATE_COLUMN = re.compile(r"ep|obs|date|ref.?ep")
_NAMELESS = re.compile(r"col\d+")
_EQUINOX_COLUMN = re.compile(r".*equin(?:ox|oz|$).*|eqx|eqnx")


class _Holds(Enum):
    EQUINOXES = auto()
    SYSTEMS = auto()


def frame_columns(
    columns: Columns, position: Position, request: Request, given: Dates | None, is_flagged: bool
) -> list[Field]:
    """Return the columns in which each row names its equinox, and its system."""
    chosen = [given.column] if given and given.column else []
    used = {column.field for column in position.columns} | set(chosen)
    used |= named_columns(columns, request.input_epoch, request.input_dec_epoch)
    used |= columns_of_the_result(columns, request)
    found: dict[_Holds | None, list[Labelled]] = {holds: [] for holds in (*_Holds, None)}
    for column in columns:
        if (
            column.field not in used
            and column.role in ("", "equinox")
            and not column.field.cell.shape
        ):
            found[_what_it_holds(columns, column, position, is_flagged)].append(column)
    equinoxes = chosen or _only_one(columns, found[_Holds.EQUINOXES])
    return equinoxes + _only_one(columns, found[_Holds.SYSTEMS])


def _what_it_holds(
    columns: Columns, column: Labelled, position: Position, is_flagged: bool
) -> _Holds | None:
    name = column.label.bare
    if _is_called_an_equinox(column):
        is_ours = column.label.marks.agrees(position.marks)
        return _Holds.EQUINOXES if is_ours and _has_equinoxes(columns, column, is_flagged) else None
    heading = _heading(column)
    first = columns.cells(column, 1000 if heading is NameKind.FRAME or name == "eq" else 5)
    if not any(len(cell) > 1 and frame_in(cell) for cell in first):
        return None
    if name == "eq":  # which is as often an equivalent width
        return _Holds.EQUINOXES if column.label.marks.agrees(position.marks) else None
    if _DATE_COLUMN.match(name) or column.role == "epoch":
        # "Epoch" is many a list's word for the equinox, but only a mixture proves it.
        is_open = not (is_flagged or position.marks.system)
        return _Holds.EQUINOXES if is_open and mixes_equinoxes(columns.cells(column)) else None
    # In a list such as "3C273 12 26 33 +02 19 43 1950", the word after the position is its frame.
    is_beside = column is _after(columns, position) and re.fullmatch(r"col\d+|frame|", column.name)
    if not (frames := frames_among(columns.cells(column), heading, bool(is_beside))):
        return None
    ours = [marks for marks in frames if marks.system in SYSTEMS]
    return _Holds.EQUINOXES if ours and all(marks.equinox for marks in ours) else _Holds.SYSTEMS


def _is_called_an_equinox(column: Labelled) -> bool:
    field = column.field
    return (
        bool(_EQUINOX_COLUMN.fullmatch(column.label.bare))
        or bool(re.match(r"(?i)\W*+(?:the |mean )?equinox\b", field.description))
        or column.role == "equinox"
        or plain_ucd(field.ucd).startswith("time.equinox")
    )


def _has_equinoxes(columns: Columns, column: Labelled, is_flagged: bool) -> bool:
    """Say whether a column that speaks of the equinox can be used. If not, a flag must speak."""
    cells = columns.cells(column)
    if not cells or column.role == "equinox" or any(map(_is_an_equinox, cells)):
        return True
    if is_flagged:
        return False
    raise CatalogError(
        f"The column {column.name} speaks of the equinox, but {cells[0][:40]!r} cannot be read as "
        f"one. Correct it, or give {flag('input_equinox')} a year for all rows."
    )


def _is_an_equinox(cell: str) -> bool:
    try:
        return frame_in(cell) is not None or parse_date(cell) > 0
    except ValueError as error:
        return isinstance(error, AmbiguousError)


def _heading(column: Labelled) -> NameKind:
    if _FRAME_COLUMN.fullmatch(column.label.bare):
        return NameKind.FRAME
    return NameKind.NONE if _NAMELESS.fullmatch(column.name) else NameKind.OTHER


def _only_one(columns: Columns, found: Sequence[Labelled]) -> list[Field]:
    """Return the one that is called the equinox, or the first if they all say the same."""
    declared = [column for column in found if _is_called_an_equinox(column)]
    distinct = {tuple(map(frame_in, columns.cells(column))) for column in found}
    if len(distinct) > 1 and len(declared) != 1:
        names = " or ".join(column.name for column in found)
        raise CatalogError(
            f"Each row's frame could be in {names}. Give {flag('input_equinox')} one of them, "
            "or a year."
        )
    return [column.field for column in (declared or found)[:1]]


def doubt_bare_years(columns: Columns, position: Position, frames: Field) -> list[str]:
    """Warn or stop where neither a column's name nor its place says that years are equinoxes."""
    column, name = columns.of(frames), frames.name
    years = [m.equinox for cell in columns.cells(column) if (m := frame_in(cell)) and m.by_era]
    unnamed = name == "frame" or _NAMELESS.fullmatch(name)
    if unnamed and not all(map(is_usual, years)):
        raise CatalogError(
            f"The years beside the position, in {name}, could be equinoxes or epochs. Give "
            f"{flag('input_equinox', name)}, or {flag('input_epoch', name)}."
        )
    is_apart = unnamed and column is not _after(columns, position)
    matters = not all(is_near(year, 1950) for year in years)
    if not (matters and (is_apart or re.match("(?i)ep", name))):
        return []
    return [
        f"The years in {name} are taken as each row's equinox. If they are dates, or no years at "
        f"all, give {flag('input_equinox', 'B1950')} {flag('input_system', 'fk4')}."
    ]


def doubt_other_systems(columns: Columns, frames: Sequence[Field], labelled: Marks) -> list[str]:
    """Warn if the position's labels name one system, and the letters of its equinoxes another."""
    for column in frames if labelled.system in ("fk4", "fk5") else ():
        for cell in columns.cells(columns.of(column)):
            marks = frame_in(cell)
            if marks and marks.equinox and not marks.by_era and marks.system != labelled.system:
                return [
                    f"The position is marked {labelled.label()}, but {cell} in {column.name} is "
                    f"taken to be {(marks.system or '').upper()}. Give "
                    f"{flag('input_equinox', column.name)} with {flag('input_system', 'fk4')} or "
                    f"{flag('input_system', 'fk5')} to settle it."
                ]
    return []


def _after(columns: Columns, position: Position) -> Labelled | None:
    return columns.beside(max(position.columns, key=lambda column: column.field.place), 1)


def doubt_stray_frames(columns: Columns, but: set[Field], taken: Marks, cure: str) -> list[str]:
    """Look for another frame among the words of notes. Stop if most rows name a frame there."""
    for column in columns:
        if column.role or column.field.cell.shape or column.field in but:
            continue
        cells = columns.cells(column)
        found = frame_words(cells)
        # A bare year in a note is usually a date or a reference, unless most rows have one.
        are_the_frames = 2 * len(found) > len(cells) and _NAMELESS.fullmatch(column.name)
        for word, marks in found:
            if marks.agrees(taken) or (marks.by_era and not are_the_frames):
                continue
            problem = f"The column {column.name} has {word} among its words, which may be a frame"
            if are_the_frames:
                raise CatalogError(
                    f"{problem}. Give {cure} the frames' own column, or their characters in a "
                    "fixed-width file, or a year for all rows."
                )
            return [
                f"{problem}, but every row is taken as {taken.label()}. Give {cure} to settle it."
            ]
    return []

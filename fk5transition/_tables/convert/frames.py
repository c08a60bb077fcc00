"""Read the cells in which each row names its frame, and have each distinct frame resolved."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..._request.conversion import ReferenceFrame
from ..._request.dates import Dates
from ..._request.rows import RowResolver, RowWords
from ..._route.types import Array
from ..._text.dates import parse_date
from ..._text.marks import SYSTEMS, Marks, frame_in, frame_parts, marks_by_era, unknown_system
from ..._text.numbers import is_blank
from ..interpret.plan import Plan
from ..model import as_texts
from ..read.values import ChunkValues

# The codes of a row's system. Those of the FK4 are the ones below FK5.
FK4, FK4_NO_E, FK5, ICRS, OTHER = range(5)
SYSTEM_OF_CODE = {FK4: "fk4", FK4_NO_E: "fk4", FK5: "fk5", ICRS: "icrs"}


class RowsOfAFrame(NamedTuple):
    """The rows of a chunk that name one frame."""

    rows: Array
    code: int
    frame: ReferenceFrame | None  # None if they cannot be converted


class _BadCellError(ValueError):
    """A cell that is no frame, or that contradicts the row's other one."""

    def __init__(self, place: int) -> None:
        self.place = place


def code_of(system: str) -> int:
    """Return the code of a system."""
    for code, name in SYSTEM_OF_CODE.items():
        if name == system:
            return code
    if system in SYSTEMS:
        raise unknown_system(system)
    return OTHER


def frames_of_rows(plan: Plan, resolver: RowResolver, values: ChunkValues) -> list[RowsOfAFrame]:
    """Group the rows of a chunk by their frame, and record the faults and doubts of each group."""
    columns = plan.evidence.by_row
    alike = defaultdict(list)
    texts = (as_texts(values.of(column)).tolist() for column in columns)
    for row, cells in enumerate(zip(*texts, strict=True)):
        alike[cells].append(row)

    groups = []
    for cells, rows in alike.items():
        code, frame = FK4, None
        try:
            words = _words_of(cells, plan.settings.date_order)
        except _BadCellError as error:
            values.fault(
                rows, columns[error.place], "it is no equinox, or not one of the row's system"
            )
        else:
            if words.named.system not in (None, *SYSTEMS):
                code = OTHER
            elif frame := resolver.frame(words):
                lacks_eterms = words.named.eterms is False and frame.system == "fk4"
                code = FK4_NO_E if lacks_eterms else code_of(frame.system)
                for doubt in resolver.doubts(frame):
                    values.doubts[doubt] += rows
        groups.append(RowsOfAFrame(np.array(rows), code, frame))
    return groups


def _words_of(cells: tuple[str, ...], date_order: str | None) -> RowWords:
    """Read the cells in which a row names its frame: its system, its equinox, or both."""
    words, so_far = RowWords(), Marks()
    for place, cell in enumerate(cells):
        if is_blank(cell):
            continue
        marks, own = _read_cell(cell, date_order, place)
        if marks.system not in SYSTEMS:
            return own
        # In "1975, FK5", the name of the system overrules what the year suggests.
        if so_far.by_era and marks.equinox is None:
            so_far = so_far.on_system(marks.system)
        if not so_far.agrees(marks):
            raise _BadCellError(place)
        so_far = so_far.over(marks)
        named = words.named.over(own.named)
        words = RowWords(named, words.equinox or own.equinox, bool(place and own.named.system))
    return words


def _read_cell(cell: str, date_order: str | None, place: int) -> tuple[Marks, RowWords]:
    """Return what a cell would mean alone, and the words of which that is made."""
    if (marks := frame_in(cell)) and (parts := frame_parts(cell)):
        return marks, RowWords(parts[0], parts[1] or None)
    try:
        year = parse_date(cell, date_order)
    except ValueError:
        if re.search(r"\d", cell) and not re.search(r"[A-Za-z]{3}", cell):  # as in B195O
            raise _BadCellError(place) from None
        return Marks(cell), RowWords(Marks(cell))  # an unknown word is the name of another system
    return marks_by_era(year), RowWords(equinox=Dates(year))

"""Rows that are cut at given bytes or characters."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..._route.types import Array
from ..._text.numbers import is_blank, with_implied_point
from ..._text.texts import Texts
from .lines import COMMENT_MARKS, Block, Body, LineSource, Pass, is_empty, is_rule
from .source import SAMPLE_ROWS, CatalogError, Chunk, Field, Flaw, Severity
from .staging import Staged

_CONTINUATION = 0b10  # the top bits of the later bytes of a character in UTF-8
_SIXTIETHS = ("s", "min", "arcsec", "arcmin")


class Column(NamedTuple):
    """A field, and where it lies, counted from 0."""

    start: int
    stop: int
    field: Field
    decimals: int = 0  # the d of a format Fw.d
    required: bool = False  # its description does not allow a blank
    in_characters: bool = False
    right_aligned: bool = True  # so that a line that ends inside it is cut short


def ranges_in(names: Collection[str]) -> list[Column]:
    """Return a column for each name such as @8-15, which counts characters from 1."""
    columns = []
    for name in dict.fromkeys(names):
        if match := re.fullmatch(r"@(\d{1,6})(?:-(\d{1,6}))?", name):
            first, last = int(match[1]), int(match[2] or match[1])
            if not 1 <= first <= last:
                raise CatalogError(f"{name} is no range. Count the characters from 1, as @8-15.")
            field = Field("chars_" + name[1:].replace("-", "_"), alias=name)
            columns.append(Column(first - 1, last, field, in_characters=True))
    return columns


class FixedWidthSource(LineSource):
    """A table of fixed width. If it is ``described``, its columns count the file's own bytes."""

    def __init__(
        self, file: Staged, columns: Sequence[Column], body: Body, described: bool = True
    ) -> None:
        super().__init__(file, [column.field for column in columns], body)
        self._columns, self._described = list(columns), described
        self.has_header = described
        self._comment = re.compile("# " if described else rf"\s*[{COMMENT_MARKS}]")
        self.add_comments([(n, x) for n, x in self.marked_lines() if self._is_comment(x)])
        self._filled = (
            {k for c in columns if not c.in_characters for k in range(c.start, c.stop)}
            if described
            else set()
        )

        lines = (line for offset, line in file.lines() if offset >= body.start)
        first = list(
            islice((x for x in lines if not (is_empty(x) or self._is_comment(x))), SAMPLE_ROWS)
        )
        self._implied, self._ragged = set(), set()
        for column in (each for each in columns if each.decimals):
            cells = [line[column.start : column.stop] for line in first]
            cells = [c for c in cells if not is_blank(c) and c.strip() not in column.field.nulls]
            width = column.stop - column.start
            if sum(len(cell.rstrip()) < width for cell in cells) > 1:
                self._ragged.add(column.field)
            if not any("." in c for c in cells) and any(_is_unpointed(c, width) for c in cells):
                self._implied.add(column.field)
                column.field.doubt = (
                    f"{column.field.name} has no decimal points, so by its format the last "
                    f"{column.decimals} digits are decimals. If they are not, correct the ReadMe."
                )
                self.notes.append(f"{column.field.name} has {column.decimals} implied decimals.")

    def cut(self, block: Block, fields: Sequence[Field], state: Pass) -> Chunk:
        """Return the rows of a block, whose trailing blanks may have been trimmed."""
        lines, numbers = self._rows(block, state)
        by_character = self._counts_characters(block, lines)
        leads = None if block.is_ascii else np.flatnonzero(lines.buffer >> 6 != _CONTINUATION)
        columns, flaws = {}, []
        for field in fields:
            column = self._columns[field.place]
            counted = by_character | column.in_characters
            starts, stops = (_offsets(leads, lines, k, counted) for k in column[:2])
            ends = np.minimum(stops, lines.ends)
            cells = Texts(lines.buffer, np.minimum(starts, ends), ends).stripped()
            if self._described and not column.in_characters:
                flaws += [
                    f for f in self._flaws(column, lines, cells, starts, stops) if len(f.rows)
                ]
            if field in self._implied:
                flush = (cells.ends == stops) & (cells.lengths > 0)
                for null in field.nulls:
                    flush &= ~cells.equals(null)
                cells = cells.changed(
                    np.flatnonzero(flush), partial(with_implied_point, decimals=column.decimals)
                )
            if field.unit.text in _SIXTIETHS and column.decimals + 1 < column.stop - column.start:
                cells = _in_sixtieths(cells, starts)
            columns[field] = cells
        return Chunk(len(lines), columns, numbers, flaws)

    def _rows(self, block: Block, state: Pass) -> tuple[Texts, Array]:
        trimmed, keep = block.lines.stripped(), np.ones(len(block.lines), bool)
        first, second = (trimmed.buffer[trimmed.starts + k] for k in (0, 1))
        suspect = np.isin(first, list(COMMENT_MARKS.encode() + b"\x1a")) | (trimmed.lengths == 0)
        suspect |= np.isin(first, list(b"-=")) & (second == first)
        for index in np.flatnonzero(suspect):
            (line,) = block.lines[[index]].tolist()
            if is_empty(line) or is_rule(line) or self._is_comment(line):
                keep[index] = False
                state.tally["blank" if is_empty(line) else "of comments"] += 1
        return block.lines[keep], block.numbers[keep]

    def _is_comment(self, line: str) -> bool:
        if not self._comment.match(line):
            return False
        # A * may also flag a row, which then has its numbers in their places.
        cells = [line[each.start : each.stop].strip() for each in self._columns[1:3]]
        flagged = re.match(r"\s*\*", line) and all(re.fullmatch(r"[-+\d .:]+", c) for c in cells)
        return not flagged

    def _counts_characters(self, block: Block, lines: Texts) -> Array:
        """Say which lines are laid out by character: all, unless the file itself is UTF-8."""
        if (
            block.is_ascii
            or self.file.encoding not in ("utf-8", "utf-8-sig")
            or not self._described
        ):
            return np.full(len(lines), not block.is_ascii)
        counted = np.zeros(len(lines), bool)
        for row in lines.holding(bytes(range(0x80, 0xFF))):
            (text,) = lines[[row]].tolist()
            counted[row] = self._misfits(text.encode("ascii", "replace")) < self._misfits(
                text.encode()
            )
        return counted

    def _misfits(self, line: bytes) -> int:
        """Count the signs that a line is out of step: ink between columns, and broken numbers."""
        count = sum(
            k not in self._filled for k, byte in enumerate(line.rstrip()) if byte != ord(" ")
        )
        for column in self._columns:
            cell = line[column.start : column.stop]
            count += bool(cell) and cell[0] >> 6 == _CONTINUATION
            if _is_numeric(column.field):
                count += not re.fullmatch(rb" *([-+]?[\d.]+([EeDd][-+]?\d+)?)?", cell)
        return count

    def _flaws(
        self, column: Column, lines: Texts, cells: Texts, starts: Array, stops: Array
    ) -> Iterator[Flaw]:
        field, name = column.field, column.field.name
        own = range(field.place, field.place + 1)
        if not _is_numeric(field):
            return
        if column.required:
            yield Flaw(
                np.flatnonzero(lines.ends <= starts), own, Severity.ABSENT, f"ends before {name}"
            )
        filled = cells.lengths > 0
        cut = filled & (lines.ends < stops) & column.right_aligned
        if cut.any() and field in self._ragged:  # then only a number with no point is cut short
            cut[cells.holding(b".")] = False
            cut &= cells.ends != stops - column.decimals - 1
        yield Flaw(np.flatnonzero(cut), own, Severity.BAD, f"ends inside {name}")
        if column.start and column.start - 1 not in self._filled:
            before = lines.buffer[np.minimum(starts, lines.ends) - 1]
            spills = (cells.starts == starts) & filled & np.isin(before, list(b"-0123456789"))
            yield Flaw(
                np.flatnonzero(spills),
                own,
                Severity.DOUBTFUL,
                f"has a sign or a digit just before {name}",
            )
        if column.decimals and field not in self._implied:
            rows = np.flatnonzero(filled & (cells.ends == stops))
            points = np.maximum(stops[rows] - column.decimals - 1, starts[rows])
            rows = rows[lines.buffer[points] != ord(".")]
            rows = np.delete(rows, cells[rows].holding(b"."))
            texts = cells[rows].tolist()
            rows = rows[[_is_unpointed(t, len(t)) and t not in field.nulls for t in texts]]
            reason = (
                f"has no decimal point in {name}, though other rows have, so its format may "
                "imply one"
            )
            yield Flaw(rows, own, Severity.BAD, reason)


def _in_sixtieths(cells: Texts, starts: Array) -> Texts:
    """Read a point that runs on from the column before. In 0115.4, the seconds are 24."""
    rows = np.flatnonzero((cells.starts == starts) & (cells.buffer[cells.starts] == ord(".")))
    rows = rows[np.isin(cells.buffer[starts[rows] - 1], list(b"0123456789"))]
    return cells.changed(
        rows, lambda cell: f"{60 * float(cell):.10g}" if cell[1:].isdecimal() else cell
    )


def _is_numeric(field: Field) -> bool:
    return field.dtype is not None and field.dtype.kind in "if"


def _is_unpointed(cell: str, width: int) -> bool:
    """Say whether a whole number fills its field to the right, where the decimals would be."""
    return len(cell) == width and bool(re.fullmatch(r" *[-+]?0*[1-9]\d*", cell))


def _offsets(leads: Array | None, lines: Texts, place: int, by_character: Array) -> Array:
    """Return where a place lies in each line, or would if the line were long enough.

    ``leads`` are where the characters start in the buffer, or None if each is one byte.
    """
    offsets = lines.starts + place
    if leads is None:
        return offsets
    first, last = np.searchsorted(leads, [lines.starts, lines.ends])
    counted = leads[np.minimum(first + place, last)] + np.maximum(first + place - last, 0)
    # A byte within a character goes with the column in which that character starts.
    within = leads[np.searchsorted(leads, np.minimum(offsets, lines.ends))]
    return np.where(by_character, counted, np.maximum(within, offsets))

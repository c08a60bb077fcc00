"""Formats that declare the bytes of each column: the CDS's, and IPAC's."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..._route.types import Array
from ..._text.numbers import is_blank, parse_number, with_implied_point
from ..._text.texts import Texts
from ..model import Cells, masked_array
from .errors import CatalogError
from .lines import (
    Block,
    Body,
    LineKind,
    LineSource,
    Pass,
    is_rule,
    kind_of_line,
    lines_in,
    marked_lines,
)
from .source import SAMPLE_ROWS, Chunk, Field, Flaw, Severity
from .staging import Staged

_CONTINUATION = 0b10  # the top bits of the later bytes of a character in UTF-8
_NUMBER_OR_BLANK = rb" *+([-+]?[\d.]++([EeDd][-+]?\d++)?)?"


class Declared(NamedTuple):
    """A field, which has its span, and what its format promises."""

    field: Field
    required: bool = False  # its description does not allow a blank
    is_placed: bool = True  # a number is flush right, and a character's place may be its meaning

    @property
    def start(self) -> int:
        """Its first byte, counted from 0."""
        assert self.field.span is not None
        return self.field.span[0]

    @property
    def stop(self) -> int:
        """The byte after its last."""
        assert self.field.span is not None
        return self.field.span[1]

    @property
    def is_numeric(self) -> bool:
        """Whether its format is that of one number."""
        return self.field.cell.kind in ("i", "f") and not self.field.cell.shape


class _Placed(NamedTuple):
    """One column of some rows, and where its range starts and stops in each."""

    lines: Texts
    cells: Texts  # stripped
    starts: Array
    stops: Array  # even if the line ends sooner


class FixedWidthSource(LineSource):
    """A table whose columns count the file's own bytes. Any further ranges count characters."""

    def __init__(
        self, file: Staged, columns: Sequence[Declared], body: Body, ranges: Sequence[Field] = ()
    ) -> None:
        super().__init__(file, [*(column.field for column in columns), *ranges], body)
        self._columns = list(columns)
        self._filled = {k for column in columns for k in range(column.start, column.stop)}
        comments = [x for x in marked_lines(file, body) if self._kind(x.text) is LineKind.COMMENT]
        self.add_prose(comments)
        self.doubt_lost_rows(x for x in comments if self._has_its_numbers("  " + x.text[2:]))

        rows = (text for _, text in lines_in(file, body) if self._kind(text) is LineKind.ROW)
        first = list(islice(rows, SAMPLE_ROWS))
        self._pointless: set[Field] = set()
        self._ragged: set[Field] = set()
        for column in (each for each in columns if each.field.decimals and each.is_numeric):
            self._look_at_decimals(column, first)

    def cut(self, block: Block, fields: Sequence[Field], state: Pass) -> Chunk:
        """Return the rows of a block, whose trailing blanks may have been trimmed."""
        rows = self._rows(block, state)
        lines, by_character = block.lines[rows], self._counts_characters(block)
        flaws: list[Flaw] = []
        chunk = Chunk(len(lines), {}, block.numbers[rows], flaws)
        for field in fields:
            assert field.span is not None
            is_declared = field.place < len(self._columns)
            counted = by_character if is_declared else True
            starts, stops = (block.offsets(place, counted)[rows] for place in field.span)
            padded = Texts(
                lines.buffer, np.minimum(starts, lines.ends), np.minimum(stops, lines.ends)
            )
            chunk.padded[field] = padded
            chunk.columns[field] = padded.stripped()
            if is_declared:
                placed = _Placed(lines, chunk.columns[field], starts, stops)
                chunk.columns[field] = self._declared(
                    self._columns[field.place], placed, padded, flaws
                )
        return chunk

    def _declared(
        self, column: Declared, placed: _Placed, padded: Texts, flaws: list[Flaw]
    ) -> Cells:
        """Read cells by their format. Text keeps the blanks before it."""
        field, cells = column.field, placed.cells
        if field.cell.shape:
            return _arrays(column, padded)
        if not column.is_numeric:
            keeps_blanks = (cells.lengths > 0) & column.is_placed
            return Texts(
                cells.buffer, np.where(keeps_blanks, padded.starts, cells.starts), cells.ends
            )
        unpointed = self._unpointed(field, placed)
        flaws += [flaw for flaw in self._flaws(column, placed, unpointed) if len(flaw.rows)]
        return cells.changed(unpointed, partial(with_implied_point, decimals=field.decimals))

    def _kind(self, line: str) -> LineKind:
        # A line of dashes, or one that starts with "# ", is a comment that someone has added.
        return kind_of_line(line, "", lambda text: not (text.startswith("# ") or is_rule(text)))

    def _has_its_numbers(self, line: str) -> bool:
        cells = [line[c.start : c.stop].strip() for c in self._columns if c.is_numeric]
        filled = list(filter(None, cells))
        return len(filled) > 1 and all(re.fullmatch(r"[-+]?[\d.]++", cell) for cell in filled)

    def _rows(self, block: Block, state: Pass) -> Array:
        is_row = np.ones(len(block.lines), bool)
        suspects = np.flatnonzero(block.may_be_no_rows(""))
        for index, line in zip(suspects, block.lines[suspects].tolist(), strict=True):
            if (kind := self._kind(line)) is not LineKind.ROW:
                is_row[index] = False
                state.tally[kind] += 1
        return np.flatnonzero(is_row)

    def _look_at_decimals(self, column: Declared, lines: Sequence[str]) -> None:
        """Note whether a column's first numbers have points, and whether they fill it."""
        field, width = column.field, column.stop - column.start
        cells = [line[column.start : column.stop] for line in lines]
        cells = [
            cell for cell in cells if not is_blank(cell) and cell.strip() not in field.cell.nulls
        ]
        if sum(len(cell.rstrip()) < width for cell in cells) > 1:
            self._ragged.add(field)
        # By Fortran's rule, 12345 in the format F5.2 is 123.45. Old catalogues rely on that.
        is_whole = (len(c) == width and re.fullmatch(r" *+[-+]?0*+[1-9]\d*+", c) for c in cells)
        if not any("." in cell for cell in cells) and any(is_whole):
            self._pointless.add(field)
            field.doubt = (
                f"{field.name} has no decimal points, so by its format the last "
                f"{field.decimals} digits are decimals. If they are not, correct the ReadMe."
            )
            self.notes.append(f"{field.name} has {field.decimals} implied decimals.")

    def _unpointed(self, field: Field, placed: _Placed) -> Array:
        """Return the rows whose digits fill the place of the decimals, with no point before."""
        if not field.decimals:
            return np.empty(0, int)
        cells = placed.cells
        rows = np.flatnonzero((cells.lengths > 0) & (cells.ends == placed.stops))
        points = np.maximum(placed.stops[rows] - field.decimals - 1, placed.starts[rows])
        rows = rows[cells.buffer[points] != ord(".")]
        rows = np.delete(rows, cells[rows].holding(b"."))
        number = r"[-+]? *+\d++" if field in self._pointless else r"[-+]?0*+[1-9]\d*+"
        is_number = [
            bool(re.fullmatch(number, cell)) and cell not in field.cell.nulls
            for cell in cells[rows].tolist()
        ]
        return rows[np.array(is_number, bool)]

    def _counts_characters(self, block: Block) -> Array:
        """Say which lines are laid out by character, and not by byte.

        A file that had one byte for each character is now UTF-8, so all its lines are. If it was
        UTF-8 already, a line with "é" may be padded either way. Take the way that fits better.
        """
        lines = block.lines
        if block.is_ascii or self.file.encoding not in ("utf-8", "utf-8-sig"):
            return np.full(len(lines), not block.is_ascii)
        counted = np.zeros(len(lines), bool)
        rows = lines.holding(bytes(range(0x80, 0xFF)))
        for row, text in zip(rows, lines[rows].tolist(), strict=True):
            as_characters, as_bytes = text.encode("ascii", "replace"), text.encode()
            counted[row] = self._misfits(as_characters) < self._misfits(as_bytes)
        return counted

    def _misfits(self, line: bytes) -> int:
        """Count the signs that a line is out of step: text between columns, and broken numbers."""
        count = sum(
            k not in self._filled for k, byte in enumerate(line.rstrip()) if byte != ord(" ")
        )
        for column in self._columns:
            cell = line[column.start : column.stop]
            if cell and cell[0] >> 6 == _CONTINUATION:
                count += 1
            if column.is_numeric and not re.fullmatch(_NUMBER_OR_BLANK, cell):
                count += 1
        return count

    def _flaws(self, column: Declared, placed: _Placed, unpointed: Array) -> Iterator[Flaw]:
        field, name = column.field, column.field.name
        lines, cells, starts, stops = placed
        own = range(field.place, field.place + 1)
        if column.required:
            absent = np.flatnonzero(lines.ends <= starts)
            yield Flaw(absent, own, Severity.ABSENT, f"ends before {name}")
        filled = cells.lengths > 0
        cut = filled & (lines.ends < stops) & column.is_placed
        if cut.any() and field in self._ragged:  # then only a number with no point is cut short
            cut[cells.holding(b".")] = False
            cut &= cells.ends != stops - field.decimals - 1
        yield Flaw(np.flatnonzero(cut), own, Severity.BAD, f"ends inside {name}")
        # A sign just left of its column, as in a declination of −00, would be lost without notice.
        if column.start and column.start - 1 not in self._filled:
            before = lines.buffer[np.minimum(starts, lines.ends) - 1]
            spills = (cells.starts == starts) & filled & np.isin(before, list(b"-0123456789"))
            reason = f"has a sign or a digit just before {name}"
            yield Flaw(np.flatnonzero(spills), own, Severity.DOUBTFUL, reason)
        if field not in self._pointless:
            reason = (
                f"has no decimal point in {name}, though other rows have, so its format may "
                "imply one"
            )
            yield Flaw(unpointed, own, Severity.BAD, reason)


def _arrays(column: Declared, padded: Texts) -> Cells:
    """Read a format with a count, such as 3F4.1, in which a blank is a null."""
    field, (count,) = column.field, column.field.cell.shape
    assert field.cell.dtype is not None
    size = (column.stop - column.start) // count

    def number(text: str) -> float | None:
        if is_blank(text) or text.strip() in field.cell.nulls:
            return None
        if field.cell.kind == "i":
            return int(text)
        is_flush = len(text) == size and not text.endswith(" ")
        return parse_number(with_implied_point(text.strip(), field.decimals if is_flush else 0))

    try:
        rows = [[number(cell[k * size :][:size]) for k in range(count)] for cell in padded.tolist()]
    except ValueError:
        raise CatalogError(
            f"The column {field.name} does not hold {count} numbers in every row, as its format "
            "says. Correct it, or give it the format A in the ReadMe."
        ) from None
    return masked_array(rows, field.cell.dtype).reshape(-1, count)

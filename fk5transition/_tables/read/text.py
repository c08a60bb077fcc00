"""Text that is cut by a layout.

Astropy's readers hold the whole file in memory, and rewrite 007 and −00 as numbers. Here the
ordinary lines of a block are cut all at once, and only the odd ones singly.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import Any

import numpy as np

from ..._route.types import Array
from ..._text.flags import flag
from ..._text.kinds import is_numeric
from ..._text.positions import is_nearly_a_row, matches_in
from ..._text.texts import Texts
from ..._text.units import Unit
from .bulk import Ordinary, ordinary_rows
from .cutter import CutLine, Cutter, Trouble, split
from .errors import CatalogError
from .headings import names_in, units_in
from .layout import ALIGNED, SPACES, Layout, Slot
from .limits import LONGEST_LINE
from .lines import (
    COMMENT_MARKS,
    Block,
    Body,
    Line,
    LineKind,
    LineSource,
    Pass,
    lines_in,
    marked_lines,
    offset_of_line,
)
from .long_cells import csv
from .source import Chunk, Field, Flaw
from .staging import Staged

_END = "\x00end"  # a line after the last, which an unclosed quote would swallow


def ranges_in(names: Collection[str]) -> list[Field]:
    """Return a column for each name such as @8-15, which counts characters from 1."""
    fields = []
    for name in dict.fromkeys(names):
        if match := re.fullmatch(r"@(\d{1,6})(?:-(\d{1,6}))?", name):
            first, last = int(match[1]), int(match[2] or match[1])
            if not 1 <= first <= last:
                raise CatalogError(f"{name} is no range. Count the characters from 1, as @8-15.")
            own = "chars_" + name[1:].replace("-", "_")
            fields.append(Field(own, alias=name, span=(first - 1, last)))
    return fields


class CutSource(LineSource):
    """Rows that a cutter parts. Fields beyond its columns are ranges of characters.

    Without ``quoting`` a quote is only a character.
    """

    def __init__(
        self, file: Staged, fields: list[Field], body: Body, cutter: Cutter, quoting: bool = True
    ) -> None:
        super().__init__(file, fields, body)
        self.cutter, self._quoting = cutter, quoting

    def cut(self, block: Block, fields: Sequence[Field], state: Pass) -> Chunk:
        """Return the rows of a block, passing over comments and blank lines."""
        width = self.cutter.width
        is_aligned = self.cutter.layout.delimiter == ALIGNED and width > 1
        in_line = block.without_tabs() if is_aligned else block
        ordinary = ordinary_rows(in_line, self.cutter, self._quoting)
        ordinary, odd = self._cut_the_others(block, ordinary, state)
        indices, table = _merged(ordinary, odd, width)
        starts, ends = (np.ascontiguousarray(x.T, np.int32) for x in (table.starts, table.ends))
        chunk = Chunk(len(indices), {}, block.numbers[indices], _flaws(odd, indices))
        for field in fields:
            is_range = field.place >= width
            if field.span:
                chunk.padded[field] = (block if is_range else in_line).between(field.span)[indices]
            chunk.columns[field] = (
                chunk.padded[field].stripped()
                if is_range
                else Texts(table.buffer, starts[field.place], ends[field.place])
            )
        return chunk

    def _cut_the_others(
        self, block: Block, ordinary: Ordinary, state: Pass
    ) -> tuple[Ordinary, dict[int, CutLine]]:
        """Return the ordinary lines that are within no quoted cell, and the other rows."""
        offsets = block.offset + block.lines.starts
        is_within = offsets < state.resume_at
        others = np.setdiff1d(np.arange(len(offsets)), ordinary.indices, assume_unique=True)
        odd = {}
        for index, line in zip(others.tolist(), block.lines[others].tolist(), strict=True):
            if is_within[index]:
                continue
            if (kind := self.cutter.kind_of(line)) is not LineKind.ROW:
                state.tally[kind] += 1
                continue
            odd[index] = self._cut_one(line, index, block, state)
            if state.resume_at > offsets[index]:
                is_within[index + 1 : np.searchsorted(offsets, state.resume_at)] = True
        return ordinary.where(~is_within[ordinary.indices]), odd

    def _cut_one(self, line: str, index: int, block: Block, state: Pass) -> CutLine:
        cutter = self.cutter
        if not self._quoting:
            return cutter.placed(
                [c.strip() for c in line.split(cutter.layout.delimiter, cutter.width - 1)]
            )
        if '"' in line and (cutter.strict or cutter.layout.is_delimited):
            return cutter.placed(self._quoted(line, index, block, state))
        return cutter.cut(line)

    def _quoted(self, line: str, index: int, block: Block, state: Pass) -> list[str]:
        """Read a row with quotes, which may go on into later lines."""
        offset = block.offset + int(block.lines.starts[index])
        delimiter = self.cutter.layout.delimiter.replace(SPACES, " ")

        def later_lines() -> Iterator[str]:
            with self.file.path.open("rb") as file:
                file.seek(offset)
                file.readline()
                for text in file:
                    state.resume_at = file.tell()
                    state.tally["that go on with a row"] += 1
                    yield text.decode()

        ending = "\r\n" if block.lines.buffer[block.lines.ends[index]] == ord("\r") else "\n"
        lines = chain([_without_padding(line, delimiter) + ending], later_lines(), [_END])
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        with suppress(csv.Error):
            cells = next(reader)
            later = [text for cell in cells for text in cell.splitlines()[1:]]
            # A lone quote, as in 12" or "big star, would swallow the rows up to the next quote.
            swallowed = not self.cutter.strict and any(
                _is_like(text.split(delimiter), cells) for text in later
            )
            if reader.line_num == 1 or not (swallowed or cells[-1].endswith(_END)):
                return cells
        raise CatalogError(
            f"A quote that opens on line {block.numbers[index]} is not closed in its row. "
            "Close it, or double it if it is part of the text."
        )


def strict_cutter(fields: Sequence[Field], delimiter: str) -> Cutter:
    """Return the cutter of a format that declares its columns."""
    slots = tuple(Slot(field.name) for field in fields)
    return Cutter(Layout(delimiter.replace(" ", SPACES), slots, comment="#"), strict=True)


def body_of(file: Staged, layout: Layout) -> Body:
    """Return where a layout's rows lie."""
    first, last = layout.rows
    stop = None if last is None else offset_of_line(file, last + 1)
    return Body(offset_of_line(file, first), first - 1, stop)


class TextSource(CutSource):
    """A file that declares no format, with the words around its rows.

    ``unsaid`` are the parts of the layout that follow from the kind of file.
    """

    def __init__(
        self, file: Staged, layout: Layout, ranges: Sequence[Field], unsaid: Collection[str]
    ) -> None:
        body = body_of(file, layout)
        units = _line(file, layout.units_line)
        fields = _fields(layout, units_in(units, layout.delimiter) if units else [])
        spans = [field.span for field in ranges if field.span]
        super().__init__(file, [*fields, *ranges], body, Cutter(layout, ranges=spans))
        self.layout, self._unsaid = layout, unsaid
        self.has_header, self.has_units_row = layout.header is not None, bool(units)
        self.semicolons = layout.delimiter == ";"
        names = names_in(_line(file, layout.header), layout.delimiter)
        self._header_gives_names = names[: len(fields)] == [field.name for field in fields]
        self._take_the_other_lines()

    def repeat_settings(self) -> dict[str, Any]:
        """Add the flags of the layout, less those that say nothing more."""
        settings = {k: v for k, v in self.layout.settings().items() if k not in self._unsaid}
        if self.layout.is_delimited and (self._header_gives_names or self.layout.is_numbered):
            del settings["columns"]
        if not self.cutter.used_kinds:
            settings.pop("kinds", None)
        if self.layout.rows == ((self.layout.header or 0) + 1, None):
            del settings["rows"]
        return settings | self.settings

    def settings_for_its_names(self) -> dict[str, Any]:
        """State the columns of a list that has no header. Otherwise col4 is its fourth word."""
        if self.layout.header or self.layout.is_numbered:
            return {}
        settings = self.layout.settings()
        return {name: settings[name] for name in ("delimiter", "columns")}

    def cure_for_layout(self) -> str:
        """Offer the two ways to state the columns of text that has no delimiter."""
        if self.layout.is_delimited:
            return ""
        return (
            f"If the layout is wrong, give the catalogue's ReadMe with {flag('readme')}, or "
            f"count the characters of each angle, as in {flag('ra', '@8-15')} "
            f"{flag('dec', '@17-23')}."
        )

    def first_row(self) -> str:
        """Return the line of the first row, or "" if there is none."""
        lines = (line.text for line in lines_in(self.file, self.body))
        return next((line for line in lines if self.cutter.kind_of(line) is LineKind.ROW), "")

    def cure_for_lost_rows(self) -> str:
        """Name the flags that make a line a row."""
        return (
            f"If it is one, take away its mark, or correct {flag('comment')}, {flag('header')} "
            f"or {flag('rows')}."
        )

    def _take_the_other_lines(self) -> None:
        layout = self.layout
        headings = [layout.units_line, layout.header if self._header_gives_names else None]
        above = (line for line in self._above() if line.number not in headings)
        # Excel's line "sep=;" names the delimiter, and is no comment.
        self.add_prose((line for line in above if not line.text.startswith("sep=")), layout.comment)
        self.add_prose(self._comments(), layout.comment)
        self.add_prose(self._below(), layout.comment, is_document=True)
        self.lines_after = sum(1 for _ in self._below())
        if self.cutter.finders:  # a remark among the rows of a list is a row, but also prose
            rows = lines_in(self.file, self.body)
            self.add_prose(line for line in rows if self._is_a_remark(line.text))
        others = chain(self._above(), self._comments(), self._below())
        self.doubt_lost_rows(
            line for line in others if line.text and self._holds_a_position(line.text)
        )

    def _above(self) -> Iterator[Line]:
        return lines_in(self.file, Body(stop=self.body.start))

    def _below(self) -> Iterator[Line]:
        if self.body.stop is None:
            return iter(())
        return lines_in(self.file, Body(self.body.stop, self.layout.rows[1] or 0))

    def _comments(self) -> Iterator[Line]:
        if self.layout.row_prefix:
            lines = lines_in(self.file, self.body)
        else:
            lines = marked_lines(self.file, self.body, self.layout.comment)
        return (line for line in lines if self.cutter.kind_of(line.text) is LineKind.COMMENT)

    def _is_a_remark(self, line: str) -> bool:
        has_angles = re.search(r"\d[ :hd°]++\d++[ :m'′.]++\d|\d\.\d|\d{6}", line)
        return not has_angles and self.cutter.kind_of(line) is LineKind.ROW

    def _holds_a_position(self, line: str) -> bool:
        """Say whether a line would be a row without its marks, or else has angles in fields."""
        marks = self.layout.comment + COMMENT_MARKS
        is_marked = line.lstrip().startswith(tuple(marks))
        indent = len(line) - len(line.lstrip(marks + " "))
        text = " " * indent + line[indent:]
        spaced = "  ".join(split(text, self.layout.delimiter)) if self.layout.is_delimited else text
        matches = matches_in(spaced, is_polar=self.layout.is_polar)
        if not is_marked and (
            any(m.shape.ra_fields == 3 for m in matches) or is_nearly_a_row(spaced)
        ):
            return True
        # A mark may push a row of an aligned list out of line.
        is_signed = any(m.signed and not m.shape.has_a_decimal_angle for m in matches)
        if self.layout.delimiter == ALIGNED and is_signed:
            return True
        return bool(matches or self.cutter.ranges) and self.cutter.is_whole_row(text)


def _line(file: Staged, number: int | None) -> str:
    lines = islice(lines_in(file, Body()), number - 1, None) if number else iter(())
    return next(lines, Line(0, "")).text


def _fields(layout: Layout, units: Sequence[str]) -> list[Field]:
    fields, angles = [], 0
    for place, slot in enumerate(layout.columns):
        field = Field(slot.name, Unit(units[place] if place < len(units) else ""))
        if slot.is_angle:
            field.role, angles = ("ra", "dec")[angles % 2], angles + 1
        if layout.delimiter == ALIGNED and slot.start is not None:
            field.span = slot.start, slot.stop or LONGEST_LINE
        fields.append(field)
    return fields


def _merged(ordinary: Ordinary, odd: dict[int, CutLine], width: int) -> Ordinary:
    """Return all the rows, in the order of their lines."""
    if not odd:
        return ordinary
    table = ordinary.cells
    cells = Texts.of(cell for cut in odd.values() for cell in cut.cells)
    indices = np.concatenate([ordinary.indices, list(odd)])
    order, size = np.argsort(indices), len(table.buffer)
    starts, ends = (
        np.concatenate([ours, theirs.reshape(-1, width) + size])[order]
        for ours, theirs in ((table.starts, cells.starts), (table.ends, cells.ends))
    )
    buffer = np.concatenate([table.buffer, cells.buffer])
    return Ordinary(indices[order], Texts(buffer, starts, ends))


def _flaws(odd: dict[int, CutLine], indices: Array) -> list[Flaw]:
    lines: dict[Trouble, list[int]] = {}
    for index, cut in odd.items():
        for trouble in cut.troubles:
            lines.setdefault(trouble, []).append(index)
    return [Flaw(np.searchsorted(indices, own), *trouble) for trouble, own in lines.items()]


def _without_padding(line: str, delimiter: str) -> str:
    """Take away the spaces after each cell. Those within quotes are part of it."""
    padding = rf"(?<! ) ++(?={re.escape(delimiter)}|$)"
    return re.sub(rf'("(?:[^"]|"")*+"?)|{padding}', r"\1", line.lstrip(" "))


def _is_like(other: Sequence[str], cells: Sequence[str]) -> bool:
    """Say whether a line within a quote has numbers where the row has, and so is a row itself."""
    if len(other) < len(cells):
        return False
    numeric = [k for k, cell in enumerate(cells) if is_numeric(cell)]
    return sum(is_numeric(other[k]) for k in numeric) >= min(2, len(numeric))

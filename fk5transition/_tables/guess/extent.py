"""Judge which lines are rows: where they end, how they start, and what marks a comment."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..._text.positions import Span
from ..read.bulk import ordinary_rows
from ..read.cutter import Cutter
from ..read.layout import Layout
from ..read.lines import (
    COMMENT_MARKS,
    Body,
    Line,
    LineKind,
    blocks,
    is_rule,
    lines_in,
    marked_lines,
)
from ..read.staging import Staged
from ..read.text import body_of
from .headers import is_marked
from .list_columns import Row
from .sample import Sample


def last_row(sample: Sample, layout: Layout, ranges: Sequence[Span]) -> int | None:
    """Return the last line of the rows, if notes follow them after a rule or a blank line."""
    cutter = Cutter(layout, ranges=ranges)
    tail = [line for line in sample.tail if line.number >= layout.rows[0]]
    # Notes may look like a row here and there, but not most of the time.
    paragraphs: list[list[Line]] = [[]]
    for line in tail:
        if line.text.strip() and not is_rule(line.text):
            paragraphs[-1].append(line)
        elif paragraphs[-1]:
            paragraphs.append([])
    # Go up from the end of the file, until a paragraph has whole rows in a third of its lines.
    has_notes = False
    for paragraph in filter(None, reversed(paragraphs)):
        own = [line.text for line in paragraph if not is_marked(line.text)][:50]
        if own and 3 * sum(map(cutter.is_whole_row, own)) >= len(own):
            return paragraph[-1].number if has_notes else None
        has_notes |= bool(own)
    return None


def row_prefix(lines: Sequence[Line], rows: Sequence[Row]) -> str:
    """Return the word that starts every row, if many other lines start with other words.

    A telescope's schedule has "SOURCE 3C273 12 26 33 +02 19 43" among its other commands.
    """
    words = {row.text.split()[0] for row in rows}
    prefix = words.pop()
    others = sum(line.text.split()[0] != prefix for line in lines)
    is_keyword = not words and prefix.isalpha() and len(rows) > 1
    return prefix if is_keyword and others >= max(3, len(lines) / 5) else ""


def comment_marks(file: Staged, layout: Layout, ranges: Sequence[Span], is_a_list: bool) -> str:
    """Return the marks that start lines of the file, and start no row.

    In a table, a whole row is a row whatever it starts with. In a list it is taken to be
    commented out, unless the mark is in an inner column, or every row has one.
    """
    cutter, seen, of_rows = Cutter(layout, ranges=ranges), set(), set()
    first, last = layout.rows
    all_are_marked = is_a_list and not any(
        cutter.is_whole_row(line.text) for line in _lines(file, layout) if not is_marked(line.text)
    )
    for number, text in marked_lines(file, Body()):
        mark = text.lstrip(' \t"')[0]
        seen.add(mark)
        # "* alf Cen" is a star's name in SIMBAD, and "#12" may be a row's number. But in a list,
        # "#M31 00 40 00 +41 00" is a target that the observer has switched off.
        if is_a_list:
            may_be_a_row = all_are_marked or (text[0] == " " and mark != "#")
        else:
            may_be_a_row = not ranges or mark == "*"
        is_among_rows = first <= number <= (last or number)
        if mark not in of_rows and may_be_a_row and is_among_rows and cutter.is_whole_row(text):
            of_rows.add(mark)
    return "".join(mark for mark in COMMENT_MARKS if mark in seen - of_rows)


def without_empty_columns(file: Staged, layout: Layout) -> Layout:
    """Leave out the columns that have no heading, and nothing in any row."""
    cutter = Cutter(layout)
    empty = {k for k, slot in enumerate(layout.columns) if re.fullmatch(r"col\d+", slot.name)}
    if not empty:
        return layout
    for block in blocks(file, body_of(file, layout)):
        block = block.without_tabs()
        ordinary = ordinary_rows(block, cutter, quoting=False)
        empty = {k for k in empty if not ordinary.cells[:, k].lengths.any()}
        for line in block.lines[np.delete(np.arange(len(block.lines)), ordinary.indices)].tolist():
            if empty and cutter.kind_of(line) is LineKind.ROW:
                cells = cutter.cut(line).cells
                empty = {k for k in empty if not cells[k]}
        if not empty:
            break
    return replace(layout, columns=tuple(s for k, s in enumerate(layout.columns) if k not in empty))


def _lines(file: Staged, layout: Layout) -> Iterator[Line]:
    return lines_in(file, body_of(file, layout))

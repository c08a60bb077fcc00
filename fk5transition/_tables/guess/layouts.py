"""Propose the layout of text that declares no format, keeping whatever flags have stated."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..._text.flags import flag
from ..._text.labels import read_label
from ..._text.positions import is_like_a_row
from ..read.cutter import Cutter, fills_ranges
from ..read.errors import LayoutError
from ..read.layout import ALIGNED, SPACES, Layout, Slot
from ..read.limits import check_width
from ..read.lines import Line
from ..read.staging import Staged
from .delimiters import Candidate, choose
from .extent import comment_marks, last_row, without_empty_columns
from .headers import is_marked
from .lists import as_a_list
from .proposal import Hints, Proposal
from .ranges import by_ranges, doubt_rows_out_of_line
from .sample import Sample, sample_of
from .tables import (
    best_under_a_header,
    counted_runs,
    counted_words,
    has_a_word_each,
    kinds_in,
    plain_table,
)


def propose(file: Staged, hints: Hints) -> Proposal:
    """Return the layout that fits a file best."""
    sample, stated = sample_of(file), hints.stated
    if hints.ranges and stated.get("delimiter", ALIGNED) == ALIGNED and "columns" not in stated:
        proposal = _whole_lines(sample, hints)
    elif stated.get("delimiter") == ALIGNED and "columns" in stated:
        proposal = _by_stated_ranges(sample, stated)
    else:
        candidate = choose(sample, _implied(stated), hints)
        if "columns" in stated or candidate.delimiter != SPACES:
            proposal = Proposal(plain_table(sample, candidate))
        else:
            proposal = _of_words(file, sample, candidate, hints)
    # Whatever a flag states replaces that part of the proposal. The rest is fitted to it.
    layout = replace(proposal.layout, **stated, has_polar_distances=hints.has_polar_distances)
    if "columns" in stated and "kinds" not in stated:
        layout = replace(layout, kinds=kinds_in(sample, layout))
    if "rows" not in stated and not layout.is_delimited:
        layout = replace(layout, rows=(layout.rows[0], last_row(sample, layout, hints.ranges)))
    if "comment" not in stated:
        marks = comment_marks(file, layout, hints.ranges, proposal.is_a_list)
        layout = replace(layout, comment=marks)
    if proposal.ranges:
        layout = by_ranges(file, sample, layout, proposal.ranges)
    if proposal.usual_place and layout.delimiter == SPACES:
        proposal.doubts += doubt_rows_out_of_line(file, layout, proposal.usual_place)
    if proposal.is_a_list:
        layout = without_empty_columns(file, layout)
    _check(layout)
    return replace(proposal, layout=layout)


def _implied(stated: Mapping[str, Any]) -> Mapping[str, Any]:
    """Add the delimiter that the forms or the ranges of some columns imply."""
    slots = stated.get("columns", ())
    if any(slot.form or slot.start is not None for slot in slots):
        return {"delimiter": SPACES, **stated}
    return stated


def _check(layout: Layout) -> None:
    """Refuse flags that do not go together."""
    slots = layout.columns
    is_searched = any(slot.is_angle for slot in slots)
    problem = ""
    if layout.delimiter == ALIGNED and any(slot.start is None for slot in slots):
        problem = f"Aligned text needs a range for each of its {flag('columns')}, as name@1-10"
    elif layout.delimiter != SPACES and any(slot.form for slot in slots):
        problem = f"A form such as :hms needs {flag('delimiter', SPACES)}"
    elif (
        layout.delimiter != ALIGNED and not is_searched and any(s.start is not None for s in slots)
    ):
        problem = f"Ranges in {flag('columns')} need {flag('delimiter', ALIGNED)}"
    elif layout.header and layout.header >= layout.rows[0]:
        problem = f"The {flag('header')} must stand above the {flag('rows')}"
    if problem:
        raise LayoutError(problem + ".", layout.settings())


def _whole_lines(sample: Sample, hints: Hints) -> Proposal:
    """Keep each line whole, for the flags name ranges of its characters."""

    def has_digits(line: Line) -> bool:
        cells = [line.text[start:stop] for start, stop in hints.ranges]
        is_worded = any(re.search(r"[A-Za-z]{2}", cell) for cell in cells[:2])
        is_a_title = is_marked(line.text) or (is_worded and not is_like_a_row(line.text))
        return not is_a_title and any(re.search(r"\d", cell) for cell in cells)

    head = sample.head[hints.stated.get("header") or 0 :]
    # Start at the first line that fills the ranges as a row does. A title may have digits there.
    numbers = [line.number for line in head if has_digits(line)]
    plain = [n for n in numbers if fills_ranges(sample.head[n - 1].text, hints.ranges[:2])]
    first = (plain or numbers or [len(sample.head) - len(head) + 1])[0]
    while first - 1 in numbers:  # which may be a misprinted row
        first -= 1
    return Proposal(Layout(ALIGNED, (Slot("line", 0),), rows=(first, None)))


def _by_stated_ranges(sample: Sample, stated: Mapping[str, Any]) -> Proposal:
    """Start the rows at the first line that has numbers in two of the columns."""
    layout = Layout(ALIGNED, stated["columns"])
    _check(layout)
    cutter, after = Cutter(layout), stated.get("header") or 0
    rows = (line.number for line in sample.head[after:] if cutter.is_whole_row(line.text))
    return Proposal(replace(layout, rows=(next(rows, after + 1), None)))


def _of_words(file: Staged, sample: Sample, candidate: Candidate, hints: Hints) -> Proposal:
    """Choose among a list, a word for each column, and aligned columns."""
    table, stated = plain_table(sample, candidate), hints.stated.get("delimiter")
    rows = [row.text for row in candidate.rows if row.number >= table.rows[0]]
    check_width(max((len(row.split()) for row in rows), default=0))
    names_each_word = table.header is not None and has_a_word_each(table, rows)
    # With a header over a list, col3 is its third column; but col2,col3,col4 are always words.
    counts_words = hints.counts_words and (
        names_each_word or not table.header or hints.lists_fields
    )
    # A header such as "RAh RAm RAs" names each field, so the position need not be searched for.
    is_split = any(read_label(slot.name).part == "minutes" for slot in table.columns)
    if not (counts_words or is_split) and (listed := as_a_list(sample, table, hints)):
        return listed
    header_misleads = counts_words and not names_each_word and "header" not in hints.stated
    if not table.header or header_misleads:
        is_aligned = stated == ALIGNED
        return Proposal(
            counted_runs(sample, candidate)
            if is_aligned
            else counted_words(file, sample, candidate)
        )
    if stated == SPACES:
        return Proposal(table)
    return Proposal(best_under_a_header(candidate, table, must_align=stated == ALIGNED))

"""Tables in which each cell, each word or each aligned run of words is a column."""

from collections.abc import Sequence
from dataclasses import replace

from ..._text.kinds import first_misfit, is_numeric
from ..read.cutter import Cutter, split, words_of
from ..read.headings import Heading, headings_in
from ..read.layout import ALIGNED, SPACES, Layout, Slot
from ..read.lines import Body, lines_in, offset_of_line
from ..read.staging import Staged
from . import alignment
from .cells import kinds_of
from .delimiters import Candidate
from .headers import headings_of, is_an_angle, is_marked, without_trailing_blanks
from .sample import Sample


def plain_table(sample: Sample, candidate: Candidate, width: int = 0) -> Layout:
    """Return the layout in which each cell, or each word, is a column."""
    delimiter, header = candidate.delimiter, candidate.header
    rows = [split(row.text, delimiter) for row in candidate.rows]
    if header:
        used = max((len(without_trailing_blanks(row)) for row in rows[:200]), default=0)
        names, units_line, first = headings_of(header, sample.head, delimiter, used)
        layout = Layout(
            delimiter, tuple(map(Slot, names)), header.number, units_line, (first, None)
        )
    else:
        first = candidate.rows[0].number if rows else len(sample.head) + 1
        slots = tuple(Slot(f"col{k + 1}") for k in range(width or _width(rows)))
        layout = Layout(delimiter, slots, rows=(first, None))
    return replace(layout, kinds=kinds_in(sample, layout))


def _width(rows: Sequence[Sequence[str]]) -> int:
    """Return the most cells of any row whose first cells are of the usual kinds."""
    counts = sorted(map(len, rows))
    usual = counts[(len(counts) - 1) // 2] if counts else 1
    kinds = kinds_of(rows[:200], usual)
    longer = (row for row in rows if len(row) > usual)
    return max((len(row) for row in longer if first_misfit(row, kinds) == len(row)), default=usual)


def counted_words(file: Staged, sample: Sample, candidate: Candidate) -> Layout:
    """Return a column for each word of the longest line, with no header."""
    first = candidate.rows[0].number if candidate.rows else 1
    lines = lines_in(file, Body(offset_of_line(file, first), first - 1))
    width = max((len(split(text, SPACES)) for _, text in lines if not is_marked(text)), default=1)
    return plain_table(sample, candidate._replace(header=None), width)


def counted_runs(sample: Sample, candidate: Candidate) -> Layout:
    """Return a column between each two blank gaps, with no header."""
    runs = alignment.runs_of([words_of(row.text.expandtabs()) for row in candidate.rows])
    slots = alignment.in_order([f"col{k + 1}" for k in range(len(runs))], runs)
    return _aligned(plain_table(sample, candidate._replace(header=None)), slots)


def best_under_a_header(candidate: Candidate, table: Layout, must_align: bool) -> Layout:
    """Prefer aligned columns to words, if they put numbers under the angles in as many rows."""
    assert candidate.header is not None
    rows = [row.text.expandtabs() for row in candidate.rows if row.number >= table.rows[0]]
    # One row shows no alignment, and quotes show that a program wrote the words as cells.
    if not must_align and (len(rows) < 2 or any('"' in row for row in rows)):
        return table
    alternatives = [
        _aligned(table, own) for own in _alignments(candidate.header.text, rows, table, must_align)
    ]
    if not must_align:
        # With a word for each name in every row, the header says which words the angles are.
        is_regular = has_a_word_each(table, rows)
        merging = [each for each in alternatives if is_regular and _joins_angles(rows[0], each)]
        alternatives = [*(each for each in alternatives if each not in merging), table, *merging]
    return max(
        alternatives, key=lambda layout: _rows_with_angles(rows[:: len(rows) // 100 + 1], layout)
    )


def _joins_angles(row: str, layout: Layout) -> bool:
    """Say whether a layout puts several words under the name of an angle."""
    cells = zip(layout.columns, Cutter(layout).cut(row).cells, strict=True)
    return any(is_an_angle(slot.name) and " " in cell for slot, cell in cells)


def _alignments(
    header: str, rows: Sequence[str], table: Layout, must_align: bool
) -> list[list[Slot]]:
    """Return the ways to give the runs of words to the names, from the likeliest."""
    names = [slot.name for slot in table.columns]
    # Headings may stand over their columns, or merely be in the same order, or be of several words.
    headings = list(map(Heading, names, (heading.span for heading in headings_in(header))))
    runs = alignment.runs_of([words_of(row) for row in rows])
    found = []
    if alignment.stands_over(headings, runs):
        found.append(alignment.under_headings(headings, runs))
    if len(runs) == len(names):
        found.append(alignment.in_order(names, runs))
    if not (table.units_line or has_a_word_each(table, rows)):
        headings = alignment.joined_over(headings, runs)
    if must_align or alignment.stands_over(headings, runs):
        found.append(alignment.under_headings(headings, runs))
    return found


def has_a_word_each(table: Layout, rows: Sequence[str]) -> bool:
    """Say whether every row has one word for each column."""
    return all(len(split(row, SPACES)) == len(table.columns) for row in rows)


def _aligned(table: Layout, slots: Sequence[Slot]) -> Layout:
    return replace(table, delimiter=ALIGNED, columns=tuple(slots), kinds="")


def _rows_with_angles(rows: Sequence[str], layout: Layout) -> int:
    """Count the rows that have one number under each angle, with no doubt of it."""
    cutter = Cutter(layout)
    places = [k for k, slot in enumerate(layout.columns) if is_an_angle(slot.name)]
    count = 0
    for cells, troubles in map(cutter.cut, rows):
        is_sure = not any(k in trouble.places for trouble in troubles for k in places)
        count += is_sure and all(is_numeric(cells[k]) and "  " not in cells[k] for k in places)
    return count if places or layout.delimiter == SPACES else 0


def kinds_in(sample: Sample, layout: Layout) -> str:
    """Return the kinds of the columns, for a layout that counts its cells."""
    if layout.delimiter == ALIGNED or any(slot.is_angle for slot in layout.columns):
        return ""
    first, last = layout.rows
    lines = [line for line in sample.lines if first <= line.number <= (last or line.number)]
    texts = [line.text for line in lines if line.text and not is_marked(line.text)]
    rows = [split(text, layout.delimiter) for text in texts]
    width, by_words = len(layout.columns), layout.delimiter == SPACES
    if by_words and not layout.header:
        rows = [[*row, *[""] * width][:width] for row in rows]
    return kinds_of(rows[:: len(rows) * width // 20_000 + 1], width, by_words)

"""Cut a list at the same characters in every line, if that is where its positions are."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..._text.labels import read_label
from ..read.cutter import Cutter
from ..read.layout import ALIGNED, Layout, Slot
from ..read.lines import LineKind, blocks
from ..read.staging import Staged
from ..read.text import body_of
from .sample import Sample


def by_ranges(file: Staged, sample: Sample, searched: Layout, slots: Sequence[Slot]) -> Layout:
    """Return a list with a range of characters for each column, if that cuts it as a search does.

    Whole blocks of lines can then be cut at once, which is many times faster. One line that is
    out of place anywhere in the file keeps the search.
    """
    angles = [k for k, slot in enumerate(searched.columns) if slot.is_angle]
    roles = [read_label(searched.columns[k].name).role for k in angles]
    # A range does not say that it is an angle, as a form such as :hms does. So its name must.
    are_named = roles == ["ra", "dec"] * (len(angles) // 2)
    if searched.row_prefix or not are_named or len(slots) != len(searched.columns):
        return searched
    named = (s._replace(name=own.name) for s, own in zip(slots, searched.columns, strict=True))
    aligned = replace(searched, delimiter=ALIGNED, columns=tuple(named))
    search, ranges = Cutter(searched), Cutter(aligned)
    first, last = searched.rows
    for number, line in sample.lines:
        is_a_row = first <= number <= (last or number) and search.kind_of(line) is LineKind.ROW
        if is_a_row and ranges.cut(line) != search.cut(line):
            return searched
    for line in _lines_of_each_kind(file, aligned, angles):
        if (kind := search.kind_of(line)) is not ranges.kind_of(line):
            return searched
        if kind is LineKind.ROW:
            found, cut = search.cut(line), ranges.cut(line)
            if (
                found.troubles
                or cut.troubles
                or any(found.cells[k] != cut.cells[k] for k in angles)
            ):
                return searched
    return aligned


def _lines_of_each_kind(file: Staged, layout: Layout, angles: Sequence[int]) -> Iterator[str]:
    """Yield each line that may be no row, and one for each way that the angles are written."""
    seen: set[tuple[int, str]] = set()
    for block in blocks(file, body_of(file, layout)):
        block = block.without_tabs()
        is_odd = block.may_be_no_rows(layout.comment)
        yield from set(block.lines[is_odd].tolist())
        rows = np.flatnonzero(~is_odd)
        for place in angles:
            slot = layout.columns[place]
            with_neighbours = max((slot.start or 0) - 1, 0), (slot.stop or 0) + 1
            for written, own, _ in block.between(with_neighbours)[rows].layouts():
                if (place, written) not in seen:
                    seen.add((place, written))
                    yield from block.lines[rows[own[:1]]].tolist()

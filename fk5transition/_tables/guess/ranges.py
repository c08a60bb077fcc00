"""Cut a list at the same characters in every line, if that is where its positions are."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..._text.flags import flags_of
from ..._text.labels import read_label
from ..._text.positions import Match, Span, matches_in
from ..read.cutter import Cutter
from ..read.layout import ALIGNED, Layout, Slot
from ..read.lines import LineKind, blocks
from ..read.staging import Staged
from ..read.text import body_of
from .alignment import overlap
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
    spans = [(slots[k].start or 0, slots[k].stop or 0) for k in angles]
    for line in _lines_of_each_kind(file, aligned, spans):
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


def usual_place(matches: Sequence[Match]) -> Match | None:
    """Return the characters of a position, if both its angles end in one place in most rows."""
    (ends, count), *_ = Counter((m.ra_stop, m.dec_stop) for m in matches).most_common(1)
    if count < 3 or 2 * count <= len(matches):
        return None
    own = [m for m in matches if (m.ra_stop, m.dec_stop) == ends]
    ra_start = min(m.ra_start for m in own)
    return own[0]._replace(ra=(ra_start, ends[0]), dec=(ends[0], ends[1]))


def doubt_rows_out_of_line(file: Staged, searched: Layout, usual: Match) -> list[str]:
    """Warn if a row has an RA in the usual characters, but the search finds it elsewhere."""
    cutter = Cutter(searched)
    for line in _lines_of_each_kind(file, searched, [usual.ra, usual.dec]):
        match = cutter.finders[0].find(line) if cutter.kind_of(line) is LineKind.ROW else None
        if match is None or overlap(match.ra, (usual.ra_start, usual.ra_start + 2)):
            continue
        there = line[slice(*usual.ra)]
        is_apart = not (line[: usual.ra_start][-1:] + line[usual.ra_stop :][:1]).strip(" +-")
        if is_apart and any(m.ra_stop == len(there) for m in matches_in(f"{there} +00 00 00")):
            ra, dec = (f"@{start + 1}-{stop}" for start, stop in (usual.ra, usual.dec))
            return [
                f"Most rows have their position in the same characters, but {line.strip()[:80]!r} "
                f"is read as {line[slice(*match.ra)]!r} and {line[slice(*match.dec)]!r}. To read "
                f"every row from the same characters, give {flags_of({'ra': ra, 'dec': dec})}."
            ]
    return []


def _lines_of_each_kind(file: Staged, layout: Layout, spans: Sequence[Span]) -> Iterator[str]:
    """Yield each line that may be no row, and one for each way that some spans are written."""
    seen: set[tuple[int, str]] = set()
    for block in blocks(file, body_of(file, layout)):
        block = block.without_tabs()
        is_odd = block.may_be_no_rows(layout.comment)
        yield from set(block.lines[is_odd].tolist())
        rows = np.flatnonzero(~is_odd)
        for start, stop in spans:
            with_neighbours = max(start - 1, 0), stop + 1
            for written, own, _ in block.between(with_neighbours)[rows].layouts():
                if (start, written) not in seen:
                    seen.add((start, written))
                    yield from block.lines[rows[own[:1]]].tolist()

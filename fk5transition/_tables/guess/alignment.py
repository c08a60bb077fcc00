"""Find the columns of aligned text by the gaps that are blank in every row."""

from collections.abc import Sequence

import numpy as np

from ..._text.labels import read_label
from ..._text.positions import Span
from ..read.headings import Heading
from ..read.layout import Slot


def runs_of(rows: Sequence[Sequence[Span]]) -> list[Span]:
    """Return the ranges of characters that words fill, between gaps that are blank in every row."""
    spans = [span for row in rows for span in row]
    filled = np.zeros(max((end for _, end in spans), default=0) + 2, bool)
    for start, end in set(spans):
        filled[start + 1 : end + 1] = True
    edges = np.flatnonzero(np.diff(filled)).reshape(-1, 2)
    return [(start, end) for start, end in edges.tolist()]


def in_order(names: Sequence[str], runs: Sequence[Span]) -> list[Slot]:
    """Give each name its run."""
    return [Slot(name, *run) for name, run in zip(names, runs, strict=True)]


def under_headings(headings: Sequence[Heading], runs: Sequence[Span]) -> list[Slot]:
    """Give each run to the nearest heading. One that gets none keeps the space under itself."""
    owned: list[list[Span]] = [[] for _ in headings]
    for run in runs:
        gaps = [_gap(heading.span, run) for heading in headings]
        owned[gaps.index(min(gaps))].append(run)
    slots: list[Slot] = []
    # A column that is empty in every row of the sample still has its heading.
    for heading, own in zip(headings, owned, strict=True):
        start, stop = (own[0][0], own[-1][1]) if own else heading.span
        if slots:
            start = max(start, (slots[-1].stop or 0) + 1)
        slots.append(Slot(heading.name, start, max(stop, start + 1)))
    return slots


def headings_over_each(headings: Sequence[Heading], runs: Sequence[Span]) -> list[int]:
    """Return how many headings stand over each run."""
    return [sum(overlap(heading.span, run) for heading in headings) for run in runs]


def stands_over(headings: Sequence[Heading], runs: Sequence[Span]) -> bool:
    """Say whether no run lies under two headings, and most lie under one."""
    counts = headings_over_each(headings, runs)
    return max(counts, default=2) == 1 and 2 * counts.count(1) > len(counts)


def joined_over(headings: Sequence[Heading], runs: Sequence[Span]) -> list[Heading]:
    """Join the words of one heading, such as "V mag", if one space apart and over one column."""
    joined = list(headings[:1])
    for heading in headings[1:]:
        last = joined[-1]
        is_next = heading.span[0] == last.span[1] + 1
        shares_a_run = any(overlap(heading.span, run) and overlap(last.span, run) for run in runs)
        # "RA Dec" are two headings, even if both happen to lie over a name.
        are_two = all(read_label(each.name).role in ("ra", "dec") for each in (last, heading))
        if is_next and shares_a_run and not are_two:
            joined[-1] = Heading(f"{last.name} {heading.name}", (last.span[0], heading.span[1]))
        else:
            joined.append(heading)
    return joined


def overlap(one: Span, other: Span) -> bool:
    """Say whether two spans share a character."""
    return _gap(one, other) < 0


def _gap(one: Span, other: Span) -> int:
    """Return the characters between two spans, which is negative if they overlap."""
    return max(one[0] - other[1], other[0] - one[1])

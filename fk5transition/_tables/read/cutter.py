"""Cut one line into cells by a layout, be it delimited, aligned or ragged."""

import re
from bisect import bisect
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ..._text.kinds import ANY, first_misfit, is_numeric
from ..._text.labels import read_label
from ..._text.marks import SYSTEMS, frame_in
from ..._text.positions import Match, Span, is_like_a_row
from .layout import ALIGNED, FRAME, SPACES, WORD, Layout, Slot, finders_of
from .lines import LineKind, kind_of_line
from .long_cells import csv
from .source import Severity

_WORD = re.compile(r"\S+")
_WORD_OR_QUOTED = re.compile(r"\"([^\"]*+)\"(?!\S)|(\S+)")
_MOST_TRIALS = 64  # places in a row at which a cell may be missing, or hold a space


class Trouble(NamedTuple):
    """Something amiss in some cells of a row."""

    places: range
    severity: Severity
    reason: str  # follows "Row 3"


class CutLine(NamedTuple):
    """A cell for each column."""

    cells: list[str]
    troubles: tuple[Trouble, ...] = ()


def split(line: str, delimiter: str) -> list[str]:
    """Return the stripped cells of one line, however many they are."""
    if delimiter in (SPACES, ALIGNED):
        return [quoted or word for quoted, word in _WORD_OR_QUOTED.findall(line)]
    # A cell of a spreadsheet may hold a carriage return, which would end the row.
    rows = csv.reader([line.replace("\r", " ")], delimiter=delimiter, skipinitialspace=True)
    return [cell.strip() for cell in (next(rows, []) if '"' in line else line.split(delimiter))]


def words_of(line: str, start: int = 0, stop: int | None = None) -> list[Span]:
    """Return where the words of a line lie."""
    return [m.span() for m in _WORD.finditer(line, start, len(line) if stop is None else stop)]


def words_around(line: str, matches: Sequence[Match]) -> list[list[Span]]:
    """Return the words before, between and after some positions."""
    edges = [0, *(edge for m in matches for edge in (m.ra_start, m.dec_stop)), len(line)]
    stretches = [words_of(line, *edges[k : k + 2]) for k in range(0, len(edges), 2)]
    return [[word for word in words if line[slice(*word)] != ","] for words in stretches]


def is_frame(word: str) -> bool:
    """Say whether a word names a frame. One letter is too easily something else."""
    return len(word) > 1 and frame_in(word) is not None


def fills_ranges(line: str, ranges: Sequence[Span]) -> bool:
    """Say whether some ranges of a line hold numbers, and nothing else."""
    cells = [line[start:stop] for start, stop in ranges]
    return any(re.search(r"\d", c) for c in cells) and all(
        re.fullmatch(r"[-+\d .:]++", c) for c in cells
    )


class Edge(NamedTuple):
    """Where two aligned columns part."""

    at: float
    is_exact: bool  # their ranges touch, so that it cuts even through a word


def edges_of(slots: Sequence[Slot]) -> list[Edge]:
    """Return the middle of the gap between each two columns."""
    pairs = ((left.stop or 0, right.start or 0) for left, right in pairwise(slots))
    return [Edge((stop + start) / 2, stop == start) for stop, start in pairs]


class Cutter:
    """Cuts the lines of one layout.

    A ``strict`` format quotes by the book, and has one cell for each column in every row.
    ``ranges`` are the characters that flags name, starting with those of the position.
    """

    def __init__(self, layout: Layout, strict: bool = False, ranges: Sequence[Span] = ()) -> None:
        self.ranges = ranges
        self.layout, self.strict, self.width = layout, strict, len(layout.columns)
        self.finders = finders_of(layout.columns, layout.is_polar)
        self._kinds = layout.kinds.ljust(self.width, ANY)
        places = [k for k, slot in enumerate(layout.columns) if slot.is_angle]
        starts, stops = [0, *(k + 1 for k in places[1::2])], [*places[::2], self.width]
        # The columns before, between and after the positions that are searched for
        self._stretches = [layout.columns[a:b] for a, b in zip(starts, stops, strict=True)]
        self.used_kinds = False

    def kind_of(self, line: str) -> LineKind:
        """Say whether a line is a row, a comment or blank."""
        layout = self.layout
        filler = layout.delimiter if layout.is_delimited and not self.strict else ""
        return kind_of_line(line, layout.comment, self.is_whole_row, filler, layout.row_prefix)

    def is_whole_row(self, line: str) -> bool:
        """Say whether a line has what a row has, though it may start as a comment does."""
        if self.strict:
            return len(self._split(line)) == self.width
        # "# 12 26 33 …" has been commented out, but "#12 …" may be a row with a number.
        if re.match(r" *+#(?:[ #]|$)", line):
            return False
        if self.ranges:
            return fills_ranges(line, self.ranges[:2])
        if self.finders:
            return all(finder.find(line.expandtabs()) for finder in self.finders)
        if self.layout.delimiter == ALIGNED:
            return sum(map(is_numeric, self.cut(line).cells)) > 1
        cells = split(line, self.layout.delimiter)
        if not "".join(cells[self.width :]):
            del cells[self.width :]
        if read_label(self.layout.columns[0].name).role in ("ra", "dec"):
            return len(cells) == self.width and is_numeric(cells[0])
        return len(cells) == self.width and any(map(is_numeric, cells))

    def cut(self, line: str) -> CutLine:
        """Return the cells of a row."""
        if self.finders:
            return self._around_positions(line.expandtabs())
        if self.layout.delimiter == ALIGNED:
            return self._aligned(line.expandtabs() if self.width > 1 else line)
        return self.placed(self._split(line))

    def _split(self, line: str) -> list[str]:
        """Return the cells of a row. If blanks part them, some blanks may lie within a cell."""
        cells = split(line, self.layout.delimiter)
        if self.layout.delimiter != SPACES or len(cells) == self.width:
            return cells
        if self.strict:  # ECSV puts quotes around a cell that holds a space, but not a tab.
            other = [cell for cell in line.split(" ") if cell]
        elif self.layout.header:  # "NGC 253" holds one space, and two or more part the columns.
            other = re.split(r"\s{2,}+", line.expandtabs().strip())
        else:
            return cells
        return other if len(other) == self.width else cells

    def placed(self, cells: list[str]) -> CutLine:
        """Put any number of cells in the columns."""
        by_words = self.layout.delimiter == SPACES and not self.strict
        if by_words and not self.layout.header:
            return self._counted(cells)
        if len(cells) > self.width and not by_words:
            return self._overfull(cells)
        if len(cells) == self.width:
            return CutLine(cells, self._shifted(cells) if by_words else ())
        return self._by_kinds(cells, anywhere=by_words)

    def _counted(self, words: list[str]) -> CutLine:
        """With no header, the columns count the words from the left."""
        width, count = self.width, len(words)
        cells = [*words[: width - 1], " ".join(words[width - 1 :]), *[""] * width][:width]
        short = Trouble(range(count, width), Severity.BAD, "has too few words")
        return CutLine(cells, (short, *self._shifted(cells)))

    def _overfull(self, cells: list[str]) -> CutLine:
        """Keep the spare cells in the last column, so that nothing is lost."""
        width = self.width
        if not "".join(cells[width:]).strip():
            return CutLine(cells[:width])
        between = self.layout.delimiter if self.layout.is_delimited else " "
        reason = f"has {len(cells)} cells for {width} columns, so one may hold the delimiter"
        whole = [*cells[: width - 1], between.join(cells[width - 1 :])]
        return CutLine(whole, (Trouble(range(width), Severity.BAD, reason),))

    def _shifted(self, cells: list[str]) -> tuple[Trouble, ...]:
        """Doubt words that are not of their columns' kinds, but would be if two were one cell.

        Under "name mag note", the row "HD 1234 5.6" has three words, but 1234 is no magnitude.
        """
        place = first_misfit(cells, self._kinds)
        if not 0 < place < self.width - 1:
            return ()
        joined = [*cells[: place - 1], " ".join(cells[place - 1 : place + 1]), *cells[place + 1 :]]
        if first_misfit(joined, self._kinds) < min(place + 2, len(joined)):
            return ()
        self.used_kinds = True
        reason = "may have a space in a cell, which would shift the later ones"
        return (Trouble(range(place, self.width), Severity.DOUBTFUL, reason),)

    def _by_kinds(self, cells: list[str], anywhere: bool) -> CutLine:
        """Add blanks or join words: at the end or, if they may go ``anywhere``, where they fit."""
        self.used_kinds = True
        width, extra = self.width, len(cells) - self.width

        def mended_at(k: int) -> list[str]:
            if extra < 0:
                return [*cells[:k], *[""] * -extra, *cells[k:]]
            return [*cells[:k], " ".join(cells[k : k + extra + 1]), *cells[k + extra + 1 :]]

        end = min(len(cells), width - 1)
        from_left = first_misfit(cells[:width], self._kinds)
        # The last cells keep their distance from the end, so they fit the kinds read backwards.
        from_right = first_misfit(cells[::-1][:width], self._kinds[::-1])
        earliest = max(end - from_right, 0)
        fitting = list(range(earliest, min(from_left, end) + 1))
        if extra > 0:  # the joined words must fit their column too
            fitting = [k for k in fitting[:_MOST_TRIALS] if self._fits(mended_at(k))]
        # If only one place fits, all the cells are sure. If several do, those from the first such
        # place on are doubtful.
        if fitting and anywhere:
            chosen, likely = fitting[-1], width
            sure = width if len(fitting) == 1 else fitting[0]
        else:
            chosen, likely = end, min(first_misfit(mended_at(end), self._kinds), len(cells))
            sure = min([*fitting[:-1], likely])
        reason = f"has {'fewer' if extra < 0 else 'more'} cells than the header"
        return CutLine(
            mended_at(chosen),
            (
                Trouble(range(sure, width), Severity.DOUBTFUL, reason),
                Trouble(
                    range(likely, width), Severity.BAD, f"{reason}, so they may be out of place"
                ),
            ),
        )

    def _fits(self, cells: list[str]) -> bool:
        return first_misfit(cells, self._kinds) == len(cells)

    def _aligned(self, line: str) -> CutLine:
        """Cut at the edges. A row that is out of line goes by its words, if it has one for each."""
        slots, words = self.layout.columns, words_of(line)
        edges = edges_of(slots)
        crossed = [
            k
            for k, edge in enumerate(edges)
            if not edge.is_exact and len(line[int(edge.at) - 1 : int(edge.at) + 1].strip()) == 2
        ]
        if crossed and len(words) == self.width and not any(edge.is_exact for edge in edges):
            return self.placed(line.split())
        troubles = (
            Trouble(range(k, k + 2), Severity.DOUBTFUL, "is not in line with the other rows")
            for k in crossed
            if line[(slots[k].stop or 1) - 1 : (slots[k + 1].start or 0) + 1].count(" ") == 0
        )
        return CutLine(_by_edges(line, words, edges), tuple(troubles))

    def _around_positions(self, line: str) -> CutLine:
        matches = [match for finder in self.finders if (match := finder.find(line))]
        if len(matches) < len(self.finders):
            return self._without_position(line)
        cells: list[str] = []
        troubles = []
        for k, words in enumerate(words_around(line, matches)):
            own, unsure = _cut_stretch(line, words, self._stretches[k])
            places = range(len(cells) + unsure.start, len(cells) + unsure.stop)
            if words and not self._stretches[k]:
                troubles.append(Trouble(range(self.width), Severity.BAD, "has words in no column"))
            elif places:
                reason = "has not one word for each heading"
                troubles.append(Trouble(places, Severity.DOUBTFUL, reason))
            cells += own
            if k < len(matches):
                cells += [line[slice(*matches[k].ra)], line[slice(*matches[k].dec)]]
        return CutLine(cells, tuple(troubles))

    def _without_position(self, line: str) -> CutLine:
        """Keep the line whole in the first column."""
        cells = [line.strip()] + [""] * (self.width - 1)
        frames = [k for k, slot in enumerate(self.layout.columns) if slot.form in (WORD, FRAME)]
        # A row in another system, as "GC 0.0 0.0 galactic", is kept with its frame, and left blank.
        named = ((word, frame_in(word)) for word in line.split()[1:] if is_frame(word))
        other = next((word for word, marks in named if marks and marks.system not in SYSTEMS), None)
        if other and frames and frames[-1]:  # whose angles have another form
            cells[frames[-1]] = other
            return CutLine(cells)
        severity, reason = Severity.DOUBTFUL, "has no position where the other lines have theirs"
        if is_like_a_row(line, self.layout.is_polar):
            severity, reason = Severity.BAD, f"{reason}. It starts {line.strip()[:60]!r}"
        return CutLine(cells, (Trouble(range(self.width), severity, reason),))


def _cut_stretch(line: str, words: list[Span], slots: Sequence[Slot]) -> tuple[list[str], range]:
    """Return the cells on one side of a position, and those that may be in the wrong column."""
    if slots and slots[0].form:
        word = _taken(line, words[:1], slots[0])
        cells, unsure = _cut_stretch(line, words[1:] if word else words, slots[1:])
        return [word, *cells], range(unsure.start + 1, unsure.stop + 1)
    if slots and slots[-1].form:
        word = _taken(line, words[-1:], slots[-1])
        cells, unsure = _cut_stretch(line, words[:-1] if word else words, slots[:-1])
        return [*cells, word], unsure
    count = len(slots)
    if not slots:
        return [], range(0)
    if slots[0].start is not None:
        return _by_edges(line, words, edges_of(slots)), range(0)
    spans = words[: count - 1]
    if len(words) >= count:  # the last column takes the rest
        spans.append((words[count - 1][0], words[-1][1]))
    cells = [line[start:end] for start, end in spans] + [""] * (count - len(spans))
    is_sure = count == 1 or len(words) in (0, count)
    return cells, range(0 if is_sure else count)


def _taken(line: str, words: list[Span], slot: Slot) -> str:
    word = line[slice(*words[0])] if words else ""
    return word if slot.form == WORD or is_frame(word) else ""


def _by_edges(line: str, words: Sequence[Span], edges: Sequence[Edge]) -> list[str]:
    """Return the cells between edges. A word stays whole, on the side where its middle is."""
    places, exact = [e.at for e in edges], [int(e.at) for e in edges if e.is_exact]
    cells: list[list[Span]] = [[] for _ in range(len(edges) + 1)]
    for start, stop in words:
        cuts = exact[bisect(exact, start) : bisect(exact, stop - 1)]
        for piece in pairwise([start, *cuts, stop]):
            cells[bisect(places, sum(piece) / 2)].append(piece)
    return [line[own[0][0] : own[-1][1]] if own else "" for own in cells]

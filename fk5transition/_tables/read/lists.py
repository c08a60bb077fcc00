"""Lists of words, as observers keep them: the position is found, and the rest cut around it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._text.labels import read_label
from ..._text.marks import SYSTEMS, frame_in, is_usual
from ..._text.positions import Found, Match, Span, is_like_a_row, matches_in
from ..._text.texts import Texts
from .header import is_marked
from .lines import Block, Body, LineSource, Pass, Rows, is_empty, is_rule
from .ragged import by_alignment, edges_between, runs_of, words_of
from .source import CatalogError, Chunk, Field, Severity
from .staging import Staged

Heading = tuple[str, Span]

_SLACK = 3  # characters by which an aligned position may shift from row to row
_FIELD_NAME = re.compile(r"(?i)[hdms]{1,2}|min|sec|['\"′″]|and|&|/|-+")
_FRAME_NAME = re.compile(r"(?i)ep|eq|frame|sys|coord")


@dataclass
class _Stretch:
    """The text before, between or after the positions, and how it is cut into columns."""

    names: list[str]
    edges: list[float] | None = None  # if it is aligned
    frame: int | None = None  # 0 or -1, if its word at that end names the row's frame
    always_frame: bool = False

    def cut(self, line: str, words: list[Span]) -> tuple[list[str], bool]:
        """Return the cells, and whether they are surely in their columns."""
        count, frame = len(self.names), []
        if self.frame is not None:
            word = line[slice(*words[self.frame])] if words else ""
            taken = bool(word) and (self.always_frame or _is_frame(word))
            frame, count = [word * taken], count - 1
            if taken:
                del words[self.frame]
        if self.edges is not None:
            cells = by_alignment(line, words, self.edges)
        else:
            spans = words[: count - 1] + [(w[0], words[-1][1]) for w in words[count - 1 : count]]
            cells = [line[start:end] for start, end in spans] + [""] * (count - len(spans))
        sure = self.edges is not None or count == 1 or len(words) in (0, count)
        return (frame + cells if self.frame == 0 else cells + frame), sure


class _Names(NamedTuple):
    around: list[list[Heading]]  # before, between and after the positions
    angles: list[tuple[str, str]]
    aligned: bool


class ListSource(LineSource):
    """A list whose lines each hold a position, or several."""

    def __init__(
        self,
        file: Staged,
        body: Body,
        lines: Sequence[str],
        found: Sequence[Found],
        headings: Sequence[Heading],
    ) -> None:
        _refuse_rivals(lines, found)
        self._readings = [each.reading for each in found]
        rows = [
            (line, [m for m in matches if m])
            for line, *matches in zip(lines, *(each.matches for each in found), strict=True)
            if all(matches)
        ]
        self._starred = any(is_marked(line) for line, _ in rows)  # then it is part of the names
        names = _names(headings, rows[0][1])
        aligned = all(np.ptp([m[k].ra[1] for _, m in rows]) <= _SLACK for k in range(len(found)))
        gaps = [
            [_words_around(line, matches)[k] for line, matches in rows]
            for k in range(len(found) + 1)
        ]
        self._stretches = [
            _stretch(
                [line for line, _ in rows],
                words,
                names.around[k],
                aligned,
                names.aligned,
                -(k == 0),
            )
            for k, words in enumerate(gaps)
        ]
        fields: list[Field] = []
        self._frame_place = 0  # none, for the first column takes a line that cannot be cut
        for stretch, pair in zip(self._stretches, [*names.angles, ()], strict=True):
            if stretch.frame is not None:
                self._frame_place = len(fields) + stretch.frame % len(stretch.names)
            fields += [
                Field(name or f"col{len(fields) + k}") for k, name in enumerate(stretch.names, 1)
            ]
            fields += [
                Field(name, role=role) for name, role in zip(pair, ("ra", "dec"), strict=False)
            ]
        super().__init__(file, fields, body)
        self.has_header = bool(headings)
        self._describe(rows[0][0], found)
        self._kept = self._survey()
        self.fields = [each for each in fields if self._kept[each.place]]

    def cut(self, block: Block, fields: Sequence[Field], state: Pass) -> Chunk:
        """Return the rows of a block. A line of plain words is a remark, and no row."""
        rows, width = Rows(), len(self._kept)
        for index, line in enumerate(block.lines.tolist()):
            if cells := self._cells(line.expandtabs(), index, rows):
                rows.add(index, cells)
            else:
                state.tally["blank" if is_empty(line) else "of comments"] += 1
        cells_, at = Texts.of(rows.cells), np.array(rows.indices, int)
        columns = {each: cells_[each.place :: width] for each in fields}
        return Chunk(len(at), columns, block.numbers[at], rows.flaws(at))

    def _cells(self, line: str, index: int, rows: Rows) -> list[str] | None:
        if is_empty(line) or is_rule(line) or self._is_comment(line):
            return None
        matches = [match for reading in self._readings if (match := reading.find(line))]
        width = sum(len(each.names) + 2 for each in self._stretches) - 2
        if len(matches) < len(self._readings):
            whole = [line.strip()] + [""] * (width - 1)
            if self._frame_place and (other := _other_system(line)):
                whole[self._frame_place] = other  # whose angles have another form
            else:
                severity = Severity.BAD if is_like_a_row(line) else Severity.DOUBTFUL
                reason = "has no position where the other lines have theirs"
                rows.flaw(index, range(width), severity, reason)
            return whole
        cells: list[str] = []
        for k, words in enumerate(_words_around(line, matches)):
            own, sure = self._stretches[k].cut(line, words)
            if not sure:
                places = range(len(cells) + (self._stretches[k].frame == 0), len(cells) + len(own))
                rows.flaw(index, places, Severity.DOUBTFUL, "has not one word for each heading")
            cells += own + [line[slice(*span)] for m in matches[k : k + 1] for span in m[:2]]
        return cells

    def _is_comment(self, line: str) -> bool:
        return is_marked(line) and not (self._starred and is_like_a_row(line))

    def _survey(self) -> list[bool]:
        """Gather the comments and remarks, and return which columns are named or hold anything."""
        kept = [not re.fullmatch(r"col\d+", each.name) for each in self.fields]
        comments, left_out = [], 0
        for number, (offset, line) in enumerate(self.file.lines(), 1):
            if offset < self.body.start or is_empty(line):
                continue
            if self._is_comment(line):
                comments.append((number, line))
                left_out += line.lstrip()[0] == "*" and bool(matches_in(line))
            elif not all(kept) or not _DIGITS.search(line):
                cells = self._cells(line.expandtabs(), 0, Rows()) or []
                kept = [old or bool(cell) for old, cell in zip(kept, cells, strict=False)] or kept
                comments += [(number, line)] * (not is_like_a_row(line))
        self.add_comments(comments)
        if left_out:
            self.notes.append(f"{left_out} lines with a position start with *, and are comments.")
        return kept

    def _describe(self, line: str, found: Sequence[Found]) -> None:
        for each in found:
            match = each.reading.find(line)
            assert match is not None
            ra, dec = (line[slice(*span)] for span in match[:2])
            self.notes.append(f"Position: found in the lines, as {ra!r} and {dec!r} in the first")
            if not each.is_plain and each.reading.shape != (1, 1) and not self.has_header:
                self.doubts.append(f"Nothing says that {ra} and {dec} are an RA and a declination.")
            elif 2 * len(each.usual) < sum(map(bool, each.matches)) or (
                " " in dec and "." in dec and "." not in ra and each.reading.shape == (3, 3)
            ):
                self.doubts.append(
                    f"In {ra} {dec}, the last number is taken as seconds of arc. If it is "
                    "something else, give the characters of each angle, as --dec @16-22."
                )


_DIGITS = re.compile(r"\d[ :hd°]++\d++[ :m'′.]++\d|\d\.\d|\d{6}")


def _is_frame(word: str) -> bool:
    return len(word) > 1 and frame_in(word) is not None


def _other_system(line: str) -> str | None:
    """Return a word of a line that names a system other than ours."""
    named = ((word, frame_in(word)) for word in line.split()[1:] if word[1:])
    return next((word for word, marks in named if marks and marks.system not in SYSTEMS), None)


def _words_around(line: str, matches: Sequence[Match]) -> list[list[Span]]:
    edges = [0, *(edge for m in matches for edge in (m.ra[0], m.dec[1])), len(line)]
    words = [words_of(line, *edges[k : k + 2]) for k in range(0, len(edges), 2)]
    return [[word for word in own if line[slice(*word)] != ","] for own in words]


def _names(headings: Sequence[Heading], matches: Sequence[Match]) -> _Names:
    """Share the headings out. A year beside RA or Dec, as in "R.A. 1950 Dec.", belongs to both."""
    roles = [read_label(name).role for name, _ in headings]
    starts = [k for k, role in enumerate(roles) if role == "ra"]
    starts = starts or [k for k, role in enumerate(roles) if role == "position"]
    defaults = [
        (f"RA{k + 1 if k else ''}", f"Dec{k + 1 if k else ''}") for k in range(len(matches))
    ]
    if len(starts) != len(matches):
        return _Names([[] for _ in range(len(matches) + 1)], defaults, False)
    around, done = [], 0
    angles: list[tuple[str, str]] = []
    for start, (ra_default, dec_default) in zip(starts, defaults, strict=True):
        dec = next(
            (k for k in range(start, min(start + 5, len(roles))) if roles[k] == "dec"), start
        )
        end = dec + 1
        # An S after the declination heads its seconds only if the RA's fields are headed too.
        fields = dec == start or any(_FIELD_NAME.fullmatch(n) for n, _ in headings[start:dec])
        while end < len(roles) and (
            (fields and _FIELD_NAME.fullmatch(headings[end][0])) or _is_frame(headings[end][0])
        ):
            end += 1
        years = [name for name, _ in headings[start + 1 : end] if _is_frame(name)][:1]
        pair = [headings[start][0], headings[dec][0]]
        if dec == start:
            marks = read_label(pair[0]).marks
            pair, years = [ra_default, dec_default], [marks.label()] if marks.system else years
        pair = [
            name if read_label(name).marks.system else " ".join([name, *years]) for name in pair
        ]
        taken = {name for old in angles for name in old}
        angles.append((ra_default, dec_default) if taken & set(pair) else (pair[0], pair[1]))
        around.append(list(headings[done:start]))
        done = end
    (left, right), match = headings[starts[0]][1], matches[0]
    return _Names(
        [*around, list(headings[done:])], angles, left < match.dec[1] and right > match.ra[0]
    )


def _stretch(
    lines: Sequence[str],
    words: list[list[Span]],
    headings: list[Heading],
    aligned: bool,
    under_headings: bool,
    end: int,
) -> _Stretch:
    """Decide how to cut a stretch, whose word at ``end`` is the one beside the position."""
    beside = [line[slice(*own[end])] if own else "" for line, own in zip(lines, words, strict=True)]
    frames = [word for word in beside if _is_frame(word)]
    most = 2 * len(frames) > len(lines)
    # Before the position, a year may as well be a catalogue's number.
    numbered = end and any(
        m.by_era and not is_usual(m.equinox) for w in frames if (m := frame_in(w))
    )
    has_frame = (most and not numbered) or any(
        re.match(r"(?i)[bj]\d{4}|fk[45]|icrs", word) for word in frames
    )
    frame_name = []
    if has_frame:
        one_each = max(map(len, words)) <= len(headings)
        named = bool(headings) and (one_each or bool(_FRAME_NAME.match(headings[end][0])))
        frame_name = [headings.pop(end)[0] if named else "frame"]
        taken = [most or _is_frame(word) for word in beside]
        words = [
            (own[:-1] if end else own[1:]) if t else own
            for own, t in zip(words, taken, strict=True)
        ]

    names, edges = [name for name, _ in headings] or [""], None
    if aligned and sum(map(bool, words)) > (not headings):
        runs = runs_of(words, 1 if headings else 2)
        if not headings or len(runs) == len(headings):
            names, edges = names if headings else [""] * len(runs), edges_between(runs)
        elif under_headings:
            edges = _edges_under(headings, runs)
    names = frame_name + names if end == 0 else names + frame_name
    return _Stretch(names, edges, end if has_frame else None, most)


def _edges_under(headings: Sequence[Heading], runs: Sequence[Span]) -> list[float]:
    """Give each run of words to the nearest heading."""
    spans = [span for _, span in headings]
    for start, stop in runs:
        gaps = [max(left - stop, start - right) for _, (left, right) in headings]
        k = gaps.index(min(gaps))
        spans[k] = (min(spans[k][0], start), max(spans[k][1], stop))
    return sorted(edges_between(spans))


def _refuse_rivals(lines: Sequence[str], found: Sequence[Found]) -> None:
    """Stop if the same characters can be read in two ways, or no line holds all the positions."""
    rivals = [each for each in found if any(each.overlaps(o) for o in found if o is not each)]
    if not any(map(all, zip(*(each.matches for each in found), strict=True))):
        rivals = list(found)
    if not rivals:
        return
    shown = []
    for each in rivals[:3]:
        own = [(k, m) for k, m in enumerate(each.matches) if m]
        telling = (k for k, m in own if any(o.matches[k] != m for o in rivals))
        line, match = lines[row := next(telling, own[0][0])], dict(own)[row]
        ra, dec = (line[slice(*span)] for span in match[:2])
        flags = " ".join(
            f"--{name} {_columns(lines, each, k)}" for k, name in enumerate(("ra", "dec"))
        )
        shown.append(f"as {ra!r} and {dec!r} ({flags})")
    raise CatalogError(f"The position can be read {' or '.join(shown)}. Give the flags of one.")


def _columns(lines: Sequence[str], found: Found, angle: int) -> str:
    """Name an angle by its words if they are always the same ones, and else by its characters."""
    pairs = [
        (line, (m.ra, m.dec)[angle]) for line, m in zip(lines, found.matches, strict=True) if m
    ]
    words = {(len(line[:a].split()), len(line[:b].split())) for line, (a, b) in pairs}
    if len(words) == 1:
        first, last = words.pop()
        return ",".join(f"col{k + 1}" for k in range(first, last))
    return f"@{min(a for _, (a, _) in pairs) + 1}-{max(b for _, (_, b) in pairs)}"

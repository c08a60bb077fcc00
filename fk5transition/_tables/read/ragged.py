"""Put the words of a line in their columns, where their number alone does not tell."""

import re
from bisect import bisect
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._text.numbers import MINUS_SIGNS, is_blank
from ..._text.positions import Span

_KINDS = {
    "whole": re.compile(rf"[-+{MINUS_SIGNS}]?\d++"),
    "decimal": re.compile(rf"[-+{MINUS_SIGNS}]?\d*+[.,]\d*+([eE][-+]?\d++)?"),
    "sexagesimal": re.compile(rf"[-+{MINUS_SIGNS} ]*+\d++[ :hd°][\d .,:ms'\"′″]++"),
}


def kind_of(cell: str) -> str:
    """Return the look of a cell: "whole", "decimal", "sexagesimal", "text", or "" for a blank."""
    if is_blank(cell):
        return ""
    return next((kind for kind, form in _KINDS.items() if form.fullmatch(cell.strip())), "text")


class Fit(NamedTuple):
    """A row's cells. Those before ``sure`` are in place, and those before ``likely`` may be."""

    cells: list[str]
    sure: int
    likely: int


class Looks:
    """What the cells of each column look like, in the rows that have the right number."""

    def __init__(self, rows: Sequence[Sequence[str]], width: int) -> None:
        self._width = width
        regular = [row for row in rows if len(row) == width]
        self._kinds = [{kind_of(row[k]) for row in regular} - {""} for k in range(width)]

    def fit(self, cells: list[str], anywhere: bool) -> Fit:
        """Add blanks or join words, at the end or, if they may go ``anywhere``, where they fit."""
        width, extra = self._width, len(cells) - self._width
        if extra < 0:
            trials = [[*cells[:k], *[""] * -extra, *cells[k:]] for k in range(len(cells) + 1)]
        else:
            trials = [
                [*cells[:k], " ".join(cells[k : k + extra + 1]), *cells[k + extra + 1 :]]
                for k in range(width)
            ]
        odd = [self._first_odd(trial) for trial in trials]
        fitting = [k for k, place in enumerate(odd) if place == width]
        if fitting and anywhere:
            return Fit(trials[fitting[-1]], width if len(fitting) == 1 else fitting[0], width)
        likely = min(odd[-1], len(cells))
        return Fit(trials[-1], min([*fitting[:-1], likely]), likely)

    def _first_odd(self, cells: Sequence[str]) -> int:
        for place, (cell, kinds) in enumerate(zip(cells, self._kinds, strict=True)):
            if kinds and kind_of(cell) not in ("", *kinds):
                return place
        return self._width


def words_of(line: str, start: int = 0, stop: int | None = None) -> list[Span]:
    """Return where the words of a line lie."""
    return [m.span() for m in _WORD.finditer(line, start, len(line) if stop is None else stop)]


_WORD = re.compile(r"\S+")


def runs_of(rows: Sequence[Sequence[Span]], gap: int = 1) -> list[Span]:
    """Return the stretches that words fill, between gutters that are blank in every row."""
    spans = [span for row in rows for span in row]
    filled = np.zeros(max((end for _, end in spans), default=0) + gap + 1, bool)
    for start, end in set(spans):
        filled[start + 1 : end + gap] = True
    edges = np.flatnonzero(np.diff(filled)).reshape(-1, 2)
    return [(start, end - gap + 1) for start, end in edges.tolist()]


def by_alignment(line: str, words: Sequence[Span], edges: Sequence[float]) -> list[str]:
    """Return the cells between edges. A word stays whole, on the side where its middle is."""
    spans: list[list[Span]] = [[] for _ in range(len(edges) + 1)]
    for word in words:
        spans[bisect(edges, sum(word) / 2)].append(word)
    return [line[own[0][0] : own[-1][1]] if own else "" for own in spans]


def edges_between(runs: Sequence[Span]) -> list[float]:
    """Return the middle of each gutter."""
    return [(runs[k][1] + runs[k + 1][0]) / 2 for k in range(len(runs) - 1)]

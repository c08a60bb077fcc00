"""Judge cells from their values: the kinds of columns, and which may be the position."""

from bisect import bisect
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate, pairwise
from typing import NamedTuple

from ..._text.angles import halves_of
from ..._text.kinds import ANY, DECIMAL, NUMBER, SEXAGESIMAL, WHOLE, kind_of
from ..._text.positions import DECIMALS, PACKED, Match, matches_in
from .positions import positions_in
from .second_cuts import LineWithAngles, Surroundings, second_reading

_GAP, _WIDE_GAP = " " * 2, " " * 9  # the fields of an angle are never so wide apart
_LONGEST_CELL = 60


class Places(NamedTuple):
    """The columns of an RA and of a declination, which are the same if one cell holds both."""

    ra: range
    dec: range


class PositionProposal(NamedTuple):
    """Columns that look like a position."""

    places: Places
    is_plain: bool  # its form leaves no other reading
    is_packed: bool
    example: str
    # Gives a warning if the cells can be read in another way too. It is slow for a wide table.
    second_reading: Callable[[], str]


def kinds_of(rows: Sequence[Sequence[str]], width: int, by_words: bool = False) -> str:
    """Return the kind of each column, from the rows that have a cell for each.

    Among words, a rare whole number in a column of decimals may be the end of a name.
    """
    regular = [row for row in rows if len(row) == width]
    kinds = ""
    for place in range(width):
        counts = Counter(kind for row in regular if (kind := kind_of(row[place])))
        # In "HD 1234 5.67", a name of two words moves its number under the magnitudes. If such rows
        # are rare, the column stays one of decimals, and those rows are then seen not to fit.
        rare = max(counts.total() // 10, 1) if by_words and counts.total() >= 4 else 0
        if len(counts) == 1:
            kinds += next(iter(counts))
        elif counts.keys() == {WHOLE, DECIMAL}:
            kinds += DECIMAL if counts[WHOLE] <= rare else NUMBER
        else:
            kinds += ANY
    return kinds


class Spaced:
    """A row's cells as a line of words, in which a position can be searched for."""

    def __init__(self, cells: Sequence[str]) -> None:
        # An empty cell becomes "?", so that the numbers on its two sides cannot join into one
        # angle.
        shown = [cell[:_LONGEST_CELL] or "?" for cell in cells]
        # An angle that has its fields within one cell does not go on in the next.
        is_whole = [kind_of(cell) == SEXAGESIMAL for cell in shown]
        gaps = [_WIDE_GAP if a or b else _GAP for a, b in pairwise([*is_whole, False])]
        padded = [cell + gap for cell, gap in zip(shown, gaps, strict=True)]
        self.line = "".join(padded).rstrip()
        self._starts = [0, *accumulate(map(len, padded))]
        self._ends = [start + len(cell) for start, cell in zip(self._starts, shown, strict=False)]

    def places_of(self, match: Match) -> Places | None:
        """Return the cells of a position, if it fills them."""
        starts = self._starts
        spans = match.ra, match.dec
        ra, dec = (range(bisect(starts, a) - 1, bisect(starts, b - 1)) for a, b in spans)
        is_whole = match.ra_start == starts[ra.start] and match.dec_stop == self._ends[dec.stop - 1]
        return Places(ra, dec) if is_whole else None

    def every_position(self) -> set[Places]:
        """Return the cells of each position that fills them."""
        return {places for match in matches_in(self.line) if (places := self.places_of(match))}


def positions_among(
    rows: Sequence[Sequence[str]], is_polar: bool = False
) -> list[PositionProposal]:
    """Return each run of columns that reads as a position in nearly every row."""
    spaced = [Spaced(row) for row in rows]
    lines = [row.line for row in spaced]
    proposals: dict[Places, PositionProposal] = {}
    for found in positions_in(lines, is_polar):
        match = found.usual[0]
        row = found.matches.index(match)
        if places := spaced[row].places_of(match):
            example = " ".join(lines[row][match.ra_start : match.dec_stop].split())
            own = [
                [LineWithAngles(line, m)] for line, m in zip(lines, found.matches, strict=True) if m
            ]
            is_packed = found.finder.shape == PACKED
            proposals.setdefault(
                places,
                PositionProposal(
                    places,
                    found.is_plain,
                    is_packed,
                    example,
                    partial(second_reading, own, 0, Surroundings()),
                ),
            )
    return list(proposals.values())


def hold_both_angles(cells: Sequence[str], is_named: bool) -> bool:
    """Say whether most cells hold a position. Two decimals do only under a name that says so."""

    def holds_both(cell: str) -> bool:
        # "12 26 33 +02 19 43" can only be a position, but "186.6 2.3" may be any two numbers.
        is_sexagesimal = any(match.shape != DECIMALS for match in matches_in(cell.strip("()[] ")))
        return is_sexagesimal or (is_named and halves_of(cell) is not None)

    return 2 * sum(map(holds_both, cells)) > len(cells)

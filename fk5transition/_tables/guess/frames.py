"""Judge from their values whether cells name frames, such as B1950, 2000.0 or RJ."""

import re
from collections.abc import Sequence
from enum import Enum, auto

from ..._text.marks import SYSTEMS, Marks, frame_in, is_usual

_FRAME_WORD = re.compile(r"(?i)(?<![^\s(=,;'])(?:[bj]?\d{4}(?:\.0*+)?|fk[45]|icrs)(?![^\s),;'])")
_CLEAR_FRAME = re.compile(r"(?i)[bj]\d{4}(?:\.\d*)?|fk[45]|icrs")


class NameKind(Enum):
    """What a column's name lets its cells be."""

    FRAME = auto()  # such as "system", under which one letter is a frame too
    NONE = auto()  # where a usual year is one
    OTHER = auto()  # under which only a word or a B or J makes one


def frames_among(cells: Sequence[str], heading: NameKind, is_beside: bool) -> list[Marks]:
    """Return the frames of a column, if most cells are frames. Beside the position any year is."""
    is_named = heading is NameKind.FRAME
    distinct = {cell: frame_in(cell) for cell in set(cells) if len(cell) > 1 or is_named}
    frames = [marks for cell in cells if (marks := distinct.get(cell))]
    has_ours = any(marks.system in SYSTEMS for marks in frames)
    are_most = 2 * len(frames) > len(cells) and (is_named or has_ours)
    # Under a name such as "frame", one clear word is enough. The others are unknown systems.
    has_a_clear_one = is_named and any(map(_CLEAR_FRAME.fullmatch, distinct))
    if not (are_most or has_a_clear_one):
        return []
    # A column of bare years such as 1975.4 more often holds dates of observation than equinoxes.
    is_worded = any(not marks.by_era for marks in frames)
    are_usual = heading is not NameKind.OTHER and all(is_usual(m.equinox) for m in frames)
    return frames if is_worded or are_usual or is_beside else []


def mixes_equinoxes(cells: Sequence[str]) -> bool:
    """Say whether years under a heading such as "Epoch" are 1950 and 2000, and so no epochs."""
    frames = [frame_in(cell) if len(cell) > 1 else None for cell in cells]
    return {round(marks.equinox or 0) if marks else 0 for marks in frames} == {1950, 2000}


def frame_words(cells: Sequence[str]) -> list[tuple[str, Marks]]:
    """Return the words of some notes that may be frames."""
    return [
        (word, marks)
        for cell in cells
        for word in _FRAME_WORD.findall(cell)
        if (marks := frame_in(word)) and (not marks.by_era or is_usual(marks.equinox))
    ]

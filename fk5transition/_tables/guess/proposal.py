"""What the flags say of a text file, and what is proposed for it."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..._text.positions import Match, Span
from ..read.layout import Layout, Slot


@dataclass
class Proposal:
    """A layout, and what is to be said of how it was found."""

    layout: Layout
    is_a_list: bool = False
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    position_guess: str = ""  # why the position is a guess, if it is
    ranges: Sequence[Slot] = ()  # the characters of each column, if a list is aligned in the sample
    usual_place: Match | None = None  # of the position, if most rows of a list have it there


@dataclass(frozen=True)
class Hints:
    """What the flags say of a file."""

    stated: Mapping[str, Any]  # attributes of the layout
    position: Collection[str] = ()  # the names that --ra and --dec expect in a header
    wanted: Collection[str] = ()  # all that any flag may mean as a column
    ranges: Sequence[Span] = ()
    has_polar_distances: bool = False

    @property
    def counts_words(self) -> bool:
        """Whether a flag names a column by its number."""
        return any(re.fullmatch(r"col\d+", name) for name in self.wanted)

    @property
    def lists_fields(self) -> bool:
        """Whether a flag gives the fields of an angle by their numbers, as col2,col3,col4."""
        return any(re.match(r"col\d+,", name) for name in self.position)


def nothing_says(example: str) -> str:
    """Return why a position is a guess, if only its values suggest that it is one."""
    return (
        f"Nothing says that {example} is an RA and a declination. If it is not, the result is "
        "wrong by any number of degrees."
    )

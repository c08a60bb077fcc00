"""What every kind of cross-check has in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._text.flags import flag
from ..convert.converter import Converted
from ..convert.entries import Entries, join, take
from ..interpret.plan import Plan
from ..read.source import Chunk
from .alternatives import Alternative

KEPT_ROWS = 10_000  # beyond which the rows are thinned evenly, and a median is of those kept
# Its multiples spread evenly between 0 and 1, and fall in step with no pattern of the rows.
_GOLDEN_RATIO = (5**0.5 - 1) / 2


class Judgement(NamedTuple):
    """A cross-check's line of the summary, any doubts, and any reason to stop."""

    agreement: str
    doubts: list[str]
    objection: str = ""
    flags: Mapping[str, Any] = {}  # that would end the objection, if the sky has settled them


class Resolution(NamedTuple):
    """How little a cross-check tells of the route. The smallest tells most."""

    is_of_names: bool = False
    is_coarse: bool = False  # it is FK4 too, or has too few digits
    rounding: float = 0.0


class Check(ABC):
    """One cross-check at work. It sees every row, but keeps only an even sample of them."""

    def __init__(self, plan: Plan, title: str) -> None:
        self.plan, self.title = plan, title
        self.count = 0  # of the rows that it could compare
        self.is_fk4 = self.is_of_names = False
        self._pieces: list[Entries] = []
        self._share = 1.0  # of those rows that are kept

    @abstractmethod
    def compare(self, chunk: Chunk, converted: Converted) -> None:
        """Compare the rows of a chunk, and `keep` those that could be compared."""

    @abstractmethod
    def bears_out_our_reading(self) -> bool:
        """Say whether it is of a known frame, and agrees with the positions as we read them."""

    @abstractmethod
    def judge(self, is_borne_out: bool) -> Judgement:
        """Judge our reading. ``is_borne_out`` says whether any cross-check bears that out."""

    @abstractmethod
    def confirms(self) -> bool:
        """Say whether it bears out our equinox, and would have failed on the other usual ones."""

    @abstractmethod
    def tells_the_equinox(self) -> bool:
        """Say whether the equinox can be fitted to it."""

    @abstractmethod
    def places(self) -> Entries:
        """Return the rows to fit, each with the cross-check's place as "seen_ra" and "seen_dec"."""

    @abstractmethod
    def resolution(self) -> Resolution:
        """Return how little it tells of the route."""

    @property
    def rows(self) -> Entries:
        """The entries that were kept."""
        self._pieces = [join(self._pieces)]
        return self._pieces[0]

    def keep(self, rows: Entries) -> None:
        """Count some rows, and keep a share of them. That share halves as the rows go on."""
        size = len(rows["row"])
        rows = rows | {"lot": (self.count + np.arange(size)) * _GOLDEN_RATIO % 1}
        self.count += size
        self._pieces.append(take(rows, rows["lot"] < self._share))
        while sum(len(piece["row"]) for piece in self._pieces) > KEPT_ROWS:
            self._share /= 2
            self._pieces = [take(self.rows, self.rows["lot"] < self._share)]

    def objection_to(self, alternative: Alternative) -> str:
        """Return the error for another reading that fits where ours does not."""
        return (
            f"The positions disagree with {self.title}, but agree if {alternative.reading}. Give "
            f"{alternative.cure}, or {flag('check', False)} to ignore {self.title}."
        )


def some_of(rows: Entries, count: int) -> Entries:
    """Return an even sample of the rows that a cross-check kept, in their order."""
    return take(rows, np.sort(np.argsort(rows["lot"])[:count]))


def judge_all(checks: Sequence[Check]) -> list[Judgement]:
    """Return the judgement of each cross-check that had anything to say."""
    compared = [each for each in checks if each.count]
    is_borne_out = any(each.bears_out_our_reading() for each in compared)
    return [each.judge(is_borne_out) for each in compared]

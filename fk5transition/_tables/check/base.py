"""What every kind of cross-check has in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Self, TypeVar

import numpy as np

from ..._route.types import Array
from ..._text.flags import flag
from ..convert.entries import Entries
from ..convert.rows import Rows
from ..interpret.plan import Plan
from .alternatives import Alternative
from .offsets import Seen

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


@dataclass(frozen=True, eq=False)
class KeptRows(Rows):
    """Some rows that a cross-check has compared."""

    entries: Entries
    numbers: Array  # of the rows in the table, from 0
    lots: Array  # from 0 to 1. The rows with the lowest are an even sample.

    def __len__(self) -> int:
        return len(self.numbers)

    def sample(self, count: int) -> Self:
        """Return an even sample of the rows, in their order."""
        return self.take(np.sort(np.argsort(self.lots)[:count]))


@dataclass(frozen=True, eq=False)
class SeenRows(KeptRows):
    """Such rows, each with the place that the cross-check gives it."""

    seen: Seen

    @property
    def rounding(self) -> Array:
        """The largest offset that the printed digits of both places explain."""
        return np.asarray(self.entries.rounding + self.seen.rounding)


_Kept = TypeVar("_Kept", bound=KeptRows)


class Check(ABC, Generic[_Kept]):
    """One cross-check at work. It sees every row, but keeps only an even sample of them."""

    def __init__(self, plan: Plan, title: str) -> None:
        self.plan, self.title = plan, title
        self.count = 0  # of the rows that it could compare
        self.is_fk4 = self.is_of_names = False
        self._pieces: list[_Kept] = []
        self._share = 1.0  # of those rows that are kept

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
    def places(self) -> SeenRows:
        """Return the rows to fit."""

    @abstractmethod
    def resolution(self) -> Resolution:
        """Return how little it tells of the route."""

    @property
    def rows(self) -> _Kept:
        """The rows that were kept."""
        if len(self._pieces) > 1:
            self._pieces = [self._pieces[0].followed_by(self._pieces[1:])]
        return self._pieces[0]

    def lots_for(self, count: int) -> Array:
        """Return the lots of the next rows that are to be kept."""
        return (self.count + np.arange(count)) * _GOLDEN_RATIO % 1

    def keep(self, rows: _Kept) -> None:
        """Count some rows, and keep a share of them. That share halves as the rows go on."""
        self.count += len(rows)
        self._pieces.append(rows.take(rows.lots < self._share))
        while sum(map(len, self._pieces)) > KEPT_ROWS:
            self._share /= 2
            self._pieces = [self.rows.take(self.rows.lots < self._share)]

    def objection_to(self, alternative: Alternative) -> str:
        """Return the error for another reading that fits where ours does not."""
        return (
            f"The positions disagree with {self.title}, but agree if {alternative.reading}. Give "
            f"{alternative.cure}, or {flag('check', False)} to ignore {self.title}."
        )


def judge_all(checks: Sequence[Check[Any]]) -> list[Judgement]:
    """Return the judgement of each cross-check that had anything to say."""
    compared = [each for each in checks if each.count]
    is_borne_out = any(each.bears_out_our_reading() for each in compared)
    return [each.judge(is_borne_out) for each in compared]

"""Resolve the frame that a row of a table names, in the same steps as the frame of a table."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from .._text.flags import flag
from .._text.marks import Marks, is_fk4_year, is_near
from .conversion import ReferenceFrame
from .dates import Dates, read_dates, year_prefix
from .request import Request
from .resolver import SelfDescription, at_equinox, input_frame, with_epochs


class RowWords(NamedTuple):
    """What the cells of one row say of its frame."""

    named: Marks = Marks()  # the system that is named in words, such as FK4-NO-E
    equinox: str | Dates | None = None  # a year as it was written, or a calendar date
    has_system_apart: bool = False  # a cell of its own names the system


class Doubt(NamedTuple):
    """What is doubtful about a row, to follow the row's number, and what to do about it."""

    problem: str
    cure: str


@dataclass(frozen=True, eq=False)
class RowResolver:
    """All that is known of a table whose rows name their own frames."""

    request: Request
    stated: SelfDescription  # what the file says of the whole table
    table: ReferenceFrame  # the frame that follows from those two
    epochs: Mapping[bool, Dates]  # any stated epoch, by whether a bare year is Julian
    column: str  # the name of the column of equinoxes, or else of systems
    is_named_column: bool  # the user gave that column as the equinox
    saved_system: str | None = None  # that of a saved SkyCoord, whose equinoxes it holds

    def frame(self, row: RowWords) -> ReferenceFrame | None:
        """Return the frame of a row, or None if neither the row nor the table names one."""
        table = self.table
        if row.named.system or row.equinox:
            frame = input_frame(self._request_of(row), self._description_for(row))
        elif table.system == "icrs" or not table.equinox.is_assumed:
            frame = table
        else:
            return None
        if row.named.eterms is False:
            frame = replace(frame, options={**frame.options, "eterms": False})
        epoch = self.epochs.get(frame.is_julian) if self._takes_the_epoch(frame) else None
        equinox = frame.equinox if self._is_column_in_full else None
        request = replace(self.request, input_system=None, input_equinox=equinox)
        request = replace(request, input_epoch=epoch, input_dec_epoch=None)
        return with_epochs(
            replace(frame, epoch=at_equinox(frame.equinox)), request, SelfDescription()
        )

    def doubts(self, frame: ReferenceFrame) -> list[Doubt]:
        """Say where a row's frame outranks a word that the user gave, or is an unlikely one."""
        request, doubts = self.request, []
        has_other_system = request.input_system not in (None, frame.system)
        if has_other_system or self._outranks_the_equinox(frame):
            word = "input_system" if has_other_system else "input_equinox"
            doubts.append(
                Doubt(
                    f"names its own frame in {self.column}, which is used in place of "
                    f"{flag(request.name_as_given(word))}",
                    self._cure_for_every_row(),
                )
            )
        is_dated = self.stated.has_motions or not frame.is_julian
        if request.input_epoch is not None and is_dated and not self._takes_the_epoch(frame):
            doubts.append(
                Doubt(
                    f"is not in the {self.table.system.upper()}, so it keeps the epoch of its "
                    f"equinox in place of {flag(request.name_as_given('input_epoch'))}",
                    f"To give that epoch to every row, give {flag('input_equinox', self.column)}.",
                )
            )
        is_late = frame.equinox.single and not is_fk4_year(frame.equinox.single)
        if self._bare_years_are_fk4 and is_late and not frame.is_julian:
            doubts.append(
                Doubt(
                    "has a modern equinox, which is taken to be of the FK4",
                    f"If it is FK5, give {flag('input_system', 'fk5')}.",
                )
            )
        return doubts

    @property
    def _is_column_in_full(self) -> bool:
        """Whether each cell stands for ``input_equinox``, just as if it were given for one star."""
        return self.is_named_column and self.request.has_in_full("input_equinox")

    @property
    def _bare_years_are_fk4(self) -> bool:
        """Whether the short form ``equinox`` names the column, which makes even 1990 FK4."""
        return self.is_named_column and self.request.equinox_implies_fk4

    def _request_of(self, row: RowWords) -> Request:
        """Return the words that would say of a single star what the row says."""
        system = row.named.system
        is_bare = not (system or year_prefix(row.equinox))
        given = self.request.input_system or self.saved_system
        # In a column that we found ourselves, B1950 or "FK4 1950" outranks a modern system.
        yields = is_bare or self.is_named_column or self.saved_system or given == "fk4"
        if given and row.equinox and yields and not row.has_system_apart and system != "icrs":
            system = given
        elif is_bare and self._bare_years_are_fk4 and not is_near(_year(row.equinox), 2000):
            system = "fk4"
        return Request(input_system=system, input_equinox=None if system == "icrs" else row.equinox)

    def _description_for(self, row: RowWords) -> SelfDescription:
        """Return what fills the gaps of a row. One that names only a system needs an equinox."""
        table = self.table
        if row.equinox or table.equinox.is_assumed:
            return SelfDescription(self.stated.marks._replace(equinox=None, eterms=None))
        return SelfDescription(Marks(table.system), equinox=table.equinox)

    def _takes_the_epoch(self, frame: ReferenceFrame) -> bool:
        """Say whether the table's epoch is that of a row.

        In a list of mixed frames, one date belongs to the rows on the same side as the table's own.
        """
        is_same_side = frame.is_julian == self.table.is_julian
        return is_same_side or self._is_column_in_full or self.table.epoch.single is None

    def _outranks_the_equinox(self, frame: ReferenceFrame) -> bool:
        table = self.table
        if self.request.input_equinox is None or self.is_named_column:
            return False
        if frame.equinox is table.equinox:
            return False
        year = table.equinox.single
        return not (frame.system == table.system and year and is_near(frame.equinox.single, year))

    def _cure_for_every_row(self) -> str:
        system = self.request.input_system or self.table.system
        if system == "icrs":
            return "If every row is in the ICRS, remove that column."
        return (
            f"To give every row one frame, give both {flag('input_system', system)} and a year "
            f"as {flag('input_equinox')}."
        )


def _year(equinox: str | Dates | None) -> float | None:
    return (equinox if isinstance(equinox, Dates) else read_dates("equinox", equinox, False)).single

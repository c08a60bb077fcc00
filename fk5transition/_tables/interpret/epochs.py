"""Decide which of a file's dates is the epoch of its positions.

`EpochFinder._in_file` lists the rules, from the strongest. The columns of dates are found by
`date_columns`, and what a file states for all its rows by `stated_epochs`.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from ..._arrays.epochs import year_label
from ..._request.dates import Dates
from ..._request.resolver import SelfDescription, at_equinox
from ..._route.constants import B1950
from ..._text.flags import flag, flags_of
from ..._text.marks import frame_in, is_near, is_usual
from ..read.errors import CatalogError
from ..read.source import Field
from .added import suffix_of
from .angle_columns import angle_candidates
from .columns import Columns, Guess, Labelled
from .date_columns import (
    DateColumns,
    epochs_of_both_angles,
    is_a_reference_epoch,
    is_named_a_date,
    is_of_one_angle,
    is_said_to_date,
    may_be_of_observations,
    period_beside,
)
from .dates import ColumnDates, column_dates, columns_of_the_result, named_columns
from .evidence import Rank
from .frame import FrameEvidence
from .habits import epoch_of_gaias_release
from .settings import TableSettings
from .stated_epochs import date_in_a_comment, declared_epoch, epoch_in_prose
from .unused import possible_dates

_IN_FILE = "as the file says"


class Epochs(NamedTuple):
    """The epoch of a position, and that of its declination if it has its own."""

    epoch: Dates | None = None
    dec_epoch: Dates | None = None


class EpochFinder:
    """Finds the epochs that the file gives, where the flags give none."""

    def __init__(
        self,
        columns: Columns,
        settings: TableSettings,
        evidence: FrameEvidence,
        position: Field,  # the column of the RA
        moving: bool,
    ) -> None:
        self._columns, self._evidence, self._moving = columns, evidence, moving
        self._request, self._order, self._position = settings.request, settings.date_order, position
        self._taken = columns_of_the_result(columns, self._request)
        self._is_modern = evidence.frame.is_julian and not evidence.by_row
        # In the plain conversion to B1950, a column of dates is often meant for the result.
        may_be_modern = evidence.frame.is_julian or bool(evidence.by_row)
        self._is_to_b1950 = self._request.is_plain_b1950 and may_be_modern
        self.mean_epochs: Labelled | None = None  # which are taken to date only the errors
        self.explained: set[Field] = set()  # the dates that a warning says are not used
        self.notes: list[str] = []
        self.doubts: list[str] = []

    def described(self) -> SelfDescription:
        """Return all that the file says of itself."""
        stated = replace(self._evidence.stated, has_motions=self._moving)
        if self._is_to_b1950:
            epoch, result_epoch = self._of_a_modern_table()
            return replace(stated, epoch=epoch, result_epoch=result_epoch)
        # The flag decides, so the file's dates are not read, and a fault in them stops nothing.
        if self._request.input_epoch is not None:
            self._doubt_one_of_two_epochs()
            return stated
        epoch, dec_epoch = self._in_file()
        if epoch and self._evidence.is_assumed and not self._evidence.verdict.marks.system:
            self._check_not_an_equinox(epoch)
        self._note_a_column_that_is_taken()
        return replace(stated, epoch=epoch, dec_epoch=dec_epoch)

    def of_the_match(self) -> Epochs:
        """Return the dates at which the rows meet modern stars, if the conversion ignores them.

        The plain conversion to B1950 gives no date to a modern source at rest, but a match must.
        """
        if self._is_to_b1950 and not self._moving and self._request.input_epoch is None:
            return self._in_file()
        return Epochs()

    def _in_file(self) -> Epochs:
        """Apply the first rule that has an answer."""
        rules = (
            self._stated_for_the_position,
            self._of_our_own_result,
            self._in_a_column_of_reference_epochs,
            self._in_a_column_of_dates,
        )
        return next(filter(None, (rule() for rule in rules)), None) or Epochs(self._of_the_table())

    def _stated_for_the_position(self) -> Epochs | None:
        """Take the epoch that is declared for the column, or stands in its labels."""
        stated = self._stated(Rank.NOTE)
        return Epochs(stated) if stated else None

    def _of_our_own_result(self) -> Epochs | None:
        """Take the epoch to which we moved the stars. The table's other dates are of the past."""
        if not (self._moving and self._position in self._columns.added):
            return None
        return Epochs(self._of_our_own_stars())

    def _in_a_column_of_reference_epochs(self) -> Epochs | None:
        """Prefer a column such as ref_epoch to the mean epochs of modern stars."""
        if not (of_one_angle := self._mean_epochs_of_modern_stars()):
            return None
        column = self._epoch_column(but={each.field for each in of_one_angle})
        if column and is_a_reference_epoch(column):
            return Epochs(self._column(column, julian=True))
        return None

    def _in_a_column_of_dates(self) -> Epochs | None:
        """Take the epoch of each angle, or else a column such as Epoch or DATE-OBS."""
        of_ra, of_dec = self._date_columns().of_each_angle()
        if self._columns.is_for_matching and not of_ra:
            of_ra = next(iter(self._mean_epochs_of_modern_stars()), None)
        if not (column := self._unless_of_a_maximum(of_ra or self._epoch_column())):
            return None
        # A compiled catalogue lists dates of observation, but its places were moved from them.
        if self._moving and (of_ra or may_be_of_observations(column)):
            return Epochs(self._of_a_compiled_catalogue(column, of_dec))
        if self._moving and self._is_modern:
            self._guess_that_it_dates_the_positions(column)
        elif of_ra and not (of_dec or self._is_modern or self._request.input_dec_epoch):
            self._guess_that_it_dates_both_angles(of_ra)
        epoch = self._column(column, self._evidence.frame.is_julian)
        return Epochs(epoch, self._column(of_dec, julian=False) if of_dec else None)

    def _of_the_table(self) -> Dates | None:
        """Return the epoch that the table declares or mentions, or else that of its archive."""
        source, habits = self._columns.source, self._columns.habits
        stated = (
            self._stated(Rank.TABLE)
            or date_in_a_comment(source.prose, self._order)
            or epoch_in_prose(self._evidence, self._moving, self.doubts)
        )
        if stated or habits.epoch is None or not (self._moving or self._columns.is_for_matching):
            return stated
        of_the_release = epoch_of_gaias_release(source) if habits.units else None
        return of_the_release or Dates.assumed(habits.epoch)

    def _mean_epochs_of_modern_stars(self) -> list[Labelled]:
        if not (self._is_modern and self._moving):
            return []
        return [each for each in self._columns if is_of_one_angle(each)]

    def _unless_of_a_maximum(self, column: Labelled | None) -> Labelled | None:
        """Return a column of dates, or the next best if it stands beside a period."""
        if not column or column.role or not (period := period_beside(column, self._columns)):
            return column
        self.explained.add(column.field)
        self.doubts.append(
            f"The column {column.name} is not taken as the date of the position. Beside "
            f"{period.name}, it is more likely that of a maximum or an eclipse. Give "
            f"{flag('input_epoch')} the year of the positions, or else {column.name}."
        )
        return self._epoch_column(but={column.field})

    def _of_a_compiled_catalogue(self, column: Labelled, of_dec: Labelled | None) -> Dates | None:
        """Return the epoch of stars that have both motions and dates of observation, or stop."""
        is_told = self._is_modern and is_said_to_date(column, self._columns.of(self._position))
        if is_told or self._columns.is_for_matching:
            return self._beside_modern_motions(column, of_dec)
        raise CatalogError(
            f"The stars have motions, so their positions may be for the dates in {column.name} "
            f"or for one epoch. Give {self._flags_of_the_epochs(column, of_dec)}, or a year "
            f"such as {flag('input_epoch', self._usual_epoch())}."
        )

    def _guess_that_it_dates_the_positions(self, column: Labelled) -> None:
        """Warn of dates that differ from row to row, beside motions. They may be mean epochs."""
        is_told = is_said_to_date(column, self._columns.of(self._position))
        if is_told or is_a_reference_epoch(column) or len(set(self._columns.cells(column))) < 2:
            return
        flags = {"input_epoch": self._columns.source.name_of(column.field)}
        text = (
            f"The positions are taken to be for the dates in {column.name}. But beside proper "
            "motions, those may be only the mean dates of observation, as in USNO-B. A fast star "
            f"is then off by arcminutes. Give {flags_of(flags)} if they date the positions, or "
            f"else the one epoch of the catalogue, such as {flag('input_epoch', 'J2000')}."
        )
        self._columns.guesses.append(Guess(text, flags))

    def _guess_that_it_dates_both_angles(self, of_ra: Labelled) -> None:
        """Warn if the RA has its own epoch, and another column may be that of the declination."""
        others = possible_dates(self._columns, {of_ra.field, *self._taken}, self._order)
        if names := [each.name for each in others]:
            flags = {"input_epoch": self._columns.source.name_of(of_ra.field)}
            text = (
                f"Both angles are taken to be for {of_ra.name}, but {' or '.join(names)} may date "
                f"the declination. If so, give {flag('dec_epoch', names[0])}. Otherwise give "
                f"{flags_of(flags)}."
            )
            self._columns.guesses.append(Guess(text, flags))

    def _doubt_one_of_two_epochs(self) -> None:
        """Warn if the flag names EpRA or EpDE, and so gives both angles the epoch of one."""
        is_modern = self._evidence.frame.is_julian
        if self._request.input_dec_epoch is not None or (is_modern and not self._moving):
            return
        named = named_columns(self._columns, self._request.input_epoch)
        for column in map(self._columns.of, named):
            pairs = epochs_of_both_angles(self._columns).values()
            if pair := next((each for each in pairs if column in each), None):
                self._doubt_one_epoch_for_both(column, *pair)

    def _doubt_one_epoch_for_both(self, used: Labelled, of_ra: Labelled, of_dec: Labelled) -> None:
        cure = f"Give {self._flags_of_the_epochs(of_ra, of_dec)}."
        if self._evidence.frame.is_julian:
            cure = "Only an FK4 declination can have an epoch of its own."
        self.doubts.append(
            f"Both angles are taken to be for {used.name}, though the table has both "
            f"{of_ra.name} and {of_dec.name}. One angle is then off by its proper motion "
            f"over the years between them. {cure}"
        )

    def _of_a_modern_table(self) -> tuple[Dates | None, Dates | None]:
        """Return the epoch of the input, and any dates of observation for the FK4 result."""
        given, position = self._request.input_epoch, self._position
        is_ours = position in self._columns.added  # then the table's other dates are of the FK4
        references = [column for column in self._columns if is_a_reference_epoch(column)]
        others = named_columns(self._columns, given) | {column.field for column in references}
        if self._moving:
            others |= {column.field for column in self._columns if is_of_one_angle(column)}
        observed = self._epoch_column(but={*others, *self._columns.added})

        epoch = None
        # A catalogue's reference epoch, as in Gaia's tables, is no date of observation. So it
        # matters only to stars that move. The obstime of a SkyCoord may well be one.
        if given is None and (self._moving or position.of_a_frame):
            if is_ours:
                epoch = self._of_our_own_stars()
            else:
                epoch = self._of_modern_stars(references, observed)
        if observed and (is_ours or not self._moving):
            return epoch, self._column(observed, julian=False)
        return epoch, None

    def _of_modern_stars(
        self, references: list[Labelled], observed: Labelled | None
    ) -> Dates | None:
        """Return the last column of reference epochs, or else the epoch that the file states."""
        others = {*self._taken, *self._columns.added}
        # Among several positions, such a column may be of another one.
        has_several = len(angle_candidates(self._columns, "ra")) > 1
        own = self._stated(Rank.NOTE) if has_several else None
        if not own and (usable := [column for column in references if column.field not in others]):
            return self._column(usable[-1], julian=True)
        if observed and self._moving:
            self._check_whose_dates(observed)
        if self._moving and not self._stated(Rank.NOTE):
            in_ra, in_dec = self._date_columns().of_each_angle()
            if in_ra:
                return self._beside_modern_motions(in_ra, in_dec)
        return self._of_the_table()

    def _beside_modern_motions(self, column: Labelled, of_dec: Labelled | None) -> Dates | None:
        """Return a column of epochs if it is said to date the position, or else the table's."""
        if not is_said_to_date(column, self._columns.of(self._position)):
            self.mean_epochs = column
            self.explained |= {each.field for each in (column, of_dec) if each}
            return self._of_the_table()
        if of_dec:
            self._doubt_one_epoch_for_both(column, column, of_dec)
        return self._column(column, julian=True)

    def _check_whose_dates(self, column: Labelled) -> None:
        if column.field not in self._taken and not self._stated(Rank.NOTE):
            raise CatalogError(
                f"The column {column.name} could be the epoch of the input or the one wanted. "
                f"Give {flag('input_epoch', column.name)}, or {flag('to_epoch', column.name)}, "
                f"or {flag('input_epoch', self._usual_epoch())}."
            )

    def _note_a_column_that_is_taken(self) -> None:
        """Say that a column which would date the input does not, because it dates the result."""
        for column in map(self._columns.of, self._taken):
            text = (
                f"The column {column.name} describes the result, so it is not taken as the epoch "
                f"of the input. If it is that too, give {flag('input_epoch', column.name)}."
            )
            if is_a_reference_epoch(column):
                self.doubts.append(text)
            elif is_named_a_date(column):
                self.notes.append(text)

    def _of_our_own_stars(self) -> Dates:
        """Return the epoch to which we moved the stars."""
        own = self._columns.source.named("ref_epoch" + suffix_of(self._position))
        if own and own not in self._taken:
            return self._column(self._columns.of(own), julian=True)
        return self._stated(Rank.NOTE) or at_equinox(self._evidence.frame.equinox)

    def _usual_epoch(self) -> str:
        """Return the epoch that a message suggests: that of the archive, or else the equinox."""
        frame = self._evidence.frame
        year = self._columns.habits.epoch or frame.equinox.single or B1950
        return year_label(year, frame.is_julian).removeprefix("B")

    def _flags_of_the_epochs(self, of_ra: Labelled, of_dec: Labelled | None) -> str:
        settings = {"input_epoch": of_ra.name}
        if of_dec and not self._evidence.frame.is_julian:
            settings["dec_epoch"] = of_dec.name
        return flags_of(settings)

    def _stated(self, weakest: Rank) -> Dates | None:
        return declared_epoch(self._evidence.verdict, weakest)

    def _date_columns(self, but: Collection[Field] = ()) -> DateColumns:
        others = {*self._evidence.by_row, *but}
        if not self._is_to_b1950:  # in which the dates of the result are wanted too
            others |= {*self._columns.added, *self._taken}
        return DateColumns(self._columns, self._evidence.frame.system, others)

    def _epoch_column(self, but: Collection[Field] = ()) -> Labelled | None:
        """Return the column that the format declares to be the epoch, or else one so named."""
        for column in self._columns:
            if column.role == "epoch" and column.field not in {*but, *self._taken}:
                return column
        return self._date_columns(but).of_the_position()

    def _column(self, column: Labelled, julian: bool) -> Dates:
        return column_dates(column, _IN_FILE, self._order, julian)

    def _check_not_an_equinox(self, dates: Dates) -> None:
        """Stop at "epoch 2000" or "epoch 1900", by which many lists mean the equinox."""
        years = {dates.single}
        if isinstance(dates, ColumnDates) and (dates.scale, dates.offset) == (1, 0):
            frames = map(frame_in, self._columns.cells(self._columns.of(dates.column)))
            years = {marks and marks.equinox for marks in frames} or years
        # 1975 is a usual equinox, but far more often a true date of observation.
        usual = all(is_usual(year) and not is_near(year, 1975) for year in years)
        if usual and not all(is_near(year, B1950) for year in years):
            where = f"in the column {dates.column.name}" if dates.column else f"({dates.origin})"
            raise CatalogError(
                f"The file names no equinox, and the epoch {where} may be meant as one. Give "
                f"the equinox, such as {flag('input_equinox', 'B1950')}."
            )

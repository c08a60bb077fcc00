"""Find the epochs that a file gives."""

import re
from collections.abc import Collection
from dataclasses import replace

from ..._arrays.epochs import year_label
from ..._request.dates import Dates
from ..._request.resolver import SelfDescription, at_equinox
from ..._route.constants import B1950
from ..._text.dates import parse_date
from ..._text.flags import flag, flags_of
from ..._text.marks import frame_in, is_near, is_usual
from ..read.errors import CatalogError
from ..read.source import Field
from .added import suffix_of
from .angle_columns import angle_candidates
from .columns import Columns, Labelled
from .date_columns import (
    DateColumns,
    epochs_of_both_angles,
    is_a_reference_epoch,
    is_named_a_date,
    is_of_one_angle,
    is_said_to_date,
    period_beside,
)
from .dates import ColumnDates, column_dates, columns_of_the_result, named_columns
from .evidence import Rank
from .frame import FrameEvidence
from .habits import epoch_of_gaias_release
from .settings import TableSettings

_DATED_COMMENT = re.compile(
    r"\b(?:epoch|date-obs)\s*+[=:]\s*+(\d++[-/.]\w++[-/.]\d++)", re.IGNORECASE
)
_IN_FILE = "as the file says"


class EpochFinder:
    """Finds the epochs that the file gives, where the flags give none."""

    def __init__(
        self, columns: Columns, settings: TableSettings, evidence: FrameEvidence, moving: bool
    ) -> None:
        self._columns, self._evidence, self._moving = columns, evidence, moving
        self._request, self._order = settings.request, settings.date_order
        self._taken = columns_of_the_result(columns, self._request)
        # In the plain conversion to B1950, a column of dates is often meant for the result.
        is_modern = evidence.frame.is_julian or bool(evidence.by_row)
        self._is_to_b1950 = self._request.is_plain_b1950 and is_modern
        self.mean_epochs: Labelled | None = None  # which are taken to date only the errors
        self.notes: list[str] = []
        self.doubts: list[str] = []

    def described(self, position: Field) -> SelfDescription:
        """Return all that the file says of itself. ``position`` is the column of the RA."""
        stated = replace(self._evidence.stated, has_motions=self._moving)
        if self._is_to_b1950:
            epoch, result_epoch = self._of_a_modern_table(position)
            return replace(stated, epoch=epoch, result_epoch=result_epoch)
        # The flag decides, so the file's dates are not read, and a fault in them stops nothing.
        if self._request.input_epoch is not None:
            self._doubt_one_of_two_epochs()
            return stated
        epoch, dec_epoch = self._in_file(position)
        if epoch and self._evidence.is_assumed and not self._evidence.verdict.marks.system:
            self._check_not_an_equinox(epoch)
        self._note_a_column_that_is_taken()
        return replace(stated, epoch=epoch, dec_epoch=dec_epoch)

    def of_the_match(self, position: Field) -> Dates | None:
        """Return the date at which the rows meet modern stars, if the conversion does not use it.

        The plain conversion to B1950 gives no date to a modern source at rest, but a match must.
        """
        if self._is_to_b1950 and not self._moving and self._request.input_epoch is None:
            return self._in_file(position)[0]
        return None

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

    def _of_a_modern_table(self, position: Field) -> tuple[Dates | None, Dates | None]:
        """Return the epoch of the input, and any dates of observation for the FK4 result."""
        given = self._request.input_epoch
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
                epoch = self._of_our_own_stars(position)
            else:
                epoch = self._of_modern_stars(position, references, observed)
        if observed and (is_ours or not self._moving):
            return epoch, self._column(observed, julian=False)
        return epoch, None

    def _of_modern_stars(
        self, position: Field, references: list[Labelled], observed: Labelled | None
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
                return self._beside_modern_motions(position, in_ra, in_dec)
        return self._of_the_whole_table()

    def _beside_modern_motions(
        self, position: Field, column: Labelled, of_dec: Labelled | None
    ) -> Dates | None:
        """Return a column of epochs if it is said to date the position, or else the table's."""
        if not is_said_to_date(column, self._columns.of(position)):
            self.mean_epochs = column
            return self._of_the_whole_table()
        if of_dec:
            self._doubt_one_epoch_for_both(column, column, of_dec)
        return self._column(column, julian=True)

    def _of_the_whole_table(self) -> Dates | None:
        """Return the epoch that the table declares or mentions, or else that of its archive."""
        if stated := self._stated(Rank.TABLE) or self._in_prose():
            return stated
        habits = self._columns.habits
        if habits.epoch is None or not (self._moving or self._columns.is_for_matching):
            return None
        is_gaias = bool(habits.units)
        of_the_release = epoch_of_gaias_release(self._columns.source) if is_gaias else None
        return of_the_release or Dates.assumed(habits.epoch)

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

    def _of_our_own_stars(self, position: Field) -> Dates:
        """Return the epoch to which we moved the stars. The table's other dates are of the past."""
        own = self._columns.source.named("ref_epoch" + suffix_of(position))
        if own and own not in self._taken:
            return self._column(self._columns.of(own), julian=True)
        return self._stated(Rank.NOTE) or at_equinox(self._evidence.frame.equinox)

    def _in_file(self, position: Field) -> tuple[Dates | None, Dates | None]:
        """Return the epoch that the position states, or else a column, or else the table's."""
        if stated := self._stated(Rank.NOTE):
            return stated, None
        if self._moving and position in self._columns.added:
            return self._of_our_own_stars(position), None
        in_ra, in_dec = self._date_columns().of_each_angle()
        is_modern = self._evidence.frame.is_julian and not self._evidence.by_row
        of_one_angle = [each for each in self._columns if is_of_one_angle(each)]
        if is_modern and self._moving and of_one_angle:
            reference = self._epoch_column(but={each.field for each in of_one_angle})
            if reference and is_a_reference_epoch(reference):
                return self._column(reference, julian=True), None
            if self._columns.is_for_matching:
                in_ra = in_ra or of_one_angle[0]
        column = in_ra or self._epoch_column()
        if column and not column.role and (period := period_beside(column, self._columns)):
            self.doubts.append(
                f"The column {column.name} is not taken as the date of the position. Beside "
                f"{period.name}, it is more likely that of a maximum or an eclipse. Give "
                f"{flag('input_epoch')} the year of the positions, or else {column.name}."
            )
            column = self._epoch_column(but={column.field})
        if column is None:
            return self._of_the_whole_table(), None
        labels = (column.name + " " + column.field.description).lower()
        if self._moving and (in_ra or re.search("mean|central|original|date|jd", labels)):
            # A compiled catalogue lists such dates, but its places have been moved from them.
            are_mean = in_ra or re.search("mean|central", labels)
            is_told = is_modern and is_said_to_date(column, self._columns.of(position))
            if is_told or (are_mean and self._columns.is_for_matching):
                return self._beside_modern_motions(position, column, in_dec), None
            raise CatalogError(
                f"The stars have motions, so their positions may be for the dates in {column.name} "
                f"or for one epoch. Give {self._flags_of_the_epochs(column, in_dec)}, or a year "
                f"such as {flag('input_epoch', self._usual_epoch())}."
            )
        epoch = self._column(column, self._evidence.frame.is_julian)
        return epoch, self._column(in_dec, julian=False) if in_dec else None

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
        """Return the epoch of the strongest evidence on these axes, down to some rank."""
        verdict = self._evidence.verdict
        found: list[tuple[Rank, Dates]] = []
        for rank, statement in (*verdict.accepted, *verdict.overruled):
            own = (rank, statement) in verdict.accepted
            # A date of observation holds even if the equinox beside it was overruled.
            dated = own or bool(statement.epoch_origin or statement.epoch_fault)
            if rank > weakest or (found and rank > found[0][0]):
                continue
            if dated and statement.epoch_fault:
                raise CatalogError(
                    f"{statement.epoch_fault}. Correct it, or give {flag('input_epoch')}."
                )
            year = statement.marks.epoch if dated else None
            if not own and statement.equinox_may_be_epoch:
                year = statement.marks.equinox
            if year is not None:
                origin = statement.epoch_origin or statement.origin
                found.append((rank, Dates(year, origin, statement.epoch_is_default)))
        if len({round(dates.single or 0, 2) for _, dates in found}) > 1:
            origins = " and ".join(dict.fromkeys(dates.origin for _, dates in found))
            raise CatalogError(
                f"The position has several epochs, in {origins}. Give {flag('input_epoch')}."
            )
        return found[0][1] if found else None

    def _in_prose(self) -> Dates | None:
        """Return the epoch that comments give. That of a longer document may be of anything."""
        if dates := self._date_in_a_comment():
            return dates
        evidence = self._evidence
        said = [(prose, mention) for prose, mention in evidence.prose if mention.marks.epoch]
        comments = [(prose, mention) for prose, mention in said if not prose.is_document]
        said = comments or [
            (prose, mention)
            for prose, mention in said
            if self._is_more_than_the_equinox(mention.marks.epoch)
        ]
        if not said:
            return None
        (prose, mention), years = said[0], {each.marks.epoch for _, each in said}
        origin = prose.cite(mention.quote)
        # If the text speaks of both B1950 and J2000 positions, its epoch may be of either.
        elsewhere = any(
            other.marks.system and (other.marks.system == "fk4") != (evidence.frame.system == "fk4")
            for text, other in evidence.prose
            if text.is_document == prose.is_document
        )
        if len(years) == 1 and not elsewhere and (comments or not self._moving):
            return Dates(mention.marks.epoch, origin)
        problem = f"The file mentions an epoch that may be of other positions ({origin})."
        if comments:
            raise CatalogError(f"{problem} Give {flag('input_epoch')}.")
        self.doubts.append(f"{problem} It is not used; give {flag('input_epoch')} to settle it.")
        return None

    def _is_more_than_the_equinox(self, epoch: float | None) -> bool:
        """Say whether an epoch in a ReadMe tells anything. "Epoch 1950" often means the equinox."""
        equinox = self._evidence.frame.equinox.single
        return not is_usual(epoch) or (self._evidence.is_assumed and not is_near(equinox, epoch))

    def _date_in_a_comment(self) -> Dates | None:
        """Return a calendar date, such as that of "DATE-OBS = 01/06/83"."""
        for prose in (each for each in self._columns.source.prose if not each.is_document):
            if dated := _DATED_COMMENT.search(prose.text):
                try:
                    # DATE-OBS is the FITS keyword, whose old form is DD/MM/YY.
                    order = self._order or ("dmy" if dated[0][0] in "dD" else None)
                    return Dates(parse_date(dated[1], order), prose.cite(dated[0]))
                except ValueError as error:
                    raise CatalogError(
                        f"{prose.origin} has {dated[0]!r}: {error}. Or give {flag('input_epoch')}."
                    ) from None
        return None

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

"""Decide the epochs: from flags, from the file, or by default."""

import re
from dataclasses import replace

from ..._route.constants import B1950, J2000
from ..._text.dates import parse_date
from ..._text.flags import flag
from ..._text.marks import frame_in, is_near, is_usual
from ..read.source import CatalogError, plain_ucd
from .axes import Axes
from .columns import Columns, Labelled
from .dates import Dates, column_dates, given_dates
from .evidence import Rank
from .request import Request

_EPOCH = re.compile(r"(?:mean|obs|pos|ref)?(?:epoch|ep)(?:obs|ofobservation|yr|year)?|obstime")
_DATE = re.compile(
    r"(?:obs|observation)?(?:date|mjd|jd)(?:obs|ofobservation)?(?:24\d{5,6})?|observed"
)
_RA_EPOCH = re.compile(r"(?:m?ep|epoch)ra|ra(?:ep|epoch)")
_DEC_EPOCH = re.compile(r"(?:m?ep|epoch)dec?|dec?(?:ep|epoch)")
_OF_SOMETHING_ELSE = re.compile(
    r"maxim|minim|periastron|discover|phase|eclipse|photom|spectr|velocit"
)
_DATED_COMMENT = re.compile(
    r"\b(?:epoch|date-obs)\s*+[=:]\s*+(\d++[-/.]\w++[-/.]\d++)", re.IGNORECASE
)
_IN_FILE = "as the file says"


class EpochFinder:
    """Finds each epoch. None stands for the default, which is the equinox."""

    def __init__(self, columns: Columns, request: Request, axes: Axes, moving: bool) -> None:
        self._columns, self._request, self._axes, self._moving = columns, request, axes, moving
        self.doubts: list[str] = []

    def given(self, name: str, bare: str = "b") -> Dates | None:
        """Return the dates of a flag."""
        return given_dates(
            self._columns, name, getattr(self._request, name), self._request.date_order, bare
        )

    def of_the_input(self) -> tuple[Dates | None, Dates | None]:
        """Return the epoch of positions on their way forward, and any other of the declination."""
        axes, bare = self._axes, "b" if self._axes.system == "fk4" else "j"
        epoch = self.given("epoch", bare) or self.given("input_epoch", "j")
        dec_epoch = self.given("dec_epoch")
        if epoch:
            return epoch, dec_epoch
        epoch, in_dec = self._in_file(bare)
        if epoch and axes.is_assumed and not axes.labelled.system:
            self._check_not_an_equinox(epoch)
        return epoch, dec_epoch or in_dec

    def of_the_way_back(self, ours: bool) -> tuple[Dates | None, Dates | None, Dates | None]:
        """Return the input's epoch and the two of an FK4 result. ``ours``: we wrote the input."""
        start, epoch = self.given("input_epoch", "j"), self.given("epoch")
        reference = [
            g
            for g in self._columns
            if g.role == "epoch" or ("ref" in g.name.lower() and _matches(_EPOCH, g))
        ]
        column = self._epoch_column(but=reference)
        if reference and not start:  # as in Gaia's tables
            own = [g for g in reference if g.field in self._columns.added]
            start = self._column((own or reference)[-1], "j") if own or not ours else None
        if column and (ours or not self._moving):
            epoch = epoch or self._column(column)
        elif (
            column
            and not (start or (epoch and epoch.column is column.field))
            and not self._stated(Rank.NOTE, "input_epoch")
        ):
            raise CatalogError(
                f"The column {column.name} could be the epoch of the input or the one wanted. "
                f"Give {flag('input_epoch', column.name)}, or {flag('epoch', column.name)}, "
                f"or {flag('input_epoch', 'J2000')}."
            )
        if self._moving and not start:
            start = self._modern_epoch(ours) or Dates(J2000, "assumed")
        return start, epoch, self.given("dec_epoch")

    def _modern_epoch(self, ours: bool) -> Dates | None:
        """Return the input's epoch. In our own output, the table's words are of the FK4 side."""
        if ours:
            return self._stated(Rank.NOTE, "input_epoch")
        return self._stated(Rank.TABLE, "input_epoch") or self._in_prose("input_epoch")

    def _in_file(self, bare: str) -> tuple[Dates | None, Dates | None]:
        """Return the epoch that the position states, or else a column, or else the table's."""
        if stated := self._stated(Rank.NOTE, "epoch"):
            return stated, None
        in_ra, in_dec = self._only(_RA_EPOCH, "epoch"), self._only(_DEC_EPOCH, "dec_epoch")
        column = in_ra or self._epoch_column()
        if column is None:
            return self._stated(Rank.TABLE, "epoch") or self._in_prose("epoch"), None
        labels = (column.name + " " + column.field.description).lower()
        if self._moving and (in_ra or re.search("mean|central|original|date|jd", labels)):
            # A compiled catalogue lists such dates, but its places have been moved from them.
            raise CatalogError(
                f"The stars have motions, so their positions may be for the dates in {column.name} "
                f"or for the equinox. Give {flag('epoch', column.name)}, or a year such as "
                f"{flag('epoch', 1950)}."
            )
        return self._column(column, bare), self._column(in_dec) if in_dec else None

    def _stated(self, weakest: Rank, setting: str) -> Dates | None:
        """Return the epoch of the strongest evidence on these axes, down to some rank."""
        verdict = self._axes.verdict
        found: list[tuple[Rank, Dates]] = []
        for rank, statement in (*verdict.accepted, *verdict.overruled):
            own = (rank, statement) in verdict.accepted
            # A date of observation holds even if the equinox beside it was overruled.
            dated = own or bool(statement.epoch_origin or statement.epoch_fault)
            if rank > weakest or (found and rank > found[0][0]):
                continue
            if dated and statement.epoch_fault:
                raise CatalogError(f"{statement.epoch_fault}. Correct it, or give {flag(setting)}.")
            year = statement.marks.epoch if dated else None
            if not own and statement.equinox_may_be_epoch:
                year = statement.marks.equinox
            if year is not None:
                found.append((rank, Dates(year, statement.epoch_origin or statement.origin)))
        if len({round(dates.single or 0, 2) for _, dates in found}) > 1:
            origins = " and ".join(dict.fromkeys(dates.origin for _, dates in found))
            raise CatalogError(
                f"The position has several epochs, in {origins}. Give {flag(setting)}."
            )
        return found[0][1] if found else None

    def _in_prose(self, setting: str) -> Dates | None:
        """Return the epoch that comments give. That of a longer document may be of anything."""
        if dates := self._date_in_a_comment(setting):
            return dates
        axes = self._axes
        equinox = axes.equinox.single if axes.equinox else None
        said = [(p, m) for p, m in axes.prose if m.marks.epoch is not None]
        comments = [(p, m) for p, m in said if not p.is_document]
        said = comments or [
            (p, m)
            for p, m in said
            if not is_usual(m.marks.epoch)
            or (axes.is_assumed and not is_near(equinox, m.marks.epoch))
        ]
        if not said:
            return None
        (prose, mention), years = said[0], {m.marks.epoch for _, m in said}
        origin = prose.cite(mention.quote)
        elsewhere = any(
            m.marks.system and (m.marks.system == "fk4") != (axes.system == "fk4")
            for p, m in axes.prose
            if p.is_document == prose.is_document
        )
        if len(years) == 1 and not elsewhere and (comments or not self._moving):
            return Dates(mention.marks.epoch, origin)
        problem = f"The file mentions an epoch that may be of other positions ({origin})."
        if comments:
            raise CatalogError(f"{problem} Give {flag(setting)}.")
        self.doubts.append(f"{problem} It is not used; give {flag(setting)} to settle it.")
        return None

    def _date_in_a_comment(self, setting: str) -> Dates | None:
        """Return a calendar date, such as that of "DATE-OBS = 01/06/83"."""
        for prose in (each for each in self._columns.source.prose if not each.is_document):
            if dated := _DATED_COMMENT.search(prose.text):
                try:
                    order = self._request.date_order or ("dmy" if dated[0][0] in "dD" else None)
                    return Dates(parse_date(dated[1], order), prose.cite(dated[0]))
                except ValueError as error:
                    raise CatalogError(
                        f"{prose.origin} has {dated[0]!r}: {error}. Or give {flag(setting)}."
                    ) from None
        return None

    def _epoch_column(self, but: list[Labelled] | None = None) -> Labelled | None:
        declared = [g for g in self._columns if g.role == "epoch" and g not in (but or [])]
        return (
            declared[0]
            if declared
            else self._only(_EPOCH, "epoch", but, "time.epoch") or self._only(_DATE, "epoch", but)
        )

    def _only(
        self,
        pattern: re.Pattern[str],
        setting: str,
        but: list[Labelled] | None = None,
        ucd: str | None = None,
    ) -> Labelled | None:
        usable = [
            g
            for g in self._columns
            if not _OF_SOMETHING_ELSE.search(g.field.description.lower())
            and g.field not in self._axes.frames
            and g not in (but or [])
            and not (self._request.forward and g.field in self._columns.added)
        ]
        matches = [
            g for g in usable if _matches(pattern, g) and not _is_of_another_side(g, self._axes)
        ]
        matches = matches or [g for g in usable if ucd and plain_ucd(g.field.ucd).startswith(ucd)]
        if len(matches) > 1:
            names = " or ".join(g.name for g in matches)
            raise CatalogError(
                f"The date could be {names}. Give {flag(setting)} one of them, or a year."
            )
        return matches[0] if matches else None

    def _column(self, column: Labelled, bare: str = "b") -> Dates:
        return column_dates(column, _IN_FILE, self._request.date_order, bare)

    def _check_not_an_equinox(self, dates: Dates) -> None:
        """Stop at "epoch 2000" or "epoch 1900", by which many lists mean the equinox."""
        years = {dates.single}
        if dates.column and replace(dates, scale=1.0, offset=0.0) == dates:
            frames = map(frame_in, self._columns.cells(self._columns.of(dates.column)))
            years = {marks and marks.equinox for marks in frames} or years
        usual = all(is_usual(year) and not is_near(year, 1975) for year in years)
        if usual and not all(is_near(year, B1950) for year in years):
            where = f"in the column {dates.column.name}" if dates.column else f"({dates.origin})"
            raise CatalogError(
                f"The file names no equinox, and the epoch {where} may be meant as one. Give "
                f"{flag('equinox')}, such as {flag('equinox', 'B1950')}, if the positions are FK4."
            )


def _matches(pattern: re.Pattern[str], column: Labelled) -> bool:
    return bool(pattern.fullmatch(column.label.bare))


def _is_of_another_side(column: Labelled, axes: Axes) -> bool:
    """Say whether a name such as epoch_j2000 ties a date to other positions. Ep-1900 does not."""
    system = column.label.marks.system
    return (
        bool(system)
        and not re.search(r"[-−]\d", column.name)
        and system != "fk4"
        and axes.system == "fk4"
    )

"""Find what a file says of the frame of its position, by the rules of ``evidence``.

The resolver then puts the user's flags first.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ..._request.conversion import ReferenceFrame
from ..._request.dates import DateReader, Dates
from ..._request.request import Request
from ..._request.resolver import (
    SelfDescription,
    expected_system,
    input_frame,
    is_converted_already,
    overrules,
)
from ..._text.flags import flag
from ..._text.marks import SYSTEMS, Marks, Statement, frame_in, is_usual, with_equinox_as_epoch
from ..._text.prose import Mention, mentions
from ..read.errors import CatalogError
from ..read.source import Field, Prose
from .angle_columns import Position, angle_candidates
from .columns import Columns
from .dates import columns_of_the_result
from .evidence import Evidence, Rank, Verdict, weigh
from .habits import is_like_gaias
from .prose import check_equatorial, check_prose, doubt_the_default
from .row_frames import doubt_bare_years, doubt_other_systems, doubt_stray_frames, frame_columns


@dataclass
class FrameEvidence:
    """What a file says of the frame of its position, and the frame that follows with the flags."""

    verdict: Verdict
    stated: SelfDescription
    frame: ReferenceFrame
    by_row: list[Field]  # the columns in which each row names its own frame
    is_named_column: bool  # the user named the first of those
    prose: list[tuple[Prose, Mention]]
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    @property
    def is_of_date(self) -> bool:
        """Whether the equinox of each row is its epoch."""
        return bool(self.stated.marks.of_date) and self.frame.equinox.is_assumed

    @property
    def is_assumed(self) -> bool:
        """Whether nothing but the default gave the equinox."""
        is_icrs = self.frame.system == "icrs" and not self.stated.usual_system
        has_its_own = self.by_row or self.is_of_date or is_icrs
        return self.frame.equinox.is_assumed and not has_its_own

    @property
    def is_guessed(self) -> bool:
        """Whether it is assumed, and not by a standard. The FK5 has only one usual equinox."""
        if not self.is_assumed or (self.frame.system == "fk5" and self.frame.origin):
            return False
        accepted = self.verdict.accepted
        # FITS (4.0, §8.3) and VOTable both give the FK4 the equinox B1950 by default.
        ranks = {rank for rank, said in accepted if said.marks.system and not said.is_informal}
        return not ranks & {Rank.COLUMN, Rank.TABLE}


def find_frame(
    columns: Columns,
    request: Request,
    read: DateReader,
    given: Dates | None,
    position: Position,
    others: Sequence[Position],
) -> FrameEvidence:
    """Weigh the position's labels, the table's keywords and its prose.

    ``given`` is the equinox that the user gave, if any.
    """
    # The ICRS has no equinox, and the plain conversion to B1950 takes the FK5 to be of J2000.
    is_plain_fk5 = request.input_system == "fk5" and request.is_plain_b1950
    is_flagged = given is not None or request.input_system == "icrs" or is_plain_fk5
    cure = flag("input_equinox")
    if columns.is_for_matching:
        cure = f"{flag('input_system', 'icrs')}, or else {cure}"
    by_row = frame_columns(columns, position, request, given, is_flagged)
    prose = [
        (each, mention)
        for each in columns.source.prose
        for mention in mentions(each.text, columns.is_for_matching)
    ]

    general = _evidence_on_the_table(columns, position, [] if by_row else prose)
    general = [each for each in general if not _is_of_others(each, position, others, request)]
    if request.input_system == "icrs":  # prose that bears the flag out speaks of this position
        general.sort(key=lambda each: not each.statement.marks.agrees(Marks("icrs")))
    verdict = _verdict(position, general, None if is_flagged else cure)
    note = _why_rows_are_not_asked(columns, by_row, verdict, request, given, bool(others))
    by_row = [] if note else by_row
    stated = _description(verdict, request, given, has_frame_by_row=bool(by_row))
    is_unstated = not (is_flagged or request.input_system or verdict.marks.system or by_row)
    if (
        is_unstated
        and request.is_plain_b1950
        and is_like_gaias(columns.source, position.ra.lead.field)
    ):
        stated = replace(stated, usual_system="icrs")
    frame = input_frame(request, stated, read)
    found = FrameEvidence(verdict, stated, frame, by_row, bool(given and given.column), prose)
    if note:
        found.notes.append(note)
    if not is_flagged:
        found.doubts += _doubts_of(verdict, cure)
    _check_the_frame(found, columns, request, given, position)
    if not is_flagged:
        found.doubts += _doubt_our_own_equinoxes(found, columns, position, others)
        _look_for_other_signs(found, columns, request, position, bool(others))
    return found


def _check_the_frame(
    found: FrameEvidence,
    columns: Columns,
    request: Request,
    given: Dates | None,
    position: Position,
) -> None:
    """Stop or warn if the frame cannot be converted, is odd, or is not what the file says."""
    if found.by_row:
        _doubt_the_rows(found, columns, position, request)
    else:
        _check_the_columns(found, request, position)
    if overrules(found.frame, found.stated.marks):
        _overrule(found, position, given)
    elif not (request.input_system or given or found.by_row):
        found.doubts += _doubt_an_odd_fk5_equinox(found.verdict, columns, position)


def _description(
    verdict: Verdict, request: Request, given: Dates | None, has_frame_by_row: bool
) -> SelfDescription:
    marks = verdict.marks
    if has_frame_by_row:
        marks = marks._replace(of_date=None)
        is_flagged = request.input_system or (given and not given.column)
        if is_flagged and marks.system != "fk4":
            marks = Marks()  # the flags speak for the rows that are FK4, or that name no frame
    return SelfDescription(
        marks,
        verdict.origin,
        options=verdict.options,
        iau_2006=any(each.statement.iau_2006 for each in verdict.accepted),
        has_frame_by_row=has_frame_by_row,
    )


def _evidence_on_the_table(
    columns: Columns, position: Position, prose: Sequence[tuple[Prose, Mention]]
) -> list[Evidence]:
    # A column that names its own COOSYS does not also inherit that of its RESOURCE.
    is_declared = any(column.field.declared for column in position.columns)
    inherited = [] if is_declared else position.ra.lead.field.inherited
    evidence = []
    for statement in (*inherited, *columns.source.declared):
        if columns.is_for_matching and statement.equinox_may_be_epoch:  # as EPOCH = 2016 in FITS
            statement = statement._replace(marks=with_equinox_as_epoch(statement.marks))
        evidence.append(Evidence(Rank.TABLE, statement))
    for text, mention in prose:
        if (marks := mention.marks._replace(epoch=None)) != Marks():
            rank = Rank.REMARK if text.is_among_rows else Rank.PROSE
            evidence.append(Evidence(rank, Statement(marks, text.cite(mention.quote))))
    return evidence


def _verdict(position: Position, general: Sequence[Evidence], cure: str | None) -> Verdict:
    own = weigh(str(position.ra), position.evidence, None)
    if cure and not own.is_settled:
        check_prose(general, own, cure)
    return weigh(str(position.ra), [*position.evidence, *general], cure)


def _doubts_of(verdict: Verdict, cure: str) -> list[str]:
    doubts = [f"{text}. If that is wrong, give {cure}." for text in dict.fromkeys(verdict.doubts)]
    remarks = [each.statement for each in verdict.overruled if each.rank == Rank.REMARK]
    if remarks:
        doubts.append(
            f"Every row is taken as {verdict.marks.label()} ({verdict.origin}), despite "
            f"{remarks[0].origin}. If it speaks of some rows, convert those apart."
        )
    return doubts


def _doubt_the_rows(
    found: FrameEvidence, columns: Columns, position: Position, request: Request
) -> None:
    if not found.is_named_column:
        found.doubts += doubt_bare_years(columns, position, found.by_row[0])
    if request.input_system is None and not found.by_row[0].of_a_frame:
        found.doubts += doubt_other_systems(columns, found.by_row, position.marks)


def _look_for_other_signs(
    found: FrameEvidence, columns: Columns, request: Request, position: Position, has_others: bool
) -> None:
    """Stop or warn at what is no evidence by the ranks, but casts doubt on the verdict."""
    source, frame, cure = columns.source, found.frame, flag("input_equinox")
    if found.is_assumed and (frame.system == "fk4" or not found.verdict.marks.system):
        found.doubts += doubt_the_default(frame.system, position, source.prose, cure)
    if (position.ra.lead.field.role or not source.has_header) and not found.by_row:
        check_equatorial(source.prose, cure)
    is_explained = found.by_row or has_others or found.verdict.rank == Rank.COLUMN
    if frame.system == "fk4" and not (found.is_of_date or is_explained):
        taken = columns_of_the_result(columns, request)
        found.doubts += doubt_stray_frames(columns, taken, frame.marks(), cure)


def _is_of_others(
    each: Evidence, position: Position, others: Sequence[Position], request: Request
) -> bool:
    """Say whether a statement on the table fits another of its positions, and not this one.

    A table with RA1950 and RA2000 often has EQUINOX = 2000, which describes only the second.
    """
    marks = each.statement.marks
    if not marks.system or (position.marks.system and position.marks.agrees(marks)):
        return False
    expected = expected_system(request) or request.assumed_system
    is_of_the_other_side = (marks.system == "fk4") != (expected == "fk4")
    return (is_of_the_other_side or bool(position.marks.system)) and any(
        o.marks.agrees(marks) for o in others
    )


def _overrule(found: FrameEvidence, position: Position, given: Dates | None) -> None:
    """Say that the flags overrule the file. Of what it says, only a date of observation holds."""
    verdict = found.verdict
    doubt = (
        f"The flags overrule the file, which marks {position.ra} {verdict.marks.label()} "
        f"({verdict.origin})."
    )
    if given and not is_usual(given.single):
        doubt += f" A date of observation is not an equinox; give it as {flag('input_epoch')}."
    found.doubts.append(doubt)
    dated = [e for e in verdict.accepted if e.statement.epoch_origin or e.statement.epoch_fault]
    found.verdict = verdict._replace(
        rank=Rank.FLAG, accepted=(), overruled=(*dated, *verdict.overruled)
    )


def _doubt_an_odd_fk5_equinox(verdict: Verdict, columns: Columns, position: Position) -> list[str]:
    """Warn of a label such as J1950, which is often the FK4, or J2016, which is often an epoch."""
    marks, column = verdict.marks, position.ra.lead.field
    if marks.system != "fk5" or not marks.equinox or 1970 < marks.equinox < 2000.5:
        return []
    if columns.has_our_fk5_name(column) or column.of_a_frame:
        return []
    if marks.equinox < 2000:
        other, cure = "be FK4", flag("input_system", "fk4")
    else:
        other = "be at equinox J2000, and that year their epoch"
        cure = f"{flag('input_equinox', 'J2000')} and {flag('input_epoch', marks.label())}"
    return [
        f"The positions are taken as FK5 of equinox {marks.label()} ({verdict.origin}), but may "
        f"well {other}. If so, give {cure}."
    ]


def _doubt_our_own_equinoxes(
    found: FrameEvidence, columns: Columns, position: Position, others: Sequence[Position]
) -> list[str]:
    """Warn of the name that we give to a result whose equinox differs from row to row."""
    column = position.ra.lead.field
    if not (found.is_assumed and re.fullmatch(r"ra(_hms)?_fk5", column.name)):
        return []
    # Another position whose frame is known would show a wrong equinox, as a cross-check.
    if others or len(angle_candidates(columns, "ra")) < 2:
        return []
    return [
        f"{column.name} is taken to be of equinox J2000. But if fk5transition wrote it, each row "
        f"has its own. Give {flag('input_equinox')} the column that holds them, or J2000."
    ]


def _check_the_columns(found: FrameEvidence, request: Request, position: Position) -> None:
    """Stop if the position is in none of our systems, or if it needs no converting."""
    frame, verdict = found.frame, found.verdict
    marked = f"{position.ra} is marked {verdict.marks.label()} ({verdict.origin})"
    others = f"Name other columns with {flag('ra')} and {flag('dec')}"
    overrule = f"give {flag('input_equinox')} if the file is wrong"
    if frame.system not in SYSTEMS:
        raise CatalogError(f"{marked}, which is not FK4, FK5 or ICRS. {others}, or {overrule}.")
    # Catalogues write ICRS for J2000, so such a table goes to the FK5 only if that is asked for.
    if frame.system == "icrs" and request.to is None:
        frame = replace(frame, system="fk5")
    if position.ra.lead.field.of_a_frame or found.is_of_date:  # a SkyCoord is never mislabelled
        return
    if is_converted_already(request, frame):
        side, other_way = ("FK4", "fk4") if frame.is_julian else ("FK5 or ICRS", "fk5")
        raise CatalogError(
            f"{marked}, so it is not {side}, and needs no converting. {others}, give "
            f"{flag('to', other_way)} to convert the other way, or {overrule}."
        )


def _why_rows_are_not_asked(
    columns: Columns,
    by_row: list[Field],
    verdict: Verdict,
    request: Request,
    given: Dates | None,
    has_others: bool,
) -> str:
    """Return a note if the flags, or the position's own labels, give the frame of every row."""
    if not by_row:
        return ""
    names = " and ".join(column.name for column in by_row)
    if given and not given.column and request.input_system:
        return f"{names} is not used, for the flags give the frame of every row."
    is_saved = all(column.of_a_frame for column in by_row)
    is_labelled = verdict.rank <= Rank.NOTE and verdict.is_settled and not verdict.marks.of_date
    if given or is_saved or not is_labelled:
        return ""
    if has_others:
        return f"{names} is not used: the position is marked {verdict.marks.label()}."
    cells = (cell for column in by_row for cell in columns.cells(columns.of(column)))
    if not all(verdict.marks.agrees(marks) for marks in map(frame_in, cells) if marks):
        raise CatalogError(
            f"The position is marked {verdict.marks.label()} ({verdict.origin}), but some rows "
            f"name another frame in {names}. Give {flag('input_equinox', by_row[0].name)} if they "
            f"are right, or else {flag('input_equinox')} and {flag('input_system')}."
        )
    return ""

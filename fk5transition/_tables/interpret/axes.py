"""Decide the system and the equinox of the input, by the rules of ``evidence``."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..._route.constants import B1950, J2000
from ..._text.flags import flag
from ..._text.marks import (
    SYSTEMS,
    Marks,
    Statement,
    doubt_a_late_equinox,
    frame_in,
    is_near,
    is_usual,
)
from ..._text.prose import Mention, mentions
from ..read.source import CatalogError, Field, Prose, Source
from .angle_columns import Position
from .columns import Columns
from .dates import Dates, given_dates
from .evidence import Evidence, Rank, Verdict, weigh
from .prose import check_equatorial, check_prose, doubt_the_default
from .request import Request
from .row_frames import doubt_bare_years, doubt_other_systems, doubt_stray_frames, frame_columns


@dataclass
class Axes:
    """The system and equinox of the input, and any columns in which each row names its own."""

    verdict: Verdict
    system: str
    equinox: Dates | None  # None for the ICRS, and where it is each row's epoch
    labelled: Marks  # what the file says, whatever the flags
    frames: list[Field] = field(default_factory=list)
    bare_years_are_fk4: bool = False
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    prose: list[tuple[Prose, Mention]] = field(default_factory=list)

    @property
    def is_assumed(self) -> bool:
        """Whether nothing but the default gave the equinox."""
        return not self.frames and self.equinox is not None and self.equinox.origin == "assumed"

    @property
    def is_guessed(self) -> bool:
        """Whether it is assumed, and not by a standard. The FK5 has only one usual equinox."""
        if not self.is_assumed or (self.system == "fk5" and self.verdict.marks.system):
            return False
        ranks = {e.rank for e in self.verdict.accepted if e.statement.marks.system}
        return not ranks & {Rank.COLUMN, Rank.TABLE}


def find_axes(
    columns: Columns, request: Request, position: Position, others: Sequence[Position]
) -> Axes:
    """Weigh the flags, the position's labels, the table's keywords and its prose."""
    bare = "j" if request.input_system == "fk5" else "b"
    equinox = request.equinox if request.forward else None
    given = given_dates(columns, "equinox", equinox, request.date_order, bare)
    is_flagged = given is not None or (request.input_system is not None and not request.forward)
    cure = flag("equinox" if request.forward else "input_system")
    frames = frame_columns(columns, position, request, given)
    prose = [(each, mention) for each in columns.source.prose for mention in mentions(each.text)]

    general = _evidence_on_the_table(columns.source, position, [] if frames else prose)
    general = [each for each in general if not _is_of_others(each, position, others, request)]
    verdict = _verdict(position, general, None if is_flagged else cure)
    system = verdict.marks.system or ("fk4" if request.forward else "fk5")
    axes = Axes(verdict, system, None, verdict.marks, prose=prose)
    if not is_flagged:
        axes.doubts += _doubts_of(verdict, cure)
    if frames:
        _use_frames(axes, columns, frames, request, given, bool(others))
    if axes.frames:
        _doubt_the_frames(axes, columns, position, request, given)
    _apply_flags(axes, request, given if given and not given.column else None, position)
    _fill_in_the_equinox(axes)
    if not axes.frames:
        _check_direction(axes, request, position)
    if not is_flagged:
        _look_for_other_signs(axes, columns, position, bool(others), cure)
    return axes


def _evidence_on_the_table(
    source: Source, position: Position, prose: Sequence[tuple[Prose, Mention]]
) -> list[Evidence]:
    is_declared = any(column.field.declared for column in position.columns)
    inherited = [] if is_declared else position.ra.lead.field.inherited
    evidence = [Evidence(Rank.TABLE, statement) for statement in (*inherited, *source.declared)]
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


def _doubt_the_frames(
    axes: Axes, columns: Columns, position: Position, request: Request, given: Dates | None
) -> None:
    if not (given and given.column):
        axes.doubts += doubt_bare_years(columns, position, axes.frames[0])
    if request.input_system is None and not axes.frames[0].of_a_frame:
        axes.doubts += doubt_other_systems(columns, axes.frames, position.marks)


def _fill_in_the_equinox(axes: Axes) -> None:
    marks = axes.verdict.marks
    if axes.equinox is None and axes.system != "icrs" and not marks.of_date:
        default = Dates(B1950 if axes.system == "fk4" else J2000, "assumed")
        axes.equinox = Dates(marks.equinox, axes.verdict.origin) if marks.equinox else default


def _look_for_other_signs(
    axes: Axes, columns: Columns, position: Position, has_others: bool, cure: str
) -> None:
    """Stop or warn at what is no evidence by the ranks, but casts doubt on the verdict."""
    source = columns.source
    if axes.is_assumed and (axes.system == "fk4" or not axes.labelled.system):
        axes.doubts += doubt_the_default(axes.system, position, source.prose, cure)
    if (position.ra.lead.field.role or not source.has_header) and not axes.frames:
        check_equatorial(source.prose, cure)
    is_explained = axes.frames or has_others or axes.verdict.rank == Rank.COLUMN
    if axes.system == "fk4" and axes.equinox and not is_explained:
        axes.doubts += doubt_stray_frames(columns, Marks("fk4", axes.equinox.single), cure)


def _is_of_others(
    each: Evidence, position: Position, others: Sequence[Position], request: Request
) -> bool:
    marks = each.statement.marks
    if not marks.system or (position.marks.system and position.marks.agrees(marks)):
        return False
    other_side = (marks.system == "fk4") != (
        request.forward and request.input_system in (None, "fk4")
    )
    return (other_side or bool(position.marks.system)) and any(
        o.marks.agrees(marks) for o in others
    )


def _apply_flags(axes: Axes, request: Request, given: Dates | None, position: Position) -> None:
    """Let ``--input-system`` and ``--equinox`` overrule the file, and say so if they do."""
    stated, system = axes.verdict.marks, request.input_system
    if axes.frames and stated.system != "fk4":
        stated = Marks()  # the flags speak for the rows that are FK4, or that name no frame
    if not (system or given):
        axes.doubts += _doubt_an_odd_fk5_equinox(stated, axes.verdict.origin)
        return
    marks = _on_the_given_system(stated, system) if system else stated
    if given:
        marks = _at_the_given_equinox(axes, marks, request, given.single)
        axes.equinox = None if marks.system == "icrs" else given
    keeps_its_year = stated.by_era and is_near(marks.equinox, stated.equinox)
    if stated.system and not (stated.agrees(marks) or keeps_its_year):
        doubt = (
            f"The flags overrule the file, which marks {position.ra} {stated.label()} "
            f"({axes.verdict.origin})."
        )
        if given and not is_usual(given.single):
            doubt += f" A date of observation is not an equinox; give it as {flag('epoch')}."
        axes.doubts.append(doubt)
        axes.verdict = axes.verdict._replace(accepted=())
    origin = axes.verdict.origin if marks.equinox and not given else "as given"
    axes.verdict = axes.verdict._replace(marks=marks, rank=Rank.FLAG, origin=origin)
    axes.system = marks.system or axes.system


def _on_the_given_system(marks: Marks, system: str) -> Marks:
    """Keep the file's equinox, unless it was plainly one of the other system."""
    is_same_side = (marks.system == "fk4") == (system == "fk4")
    suits_both = marks.by_era and not (is_near(marks.equinox, 1950) or is_near(marks.equinox, 2000))
    if is_same_side or suits_both:
        return marks.on_system(system)
    return Marks(system, of_date=marks.of_date)


def _at_the_given_equinox(axes: Axes, marks: Marks, request: Request, year: float | None) -> Marks:
    """Take an equinox alone to be of the FK4, unless the file bears it out as modern."""
    is_modern = marks.system in ("fk5", "icrs") and year is not None
    is_borne_out = (
        is_modern and marks.agrees(Marks(None, year)) and (marks.equinox or (year or 0) > 1999)
    )
    if not (request.input_system or is_borne_out):
        marks = marks._replace(system="fk4")
        axes.doubts += doubt_a_late_equinox(request.equinox, year)
    if request.input_system == "icrs":
        raise CatalogError(f"The ICRS has no equinox. Leave out {flag('equinox')}.")
    equinox = None if marks.system == "icrs" else year
    return marks._replace(equinox=equinox, of_date=None, by_era=None)


def _doubt_an_odd_fk5_equinox(marks: Marks, origin: str) -> list[str]:
    if marks.system != "fk5" or not marks.equinox or 1970 < marks.equinox < 2000.5:
        return []
    if marks.equinox < 2000:
        other, cure = "be FK4", flag("input_system", "fk4")
    else:
        other, cure = "be at equinox J2000, and that year their epoch", flag("equinox", "J2000")
    return [
        f"The positions are taken as FK5 of equinox {marks.label()} ({origin}), but may well "
        f"{other}. If so, give {cure}."
    ]


def _check_direction(axes: Axes, request: Request, position: Position) -> None:
    """Stop at input that is no mean place of ours, or that is in the target's system already."""
    marks, origin = axes.verdict.marks, axes.verdict.origin
    marked = f"{position.ra} is marked {marks.label()} ({origin})"
    others = f"Name other columns with {flag('ra')} and {flag('dec')}"
    overrule = flag("equinox" if request.forward else "input_system")
    if axes.system not in SYSTEMS:
        raise CatalogError(
            f"{marked}, which is not FK4, FK5 or ICRS. "
            f"{others}, or give {overrule} if the file is wrong."
        )
    modern = axes.system == "icrs" or (
        axes.equinox and is_near(axes.equinox.single, 2000) and axes.system == "fk5"
    )
    wanted = (
        request.input_system
        or request.to_epoch is not None
        or request.to_equinox is not None
        or (request.to, axes.system) == ("icrs", "fk5")
    )
    wanted = wanted or position.ra.lead.field.of_a_frame  # a SkyCoord cannot be mislabelled
    if (modern and not wanted) if request.forward else axes.system == "fk4":
        side, other_way = ("FK4", "fk4") if request.forward else ("FK5 or ICRS", "fk5")
        raise CatalogError(
            f"{marked}, so it is not {side}. {others}, give {flag('to', other_way)} to convert "
            f"the other way, or give {overrule} if the file is wrong."
        )


def _use_frames(
    axes: Axes,
    columns: Columns,
    frames: list[Field],
    request: Request,
    given: Dates | None,
    has_others: bool,
) -> None:
    """Let each row name its frame, unless the position's own labels or the flags speak for all."""
    names = " and ".join(column.name for column in frames)
    rows = [
        m
        for column in frames
        for cell in columns.cells(columns.of(column))
        if (m := frame_in(cell))
    ]
    chosen = bool(given and given.column)
    if given and not chosen and request.input_system:
        axes.notes.append(f"{names} is not used, for the flags give the frame of every row.")
        return
    verdict = axes.verdict
    saved = all(column.of_a_frame for column in frames)
    if (
        verdict.rank <= Rank.NOTE
        and verdict.is_settled
        and not (given or saved or verdict.marks.of_date)
    ):
        if has_others:
            axes.notes.append(
                f"{names} is not used: the position is marked {verdict.marks.label()}."
            )
            return
        if not all(verdict.marks.agrees(marks) for marks in rows):
            raise CatalogError(
                f"The position is marked {verdict.marks.label()} ({verdict.origin}), but some rows "
                f"name another frame in {names}. Give {flag('equinox', frames[0].name)} if they "
                f"are right, or else {flag('equinox')} and {flag('input_system')}."
            )
    axes.frames, axes.bare_years_are_fk4 = frames, chosen and request.input_system is None
    axes.verdict = verdict._replace(marks=verdict.marks._replace(of_date=None))

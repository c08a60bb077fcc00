"""Decide the system and the equinox of the input, by the rules of ``evidence``."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..._arrays.epochs import year_label
from ..._route.constants import B1950, FIRST_FK5_EQUINOX, J2000
from ..._text.flags import flag
from ..._text.marks import SYSTEMS, Marks, Statement, frame_in, is_near, is_usual
from ..._text.prose import Mention, mentions
from ..read.source import CatalogError, Field, Prose
from .angle_columns import Position
from .columns import Columns
from .dates import Dates, given_dates
from .evidence import Evidence, Rank, Verdict, weigh
from .prose import check_equatorial, check_prose, doubt_the_default
from .request import Request
from .row_frames import doubt_bare_years, doubt_stray_frames, frame_columns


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


def find_axes(
    columns: Columns, request: Request, position: Position, others: Sequence[Position]
) -> Axes:
    """Weigh the flags, the position's labels, the table's keywords and its prose."""
    source, forward = columns.source, request.forward
    bare = "j" if request.input_system == "fk5" else "b"
    given = given_dates(
        columns, "equinox", request.equinox if forward else None, request.date_order, bare
    )
    cure = flag("equinox" if forward else "input_system")
    flagged = given is not None or (request.input_system is not None and not forward)
    frames = frame_columns(columns, position, request, given)

    prose = [(each, mention) for each in source.prose for mention in mentions(each.text)]
    undeclared = not any(column.field.declared for column in position.columns)
    around = [*position.ra.lead.field.inherited * undeclared, *source.declared]
    general = [Evidence(Rank.TABLE, statement) for statement in around]
    general += [
        Evidence(Rank.PROSE, Statement(m.marks._replace(epoch=None), p.cite(m.quote)))
        for p, m in prose
        if m.marks._replace(epoch=None) != Marks()
    ]
    # What is said of the whole table may be about its other positions, or about some of its rows.
    general = [e for e in general if not _is_of_others(e, position, others, request)]
    general = [e for e in general if not (frames and e.rank == Rank.PROSE)]
    evidence = position.evidence + general
    own = weigh(str(position.ra), position.evidence, None)
    if not (flagged or own.is_settled):
        check_prose(general, own, cure)
    verdict = weigh(str(position.ra), evidence, None if flagged else cure)

    marks = verdict.marks
    axes = Axes(verdict, marks.system or ("fk4" if forward else "fk5"), None, marks, prose=prose)
    axes.doubts = (
        []
        if flagged
        else [f"{d}. If that is wrong, give {cure}." for d in dict.fromkeys(verdict.doubts)]
    )
    headings = {p.cite(m.quote) for p, m in prose if p.is_among_rows and not flagged}
    if unheeded := [
        e.statement.origin for e in verdict.overruled if e.statement.origin in headings
    ]:
        axes.doubts.append(
            f"Every row is taken as {marks.label()} ({verdict.origin}), despite {unheeded[0]}. "
            "If it speaks of some rows, convert those apart."
        )
    if frames:
        _use_frames(axes, columns, frames, request, given, bool(others))
        if axes.frames and not (given and given.column):
            axes.doubts += doubt_bare_years(columns, position, frames[0])
    _apply_flags(axes, request, given if given and not given.column else None, position)
    if axes.equinox is None and axes.system != "icrs" and not axes.verdict.marks.of_date:
        known = axes.verdict.marks.equinox
        axes.equinox = (
            Dates(known, axes.verdict.origin)
            if known
            else Dates(B1950 if axes.system == "fk4" else J2000, "assumed")
        )
    if axes.is_assumed and (axes.system == "fk4" or not marks.system):
        axes.doubts += doubt_the_default(axes.system, position, source.prose, cure)
    if not flagged and (position.ra.lead.field.role or not source.has_header):
        check_equatorial(source.prose, cure)
    if not axes.frames:
        _check_direction(axes, request, position)
    if (
        axes.system == "fk4"
        and axes.equinox
        and not (flagged or axes.frames or others or own.rank == Rank.COLUMN)
    ):
        stray = doubt_stray_frames(columns, Marks("fk4", axes.equinox.single), cure)
        axes.doubts += [f"{doubt}. Give {cure} to settle it." for doubt in stray]
    return axes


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
    marks, system = axes.verdict.marks, request.input_system
    if axes.frames:  # then they speak for the rows that are FK4, or that name no frame
        marks = marks if marks.system == "fk4" else Marks()
    stated = marks
    if system:
        same_side = (marks.system == "fk4") == (system == "fk4")
        keeps_year = same_side or (
            marks.by_era and not is_near(marks.equinox, 1950) and not is_near(marks.equinox, 2000)
        )
        marks = marks.on_system(system) if keeps_year else Marks(system, of_date=marks.of_date)
    if given:
        year = given.single
        agrees = marks.system in SYSTEMS and year is not None and marks.agrees(Marks(None, year))
        if not (system or (agrees and marks.system != "fk4" and (marks.equinox or year > 1999))):  # type: ignore[operator]
            marks = marks._replace(system="fk4")
            julian = str(request.equinox).upper().startswith("J")
            if julian or (year is not None and year >= FIRST_FK5_EQUINOX):
                axes.doubts.append(
                    f"The equinox {year_label(year, True) if year else 'given'} is taken to be of "
                    f"the FK4. If the positions are FK5, give {flag('input_system', 'fk5')}."
                )
        if marks.system == "icrs" and system:
            raise CatalogError(f"The ICRS has no equinox. Leave out {flag('equinox')}.")
        marks = marks._replace(
            equinox=None if marks.system == "icrs" else year, of_date=None, by_era=None
        )
        axes.equinox = None if marks.system == "icrs" else given
    if system or given:
        if stated.system and not (
            stated.agrees(marks) or (stated.by_era and is_near(marks.equinox, stated.equinox))
        ):
            axes.doubts.append(
                f"The flags overrule the file, which marks {position.ra} {stated.label()} "
                f"({axes.verdict.origin})."
                + f" A date of observation is not an equinox; give it as {flag('epoch')}."
                * bool(given and not is_usual(given.single))
            )
            axes.verdict = axes.verdict._replace(accepted=())
        origin = axes.verdict.origin if marks.equinox and not given else "as given"
        axes.verdict = axes.verdict._replace(marks=marks, rank=Rank.FLAG, origin=origin)
        axes.system = marks.system or axes.system
    elif marks.system == "fk5" and marks.equinox and not 1970 < marks.equinox < 2000.5:
        other = (
            "be FK4" if marks.equinox < 2000 else "be at equinox J2000, and that year their epoch"
        )
        cure = flag("input_system", "fk4") if marks.equinox < 2000 else flag("equinox", "J2000")
        axes.doubts.append(
            f"The positions are taken as FK5 of equinox {marks.label()} ({axes.verdict.origin}), "
            f"but may well {other}. If so, give {cure}."
        )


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

"""Choose the columns that hold the position."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._request.request import Request
from ..._request.resolver import expected_system
from ..._route.constants import B1950
from ..._route.types import Array
from ..._text.angles import DEGREE, HOUR, halves_of, join_angles, split_angles
from ..._text.flags import flag
from ..._text.labels import are_named_alike, names_a_field
from ..._text.marks import Marks
from ..._text.texts import Texts
from ..guess.cells import Places, positions_among
from ..guess.proposal import nothing_says
from ..read.errors import CatalogError, LayoutError
from .angle_columns import (
    NOUNS,
    AngleColumns,
    Position,
    angle_candidates,
    named_angle,
    position_at,
)
from .columns import Columns
from .dec_signs import check_signs
from .guesses import angle_flag, position_flags
from .settings import TableSettings

_SEARCHED_ROWS = 200
_FLOAT_ROUNDING = 1e-12  # degrees


class Choice(NamedTuple):
    """The position, any doubts, and why it is a guess if it is."""

    position: Position
    doubts: list[str]
    guessed: str = ""


def choose_position(columns: Columns, settings: TableSettings, equinox: float | None) -> Choice:
    """Go by the flags, the labels or the values. ``equinox`` is the one that the user gave."""
    chosen = {
        role: named_angle(columns, role, settings.columns[role])
        for role in NOUNS
        if settings.columns.get(role) is not None
    }
    doubts = []
    if "dec" in chosen:
        doubts += check_signs(columns, chosen["dec"], _is_a_list(settings.columns["dec"]))
    if not chosen and (found := _by_values(columns, is_polar=bool(settings.polar_distance))):
        return found
    guessed = "" if chosen else columns.source.position_guess
    for role in NOUNS:
        if role not in chosen:
            partner = next(iter(chosen.values()), None)
            alike = _named_like_its_partner(columns, role, partner) if partner else None
            chosen[role] = alike or _best(columns, role, settings.request, partner, equinox)
            _check_whole(columns, chosen[role], role)
            if role == "dec":
                doubts += check_signs(columns, chosen[role], is_listed=False)
    ra, dec = chosen["ra"], chosen["dec"]
    names = [angle.lead.label.marks for angle in (ra, dec)]
    # Where the names agree, the fault is in one column's labels, and `evidence` finds it.
    if not (ra.marks.agrees(dec.marks) or (names[0].system and names[0] == names[1])):
        raise CatalogError(
            f"{ra} is marked {ra.marks.label()} but {dec} is marked {dec.marks.label()}. "
            f"Name a matching pair with {flag('ra')} and {flag('dec')}."
        )
    if ra.lead.field is dec.lead.field:
        if not all(halves_of(cell) for cell in columns.cells(ra.lead, 1)):
            raise CatalogError(
                f"{flag('ra')} and {flag('dec')} both name {ra}. Give each its own column."
            )
        ra.half, dec.half = 0, 1
    return Choice(Position(ra, dec), doubts, guessed)


def _named_like_its_partner(
    columns: Columns, role: str, partner: AngleColumns
) -> AngleColumns | None:
    """Return a column such as mean_dec beside mean_ra, though its name alone says too little."""
    column = columns.named_like(partner.lead, role)
    if column is None or column.role or len(partner.parts) > 1:
        return None
    return named_angle(columns, role, [columns.source.name_of(column.field)])


def _by_values(columns: Columns, is_polar: bool) -> Choice | None:
    """Find the position from its values, if the names give none, or only its first field."""
    source, named = columns.source, angle_candidates(columns, "ra")
    if named and not (len(named) == 1 and _may_be_bare_hours(columns, named[0])):
        return None
    found = {
        proposal: position_at(columns, proposal.places)
        for proposal in positions_among(columns.rows(_SEARCHED_ROWS), is_polar)
        # Under a header that names no position, two decimals are more likely something else.
        if proposal.is_plain or proposal.is_packed or not source.has_header
        if _leaves_names_alone(columns, proposal.places, has_a_named_ra=bool(named))
    }
    if len(found) > 1:
        flags = [position_flags(columns, position) for position in found.values()]
        readings = " or as ".join(
            f"{proposal.example} ({' '.join(flag(*item) for item in own.items())})"
            for proposal, own in zip(found, flags, strict=True)
        )
        raise LayoutError(f"The position can be read as {readings}. Give the flags of one.")
    for proposal, position in found.items():
        source.notes.append(f"Position: found from its values, in {position}")
        if not proposal.is_plain:
            return Choice(position, [], nothing_says(proposal.example))
        return Choice(position, [], "" if named else proposal.second_reading())
    return None


def _leaves_names_alone(columns: Columns, places: Places, has_a_named_ra: bool) -> bool:
    """Say whether a position that is found from its values overrules no name.

    Under "RA,,,Dec,," or "RA,m,s,Dec,m,s" the values fill what is left open. But under
    "RA,Dec,nO,nB,nA,nF", six whole numbers are not one position.
    """
    for role, own in zip(("ra", "dec"), places, strict=True):
        taken = [columns[k] for k in own]
        named = [column.role for column in taken if column.role and not column.label.weak]
        if set(named) - {role, "position"}:
            return places.ra == places.dec
        later = taken[2:] if columns.holds_signs_of_dec(taken[0]) else taken[1:]
        if taken[0].role == role and not all(names_a_field(column.name) for column in later):
            return False
    return not has_a_named_ra or columns[places.ra[0]].role == "ra"


def _may_be_bare_hours(columns: Columns, angle: AngleColumns) -> bool:
    """Say whether a column called RA may head the hours, with its other fields unnamed."""
    cells = columns.cells(angle.lead, _SEARCHED_ROWS)
    are_hours = all(cell.isdecimal() and int(cell) < 24 for cell in cells)
    return are_hours and len(angle.parts) == 1 and not angle.lead.label.suffix


def other_positions(columns: Columns, chosen: Position) -> list[Position]:
    """Return the file's other positions whose labels name their system."""
    used = {column.field for column in chosen.columns}
    ras, decs = (
        [a for a in angle_candidates(columns, role) if a.lead.field not in used] for role in NOUNS
    )
    positions = []
    for ra in (angle for angle in ras if angle.marks.system):
        fitting = [
            dec
            for dec in decs
            if dec.marks.agrees(ra.marks) and (dec.marks.system or _follows(columns, ra, dec))
        ]
        if fitting:
            dec = min(
                fitting,
                key=lambda a: (a.lead.field.place < ra.lead.field.place, a.lead.field.place),
            )
            decs.remove(dec)
            positions.append(Position(ra, dec))
    return positions


class _MeritsOfAnAngle(NamedTuple):
    """What speaks for taking some columns as an angle. An earlier item outranks all later ones."""

    is_usable: bool
    fit_of_the_frame: tuple[bool, bool]
    is_on_the_wanted_side: bool  # which is either the FK4, or the FK5 and the ICRS
    is_no_polar_distance: bool
    is_named_like_its_partner: bool
    is_our_icrs_result: bool  # which is preferred only in a catalogue to match with
    has_one_epoch: bool  # as a modern mean position has, and an observed one has not
    is_main: bool
    is_not_computed: bool
    has_a_clear_name: bool
    has_its_own_column: bool
    is_beside_its_partner: bool


def _fit_of_the_frame(
    marks: Marks, partner: AngleColumns | None, wanted: str | None, equinox: float | None
) -> tuple[bool, bool]:
    """Test an angle's frame against its partner's, or else against the wanted system and equinox.

    The second test only settles a tie in the first.
    """
    is_marked = bool(marks.system)
    if partner is not None and partner.marks.system:
        return marks.agrees(partner.marks), marks.system == partner.marks.system
    if partner is not None:
        return not is_marked, True
    if wanted == "fk4":
        is_at_equinox = marks.agrees(Marks("fk4", equinox or B1950))
        return is_marked and is_at_equinox, is_marked and marks.agrees(Marks("fk4", B1950))
    is_at_equinox = equinox is None or marks.agrees(Marks(None, equinox))
    is_wanted = wanted is not None and marks.system == wanted
    return is_at_equinox and is_wanted, is_marked


def _best(
    columns: Columns,
    role: str,
    request: Request,
    partner: AngleColumns | None,
    equinox: float | None,
) -> AngleColumns:
    every = angle_candidates(columns, role)
    if partner and partner.half is not None:
        return replace(partner, half=1 - partner.half)
    if not every:
        raise _none_found(columns, role)
    wanted = expected_system(request) or ("fk4" if request.assumed_system == "fk4" else None)
    paired = len(angle_candidates(columns, "ra" if role == "dec" else "dec")) > 1

    def rank(angle: AngleColumns) -> _MeritsOfAnAngle:
        marks, lead = angle.marks, angle.lead
        side = (None, "fk4") if wanted == "fk4" else (None, "fk5", "icrs")
        is_on_the_wanted_side = marks.system in side
        is_beside_its_partner = (
            paired
            and partner is not None
            and _follows(columns, *((partner, angle) if role == "dec" else (angle, partner)))
        )
        is_modern = wanted != "fk4" or not is_on_the_wanted_side
        has_one_epoch = is_modern and (lead.stated_epoch is not None or lead.field in columns.added)
        is_main = lead.is_main
        if partner is not None:  # then it must be of the same pair, even if that is not the best
            has_one_epoch = lead.stated_epoch == partner.lead.stated_epoch
            is_main = lead.is_main == partner.lead.is_main
        return _MeritsOfAnAngle(
            is_usable=is_on_the_wanted_side or partner is not None,
            fit_of_the_frame=_fit_of_the_frame(marks, partner, wanted, equinox),
            is_on_the_wanted_side=is_on_the_wanted_side,
            is_no_polar_distance=not lead.label.pole,
            is_named_like_its_partner=bool(
                partner and are_named_alike(lead.name, partner.lead.name)
            ),
            is_our_icrs_result=columns.is_for_matching and lead.name == "ra_icrs",
            has_one_epoch=has_one_epoch,
            is_main=is_main,
            is_not_computed=not lead.is_computed,
            has_a_clear_name=not lead.label.weak,
            has_its_own_column=angle.half is None,
            is_beside_its_partner=is_beside_its_partner,
        )

    best = max(map(rank, every))
    leaders = _without_copies([angle for angle in every if rank(angle) == best], columns)
    if len(leaders) > 1 and best.is_usable:
        leaders = _distinct(columns, leaders, role)
    if len(leaders) > 1 and best.is_usable:
        names = [angle_flag(columns, angle) for angle in leaders]
        cure = f"one of them{_first_cells(columns, leaders)}"
        columns.choose_the_first(NOUNS[role], role, names, cure)
        return leaders[0]
    # If every candidate is on the wrong side, any will serve for the error that follows.
    return min(
        leaders, key=lambda angle: angle.marks.equinox is None or angle.marks.label() == "J2000"
    )


def _none_found(columns: Columns, role: str) -> CatalogError:
    source = columns.source
    for column in columns:
        if column.role == role and column.field.cell.shape:
            return CatalogError(
                f"{column.name} holds an array in each row, as in the colfits files of TOPCAT. "
                "Save the table with a row for each star, or name another column with "
                f"{flag(role)}."
            )
    cells = (cell[:30] for column in columns[:12] for cell in source.sample(column.field, 1))
    row = " | ".join(cells)
    return LayoutError(
        f"No column looks like a {NOUNS[role]}. Name it with {flag(role)}. {source.listing()} "
        + (f"The first row starts: {row}. " if row else "")
        + f"{source.cure_for_layout()} {source.hint}".strip(),
        asks_to_count=bool(source.cure_for_layout()),
    )


def _is_a_list(names: object) -> bool:
    return isinstance(names, list | tuple) or "," in str(names)


def _follows(columns: Columns, ra: AngleColumns, dec: AngleColumns) -> bool:
    """Say whether a declination is the next after an RA, with no other angle between."""
    start, stop = (
        max(column.field.place for column in ra.parts.values()),
        min(column.field.place for column in dec.parts.values()),
    )
    return start < stop and not any(
        start < column.field.place < stop for column in columns if column.role in NOUNS
    )


def _first_cells(columns: Columns, angles: Sequence[AngleColumns]) -> str:
    cells = [columns.cells(angle.lead, 1) for angle in angles]
    return f" (in the first row, {' or '.join(c[0][:30] for c in cells)})" if all(cells) else ""


def _distinct(columns: Columns, angles: list[AngleColumns], role: str) -> list[AngleColumns]:
    """Drop the columns with no values. Of one angle in two notations, keep the more precise."""
    angles = [each for each in angles if columns.has_values(each.lead)] or angles[:1]
    if any(len(each.parts) > 1 or each.half is not None for each in angles):
        return angles
    read = [_degrees_and_steps(columns, each, role) for each in angles]
    finest = int(np.argmin([np.nan_to_num(steps).mean() for _, steps in read]))
    degrees, steps = read[finest]
    for others, other_steps in read:
        is_blank_in_both = np.isnan(degrees) & np.isnan(others)
        is_alike = np.abs(others - degrees) <= np.maximum(steps, other_steps) + _FLOAT_ROUNDING
        if not (np.any(is_alike) and np.all(is_alike | is_blank_in_both)):
            return angles
    return [angles[finest]]


def _degrees_and_steps(columns: Columns, angle: AngleColumns, role: str) -> tuple[Array, Array]:
    """Return the first cells of an angle, and the size of their last digits."""
    parts, _ = split_angles(Texts.of(columns.source.sample(angle.lead.field)))
    usual = np.where(np.isnan(parts.minutes), DEGREE, HOUR if role == "ra" else DEGREE)
    parts = parts._replace(unit=np.where(np.isnan(parts.unit), usual, parts.unit))
    return join_angles(parts, role == "ra")[0], parts.step * parts.unit


def _without_copies(angles: list[AngleColumns], columns: Columns) -> list[AngleColumns]:
    """Drop a column that is known to repeat another in a different notation."""
    names = {str(angle) for angle in angles}
    # We write ra_hms_j2000 beside ra_j2000, and VizieR writes RAdeg beside RAh, RAm and RAs.
    angles = [a for a in angles if re.sub("_[hd]ms_", "_", str(a)) not in names - {str(a)}]
    split = [angle for angle in angles if "minutes" in angle.parts]
    if (
        len(split) == 1
        and split[0].marks.system
        and (columns.source.from_cds or split[0].lead.field.declared)
    ):
        return [a for a in angles if a in split or a.marks.equinox != split[0].marks.equinox]
    return angles


def _check_whole(columns: Columns, angle: AngleColumns, role: str) -> None:
    """Stop if the minutes of a split angle seem to be in a column that was not recognised."""
    lead, following = angle.lead, columns.beside(angle.lead, 1)
    is_named_a_field = lead.label.suffix in ("h", "hh", "d", "dd")
    # With a plain name, such as DE1950, a column in arcmin beside it is more likely a diameter.
    is_before_minutes = lead.label.weak and following and following.unit.text in ("min", "arcmin")
    may_be_split = "minutes" not in angle.parts and (is_named_a_field or is_before_minutes)
    if may_be_split and columns.holds_whole_numbers(lead):
        source, start = columns.source, columns.index(lead)
        names = [source.name_of(column.field) for column in columns[start : start + 3]]
        raise CatalogError(
            f"{lead.name} holds whole numbers, but no column looks like its minutes. List the "
            f"columns of the angle in order, as in {flag(role, ','.join(names))}, or give "
            f"{flag(role, names[0])} if it is the whole angle."
        )

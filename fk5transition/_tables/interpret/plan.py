"""Decide, before any row is converted, what each column means."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..._arrays.epochs import year_label
from ..._arrays.options import AT_OBSTIME, checked_option, fk4_system
from ..._route.constants import B1950, J2000
from ..._route.matrices import FK4System
from ..._text.flags import flag
from ..._text.marks import Marks
from ..._text.numbers import shows_decimal_comma
from ..._text.units import Unit
from ..read.source import CatalogError, Field, Source
from .added import ADDED, NewColumn, default_suffix
from .angles import Angle, plan_position
from .axes import Axes, find_axes
from .columns import Columns
from .dates import Dates, given_dates
from .epochs import EpochFinder
from .guesses import position_flags, position_guess
from .motions import MotionFinder, Number
from .positions import choose_position, other_positions
from .request import DECIMAL_MARKS, Request
from .witnesses import Witness, find_witnesses


class Side(NamedTuple):
    """The system and the dates of the input or of the result. With no epoch, it is the equinox."""

    system: str
    equinox: Dates | None = None
    epoch: Dates | None = None
    dec_epoch: Dates | None = None

    def marks(self) -> Marks:
        """Return what all rows share."""
        equinox, epoch = (dates.single if dates else None for dates in (self.equinox, self.epoch))
        return Marks(self.system, equinox, None if self.dec_epoch else epoch)


@dataclass
class Plan:
    """All that is needed to convert any rows of a table. It holds no rows, and can be pickled."""

    request: Request
    ra: Angle
    dec: Angle
    axes: Axes
    numbers: dict[str, Number]  # by role
    cosdec: bool
    decimal: str
    source: Side
    target: Side
    fk4: FK4System = FK4System()  # noqa: RUF009  (a tuple)
    transition: Dates | None = None  # if the rows differ
    magnitudes: Any = None  # an array with one for each row
    witnesses: list[Witness] = field(default_factory=list)
    units: dict[Field, Unit] = field(default_factory=dict)  # that the user gave
    new_columns: list[NewColumn] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    position_flags: dict[str, str] = field(default_factory=dict)
    position_guess: str = ""  # a warning, if only its looks say that it is the position

    @property
    def moving(self) -> bool:
        """Whether the table has proper motions."""
        return "pm_ra" in self.numbers or "pm" in self.numbers

    @property
    def keeps_epochs(self) -> bool:
        """Whether a row with no motion has its own epoch in the result."""
        return self.request.forward and self.request.to_epoch is None

    @property
    def position_fields(self) -> list[Field]:
        """The columns of the position."""
        return list(dict.fromkeys(f for angle in (self.ra, self.dec) for f in angle.parts.values()))

    @property
    def fields(self) -> list[Field]:
        """Every column that is converted."""
        dates = [
            d.column
            for d in (*self.source[1:], *self.target[1:], self.transition)
            if d and d.column
        ]
        numbers = [f for number in self.numbers.values() for f in (number.field, number.sign) if f]
        addends = [each.addend for each in dates if each.addend]
        return list(
            dict.fromkeys([*self.position_fields, *numbers, *dates, *addends, *self.axes.frames])
        )

    def settings(self) -> dict[str, Any]:
        """Return the flags that were given, with those that state whatever was guessed."""
        decided: dict[str, Any] = dict(self.position_flags)
        for name, angle in (("ra_format", self.ra), ("dec_format", self.dec)):
            if angle.notation.picture:
                decided[name] = angle.notation.picture.text
        if self.axes.is_guessed:
            decided |= (
                {"equinox": "B1950"} if self.axes.system == "fk4" else {"input_system": "fk5"}
            )
        return decided | self.request.settings()

    def input_marks(self) -> Marks:
        """Return what is known, and not merely assumed, of the frame of the input."""
        marks = self.source.marks()
        if self.axes.frames or self.axes.verdict.marks.of_date:
            return Marks()
        if self.source.epoch and self.source.epoch.origin == "assumed":
            marks = marks._replace(epoch=None)
        if self.axes.is_assumed and not self.axes.verdict.marks.system:
            return Marks(epoch=marks.epoch)
        return marks._replace(
            eterms=False if marks.system == "fk4" and not self.fk4.eterms else None
        )

    def output_marks(self) -> Marks:
        """Return the frame of the new columns, with the dates that all rows share."""
        marks = self.target.marks()
        if marks.system != "fk4":
            return marks if self.moving else marks._replace(epoch=None)
        epoch = marks.epoch if self.target.epoch or self.target.dec_epoch else marks.equinox
        if self.keeps_epochs and not self.moving:
            own = self.source.epoch or self.source.equinox or Dates(J2000)
            epoch = None if self.axes.frames else own.single
        return marks._replace(epoch=epoch, eterms=None if self.fk4.eterms else False)


def make_plan(source: Source, request: Request, checking: bool = False) -> Plan:
    """Read the labels and the first rows of a table, and decide. ``checking`` adds no columns."""
    if checking and (request.to == "fk4" or not request.check):
        raise CatalogError(
            "A check starts from the older positions. "
            f"Leave out {flag('to', 'fk4') if request.check else flag('check', False)}."
        )
    columns = Columns(source, request.units)
    equinox = given_dates(columns, "equinox", request.equinox, request.date_order)
    position, doubts, guessed = choose_position(
        columns, request, equinox.single if equinox else None
    )
    others = other_positions(columns, position)
    axes = find_axes(columns, request, position, others)
    request.check_spin(axes.system, "icrs" if axes.frames else None)

    marks = axes.labelled if axes.labelled.system and not axes.frames else Marks(axes.system)
    motions = MotionFinder(columns, request, position, marks)
    numbers = motions.find()
    ra, dec = plan_position(columns, position, formats=(request.ra_format, request.dec_format))
    epochs = EpochFinder(columns, request, axes, "pm_ra" in numbers or "pm" in numbers)
    sides = _sides(request, axes, epochs, equinox, ours=position.ra.lead.field in columns.added)

    plan = Plan(request, ra, dec, axes, numbers, motions.cosdec, ".", *sides)
    plan.units, plan.notes = columns.given_units, [*axes.notes, *motions.notes]
    plan.position_flags = position_flags(columns, position)
    plan.position_guess = position_guess(columns, position, guessed) if guessed else ""
    _choose_route(plan, columns)
    _choose_decimal_mark(plan, source)
    if request.check:
        plan.witnesses = find_witnesses(columns, position, others, request.against)
    if not checking:
        plan.new_columns = _new_columns(plan, source)
        plan.doubts += _doubt_unused_magnitudes(plan)
    plan.doubts += [*source.doubts, *_doubts_of_the_fields(plan), *doubts, *ra.doubts, *dec.doubts]
    plan.doubts += [*axes.doubts, *epochs.doubts]
    return plan


def _sides(
    request: Request, axes: Axes, epochs: EpochFinder, equinox: Dates | None, ours: bool
) -> tuple[Side, Side]:
    """Return the input's side and the result's. ``ours``: we wrote the input."""
    if request.forward:
        source = Side(axes.system, axes.equinox, *epochs.of_the_input())
        to_equinox = epochs.given("to_equinox", request.year_kind) or Dates(J2000)
        to_epoch = epochs.given("to_epoch", request.year_kind) or to_equinox
        target = Side(request.to, None if request.to == "icrs" else to_equinox, to_epoch)
    else:
        start, *wanted = epochs.of_the_way_back(ours)
        source = Side(axes.system, axes.equinox, start)
        target = Side("fk4", equinox or Dates(B1950, "assumed"), *wanted)
    if not axes.verdict.marks.of_date:
        return source, target
    if source.epoch is None or source.epoch.origin == "assumed":
        raise CatalogError(
            f"The equinox is of date ({axes.verdict.origin}), but the file gives no date. Give "
            f"{flag('equinox')} a year, or the column that holds the dates."
        )
    return source._replace(equinox=source.epoch), target


def _doubt_unused_magnitudes(plan: Plan) -> list[str]:
    if plan.request.options.get("fk4_magnitude") is None or plan.fk4.regional_corrections:
        return []
    return [f"The magnitudes are not used without {flag('regional_corrections', True)}."]


def _doubts_of_the_fields(plan: Plan) -> list[str]:
    """Heed what the reader found amiss in the columns that are in use."""
    for column in plan.fields:
        if column.fault:
            raise CatalogError(f"The column {column.name} cannot be used: {column.fault}.")
    return [column.doubt for column in plan.fields if column.doubt]


def _choose_route(plan: Plan, columns: Columns) -> None:
    """Take the options from the request, or else from a saved frame. Two may differ by row."""
    request = plan.request
    saved = {} if not request.forward else plan.axes.verdict.options
    for column in columns:
        if request.forward and column.role in ("transition_epoch", "magnitude"):
            saved["fk4_magnitude" if column.role == "magnitude" else column.role] = column.name
    options = saved | dict(request.options)

    transition = options.get("transition_epoch")
    if not (isinstance(transition, str) and transition == AT_OBSTIME):
        dates = given_dates(
            columns, "transition_epoch", options.pop("transition_epoch", None), request.date_order
        )
        if dates and dates.single is not None:
            options["transition_epoch"] = dates.single
        elif dates:
            plan.transition = dates

    magnitude = options.pop("fk4_magnitude", None)
    if isinstance(magnitude, str) and not re.fullmatch(r"-?[\d.]+", magnitude):
        column = columns.named(magnitude, flag("magnitude"))
        plan.numbers["magnitude"] = Number(
            column.field, 1.0, description=f"Magnitude: {column.name}"
        )
    elif magnitude is not None:
        plan.magnitudes = checked_option(
            "fk4_magnitude", float(magnitude) if isinstance(magnitude, str) else magnitude
        )
        if np.ndim(plan.magnitudes) and np.shape(plan.magnitudes) != (columns.source.count_rows(),):
            raise CatalogError("fk4_magnitude must be a column, one number, or one for each row.")
    plan.fk4 = fk4_system(options)


def _choose_decimal_mark(plan: Plan, source: Source) -> None:
    """Decide the mark that 1,234 or 1.234 must have to be read as a decimal."""
    if plan.request.decimal:
        plan.decimal = DECIMAL_MARKS[plan.request.decimal]
        return
    cells = [cell for number in plan.numbers.values() for cell in source.sample(number.field)]
    commas = any(shows_decimal_comma(cell) or ("," in cell and source.semicolons) for cell in cells)
    angles = [] if plan.ra.half is not None else plan.position_fields
    if cells and (commas or any("," in cell for each in angles for cell in source.sample(each))):
        plan.notes.append("Commas in numbers are decimal marks.")
        plan.decimal = ","


def _new_columns(plan: Plan, source: Source) -> list[NewColumn]:
    request, marks = plan.request, plan.output_marks()
    system = request.to.upper() + (f", equinox {marks.label()}" if marks.equinox else "")
    julian = request.to != "fk4"
    place = system + (f", epoch {year_label(marks.epoch, julian)}" if marks.epoch else "")
    per = f"per {'Julian' if julian else 'tropical'} year ({system})"
    wanted = {
        "position": True,
        "motion": plan.moving,
        "parallax": "parallax" in plan.numbers or "distance" in plan.numbers,
        "sexagesimal": request.sexagesimal,
        "to_epoch": plan.moving and request.to_epoch is not None,
    }
    suffix = request.suffix
    if suffix is None:
        suffix = default_suffix(marks, any_equinox=request.to_equinox is not None)
    new = [
        NewColumn(name + suffix, unit, description.format(place=place, per=per), ucd)
        for kind, group in ADDED.items()
        if wanted.get(kind, kind in plan.numbers)
        for name, unit, description, ucd in group
    ]
    taken = {column.name.lower() for column in source.fields}
    if clash := [column.name for column in new if column.name.lower() in taken]:
        raise CatalogError(
            f"The table already has a column {clash[0]}. Give another suffix, such as "
            f"{flag('suffix', suffix + '_new')}."
        )
    return new

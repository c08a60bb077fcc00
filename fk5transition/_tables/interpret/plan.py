"""Decide, before any row is converted, what each column means."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..._arrays.epochs import year_label
from ..._arrays.options import checked_option
from ..._request.conversion import Conversion, ReferenceFrame
from ..._request.dates import DateReader, Dates
from ..._request.matching import check_modern, epoch_guess, is_a_guess
from ..._request.resolver import SelfDescription, resolve, result_system
from ..._request.rows import RowResolver
from ..._request.unused import fk4_years_for_the_fk5
from ..._route.constants import J2000
from ..._text.flags import flag, flags_of, unit_flag
from ..._text.marks import Marks, frame_in
from ..._text.numbers import shows_decimal_comma
from ..._text.units import Unit
from ..read.errors import CatalogError
from ..read.source import Field, Source
from .added import ADDED, NewColumn, default_suffix
from .angles import Angle, plan_position
from .columns import Columns, Guess, Labelled
from .cross_checks import CrossCheck, find_cross_checks
from .dates import ColumnDates, date_reader
from .dec_signs import watch_for_signs
from .epochs import EpochFinder, Epochs
from .error_columns import ErrorColumns
from .frame import FrameEvidence, find_frame
from .guesses import position_flags, position_guess
from .habits import habits_of
from .motions import MotionFinder, Number
from .pairs import SecondPair, second_pairs
from .polar import doubt_the_pole
from .positions import choose_position, other_positions
from .settings import DECIMAL_MARKS, MOTION, TableSettings
from .uncertainties import Uncertainties, UncertaintyFinder, errors_left_alone
from .unused import UnusedDate, UnusedMotion, possible_dates


@dataclass
class Plan:
    """All that is needed to convert any rows of a table. It holds no rows, and can be pickled."""

    settings: TableSettings
    conversion: Conversion
    evidence: FrameEvidence
    ra: Angle
    dec: Angle
    numbers: dict[str, Number]  # by role
    cosdec: bool
    row_resolver: RowResolver | None = None  # if each row names its own frame
    match_epochs: Epochs = Epochs()  # noqa: RUF009  (of a match, if they are not the input's)
    decimal: str = "."
    magnitudes: Any = None  # an array with one for each row
    uncertainties: Uncertainties | None = None  # if the errors are converted
    cross_checks: list[CrossCheck] = field(default_factory=list)
    second_pairs: list[SecondPair] = field(default_factory=list)
    cure_for_layout: str = ""
    units: dict[Field, Unit] = field(default_factory=dict)  # that the user gave
    new_columns: list[NewColumn] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    position_flags: dict[str, str] = field(default_factory=dict)
    position_guess: str = ""  # a warning, if nothing bears out that it is the position
    usual_units: dict[Field, Unit] = field(default_factory=dict)  # of the table's archive
    guesses: list[Guess] = field(default_factory=list)  # of units, and of what a column holds
    epoch_guess: Guess | None = None  # if the epoch is only that which the archive usually has
    unused_motion: str = ""  # the name of a column that may be a motion, if none is used
    unused_motions: list[UnusedMotion] = field(default_factory=list)  # that no doubt names
    unused_dates: list[UnusedDate] = field(default_factory=list)  # if the epoch is assumed

    @property
    def moving(self) -> bool:
        """Whether the table has proper motions."""
        return "pm_ra" in self.numbers or "pm" in self.numbers

    def adds(self, key: str) -> bool:
        """Say whether a column is among the new ones."""
        return any(column.key == key for column in self.new_columns)

    @property
    def dates(self) -> list[Dates]:
        """Each date that the conversion needs."""
        every = (*self.conversion.source.dates, *self.conversion.target.dates)
        return [each for each in every if each is not None]

    def dated_frame(self, other_side_moves: bool) -> ReferenceFrame:
        """Return the frame whose epoch is the date of the positions.

        A modern source at rest is taken as observed at the epoch of its FK4 result. It needs a date
        of its own only if it is matched with stars that move.
        """
        source, target = self.conversion.source, self.conversion.target
        needs_no_date = source.is_julian and not (self.moving or other_side_moves)
        return target if needs_no_date and target.system == "fk4" else source

    @property
    def position_fields(self) -> list[Field]:
        """The columns of the position."""
        return list(dict.fromkeys(f for angle in (self.ra, self.dec) for f in angle.parts.values()))

    @property
    def fields(self) -> list[Field]:
        """Every column that is converted."""
        dates = [each.column for each in (*self.dates, *self.match_epochs) if each and each.column]
        numbers = [f for number in self.numbers.values() for f in (number.field, number.sign) if f]
        addends = [each.addend for each in dates if each.addend]
        every = [*self.position_fields, *numbers, *dates, *addends, *self.evidence.by_row]
        every += self.dec.neighbours
        every += self.uncertainties.fields if self.uncertainties else []
        return list(dict.fromkeys(every))

    def flags_to_repeat(self) -> dict[str, Any]:
        """Return the flags that were given, with those that state whatever was guessed."""
        decided: dict[str, Any] = dict(self.position_flags)
        for name, angle in (("ra_format", self.ra), ("dec_format", self.dec)):
            if angle.notation.angle_format:
                decided[name] = angle.notation.angle_format.text
        if self.evidence.is_guessed and self.conversion.source.system == "fk4":
            decided["input_equinox"] = "B1950"
        elif self.evidence.is_guessed:
            decided["input_system"] = self.conversion.source.system
        return decided | self.settings.as_given()

    def guesses_of_meanings(self, moves_a_star: bool) -> list[Guess]:
        """Return the guesses of units, columns and the epoch, which matters if a star is moved."""
        if self.epoch_guess and is_a_guess(self.conversion.source.epoch, moves_a_star):
            return [*self.guesses, self.epoch_guess]
        return self.guesses

    def input_marks(self) -> Marks:
        """Return what is known, and not merely assumed, of the frame of the input."""
        source = self.conversion.source
        if self.evidence.by_row or self.evidence.is_of_date:
            return Marks()
        marks = source.marks()
        if source.epoch.is_assumed:
            marks = marks._replace(epoch=None)
        return marks if source.origin else Marks(epoch=marks.epoch)

    def output_marks(self) -> Marks:
        """Return the frame of the new columns, with the dates that all rows share."""
        target = self.conversion.target
        marks = replace(target, epoch=self.conversion.result_epoch(self.moving)).marks()
        differs_by_row = self.evidence.by_row and self.conversion.keeps_epochs
        if not self.moving and (target.is_julian or differs_by_row):
            return marks._replace(epoch=None)
        return marks


def make_plan(source: Source, settings: TableSettings, checking: bool = False) -> Plan:
    """Read the labels and the first rows of a table, and decide. ``checking`` adds no columns."""
    request = settings.request
    if checking and (result_system(request) == "fk4" or not settings.check):
        raise CatalogError(
            "A check starts from the older positions. "
            f"Leave out {flag('to', 'fk4') if settings.check else flag('check', False)}."
        )
    columns = Columns(source, settings.units, settings.is_for_matching)
    read = date_reader(columns, settings.date_order)
    given = None
    if request.input_equinox is not None:
        given = read(request.name_as_given("input_equinox"), request.input_equinox, False)
    equinox = given.single if given else None
    position, doubts, guessed = choose_position(columns, settings, equinox)
    others = other_positions(columns, position)
    evidence = find_frame(columns, request, read, given, position, others)
    if settings.is_for_matching and not evidence.by_row:
        check_modern(evidence.frame, f"give {flag('input_system', 'icrs')}")
    is_modern = evidence.frame.is_julian and not evidence.by_row
    columns.follow(habits_of(source, position.ra.lead.field, is_modern, settings.is_for_matching))

    marks = evidence.verdict.marks
    if evidence.by_row or not marks.system:
        marks = Marks(evidence.frame.system)
    motions = MotionFinder(columns, settings, position, marks)
    numbers = motions.find()
    formats = settings.ra_format, settings.dec_format
    ra, dec = plan_position(columns, position, formats=formats, pole=settings.polar_distance)
    watch_for_signs(columns, position.dec, dec, settings.columns.get("dec"))
    moving = "pm_ra" in numbers or "pm" in numbers
    epochs = EpochFinder(columns, settings, evidence, position.ra.lead.field, moving)
    # The resolver now has all that the file says, and puts the user's words first.
    stated = _with_saved_options(epochs.described(), columns)
    stated = replace(stated, is_matched=settings.match is not None)
    conversion = resolve(request, stated, read)

    plan = Plan(settings, conversion, evidence, ra, dec, numbers, motions.cosdec)
    if stated.is_matched:
        plan.match_epochs = epochs.of_the_match()
    plan.units, plan.notes = columns.given_units, [*evidence.notes, *motions.notes, *epochs.notes]
    if evidence.by_row:
        plan.row_resolver = _row_resolver(plan, stated, read)
    plan.position_flags = position_flags(columns, position)
    plan.position_guess = position_guess(columns, position, guessed) if guessed else ""
    plan.unused_motion = motions.unused[0].name if motions.unused else ""
    plan.cure_for_layout = source.cure_for_layout()
    _choose_magnitudes(plan, columns)
    _choose_decimal_mark(plan, source)
    if settings.check:
        plan.cross_checks = find_cross_checks(columns, position, others, settings.against)
        plan.second_pairs = [] if settings.against else second_pairs(columns, position)
    if not (checking or settings.is_for_matching):
        _choose_errors(plan, columns, marks)
        plan.new_columns = _new_columns(plan, source)
    if not checking:  # which tries every option, whichever were given
        plan.doubts += [*conversion.unused, *_doubt_fk4_years_for_the_fk5(plan, columns)]
        plan.doubts += motions.doubt_the_epoch()
        plan.unused_motions = motions.passed_over()
    _note_the_habits(plan, columns, epochs.mean_epochs)
    plan.guesses += columns.guesses
    if _has_no_epoch(plan):
        in_use = {*plan.fields, *epochs.explained, *columns.added}
        plan.unused_dates = possible_dates(columns, in_use, settings.date_order)
    plan.doubts += [*source.doubts, *_doubts_of_the_fields(plan), *doubts, *ra.doubts, *dec.doubts]
    plan.doubts += doubt_the_pole(columns, position.dec, settings)
    plan.doubts += [*conversion.doubts, *evidence.doubts, *epochs.doubts]
    return plan


def _has_no_epoch(plan: Plan) -> bool:
    """Say whether nobody has dated the positions."""
    frame = plan.dated_frame(other_side_moves=plan.settings.match is not None)
    own = plan.match_epochs.epoch or plan.conversion.source.epoch
    return own.is_assumed and frame.epoch.is_assumed


def _note_the_habits(plan: Plan, columns: Columns, mean_epochs: Labelled | None) -> None:
    """Say which units the habits gave, and prepare the warnings for what they only guess."""
    if usual := [own.name for own in plan.fields if own in columns.usual_units]:
        plan.notes.append(f"Units: those of Gaia's archive, for {', '.join(usual)}")
    plan.usual_units = columns.usual_units
    if guessed := {
        f.name: unit.text for f, unit in columns.guessed_units.items() if f in plan.fields
    }:
        flags = {"units": plan.settings.as_given().get("units", {}) | guessed}
        taken = ", ".join(f"{name} in {unit}" for name, unit in guessed.items())
        text = (
            f"Some columns have no unit, and are taken to be as in most modern catalogues: "
            f"{taken}. A wrong unit can put a star arcminutes off, or more. Give "
            f"{flags_of(flags)}, or the true units."
        )
        plan.guesses.append(Guess(text, flags))
    epoch = plan.conversion.source.epoch
    if epoch.is_assumed and (columns.habits.epoch or mean_epochs):
        cure = f"Give {flag('input_epoch')} the true epoch, or add a column ref_epoch."
        if mean_epochs:
            cure += (
                f" {mean_epochs.name} is taken to date only the errors. If it dates the positions, "
                f"give {flag('input_epoch', mean_epochs.name)}."
            )
        flags = {"input_epoch": year_label(epoch.single or J2000, julian=True)}
        plan.epoch_guess = Guess(epoch_guess(epoch, cure), flags)


def _row_resolver(plan: Plan, stated: SelfDescription, read: DateReader) -> RowResolver:
    request, table, column = plan.settings.request, plan.conversion.source, plan.evidence.by_row[0]

    def stated_epoch(julian: bool) -> Dates:
        if request.input_epoch is not None:
            return read(request.name_as_given("input_epoch"), request.input_epoch, julian)
        if isinstance(table.epoch, ColumnDates):
            return table.epoch.with_bare_years(julian)
        return table.epoch

    epochs = {}
    if not table.epoch.is_assumed:
        epochs = {julian: stated_epoch(julian) for julian in (False, True)}
    saved = stated.marks.system if column.of_a_frame else None
    return RowResolver(
        request, stated, table, epochs, column.name, plan.evidence.is_named_column, saved
    )


def _with_saved_options(stated: SelfDescription, columns: Columns) -> SelfDescription:
    """Add the options of a saved frame that differ by row, and so have columns of their own."""
    names = {"transition_epoch": "transition_epoch", "magnitude": "fk4_magnitude"}
    by_row = {names[column.role]: column.name for column in columns if column.role in names}
    return replace(stated, options={**stated.options, **by_row})


def _doubt_fk4_years_for_the_fk5(plan: Plan, columns: Columns) -> list[str]:
    """Warn if a column of equinoxes for the result has years that alone would mean the FK4."""
    column = plan.conversion.target.equinox.column
    if column is None or plan.settings.request.to:
        return []
    for cell in columns.cells(columns.of(column)):
        if (marks := frame_in(cell)) and marks.system == "fk4":
            return [fk4_years_for_the_fk5(f"{column.name} has the equinox {cell}")]
    return []


def _doubts_of_the_fields(plan: Plan) -> list[str]:
    """Heed what the reader found amiss in the columns that are in use."""
    for column in plan.fields:
        if column.fault:
            raise CatalogError(f"The column {column.name} cannot be used: {column.fault}.")
    doubts = [column.doubt for column in plan.fields if column.doubt]
    return doubts + [
        f"The table gives {column.name} in {column.unit}, but the VOTable header that came with it "
        f"says {column.stale_unit}. One of them is out of date, and the header's frame may be so "
        f"too. {column.unit} is used; if that is right, give "
        f"{unit_flag(column.name, column.unit.text)}."
        for column in plan.fields
        if column.stale_unit and column not in plan.units
    ]


def _choose_magnitudes(plan: Plan, columns: Columns) -> None:
    """Take the magnitudes from a column, or from numbers. They serve both sides of the route."""
    options = {**plan.conversion.source.options, **plan.conversion.target.options}
    magnitude = options.get("fk4_magnitude")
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


def _choose_errors(plan: Plan, columns: Columns, marks: Marks) -> None:
    """Find the errors if they are wanted. Otherwise note that any there are stay as they were."""
    values = {"ra": list(plan.ra.parts.values()), "dec": list(plan.dec.parts.values())}
    if plan.moving:
        for role in MOTION:
            values[role] = [plan.numbers[role].field] if role in plan.numbers else []
    found = ErrorColumns(columns, values, marks, {each.column for each in plan.dates})
    if not plan.settings.errors:
        plan.notes += errors_left_alone(found)
        return
    finder = UncertaintyFinder(
        columns, found, plan.settings, plan.numbers.get("pm_ra"), plan.cosdec
    )
    plan.uncertainties = finder.find(plan.moving, plan.conversion.source.is_julian)
    plan.notes += plan.uncertainties.notes
    plan.doubts += plan.uncertainties.doubts


def _choose_decimal_mark(plan: Plan, source: Source) -> None:
    """Decide the mark that 1,234 or 1.234 must have to be read as a decimal."""
    if plan.settings.decimal:
        plan.decimal = DECIMAL_MARKS[plan.settings.decimal]
        return
    cells = [cell for number in plan.numbers.values() for cell in source.sample(number.field)]
    # Where the decimal mark is a comma, spreadsheets part their cells with semicolons.
    commas = any(shows_decimal_comma(cell) or ("," in cell and source.semicolons) for cell in cells)
    angles = [] if plan.ra.half is not None else plan.position_fields
    if cells and (commas or any("," in cell for each in angles for cell in source.sample(each))):
        plan.notes.append("Commas in numbers are decimal marks.")
        plan.decimal = ","


def _new_columns(plan: Plan, source: Source) -> list[NewColumn]:
    settings, target, marks = plan.settings, plan.conversion.target, plan.output_marks()
    system = target.system.upper() + (f", equinox {marks.label()}" if marks.equinox else "")
    julian = target.is_julian
    place = system + (f", epoch {year_label(marks.epoch, julian)}" if marks.epoch else "")
    per = f"per {'Julian' if julian else 'tropical'} year ({system})"
    wanted = {
        "position": True,
        "motion": plan.moving,
        "parallax": "parallax" in plan.numbers or "distance" in plan.numbers,
        "sexagesimal": settings.sexagesimal,
        "to_epoch": plan.moving and settings.request.has_in_full("to_epoch"),
        "galactic": settings.galactic,
        "galactic_motion": settings.galactic and plan.moving,
        "errors": bool(settings.errors),
        "errors_of_motion": bool(settings.errors) and plan.moving,
    }
    suffix = settings.suffix
    if suffix is None:
        suffix = default_suffix(marks, any_equinox=settings.request.has_in_full("to_equinox"))
    new = [
        column._replace(description=column.description.format(place=place, per=per), suffix=suffix)
        for kind, group in ADDED.items()
        if wanted.get(kind, kind in plan.numbers)
        for column in group
    ]
    taken = {column.name.lower() for column in source.fields}
    if clash := [column.name for column in new if column.name.lower() in taken]:
        raise CatalogError(
            f"The table already has a column {clash[0]}. Give another suffix, such as "
            f"{flag('suffix', suffix + '_new')}."
        )
    return new

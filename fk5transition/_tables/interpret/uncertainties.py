"""Decide how the errors of a table are to be read: their columns, their units and their epochs."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..._request.dates import Dates
from ..._text import units
from ..._text.angles import RADIAN
from ..._text.flags import error_flag, flag, unit_flag
from ..._text.labels import read_label
from ..read.errors import CatalogError
from ..read.source import Field
from .columns import Columns, Labelled
from .dates import column_dates, date_reader
from .error_columns import ErrorColumns
from .motions import Number
from .settings import ELLIPSE, MEAN_EPOCHS, MOTION, POSITION, TableSettings

_TITLES = {POSITION: "the position", ELLIPSE: "the position, as an ellipse", MOTION: "the motion"}
_AT_AN_EPOCH = re.compile(r"(?i)\b(?:at|for) (?:the )?ep(?:och)?[ =]*([BJ]?\d{4}(?:\.\d+)?)")


class ErrorColumn(NamedTuple):
    """A column or one number for every row, and what takes it to radians or radians per year."""

    numbers: Field | float
    factor: float
    needs_cosdec: bool = False
    motion_unit: units.MotionUnit | None = None


@dataclass
class Uncertainties:
    """The errors of a table, and what the summary says of them."""

    errors: dict[str, ErrorColumn] = field(default_factory=dict)  # by role
    correlations: dict[tuple[int, int], Field] = field(default_factory=dict)
    mean_epochs: tuple[Dates, ...] = ()  # of the RA and the declination
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    @property
    def fields(self) -> list[Field]:
        """Every column that is read."""
        dates = [each.column for each in self.mean_epochs if each.column]
        errors = [each.numbers for each in self.errors.values() if isinstance(each.numbers, Field)]
        addends = [each.addend for each in dates if each.addend]
        return [*errors, *self.correlations.values(), *dates, *addends]


def errors_left_alone(found: ErrorColumns) -> list[str]:
    """Return the summary's line for a table whose errors were not asked for."""
    roles = (*POSITION, *ELLIPSE, *MOTION)
    names = [column.name for role in roles for column in found.candidates(role)]
    if not names:
        return []
    return [f"Errors: not converted ({', '.join(names)}); see {flag('errors', True)}"]


class UncertaintyFinder:
    """Goes by the flags, and then by what `ErrorColumns` finds.

    ``pm_ra`` is the motion in RA, if one is used, and ``cosdec`` says whether it includes cos δ.
    """

    def __init__(
        self,
        columns: Columns,
        found: ErrorColumns,
        settings: TableSettings,
        pm_ra: Number | None,
        cosdec: bool,
    ) -> None:
        self._columns, self._found, self._settings = columns, found, settings
        self._pm_ra, self._cosdec = pm_ra, cosdec
        self._named = settings.error_columns
        self._for_every_row: dict[Labelled, float] = {}

    def find(self, moving: bool, julian: bool) -> Uncertainties:
        """Return how to read the errors. ``julian`` says what a bare year is."""
        groups = {roles: self._group(roles) for roles in self._forms_of_the_position()}
        if groups.get(POSITION) and groups.get(ELLIPSE):
            raise _two_forms(groups[POSITION], groups[ELLIPSE])
        groups[MOTION] = self._group(MOTION) if moving else {}
        for roles, group in groups.items():
            _check_whole(roles, group)
        chosen = {role: column for group in groups.values() for role, column in group.items()}
        if not chosen:
            raise CatalogError(
                f"No column looks like an error of the position. Name each one, as in "
                f"{error_flag('ra')} and {error_flag('dec')}. For an ellipse, give "
                f"{error_flag('major')}, {error_flag('minor')} and {error_flag('angle')}. In place "
                f"of a column, give one value, as in {error_flag('ra', '0.2arcsec')}. Or leave out "
                f"{flag('errors', True)}. " + self._columns.source.listing()
            )
        result = Uncertainties()
        for roles, group in groups.items():
            if group:
                described = [self._add(result, role, column) for role, column in group.items()]
                result.notes.append(f"Errors of {_TITLES[roles]}: {', '.join(described)}")
        first = next(iter(chosen.values()))
        self._add_correlations(result, first, size=4 if moving else 2)
        if moving:
            self._add_mean_epochs(result, first, julian)
        else:
            result.notes.append("The errors hold at the epoch of the position.")
        result.doubts += self._doubts(chosen, moving)
        return result

    def _forms_of_the_position(self) -> list[tuple[str, ...]]:
        """Return the forms to look for. A flag that names one form rules out the other."""
        forms: list[tuple[str, ...]] = [POSITION, ELLIPSE]
        return [form for form in forms if self._named.keys() & set(form)] or forms

    def _column(self, role: str) -> Labelled | None:
        name = self._named.get(role)
        if name is None:
            return self._found.only(role)
        if not self._columns.source.named(name):
            if name == "none":
                return None
            if value := units.number_and_unit(name):
                return self._one_value(role, name, *value)
        return self._columns.named(name, error_flag(role, name))

    def _one_value(self, role: str, text: str, number: float, unit: units.Unit) -> Labelled:
        """Return a stand-in for a column that has one value in every row."""
        try:
            units.motion_unit(unit) if role in MOTION else units.error_unit(unit)
            is_possible = number >= 0 or role == "angle"
        except ValueError:
            is_possible = False
        if not is_possible:
            example = "mas/yr" if role in MOTION else "deg" if role == "angle" else "arcsec"
            raise CatalogError(
                f"{error_flag(role, text)} names no column, and is no positive value with its "
                f"unit. Give, for example, {error_flag(role, f'{abs(number):g}{example}')}."
            )
        column = Labelled(Field(text), read_label(""), unit)
        self._for_every_row[column] = number
        return column

    def _group(self, roles: Sequence[str]) -> dict[str, Labelled]:
        return {role: column for role in roles if (column := self._column(role))}

    def _add(self, result: Uncertainties, role: str, column: Labelled) -> str:
        """Add how to read one error, and return that in words."""
        how, motion_unit = column.unit.text, None
        numbers = self._for_every_row.get(column, column.field)
        if role == "angle":
            degrees = column.size(units.lead_unit, "deg") if column.unit else 1.0
            result.errors[role] = ErrorColumn(numbers, degrees / RADIAN)
            return f"{column.name} ({how or 'deg, assumed'}, east of north)"
        if role in MOTION:
            motion_unit = column.size(units.motion_unit, "mas/yr")
            factor, of_time = motion_unit.radians_per_year, motion_unit.of_time
        else:
            factor, of_time = column.size(
                units.error_unit, self._columns.habits.example_units["error"]
            )
        needs_cosdec = False
        if role in ("ra", "pm_ra"):
            needs_cosdec = not self._includes_cosdec(role, column, of_time)
            how += f", {'without' if needs_cosdec else 'with'} cos(dec)"
        elif of_time:
            arc = "arcsec/yr" if role in MOTION else "arcsec"
            raise CatalogError(
                f"{column.name} cannot be in seconds of time. If {how!r} means seconds of arc, "
                f"give {unit_flag(column.name, arc)}."
            )
        result.errors[role] = ErrorColumn(numbers, factor, needs_cosdec, motion_unit)
        return f"{column.name} ({how})"

    def _includes_cosdec(self, role: str, error: Labelled, of_time: bool) -> bool:
        """Go by the error's own labels, then by the motion that it belongs to, then by its unit."""
        stated, motion = error.label.cosdec, self._pm_ra
        if role == "pm_ra" and motion and motion.motion_unit:
            # A flag that overrules the motion's labels overrules the same labels of its error.
            says_no_more = stated in (None, self._columns.of(motion.field).label.cosdec)
            if says_no_more and motion.motion_unit.of_time == of_time:
                return self._cosdec
        return not of_time if stated is None else stated

    def _add_correlations(self, result: Uncertainties, error: Labelled, size: int) -> None:
        if "major" in result.errors:
            return
        found = self._found.correlations(error)
        result.correlations = {pair: each.field for pair, each in found.items() if pair[1] < size}
        if result.correlations:
            names = ", ".join(each.name for each in result.correlations.values())
            result.notes.append(f"Correlations of the errors: {names}")
        possible = self._found.possible_correlations(error, size)
        if unused := [each.name for each in possible if each not in found.values()]:
            result.doubts.append(
                f"Some columns may be correlations of these errors, but are not used: "
                f"{', '.join(unused)}. Then the new errors are too large or too small. If they "
                f"belong to {error.name}, give them Gaia's names, such as ra_dec_corr. If they "
                "belong to another position, convert that one."
            )

    def _add_mean_epochs(self, result: Uncertainties, error: Labelled, julian: bool) -> None:
        read = date_reader(self._columns, self._settings.date_order)
        if not self._named.keys() & set(MEAN_EPOCHS) and (
            said := _AT_AN_EPOCH.search(error.field.description)
        ):
            result.mean_epochs = (read("The epoch of the errors", said[1], julian),) * 2
            result.notes.append(
                f"The errors of the position hold at the epoch {said[1]}, as the description of "
                f"{error.name} says."
            )
            return
        # Correlations with the motion say already how far the mean epochs are from the position's.
        is_told = any(pair[0] < 2 <= pair[1] for pair in result.correlations)
        is_named = set(MEAN_EPOCHS) <= self._named.keys()
        found = (None, None) if is_told or is_named else self._found.mean_epochs(error)
        epochs: dict[str, tuple[str, Dates]] = {}
        for role, column in zip(MEAN_EPOCHS, found, strict=True):
            given = self._named.get(role)
            if given is None and column:
                epochs[role] = (
                    column.name,
                    column_dates(column, "", self._settings.date_order, julian),
                )
            elif given is not None and (given != "none" or self._columns.source.named(given)):
                epochs[role] = given, self._given_epoch(role, given, julian)
        names = [name for name, _ in epochs.values()]
        if len(epochs) == 1:
            raise CatalogError(
                f"Only one angle has a mean epoch, {names[0]}. Give both {error_flag('ra_epoch')} "
                f"and {error_flag('dec_epoch')}. They may name the same column, or both be 'none'."
            )
        if epochs:
            result.mean_epochs = tuple(dates for _, dates in epochs.values())
            result.notes.append(
                f"The errors of the position hold at the mean epochs {' and '.join(names)}."
            )
            return
        hint = "" if is_told else f"; to name mean epochs, see {error_flag('ra_epoch')}"
        result.notes.append(f"The errors hold at the epoch of the position{hint}.")
        if not (is_told or is_named) and (unused := self._found.possible_mean_epochs()):
            first, last = unused[0].name, unused[min(1, len(unused) - 1)].name
            result.doubts.append(
                f"{first} may be a mean epoch of the errors, but is not used. If it is one, the "
                f"new errors are wrong. Give {error_flag('ra_epoch', first)} and "
                f"{error_flag('dec_epoch', last)}, or 'none' for both."
            )

    def _given_epoch(self, role: str, text: str, julian: bool) -> Dates:
        try:
            return date_reader(self._columns, self._settings.date_order)(role, text, julian)
        except CatalogError:
            if self._columns.source.named(text):
                raise
            raise CatalogError(
                f"{error_flag(role, text)} names no column, and is no date such as 1935. "
                + self._columns.source.listing()
            ) from None

    def _doubts(self, chosen: Mapping[str, Labelled], moving: bool) -> list[str]:
        doubts = []
        if not chosen.keys() & {"ra", "major"}:
            doubts.append(
                "No column holds the errors of the position, so those of the result are blank. "
                f"Name them with {error_flag('ra')} and {error_flag('dec')}."
            )
        if moving and "pm_ra" not in chosen:
            flags = f"{error_flag('pm_ra')} and {error_flag('pm_dec')}"
            ellipse = ", ".join(each.name for each in self._found.ellipse_of_the_motion())
            doubts.append(
                f"The errors of the proper motion are given as an ellipse ({ellipse}), which is "
                "not read. So a star that is moved gets blank errors. For errors that are never "
                f"too small, name the column of the major axis with both {flags}."
                if ellipse
                else "No column holds the errors of the proper motion, so a star that is moved "
                f"gets blank errors. Name them with {flags}."
            )
        if not moving and (unused := [r for r in (*MOTION, *MEAN_EPOCHS) if r in self._named]):
            doubts.append(
                f"{error_flag(unused[0], self._named[unused[0]])} has no effect, for no proper "
                "motion is used. Leave it out."
            )
        return doubts


def _check_whole(roles: Sequence[str], found: Mapping[str, Labelled]) -> None:
    """Stop if only some of the errors that go together are there."""
    missing = [role for role in roles if role not in found]
    if found and missing:
        name = next(iter(found.values())).name
        circle = f" For a circle, give {name} as both 'ra' and 'dec'." if "major" in found else ""
        raise CatalogError(
            f"{name} is an error, but no column holds the error {missing[0]!r} that goes with it. "
            f"Name it with {error_flag(missing[0])}.{circle}"
        )


def _two_forms(angles: Mapping[str, Labelled], ellipse: Mapping[str, Labelled]) -> CatalogError:
    (role, of_an_angle), (axis, of_the_ellipse) = (next(iter(g.items())) for g in (angles, ellipse))
    return CatalogError(
        f"The errors are given both in RA and declination ({of_an_angle.name}) and as an ellipse "
        f"({of_the_ellipse.name}). Name only the ones to use, as in "
        f"{error_flag(role, of_an_angle.name)} or {error_flag(axis, of_the_ellipse.name)}."
    )

"""Convert the rows of a chunk, and keep count of what happened to them."""

from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..._route.constants import ARCSEC, FASTEST_MOTION
from ..._route.types import Array, Stars
from ..._text.flags import error_flag, flag, unit_flag
from ..interpret.motions import without
from ..interpret.plan import Plan
from ..interpret.unused import PLAUSIBLE_YEARS
from ..model import Cells, as_texts
from ..read.errors import CatalogError, LayoutError
from ..read.source import Chunk, Field, Severity
from ..read.values import ChunkValues
from .entries import Entries, read_entries
from .first_row import FirstRow
from .frames import FK5, OTHER
from .new_columns import new_columns, new_values
from .route import convert_entries
from .signs import LostSigns
from .uncertainties import Errors, converted_errors, read_errors

COUNTS = {
    "moving": "converted with their proper motion",
    "at rest": "with no motion, converted as observations at their epoch",
    "half": "with only one component of a motion, converted as observations at their epoch",
    "no position": "with no position, left blank",
    "no date": "with no epoch or equinox, left blank",
    "other": "in another system, left blank",
    "bad": "with a bad cell, left blank",
}
CONVERTED = ("moving", "at rest", "half")
_ROWS_TO_MEASURE = 100  # of a chunk, for the rounding
_LAST_FK4_EPOCH = 1999  # radio observatories kept to B1950 for some years after 1984


class Converted(NamedTuple):
    """A chunk's entries, their results, and the new columns."""

    entries: Entries
    good: Array  # which of them could be converted
    result: Stars
    columns: dict[str, Cells]  # by name: masked numbers, or text


class Converter:
    """One run of a plan."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.counts: Counter[str] = Counter()
        self.modern_rows = 0
        self.forms: tuple[set[str], set[str]] = (set(), set())  # of the RA and the declination
        self.first_fault = ""
        self.first_row: FirstRow | None = None
        self.lost_signs = LostSigns(plan)
        self.fastest = 0.0  # of the proper motions, in radians per year
        self.rounding = np.inf  # of a usual row, in the chunk that has most digits
        self._late_rows = 0
        self._cells_taken = ""  # for the position of the first bad row
        self._first_bad_column: Field | None = None
        self._doubts: dict[tuple[str, str], tuple[str, int]] = {}  # the first row, and how many

    def read(self, chunk: Chunk) -> tuple[Entries, Errors | None, Array]:
        """Return the entries of a chunk, any errors, and which rows can be converted."""
        values = ChunkValues(chunk)
        entries = read_entries(self.plan, values, self.forms)
        errors = read_errors(self.plan, values, entries)
        self._apply_flaws(values, entries)
        entries = self._with_spare_epochs(entries)
        good = self._sort_rows(values, entries)
        self._guard(chunk, entries, good, errors.mean_epochs if errors else [])
        self.lost_signs.look_at(chunk, good)
        if good.any():
            some = np.flatnonzero(good)[:: len(good) // _ROWS_TO_MEASURE + 1]
            self.rounding = min(self.rounding, float(np.median(entries.take(some).rounding)))
        return entries, errors, good

    def convert(self, chunk: Chunk) -> Converted:
        """Convert a chunk."""
        plan = self.plan
        entries, errors, good = self.read(chunk)
        result = convert_entries(plan, entries, good)
        self._late_rows += int(np.sum(good & (entries.dates.epoch > _LAST_FK4_EPOCH)))
        if self.first_row is None and good.any():
            k = int(np.argmax(good))
            given = Stars(entries.ra[k], entries.dec[k])
            self.first_row = FirstRow(chunk.start + k, given, Stars(result.ra[k], result.dec[k]))
        by_key = new_values(plan, entries, result, good)
        if errors:
            by_key |= converted_errors(plan, entries, errors, good)
        return Converted(entries, good, result, new_columns(plan, by_key))

    @property
    def must_stop(self) -> bool:
        """Whether a bad row has been met, and may not be skipped."""
        return bool(self.first_fault) and not self.plan.settings.skip_bad

    def refusal(self) -> CatalogError:
        """Return the error for the bad rows so far."""
        numbers = self.plan.numbers.items()
        roles = [role for role, number in numbers if number.field is self._first_bad_column]
        cures = [cure for role in roles if (cure := without(role))]
        problem = f"{self.first_fault} {self._cells_taken}".strip()
        layout = self.plan.cure_for_layout
        if misreading := self._misreading():
            otherwise = "".join(f" Or give {cure}." for cure in cures)
            return LayoutError(f"{problem} {misreading}{otherwise}", asks_to_count=bool(layout))
        cures.append(flag("skip_bad", True))
        advice = f"Correct it, or give {' or '.join(cures)}."
        if layout:  # for a good row must not be left blank
            otherwise = f"Otherwise: {advice[0].lower()}{advice[1:]}"
            return LayoutError(f"{problem} {layout} {otherwise}", asks_to_count=True)
        return CatalogError(f"{problem} {advice}")

    def _misreading(self) -> str:
        """Say so if more rows fail than misprints would explain: several, and over a tenth."""
        bad, total = self.counts["bad"], self.counts.total()
        if bad < 2 or 10 * bad <= total:
            return ""
        return (
            f"As {bad} of {total} rows fail, the layout is probably misread. Check which columns "
            f"and lines are taken, their units, and {flag('ra_format')} and {flag('dec_format')}. "
            + self.plan.cure_for_layout
        ).strip()

    def doubts_of_a_guess(self) -> list[str]:
        """Warn if B1950 is a guess, and most rows are from a time when nobody used it."""
        converted = sum(self.counts[key] for key in CONVERTED)
        if self.plan.conversion.source.is_julian or 2 * self._late_rows <= converted:
            return []
        return [
            f"The equinox is guessed to be B1950, but the epoch is after {_LAST_FK4_EPOCH}, when "
            f"positions were nearly always J2000. Give {flag('input_equinox', 'J2000')} if they "
            f"are, or else {flag('input_equinox', 'B1950')}."
        ]

    def doubts(self) -> list[str]:
        """Return what is doubtful in the rows so far."""
        doubts = self.lost_signs.doubts()
        for (problem, cure), (place, count) in self._doubts.items():
            others = f", and so do {count - 1} more" if count > 1 else ""
            doubts.append(f"{place} {problem}{others}. {cure}".strip())
        if misreading := self._misreading():
            doubts.append(misreading)
        if not self.counts.total():
            doubts.append("The table has no rows.")
        elif not any(self.counts[key] for key in CONVERTED):
            doubts.append(f"No row was converted. {self.first_fault or 'Check the columns.'}")
        return doubts

    def _doubt(self, chunk: Chunk, rows: Array, problem: str, cure: str = "") -> None:
        if len(rows):
            place, count = self._doubts.get((problem, cure), (chunk.place(rows[0]), 0))
            self._doubts[problem, cure] = place, count + len(rows)

    def _apply_flaws(self, values: ChunkValues, entries: Entries) -> None:
        """Heed what the reader found amiss, where it touches a column in use."""
        chunk, plan = values.chunk, self.plan
        placed = ~(np.isnan(entries.ra) & np.isnan(entries.dec))
        for rows, places, severity, reason in chunk.flaws:
            if not any(column.place in places for column in plan.fields):
                continue
            if severity is Severity.ABSENT:
                rows = rows[placed[rows]]
                in_position = any(column.place in places for column in plan.position_fields)
                severity = Severity.BAD if in_position else Severity.DOUBTFUL
            if severity is Severity.BAD:  # which comes before any fault that it causes in a cell
                values.faults |= dict.fromkeys(rows.tolist(), (None, reason))
            else:
                self._doubt(
                    chunk,
                    rows[~np.isin(rows, list(values.faults))],
                    reason,
                    "Check how it was read.",
                )

    def _with_spare_epochs(self, entries: Entries) -> Entries:
        """Put the equinox in place of each epoch that is not needed, so that it may be blank.

        A source at rest needs no date, unless one end of its route turns.
        """
        conversion, dates = self.plan.conversion, entries.dates
        if not np.ndim(dates.epoch):
            return entries
        is_needed = (
            (entries.system < FK5)
            | np.isfinite(np.nan if entries.pm_dec is None else entries.pm_dec)
            | bool(conversion.corrections)
            | (conversion.keeps_epochs and conversion.target.system == "fk4")
        )
        epoch = np.where(is_needed, dates.epoch, dates.equinox)
        return replace(entries, dates=replace(dates, epoch=epoch))

    def _sort_rows(self, values: ChunkValues, entries: Entries) -> Array:
        """Return the rows that can be converted. Count them, and the rest."""
        chunk, left = values.chunk, np.ones(values.chunk.size, dtype=bool)

        def take(key: str, condition: Any) -> Array:
            rows = left & condition
            left[rows] = False
            self.counts[key] += int(rows.sum())
            return rows

        other = np.flatnonzero(take("other", entries.system == OTHER))
        self._doubt(
            chunk,
            other,
            "names a system other than FK4, FK5 and ICRS",
            "Those rows are left blank.",
        )
        values.faults = {row: fault for row, fault in values.faults.items() if left[row]}
        if values.faults and not self.first_fault:
            self._first_bad_column, message = values.first_fault()
            self.first_fault = message + "."
            self._cells_taken = self._describe_cells(chunk, min(values.faults))
        for (problem, cure), rows in values.doubts.items():
            self._doubt(chunk, np.sort(rows), problem, cure)
        is_bad = np.zeros(len(left), bool)
        is_bad[list(values.faults)] = True
        take("bad", is_bad)
        take("no position", np.isnan(entries.ra + entries.dec))
        if self.plan.evidence.by_row:
            self._doubt(
                chunk,
                np.flatnonzero(left & np.isnan(entries.dates.equinox)),
                "names no frame",
                f"Those rows are left blank; {flag('input_equinox')} gives them one.",
            )
        take("no date", entries.dates.are_blank() | entries.to_dates.are_blank())
        good = left.copy()
        self.modern_rows += int(np.sum(good & (entries.system >= FK5)))
        take("moving", np.isfinite(entries.speed))
        self._doubt_half_motions(chunk, take("half", entries.has_part_of_a_motion))
        take("at rest", True)
        return good

    def _doubt_half_motions(self, chunk: Chunk, is_half: Array) -> None:
        if not is_half.any():
            return
        roles = [role for role in self.plan.numbers if role.startswith("pm")]
        names = " and ".join(self.plan.numbers[role].field.name for role in roles)
        cure = (
            "Those stars are not moved at all, so a fast one is arcminutes off. Fill in the blank, "
            "with 0 if that is what it means."
        )
        self._doubt(chunk, np.flatnonzero(is_half), f"has only one of {names}", cure)

    def _describe_cells(self, chunk: Chunk, row: int) -> str:
        """Show the cells that were taken for a row's position, so that a wrong cut can be seen."""
        cells = {
            column: as_texts(chunk.columns[column][row : row + 1]).tolist()[0][:40]
            for column in self.plan.position_fields
        }
        if not any(cells.values()):
            return ""
        shown = ", ".join(f"{column.name} = {cell!r}" for column, cell in cells.items())
        return f"Its position was taken from {shown}."

    def _guard(self, chunk: Chunk, entries: Entries, good: Array, mean_epochs: list[Any]) -> None:
        """Warn of numbers that are possible, but more likely misread."""
        if self.plan.moving:
            speed = np.where(good, entries.speed, np.nan)
            self.fastest, fast = np.fmax.reduce(speed, initial=self.fastest), speed > FASTEST_MOTION
            problem = (
                f"has a motion over {FASTEST_MOTION / ARCSEC:.0f} arcsec/yr, which no star has"
            )
            self._doubt(
                chunk,
                np.flatnonzero(fast),
                problem,
                f"Check its unit and its nulls; see {unit_flag()}.",
            )
        first, last = PLAUSIBLE_YEARS
        epochs = [*entries.dates.epochs, *entries.to_dates.epochs]
        for noun, dates, cure in (
            ("an epoch", epochs, flag("input_epoch")),
            ("a mean epoch", mean_epochs, error_flag("ra_epoch")),
        ):
            odd = np.zeros(chunk.size, bool)
            for years in dates:
                odd |= (years < first) | (years > last + 0.01)
            problem = f"has {noun} before {first} or after {last}"
            self._doubt(chunk, np.flatnonzero(good & odd), problem, f"Check the dates; see {cure}.")

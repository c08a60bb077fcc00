"""Read the rows of a chunk as catalogue entries: plain numbers, each with its frame and dates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from ..._arrays.epochs import FIRST_YEAR, LAST_YEAR, year_of_jd, year_of_julian
from ..._request.conversion import ReferenceFrame
from ..._request.dates import Dates
from ..._route.types import Array, Stars, Values
from ..._text.dates import parse_date
from ..._text.marks import is_fk4_year
from ..._text.numbers import parse_numbers
from ..interpret.dates import ColumnDates
from ..interpret.plan import Plan
from ..model import as_texts
from ..read.source import Chunk
from ..read.values import ChunkValues, is_numeric
from .angles import read_angle, read_signs, rounding
from .frames import FK4, FK5, RowsOfAFrame, code_of, frames_of_rows
from .rows import Rows


@dataclass(frozen=True, eq=False)
class RowDates(Rows):
    """The dates of the input, or of the result, in Besselian years."""

    equinox: Values
    epoch: Values
    dec_epoch: Values | None = None  # if the declination has its own
    transition: Values | None = None  # if it is not the default

    @property
    def epochs(self) -> list[Values]:
        """The epoch, and that of the declination if there is one."""
        return [each for each in (self.epoch, self.dec_epoch) if each is not None]

    def are_blank(self) -> Values:
        """Say which rows lack one of these dates."""
        transition = 0.0 if self.transition is None else self.transition
        return np.isnan(self.equinox + sum(self.epochs) + transition)


@dataclass(frozen=True, eq=False, kw_only=True)
class Entries(Rows):
    """Some rows of a catalogue. NaN is a blank or bad cell, and None a column that it lacks."""

    ra: Array  # in radians
    dec: Array
    ra_step: Array  # the size of the last digit, in radians
    dec_step: Array
    pm_ra: Array | None = None  # with cos δ, in radians per year of the row's system
    pm_dec: Array | None = None
    has_part_of_a_motion: Values = False  # one or both of its components
    parallax: Array | None = None  # in mas
    rv: Array | None = None  # in km/s
    position_angle: Array | None = None  # in radians
    magnitude: Values | None = None
    system: Values  # one of the codes of `frames`
    dates: RowDates
    is_dated: Values  # somebody stated the epoch
    match_epoch: Values  # the date of the position, even if the conversion does not need it
    match_dec_epoch: Values | None = None
    to_dates: RowDates

    @property
    def stars(self) -> Stars:
        """The numbers, as the mathematics takes them."""
        parallax = None if self.parallax is None else self.parallax / 1000
        return Stars(self.ra, self.dec, self.pm_ra, self.pm_dec, parallax, self.rv)

    @property
    def speed(self) -> Array:
        """The size of each proper motion, which is NaN for a row that has none."""
        if self.pm_ra is None or self.pm_dec is None:
            return np.full(len(self.ra), np.nan)
        return np.asarray(np.sqrt(self.pm_ra**2 + self.pm_dec**2))

    @property
    def rounding(self) -> Array:
        """The largest error that the printed digits leave."""
        return rounding(self.dec, self.ra_step, self.dec_step)


class _Frames(NamedTuple):
    """The frame of each row of the input."""

    system: Values
    dates: RowDates
    is_dated: Values


def read_entries(plan: Plan, values: ChunkValues, seen: tuple[set[str], set[str]]) -> Entries:
    """Return the entries of a chunk. Add the forms of its two angles to ``seen``."""
    ra, ra_step = read_angle(plan.ra, values, seen[0])
    dec, dec_step = read_angle(plan.dec, values, seen[1])
    dates = _dates_of(plan.conversion.source, values)
    to_dates = _dates_of(plan.conversion.target, values)
    frames = _frames_of(plan, values, dates)
    match_epoch, match_dec_epoch = frames.dates.epoch, dates.dec_epoch
    if plan.match_epochs.epoch:
        match_epoch, match_dec_epoch = (e and read_dates(e, values) for e in plan.match_epochs)
    numbers = _read_numbers(plan, values, frames.system)
    pm_ra, pm_dec, has_part_of_a_motion = _motion(plan, values, numbers, dec)
    parallax = numbers.get("parallax")
    if (parsecs := numbers.get("distance")) is not None:
        parallax = 1000 / np.where(parsecs > 0, parsecs, np.nan)
    return Entries(
        ra=ra,
        dec=dec,
        ra_step=ra_step,
        dec_step=dec_step,
        pm_ra=pm_ra,
        pm_dec=pm_dec,
        has_part_of_a_motion=has_part_of_a_motion,
        parallax=parallax,
        rv=numbers.get("rv"),
        position_angle=numbers.get("position_angle"),
        magnitude=numbers.get("magnitude", _rows_of(plan.magnitudes, values.chunk)),
        system=frames.system,
        dates=frames.dates,
        is_dated=frames.is_dated,
        match_epoch=match_epoch,
        match_dec_epoch=match_dec_epoch,
        to_dates=to_dates,
    )


def read_dates(dates: Dates, values: ChunkValues) -> Any:
    """Return Besselian years."""
    if not isinstance(dates, ColumnDates):
        return _rows_of(dates.value, values.chunk)
    column = dates.column
    cells = values.of(column)
    if column.cell.shape == (2,):  # a Julian date in two parts
        numbers = np.ma.filled(cells.sum(axis=1), np.nan)
    elif is_numeric(cells):
        numbers = np.ma.filled(cells.astype(float), np.nan)
    else:
        numbers = parse_numbers(as_texts(cells))[0]
    if column.addend:
        numbers = numbers + values.numbers(column.addend)
    numbers = numbers * dates.scale + dates.offset
    years = year_of_julian(numbers) if dates.bare == "j" else numbers
    years = np.where((numbers > 2e6) | (dates.bare == "jd"), year_of_jd(numbers), years)

    # The rest are calendar dates, blanks or faults.
    rest = ~((years >= FIRST_YEAR) & (years <= LAST_YEAR))
    if (dates.scale, dates.offset) != (1, 0):
        beyond = rest & (numbers - dates.offset < 2e6)  # a larger number is a whole JD, or YYYYMMDD
        values.fault(
            np.flatnonzero(beyond),
            column,
            f"that date is outside the years {FIRST_YEAR} to {LAST_YEAR}",
        )
    if rest.any():
        texts = as_texts(cells).blanked(~rest)
        own = ChunkValues(
            Chunk(len(texts), {column: texts}, values.chunk.lines, start=values.chunk.start)
        )
        years[rest] = own.parsed(
            column, partial(parse_date, order=dates.order, bare="j" if dates.bare == "j" else "b")
        )[rest]
        values.faults = own.faults | values.faults
    return years


def _dates_of(frame: ReferenceFrame, values: ChunkValues) -> RowDates:
    return RowDates(*(each and read_dates(each, values) for each in frame.dates))


def _frames_of(plan: Plan, values: ChunkValues, dates: RowDates) -> _Frames:
    """Return the frame of each row. ``dates`` are those of the table as a whole."""
    source = plan.conversion.source
    if plan.row_resolver:
        return _frames_by_row(frames_of_rows(plan, plan.row_resolver, values), values, dates)
    system: Values = code_of(source.system)
    if plan.evidence.is_of_date and source.system == "fk4" and not source.origin:
        system = np.where(np.broadcast_to(is_fk4_year(dates.equinox), values.chunk.size), FK4, FK5)
    return _Frames(system, dates, not source.epoch.is_assumed)


def _frames_by_row(groups: Sequence[RowsOfAFrame], values: ChunkValues, dates: RowDates) -> _Frames:
    """Give each row the system, the equinox and the epoch of its own frame."""
    size = values.chunk.size
    equinox, epoch = np.full((2, size), np.nan)
    system, is_dated = np.zeros(size, int), np.zeros(size, bool)
    read_once = cache(partial(read_dates, values=values))
    for rows, code, frame in groups:
        system[rows] = code
        if frame is not None:
            is_dated[rows] = not frame.epoch.is_assumed
            for years, own in ((equinox, frame.equinox), (epoch, frame.epoch)):
                years[rows] = own.single or np.broadcast_to(read_once(own), size)[rows]
    return _Frames(system, replace(dates, equinox=equinox, epoch=epoch), is_dated)


def _read_numbers(plan: Plan, values: ChunkValues, system: Values) -> dict[str, Array]:
    """Return the motions, the parallaxes and the like, by their roles."""
    numbers = {}
    for role, (column, factor, sign, _, unit) in plan.numbers.items():
        read = values.numbers(column, plan.decimal)
        if sign:
            signs = read_signs(values, sign)
            values.fault(
                np.flatnonzero((signs > 0) & (read < 0)), sign, f"{column.name} is negative"
            )
            read = np.where(signs < 0, -np.abs(read), read)
        if unit:
            julian, tropical = (unit.factor(fk4, column.of_a_frame) for fk4 in (False, True))
            numbers[role] = read * np.copysign(np.where(system < FK5, tropical, julian), factor)
        else:
            numbers[role] = read * factor
    return numbers


def _motion(
    plan: Plan, values: ChunkValues, numbers: Mapping[str, Array], dec: Array
) -> tuple[Array | None, Array | None, Values]:
    """Return the two components on the sky, and which rows have any part of a motion."""
    if "pm" in numbers:
        total, angle = numbers["pm"], numbers["pm_pa"]
        values.fault(
            np.flatnonzero(total < 0), plan.numbers["pm"].field, "a total motion cannot be negative"
        )
        has_a_part = ~(np.isnan(total) & np.isnan(angle))
        angle = np.where(total == 0, 0.0, angle)  # which then has no direction
        return total * np.sin(angle), total * np.cos(angle), has_a_part
    if "pm_ra" in numbers:
        pm_ra, pm_dec = numbers["pm_ra"], numbers["pm_dec"]
        has_a_part = ~(np.isnan(pm_ra) & np.isnan(pm_dec))
        return pm_ra if plan.cosdec else pm_ra * np.cos(dec), pm_dec, has_a_part
    return None, None, False


def _rows_of(value: Any, chunk: Chunk) -> Any:
    return value[chunk.start :][: chunk.size] if np.ndim(value) else value

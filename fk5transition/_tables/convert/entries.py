"""Read the rows of a chunk as catalogue entries: plain numbers, each with its frame and dates."""

from collections.abc import Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from ..._arrays.epochs import FIRST_YEAR, LAST_YEAR, year_of_jd, year_of_julian
from ..._request.dates import Dates
from ..._text.dates import parse_date
from ..._text.marks import is_fk4_year
from ..._text.numbers import parse_numbers
from ..interpret.dates import ColumnDates
from ..interpret.plan import Plan
from ..model import as_texts
from ..read.source import Chunk
from ..read.values import ChunkValues, is_numeric
from .angles import read_angle, read_signs
from .frames import FK4, FK5, RowsOfAFrame, code_of, frames_of_rows

# By name, an array with a value for each row, or one value for all:
#   ra, dec, ra_step, dec_step           radians
#   pm_ra, pm_dec                        radians per year of the row's system, with cos δ
#   parallax, rv, position_angle, magnitude
#   system, equinox, epoch, dec_epoch, transition, is_dated    of the input
#   match_epoch                          the date of the position, even if no conversion needs it
#   to_equinox, to_epoch, to_dec_epoch, to_transition          of the result
Entries = dict[str, Any]


def take(entries: Entries, rows: Any) -> Entries:
    """Return some rows."""
    return {name: value[rows] if np.ndim(value) else value for name, value in entries.items()}


def join(pieces: Sequence[Entries]) -> Entries:
    """Return all the rows of several pieces."""
    return {
        name: np.concatenate([piece[name] for piece in pieces]) if np.ndim(value) else value
        for name, value in pieces[0].items()
    }


def read_entries(plan: Plan, values: ChunkValues, seen: tuple[set[str], set[str]]) -> Entries:
    """Return the entries of a chunk, with NaN for what is blank or bad."""
    entries: Entries = {}
    for name, angle, forms in zip(("ra", "dec"), (plan.ra, plan.dec), seen, strict=True):
        entries[name], entries[name + "_step"] = read_angle(angle, values, forms)
    _read_dates(plan, values, entries)
    _read_numbers(plan, values, entries)
    if plan.magnitudes is not None:
        entries["magnitude"] = _rows_of(plan.magnitudes, values.chunk)
    return entries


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


def _read_dates(plan: Plan, values: ChunkValues, entries: Entries) -> None:
    source = plan.conversion.source
    entries |= {name: read_dates(dates, values) for name, dates in plan.dates.items()}
    entries["system"] = code_of(source.system)
    entries["is_dated"] = not source.epoch.is_assumed
    if plan.evidence.is_of_date and source.system == "fk4" and not source.origin:
        is_fk4 = np.broadcast_to(is_fk4_year(entries["equinox"]), entries["ra"].shape)
        entries["system"] = np.where(is_fk4, FK4, FK5)
    if plan.row_resolver:
        entries |= _frames_by_row(frames_of_rows(plan, plan.row_resolver, values), values)
    entries["match_epoch"] = entries["epoch"]
    if plan.match_epoch:
        entries["match_epoch"] = read_dates(plan.match_epoch, values)


def _frames_by_row(groups: Sequence[RowsOfAFrame], values: ChunkValues) -> Entries:
    """Give each row the system, the equinox and the epoch of its own frame."""
    size = values.chunk.size
    entries = {name: np.full(size, np.nan) for name in ("equinox", "epoch")}
    entries |= {"system": np.zeros(size, int), "is_dated": np.zeros(size, bool)}
    read_once = cache(partial(read_dates, values=values))
    for rows, code, frame in groups:
        entries["system"][rows] = code
        if frame is not None:
            entries["is_dated"][rows] = not frame.epoch.is_assumed
            for name, dates in (("equinox", frame.equinox), ("epoch", frame.epoch)):
                entries[name][rows] = dates.single or np.broadcast_to(read_once(dates), size)[rows]
    return entries


def _read_numbers(plan: Plan, values: ChunkValues, entries: Entries) -> None:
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
            size = np.where(entries["system"] < FK5, tropical, julian)
            numbers[role] = read * np.copysign(size, factor)
        else:
            numbers[role] = read * factor

    if "pm" in numbers:
        total, angle = numbers.pop("pm"), numbers.pop("pm_pa")
        values.fault(
            np.flatnonzero(total < 0), plan.numbers["pm"].field, "a total motion cannot be negative"
        )
        entries["half_motion"] = ~(np.isnan(total) & np.isnan(angle))
        angle = np.where(total == 0, 0.0, angle)  # which then has no direction
        numbers["pm_ra"], numbers["pm_dec"] = total * np.sin(angle), total * np.cos(angle)
    elif "pm_ra" in numbers:
        entries["half_motion"] = ~(np.isnan(numbers["pm_ra"]) & np.isnan(numbers["pm_dec"]))
        if not plan.cosdec:
            numbers["pm_ra"] = numbers["pm_ra"] * np.cos(entries["dec"])
    if "distance" in numbers:
        parsecs = numbers.pop("distance")
        numbers["parallax"] = 1000 / np.where(parsecs > 0, parsecs, np.nan)
    entries |= numbers


def _rows_of(value: Any, chunk: Chunk) -> Any:
    return value[chunk.start :][: chunk.size] if np.ndim(value) else value

"""Dates from a flag or a column, and how a column's numbers are to be read as dates."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._request.dates import DateReader, Dates, read_dates
from ..._request.request import Request
from ..._route.constants import JULIAN_YEAR_DAYS
from ..._text.dates import MJD_ZERO, parse_date
from ..._text.flags import flag, unit_flag
from ..._text.units import time_unit
from ..read.errors import CatalogError
from ..read.source import Field
from .columns import Columns, Labelled

# As in Ep-1900 and JD-2400000, or "epoch, less 1900"
_LESS = re.compile(
    r"(?:ep(?:och)?\w*|jd|date|year|t)\W{0,2}(?:[-−]|less|minus) ?"
    r"(1[89]\d\d|2000|24\d{5}(?:\.5)?)\b"
)
# As in "years since 1900"
_SINCE = re.compile(r"\b(?:since|less|minus|from|after) (1[89]00|1950|2000)(?:\.0*)?\b(?![-\d])")
# Units that give the form of a calendar date, such as "Y:M:D"
_CALENDAR = re.compile(r"(?i)\W?(y+\W?m+\W?d+|d+\W?m+\W?y+|m+\W?d+\W?y+|date\w*|iso\w*|ut?c?)\b.*")


@dataclass(frozen=True, eq=False)
class ColumnDates(Dates):
    """A column of dates, and what its numbers mean."""

    bare: str = "b"  # what a plain number is: a year "b" or "j", or "jd"
    scale: float = 1.0  # of such a number, which then has the offset added
    offset: float = 0.0
    order: str | None = None

    def with_bare_years(self, julian: bool) -> "ColumnDates":
        """Return the same column, for rows in which a bare year is Julian, or is Besselian."""
        if self.bare == "jd" or self.column.year_kind:
            return self
        return replace(self, bare="j" if julian else "b")


def date_reader(columns: Columns, order: str | None) -> DateReader:
    """Return the reader of a flag that gives a column's name, a date, or one for each row."""

    def read(name: str, value: Any, julian: bool) -> Dates:
        if not isinstance(value, str):
            dates = read_dates(name, value, julian)
            if np.ndim(dates.value) and np.shape(dates.value) != (columns.source.count_rows(),):
                raise CatalogError(f"{name} must be one date, or one for each row.")
            return dates
        if column := columns.source.named(value):
            return column_dates(columns.of(column), "as given", order, julian)
        try:
            year = parse_date(value, order, "j" if julian else "b")
            if np.isnan(year):
                raise ValueError("it is blank")
        except ValueError as error:
            problem = f"{flag(name, value)} names no column, and as a date {error}."
            raise CatalogError(problem) from None
        return Dates(year)

    return read


def named_columns(columns: Columns, *values: Any) -> set[Field]:
    """Return the columns that the values of some flags name."""
    found = (columns.source.named(value) for value in values if isinstance(value, str))
    return {column for column in found if column}


def columns_of_the_result(columns: Columns, request: Request) -> set[Field]:
    """Return the columns that date the result. A column has one role, so none dates the input."""
    return named_columns(columns, request.to_equinox, request.to_epoch, request.to_dec_epoch)


def column_dates(labelled: Labelled, origin: str, order: str | None, julian: bool) -> ColumnDates:
    """Return a column of dates, with the scale and the offset that its labels give."""
    column, unit = labelled.field, labelled.unit
    name, description = column.name[:100].lower(), column.description[:300].lower()
    days = None
    if unit and not (_CALENDAR.fullmatch(unit.text) or re.fullmatch(r"(?i)m?jd|[bj]", unit.text)):
        try:
            days = time_unit(unit)
        except ValueError as error:
            if column.unit:
                raise CatalogError(
                    f"The unit of {column.name}: {error}. Give {unit_flag(column.name, 'yr')}, or "
                    "whichever unit it is in."
                ) from None
    less = _LESS.search(name) or _LESS.search(description) or _SINCE.search(description)
    offset = float(less[1]) if less else 0.0
    start = column.time_origin
    # Only a Julian date has an offset of millions, as in JD-2400000.
    if start is None and (offset > 1e6 or "mjd" in f"{name} {unit}".lower()):
        start = offset if offset > 1e6 else MJD_ZERO
    bare, scale = column.year_kind or ("j" if julian else "b"), 1.0
    if start is not None:
        bare, offset, scale = "jd", start, days or 1.0
    elif days and (offset or days not in (1.0, 1 / 86400)):  # which are those of a JD or a date
        scale = 1.0 if abs(days - JULIAN_YEAR_DAYS) < 0.01 else days / JULIAN_YEAR_DAYS
    return ColumnDates(
        origin=origin, column=column, bare=bare, scale=scale, offset=offset, order=order
    )

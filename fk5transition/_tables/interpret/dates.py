"""Dates from a flag or a column, and how a column's numbers are to be read as dates."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._arrays.epochs import besselian_years, year_label
from ..._route.constants import JULIAN_YEAR_DAYS
from ..._route.types import Values
from ..._text.dates import MJD_ZERO, parse_date
from ..._text.flags import flag, unit_flag
from ..._text.units import time_unit
from ..read.source import CatalogError, Field
from .columns import Columns, Labelled

# As in Ep-1900 and JD-2400000, or "epoch, less 1900"
_LESS = re.compile(
    r"(?:ep(?:och)?\w*|jd|date|year|t)\W{0,2}(?:[-−]|less|minus) ?"
    r"(1[89]\d\d|2000|24\d{5}(?:\.5)?)\b"
)
_SINCE = re.compile(r"\b(?:since|less|minus|from|after) (1[89]00|1950|2000)(?:\.0*)?\b(?![-\d])")
_CALENDAR = re.compile(r"(?i)\W?(y+\W?m+\W?d+|d+\W?m+\W?y+|m+\W?d+\W?y+|date\w*|iso\w*|ut?c?)\b.*")


@dataclass
class Dates:
    """One date for all rows, an array with one for each, or a column of them."""

    value: Values = None
    origin: str = "as given"
    column: Field | None = None
    bare: str = "b"  # what a plain number is: a year "b" or "j", or "jd"
    scale: float = 1.0  # of such a number, which then has the offset added
    offset: float = 0.0
    order: str | None = None

    @property
    def single(self) -> float | None:
        """The year that all rows share, if they do."""
        return self.value if isinstance(self.value, float) else None

    def describe(self, title: str, julian: bool = False) -> str:
        """Return a line of the summary."""
        if self.column:
            value = f"column {self.column.name}"
        else:
            value = "one for each row" if self.single is None else year_label(self.single, julian)
        return f"{title}: {value} ({self.origin})"


def given_dates(
    columns: Columns, name: str, value: Any, order: str | None, bare: str = "b"
) -> Dates | None:
    """Return the dates that a flag gives: a column's name, a date, or one for each row."""
    if value is None:
        return None
    if not isinstance(value, str):
        years = besselian_years(value, name, julian=bare == "j")
        if np.ndim(years) and np.shape(years) != (columns.source.count_rows(),):
            raise CatalogError(f"{name} must be one date, or one for each row.")
        return Dates(years)
    if column := columns.source.named(value):
        return column_dates(columns.of(column), "as given", order, bare)
    try:
        year = parse_date(value, order, bare)
        if np.isnan(year):
            raise ValueError("it is blank")
    except ValueError as error:
        raise CatalogError(f"{flag(name, value)} names no column, and as a date {error}.") from None
    return Dates(year)


def column_dates(labelled: Labelled, origin: str, order: str | None, bare: str = "b") -> Dates:
    """Return a column of dates, with the scale and the offset that its labels give."""
    column, unit = labelled.field, labelled.unit
    name, description = column.name[:100].lower(), column.description[:300].lower()
    dates = Dates(origin=origin, column=column, bare=column.year_kind or bare, order=order)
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
    if start is None and (offset > 1e6 or "mjd" in f"{name} {unit}".lower()):
        start = offset if offset > 1e6 else MJD_ZERO
    if start is not None:
        dates.bare, dates.offset, dates.scale = "jd", start, days or 1.0
    else:
        dates.offset = offset
        if days and (offset or days not in (1.0, 1 / 86400)):  # which are those of a JD or a date
            dates.scale = 1.0 if abs(days - JULIAN_YEAR_DAYS) < 0.01 else days / JULIAN_YEAR_DAYS
    return dates

"""An equinox or an epoch, with the place that it came from."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from astropy.time import Time

from .._arrays.epochs import besselian_years, time_of_year, year_label
from .._arrays.inputs import is_masked
from .._route.types import Values
from .._text.dates import parse_date
from .._text.flags import flag
from .._text.numbers import AmbiguousError


@dataclass(frozen=True, eq=False)
class Dates:
    """One date for all the stars, an array with one for each, or a table's column of them."""

    value: Values = None  # in Besselian years; None for a column, which is read with its rows
    origin: str = "as given"  # for the summary
    is_assumed: bool = False  # nobody stated it
    time: Time | None = None  # the same dates, if they were given as a Time
    column: Any = None
    is_masked: bool = False  # some were given as masked values, which are NaN here

    @classmethod
    def assumed(cls, value: Values) -> "Dates":
        """Return a default."""
        return cls(value, "assumed", is_assumed=True)

    @classmethod
    def of_time(cls, time: Time, name: str, **more: Any) -> "Dates":
        """Return the dates of a Time. ``name`` is what an error calls it."""
        return cls(besselian_years(time, name), time=time, is_masked=time.masked, **more)

    @property
    def single(self) -> float | None:
        """The year that all the stars share, if they do."""
        return self.value if isinstance(self.value, float) else None

    def as_time(self, julian: bool) -> Time:
        """Return the Time that was given, or else one in Julian or Besselian years."""
        return time_of_year(self.value, julian) if self.time is None else self.time

    def describe(self, title: str, julian: bool = False) -> str:
        """Return a line of a summary."""
        if self.column:
            value = f"column {self.column.name}"
        else:
            value = "one for each row" if self.single is None else year_label(self.single, julian)
        return f"{title}: {value} ({self.origin})"


# It takes a keyword's name, its value, and whether a bare year is Julian rather than Besselian.
DateReader = Callable[[str, Any, bool], Dates]


def read_dates(name: str, value: Any, julian: bool) -> Dates:
    """Read a keyword whose value is a year, a date or a Time, or an array of those."""
    if isinstance(value, Time):
        return Dates.of_time(value, name)
    if not isinstance(value, str):
        return Dates(besselian_years(value, name, julian), is_masked=is_masked(value))
    try:
        year = parse_date(value, bare="j" if julian else "b")
    except ValueError as error:
        with suppress(ValueError):  # Astropy knows some more forms, such as 1983:152
            return Dates(besselian_years(value, name, julian))
        reason = error.without_setting if isinstance(error, AmbiguousError) else error
        raise ValueError(f"{flag(name, value)}: {reason}.") from None
    if np.isnan(year):
        raise ValueError(f"{flag(name, value)} is blank. Give a year, such as 1979.9.")
    return Dates(year)


def year_prefix(value: Any) -> str:
    """Return "b" or "j" for text such as B1950, or for a Time in such years, and else ""."""
    if isinstance(value, Time):
        return value.format[0] if value.format.startswith(("byear", "jyear")) else ""
    match = isinstance(value, str) and re.fullmatch(r"([bj]) ?[\d.]+", value.strip().lower())
    return match[1] if match else ""

"""Dates as users give them, to Besselian years in TT and back."""

import re
from functools import cache
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.time import Time

from .._route.constants import B1950, J2000, JD_B1950, TROPICAL_YEAR_DAYS, F
from .._route.types import Values
from .._warnings import quietly
from .inputs import extremes, floats
from .units import tropical_year

# The precession polynomials are cubics about 1850 to 2000. The slack admits
# both B1000 and J1000 (a week apart), and B3000 and J3000.
FIRST_YEAR, LAST_YEAR = 1000, 3000
_YEAR_SLACK = 0.03
_YEARS = (u.yr, tropical_year)


def besselian_years(date: Any, name: str, julian: bool = False) -> Values:
    """Return dates of any kind as Besselian years, with NaN for masked and blank ones.

    A bare year is Besselian, unless ``julian`` says that it is of the FK5 side.
    """
    if (time := _read_by_astropy(date)) is not None:
        years = _years_of_time(time, name)
    elif _is_text_or_times(date):
        years = _years_one_by_one(date, name, julian)
    else:
        unit = getattr(date, "unit", None)
        years = floats(date, name, unit if unit in _YEARS else None)
        years = year_of_julian(years) if julian else years
    for year in extremes(years):
        if is_out_of_range(year):
            raise ValueError(
                f"{name} is in the year {year:.6g}, outside {FIRST_YEAR} to {LAST_YEAR} where "
                "the precession formulas hold. Give a year such as 1979.9, or 'B1979.9'."
            )
    return years


def as_time(date: Any, name: str, julian: bool = False) -> Time:
    """Return what `besselian_years` takes as a Time."""
    time = _read_by_astropy(date)
    return time_of_year(besselian_years(date, name, julian), julian) if time is None else time


def without_dubious_utc(time: Time) -> Time:
    """Return the same instant in TAI if UTC is not defined then, so that it never warns."""
    if time.scale != "utc" or time.masked:
        return time
    jd1, jd2, dubious = erfa.ufunc.utctai(time.jd1, time.jd2)
    if not np.any(dubious):
        return time
    return Time(jd1, jd2, format="jd", scale="tai").replicate(format=time.format)


def epoch_of(place: Any) -> Time:
    """Return the epoch of a coordinate: its ``obstime``, or else the date of its equinox."""
    obstime = place.obstime
    return place.equinox if obstime is None else obstime


def is_out_of_range(year: float) -> bool:
    """Say whether a Besselian year is beyond the reach of the precession formulas."""
    return year < FIRST_YEAR - _YEAR_SLACK or year > LAST_YEAR + _YEAR_SLACK


def year_of_jd(jd: Values, fraction: Values = 0.0) -> Values:
    """Return the Besselian year of a Julian date (Paper I eq. 2)."""
    return B1950 + ((jd - JD_B1950) + fraction) / TROPICAL_YEAR_DAYS


def year_of_julian(year: Values) -> Values:
    """Return the Besselian year of a Julian one."""
    return J2000 + (year - 2000) * F


def julian_year(year: Values) -> Values:
    """Return the Julian year of a Besselian one."""
    return 2000 + (year - J2000) / F


def year_label(year: float, julian: bool = False, decimals: int = 5) -> str:
    """Return a Besselian year as text such as B1979.9 or J2000."""
    if julian:
        year = julian_year(year)
    return ("J" if julian else "B") + f"{year:.{decimals}f}".rstrip("0").rstrip(".")


def time_of_year(years: Values, julian: bool = False) -> Time:
    """Return Besselian years as a Time, masked where they are NaN."""
    if julian:  # rounded to 3 ms, so that J2016 is the Time that Astropy makes of it
        years = np.round(julian_year(years), 10)
    if np.isnan(years).any():
        years = np.ma.array(np.nan_to_num(years, nan=B1950), mask=np.isnan(years))
    return Time(years, format="jyear" if julian else "byear", scale="tt")


def _read_by_astropy(date: Any) -> Time | None:
    """Return a Time, if the dates are all in one form that Astropy knows."""
    if isinstance(date, Time):
        return date
    if not _is_text_or_times(date) or np.ma.is_masked(date):
        return None
    if hasattr(date, "dtype"):
        date = np.asarray(date)
        date = date.tolist() if date.dtype == object else date
    try:
        with quietly(".*dubious year"):
            return without_dubious_utc(Time(date))
    except (ValueError, TypeError):
        return None


def _years_one_by_one(dates: Any, name: str, julian: bool) -> Values:
    """Read dates that are of mixed forms, or blank, or of a form that Astropy lacks."""

    @cache
    def year(text: str) -> float:
        if np.ndim(dates) and text in ("", "None", "nan", "NaT", "<NA>", "--"):
            return np.nan
        if re.fullmatch(r"\d+(\.\d*)?", text):
            return besselian_years(float(text), name, julian)
        if (time := _read_by_astropy(text)) is None:
            raise ValueError(
                f"{name}={text!r} is not a date. Give a Time, a year, or text such as 'B1950', "
                "'J2000' or '1983-06-01'."
            )
        return _years_of_time(time, name)

    items = np.ma.asarray(dates)
    texts = (x.decode() if isinstance(x, bytes) else str(x) for x in items.ravel())
    years = np.reshape([year(text.strip()) for text in texts], items.shape)
    return years if years.ndim else float(years)


def _is_text_or_times(date: Any) -> bool:
    if isinstance(date, float | int):
        return False
    while isinstance(date, list | tuple) and date:
        date = date[0]
    return isinstance(date, Time) or np.asarray(date).dtype.kind in "USOM"


def _years_of_time(time: Time, name: str) -> Values:
    """Go to TT with ERFA's ufuncs: `Time.tt` warns of old dates and may use the network."""
    jd1, jd2 = (getattr(part, "unmasked", part) for part in (time.jd1, time.jd2))
    scale = time.scale
    if scale == "local":
        raise ValueError(f"{name} is in local time. Give it a scale such as 'utc' or 'tt'.")
    if scale in ("utc", "ut1"):  # under a second apart
        jd1, jd2, _ = erfa.ufunc.utctai(jd1, jd2)
    if scale in ("utc", "ut1", "tai"):
        jd1, jd2, _ = erfa.ufunc.taitt(jd1, jd2)
    elif scale == "tcg":
        jd1, jd2, _ = erfa.ufunc.tcgtt(jd1, jd2)
    elif scale == "tcb":  # TDB is within 2 ms of TT
        jd1, jd2, _ = erfa.ufunc.tcbtdb(jd1, jd2)
    years = year_of_jd(jd1, jd2)
    if time.masked:
        years = np.where(time.mask, np.nan, years)
    return years if np.ndim(years) else float(years)

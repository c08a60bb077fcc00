"""Which years are tried as an equinox, and which of those that fit is named."""

from collections.abc import Callable

import numpy as np

from ..._route.types import Array
from ..._text.marks import USUAL_EQUINOXES

YEARS = np.arange(1750.0, 2051.0)  # that an equinox may be
# A search starts with these. One of them leaves any position within 2′ of its place.
EVERY_FIFTH_YEAR = YEARS[::5]


def years_around(year: float) -> Array:
    """Return the years that a search tries next, if one of `EVERY_FIFTH_YEAR` did best."""
    return year + np.arange(-4.0, 5.0)


def roundest_year(year: float, fits_as_well: Callable[[float], bool]) -> float:
    """Return the equinox to name, if some year fits best.

    Rough positions fit several years. Most catalogues have a usual one, or a multiple of five.
    """
    usual = min(USUAL_EQUINOXES, key=lambda each: abs(each - year))
    rounder = (usual, 5 * round(year / 5), round(year), round(year, 1))
    return next((float(each) for each in rounder if each == year or fits_as_well(each)), year)

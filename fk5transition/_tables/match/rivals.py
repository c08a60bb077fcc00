"""Try other readings of some rows on the sky, and tell which are true rivals of ours."""

from collections.abc import Callable, Iterable, Sequence
from enum import Enum, auto
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._nearest import ModernStars, Nearest, Paths
from ..._route.constants import ARCSEC
from ..._route.matrices import FK5System, ICRSSystem
from ..._route.steps import convert
from ..._route.types import Array, Stars, Values
from ..._text.marks import is_near
from ..check.alternatives import (
    OTHER_UNITS,
    Alternative,
    with_equinox,
    with_other_units,
    without_lost_signs,
)
from ..check.equinoxes import YEARS, roundest_year
from ..check.offsets import NOTABLE_OFFSET
from ..convert.entries import Entries
from ..interpret.plan import Plan
from .chance import Excess, local_excess
from .sky import RADII, Sky

_CLEARLY_SMALLER = 2  # times, that one reading's residuals must be than another's
# No plate is out by more than this, and no rough position is so far from its counterpart.
_LARGEST_SHIFT = 600 * ARCSEC


class Reading(NamedTuple):
    """Another reading of the rows."""

    read: Callable[[Entries], Alternative]
    year: float | None = None  # its equinox, if that is how it differs

    def paths(self, plan: Plan, rows: Entries) -> Paths:
        """Return some rows as it reads them. An epoch that nobody gave follows its equinox."""
        epochs: Values = rows.match_epoch
        if (
            self.year is not None
            and (plan.match_epochs.epoch or plan.conversion.source.epoch).is_assumed
        ):
            epochs = self.year
        ra, dec, *_ = convert(Stars(*self.read(rows).place), FK5System(), ICRSSystem())
        return Paths.of(Stars(ra, dec, rows.pm_ra, rows.pm_dec), epochs)


class Pairs(NamedTuple):
    """The rows as one reading has them, their nearest stars, and how those compare with chance."""

    excess: Excess
    old: Paths
    nearest: Nearest

    @property
    def is_found(self) -> Array:
        """Which rows have a counterpart."""
        return (self.nearest.separation <= self.excess.radius) & self.excess.is_real


class Difference(Enum):
    """How our reading differs from a rival, on the rows where that has counterparts."""

    NONE = auto()  # by no more than the rounding and the scatter of the rows
    SHIFT = auto()  # by what a shift of the whole field explains as well
    NEAR = auto()  # clearly, but by so little that both may find the same stars
    FAR = auto()


def of_equinox(plan: Plan, year: float) -> Reading:
    """Return the reading with some equinox."""
    return Reading(partial(with_equinox, plan, year=year), year)


def of_equinoxes(plan: Plan, years: Sequence[float]) -> list[Reading]:
    """Return the readings with each of some equinoxes, other than our own."""
    ours = plan.conversion.source.equinox.single
    return [of_equinox(plan, year) for year in years if not is_near(ours, year)]


def all_readings(plan: Plan, rows: Entries) -> list[Reading]:
    """Return the readings with other units, with lost signs, and with any other equinox."""
    readings = [Reading(partial(with_other_units, plan, units=units)) for units in OTHER_UNITS]
    if np.all(rows.dec >= 0):
        readings.append(Reading(partial(without_lost_signs, plan)))
    return readings + of_equinoxes(plan, YEARS.tolist())


def best_of(sky: Sky, tried: Iterable[Paths], least: float) -> tuple[int, Pairs] | None:
    """Return which of some readings of the same rows has most evidence, if any has the least."""
    rivals = []
    for number, old in enumerate(tried):
        nearest = sky.stars.nearest(old, within=RADII[-1])
        if excess := local_excess(sky, old, nearest, least):
            rivals.append((number, Pairs(excess, old, nearest)))
    return max(rivals, key=lambda each: each[1].excess.evidence, default=None)


def year_to_name(
    rival: Pairs, year: float, stars: ModernStars, read: Callable[[float], Paths], rounding: float
) -> float:
    """Return the equinox to name for a rival. ``read`` gives its rows for any equinox."""

    def fits_as_well(other: float) -> bool:
        return difference_from(rival, stars, read(other), rounding)[0] is Difference.NONE

    return roundest_year(year, fits_as_well)


def difference_from(
    rival: Pairs, stars: ModernStars, ours: Paths, rounding: float
) -> tuple[Difference, Array]:
    """Compare the same rows in two readings. Also return our offset from the rival's stars."""
    is_found = rival.is_found
    counterparts = rival.nearest.rows[is_found]
    own, theirs = (
        np.array(stars.offsets(old.take(is_found), counterparts)) for old in (ours, rival.old)
    )
    offset = np.median(own, axis=1)
    size, rivals_size = _median_size(own), _median_size(theirs)
    # Digits that were cut off, and not rounded, are out by up to twice the rounding.
    if size <= max(_CLEARLY_SMALLER * rivals_size, rivals_size + 2 * rounding, NOTABLE_OFFSET):
        return Difference.NONE, offset

    scatter, rivals_scatter = _scatter(own), _scatter(theirs)
    is_alike_when_shifted = scatter <= _CLEARLY_SMALLER * rivals_scatter + rounding + ARCSEC
    needs_a_shift_too = (
        rivals_size > _CLEARLY_SMALLER * (rivals_scatter + rounding) + NOTABLE_OFFSET
    )
    is_far = size > _LARGEST_SHIFT + 2 * rounding
    if is_alike_when_shifted and (needs_a_shift_too or not is_far):
        return Difference.SHIFT, offset
    return Difference.FAR if is_far else Difference.NEAR, offset


def _median_size(offsets: Array) -> float:
    return float(np.median(np.hypot(*offsets)))


def _scatter(offsets: Array) -> float:
    """Return the median size of some offsets, once their common part is taken away."""
    return _median_size(offsets - np.median(offsets, axis=1, keepdims=True))

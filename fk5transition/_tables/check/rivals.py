"""Try other readings of some rows on the sky, and tell which are true rivals of ours."""

from collections.abc import Callable, Iterator, Sequence
from enum import Enum, auto
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._nearest import ModernStars, Nearest, Paths
from ..._route.constants import ARCSEC
from ..._route.types import Array, Stars, Values
from ..._text.marks import is_near, is_usual
from ..convert.entries import Entries
from ..interpret.plan import Plan
from .alternatives import (
    OTHER_UNITS,
    Alternative,
    with_equinox,
    with_other_units,
    without_lost_signs,
)
from .chance import RADII, Excess, local_excess
from .offsets import PRECESSION

_AS_GOOD = 1.5  # times less evidence, with which another year still fits as well as the best
_CLEARLY_SMALLER = 2  # times, that one reading's residuals must be than another's
_LEAST_OFFSET = 10 * ARCSEC  # smaller ones come from epochs and options, which `check` looks into
# No plate is out by more than this, and no rough position is so far from its counterpart.
_LARGEST_SHIFT = 600 * ARCSEC


class Reading(NamedTuple):
    """Another reading of the rows."""

    read: Callable[[Entries], Alternative]
    year: float | None = None  # its equinox, if that is how it differs

    def paths(self, plan: Plan, rows: Entries) -> Paths:
        """Return some rows as it reads them. An epoch that nobody gave follows its equinox."""
        epochs: Values = rows["match_epoch"]
        if self.year is not None and (plan.match_epoch or plan.conversion.source.epoch).is_assumed:
            epochs = self.year
        return Paths.of(
            Stars(*self.read(rows).place, rows.get("pm_ra"), rows.get("pm_dec")), epochs
        )


class Rival(NamedTuple):
    """A reading that has more counterparts than chance would give."""

    reading: Reading
    excess: Excess
    old: Paths
    nearest: Nearest

    @property
    def is_found(self) -> Array:
        """Which rows have a counterpart."""
        return self.nearest.separation <= self.excess.reach


class Difference(Enum):
    """How our reading differs from a rival, on the rows where that has counterparts."""

    NONE = auto()  # by no more than the rounding and the scatter of the rows
    SHIFT = auto()  # by what a shift of the whole field explains as well
    NEAR = auto()  # clearly, but by so little that both may find the same stars
    FAR = auto()


def best_rival(
    plan: Plan, stars: ModernStars, rows: Entries, years: Sequence[float]
) -> Rival | None:
    """Return the other reading that has most counterparts on some rows, if any has some.

    The readings are those with other units, with lost signs, and with any of some equinoxes.
    """
    readings = list(_readings(plan, rows, years))
    tried = (trial(stars, each, each.paths(plan, rows), len(readings)) for each in readings)
    return best_of([each for each in tried if each], float(np.median(rows["rounding"])))


def trial(stars: ModernStars, reading: Reading, old: Paths, readings: int) -> Rival | None:
    """Return how one of some ``readings`` does, if it does better than chance."""
    nearest = stars.nearest(old, within=RADII[-1])
    excess = local_excess(stars, old, nearest, readings)
    return Rival(reading, excess, old, nearest) if excess else None


def best_of(rivals: list[Rival], rounding: float) -> Rival | None:
    """Return the rival with most evidence. Of years that fit about as well, a round one wins."""
    if not rivals:
        return None
    best = max(rivals, key=lambda each: each.excess.evidence)
    if (best_year := best.reading.year) is None:
        return best
    # Digits that were cut off fit every year up to that of the true equinox equally well.
    blur = 2 * rounding / PRECESSION
    alike = [
        each
        for each in rivals
        if each.reading.year is not None
        if _AS_GOOD * each.excess.evidence >= best.excess.evidence
        or abs(each.reading.year - best_year) <= blur
    ]

    def roundness(each: Rival) -> tuple[bool, bool, float]:
        return is_usual(each.reading.year), (each.reading.year or 0) % 5 == 0, each.excess.evidence

    return max(alike, key=roundness)


def difference_from(
    rival: Rival, stars: ModernStars, ours: Paths, rounding: float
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
    if size <= max(_CLEARLY_SMALLER * rivals_size, rivals_size + 2 * rounding, _LEAST_OFFSET):
        return Difference.NONE, offset

    scatter, rivals_scatter = _scatter(own), _scatter(theirs)
    is_alike_when_shifted = scatter <= _CLEARLY_SMALLER * rivals_scatter + rounding + ARCSEC
    needs_a_shift_too = rivals_size > _CLEARLY_SMALLER * (rivals_scatter + rounding) + _LEAST_OFFSET
    is_far = size > _LARGEST_SHIFT + 2 * rounding
    if is_alike_when_shifted and (needs_a_shift_too or not is_far):
        return Difference.SHIFT, offset
    return Difference.FAR if is_far else Difference.NEAR, offset


def _readings(plan: Plan, rows: Entries, years: Sequence[float]) -> Iterator[Reading]:
    for units in OTHER_UNITS:
        yield Reading(partial(with_other_units, plan, units=units))
    if np.all(rows["dec"] >= 0):
        yield Reading(partial(without_lost_signs, plan))
    for year in years:
        if not is_near(plan.conversion.source.equinox.single, year):
            yield Reading(partial(with_equinox, plan, year=year), year)


def _median_size(offsets: Array) -> float:
    return float(np.median(np.hypot(*offsets)))


def _scatter(offsets: Array) -> float:
    """Return the median size of some offsets, once their common part is taken away."""
    return _median_size(offsets - np.median(offsets, axis=1, keepdims=True))

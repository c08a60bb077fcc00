"""Test the epochs of both tables by the offsets of their moving stars.

If the two sides are really some years apart, each offset is that many times its star's motion,
whichever table is at fault.
"""

from typing import NamedTuple

import erfa
import numpy as np

from ..._nearest import ModernStars, Paths
from ..._route.constants import MAS
from ..._route.types import Array
from ..check.fit import robust_step
from .rivals import Pairs

# An error of a motion shifts the star that is moved by it, and so imitates a wrong date. That does
# not matter for a star whose motion is several times the usual error. These are in a year.
_LEAST_MODERN_MOTION, _LEAST_OLD_MOTION = 25 * MAS, 100 * MAS
_FEWEST_STARS = 8
_SIGMAS = 5
_LEAST_GAP = 1.0  # years


class Gap(NamedTuple):
    """By how many years the old positions are earlier than taken, or the modern ones later."""

    years: float
    error: float


def gap_between(stars: ModernStars, pairs: Pairs) -> Gap | None:
    """Return the gap, if it is a year or more and beyond luck."""
    found = np.flatnonzero(pairs.is_found)
    found = found[np.unique(pairs.nearest.rows[found], return_index=True)[1]]  # each star once
    if len(found) < _FEWEST_STARS:
        return None
    old, rows = pairs.old.take(found), pairs.nearest.rows[found]
    modern, offsets = stars.paths(rows), np.transpose(stars.offsets(old, rows))
    has_motion = modern.have_motions()
    motions = np.where(has_motion[:, None], _motions(modern), _motions(old))
    least = np.where(has_motion, _LEAST_MODERN_MOTION, _LEAST_OLD_MOTION)

    # A motion that the stars share tells nothing, for it looks like a shift of the whole field. So
    # the medians are taken away. The stars that are left may be a cluster, so that is done twice.
    used = np.flatnonzero(np.isfinite(motions[:, 0]))
    for _ in range(2):
        if len(used) < _FEWEST_STARS:
            return None
        offsets, motions = (own - np.median(own[used], axis=0) for own in (offsets, motions))
        used = used[np.hypot(*motions[used].T) > least[used]]
    if len(used) < _FEWEST_STARS:
        return None
    gap = Gap(*robust_step(offsets[used], -motions[used]))
    return gap if abs(gap.years) >= max(_LEAST_GAP, _SIGMAS * gap.error) else None


def _motions(paths: Paths) -> Array:
    """Return the motion of each star to the east and to the north, which is NaN if it has none."""
    if paths.velocities is None:
        return np.full((len(paths.places), 2), np.nan)
    ra, dec = erfa.c2s(paths.places)
    east, north = erfa.s2c(ra + np.pi / 2, 0.0), erfa.s2c(ra, dec + np.pi / 2)
    return np.transpose([np.sum(paths.velocities * axis, axis=1) for axis in (east, north)])

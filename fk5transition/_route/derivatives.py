"""The derivatives of any conversion, from the conversion itself, and what they make of errors.

A star is nudged a little along each of its quantities, and converted again. So a new option of the
route needs no second formula.

The quantities are on the sky: α cos δ, δ, μα cos δ and μδ, and then any parallax and radial
velocity. As in Gaia's catalogues, east and north are those of the star before it is nudged. So
nothing is singular at a pole. Matrices have their two axes first, and then those of the stars.
"""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from .sixspace import sin_cos
from .types import Array, Stars, Values

# Rounding leaves 1e-10 in a derivative, and the curvature of the route leaves less than 1e-7.
_POSITION_STEP = 1e-5  # radians
_MOTION_STEP = 2e-7  # radians per year, which is the same in 50 years
_VELOCITY_STEP = 5.0  # km/s
_BARELY_MOVING = 1e-30  # radians per year
# A derivative under this, in mas and years, makes no difference to an error on the sky.
NEGLIGIBLE = 1e-4


def jacobian(convert: Callable[[Stars], Stars], stars: Stars, size: int) -> Array:
    """Return the derivatives of the result's first 2, 4 or 6 quantities by the input's."""
    if size > 2:  # beyond 1 Mpc a motion of exactly zero means "at rest", and no nudge keeps that
        stars = stars._replace(pm_dec=stars.pm_dec + _BARELY_MOVING)
    with np.errstate(invalid="ignore", divide="ignore"):
        result = convert(stars)
        sin_dec = np.sin(result.dec)
        derivatives = np.empty((size, size, *np.shape(result.ra)))

        def slopes(nudged: Stars, step: Values) -> Array:
            changes = islice(_changes(result, sin_dec, convert(nudged)), size)
            return np.array(np.broadcast_arrays(*changes)) / step

        def by(name: str, *steps: float) -> Array:
            nudged = (stars._replace(**{name: getattr(stars, name) + step}) for step in steps)
            return sum(map(slopes, nudged, steps), np.zeros(())) / len(steps)

        derivatives[:, 0] = slopes(_nudged_east(stars), _POSITION_STEP)
        to_the_equator = np.where(stars.dec > 0, -_POSITION_STEP, _POSITION_STEP)[()]
        derivatives[:, 1] = slopes(stars._replace(dec=stars.dec + to_the_equator), to_the_equator)
        # The new radial velocity goes as the square of the motion, so it needs a step each way.
        steps = (_MOTION_STEP, -_MOTION_STEP) if size == 6 else (_MOTION_STEP,)
        if size > 2:
            derivatives[:, 2], derivatives[:, 3] = by("pm_ra", *steps), by("pm_dec", *steps)
        if size == 6:
            derivatives[:, 5] = by("rv", _VELOCITY_STEP, -_VELOCITY_STEP)
            derivatives[:, 4] = _by_the_parallax(stars, result, derivatives[:, 5])
    return derivatives


def propagate(derivatives: Array, covariance: Array, negligible: float = NEGLIGIBLE) -> Array:
    """Return J C Jᵀ. A NaN in the covariance spoils only the elements that depend on it."""
    is_unknown = np.isnan(covariance)
    if not is_unknown.any():
        return _sandwich(derivatives, covariance)
    result = _sandwich(derivatives, np.where(is_unknown, 0.0, covariance))
    result[_sandwich(np.abs(derivatives) > negligible, is_unknown)] = np.nan
    return result


def _sandwich(outer: Array, inner: Array) -> Array:
    return np.einsum("ik...,lk...->il...", np.einsum("ij...,jk...->ik...", outer, inner), outer)


def _by_the_parallax(stars: Stars, result: Stars, by_the_velocity: Array) -> Array:
    """Return those derivatives, for a star twice as far and twice as fast has the same path."""
    scaled = by_the_velocity * stars.rv
    scaled[4] += result.parallax
    scaled[5] -= result.rv
    return scaled / stars.parallax


def _nudged_east(stars: Stars) -> Stars:
    """Move along a great circle. The motion keeps its direction, though north turns."""
    sin_dec, cos_dec = sin_cos(stars.dec)
    # The tangent plane's point (step, 0) is at this distance from the polar axis.
    from_the_axis = np.sqrt(cos_dec**2 + _POSITION_STEP**2)
    ra, dec = stars.ra + np.arctan2(_POSITION_STEP, cos_dec), np.arctan2(sin_dec, from_the_axis)
    if stars.pm_ra is None:
        return stars._replace(ra=ra, dec=dec)
    cos_turn, sin_turn = cos_dec / from_the_axis, _POSITION_STEP * sin_dec / from_the_axis
    pm_ra = stars.pm_ra * cos_turn + stars.pm_dec * sin_turn
    pm_dec = stars.pm_dec * cos_turn - stars.pm_ra * sin_turn
    return stars._replace(ra=ra, dec=dec, pm_ra=pm_ra, pm_dec=pm_dec)


def _changes(old: Stars, sin_old: Values, new: Stars) -> Iterator[Values]:
    """Yield the change of each quantity, along the east and the north of the old place."""
    sin_new, cos_new = sin_cos(new.dec)
    sin_ra, cos_ra = sin_cos(new.ra - old.ra)
    versine = 1 - cos_ra
    yield cos_new * sin_ra
    yield new.dec - old.dec + cos_new * sin_old * versine
    yield new.pm_ra * cos_ra - new.pm_dec * sin_new * sin_ra - old.pm_ra
    yield new.pm_ra * sin_old * sin_ra + new.pm_dec * (1 - sin_new * sin_old * versine) - old.pm_dec
    yield new.parallax - old.parallax
    yield new.rv - old.rv

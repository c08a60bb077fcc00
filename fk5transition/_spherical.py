"""Between catalogue entries and states: steps 1 and 9 of Paper II (§IV)."""

import numpy as np

from ._constants import ARCSEC, AU_KM, DAY_SECONDS
from ._sixspace import sin_cos
from ._types import Array, Stars, Values

# Added to x, this gives a star exactly at a pole the RA 0. It changes no other result.
_OFF_AXIS = 1e-150


def radial_factor(year_days: float) -> float:
    """Return the paper's k, scaled so that k·V·π is in radians per year."""
    return DAY_SECONDS * year_days / AU_KM * ARCSEC


def step1_form_vectors(stars: Stars, radial: Values, cosdec: bool) -> Array:
    """Return the unit position vector and, for stars with motions, its velocity.

    ``radial`` is k·V·π, or None. ``cosdec`` says whether ``pm_ra`` includes cos δ.
    """
    sin_ra, cos_ra = sin_cos(stars.ra)
    sin_dec, cos_dec = sin_cos(stars.dec)
    state = np.empty((3 if stars.pm_ra is None else 6, *sin_ra.shape))
    np.multiply(cos_ra, cos_dec, out=state[0, ...])
    np.multiply(sin_ra, cos_dec, out=state[1, ...])
    state[2] = sin_dec
    if stars.pm_ra is None:
        return state

    east = stars.pm_ra if cosdec else stars.pm_ra * cos_dec
    inward = stars.pm_dec * sin_dec  # towards the polar axis
    upward = stars.pm_dec * cos_dec
    if radial is not None:
        inward -= radial * cos_dec
        upward += radial * sin_dec
    np.subtract(-east * sin_ra, inward * cos_ra, out=state[3, ...])
    np.subtract(east * cos_ra, inward * sin_ra, out=state[4, ...])
    state[5] = upward
    return state


def step9_extract_angles(state: Array, cosdec: bool) -> tuple[Stars, Values, Values]:
    """Return the position and motion, with the length of r and its rate of change.

    A state with no velocity gives None for all but the position.
    """
    x, y, z = state[0], state[1], state[2]
    minus_x = -_OFF_AXIS - x
    ra = np.pi - np.arctan2(y, minus_x)
    ra *= ra < 2 * np.pi
    axial_squared = minus_x * minus_x
    axial_squared += y * y
    axial = np.sqrt(axial_squared)  # the distance from the polar axis
    dec = np.arctan(z / axial)
    if len(state) == 3:
        return Stars(ra, dec), None, None

    x_dot, y_dot, z_dot = state[3], state[4], state[5]
    squared = z * z
    squared += axial_squared
    length = np.sqrt(squared)
    outward = y * y_dot
    outward -= minus_x * x_dot
    pm_ra = minus_x * y_dot
    pm_ra += y * x_dot
    pm_ra /= -(axial * length if cosdec else axial_squared)
    pm_dec = z_dot * axial_squared
    pm_dec -= z * outward
    pm_dec /= squared * axial
    outward += z * z_dot
    outward /= length
    return Stars(ra, dec, pm_ra, pm_dec), length, outward

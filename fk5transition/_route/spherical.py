"""Between catalogue entries and states: steps 1 and 9 of Paper II (§IV)."""

import numpy as np

from .constants import ARCSEC, AU_KM, DAY_SECONDS
from .sixspace import sin_cos
from .types import Array, Stars, Values

# Added to y, this spares a division by zero at 0h, 12h and the poles, and changes nothing else.
_OFF_AXIS = 1e-150
_LAST_RA = np.nextafter(2 * np.pi, 0)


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

    outward = -stars.pm_dec * sin_dec  # away from the polar axis
    np.multiply(stars.pm_dec, cos_dec, out=state[5, ...])
    if radial is not None:
        outward += radial * cos_dec
        sin_dec *= radial
        state[5] += sin_dec
    np.multiply(outward, cos_ra, out=state[3, ...])
    np.multiply(outward, sin_ra, out=state[4, ...])
    if cosdec:
        state[3] -= stars.pm_ra * sin_ra
        state[4] += stars.pm_ra * cos_ra
    else:
        state[3] -= stars.pm_ra * state[1]
        state[4] += stars.pm_ra * state[0]
    return state


def step9_extract_angles(state: Array, cosdec: bool, radial: bool) -> tuple[Stars, Values, Values]:
    """Return the position and any motion and, if ``radial``, the length of r and its rate."""
    x, y, z = state[0], state[1] + _OFF_AXIS, state[2]
    # α = arctan(y/x) within 0 to 2π, at half the cost of `numpy.arctan2`
    ra = np.pi - np.copysign(np.pi / 2, y)
    ra -= np.arctan(x / y)
    ra = np.minimum(ra, _LAST_RA)
    axial_squared = x * x
    axial_squared += y * y
    axial = np.sqrt(axial_squared)  # the distance from the polar axis
    dec = np.arctan(z / axial)
    if len(state) == 3:
        return Stars(ra, dec), None, None

    x_dot, y_dot, z_dot = state[3], state[4], state[5]
    squared = z * z
    squared += axial_squared
    length = np.sqrt(squared) if cosdec or radial else None
    outward = x * x_dot
    outward += y * y_dot
    pm_ra = x * y_dot
    pm_ra -= y * x_dot
    pm_ra /= axial * length if cosdec else axial_squared
    pm_dec = z_dot * axial_squared
    pm_dec -= z * outward
    axial *= squared
    pm_dec /= axial
    if not radial:
        return Stars(ra, dec, pm_ra, pm_dec), None, None
    outward += z * z_dot
    outward /= length
    return Stars(ra, dec, pm_ra, pm_dec), length, outward

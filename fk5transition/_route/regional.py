"""The systematic differences FK5 − FK4 (Fricke, Schwan & Lederle 1988), as a series.

``tools/fit_regional.py`` fitted the coefficients to the published values, as IPAC's
Montage evaluates them. The four functions are Δα cos δ, Δδ and their rates, of the
B1950 place and for the epoch B1950.
"""

from functools import cache, partial

import numpy as np

from .constants import B1950, MAS
from .matrices import FK4System, Joint, change_equinox
from .series import Series, chebyshev_terms, smooth_step, stored
from .sixspace import for_each_star, product
from .types import Array, Values

MAGNITUDES = (1.0, 7.0)
MAGNITUDE_DEGREE = 4
ZONE_EDGES = np.radians([-60.0, -30.0, 0.0, 60.0])  # of the magnitude term
# The magnitude term passes from one zone to the next within this distance of their edge.
ZONE_JOIN = np.radians(0.25)


def shift(fk4: FK4System, direction: Array, size: int) -> Array:
    """Return the change of a direction at its epoch and, if ``size`` is 6, of its velocity."""
    joint, magnitude = Joint.of(fk4), fk4.fk4_magnitude
    at_b1950 = change_equinox(direction.reshape(3, -1).copy(), joint, inverse=True)
    east_of = None if magnitude is None else partial(_magnitude_term, magnitude=magnitude)
    change = _series().shift(at_b1950, fk4.epoch - B1950, size, east_of)
    return change_equinox(change, joint, inverse=False).reshape(size, *direction.shape[1:])


def magnitude_terms(magnitude: Array) -> Array:
    """Return the Chebyshev terms of a magnitude, which is held within the published range."""
    low, high = MAGNITUDES
    scaled = (2 * np.clip(magnitude, low, high) - low - high) / (high - low)
    return chebyshev_terms(scaled, MAGNITUDE_DEGREE + 1)


def _magnitude_term(coefficients: Array, dec: Array, magnitude: Values) -> Array:
    """Return Δα cos δ and any rate. A blank magnitude has none."""
    magnitude = np.atleast_1d(magnitude)
    zones = product(coefficients.reshape(-1, MAGNITUDE_DEGREE + 1), magnitude_terms(magnitude))
    zones = np.nan_to_num(zones).reshape(*coefficients.shape[:2], len(magnitude)).swapaxes(0, 1)
    beyond = smooth_step((dec - for_each_star(ZONE_EDGES, zones[0])) / (2 * ZONE_JOIN) + 0.5)
    return zones[0] + (np.diff(zones, axis=0) * beyond[:, None]).sum(axis=0)


@cache
def _series() -> Series:
    fits = stored("regional.json")
    by_magnitude = np.reshape(fits["magnitude"], (-1, 2, MAGNITUDE_DEGREE + 1)).swapaxes(0, 1)
    series = Series.of(fits["series"], fits["poles"])
    return series._replace(more_east=np.ascontiguousarray(by_magnitude * MAS))

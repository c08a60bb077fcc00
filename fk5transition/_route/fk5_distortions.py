"""The systematic differences ICRS − FK5 that remain after the spin, as a series.

``tools/fit_fk5.py`` derived them from the FK5's stars in Hipparcos, after Schwan (2001, A&A 367,
1078). They are functions of the ICRS place, and for the epoch of Hipparcos.
"""

from functools import cache

from .constants import J2000, F
from .series import Series, stored
from .types import Array, Values

EPOCH = J2000 - 8.75 * F  # J1991.25, as a Besselian year


def shift(epoch: Values, direction: Array, size: int) -> Array:
    """Return the change of a direction at an epoch and, if ``size`` is 6, of its velocity."""
    return _series().shift(direction, (epoch - EPOCH) / F, size)


@cache
def _series() -> Series:
    fits = stored("fk5_distortions.json")
    return Series.of(fits["series"], fits["poles"])

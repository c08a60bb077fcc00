"""How a direction on the sky turns against north, when its place is converted."""

from collections.abc import Callable

import erfa
import numpy as np

from .types import Array, Values

_STEP = 1e-5  # radians along a position angle, which leaves 1e-10 of rounding in the new one


def turn_of_angle(
    ra: Array, dec: Array, angle: Values, convert: Callable[[Array, Array], tuple[Array, Array]]
) -> Array:
    """Return the change of position angles, by converting a point a little way along each."""
    north = np.stack([-np.sin(dec) * np.cos(ra), -np.sin(dec) * np.sin(ra), np.cos(dec)])
    east = np.stack([-np.sin(ra), np.cos(ra), 0 * ra])
    along = np.moveaxis(north * np.cos(angle) + east * np.sin(angle), 0, -1)
    with np.errstate(invalid="ignore"):
        ahead = erfa.c2s(erfa.s2c(ra, dec) + _STEP * along)
        return erfa.anpm(erfa.pas(*convert(ra, dec), *convert(*ahead)) - angle)

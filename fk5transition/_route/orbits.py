"""The three angles of an orbit, from one ecliptic and equinox to another."""

import erfa
import numpy as np

from .constants import ARCSEC, B1950, JD_B1950, TROPICAL_YEAR_DAYS
from .matrices import FK4System, FK5System, as_axes
from .steps import convert
from .types import Array, Stars, Values

_OBLIQUITY_J2000 = 84381.448 * ARCSEC  # IAU 1976
# Newcomb's obliquity in arcsec, by powers of Julian centuries from 1900 January 0.5
_NEWCOMB_OBLIQUITY = (84428.26, -46.845, -0.0059, 0.00181)
_JD_1900 = 2415020.0


def convert_elements(
    inclination: Values,
    node: Values,
    perihelion: Values,
    source: FK4System | FK5System,
    target: FK4System | FK5System,
) -> tuple[Array, Array, Array]:
    """Turn an orbit's axes by the route, with no E-terms. An FK5 system is that of J2000.

    The argument of perihelion is measured from whichever node comes out. So the orbit is right
    even in the plane of the ecliptic, where the node is arbitrary.
    """
    # The rows are toward the perihelion, 90° further on, and toward the orbit's pole.
    axes = erfa.rz(perihelion, erfa.rx(inclination, erfa.rz(node, np.eye(3))))
    apse, pole = (_turned(axes[..., row, :], source, target) for row in (0, 2))
    x, y, z = np.moveaxis(pole, -1, 0)
    node = np.arctan2(x, -y)
    to_node = erfa.s2c(node, 0.0)
    perihelion = np.arctan2(erfa.pdp(erfa.pxp(to_node, apse), pole), erfa.pdp(to_node, apse))
    return np.arctan2(np.hypot(x, y), z), erfa.anp(node), erfa.anp(perihelion)


def _turned(vector: Array, source: FK4System | FK5System, target: FK4System | FK5System) -> Array:
    """Take a direction from one ecliptic to the other, by way of the two equators."""
    equatorial = erfa.trxp(_to_ecliptic(source), vector)
    place = convert(Stars(*erfa.c2s(equatorial)), as_axes(source), as_axes(target))
    return erfa.rxp(_to_ecliptic(target), erfa.s2c(place.ra, place.dec))


def _to_ecliptic(system: FK4System | FK5System) -> Array:
    obliquity = _OBLIQUITY_J2000
    if isinstance(system, FK4System):
        days = JD_B1950 - _JD_1900 + (system.equinox - B1950) * TROPICAL_YEAR_DAYS
        obliquity = np.polynomial.polynomial.polyval(days / 36525, _NEWCOMB_OBLIQUITY) * ARCSEC
    return erfa.rx(obliquity, np.eye(3))

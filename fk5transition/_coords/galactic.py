"""The Galactic coordinates of a result, as Astropy defines them."""

from astropy.coordinates import FK5, ICRS, Galactic

from .._route.constants import J2000
from .._route.matrices import FK5System, ICRSSystem, System
from .._route.steps import convert
from .._route.types import Stars
from .representations import rotate_by_astropy


def to_galactic(stars: Stars, system: System) -> Stars:
    """Return l and b in place of the RA and the declination, and any motions per Julian year.

    The stars stay at their epoch. Those of the FK4 or the FK5 go by the FK5 at J2000.
    """
    if isinstance(system, ICRSSystem):
        return rotate_by_astropy(stars, ICRS(), Galactic())
    at_j2000 = convert(stars, system, FK5System(J2000, system.epoch))
    return rotate_by_astropy(at_j2000, FK5(), Galactic())

"""Warn of speeds that no star has, which the route was not made for."""

import numpy as np

from .._route.constants import ARCSEC, FASTEST_MOTION
from .._route.matrices import FK4System, System
from .._route.steps import k_of
from .._route.types import Stars, Values
from .._warnings import doubt

# 1000 km/s at 2 pc, in the paper's measure of a radial motion: radians per year
_FASTEST_APPROACH = 100 * ARCSEC
# A tenth of the speed of light. The E-terms mix 0.05 km/s of this into the radial velocity.
_FASTEST_KM_PER_S = 30_000


def check_speed_on_the_route(stars: Stars, cosdec: bool, source: System, target: System) -> bool:
    """Warn of something near and fast that must travel to another date. Say whether it did."""
    if stars.pm_ra is None:
        return False
    via_transition = any(
        isinstance(system, FK4System) and system.transition_epoch is not None
        for system in (source, target)
    )
    if not (via_transition or np.any(source.epoch != target.epoch)):
        return False
    fast = _squared_motion(stars, cosdec) > FASTEST_MOTION**2
    if stars.parallax is not None:
        fast |= np.abs(stars.parallax * stars.rv) > _FASTEST_APPROACH / k_of(source)
    if np.any(fast):
        doubt(
            "No star moves as fast as this, and the conversion takes it in a straight line to "
            "another date. For a spacecraft or a planet, multiply its position and its velocity "
            "by rotation_matrix(input_epoch=its date). To keep it as a coordinate, give the FK4 "
            "frame transition_epoch='obstime' and use .fk5 or .icrs, which do not change the "
            "epoch. For a star, check the units of its motion."
        )
    return bool(np.any(fast))


def check_speed_in_space(
    before: Stars, after: Stars, cosdec: bool, source: System, target: System
) -> None:
    """Warn of a source so distant that the turning of the FK4 is a huge speed on one side."""
    if before.parallax is None or not any(isinstance(s, FK4System) for s in (source, target)):
        return
    fastest = _FASTEST_KM_PER_S * k_of(source) * before.parallax
    is_known = (before.parallax > 0) & ~np.isnan(before.rv)
    if any(np.any(is_known & (_squared_motion(s, cosdec) > fastest**2)) for s in (before, after)):
        doubt(
            "No star moves as fast as this. The FK4 turns by 5 mas/yr, so at such a distance a "
            "small proper motion is a huge speed, which spoils the radial velocity. Give a distant "
            "source no proper motion, or a motion of exactly zero. Both mean that it is at rest."
        )


def _squared_motion(stars: Stars, cosdec: bool) -> Values:
    east = stars.pm_ra if cosdec else stars.pm_ra * np.cos(stars.dec)
    return east * east + stars.pm_dec * stars.pm_dec

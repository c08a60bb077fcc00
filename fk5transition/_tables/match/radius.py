"""Find a radius that is shown to hold nearly all the counterparts.

A row has no star within a radius if it has neither its counterpart nor a chance match there. So the
rows with no star tell how many lack a counterpart, as long as chance leaves enough rows empty.
"""

import numpy as np

from .rivals import Pairs
from .sky import RADII

_MISSED_SHARE = 0.05  # of the counterparts, which may lie beyond the radius
_MOSTLY_EMPTY, _STILL_MEASURABLE = 0.5, 0.25  # of the rows, which chance leaves with no star
_RADII = np.append(RADII, 2 * RADII[-1])  # so that even the largest can be compared with a wider


def is_crowded(pairs: Pairs) -> bool:
    """Say whether most rows have a chance match within the largest radius."""
    return bool(pairs.excess.chances[-1] > _MOSTLY_EMPTY * len(pairs.old.places))


def safe_radius(pairs: Pairs) -> float | None:
    """Return the smallest such radius, if there is one."""
    rows = len(pairs.old.places)
    empty = np.maximum(1 - pairs.excess.chances / rows, 1e-9)
    empty = np.append(empty, empty[-1] ** 4)
    lacking = (pairs.nearest.separation[:, None] > _RADII).sum(axis=0) / empty
    for k in np.flatnonzero((pairs.excess.radius <= RADII) & (empty[:-1] >= _MOSTLY_EMPTY)):
        # At worst, every row that lacks a counterpart has one further out.
        beyond = lacking[k] + (1 / empty[k] - 1)
        # But they may have none at all. That shows if a much wider radius finds no more.
        wider = np.flatnonzero((1.99 * _RADII[k] < _RADII) & (empty >= _STILL_MEASURABLE))
        if len(wider):
            gained = lacking[k] - lacking[wider]
            noise = np.sqrt(rows * (empty[k] - empty[wider])) / empty[wider]
            beyond = min(beyond, max(gained[0] + noise[0], *(gained - 2 * noise)))
        if beyond <= _MISSED_SHARE * (rows - lacking[k]):
            return float(RADII[k])
    return None

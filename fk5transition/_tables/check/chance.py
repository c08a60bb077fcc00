"""How far the near neighbours of some positions outnumber those that chance would give."""

from typing import NamedTuple

import numpy as np

from ..._nearest import Nearest
from ..._route.constants import ARCSEC
from ..._route.types import Array

# Old catalogues are good to anything from 0.1″ to 1′, so each of these is tried.
RADII = ARCSEC * np.array([0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 120])
_ONE_MINUTE = -2  # the place of the radius that is reported if none does better than chance
# Luck gives one in 10⁴ of −log(probability) over this, among some 300 readings at each radius.
LEAST_EVIDENCE = float(np.log(1e4 * 300 * len(RADII)))
_TIMES_CHANCE = 3  # that counterparts must be


class Excess(NamedTuple):
    """The counterparts of one reading."""

    evidence: float  # −log of the probability that chance would give so many
    radius: float  # within which nearly all of them lie
    chance: float  # the number that chance would give within it

    @property
    def is_real(self) -> bool:
        """Whether luck is ruled out."""
        return self.evidence > LEAST_EVIDENCE


def excess_of(nearest: Nearest, density: Array) -> Excess:
    """Judge the nearest stars of some rows. ``density`` is that of the catalogue around each."""
    # A star that is on many plates is one piece of evidence, and not many.
    order = np.argsort(nearest.separation)
    distinct = order[np.unique(nearest.rows[order], return_index=True)[1]]
    counts = (nearest.separation[distinct, None] <= RADII).sum(axis=0)
    chances = -np.expm1(-np.pi * density[:, None] * RADII**2).sum(axis=0)
    evidence = _evidence(counts, chances)
    if not evidence.any():
        return Excess(0.0, float(RADII[_ONE_MINUTE]), float(chances[_ONE_MINUTE]))
    # The evidence is strongest before the last counterparts are in. So go on outwards, while each
    # ring still has clearly more than chance would put there.
    rings = _evidence(np.diff(counts), np.diff(chances))
    k = int(np.argmax(evidence))
    while k < len(rings) and rings[k] > np.log(100):
        k += 1
    return Excess(float(evidence.max()), float(RADII[k]), float(chances[k]))


def _evidence(counts: Array, chances: Array) -> Array:
    """Return Chernoff's bound on the tail of Poisson's law, or 0 unless a count is far above."""
    chances = np.maximum(chances, 1e-300)
    bound = counts * np.log(np.maximum(counts, 1) / chances) - counts + chances
    return np.where(counts >= _TIMES_CHANCE * chances, bound, 0.0)

"""How far the near neighbours of some positions outnumber those that chance would give."""

from typing import NamedTuple

import numpy as np

from ..._nearest import ModernStars, Nearest, Paths
from ..._route.constants import ARCSEC
from ..._route.types import Array

# Old catalogues are good to anything from 0.1″ to 1′, so each of these is tried.
RADII = ARCSEC * np.array([0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 120])
_REPORTED_RADIUS = 60 * ARCSEC  # if none does better than chance
READINGS = 300  # that are tried on one cut of a table, roughly
_TIMES_CHANCE = 3  # that counterparts must be
_RING_EVIDENCE = float(np.log(100))  # for which a ring is taken to hold counterparts too

# Gaia's most crowded fields have about a million stars in a square degree.
_DENSEST = 1e6 * np.degrees(1) ** 2
_NEARLY_ALL = 0.95  # of the modern stars
_SAMPLED_STARS = 500  # that are expected around the rows, if all the catalogue lies around them
_FEW_OTHERS = 0.9  # if the rows' nearest stars are this share of the catalogue, it has no others


def least_evidence(readings: int, odds: float = 1e4) -> float:
    """Return the evidence that luck reaches only at some odds, in any of so many readings."""
    return float(np.log(odds * readings * len(RADII)))


LEAST_EVIDENCE = least_evidence(READINGS)


class Excess(NamedTuple):
    """The counterparts of one reading."""

    evidence: float  # −log of the probability that chance gives so many, or 0 if luck may have
    radius: float  # within which they outnumber chance
    chance: float  # the number that chance would give within it
    reach: float  # within which nearly all of them lie
    cone: float = 0.0  # the radius around the rows that holds the catalogue, if it is in cones

    @property
    def is_real(self) -> bool:
        """Whether luck is ruled out."""
        return self.evidence > 0


def local_excess(
    stars: ModernStars, old: Paths, nearest: Nearest, least: float = LEAST_EVIDENCE
) -> Excess | None:
    """Return the counterparts of some rows, if they are real by the density around each row.

    This is enough to rank readings. Only `excess_of` allows for a catalogue that is in cones.
    """
    # The density far from any star is slow to find. Without those rows the chance can only be
    # lower, so most readings are ruled out without them.
    is_near = nearest.separation <= RADII[-1]
    near = Nearest(nearest.rows[is_near], nearest.separation[is_near])
    if not (is_near.any() and _excess(near, stars.density(old.places[is_near]), least).is_real):
        return None
    excess = _excess(nearest, stars.density(old.places), least)
    return excess if excess.is_real else None


def excess_of(stars: ModernStars, old: Paths, nearest: Nearest, share: float = 1.0) -> Excess:
    """Judge the nearest stars of some rows, which are a ``share`` of all the rows of a table.

    A catalogue may have been gathered in small cones around the rows. Then a star's neighbours are
    in other cones, and the sky seems far emptier than it is. So the density is taken to be at least
    that within the distance from the rows that holds nearly all of the catalogue.
    """
    local = stars.density(old.places)
    distances = _distances_from(old, stars.sample(round(_SAMPLED_STARS / share)))

    def within(part: float) -> tuple[float, float]:
        """Return the radius that holds a part of the catalogue, and the density within that."""
        radius = max(float(np.quantile(distances, part * share, method="lower")), 1e-12)
        return radius, min(part * share * len(stars) / (len(local) * np.pi * radius**2), _DENSEST)

    cone, inside = within(_NEARLY_ALL)
    density = np.maximum(local, inside)
    if inside < _TIMES_CHANCE * np.median(local):  # so the catalogue does not cling to the rows
        return _excess(nearest, density)

    # With one star in each cone, nothing tells how crowded the sky is, so the worst is assumed.
    # Otherwise the inner half is tried too, for the cones may not all be of one size.
    has_no_others = len(np.unique(nearest.rows)) >= _FEW_OTHERS * share * len(stars)
    worst = _DENSEST / _TIMES_CHANCE  # for counterparts must outnumber chance by that factor
    if not has_no_others:
        worst = max(inside, min(within(0.5)[1], worst))
    cautious = _excess(nearest, np.maximum(local, worst))
    if not cautious.is_real:
        return _no_excess(density, largest=cone)._replace(cone=cone)
    reach = _excess(nearest, local if has_no_others else density).reach
    return cautious._replace(reach=max(reach, cautious.reach), cone=cone)


def _distances_from(old: Paths, modern: Paths) -> Array:
    """Return how far each modern star is from the nearest row."""
    velocities = None if old.velocities is None else old.velocities.copy()
    return ModernStars(Paths(old.places.copy(), velocities, old.epochs)).nearest(modern).separation


def _excess(nearest: Nearest, density: Array, least: float = LEAST_EVIDENCE) -> Excess:
    # A star that is on many plates is one piece of evidence, and not many.
    order = np.argsort(nearest.separation)
    distinct = order[np.unique(nearest.rows[order], return_index=True)[1]]
    counts = (nearest.separation[distinct, None] <= RADII).sum(axis=0)
    chances = _chances(density)
    evidence = _evidence(counts, chances)
    if evidence.max() <= least:
        return _no_excess(density)
    # The evidence is strongest before the last counterparts are in. So go on outwards, while each
    # ring still has clearly more than chance would put there.
    rings = _evidence(np.diff(counts), np.diff(chances))
    k = int(np.argmax(evidence))
    while k < len(rings) and rings[k] > _RING_EVIDENCE:
        k += 1
    return Excess(float(evidence.max()), float(RADII[k]), float(chances[k]), float(RADII[k]))


def _no_excess(density: Array, largest: float = np.inf) -> Excess:
    """Return the chance to report for a reading that fails, at a radius up to the ``largest``."""
    k = max(int(np.sum(min(largest, _REPORTED_RADIUS) >= RADII)) - 1, 0)
    return Excess(0.0, float(RADII[k]), float(_chances(density)[k]), float(RADII[k]))


def _chances(density: Array) -> Array:
    """Return how many rows would have a stranger within each radius."""
    return -np.expm1(-np.pi * density[:, None] * RADII**2).sum(axis=0)


def _evidence(counts: Array, chances: Array) -> Array:
    """Return Chernoff's bound on the tail of Poisson's law, or 0 unless a count is far above."""
    chances = np.maximum(chances, 1e-300)
    bound = counts * np.log(np.maximum(counts, 1) / chances) - counts + chances
    return np.where(counts >= _TIMES_CHANCE * chances, bound, 0.0)

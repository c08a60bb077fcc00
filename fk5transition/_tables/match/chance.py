"""How far the near neighbours of some positions outnumber those that chance would give."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ..._nearest import Nearest, Paths
from ..._route.constants import ARCSEC
from ..._route.types import Array
from .copies import Copies
from .sky import IN_A_CROWDED_FIELD, RADII, Sky, chance_of_a_star, within_each_radius

_REPORTED_RADIUS = 60 * ARCSEC  # if none does better than chance
READINGS = 300  # that are tried on one cut of a table, roughly
_TIMES_CHANCE = 3  # that counterparts must be
_RING_EVIDENCE = float(np.log(100))  # for which a ring is taken to hold counterparts too

# Cones lie around one reading only, so less evidence is needed against them than against luck.
_EVIDENCE_AGAINST_CONES = float(np.log(1000))
_UNSEEN_PAIRS = 5  # stars, whose close neighbours a catalogue may lack by luck
_SIGMAS = 4
_FEW_OTHERS = 0.9  # if the rows' nearest stars are this share of the catalogue, it has no others


def least_evidence(readings: int, odds: float = 1e4) -> float:
    """Return the evidence that luck reaches only at some odds, in any of so many readings."""
    return float(np.log(odds * readings * len(RADII)))


LEAST_EVIDENCE = least_evidence(READINGS)


class Artefact(Enum):
    """Why stars may lie near the rows, and yet be no evidence."""

    CONES = auto()  # the catalogue may have been gathered around those very places
    COPY = auto()  # it was made from the rows themselves


class Excess(NamedTuple):
    """The counterparts of one reading."""

    evidence: float  # −log of the probability that chance gives so many, or 0 if luck may have
    radius: float  # within which they outnumber chance
    chances: Array  # the number that chance would give within each of the radii
    artefact: Artefact | None = None
    has_no_others: bool = False  # the catalogue has hardly any stars but the rows' nearest

    @property
    def is_real(self) -> bool:
        """Whether luck is ruled out."""
        return self.evidence > 0

    @property
    def chance(self) -> float:
        """The number that chance would give within the radius."""
        return float(self.chances[np.searchsorted(RADII, self.radius)])


def local_excess(
    sky: Sky, old: Paths, nearest: Nearest, least: float = LEAST_EVIDENCE
) -> Excess | None:
    """Return the counterparts of some rows, if they are real by the density around each row.

    This is enough to rank readings. Only `excess_of` allows for how the catalogue was made.
    """
    counts = _distinct_stars(nearest)
    # The density far from any star is slow to find. Without those rows the chance can only be
    # lower, so most readings are ruled out without them.
    for places in (old.places[nearest.separation <= RADII[-1]], old.places):
        if not len(places) or _evidence(counts, chances := _by_density(sky, places)).max() <= least:
            return None
    return _excess(counts, chances)


def excess_of(sky: Sky, old: Paths, nearest: Nearest, share: float, copies: Copies) -> Excess:
    """Judge the nearest stars of some rows, which are a ``share`` of all the rows of a table.

    A catalogue may have been gathered in small cones around the rows. Then a star's neighbours are
    in other cones, and the sky seems far emptier than it is. But a row is no more likely to have an
    unrelated star near it than a star is. So the catalogue's own close pairs show the least that
    chance gives.
    """
    rows, counts = len(old.places), _distinct_stars(nearest)
    by_density = _by_density(sky, old.places)
    # The density is the more precise, so the pairs take its place only if they clearly exceed it.
    usual_pairs = sky.sampled * by_density / rows
    has_more_pairs = sky.paired > usual_pairs + _SIGMAS * np.sqrt(2 * usual_pairs)
    chances = np.where(has_more_pairs, rows * sky.paired / sky.sampled, by_density)
    chances = np.maximum.accumulate(chances)
    if _evidence(counts, by_density).max() <= LEAST_EVIDENCE:
        return _no_excess(chances)

    has_no_others = bool(counts[-1] >= _FEW_OTHERS * share * len(sky.stars))
    is_near = nearest.separation <= _excess(counts, by_density).radius
    if copies.explain(float(np.median(nearest.separation[is_near])), has_no_others):
        return _no_excess(chances, Artefact.COPY)

    # With one star in each cone, nothing tells how crowded the sky is, so the worst is assumed.
    worst = IN_A_CROWDED_FIELD
    if not has_no_others:
        worst = np.minimum(worst, (sky.paired + _UNSEEN_PAIRS) / sky.sampled)
    if _evidence(counts, np.maximum(chances, rows * worst)).max() <= _EVIDENCE_AGAINST_CONES:
        in_cones = -rows * np.expm1(-counts / rows) if has_no_others else chances
        return _no_excess(in_cones, Artefact.CONES)
    return _excess(counts, chances)._replace(has_no_others=has_no_others)


def _distinct_stars(nearest: Nearest) -> Array:
    """Count the stars within each radius. One that is on many plates is one piece of evidence."""
    order = np.argsort(nearest.separation)
    distinct = order[np.unique(nearest.rows[order], return_index=True)[1]]
    return within_each_radius(nearest.separation[distinct])


def _by_density(sky: Sky, places: Array) -> Array:
    """Return how many of some places would have an unrelated star within each radius."""
    return np.asarray(chance_of_a_star(sky.density(places)).sum(axis=0))


def _excess(counts: Array, chances: Array) -> Excess:
    # The evidence is strongest before the last counterparts are in. So go on outwards, while each
    # ring still has clearly more than chance would put there.
    evidence, rings = _evidence(counts, chances), _evidence(np.diff(counts), np.diff(chances))
    k = int(np.argmax(evidence))
    while k < len(rings) and rings[k] > _RING_EVIDENCE:
        k += 1
    return Excess(float(evidence.max()), float(RADII[k]), chances)


def _no_excess(chances: Array, artefact: Artefact | None = None) -> Excess:
    return Excess(0.0, _REPORTED_RADIUS, chances, artefact)


def _evidence(counts: Array, chances: Array) -> Array:
    """Return Chernoff's bound on the tail of Poisson's law, or 0 unless a count is far above."""
    chances = np.maximum(chances, 1e-300)
    bound = counts * np.log(np.maximum(counts, 1) / chances) - counts + chances
    return np.where(counts >= _TIMES_CHANCE * chances, bound, 0.0)

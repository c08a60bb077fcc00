"""The stars of a modern catalogue, each counted once, and how often they come in close pairs."""

from typing import NamedTuple

import numpy as np

from ..._nearest import ModernStars, Paths, kd_tree
from ..._route.constants import ARCSEC
from ..._route.types import Array

# Old catalogues are good to anything from 0.1″ to 1′, so each of these is tried.
RADII = ARCSEC * np.array([0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 120])

_SAMPLED_STARS = 20_000
_NEIGHBOURS = 8  # whose distance tells how dense the catalogue is
# Gaia's most crowded fields have about a million stars in a square degree.
_DENSEST = 1e6 * np.degrees(1) ** 2
_OFTEN = 0.1  # of the stars


class Sky(NamedTuple):
    """A catalogue as the verdict sees it. Its rows need not be those of the file."""

    stars: ModernStars
    sampled: int  # stars, of which …
    paired: Array  # … so many have a neighbour within each radius

    def density(self, places: Array) -> Array:
        """Return the stars per steradian around some directions."""
        count = min(_NEIGHBOURS, len(self.stars))
        furthest = self.stars.neighbours(places, count)[:, -1]
        # The mean of one over the area up to the k-th neighbour is the density over k − 1.
        return np.asarray(max(count - 1, 1) / (np.pi * np.maximum(furthest, 1e-12) ** 2))

    def spacing(self, stars: Paths) -> Array:
        """Return how far each of some of its stars is from the next."""
        return _spacing(self.stars, stars)


def within_each_radius(distances: Array) -> Array:
    """Count the distances that are within each of the radii."""
    return np.asarray((distances[:, None] <= RADII).sum(axis=0))


def chance_of_a_star(density: Array | float) -> Array:
    """Return the probability of a star within each radius, along the last axis."""
    return np.asarray(-np.expm1(-np.pi * np.multiply.outer(density, RADII**2)))


IN_A_CROWDED_FIELD = chance_of_a_star(_DENSEST / 3)  # for counterparts must be three times chance


def sky_of(stars: ModernStars) -> Sky:
    """Describe a catalogue. If it has several detections of a star, only one of them is kept."""
    sky = _with_its_pairs(stars)
    # No field has so many close stars as repeated detections make.
    is_repeated = sky.paired / sky.sampled > np.maximum(2 * chance_of_a_star(_DENSEST), _OFTEN)
    if not is_repeated.any():
        return sky
    return _with_its_pairs(_each_once(stars, RADII[is_repeated][-1]))


def _with_its_pairs(stars: ModernStars) -> Sky:
    spacing = _spacing(stars, stars.sample(_SAMPLED_STARS))
    return Sky(stars, len(spacing), within_each_radius(spacing))


def _spacing(stars: ModernStars, own: Paths) -> Array:
    return stars.neighbours(own.places, 2)[:, -1]  # for the nearest is the star itself


def _each_once(stars: ModernStars, radius: float) -> ModernStars:
    """Keep one of each group of detections, which steps of up to ``radius`` link together."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    paths = stars.sample(len(stars))
    # With one detection from each small cell, a star has few pairs however often it was seen.
    cells = np.round(paths.places / (radius / 2)).astype(np.int32)
    paths = paths.take(np.sort(np.unique(cells, axis=0, return_index=True)[1]))
    count = len(paths.places)
    pairs = kd_tree()(paths.places).query_pairs(radius, output_type="ndarray").astype(np.int32)
    links = coo_array((np.ones(len(pairs), bool), tuple(pairs.T)), shape=(count, count))
    groups = connected_components(links, directed=False)[1]
    return ModernStars(paths.take(np.unique(groups, return_index=True)[1]))

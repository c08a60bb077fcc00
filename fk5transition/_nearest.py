"""The nearest star of a modern catalogue to each old position, at the date of that position.

A k-d tree holds the modern stars at one date. At any other date each star has moved, but no further
than its speed allows. So the search takes more neighbours until none that is left could be nearer.
A few fast stars would widen every search, so they also have small trees of their own.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ._route.blocks import thread_count
from ._route.constants import F
from ._route.matrices import ICRSSystem
from ._route.spherical import step1_form_vectors
from ._route.steps import distance_is_known, k_of
from ._route.types import Array, Stars, Values
from ._text.extras import missing_extra

_FAST_SHARE = 0.02  # of the stars of one tree, which go into the next tree too
_FEW = 100  # stars, which need no further tree
_MOST_PAIRS = 200_000  # that are measured at once
_WORTH_THREADS = 5000  # rows
_NEIGHBOURS = 8  # whose distance tells how dense the catalogue is


def kd_tree() -> Any:
    """Return SciPy's class."""
    try:
        from scipy.spatial import KDTree
    except ImportError:
        raise missing_extra("Matching needs SciPy", "match") from None
    return KDTree


class Paths(NamedTuple):
    """Straight lines in space, in the ICRS. Each array has a row for each star."""

    places: Array  # unit vectors
    velocities: Array | None  # in radians per Besselian year, and zero for a star at rest
    epochs: Values  # of the places, in Besselian years

    @classmethod
    def of(cls, stars: Stars, epochs: Values) -> "Paths":
        """Return the paths of a row of stars. A blank motion means at rest."""
        radial = None
        if stars.pm_ra is not None and stars.parallax is not None and stars.rv is not None:
            rate = stars.parallax * stars.rv * k_of(ICRSSystem())
            radial = np.where(distance_is_known(stars), rate, 0.0)
        with np.errstate(invalid="ignore"):
            state = step1_form_vectors(stars, radial, cosdec=True).T
        if stars.pm_ra is None:
            return cls(state, None, epochs)
        is_moving = np.isfinite(stars.pm_ra + stars.pm_dec)[:, None]
        return cls(state[:, :3], np.where(is_moving, state[:, 3:] / F, 0.0), epochs)

    def take(self, rows: Array | slice) -> "Paths":
        """Return some of the stars."""
        velocities = None if self.velocities is None else self.velocities[rows]
        epochs = self.epochs[rows] if np.ndim(self.epochs) else self.epochs
        return Paths(self.places[rows], velocities, epochs)

    def at(self, dates: Values) -> Array:
        """Return the directions at some dates."""
        if self.velocities is None:
            return self.places
        moved = self.places + self.velocities * np.expand_dims(dates - self.epochs, -1)
        return np.asarray(moved / _lengths(moved)[..., None])

    def move_to(self, date: float) -> "Paths":
        """Return the same paths, from their places at one date. The arrays are overwritten."""
        assert self.velocities is not None
        for start in range(0, len(self.places), _MOST_PAIRS):
            places, velocities, epochs = self.take(slice(start, start + _MOST_PAIRS))
            assert velocities is not None
            places += velocities * np.expand_dims(date - epochs, -1)
            lengths = _lengths(places)[:, None]
            places /= lengths
            velocities /= lengths
        return Paths(self.places, self.velocities, date)


class Nearest(NamedTuple):
    """For each old position, a row of the modern catalogue and its distance in radians."""

    rows: Array  # −1 where there is no position
    separation: Array  # NaN there


class _Tree(NamedTuple):
    tree: Any
    members: Array | None  # their places among the stars, unless it holds them all
    speed: float  # that none of its stars exceeds, other than those of the next tree


class ModernStars:
    """A modern catalogue, ready to be searched. It takes over the arrays of its paths."""

    def __init__(self, paths: Paths) -> None:
        self._make_tree = kd_tree()
        is_usable = np.isfinite(paths.places[:, 0] + paths.places[:, 2])
        if paths.velocities is not None:  # with no date, only a star at rest can be placed
            is_usable &= np.isfinite(paths.epochs) | ~paths.velocities.any(axis=1)
        if not is_usable.any():
            raise ValueError("The modern catalogue has no star with a position. Give another one.")
        self._rows = None if is_usable.all() else np.flatnonzero(is_usable)
        paths = paths if self._rows is None else paths.take(self._rows)
        if np.ndim(paths.epochs):
            is_dated = np.isfinite(paths.epochs)
            usual = np.median(paths.epochs[is_dated]) if is_dated.any() else 2000.0
            epochs = np.where(is_dated, paths.epochs, usual)
            paths = paths._replace(epochs=epochs if np.ptp(epochs) else float(usual))
        self._paths, self._tree = paths, None
        self.has_motions = paths.velocities is not None

    def __len__(self) -> int:
        return len(self._paths.places)

    def paths(self, index: Array) -> Paths:
        """Return the paths of some rows of the catalogue."""
        return self._paths.take(index if self._rows is None else np.searchsorted(self._rows, index))

    def nearest(self, old: Paths) -> Nearest:
        """Return the nearest star to each old one, at its date.

        If the modern stars have no motions, the old ones are moved to their dates instead.
        """
        count = len(old.places)
        old = old._replace(epochs=np.broadcast_to(old.epochs, count))
        found = Nearest(np.full(count, -1), np.full(count, np.nan))
        rows = np.flatnonzero(np.isfinite(old.places.sum(axis=1) + old.epochs))
        if len(rows):
            index, chords = self._search(old.take(rows))
            found.rows[rows] = index if self._rows is None else self._rows[index]
            found.separation[rows] = 2 * np.arcsin(np.minimum(chords / 2, 1))
        return found

    def density(self, places: Array) -> Array:
        """Return the stars per steradian around some directions. `nearest` must have run."""
        assert self._tree is not None
        count = min(_NEIGHBOURS, len(self))
        chords = _query(self._tree, places, [count])[0][:, 0]
        return np.asarray(max(count - 1, 1) / (np.pi * np.maximum(chords, 1e-12) ** 2))

    def _search(self, old: Paths) -> tuple[Array, Array]:
        if self._tree is None:
            if self.has_motions:  # at the usual date of the first rows, where most need no more
                self._paths = self._paths.move_to(float(np.median(old.epochs)))
            self._tree = self._tree_of(self._paths.places)
        best = np.zeros(len(old.places), int), np.full(len(old.places), np.inf)
        if self.has_motions:
            years = np.abs(old.epochs - self._paths.epochs)
            for each in self._trees if years.any() else [_Tree(self._tree, None, 0.0)]:
                self._improve(best, each, old, old.places, each.speed * years)
            return best
        first, last = self._dates
        speeds = 0.0 if old.velocities is None else _lengths(old.velocities)
        years = (last - first) / 2
        # The margin allows for a star that comes nearer to the Sun, and so speeds up.
        travel = np.broadcast_to(2 * speeds * years, len(old.places))
        self._improve(best, _Tree(self._tree, None, 0.0), old, old.at(first + years), travel)
        return best

    def _improve(
        self, best: tuple[Array, Array], tree: _Tree, old: Paths, targets: Array, travel: Array
    ) -> None:
        """Put any nearer stars of a tree into ``best``. None is over ``travel`` from its place."""
        index, chords = best
        reach = np.where(travel < 0.7, travel * (1 + travel**2), 2.0)  # the longest such chord
        waiting = np.arange(len(targets))
        # Among all the stars, only a second neighbour can show that the first is the nearest.
        count = 2 if tree.members is None and reach.any() else 1
        while len(waiting):
            count, unsure = min(count, tree.tree.n), []
            step = max(_MOST_PAIRS // count, 1)
            for rows in (waiting[k : k + step] for k in range(0, len(waiting), step)):
                in_tree, near = _query(tree.tree, targets[rows], count)
                near = near.reshape(len(rows), count)
                near = near if tree.members is None else tree.members[near]
                measured = self._chords(old.take(rows[:, None]), near)
                own = np.arange(len(rows)), measured.argmin(axis=1)
                is_nearer = measured[own] < chords[rows]
                index[rows[is_nearer]] = near[own][is_nearer]
                chords[rows[is_nearer]] = measured[own][is_nearer]
                furthest = in_tree.reshape(len(rows), count)[:, -1]
                unsure.append(rows[(reach[rows] > 0) & (furthest - reach[rows] < chords[rows])])
            if count == tree.tree.n:
                return
            waiting, count = np.concatenate(unsure), 4 * count

    def _chords(self, old: Paths, near: Array) -> Array:
        modern = self._paths.take(near)
        if self.has_motions:
            return _lengths(modern.at(old.epochs) - old.places)
        return _lengths(old.at(modern.epochs) - modern.places)

    @cached_property
    def _dates(self) -> tuple[float, float]:
        return float(np.min(self._paths.epochs)), float(np.max(self._paths.epochs))

    @cached_property
    def _trees(self) -> list[_Tree]:
        """The tree of all the stars, and then those of ever faster ones."""
        assert self._paths.velocities is not None
        speeds, tree, members = _lengths(self._paths.velocities), self._tree, None
        trees = []
        while len(speeds) > _FEW and (limit := np.quantile(speeds, 1 - _FAST_SHARE)) < speeds.max():
            trees.append(_Tree(tree, members, float(limit)))
            fast = np.flatnonzero(speeds > limit)
            speeds, members = speeds[fast], fast if members is None else members[fast]
            tree = self._tree_of(self._paths.places[members])
        return [*trees, _Tree(tree, members, float(speeds.max()))]

    def _tree_of(self, places: Array) -> Any:
        return self._make_tree(places, leafsize=24, balanced_tree=False)


def _query(tree: Any, places: Array, count: int | list[int]) -> tuple[Array, Array]:
    """Return the chords to some neighbours, and their places in the tree."""
    workers = thread_count() if len(places) >= _WORTH_THREADS else 1
    chords, near = tree.query(places, count, workers=workers)
    return chords, near


def _lengths(vectors: Array) -> Array:
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))

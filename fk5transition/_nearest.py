"""The nearest star of a modern catalogue to each old position.

A pair meets at the date of the old position, to which the modern star is moved. If that star has
no motion, they meet at its date instead, and the old star is moved.

A k-d tree holds the modern stars at one date. At any other date each star has moved, but no further
than its speed allows. So the search takes more neighbours until none that is left could be nearer.
A few fast stars would widen every search, so they also have small trees of their own.
"""

from typing import Any, NamedTuple

import erfa
import numpy as np

from ._cached import cached_property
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
    velocities: Array | None  # in radians per Besselian year, and NaN for a star with no motion
    epochs: Values  # of the places, in Besselian years
    # A catalogue may have observed its declinations so many years later, along these directions.
    delays: Array | None = None
    norths: Array | None = None

    @classmethod
    def of(cls, stars: Stars, epochs: Values) -> "Paths":
        """Return the paths of a row of stars."""
        radial = None
        if stars.pm_ra is not None and stars.parallax is not None and stars.rv is not None:
            rate = stars.parallax * stars.rv * k_of(ICRSSystem())
            radial = np.where(distance_is_known(stars), rate, 0.0)
        with np.errstate(invalid="ignore"):
            state = step1_form_vectors(stars, radial, cosdec=True).T
        if stars.pm_ra is None:
            return cls(state, None, epochs)
        is_moving = np.isfinite(stars.pm_ra + stars.pm_dec)[:, None]
        return cls(state[:, :3], np.where(is_moving, state[:, 3:] / F, np.nan), epochs)

    def take(self, rows: Array | slice) -> "Paths":
        """Return some of the stars."""
        velocities = None if self.velocities is None else self.velocities[rows]
        epochs = self.epochs[rows] if np.ndim(self.epochs) else self.epochs
        if self.delays is None or self.norths is None:
            return Paths(self.places[rows], velocities, epochs)
        return Paths(self.places[rows], velocities, epochs, self.delays[rows], self.norths[rows])

    def have_motions(self) -> Array:
        """Say of each star whether its motion is known."""
        if self.velocities is None:
            return np.zeros(self.places.shape[:-1], bool)
        return np.isfinite(self.velocities[..., 0])

    def with_blanks_at_rest(self) -> "Paths":
        """Return the same paths, with a velocity of zero for each star that has no motion."""
        if self.velocities is None:
            return self
        return self._replace(velocities=np.nan_to_num(self.velocities))

    def at(self, dates: Values) -> Array:
        """Return the directions at some dates. No motion may be blank."""
        if self.velocities is None:
            return self.places
        moved = self.places + self.velocities * np.expand_dims(dates - self.epochs, -1)
        return np.asarray(moved / _lengths(moved)[..., None])

    def as_observed_in(self, old: "Paths") -> Array:
        """Return the directions at the dates of an old catalogue, with each angle at its own."""
        places = self.at(old.epochs)
        if self.velocities is None or old.delays is None:
            return places
        northwards = np.sum(self.velocities * old.norths, axis=-1) * old.delays
        places = places + old.norths * northwards[..., None]
        return np.asarray(places / _lengths(places)[..., None])

    def move_to(self, date: float) -> "Paths":
        """Return the same paths, from their places at one date. The arrays are overwritten."""
        assert self.velocities is not None
        for start in range(0, len(self.places), _MOST_PAIRS):
            places, velocities, epochs, *_ = self.take(slice(start, start + _MOST_PAIRS))
            assert velocities is not None
            places += velocities * np.expand_dims(date - epochs, -1)
            lengths = _lengths(places)[:, None]
            places /= lengths
            velocities /= lengths
        return Paths(self.places, self.velocities, date)


class Nearest(NamedTuple):
    """For each old position, a row of the modern catalogue, and distances in radians."""

    rows: Array  # −1 where there is no position, or no star near enough
    separation: Array  # NaN there
    next_separation: Array | None = None  # of the second nearest star, if it was asked for


class ModernStars:
    """A modern catalogue, ready to be searched. It takes over the arrays of its paths."""

    def __init__(self, paths: Paths) -> None:
        has_place = np.isfinite(paths.places[:, 0] + paths.places[:, 2])
        has_motion = paths.have_motions()
        is_moving = has_place & has_motion & np.isfinite(paths.epochs)
        is_still = has_place & ~has_motion  # which can be placed even with no date
        self.any_has_a_motion, self.any_has_none = bool(is_moving.any()), bool(is_still.any())
        self._groups = [
            _Group(own, chosen)
            for own, chosen in ((paths, is_moving), (paths._replace(velocities=None), is_still))
            if chosen.any()
        ]
        if not self._groups:
            raise ValueError("The modern catalogue has no star with a position. Give another one.")

    def __len__(self) -> int:
        return sum(len(group.paths.places) for group in self._groups)

    @property
    def epoch(self) -> float:
        """The date at which the stars are held, and so can be searched most quickly."""
        return float(np.mean(self._groups[0].paths.epochs))

    def paths(self, rows: Array) -> Paths:
        """Return the paths of some rows of the catalogue."""
        places, velocities = np.full((2, len(rows), 3), np.nan)
        epochs = np.full(len(rows), np.nan)
        for group in self._groups:
            is_there, index = group.find(rows)
            own = group.paths.take(index[is_there])
            places[is_there], epochs[is_there] = own.places, own.epochs
            if own.velocities is not None:
                velocities[is_there] = own.velocities
        return Paths(places, velocities, epochs)

    def sample(self, count: int) -> Paths:
        """Return the paths of about so many stars, which are chosen at random but always alike."""
        rng, share = np.random.default_rng(1984), min(count / len(self), 1)
        sizes = [len(group.paths.places) for group in self._groups]
        rows = [
            group.rows_of(rng.choice(size, round(share * size), replace=False))
            for group, size in zip(self._groups, sizes, strict=True)
        ]
        return self.paths(np.concatenate(rows))

    def nearest(self, old: Paths, within: float = np.inf, with_next: bool = False) -> Nearest:
        """Return the nearest star to each old one, if it is ``within`` some radians of it."""
        count, kept = len(old.places), 2 if with_next else 1
        old = old.with_blanks_at_rest()._replace(epochs=np.broadcast_to(old.epochs, count))
        rows = np.flatnonzero(np.isfinite(old.places.sum(axis=1) + old.epochs))
        best = _Best(len(rows), kept, 2 * np.sin(within / 2) if within < np.pi else np.inf)
        for group in self._groups if len(rows) else ():
            group.improve(best, old.take(rows))
        found, distances = np.full(count, -1), np.full((count, kept), np.nan)
        found[rows] = best.rows[:, 0]
        arcs = 2 * np.arcsin(np.minimum(best.chords / 2, 1))
        distances[rows] = np.where(best.rows < 0, np.nan, arcs)
        return Nearest(found, *distances.T)

    def offsets(self, old: Paths, rows: Array) -> tuple[Array, Array]:
        """Return a star of the catalogue minus each old one, to the east and north in radians."""
        modern = self.paths(rows)
        has_motion = modern.have_motions()[:, None]
        old, modern = old.with_blanks_at_rest(), modern.with_blanks_at_rest()
        ours = np.where(has_motion, old.as_observed_in(old), old.at(modern.epochs))
        theirs = np.where(has_motion, modern.as_observed_in(old), modern.places)
        with np.errstate(invalid="ignore"):
            distance, angle = erfa.sepp(ours, theirs), erfa.pap(ours, theirs)
        return distance * np.sin(angle), distance * np.cos(angle)

    def neighbours(self, places: Array, count: int) -> Array:
        """Return the chords from some directions to their nearest stars, which are not moved."""
        chords = [_query(group.tree(), places, count)[0] for group in self._groups]
        return np.sort(np.hstack(chords), axis=1)[:, :count]


class _Best:
    """The nearest few stars to each old one so far, from the nearest. None is beyond ``limit``."""

    def __init__(self, count: int, kept: int, limit: float) -> None:
        self.kept, self.limit = kept, limit
        self.rows, self.chords = np.full((count, kept), -1), np.full((count, kept), limit)

    def add(self, which: Array, rows: Array, chords: Array) -> None:
        """Take in more stars for some of the old ones. A star may be met a second time."""
        for known in self.rows[which].T:
            chords = np.where(rows == known[:, None], np.inf, chords)
        rows, chords = np.hstack([self.rows[which], rows]), np.hstack([self.chords[which], chords])
        each = np.arange(len(which))
        for place in range(self.kept):
            nearest = each, chords.argmin(axis=1)
            is_real = chords[nearest] < self.limit
            self.rows[which, place] = np.where(is_real, rows[nearest], -1)
            self.chords[which, place] = np.minimum(chords[nearest], self.limit)
            chords[nearest] = np.inf


class _Tree(NamedTuple):
    tree: Any
    members: Array | None  # their places in the group, unless it holds the whole group
    speed: float  # that none of its stars exceeds, other than those of the next tree


class _Group:
    """Either the stars that have a motion, or those that have none."""

    def __init__(self, paths: Paths, chosen: Array) -> None:
        self._rows = None if chosen.all() else np.flatnonzero(chosen)
        paths = paths if self._rows is None else paths.take(self._rows)
        is_dated = np.isfinite(paths.epochs)
        usual = np.median(np.asarray(paths.epochs)[is_dated]) if is_dated.any() else 2000.0
        epochs = np.where(is_dated, paths.epochs, usual)
        self._first, self._last = float(epochs.min()), float(epochs.max())
        self.paths = paths._replace(epochs=epochs if self._first < self._last else self._first)
        self._tree: Any = None

    def tree(self, dates: Values = None) -> Any:
        """Return the tree of all the stars. The first call moves them to the median date."""
        if self._tree is None:
            if self.paths.velocities is not None:
                usual = np.median(self.paths.epochs if dates is None else dates)
                self.paths = self.paths.move_to(float(usual))
            self._tree = _tree_of(self.paths.places)
        return self._tree

    def rows_of(self, index: Array) -> Array:
        """Return the rows in the catalogue of some stars of the group."""
        return index if self._rows is None else self._rows[index]

    def find(self, rows: Array) -> tuple[Array, Array]:
        """Say which rows of the catalogue are in the group, and return their places in it."""
        if self._rows is None:
            return rows >= 0, rows
        index = np.minimum(np.searchsorted(self._rows, rows), len(self._rows) - 1)
        return self._rows[index] == rows, index

    def improve(self, best: _Best, old: Paths) -> None:
        """Put any nearer stars of the group into ``best``."""
        whole = _Tree(self.tree(old.epochs), None, 0.0)  # at whose date most rows need no more
        if self.paths.velocities is not None:
            years = np.abs(old.epochs - self.paths.epochs)
            years = years if old.delays is None else years + np.abs(old.delays)
            # In this group the old stars are not moved, so their places serve for every pair.
            old = old._replace(places=old.as_observed_in(old), velocities=None)
            for each in self._trees if years.any() else [whole]:
                self._search(best, each, old, old.places, each.speed * years)
            return
        middle, years = (self._first + self._last) / 2, (self._last - self._first) / 2
        travel = np.zeros(len(old.places))
        if old.velocities is not None:
            then = Paths(old.places.copy(), old.velocities.copy(), old.epochs).move_to(middle)
            travel = _lengths(np.asarray(then.velocities)) * years
        self._search(best, whole, old, old.at(middle), travel)

    def _search(self, best: _Best, tree: _Tree, old: Paths, targets: Array, travel: Array) -> None:
        """Search one tree. No pair is nearer than its place in the tree by over ``travel``."""
        reach = np.where(travel < 0.7, travel * (1 + travel**2), 2.0)  # the longest such chord
        waiting, size = np.arange(len(targets)), tree.tree.n
        # Among all the stars, only one more neighbour can show that no other is nearer.
        count = best.kept + 1 if tree.members is None and reach.any() else best.kept
        while len(waiting):
            count, unsure = min(count, size), []
            step = max(_MOST_PAIRS // count, 1)
            for which in (waiting[k : k + step] for k in range(0, len(waiting), step)):
                limit = best.limit + reach[which].max()
                in_tree, near = _query(tree.tree, targets[which], count, limit)
                is_within = in_tree[:, 0] < limit
                which, in_tree, near = which[is_within], in_tree[is_within], near[is_within]
                near = np.minimum(near, size - 1)  # SciPy gives the size for no neighbour
                near = near if tree.members is None else tree.members[near]
                chords = np.where(
                    in_tree < limit, self._chords(old.take(which[:, None]), near), np.inf
                )
                best.add(which, self.rows_of(near), chords)
                may_hide_one = in_tree[:, -1] - reach[which] < best.chords[which, -1]
                unsure.append(which[may_hide_one & (reach[which] > 0)])
            if count == size:
                return
            waiting, count = np.concatenate(unsure), 4 * count

    def _chords(self, old: Paths, near: Array) -> Array:
        modern = self.paths.take(near)
        if modern.velocities is not None:
            return _lengths(modern.as_observed_in(old) - old.places)
        return _lengths(old.at(modern.epochs) - modern.places)

    @cached_property
    def _trees(self) -> list[_Tree]:
        """The tree of all the stars, and then those of ever faster ones."""
        assert self.paths.velocities is not None
        speeds, tree, members = _lengths(self.paths.velocities), self.tree(), None
        trees = []
        while len(speeds) > _FEW and (limit := np.quantile(speeds, 1 - _FAST_SHARE)) < speeds.max():
            trees.append(_Tree(tree, members, float(limit)))
            fast = np.flatnonzero(speeds > limit)
            speeds, members = speeds[fast], fast if members is None else members[fast]
            tree = _tree_of(self.paths.places[members])
        return [*trees, _Tree(tree, members, float(speeds.max()))]


def _tree_of(places: Array) -> Any:
    # Most trees are searched only once, so they are built in the quickest way.
    return kd_tree()(places, leafsize=24, balanced_tree=False, compact_nodes=False)


def _query(tree: Any, places: Array, count: int, limit: float = np.inf) -> tuple[Array, Array]:
    """Return the chords to the nearest stars of a tree, and their places in it, a row for each."""
    workers = thread_count() if len(places) >= _WORTH_THREADS else 1
    chords, near = tree.query(places, count, distance_upper_bound=limit, workers=workers)
    return chords.reshape(len(places), count), near.reshape(len(places), count)


def _lengths(vectors: Array) -> Array:
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))

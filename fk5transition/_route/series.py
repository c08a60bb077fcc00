"""A catalogue's distortions as a series over the sky, and how they are added and removed.

The four functions are Δα cos δ, Δδ and their rates. Each is a sum of Chebyshev terms in δ, times
harmonics of α.
"""

import json
from collections.abc import Callable
from functools import cache
from importlib import resources
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .constants import MAS
from .sixspace import dot, product
from .types import Array, Values

DEGREE = 10  # of the Chebyshev terms in δ
ZONAL_FACTORS = 5  # which take the part that is free of α to degree 54
HARMONICS = 6  # of α
# Such a series depends on α even at a pole. Within this cap it fades into its mean.
POLAR_CAP = np.radians(1.0)

_PIECE = 4000  # stars whose 68 partial sums fit in the cache
# A pass shrinks the error at least 1000-fold, so after such a step it is under 0.2 µas.
_SETTLED = 1e-9
_MOST_PASSES = 8

# From directions and a size of 3 or 6, to the change of each and then of its velocity
Shift = Callable[[Array, int], Array]


class Series(NamedTuple):
    """Coefficients in radians, and then per year, along the first axis of each array."""

    sky: Array
    poles: Array  # the mean vectors at the south and the north
    more_east: Array | None = None  # of terms that belong to one catalogue alone

    @classmethod
    def of(cls, sky: Array, poles: Array) -> "Series":
        """Return the series of coefficients as they are stored, in mas."""
        in_order = np.reshape(sky, (2, 2, -1, DEGREE + 1)).swapaxes(0, 1)
        return cls(np.ascontiguousarray(in_order * MAS), np.reshape(poles, (2, 3, 2)) * MAS)

    def shift(
        self,
        direction: Array,
        years: Values,
        size: int,
        east_of: Callable[[Array, Array], Array] | None = None,
    ) -> Array:
        """Return the change of directions after some years and, if ``size`` is 6, of velocities.

        ``east_of`` evaluates ``more_east`` at some declinations.
        """
        x, y, z = direction.reshape(3, -1)
        axial = np.sqrt(x * x + y * y)
        axial += 1e-150  # which spares a division by zero at a pole
        cos_ra, sin_ra, dec = x / axial, y / axial, np.arctan(z / axial)

        series = self._after(years) if size == 3 and not np.ndim(years) else self
        east, north = series._sums(cos_ra, sin_ra, dec)  # each a position and any rate
        if east_of and series.more_east is not None:
            east += east_of(series.more_east, dec)

        outward = -north * z
        vectors = np.empty((len(east), 3, len(dec)))
        vectors[:, 0] = outward * cos_ra - east * sin_ra
        vectors[:, 1] = outward * sin_ra + east * cos_ra
        vectors[:, 2] = north * axial
        if len(cap := np.flatnonzero(np.abs(dec) > np.pi / 2 - POLAR_CAP)):
            up = np.array([x[cap], y[cap], z[cap]])
            mean = series.poles[..., (z[cap] > 0).astype(int)]
            mean -= (mean * up).sum(axis=1, keepdims=True) * up
            weight = smooth_step((np.pi / 2 - np.abs(dec[cap])) / POLAR_CAP)
            vectors[..., cap] = mean + weight * (vectors[..., cap] - mean)

        if len(vectors) == 2:
            vectors[0] += vectors[1] * years
        return vectors[: size // 3].reshape(size, *direction.shape[1:])

    def _after(self, years: float) -> "Series":
        """Return the coefficients of one epoch's positions, which halve the work."""
        return Series(*(each[:1] + years * each[1:] for each in self if each is not None))

    def _sums(self, cos_ra: Array, sin_ra: Array, dec: Array) -> Array:
        parts = np.empty((len(self.sky), 2, len(dec)))
        for start in range(0, len(dec), _PIECE):
            rows = slice(start, start + _PIECE)
            chebyshev, factors = terms(cos_ra[rows], sin_ra[rows], dec[rows])
            sums = product(self.sky.reshape(-1, DEGREE + 1), chebyshev)
            np.einsum(
                "ijkn,kn->ijn", sums.reshape(-1, 2, *factors.shape), factors, out=parts[..., rows]
            )
        return parts.swapaxes(0, 1)


@cache
def stored(name: str) -> dict[str, Any]:
    """Return what a script in ``tools`` wrote beside this module."""
    return json.loads(resources.files(__package__).joinpath(name).read_text("utf-8"))


def terms(cos_ra: Array, sin_ra: Array, dec: Array) -> tuple[Array, Array]:
    """Return Tₙ(δ/90°), and the factors that multiply each: Tₖ(T₁₁), then cos mα and sin mα."""
    chebyshev = chebyshev_terms(dec * (2 / np.pi), DEGREE + 2)
    factors = np.empty((ZONAL_FACTORS + 2 * HARMONICS, len(dec)))
    factors[:ZONAL_FACTORS] = chebyshev_terms(chebyshev[-1], ZONAL_FACTORS)
    harmonics = factors[ZONAL_FACTORS:].reshape(HARMONICS, 2, -1)
    harmonics[0] = cos_ra, sin_ra
    before, twice = np.array([[1.0], [0.0]]), 2 * cos_ra
    for this, following in pairwise(harmonics):
        np.multiply(twice, this, out=following)
        following -= before
        before = this
    return chebyshev[:-1], factors


def add(state: Array, shift_of: Shift) -> Array:
    """Correct unit vectors, and their velocities along the sky, in place."""
    shift = shift_of(state[:3], len(state))
    state += shift
    r, v = state[:3], state[3:]
    r /= np.sqrt(dot(r, r))
    if len(v):
        v -= dot(r, v) * r
    return state


def remove(state: Array, shift_of: Shift) -> Array:
    """Undo `add`, by finding the place whose correction leads to the given one."""
    corrected = r = state[:3]
    for count in range(_MOST_PASSES):
        shift = shift_of(r, len(state) if count else 3)  # a first guess needs no velocity
        earlier, r = r, corrected * np.sqrt(1 + dot(shift[:3], shift[:3])) - shift[:3]
        if count and not np.any(np.abs(r - earlier) > _SETTLED):
            break
    if len(state) == 6:
        state[3:] -= shift[3:]
        state[3:] -= dot(r, state[3:]) * corrected
    state[:3] = r
    return state


def smooth_step(x: Array) -> Array:
    """Rise from 0 to 1 as x does, with no kink at either end."""
    x = np.clip(x, 0, 1)
    return x * x * (3 - 2 * x)


def chebyshev_terms(x: Array, count: int) -> Array:
    """Return T₀(x), T₁(x) and so on."""
    result = np.empty((count, len(x)))
    result[0], result[1], twice = 1.0, x, 2 * x
    for n in range(2, count):
        np.multiply(twice, result[n - 1], out=result[n])
        result[n] -= result[n - 2]
    return result

"""The systematic differences FK5 − FK4 (Fricke, Schwan & Lederle 1988), as a series.

``tools/fit_regional.py`` fitted the coefficients to the published values, as IPAC's
Montage evaluates them. The four functions are Δα cos δ, Δδ and their rates, of the
B1950 place and for the epoch B1950.
"""

import json
from functools import cache
from importlib import resources
from itertools import pairwise

import numpy as np

from .constants import B1950, MAS
from .matrices import FK4System, Joint, change_equinox
from .sixspace import dot, for_each_star, product
from .types import Array, Values

DEGREE = 10  # of the Chebyshev terms in δ
ZONAL_FACTORS = 5  # which take the part that is free of α to degree 54
HARMONICS = 6  # of α
MAGNITUDES = (1.0, 7.0)
MAGNITUDE_DEGREE = 4
ZONE_EDGES = np.radians([-60.0, -30.0, 0.0, 60.0])  # of the magnitude term

# The published values depend on α even at a pole. Within this cap they fade into their mean.
POLAR_CAP = np.radians(1.0)
# The magnitude term passes from one zone to the next within this distance of their edge.
ZONE_JOIN = np.radians(0.25)

_PIECE = 4000  # stars whose 68 partial sums fit in the cache
# A pass shrinks the error at least 1000-fold, so after such a step it is under 0.2 µas.
_SETTLED = 1e-9
_MOST_PASSES = 8


def terms(cos_ra: Array, sin_ra: Array, dec: Array) -> tuple[Array, Array]:
    """Return Tₙ(δ/90°), and the factors that multiply each: Tₖ(T₁₁), then cos mα and sin mα."""
    chebyshev = _chebyshev(dec * (2 / np.pi), DEGREE + 2)
    factors = np.empty((ZONAL_FACTORS + 2 * HARMONICS, len(dec)))
    factors[:ZONAL_FACTORS] = _chebyshev(chebyshev[-1], ZONAL_FACTORS)
    harmonics = factors[ZONAL_FACTORS:].reshape(HARMONICS, 2, -1)
    harmonics[0] = cos_ra, sin_ra
    before, twice = np.array([[1.0], [0.0]]), 2 * cos_ra
    for this, following in pairwise(harmonics):
        np.multiply(twice, this, out=following)
        following -= before
        before = this
    return chebyshev[:-1], factors


def magnitude_terms(magnitude: Array) -> Array:
    """Return the Chebyshev terms of a magnitude, which is held within the published range."""
    low, high = MAGNITUDES
    scaled = (2 * np.clip(magnitude, low, high) - low - high) / (high - low)
    return _chebyshev(scaled, MAGNITUDE_DEGREE + 1)


def add(state: Array, fk4: FK4System) -> Array:
    """Correct unit vectors, and their velocities along the sky, in place."""
    shift = _shift(state[:3], fk4, len(state))
    state += shift
    r, v = state[:3], state[3:]
    r /= np.sqrt(dot(r, r))
    if len(v):
        v -= dot(r, v) * r
    return state


def remove(state: Array, fk4: FK4System) -> Array:
    """Undo `add`, by finding the place whose correction leads to the given one."""
    corrected = r = state[:3]
    for count in range(_MOST_PASSES):
        shift = _shift(r, fk4, len(state) if count else 3)  # a first guess needs no velocity
        earlier, r = r, corrected * np.sqrt(1 + dot(shift[:3], shift[:3])) - shift[:3]
        if count and not np.any(np.abs(r - earlier) > _SETTLED):
            break
    if len(state) == 6:
        state[3:] -= shift[3:]
        state[3:] -= dot(r, state[3:]) * corrected
    state[:3] = r
    return state


def _shift(direction: Array, fk4: FK4System, size: int) -> Array:
    """Return the change of a direction at its epoch and, if ``size`` is 6, of its velocity."""
    joint = Joint.of(fk4)
    x, y, z = change_equinox(direction.reshape(3, -1).copy(), joint, inverse=True)
    axial = np.sqrt(x * x + y * y)
    axial += 1e-150  # which spares a division by zero at a pole
    cos_ra, sin_ra, dec = x / axial, y / axial, np.arctan(z / axial)

    years, coefficients = fk4.epoch - B1950, _coefficients()
    if size == 3 and not np.ndim(years):  # one epoch's coefficients halve the work
        coefficients = tuple(each[:1] + years * each[1:] for each in coefficients)
    series, by_magnitude, poles = coefficients
    parts = np.empty((len(series), 2, len(dec)))
    east, north = parts.swapaxes(0, 1)  # each a position and any rate
    for start in range(0, len(dec), _PIECE):
        rows = slice(start, start + _PIECE)
        chebyshev, factors = terms(cos_ra[rows], sin_ra[rows], dec[rows])
        sums = product(series.reshape(-1, DEGREE + 1), chebyshev).reshape(-1, 2, *factors.shape)
        np.einsum("ijkn,kn->ijn", sums, factors, out=parts[..., rows])
    if fk4.fk4_magnitude is not None:
        east += _magnitude_term(by_magnitude, dec, fk4.fk4_magnitude)

    outward = -north * z
    vectors = np.empty((len(series), 3, len(dec)))
    vectors[:, 0] = outward * cos_ra - east * sin_ra
    vectors[:, 1] = outward * sin_ra + east * cos_ra
    vectors[:, 2] = north * axial
    if len(cap := np.flatnonzero(np.abs(dec) > np.pi / 2 - POLAR_CAP)):
        mean, up = poles[..., (z[cap] > 0).astype(int)], np.array([x[cap], y[cap], z[cap]])
        mean -= (mean * up).sum(axis=1, keepdims=True) * up
        weight = _smooth_step((np.pi / 2 - np.abs(dec[cap])) / POLAR_CAP)
        vectors[..., cap] = mean + weight * (vectors[..., cap] - mean)

    if len(vectors) == 2:
        vectors[0] += vectors[1] * years
    shift = change_equinox(vectors[: size // 3].reshape(size, len(dec)), joint, inverse=False)
    return shift.reshape(size, *direction.shape[1:])


def _magnitude_term(coefficients: Array, dec: Array, magnitude: Values) -> Array:
    """Return Δα cos δ and any rate. A blank magnitude has none."""
    magnitude = np.atleast_1d(magnitude)
    zones = product(coefficients.reshape(-1, MAGNITUDE_DEGREE + 1), magnitude_terms(magnitude))
    zones = np.nan_to_num(zones).reshape(*coefficients.shape[:2], len(magnitude)).swapaxes(0, 1)
    beyond = _smooth_step((dec - for_each_star(ZONE_EDGES, zones[0])) / (2 * ZONE_JOIN) + 0.5)
    return zones[0] + (np.diff(zones, axis=0) * beyond[:, None]).sum(axis=0)


def _smooth_step(x: Array) -> Array:
    x = np.clip(x, 0, 1)
    return x * x * (3 - 2 * x)


def _chebyshev(x: Array, count: int) -> Array:
    result = np.empty((count, len(x)))
    result[0], result[1], twice = 1.0, x, 2 * x
    for n in range(2, count):
        np.multiply(twice, result[n - 1], out=result[n])
        result[n] -= result[n - 2]
    return result


@cache
def _coefficients() -> tuple[Array, ...]:
    """Return the series, the magnitude term and the poles' vectors: in radians, then per year."""
    stored = json.loads(resources.files(__package__).joinpath("regional.json").read_text("utf-8"))
    series, by_magnitude, poles = (
        np.array(stored[name]) * MAS for name in ("series", "magnitude", "poles")
    )
    return (
        series.reshape(2, 2, -1, DEGREE + 1).swapaxes(0, 1).copy(),
        by_magnitude.reshape(-1, 2, MAGNITUDE_DEGREE + 1).swapaxes(0, 1).copy(),
        poles.reshape(2, 3, 2),
    )

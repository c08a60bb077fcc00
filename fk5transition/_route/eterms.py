"""The elliptic terms of aberration (Paper I §IId, Paper II §V)."""

from functools import lru_cache

import numpy as np

from . import polynomials
from .constants import (
    ABERRATION_ARCSEC,
    ARCSEC,
    B1950,
    ECCENTRICITY,
    OBLIQUITY_ARCSEC,
    PERIGEE_ARCSEC,
    F,
    PrecessionModel,
)
from .precession import m_and_n
from .sixspace import MATRIX_CACHE_SIZE, dot, for_each_star, sin_cos
from .types import Array, Values


def vector_and_rate(equinox: Values, model: PrecessionModel) -> tuple[Array, Array]:
    """Return A in radians and Ȧ per tropical year, on the fixed axes of ``equinox``."""
    if isinstance(equinox, np.ndarray):
        return _vector_and_rate(equinox, model)
    return _shared_vector_and_rate(equinox, model)


def _vector_and_rate(equinox: Values, model: PrecessionModel) -> tuple[Array, Array]:
    century = 100 * F
    t = (equinox - B1950) / century
    e, perigee, obliquity = (
        polynomials.value(c, t) for c in (ECCENTRICITY, PERIGEE_ARCSEC, OBLIQUITY_ARCSEC)
    )
    e_dot, perigee_dot, obliquity_dot = (
        polynomials.slope(c, t) / century for c in (ECCENTRICITY, PERIGEE_ARCSEC, OBLIQUITY_ARCSEC)
    )
    sin_g, cos_g = sin_cos(perigee * ARCSEC)
    sin_o, cos_o = sin_cos(obliquity * ARCSEC)

    # B = (−ΔD, ΔC, ΔC tan ε) by Paper I eq. 7, and its rate by eq. 10
    k = ABERRATION_ARCSEC * ARCSEC
    b = k * e * np.array([sin_g, -cos_g * cos_o, -cos_g * sin_o])
    zero = np.zeros_like(sin_g)
    by_perigee = k * e * np.array([cos_g, sin_g * cos_o, sin_g * sin_o])
    by_obliquity = np.array([zero, -b[2], b[1]])
    b_dot = b * e_dot / e + ARCSEC * (by_perigee * perigee_dot + by_obliquity * obliquity_dot)

    # Paper II §V: Ȧ = Ṗ⁻¹B + Ḃ takes out the turning of the axes of date
    m, n = m_and_n(model, equinox)
    a_dot = np.array([m * b[1] + n * b[2], -m * b[0], -n * b[0]]) + b_dot
    b.flags.writeable = a_dot.flags.writeable = False
    return b, a_dot


_shared_vector_and_rate = lru_cache(maxsize=MATRIX_CACHE_SIZE)(_vector_and_rate)


def remove(state: Array, a: Array, a_dot: Array) -> Array:
    """Apply Paper II eq. 2 and 3, with every term, to unit vectors, in place."""
    r, v = state[:3], state[3:]
    stretch = dot(a, r)
    stretch += 1.0
    if len(v):
        along_r = dot(a_dot, r)
        along_r += dot(a, v)
        v *= stretch
        v += along_r * r
        v -= for_each_star(a_dot, state)
    r *= stretch
    r -= for_each_star(a, state)
    return state


def restore(state: Array, a: Array, a_dot: Array) -> Array:
    """Solve eq. 2 and 3 for the catalogue's direction and proper motion, in place.

    Their other terms lie along r, and are left to `restore_radial`.
    """
    length = np.sqrt(dot(state[:3], state[:3]))
    state[:3] += for_each_star(a, state) * length
    if len(state) == 6:
        state[3:] += for_each_star(a_dot, state) * length
    return state


def restore_radial(
    state: Array, a: Array, a_dot: Array, length: Values, rate: Values
) -> tuple[Values, Values]:
    """Return the length of r and its rate, less what `restore` left in them."""
    r, v = state[:3], state[3:]
    along_a = dot(a, r) / length
    # Eq. 3 dotted with A gives ṙ·A, the one unknown on its right-hand side.
    rate -= (dot(a_dot, r) + dot(a, v)) / (1.0 + 2.0 * along_a)
    stretch = 1.0 + along_a
    return length / stretch, rate / stretch

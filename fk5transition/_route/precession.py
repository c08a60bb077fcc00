"""Newcomb's and the IAU 1976 precession, with rates (Paper II §VI to §VIII)."""

from . import polynomials
from .constants import ARCSEC, PrecessionModel
from .sixspace import rotate
from .types import Array, Values

Angles = tuple[Values, Values, Values]


def angles(model: PrecessionModel, start: Values, end: Values) -> Angles:
    """Return ζ, z and θ from one equinox to another, in radians."""
    t = (end - start) / model.century
    scale = t * ARCSEC
    zeta, z, theta = (polynomials.value(c, t) * scale for c in _in_t(model, start))
    return zeta, z, theta


def rates(model: PrecessionModel, start: Values, end: Values) -> Angles:
    """Return the rates of ζ, z and θ at ``end``, in radians per year of the model."""
    t = (end - start) / model.century
    zeta, z, theta = (polynomials.slope([0, *c], t) * (ARCSEC / 100) for c in _in_t(model, start))
    return zeta, z, theta


def m_and_n(model: PrecessionModel, date: Values) -> tuple[Values, Values]:
    """Return the general precession in RA and in declination (Paper I eq. 21, 23)."""
    zeta, z, theta = rates(model, date, date)
    return zeta + z, theta


def precess(
    state: Array,
    model: PrecessionModel,
    start: Values,
    end: Values,
    *,
    rotating: bool = False,
    inverse: bool = False,
) -> Array:
    """Apply P[start, end, s] in place; ``rotating`` is the paper's s = 1.

    The inverse undoes these very rotations. The polynomials taken from ``end`` to
    ``start`` would not quite do so.
    """
    zeta, z, theta = angles(model, start, end)
    moving = rotating and len(state) == 6
    zeta_dot, z_dot, theta_dot = rates(model, start, end) if moving else (0, 0, 0)
    if inverse:
        rotate(state, 3, z, z_dot)
        rotate(state, 2, -theta, -theta_dot)
        return rotate(state, 3, zeta, zeta_dot)
    rotate(state, 3, -zeta, -zeta_dot)
    rotate(state, 2, theta, theta_dot)
    return rotate(state, 3, -z, -z_dot)


def _in_t(model: PrecessionModel, start: Values) -> list[list[Values]]:
    """Return each angle's coefficients of t, t² and t³, in arcsec."""
    since_origin = (start - model.origin) / model.century
    return [
        [polynomials.value(term, since_origin) for term in angle]
        for angle in (model.zeta, model.z, model.theta)
    ]

"""Carry a covariance through the route, by its analytic Jacobian."""

# Without this, help() would spell out ArrayLike, which is hundreds of characters long.
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._route import series
from .._route.blocks import BLOCK_SIZE
from .._route.matrices import FK4System, FK5System, carry
from .._route.sixspace import dot, for_each_star, sin_cos
from .._route.spherical import step1_form_vectors, step9_extract_angles
from .._route.steps import (
    correct_regionally,
    distance_is_known,
    eterms_of,
    k_of,
    step2_remove_eterms,
)
from .._route.types import Array, Stars, Values
from .inputs import as_given, checked_stars, floats, is_masked
from .options import system_of_keywords
from .units import FK4_MOTION

_FK5 = FK5System()
_STEP = 1e-6  # radians, which leaves 1e-9 of rounding in a derivative


def fk425_covariance(
    r1950: ArrayLike,
    d1950: ArrayLike,
    dr1950: ArrayLike,
    dd1950: ArrayLike,
    p1950: ArrayLike,
    v1950: ArrayLike,
    cov: ArrayLike,
    **options: Any,
) -> Array:
    """Return the covariance matrix of the results of `fk425`.

    It is J C Jᵀ, where C is the covariance of the input and J holds the derivatives of the
    conversion. That is correct to first order.

    Parameters
    ----------
    r1950, d1950 : array-like
        Right ascension and declination, in radians.
    dr1950, dd1950 : array-like
        Proper motion in radians per tropical year. ``dr1950`` is dα/dt, without cos δ.
    p1950, v1950 : array-like
        Parallax in arcsec, and radial velocity in km/s.
    cov : array-like
        The covariance of those six, of shape (..., 6, 6). It is broadcast against the stars. Its
        rows and columns have the order and the units of the six arguments, so neither α nor dα/dt
        is multiplied by cos δ.
    **options
        The options of `fk425`.

    Returns
    -------
    ndarray
        Shape (..., 6, 6), in the same order and units, but per Julian year. A NaN in
        ``cov`` spoils only the elements that depend on it.

    See Also
    --------
    fk425 : Converts the values themselves.

    Notes
    -----
    The first order fails for a star whose error ellipse comes near a pole, where α is
    no longer a linear function of position.

    Examples
    --------
    An error of 0.1″ in declination and of 10 mas/yr in its motion grows to 0.51″ by J2000:

    >>> import numpy as np
    >>> from fk5transition import fk425_covariance
    >>> arcsec = np.radians(1 / 3600)
    >>> errors = np.array([0, 0.1 * arcsec, 0, 0.01 * arcsec, 0, 0])
    >>> cov = fk425_covariance(1.0, 0.5, 0, 0, 0, 0, np.diag(errors**2))
    >>> print(f"{np.sqrt(cov[1, 1]) / arcsec:.2f}")
    0.51
    """
    given = (r1950, d1950, dr1950, dd1950, p1950, v1950)
    stars = checked_stars("1950", FK4_MOTION, *given)
    fk4 = system_of_keywords(options)
    covariance = _checked_covariance(cov)

    varying = {name: value for name, value in fk4._asdict().items() if np.ndim(value)}
    *columns, _ = np.broadcast_arrays(*stars, *varying.values(), covariance[..., 0, 0])
    shape = columns[0].shape
    covariance = np.broadcast_to(covariance, (*shape, 6, 6)).reshape(-1, 6, 6)
    result = np.empty(covariance.shape)
    for start in range(0, len(result), BLOCK_SIZE):
        rows = slice(start, start + BLOCK_SIZE)
        block: list[Any] = [column.flat[rows].astype(float) for column in columns]
        system = fk4._replace(**dict(zip(varying, block[6:], strict=True)))
        with np.errstate(invalid="ignore"):
            corrected, plain = correct_regionally(series.add, Stars(*block[:6]), system, False)
            jacobian = _jacobian(corrected, plain)
            if fk4.regional_corrections:
                jacobian = jacobian @ _regional_jacobian(Stars(*block[:6]), system)
            result[rows] = _propagate(jacobian, covariance[rows])
    cov_mask = [cov] if is_masked(cov) else []
    return as_given([result.reshape(*shape, 6, 6)], (*given, *options.values(), *cov_mask))[0]


def _checked_covariance(cov: ArrayLike) -> Array:
    if hasattr(cov, "unit"):
        raise TypeError("cov mixes units, so it cannot be a Quantity. Give plain numbers.")
    covariance = np.asarray(floats(cov, "cov", None), dtype=float)
    if covariance.shape[-2:] != (6, 6):
        raise ValueError(f"cov has the shape {covariance.shape}, but needs (..., 6, 6).")
    variances = np.diagonal(covariance, axis1=-2, axis2=-1)
    if np.any(variances < 0):
        raise ValueError("cov has a negative variance. Its diagonal holds the squared errors.")
    scale = np.sqrt(variances[..., :, None] * variances[..., None, :])
    if np.any(np.abs(covariance - np.swapaxes(covariance, -1, -2)) > 1e-6 * scale):
        raise ValueError("cov is not symmetric. Fill both of its triangles.")
    return covariance


def _propagate(jacobian: Array, covariance: Array) -> Array:
    unknown = np.isnan(covariance)
    result = jacobian @ np.where(unknown, 0.0, covariance) @ jacobian.swapaxes(1, 2)
    if unknown.any():
        depends = jacobian != 0
        result[depends @ unknown @ depends.swapaxes(1, 2)] = np.nan
    return (result + result.swapaxes(1, 2)) / 2


def _jacobian(stars: Stars, fk4: FK4System) -> Array:
    """Take the change of each argument through the nine steps, beside the star itself.

    Every ``d_`` array has an axis of six, for the argument that changes, before its stars.
    """
    known = distance_is_known(stars)
    parallax, rv = np.where(known, stars.parallax, 1.0), np.where(known, stars.rv, 0.0)
    d_ra, d_dec, d_pm_ra, d_pm_dec, d_parallax, d_rv = np.eye(6)[:, :, None]
    radial = k_of(fk4) * parallax * rv
    d_radial = k_of(fk4) * (d_parallax * rv + d_rv * parallax) * known

    # Step 1
    state = step1_form_vectors(stars, radial, cosdec=False)
    changes = np.array(np.broadcast_arrays(d_ra, d_dec, 0.0, d_pm_ra, d_pm_dec, d_radial))
    d_state = np.einsum("ijn,jkn->ikn", _by_spherical(stars, 1.0, radial), changes)

    # Steps 2 to 8
    if fk4.eterms:
        d_state = _remove_eterms(state, d_state, *eterms_of(fk4, state))
    state = carry(step2_remove_eterms(state, fk4), fk4, _FK5)
    d_state = carry(d_state, fk4, _FK5)

    # Step 9 is the inverse of step 1
    result, length, rate = step9_extract_angles(state, cosdec=False, radial=True)
    d_angles = _solve(_by_spherical(result, length, rate), d_state)
    d_length, d_rate = d_angles[2], d_angles[5]
    new_parallax = (d_parallax - parallax * d_length / length) / length
    new_rv = (d_rate - rate * d_parallax / parallax) / (k_of(_FK5) * parallax)
    jacobian = [
        *d_angles[[0, 1, 3, 4]],
        np.where(known, new_parallax, d_parallax),
        np.where(known, new_rv, d_rv),
    ]
    return np.moveaxis(np.array(jacobian), -1, 0)


def _regional_jacobian(stars: Stars, fk4: FK4System) -> Array:
    """Differentiate the regional corrections numerically: they are small, smooth and stored."""
    jacobian = np.tile(np.eye(6), (len(stars.ra), 1, 1))
    for k, name in enumerate(Stars._fields[:4]):
        moved = (stars._replace(**{name: stars[k] + step}) for step in (_STEP, -_STEP))
        after, before = (correct_regionally(series.add, s, fk4, False)[0][:4] for s in moved)
        change = np.subtract(after, before)
        change[0] -= 2 * np.pi * np.round(change[0] / (2 * np.pi))  # across 0h
        jacobian[:, :4, k] = change.T / (2 * _STEP)
    return jacobian


def _by_spherical(stars: Stars, length: Values, rate: Values) -> Array:
    """Return ∂(r, ṙ)/∂(α, δ, ρ, α̇, δ̇, ρ̇), where ρ is the length of r."""
    sin_ra, cos_ra = sin_cos(stars.ra)
    sin_dec, cos_dec = np.sin(stars.dec), np.cos(stars.dec)  # never quite zero
    zero = np.zeros_like(sin_ra)
    outward = np.array([cos_ra, sin_ra, zero])
    east = np.array([-sin_ra, cos_ra, zero])
    up = np.array([cos_ra * cos_dec, sin_ra * cos_dec, sin_dec])
    north = np.array([-cos_ra * sin_dec, -sin_ra * sin_dec, cos_dec])

    by_ra, by_dec = cos_dec * east, north
    by_ra_rate = -stars.pm_ra * cos_dec * outward - stars.pm_dec * sin_dec * east
    by_dec_rate = -stars.pm_ra * sin_dec * east - stars.pm_dec * up
    position = np.stack([length * by_ra, length * by_dec, up], axis=1)
    velocity = np.stack(
        [
            rate * by_ra + length * by_ra_rate,
            rate * by_dec + length * by_dec_rate,
            stars.pm_ra * by_ra + stars.pm_dec * by_dec,
        ],
        axis=1,
    )
    return np.concatenate(
        [np.hstack([position, np.zeros_like(position)]), np.hstack([velocity, position])]
    )


def _solve(by_spherical: Array, d_state: Array) -> Array:
    """Invert `_by_spherical`, whose diagonal blocks have orthogonal columns."""
    position, velocity = by_spherical[:3, :3], by_spherical[3:, :3]
    inverse = position / dot(position, position)
    d_place = np.einsum("ijn,ikn->jkn", inverse, d_state[:3])
    rest = d_state[3:] - np.einsum("ijn,jkn->ikn", velocity, d_place)
    return np.concatenate([d_place, np.einsum("ijn,ikn->jkn", inverse, rest)])


def _remove_eterms(state: Array, d_state: Array, a: Array, a_dot: Array) -> Array:
    """Apply the derivative of Paper II eq. 2 and 3."""
    r, v, d_r, d_v = state[:3, None], state[3:, None], d_state[:3], d_state[3:]
    a, a_dot = for_each_star(a, d_state), for_each_star(a_dot, d_state)
    stretch, d_stretch = 1 + dot(a, r), dot(a, d_r)
    along_r, d_along_r = dot(a_dot, r) + dot(a, v), dot(a_dot, d_r) + dot(a, d_v)
    return np.concatenate(
        [
            d_r * stretch + r * d_stretch,
            d_v * stretch + v * d_stretch + d_r * along_r + r * d_along_r,
        ]
    )

"""`fk425_covariance`, and the checks of any covariance matrix."""

# Without this, help() would spell out ArrayLike, which is hundreds of characters long.
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._route.blocks import BLOCK_SIZE
from .._route.derivatives import jacobian, propagate
from .._route.matrices import FK4System, FK5System
from .._route.steps import convert, distance_is_known
from .._route.types import Array, Stars
from .inputs import as_given, checked_stars, floats, is_masked
from .options import system_of_keywords
from .units import FK4_MOTION

_FK5 = FK5System()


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
    convert_covariance : For any conversion, in mas on the sky.

    Notes
    -----
    The first order fails for a star whose error ellipse comes near a pole, where α is
    no longer a linear function of position.

    Examples
    --------
    ``cov`` must be for the epoch 1950. A catalogue gives the error of a position at its mean epoch
    of observation, so first carry that to 1950, where it is correlated with the error of the
    motion. Here 0.12″ in 1915.7, with 5 mas/yr in the motion, grows to 0.44″ by J2000:

    >>> import numpy as np
    >>> from fk5transition import fk425_covariance
    >>> arcsec = np.radians(1 / 3600)
    >>> errors = np.array([0, 0.12 * arcsec, 0, 0.005 * arcsec, 0, 0])
    >>> to_1950 = np.eye(6)
    >>> to_1950[1, 3] = 1950 - 1915.7  # δ changes by its motion times these years
    >>> cov = fk425_covariance(1.0, 0.5, 0, 0, 0, 0, to_1950 @ np.diag(errors**2) @ to_1950.T)
    >>> print(f"{np.sqrt(cov[1, 1]) / arcsec:.2f}")
    0.44
    """
    given = (r1950, d1950, dr1950, dd1950, p1950, v1950)
    stars = checked_stars("1950", FK4_MOTION, *given)
    fk4 = system_of_keywords(options)
    covariance = checked_covariance(cov, 6)

    varying = {name: value for name, value in fk4._asdict().items() if np.ndim(value)}
    *columns, _ = np.broadcast_arrays(*stars, *varying.values(), covariance[..., 0, 0])
    shape = columns[0].shape
    covariance = np.broadcast_to(covariance, (*shape, 6, 6)).reshape(-1, 6, 6)
    result = np.empty(covariance.shape)
    for start in range(0, len(result), BLOCK_SIZE):
        rows = slice(start, start + BLOCK_SIZE)
        block: list[Any] = [column.flat[rows].astype(float) for column in columns]
        system = fk4._replace(**dict(zip(varying, block[6:], strict=True)))
        derivatives = _derivatives(Stars(*block[:6]), system)
        own = propagate(derivatives, covariance[rows].T, negligible=0).T
        result[rows] = (own + own.swapaxes(1, 2)) / 2
    cov_mask = [cov] if is_masked(cov) else []
    return as_given([result.reshape(*shape, 6, 6)], (*given, *options.values(), *cov_mask))[0]


def checked_covariance(cov: ArrayLike, size: int, reason: str = "") -> Array:
    """Return matrices of some size, with NaN for a blank. ``reason`` explains that size."""
    if hasattr(cov, "unit"):
        raise TypeError("cov mixes units, so it cannot be a Quantity. Give plain numbers.")
    covariance = np.asarray(floats(cov, "cov", None), dtype=float)
    if covariance.shape[-2:] != (size, size):
        problem = f"cov has the shape {covariance.shape}, but needs (..., {size}, {size})."
        raise ValueError(f"{problem} {reason}".strip())
    variances = np.diagonal(covariance, axis1=-2, axis2=-1)
    if np.any(variances < 0):
        raise ValueError("cov has a negative variance. Its diagonal holds the squared errors.")
    scale = np.sqrt(variances[..., :, None] * variances[..., None, :])
    if np.any(np.abs(covariance - np.swapaxes(covariance, -1, -2)) > 1e-6 * scale):
        raise ValueError("cov is not symmetric. Fill both of its triangles.")
    return covariance


def _derivatives(stars: Stars, fk4: FK4System) -> Array:
    """Return the derivatives of the results of `fk425` by its arguments."""
    is_known = distance_is_known(stars)
    on_the_sky = stars._replace(pm_ra=stars.pm_ra * np.cos(stars.dec))
    derivatives = jacobian(lambda nudged: convert(nudged, fk4, _FK5), on_the_sky, 6)
    # Without a distance, the parallax and the velocity pass through, even if they are blank.
    derivatives[4:, :, ~is_known] = np.eye(6)[4:, :, None]
    derivatives[:, 4:, ~is_known] = np.eye(6)[:, 4:, None]
    from_angles = np.einsum("ijn,jkn->ikn", derivatives, _to_the_sky(on_the_sky))
    return _from_the_sky(convert(on_the_sky, fk4, _FK5), from_angles)


def _to_the_sky(stars: Stars) -> Array:
    """Return the derivatives of the quantities on the sky by α, δ, dα/dt and dδ/dt."""
    sin, cos = np.sin(stars.dec), np.cos(stars.dec)  # which is never quite zero
    matrix = np.eye(6)[:, :, None].repeat(len(sin), axis=2)
    matrix[0, 0] = matrix[2, 2] = cos
    matrix[2, 0], matrix[2, 1] = -stars.pm_dec * sin, -stars.pm_ra * sin / cos
    matrix[3, 0] = stars.pm_ra * sin
    return matrix


def _from_the_sky(stars: Stars, changes: Array) -> Array:
    """Undo `_to_the_sky`, which is a lower triangle, for each column of some changes."""
    matrix = _to_the_sky(stars)
    for row in range(4):
        changes[row] -= np.einsum("jn,jkn->kn", matrix[row, :row], changes[:row])
        changes[row] /= matrix[row, row]
    return changes

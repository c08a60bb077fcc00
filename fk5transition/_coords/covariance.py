"""`convert_covariance`, which carries the errors of a SkyCoord through `convert`."""

# Without this, help() would spell out ArrayLike, which is hundreds of characters long.
from __future__ import annotations

from typing import Unpack

import numpy as np
from astropy.coordinates import SkyCoord
from numpy.typing import ArrayLike

from .._arrays.covariance import checked_covariance
from .._arrays.units import FK5_MOTION
from .._request.keywords import RequestKeywords
from .._request.request import request_of
from .._route.derivatives import jacobian, propagate
from .._route.types import Array, Stars
from .._text.flags import keywords
from .._warnings import collected_warnings, doubt
from .descriptions import described
from .representations import Components
from .skycoord import check_overruling, converted

_WHY_THAT_SHAPE = {
    2: "The coordinate has no proper motion, so give the errors of its position alone.",
    4: "The coordinate has a proper motion, so give its errors too, or zeros if it is exact.",
}


def convert_covariance(
    coord: SkyCoord, cov: ArrayLike, **request: Unpack[RequestKeywords]
) -> Array:
    """Return the covariance matrix of ``convert(coord, **request)``.

    It is J C Jᵀ, where C is the covariance of the input and J holds the derivatives of the
    conversion. The conventions are those of Gaia's catalogues.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord`
        In any frame, as for `convert`.
    cov : array-like
        The covariance of ``coord`` at its epoch, in mas and mas/yr. Its rows and columns are
        α cos δ and δ, and then μα cos δ and μδ if ``coord`` has a proper motion. So its shape is
        (..., 2, 2) or (..., 4, 4), and it is broadcast against the stars. In a frame such as the
        Galactic one, the longitude and the latitude take the place of α and δ.
    **request
        The keywords of `convert`.

    Returns
    -------
    ndarray
        A matrix for each star of the result, in the same order and units. A NaN in ``cov`` spoils
        only the elements that depend on it. A blank motion has blank errors.

    See Also
    --------
    convert : Converts the positions and motions themselves.
    convert_table : With ``errors=True``, converts a catalogue's columns of errors.

    Notes
    -----
    The errors of parallaxes and radial velocities are not included, and do not change.

    An old catalogue gives the error of a position at its mean epoch of observation, and not at the
    epoch of the position. `convert_table` allows for that. Here you must do it, as is shown in
    :doc:`/how_to/errors`.

    Examples
    --------
    Errors of 120 mas and 5 mas/yr in 1950 grow to 277 mas by J2000:

    >>> import astropy.units as u
    >>> import numpy as np
    >>> from astropy.coordinates import SkyCoord
    >>> from fk5transition import convert_covariance
    >>> motion = {"pm_ra_cosdec": 60 * u.mas / u.yr, "pm_dec": -27 * u.mas / u.yr}
    >>> star = SkyCoord(30 * u.deg, 10 * u.deg, **motion, frame="fk4newcomb1984")
    >>> cov = convert_covariance(star, np.diag([120, 120, 5, 5]) ** 2)
    >>> np.sqrt(np.diag(cov)).round().tolist()
    [277.0, 277.0, 5.0, 5.0]
    """
    with keywords():
        asked = request_of(request)
        check_overruling(coord, asked)
        stated = described(coord)[1]
        frame = coord.frame if isinstance(coord, SkyCoord) else coord
        given = Components(frame.data, FK5_MOTION)
        size = 2 if given.stars.pm_ra is None else 4
        covariance = checked_covariance(cov, size, _WHY_THAT_SHAPE[size])
        _check_correlations(covariance)

        def convert(stars: Stars) -> Stars:
            data = given.rebuilt(given.from_the_sky(stars), FK5_MOTION)
            equatorial = described(frame.realize_frame(data))[0]
            result = converted(equatorial, stated, asked, blanks_are_at_rest=True)
            return Components(result.data, FK5_MOTION).on_the_sky

        with collected_warnings() as warnings:
            derivatives = jacobian(convert, given.on_the_sky, size)
        for text in dict.fromkeys(map(str, warnings)):
            doubt(text)
    return _propagated(derivatives, covariance)


def _check_correlations(covariance: Array) -> None:
    variances = np.diagonal(covariance, axis1=-2, axis2=-1)
    if np.any(covariance**2 > 1.000001 * variances[..., :, None] * variances[..., None, :]):
        raise ValueError(
            "cov has a correlation beyond ±1. Off its diagonal, each element must be a correlation "
            "times the two errors."
        )


def _propagated(derivatives: Array, covariance: Array) -> Array:
    """Broadcast the stars against the matrices, whose two axes come last here."""
    stars, matrices = derivatives.shape[2:], covariance.shape[:-2]
    try:
        np.broadcast_shapes(stars, matrices)
    except ValueError:
        raise ValueError(
            f"cov has the shape {covariance.shape}, but the stars have the shape {stars}. Give one "
            "matrix, or one for each star."
        ) from None
    result = propagate(derivatives, np.moveaxis(covariance, (-2, -1), (0, 1)))
    return np.moveaxis((result + result.swapaxes(0, 1)) / 2, (0, 1), (-2, -1))

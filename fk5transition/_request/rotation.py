"""`rotation_matrix`."""

from typing import Unpack

from .._route.types import Array
from .._text.flags import flag, keywords
from .keywords import RequestKeywords
from .request import request_of
from .resolver import SelfDescription, resolve

# These differ from place to place on the sky.
_NO_ROTATIONS = ("optical", "regional_corrections", "fk5_corrections")


def rotation_matrix(**request: Unpack[RequestKeywords]) -> Array:
    """Return the matrix that turns a vector from one set of axes to another.

    Use it for vectors that are not the places of stars, such as the position and the velocity of
    a spacecraft, or the baseline of an interferometer. It only turns the axes. It does not
    remove the E-terms of aberration, and it does not move anything to another epoch.

    Parameters
    ----------
    **request
        The keywords of `convert`. By default the matrix goes from the FK4 at B1950 to the FK5 at
        J2000, and with ``to="fk4"`` it goes the other way.

        For a vector that was measured against FK4 stars, give its date as ``input_epoch``, because
        their axes turn by 5 mas a year. The axes of an ephemeris are fixed, so give it no date.
        SPICE's frame "FK4" needs ``transition_epoch="B1950"``, and its frame "B1950" needs
        ``equinox_correction=False`` too.

    Returns
    -------
    `~numpy.ndarray`
        Of shape (3, 3), to be used as ``matrix @ vector``. An array of dates gives a matrix for
        each, in the last two dimensions.

    Raises
    ------
    ValueError
        For ``regional_corrections``, ``fk5_corrections`` and ``optical``, which are not rotations.

    See Also
    --------
    transition_matrix : The 6×6 matrix for the position and the proper motion of a star.
    elements_to_j2000 : For the angles of an orbit.

    References
    ----------
    * Yallop, Hohenkerk, Smith, Kaplan, Hughes & Seidelmann 1989, AJ 97, 274 (Paper II).

    Examples
    --------
    >>> from fk5transition import rotation_matrix
    >>> matrix = rotation_matrix(transition_epoch="B1950")  # from SPICE's "FK4"
    >>> print((matrix @ [-3.2, 4.0, 1.8]).round(5))  # a position in au
    [-3.25323  3.96392  1.78432]
    """
    with keywords():
        for name in _NO_ROTATIONS:
            if request.get(name):
                raise ValueError(
                    f"{flag(name, True)} shifts each star differently, so no rotation can hold "
                    "it. Leave it out, or use convert for stars."
                )
        conversion = resolve(request_of(request), SelfDescription())
    conversion.warn()
    return conversion.rotation

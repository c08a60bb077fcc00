"""`match`, which finds each old position in a modern catalogue."""

from typing import Any, Unpack

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle, BaseCoordinateFrame, SkyCoord

from .._arrays.units import FK5_MOTION
from .._nearest import ModernStars, Paths, kd_tree
from .._request.conversion import Conversion
from .._request.dates import Dates
from .._request.keywords import InputKeywords
from .._request.matching import check_modern, epoch_guess, is_a_guess, to_the_icrs
from .._request.request import RESULT_WORDS, Request, request_of
from .._request.resolver import SelfDescription, resolve
from .._route.types import Array, Stars
from .._text.flags import flag, keywords
from .._warnings import doubt, guess
from .descriptions import described
from .representations import Components
from .skycoord import check_overruling, converted_by


def match(
    coord: SkyCoord, catalog: SkyCoord, **request: Unpack[InputKeywords]
) -> tuple[Array, Angle]:
    """Find the nearest star of a modern catalogue to each old position, at that position's date.

    Both sides are converted to the ICRS. The modern stars are then moved to the epoch of each old
    position, because their proper motions are the better ones. Where a modern star has no motion,
    the old star is moved to its epoch instead. It needs SciPy, which is in the extra ``match``.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord`
        The old positions, in any frame. Each may have its own date.
    catalog : `~astropy.coordinates.SkyCoord`
        A row of modern stars, whose ``obstime`` is their epoch. Some motions may be blank.
    **request
        ``input_system``, ``input_equinox``, ``input_epoch`` and the options, as for `convert`.
        They describe ``coord``.

    Returns
    -------
    index : ndarray
        For each old position, the place of the nearest star in ``catalog``.
    separation : `~astropy.coordinates.Angle`
        How far that star is, in arcsec. There is no limit, so keep only the pairs that are near
        enough. If a position or its date is blank, this is NaN and the index is −1.

    Warns
    -----
    GuessWarning
        If either side has proper motions, but ``catalog`` has no ``obstime``. It is then taken to
        be for J2000.

    See Also
    --------
    convert_table : With ``match=``, does the same for a table, and checks its equinox too.
    convert_covariance : Gives the errors from which to choose a limit.

    Examples
    --------
    Barnard's star on a plate of 1916 is 17′ from its place in Gaia's catalogue:

    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from fk5transition import match
    >>> gaia = SkyCoord(
    ...     [269.4485, 269.4700] * u.deg, [4.7394, 4.4600] * u.deg, obstime="J2016",
    ...     pm_ra_cosdec=[-802, 0] * u.mas / u.yr, pm_dec=[10362, 0] * u.mas / u.yr,
    ... )
    >>> plate = SkyCoord("17h55m24.5s +04d27m31s", frame="fk4newcomb1984", obstime="B1916.4")
    >>> index, separation = match(plate, gaia)
    >>> print(index, separation < 10 * u.arcsec)
    0 True
    """
    with keywords():
        kd_tree()
        asked = request_of({k: v for k, v in request.items() if k not in RESULT_WORDS}, to="icrs")
        for word in (word for word in RESULT_WORDS if request.get(word) is not None):
            doubt(
                f"{flag(word)} has no effect on a match, which is made in the ICRS. Leave it out."
            )
        check_overruling(coord, asked)
        frame, stated = described(coord)
        old, shape = _paths(frame, stated, resolve(asked, stated))
        modern, _ = modern_stars(catalog, stated.has_motions)
        index, separation, _ = modern.nearest(old)
    return index.reshape(shape)[()], Angle(separation.reshape(shape), u.rad).to(u.arcsec)


def modern_stars(catalog: Any, old_stars_move: bool) -> tuple[ModernStars, Dates]:
    """Return the stars of a coordinate, ready to be searched, and their epoch."""
    frame, stated = described(catalog)
    conversion = resolve(Request(to="icrs"), stated)
    check_modern(conversion.source, "build its SkyCoord with frame='icrs'")
    if frame.ndim > 1:
        raise ValueError(f"The modern catalogue has the shape {frame.shape}. Give its .ravel().")
    if is_a_guess(epoch := conversion.source.epoch, stated.has_motions or old_stars_move):
        cure = "Give its SkyCoord the true epoch as its obstime."
        guess(f"In the modern catalogue: {epoch_guess(epoch, cure)}")
    return ModernStars(_paths(frame, stated, conversion)[0]), epoch


def _paths(
    frame: BaseCoordinateFrame, stated: SelfDescription, conversion: Conversion
) -> tuple[Paths, tuple[int, ...]]:
    """Return stars in the ICRS at their own epochs, in one row, and the shape that they had."""
    epoch = conversion.source.epoch
    result = converted_by(to_the_icrs(conversion), frame, stated, blanks_are_at_rest=True)
    stars = Components(result.data, FK5_MOTION).on_the_sky
    shape = np.broadcast_shapes(result.shape, np.shape(epoch.value))

    def in_a_row(values: Any) -> Any:
        return None if values is None else np.broadcast_to(values, shape).ravel()

    return Paths.of(Stars(*map(in_a_row, stars)), in_a_row(epoch.value)), shape

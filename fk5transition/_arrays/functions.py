"""The four conversions of pyerfa, with the route's options."""

# Without this, help() would spell out ArrayLike, which is hundreds of characters long.
from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from .._route.dec_epoch import convert_with_dec_epoch
from .._route.matrices import FK5System
from .._route.steps import convert
from .._route.types import Values
from .epochs import besselian_years
from .inputs import as_given, checked_stars
from .options import system_of_keywords
from .units import FK4_MOTION, FK5_MOTION

_FK5 = FK5System()


def fk425(
    r1950: ArrayLike,
    d1950: ArrayLike,
    dr1950: ArrayLike,
    dd1950: ArrayLike,
    p1950: ArrayLike,
    v1950: ArrayLike,
    **options: Any,
) -> tuple[Values, ...]:
    """Convert stars from FK4 B1950 to FK5 J2000, changing both the equinox and the epoch.

    The arguments and the results are those of pyerfa's function of this name. Arrays are
    broadcast. A `~astropy.units.Quantity` is converted to the unit that is named below, and the
    results are plain numbers. A NaN or masked value affects only its own star. pandas Series and
    xarray DataArrays must have the same labels.

    Parameters
    ----------
    r1950, d1950 : array-like
        Right ascension and declination, in radians.
    dr1950, dd1950 : array-like
        Proper motion in radians per tropical year. ``dr1950`` is dα/dt, without cos δ.
    p1950 : array-like
        Parallax in arcsec. Zero, less or NaN means unknown.
    v1950 : array-like
        Radial velocity in km/s, positive if receding. NaN means unknown.
    **options
        ``eterms``, ``eterm_rate``, ``equinox_correction``, ``transition_epoch``,
        ``newcomb_model``, ``regional_corrections`` and ``fk4_magnitude``, as for
        `FK4Newcomb1984`.

    Returns
    -------
    r2000, d2000, dr2000, dd2000, p2000, v2000 : ndarray
        In the same units, but per Julian year, with 0 ≤ ``r2000`` < 2π. If either the
        parallax or the radial velocity is unknown, both pass through unchanged.

    See Also
    --------
    fk524 : The other direction.
    fk45z : For sources with no proper motion.
    convert : For a SkyCoord, and for other equinoxes and epochs.

    Notes
    -----
    As in ERFA, a proper motion of zero is always a measurement, whatever the parallax. `convert`
    differs: beyond 1 Mpc, it takes such a source to be at rest. For those, use `fk45z` here.

    References
    ----------
    * Yallop, Hohenkerk, Smith, Kaplan, Hughes & Seidelmann 1989, AJ 97, 274 (Paper II).

    Examples
    --------
    A star that stands still in the FK4 moves in the FK5:

    >>> import numpy as np
    >>> from fk5transition import fk425
    >>> ra, dec, pm_ra, pm_dec, *_ = fk425(np.radians(10), np.radians(20), 0, 0, 0, 0)
    >>> print(f"{np.degrees(pm_dec) * 3.6e6:.2f} mas/yr")
    -4.26 mas/yr
    """
    given = (r1950, d1950, dr1950, dd1950, p1950, v1950)
    stars = checked_stars("1950", FK4_MOTION, *given)
    result = convert(stars, system_of_keywords(options), _FK5, cosdec=False)
    return as_given(result, (*given, *options.values()))


def fk524(
    r2000: ArrayLike,
    d2000: ArrayLike,
    dr2000: ArrayLike,
    dd2000: ArrayLike,
    p2000: ArrayLike,
    v2000: ArrayLike,
    **options: Any,
) -> tuple[Values, ...]:
    """Convert catalogue entries from FK5 J2000 to FK4 B1950: the inverse of `fk425`.

    Parameters
    ----------
    r2000, d2000 : array-like
        Right ascension and declination, in radians.
    dr2000, dd2000 : array-like
        Proper motion in radians per Julian year. ``dr2000`` is dα/dt, without cos δ.
    p2000, v2000 : array-like
        Parallax in arcsec and radial velocity in km/s, as for `fk425`.
    **options
        As for `fk425`. They describe the FK4 result.

    Returns
    -------
    r1950, d1950, dr1950, dd1950, p1950, v1950 : ndarray
        In the same units, but per tropical year.

    See Also
    --------
    fk425 : The other direction.
    fk54z : For sources with no proper motion.

    References
    ----------
    * Yallop, Hohenkerk, Smith, Kaplan, Hughes & Seidelmann 1989, AJ 97, 274 (Paper II).

    Examples
    --------
    A star that stands still in the FK5 moves in the FK4:

    >>> import numpy as np
    >>> from fk5transition import fk524
    >>> ra, dec, pm_ra, pm_dec, *_ = fk524(np.radians(10), np.radians(20), 0, 0, 0, 0)
    >>> print(f"{np.degrees(pm_dec) * 3.6e6:.2f} mas/yr")
    4.27 mas/yr
    """
    given = (r2000, d2000, dr2000, dd2000, p2000, v2000)
    stars = checked_stars("2000", FK5_MOTION, *given)
    result = convert(stars, _FK5, system_of_keywords(options), cosdec=False)
    return as_given(result, (*given, *options.values()))


def fk45z(
    r1950: ArrayLike,
    d1950: ArrayLike,
    bepoch: Any,
    *,
    dec_epoch: Any = None,
    **options: Any,
) -> tuple[Values, ...]:
    """Convert FK4 B1950 positions of sources that are at rest in the FK5.

    Parameters
    ----------
    r1950, d1950 : array-like
        Right ascension and declination, in radians.
    bepoch : array-like or `~astropy.time.Time`
        When the position was observed, as a Besselian year from 1000 to 3000. An error
        of one year moves the result by up to 5 mas.
    dec_epoch : array-like or `~astropy.time.Time`, optional
        When the declination was observed, if not with the right ascension. The result
        is the direction that has ``r1950`` at ``bepoch`` and ``d1950`` at ``dec_epoch``.
        Within 5 mas of a pole for each year between the two there may be no such
        direction, which raises `ValueError`, or two, of which the less polar is returned.
    **options
        As for `fk425`. ``transition_epoch="obstime"`` is the recipe of Paper I §III.

    Returns
    -------
    r2000, d2000 : ndarray
        Right ascension and declination on the FK5 system at equinox J2000, in radians.

    See Also
    --------
    fk54z : The other direction.
    fk425 : For stars with proper motions.

    References
    ----------
    * Smith, Kaplan, Hughes, Seidelmann, Yallop & Hohenkerk 1989, AJ 97, 265 (Paper I), §III.
    * Aoki et al. 1986, IAU Symposium 109, 123.

    Examples
    --------
    The quasar 3C 273, as it was observed in 1965:

    >>> import numpy as np
    >>> from fk5transition import fk45z
    >>> ra, dec = fk45z(np.radians(186.638525), np.radians(2.328729), 1965.43)
    >>> print(f"{np.degrees(ra):.6f} {np.degrees(dec):.6f}")
    187.277907 2.052404
    """
    stars = checked_stars("1950", FK4_MOTION, r1950, d1950)
    fk4 = system_of_keywords(options, epoch=besselian_years(bepoch, "bepoch"))
    if dec_epoch is None:
        result = convert(stars, fk4, _FK5)
    else:
        result = convert_with_dec_epoch(stars, fk4, besselian_years(dec_epoch, "dec_epoch"), _FK5)
    return as_given(result[:2], (r1950, d1950, bepoch, dec_epoch, *options.values()))


def fk54z(r2000: ArrayLike, d2000: ArrayLike, bepoch: Any, **options: Any) -> tuple[Values, ...]:
    """Convert FK5 J2000 positions of sources at rest to FK4 B1950: the inverse of `fk45z`.

    Parameters
    ----------
    r2000, d2000 : array-like
        Right ascension and declination, in radians.
    bepoch : array-like or `~astropy.time.Time`
        The epoch of the FK4 position, as a Besselian year from 1000 to 3000.
    **options
        As for `fk425`. They describe the FK4 result.

    Returns
    -------
    r1950, d1950 : ndarray
        Right ascension and declination at equinox B1950 and epoch ``bepoch``, in radians.
    dr1950, dd1950 : ndarray
        The fictitious motion that the turning of the FK4 gives the source, in radians
        per tropical year. ``dr1950`` is dα/dt, without cos δ.

    See Also
    --------
    fk45z : The other direction.
    fk524 : For stars with proper motions.

    References
    ----------
    * Aoki et al. 1986, IAU Symposium 109, 123.

    Examples
    --------
    The position that the quasar 3C 273 had in the FK4 in 1965:

    >>> import numpy as np
    >>> from fk5transition import fk54z
    >>> ra, dec, _, _ = fk54z(np.radians(187.277907), np.radians(2.052404), 1965.43)
    >>> print(f"{np.degrees(ra):.6f} {np.degrees(dec):.6f}")
    186.638525 2.328729
    """
    stars = checked_stars("2000", FK5_MOTION, r2000, d2000)._replace(pm_ra=0.0, pm_dec=0.0)
    fk4 = system_of_keywords(options, epoch=besselian_years(bepoch, "bepoch"))
    result = convert(stars, _FK5, fk4, cosdec=False)
    return as_given(result[:4], (r2000, d2000, bepoch, *options.values()))

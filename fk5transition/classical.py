"""Paper I's spherical method (§IIg), as a second opinion on the matrix route.

It shares the published constants with that route, and none of its algebra.
"""

# Without this, help() would spell out ArrayLike, which is hundreds of characters long.
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from ._arrays.inputs import as_given, checked_stars
from ._arrays.options import FK4_OPTIONS, is_default, system_of_keywords
from ._arrays.units import FK4_MOTION
from ._route import constants as c
from ._route.matrices import FK4System
from ._route.types import Array, Stars, Values

__all__ = ["fk425"]

# Eq. 5 and 6 are of first order in the E-terms. Their error grows as tan δ, and is
# 0.4 mas at this distance from a pole.
_POLAR_CAP_ARCMIN = 5
# Any other option is refused, unless it has its default value.
_FOLLOWED_OPTIONS = (
    "eterms",
    "eterm_rate",
    "equinox_correction",
    "transition_epoch",
    "newcomb_model",
)


def fk425(
    r1950: ArrayLike,
    d1950: ArrayLike,
    dr1950: ArrayLike,
    dd1950: ArrayLike,
    p1950: ArrayLike,
    v1950: ArrayLike,
    **options: Any,
) -> tuple[Values, ...]:
    """Convert stars from FK4 B1950 to FK5 J2000, by the spherical formulas of Paper I.

    This is an independent check of `fk5transition.fk425`, which uses the matrices of Paper II. Use
    that function for real work.

    Parameters
    ----------
    r1950, d1950 : array-like
        Right ascension and declination, in radians.
    dr1950, dd1950 : array-like
        Proper motion in radians per tropical year. ``dr1950`` is dα/dt, without cos δ.
    p1950, v1950 : array-like
        Parallax in arcsec, and radial velocity in km/s.
    **options
        The options of `fk5transition.fk425`, except ``regional_corrections``.

    Returns
    -------
    r2000, d2000, dr2000, dd2000, p2000, v2000 : ndarray
        The same quantities at J2000. The proper motion is per Julian year.

    Raises
    ------
    ValueError
        If a star is within 5′ of a pole at B1950 or at the transition, or if
        ``regional_corrections`` is asked for.

    See Also
    --------
    fk5transition.fk425 : The same conversion by matrices, which also works near the poles.

    References
    ----------
    * Smith, Kaplan, Hughes, Seidelmann, Yallop & Hohenkerk 1989, AJ 97, 265 (Paper I), §IIg.

    Examples
    --------
    >>> import numpy as np
    >>> from fk5transition import classical
    >>> ra, dec, pm_ra, pm_dec, *_ = classical.fk425(np.radians(10), np.radians(20), 0, 0, 0, 0)
    >>> print(f"{np.degrees(pm_dec) * 3.6e6:.2f} mas/yr")
    -4.26 mas/yr
    """
    given = (r1950, d1950, dr1950, dd1950, p1950, v1950)
    fk4 = system_of_keywords(options)
    for name in (name for name in FK4_OPTIONS if name not in _FOLLOWED_OPTIONS):
        if not is_default(name, getattr(fk4, name)):
            raise ValueError(
                f"{name} cannot be applied here: Paper I gives no formulas for it. Use fk425."
            )
    *columns, date = np.broadcast_arrays(*checked_stars("1950", FK4_MOTION, *given), fk4.transition)
    ra, dec, pm_ra, pm_dec, parallax, rv = (column.astype(float) for column in columns)
    newcomb = c.NEWCOMB_MODELS[fk4.newcomb_model]

    # 1. Units. Distances are in units of the distance at B1950, as the paper allows.
    known = (parallax > 0) & ~np.isnan(rv)
    per_day = np.where(known, parallax, 1.0) * c.ARCSEC * c.DAY_SECONDS / c.AU_KM  # of 1 km/s
    radial = np.where(known, rv, 0.0) * per_day * c.TROPICAL_YEAR_DAYS

    # 2. Elliptic aberration
    star = Stars(ra, dec, pm_ra, pm_dec)
    _refuse_poles(star.dec)
    if fk4.eterms:
        star = _remove_elliptic_aberration(star, fk4)
    fixed = c.EQUINOX_CORRECTION_B1950 * c.ARCSEC if fk4.equinox_correction == "fixed" else 0.0
    star = star._replace(ra=star.ra + fixed)

    # 3 and 4. Space motion and Newcomb's precession, to the transition
    precession = _precession_matrix(newcomb, c.B1950, date)
    star, distance, radial = _move_and_precess(star, 1.0, radial, date - c.B1950, precession)
    _refuse_poles(star.dec)

    # 5. The zero point of right ascension (eq. 34)
    e_dot = e = 0.0
    if fk4.equinox_correction:
        e_dot = c.EQUINOX_CORRECTION_RATE * c.ARCSEC / 100
        e = c.EQUINOX_CORRECTION_B1950 * c.ARCSEC - fixed + e_dot * (date - c.B1950)
    old_ra, new_ra = star.ra, star.ra + e

    # 6. The proper-motion system (eq. 19 and 20)
    old_m, old_n = _m_and_n(newcomb, date)
    m, n = _m_and_n(c.IAU_1976, date)
    tan_dec = np.tan(star.dec)
    ra_variation = star.pm_ra + old_m + old_n * np.sin(old_ra) * tan_dec + e_dot
    dec_variation = star.pm_dec + old_n * np.cos(old_ra)
    star = Stars(
        new_ra,
        star.dec,
        ra_variation * c.F - m - n * np.sin(new_ra) * tan_dec,
        dec_variation * c.F - n * np.cos(new_ra),
    )

    # 7 and 8. Space motion and the IAU 1976 precession, to J2000
    precession = _precession_matrix(c.IAU_1976, date, c.J2000)
    years = (c.J2000 - date) / c.F
    star, distance, radial = _move_and_precess(star, distance, radial * c.F, years, precession)

    parallax = np.where(known, parallax / distance, parallax)
    rv = np.where(known, radial / (per_day * c.JULIAN_YEAR_DAYS), rv)
    return as_given([*star[:4], parallax[()], rv[()]], (*given, *options.values()))


def _refuse_poles(dec: Values) -> None:
    too_near = np.abs(dec) > np.radians(90 - _POLAR_CAP_ARCMIN / 60)
    if np.any(too_near):
        raise ValueError(
            f"A star reaches the declination {np.degrees(np.extract(too_near, dec)[0]):+.5f}°, "
            f"within {_POLAR_CAP_ARCMIN}′ of a pole, where the spherical formulas fail. "
            "Use fk5transition.fk425, which has no such limit."
        )


def _remove_elliptic_aberration(star: Stars, fk4: FK4System) -> Stars:
    """Apply eq. 5 and 6, and their derivatives, eq. 8 and 9."""
    k, century = c.ABERRATION_ARCSEC * c.ARCSEC, 100 * c.F
    e, e_dot = c.ECCENTRICITY[0], c.ECCENTRICITY[1] / century
    perigee, perigee_dot = np.multiply(c.PERIGEE_ARCSEC[:2], [c.ARCSEC, c.ARCSEC / century])
    eps, eps_dot = np.multiply(c.OBLIQUITY_ARCSEC[:2], [c.ARCSEC, c.ARCSEC / century])

    # Eq. 7. The third coefficient, ΔC tan ε, is called g here.
    dc = -k * e * np.cos(perigee) * np.cos(eps)
    dd = -k * e * np.sin(perigee)
    g = dc * np.tan(eps)

    # Eq. 10, with the precession taken out of the motion of the perigee
    m, n = _m_and_n(c.NEWCOMB_MODELS[fk4.newcomb_model], c.B1950)
    p = m * np.cos(eps) + n * np.sin(eps)
    dc_dot = dc * e_dot / e - g * eps_dot - dd * (perigee_dot * np.cos(eps) - m)
    g_dot = g * e_dot / e + dc * eps_dot - dd * (perigee_dot * np.sin(eps) - n)
    dd_dot = dd * e_dot / e - k * e * np.cos(perigee) * (perigee_dot - p)
    drifts = bool(fk4.eterm_rate) & (
        (fk4.eterm_rate != "nonpolar") | (np.abs(star.dec) <= c.POLAR_DECLINATION)
    )

    sin_ra, cos_ra = np.sin(star.ra), np.cos(star.ra)
    sin_dec, cos_dec = np.sin(star.dec), np.cos(star.dec)
    in_ra, in_dec = dc * cos_ra + dd * sin_ra, dd * cos_ra - dc * sin_ra
    ra_drift = (dc_dot * cos_ra + dd_dot * sin_ra) / cos_dec
    dec_drift = (dd_dot * cos_ra - dc_dot * sin_ra) * sin_dec + g_dot * cos_dec
    return Stars(
        star.ra - in_ra / cos_dec,
        star.dec - in_dec * sin_dec - g * cos_dec,
        star.pm_ra
        - drifts * ra_drift
        - (star.pm_ra * in_dec + star.pm_dec * in_ra * sin_dec / cos_dec) / cos_dec,
        # The last term of eq. 9 is printed with μ, but the derivative of eq. 6 has μ′.
        star.pm_dec
        - drifts * dec_drift
        + star.pm_ra * in_ra * sin_dec
        - star.pm_dec * (in_dec * cos_dec - g * sin_dec),
    )


def _move_and_precess(
    star: Stars, distance: Values, radial: Values, years: Values, precession: Array
) -> tuple[Stars, Values, Values]:
    """Apply eq. 25 to 33, which eq. 36 to 39 repeat."""
    sin_ra, cos_ra = np.sin(star.ra), np.cos(star.ra)
    sin_dec, cos_dec = np.sin(star.dec), np.cos(star.dec)
    direction = np.array([cos_dec * cos_ra, cos_dec * sin_ra, sin_dec])
    by_ra = np.array([-sin_ra * cos_dec, cos_ra * cos_dec, 0 * cos_dec])
    by_dec = np.array([-cos_ra * sin_dec, -sin_ra * sin_dec, cos_dec])
    velocity = distance * (star.pm_ra * by_ra + star.pm_dec * by_dec) + radial * direction

    x, y, z = (precession * (distance * direction + velocity * years)).sum(axis=1)
    x_dot, y_dot, z_dot = (precession * velocity).sum(axis=1)

    from_axis = np.hypot(x, y)
    r = np.hypot(from_axis, z)
    r_dot = (x * x_dot + y * y_dot + z * z_dot) / r
    moved = Stars(
        np.arctan2(y, x) % (2 * np.pi),
        np.arctan2(z, from_axis),
        (x * y_dot - y * x_dot) / from_axis**2,
        (r * z_dot - z * r_dot) / (r * from_axis),
    )
    return moved, r, r_dot


def _precession_matrix(model: c.PrecessionModel, start: Values, end: Values) -> Array:
    """Return the matrix of Lieske's eq. 6, from the angles of eq. 11 or 15."""
    since_origin, t = (start - model.origin) / model.century, (end - start) / model.century
    angles = c.ARCSEC * np.array(
        [
            sum(polyval(since_origin, term) * t**power for power, term in enumerate(angle, 1))
            for angle in (model.zeta, model.z, model.theta)
        ]
    )
    (s_zeta, s_z, s_theta), (c_zeta, c_z, c_theta) = np.sin(angles), np.cos(angles)
    return np.array(
        [
            [
                c_z * c_theta * c_zeta - s_z * s_zeta,
                -c_z * c_theta * s_zeta - s_z * c_zeta,
                -c_z * s_theta,
            ],
            [
                s_z * c_theta * c_zeta + c_z * s_zeta,
                -s_z * c_theta * s_zeta + c_z * c_zeta,
                -s_z * s_theta,
            ],
            [s_theta * c_zeta, -s_theta * s_zeta, c_theta],
        ]
    )


def _m_and_n(model: c.PrecessionModel, date: Values) -> tuple[Values, Values]:
    """Return eq. 21 or 23, in radians per year of the model."""
    since_origin = (date - model.origin) / model.century
    zeta, z, theta = (polyval(since_origin, a[0]) for a in (model.zeta, model.z, model.theta))
    return (zeta + z) * c.ARCSEC / 100, theta * c.ARCSEC / 100

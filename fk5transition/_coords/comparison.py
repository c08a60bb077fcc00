"""The same stars by five routes, side by side."""

from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import FK4, FK5, BaseCoordinateFrame, FK4NoETerms, SkyCoord
from astropy.table import QTable

from .._arrays.epochs import besselian_years, epoch_of, time_of_year
from .._arrays.options import FK4_OPTIONS, check_names, checked_option
from .._arrays.routes import ROUTES
from .._arrays.units import FK4_MOTION, FK5_MOTION, MAS_PER_YEAR
from .._request.request import INPUT_WORDS, request_of
from .._request.resolver import resolve
from .._route.constants import B1950, J2000, JANUARY_1984, MAS
from .._route.matrices import FK4System, FK5System
from .._route.spherical import step1_form_vectors
from .._route.steps import convert, distance_is_known
from .._route.types import Array, Stars
from .._text.flags import keywords
from .._warnings import doubt
from ..frames import FK4Newcomb1984
from .descriptions import described, fk4_attributes
from .representations import Components
from .skycoord import check_overruling
from .transforms import relabelled, system_of

_SAME_DATE = 1e-6  # years


class RouteError(ValueError):
    """A route cannot take this input."""


def compare(coord: SkyCoord, **request: Any) -> QTable:
    """Convert FK4 coordinates by five routes, and measure how far each result is from ours.

    The routes are:

    * ``1984``, the route of this package;
    * ``erfa``, which is pyerfa itself;
    * ``murray``, which joins the FK4 to the FK5 at B1950;
    * ``obstime``, which joins them at the epoch of the position;
    * ``astropy``, which is Astropy's own transformation from FK4 to FK5.

    Every star is moved to the epoch J2000, by the proper motion that each route gives it. A source
    with no proper motion is at rest, so it is not moved.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord`
        Coordinates in `FK4Newcomb1984`, or in Astropy's FK4 or FK4NoETerms. Each route sets the
        options that define it, and keeps the other options of the coordinate.
    **request
        ``input_system``, ``input_equinox``, ``input_epoch`` and the options of the FK4, as for
        `convert`. They overrule the coordinate's own attributes.

    Returns
    -------
    `~astropy.table.QTable`
        A row for each route. For one star, the columns are ``ra``, ``dec`` and ``offset``. If it
        has a motion, there are also ``pm_ra_cosdec``, ``pm_dec`` and ``pm_offset``. For many stars
        they are ``offset_median`` and ``offset_max``, and with motions ``pm_offset_median`` and
        ``pm_offset_max``. Stars that are NaN are left out of those.

        A route that cannot take the input has NaN, and the reason is in ``note``. ERFA and Astropy
        have no regional corrections. So if you ask for those, they show in these two offsets.

    See Also
    --------
    fk5transition.plot.sky_difference : Maps the difference of two routes over the sky.

    References
    ----------
    * Smith, Kaplan, Hughes, Seidelmann, Yallop & Hohenkerk 1989, AJ 97, 265 (Paper I).
    * Murray 1989, A&A 218, 325.

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> from fk5transition import compare
    >>> quasar = SkyCoord("12h26m33.246s +02d19m43.42s", frame="fk4newcomb1984")
    >>> for row in compare(quasar, input_epoch=1965.43):
    ...     print(f"{row['route']:8} {row['offset']:.1f}")
    1984     0.0 mas
    erfa     0.1 mas
    murray   0.4 mas
    obstime  0.1 mas
    astropy  0.3 mas
    """
    frame = _in_the_fk4(coord, request)
    reference = by_route("1984", frame)
    rows = []
    for route in ROUTES:
        try:
            stars, note = reference if route == "1984" else by_route(route, frame), ""
            if frame.regional_corrections and route in ("erfa", "astropy"):
                note = "without the regional corrections, which it lacks"
        except RouteError as error:
            stars = Stars(*(None if x is None else x * np.nan for x in reference))
            note = str(error)
        rows.append({"route": route, **_measures(stars, reference, frame.size == 1), "note": note})
    return QTable(rows)


def _in_the_fk4(coord: SkyCoord, words: dict[str, Any]) -> FK4Newcomb1984:
    check_names(words, (*INPUT_WORDS, *FK4_OPTIONS))
    with keywords():
        request = request_of(words)
        check_overruling(coord, request)
        frame, stated = described(coord)
        conversion = resolve(request, stated)
    if conversion.source.system != "fk4":
        raise TypeError(
            f"The coordinate is in the frame {coord.name!r}, but the routes start from the FK4. "
            "Convert it with to_b1950 first."
        )
    for text in conversion.unused:
        doubt(text)
    return relabelled(frame, FK4Newcomb1984, **fk4_attributes(conversion.source))


def by_route(route: str, frame: FK4Newcomb1984) -> Stars:
    """Return the stars on the FK5 system, at equinox and epoch J2000."""
    if route not in ROUTES:
        raise ValueError(f"There is no route {route!r}. Choose from {', '.join(ROUTES)}.")
    stars = _stars_of(frame, FK4_MOTION)
    fk4 = system_of(frame, besselian_years(epoch_of(frame), "obstime"))
    assert isinstance(fk4, FK4System)
    if route == "erfa":
        return _erfa(stars, fk4)
    if (options := ROUTES[route].options) is None:
        return _astropy(stars, fk4, frame)
    options = {"transition_epoch": JANUARY_1984, "equinox_correction": True} | options
    if not fk4.equinox_correction:  # which is a fact about the catalogue, and no part of a route
        options["equinox_correction"] = False
    checked = {name: checked_option(name, value) for name, value in options.items()}
    return convert(stars, fk4._replace(**checked), FK5System())


def difference(stars: Stars, reference: Stars) -> Array:
    """Return the difference of two states in mas and mas/yr, with a first axis of 3 or 6."""
    a, b = (step1_form_vectors(s, None, cosdec=True) for s in (stars, reference))
    return (a - b) / MAS


def _measures(stars: Stars, reference: Stars, single: bool) -> dict[str, u.Quantity]:
    vectors = difference(stars, reference)
    offsets = {"offset": np.linalg.norm(vectors[:3], axis=0) * u.mas}
    place = {"ra": np.degrees(stars.ra) * u.deg, "dec": np.degrees(stars.dec) * u.deg}
    if stars.pm_ra is not None:
        offsets["pm_offset"] = np.linalg.norm(vectors[3:], axis=0) * MAS_PER_YEAR
        place["pm_ra_cosdec"] = stars.pm_ra / MAS * MAS_PER_YEAR
        place["pm_dec"] = stars.pm_dec / MAS * MAS_PER_YEAR
    if single:
        return {name: value.reshape(()) for name, value in (place | offsets).items()}
    summary = {}
    for name, values in offsets.items():
        good = values[np.isfinite(values)]
        summary[name + "_median"] = np.median(good) if good.size else np.nan * values.unit
        summary[name + "_max"] = good.max() if good.size else np.nan * values.unit
    return summary


def _erfa(stars: Stars, fk4: FK4System) -> Stars:
    _need(np.all(np.abs(fk4.equinox - B1950) < _SAME_DATE), "ERFA takes only equinox B1950")
    _need(fk4.eterms, "ERFA takes only places with E-terms")
    _need(fk4.equinox_correction, "ERFA always applies the equinox correction")
    with np.errstate(invalid="ignore"):
        if stars.pm_ra is None:
            return Stars(*erfa.fk45z(stars.ra, stars.dec, fk4.epoch))
        at_b1950 = not np.any(np.abs(fk4.epoch - B1950) > _SAME_DATE)
        _need(at_b1950, "ERFA takes a moving star only at epoch B1950")
        radial: list[Any] = [0.0, 0.0]
        if stars.parallax is not None:
            radial = [np.where(distance_is_known(stars), x, 0.0) for x in stars[4:]]
        ra, dec, pm_ra, pm_dec, *_ = erfa.fk425(
            stars.ra, stars.dec, stars.pm_ra / np.cos(stars.dec), stars.pm_dec, *radial
        )
    return Stars(ra, dec, pm_ra * np.cos(dec), pm_dec)


def _astropy(stars: Stars, fk4: FK4System, frame: FK4Newcomb1984) -> Stars:
    _need(fk4.equinox_correction, "Astropy always applies the equinox correction")
    built_in = (FK4 if fk4.eterms else FK4NoETerms)(
        frame.data, equinox=time_of_year(fk4.equinox), obstime=time_of_year(fk4.epoch)
    )
    try:
        with np.errstate(invalid="ignore", divide="ignore"):
            result = _stars_of(built_in.transform_to(FK5()), FK5_MOTION)
    except (ValueError, TypeError) as error:
        raise RouteError(f"Astropy cannot take this input: {str(error).splitlines()[0]}") from None
    if stars.pm_ra is None:
        return Stars(*result[:2])
    _need(result.pm_ra is not None, "Astropy dropped the proper motions")
    return convert(result, FK5System(J2000, fk4.epoch), FK5System())


def _stars_of(coord: BaseCoordinateFrame, motion_unit: u.UnitBase) -> Stars:
    """Return a coordinate's numbers, with cos δ in the RA motion."""
    components = Components(coord.data, motion_unit)
    stars = components.stars
    return stars if components.cosdec else stars._replace(pm_ra=stars.pm_ra * np.cos(stars.dec))


def _need(condition: Any, reason: str) -> None:
    if not condition:
        raise RouteError(reason)

"""`convert`, which converts a SkyCoord in one call, safe from the merging of attributes."""

from dataclasses import replace
from typing import Any, Unpack

import numpy as np
from astropy.coordinates import FK5, ICRS, BaseCoordinateFrame, SkyCoord

from .._request.conversion import Conversion, ReferenceFrame
from .._request.dates import Dates
from .._request.keywords import RequestKeywords
from .._request.request import Request, request_of
from .._request.resolver import SelfDescription, resolve
from .._route.constants import J2000
from .._text.flags import flag, keywords
from .._text.marks import unknown_system
from ..frames import FK4Newcomb1984, FK5Transition1984
from .descriptions import EQUATORIAL_FRAMES, described, fk4_attributes, own_frame
from .transforms import converted_data, precessed_fk5, relabelled, sources_at_rest


def convert(coord: SkyCoord, **request: Unpack[RequestKeywords]) -> SkyCoord:
    """Convert any coordinate to the FK5, the ICRS or the FK4, at any equinox and epoch.

    The result is the same as that of `convert_table` with the same keywords. A date may be a
    `~astropy.time.Time`, text such as "B1950" or "1983-06-01", a year, or an array of those. A
    bare year is Besselian in the FK4, and Julian in the other systems.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord`
        In any frame. A source with no proper motion, or with a blank one, is at rest.
    input_system : {"fk4", "fk5", "icrs"}, optional
        The system of ``coord``, in place of its own. Its numbers are not changed first.
    input_equinox : time-like, optional
        The equinox of ``coord``, in place of its own. Unless ``input_system`` is given, a B
        equinox or a year before 1984 is of the FK4, and any other is of the FK5.
    input_epoch : time-like, optional
        The date of observation, or the catalogue's epoch, in place of ``coord.obstime``. With
        neither, it is the date of the equinox, or J2000 in Astropy's FK5 and the ICRS.
    to : {"fk5", "icrs", "fk4"}, optional
        The system of the result. The default is that of ``to_equinox``, or else the FK5.
    to_equinox : time-like, optional
        The equinox of the result. The default is J2000, or B1950 in the FK4.
    to_epoch : time-like, optional
        The epoch of the result. By default a star is moved to the date of the result's equinox,
        or to J2000 in the ICRS, and a source with no motion keeps its epoch.
    spin : bool, optional
        Allow for the spin of the optical FK5 against the ICRS, which is 1 mas/yr.
    fk5_corrections : bool, optional
        With the spin, also remove the regional errors of the FK5, which are about 0.1″.
    optical : bool, optional
        Turn on ``regional_corrections``, ``spin`` and ``fk5_corrections``. Use it for optical
        positions, and never for radio ones.
    **options
        The other attributes of `FK4Newcomb1984`, such as ``eterms``. They describe the FK4
        input, and any FK4 result. With ``to="fk4"`` and no ``to_equinox``, they describe the
        result.

    Returns
    -------
    `~astropy.coordinates.SkyCoord`
        With ``obstime`` set. Its frame is Astropy's FK5 at J2000, `FK5Transition1984` at any other
        equinox, the ICRS, or `FK4Newcomb1984`.

    Warns
    -----
    ConversionWarning
        If a correction or a date was given, and has no effect.

    See Also
    --------
    convert_table, convert_header : The same for a catalogue and for an image.
    rotation_matrix : For vectors that are not the places of stars.

    References
    ----------
    * Smith, Kaplan, Hughes, Seidelmann, Yallop & Hohenkerk 1989, AJ 97, 265 (Paper I).
    * Yallop, Hohenkerk, Smith, Kaplan, Hughes & Seidelmann 1989, AJ 97, 274 (Paper II).

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> from fk5transition import convert
    >>> quasar = SkyCoord("12h26m33.246s +02d19m43.42s", frame="fk4newcomb1984")
    >>> convert(quasar, input_epoch=1965.43).to_string("hmsdms", precision=3)
    '12h29m06.698s +02d03m08.650s'
    >>> convert(quasar, input_epoch=1965.43, to_equinox="J2027").to_string("hmsdms", precision=1)
    '12h30m29.6s +01d54m12.1s'
    """
    with keywords():
        asked = request_of(request)
        check_overruling(coord, asked)
        return converted(*described(coord), asked, blanks_are_at_rest=True)


def check_overruling(coord: SkyCoord, request: Request) -> None:
    """Refuse to give another system or equinox to numbers that are not an RA and a declination."""
    frame = own_frame(coord)
    if isinstance(frame, EQUATORIAL_FRAMES):
        return
    for word in ("input_system", "input_equinox"):
        if getattr(request, word) is not None:
            raise ValueError(
                f"The coordinate is in the frame {frame.name!r}, which is not FK4, FK5 or ICRS. "
                f"Leave out {flag(word)}."
            )


def converted(
    frame: BaseCoordinateFrame, stated: SelfDescription, request: Request, blanks_are_at_rest: bool
) -> SkyCoord:
    """Resolve a request, and convert the data of an FK4, FK5 or ICRS frame by it."""
    return converted_by(resolve(request, stated), frame, stated, blanks_are_at_rest)


def converted_by(
    conversion: Conversion,
    frame: BaseCoordinateFrame,
    stated: SelfDescription,
    blanks_are_at_rest: bool,
) -> SkyCoord:
    """Convert the data of such a frame by a request that is resolved already."""
    conversion.warn()
    epoch = conversion.result_epoch(stated.has_motions)
    if blanks_are_at_rest and stated.has_motions:
        epoch = _epoch_of_each(conversion, sources_at_rest(frame.data))
    result = replace(conversion.target, epoch=epoch)
    source, target = replace(conversion, target=result).systems(moving=True)
    from_fk5 = precessed_fk5(frame) if conversion.source.iau_2006 else None
    frames = conversion.source, conversion.target
    is_masked = any(each.equinox.is_masked or each.epoch.is_masked for each in frames)
    data = converted_data(frame.data, source, target, from_fk5, None, blanks_are_at_rest, is_masked)
    return _in_frame(result, frame, data)


def _epoch_of_each(conversion: Conversion, at_rest: Any) -> Dates:
    """Return the epochs of the result, if some sources of a moving coordinate may be at rest."""
    still, moved = conversion.result_epoch(moving=False), conversion.result_epoch(moving=True)
    if not np.any(at_rest) or still is moved:
        return moved
    return still if np.all(at_rest) else Dates(np.where(at_rest, still.value, moved.value))


def _in_frame(result: ReferenceFrame, model: BaseCoordinateFrame, data: Any) -> SkyCoord:
    """Return converted data as a SkyCoord, shown in the same representation as ``model``."""
    match result.system:
        case "fk4":
            frame = relabelled(model, FK4Newcomb1984, data, **fk4_attributes(result))
            return SkyCoord(frame, copy=False)
        case "fk5" if result.equinox.single != J2000:
            equinox, obstime = (
                each.as_time(julian=True) for each in (result.equinox, result.epoch)
            )
            frame = relabelled(model, FK5Transition1984, data, equinox=equinox, obstime=obstime)
            return SkyCoord(frame, copy=False)
        case "fk5":
            coord = SkyCoord(relabelled(model, FK5, data), copy=False)
        case "icrs":
            coord = SkyCoord(relabelled(model, ICRS, data), copy=False)
        case _:
            raise unknown_system(result.system)
    # As a keyword beside a frame, it would make SkyCoord rebuild the data.
    coord.obstime = result.epoch.as_time(julian=True)
    return coord

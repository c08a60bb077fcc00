"""One-call conversions of a SkyCoord, safe from the merging of attributes."""

from typing import Any

from astropy.coordinates import FK5, ICRS, BaseCoordinateFrame, SkyCoord, SkyOffsetFrame

from .._arrays.epochs import as_time, besselian_years, epoch_of
from .._arrays.options import FK4_ATTRIBUTES, OPTIONS, check_names
from .._route.matrices import ICRSSystem, System
from ..frames import FK5_J2000, FK4Newcomb1984, FK5Transition1984
from .merging import options_given_to
from .representations import transformed_despite_blanks
from .transforms import (
    FK4_FRAMES,
    FRAMES_WITH_EPOCH,
    as_newcomb_frame,
    converted_data,
    place_to_place,
    relabelled,
    system_of,
)


def to_j2000(coord: SkyCoord, **options: Any) -> SkyCoord:
    """Convert any coordinate to built-in FK5, at equinox and epoch J2000.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord`
        A star starts from this coordinate's own ``obstime``. With none, it starts from
        the equinox of an FK4 frame or of ours, and from J2000 in any other frame.
    **options
        Attributes of `FK4Newcomb1984`. They say what the numbers in ``coord`` mean, in
        place of its own attributes. Outside the FK4 only ``obstime`` applies, and
        ``equinox`` on the FK5.

    Returns
    -------
    `~astropy.coordinates.SkyCoord`
        With ``obstime`` set: to J2000, or to the input's epoch if it has no motion.

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> from fk5transition import to_j2000
    >>> quasar = SkyCoord("12h26m33.246s +02d19m43.42s", frame="fk4")
    >>> to_j2000(quasar, obstime="B1965.43").to_string("hmsdms", precision=3)
    '12h29m06.698s +02d03m08.650s'
    """
    source = mean_place(coord, **options)
    obstime = FK5_J2000.obstime if has_motion(source) else epoch_of(source)
    result = place_to_place(source, FK5Transition1984(obstime=obstime))
    return _dated(relabelled(result, FK5), result.obstime)


def to_icrs(coord: SkyCoord, obstime: Any = None, spin: bool = True, **options: Any) -> SkyCoord:
    """Convert any coordinate to the ICRS, moving the star to ``obstime``.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord`
        As for `to_j2000`. Its own ``obstime`` is the epoch that it starts from.
    obstime : time-like, optional
        The epoch of the result, such as "J2016" for Gaia DR3. A bare year is Julian. The
        default is J2000, or the input's epoch if it has no motion.
    spin : bool, optional
        Whether to allow for the spin of the optical FK5 against the ICRS, 1 mas/yr. A source
        without motion is then at rest in the ICRS. Give False for radio positions. It
        bears only on input in an FK4 or FK5 frame.
    **options
        As for `to_j2000`.

    Returns
    -------
    `~astropy.coordinates.SkyCoord`
        With ``obstime`` set.
    """
    if spin not in (True, False):
        raise ValueError(f"spin={spin!r} is not a choice. Choose from True, False.")
    source = mean_place(coord, **options)
    if obstime is None:
        obstime = FK5_J2000.obstime if has_motion(source) else epoch_of(source)
    obstime = as_time(obstime, "obstime", julian=True)
    optical = spin and isinstance(_frame_of(coord), (*FRAMES_WITH_EPOCH, FK5))
    target = ICRSSystem(besselian_years(obstime, "obstime"), bool(optical))
    return _dated(
        relabelled(source, ICRS, converted_data(source.data, _system(source), target)), obstime
    )


def from_icrs(coord: SkyCoord, target: FK4Newcomb1984 | FK5Transition1984, spin: bool) -> SkyCoord:
    """Undo `to_icrs`, into one of our frames that states its epoch."""
    source = ICRSSystem(besselian_years(coord.obstime, "obstime"), spin)
    return SkyCoord(
        target.realize_frame(converted_data(coord.data, source, _system(target))), copy=False
    )


def to_b1950(coord: SkyCoord, obstime: Any = "B1950", **options: Any) -> SkyCoord:
    """Convert any coordinate to `FK4Newcomb1984`, moving the star to ``obstime``.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord`
        The star starts from this coordinate's own ``obstime``, such as J2016 for Gaia
        DR3, or from J2000 if it has none. ``transform_to`` cannot see that date on a
        frame such as ICRS.
    obstime : time-like or None, optional
        The epoch of the result. None keeps the epoch of ``coord``.
    **options
        The other attributes of `FK4Newcomb1984`, for the result.

    Returns
    -------
    `~astropy.coordinates.SkyCoord`
    """
    check_names(options, ("equinox", *OPTIONS))
    target = FK4Newcomb1984(obstime=obstime, **options)
    return SkyCoord(place_to_place(mean_place(coord), target), copy=False)


def mean_place(coord: SkyCoord, **options: Any) -> FK4Newcomb1984 | FK5Transition1984:
    """Return any coordinate in one of our frames, with all that it says of itself."""
    check_names(options, FK4_ATTRIBUTES)
    frame = _frame_of(coord)
    if isinstance(frame, FK4Newcomb1984):
        return as_newcomb_frame(frame, **options)
    if isinstance(frame, FK4_FRAMES):
        return as_newcomb_frame(frame, **options_given_to(coord) | options)

    on_fk5 = isinstance(frame, FK5 | FK5Transition1984)
    for name in options:
        if name not in ("obstime", "equinox")[: 1 + on_fk5]:
            raise TypeError(
                f"The coordinate is in the frame {frame.name!r}, which has no {name}. "
                f"Leave {name} out."
            )
    dates = {"obstime": getattr(coord, "obstime", None), **options}
    if isinstance(frame, FK5Transition1984):
        return relabelled(frame, FK5Transition1984, **{"equinox": frame.equinox, **dates})
    if "equinox" in dates:
        frame = relabelled(frame, FK5, equinox=as_time(dates.pop("equinox"), "equinox", True))
    return relabelled(frame, FK5Transition1984, transformed_despite_blanks(frame, FK5()), **dates)


def has_motion(frame: BaseCoordinateFrame) -> bool:
    """Say whether a coordinate has a proper motion, in any representation."""
    velocity = frame.data.differentials.get("s")
    return velocity is not None and len(velocity.components) > 1


def _frame_of(coord: Any) -> BaseCoordinateFrame:
    frame = coord.frame if isinstance(coord, SkyCoord) else coord
    if not (isinstance(frame, BaseCoordinateFrame) and frame.has_data):
        raise TypeError(f"Expected a SkyCoord, but got {coord!r:.60}.")
    if isinstance(frame, SkyOffsetFrame):  # a subclass of its origin's frame, on other axes
        origin = frame.origin
        return origin.realize_frame(transformed_despite_blanks(frame, origin))
    return frame


def _system(place: BaseCoordinateFrame) -> System:
    return system_of(place, besselian_years(epoch_of(place), "obstime"))


def _dated(frame: BaseCoordinateFrame, obstime: Any) -> SkyCoord:
    # Set afterwards: given with a frame, a keyword makes SkyCoord rebuild the data.
    coord = SkyCoord(frame, copy=False)
    coord.obstime = obstime
    return coord

"""One-call conversions of a SkyCoord, safe from the merging of attributes."""

from typing import Any

from astropy.coordinates import FK5, BaseCoordinateFrame, SkyCoord, SkyOffsetFrame

from .._arrays.epochs import epoch_of
from .._arrays.options import FK4_ATTRIBUTES, OPTIONS, check_names
from ..frames import FK5_J2000, FK4Newcomb1984, FK5Transition1984
from .transforms import FK4_FRAMES, FRAMES_WITH_EPOCH, options_of, place_to_place


def to_j2000(coord: SkyCoord, **options: Any) -> SkyCoord:
    """Convert an FK4 coordinate to built-in FK5, at equinox and epoch J2000.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord`
        In `FK4Newcomb1984`, or in Astropy's FK4 or FK4NoETerms.
    **options
        Attributes of `FK4Newcomb1984`. They say what the numbers in ``coord`` mean, in
        place of its own attributes.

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
    source = as_newcomb(coord, **options)
    obstime = FK5_J2000.obstime if has_motion(source) else epoch_of(source)
    result = place_to_place(source, FK5Transition1984(obstime=obstime))
    # Set afterwards: given with a frame, a keyword makes SkyCoord rebuild the data.
    converted = SkyCoord(_relabelled(result, FK5), copy=False)
    converted.obstime = result.obstime
    return converted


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
    source = _frame_of(coord)
    if not isinstance(source, FRAMES_WITH_EPOCH):
        epoch = getattr(coord, "obstime", None)
        fk5 = SkyCoord(source, copy=False).transform_to(FK5(), merge_attributes=False).frame
        source = _relabelled(fk5, FK5Transition1984, obstime=epoch)
    return SkyCoord(place_to_place(source, FK4Newcomb1984(obstime=obstime, **options)), copy=False)


def as_newcomb(coord: SkyCoord, **options: Any) -> FK4Newcomb1984:
    """Return the same FK4 numbers in our frame, with any attributes replaced."""
    check_names(options, FK4_ATTRIBUTES)
    frame = _frame_of(coord)
    if not isinstance(frame, FK4_FRAMES):
        raise TypeError(
            f"The coordinate is in the frame {frame.name!r}, but must be on the FK4 system. "
            "If its numbers are FK4, build it with frame='fk4newcomb1984'."
        )
    # Built-in FK4 reports its equinox as its epoch, which must follow a new equinox.
    obstime = None if frame.is_frame_attr_default("obstime") else frame.obstime
    attributes = {"equinox": frame.equinox, "obstime": obstime, **options_of(frame), **options}
    return _relabelled(frame, FK4Newcomb1984, **attributes)


def has_motion(frame: BaseCoordinateFrame) -> bool:
    """Say whether a coordinate has a proper motion, in any representation."""
    velocity = frame.data.differentials.get("s")
    return velocity is not None and len(velocity.components) > 1


def _frame_of(coord: Any) -> BaseCoordinateFrame:
    frame = coord.frame if isinstance(coord, SkyCoord) else coord
    if not (isinstance(frame, BaseCoordinateFrame) and frame.has_data):
        raise TypeError(f"Expected a SkyCoord, but got {coord!r:.60}.")
    if isinstance(frame, SkyOffsetFrame):  # a subclass of its origin's frame, on other axes
        return frame.transform_to(frame.origin)
    return frame


def _relabelled(frame: BaseCoordinateFrame, cls: Any, **attributes: Any) -> Any:
    return cls(
        frame.data,
        copy=False,
        representation_type=frame.representation_type,
        differential_type=frame.differential_type,
        **attributes,
    )

"""One-call conversions of a SkyCoord, safe from the merging of attributes."""

from typing import Any

import numpy as np
from astropy.coordinates import FK5, ICRS, BaseCoordinateFrame, SkyCoord, SkyOffsetFrame

from .._arrays.doubts import doubt
from .._arrays.epochs import as_time, besselian_years, epoch_of
from .._arrays.inputs import has_motion
from .._arrays.options import FK4_ATTRIBUTES, OPTIONS, check_names
from .._route.matrices import ICRSSystem, System
from ..frames import FK5_J2000, FK4Newcomb1984, FK5Transition1984
from .carried import FK4_FRAMES, options_given_to
from .representations import transformed_despite_blanks
from .transforms import (
    FRAMES_WITH_EPOCH,
    as_newcomb_frame,
    converted_data,
    place_to_place,
    relabelled,
    stated_epoch,
    system_of,
)

# An earlier ``obstime`` in `to_icrs` is more likely a date of observation than a wish.
_FIRST_MODERN_EPOCH = 1990


def to_j2000(coord: SkyCoord, *, input_epoch: Any = None, **options: Any) -> SkyCoord:
    """Convert any coordinate to built-in FK5, at equinox and epoch J2000.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord`
        A star starts from this coordinate's own ``obstime``. With none, it starts from
        the equinox of an FK4 frame or of ours, and from J2000 in any other frame.
    input_epoch : time-like, optional
        The epoch of ``coord``, in place of its own: the date of observation, or the
        catalogue's epoch. In this function ``obstime`` means the same.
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
    >>> to_j2000(quasar, input_epoch="B1965.43").to_string("hmsdms", precision=3)
    '12h29m06.698s +02d03m08.650s'
    """
    source = mean_place(coord, input_epoch, **options)
    obstime = FK5_J2000.obstime if has_motion(source) else epoch_of(source)
    result = place_to_place(source, FK5Transition1984(obstime=obstime))
    return _dated(relabelled(result, FK5), result.obstime)


def to_icrs(
    coord: SkyCoord,
    obstime: Any = None,
    spin: bool = True,
    *,
    fk5_corrections: bool = False,
    input_epoch: Any = None,
    **options: Any,
) -> SkyCoord:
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
    fk5_corrections : bool, optional
        Whether to remove the FK5's own distortions too, about 0.1″. They are what remains after
        the spin, and so need it. For optical positions only.
    input_epoch, **options
        As for `to_j2000`.

    Returns
    -------
    `~astropy.coordinates.SkyCoord`
        With ``obstime`` set.
    """
    _check_corrections(spin, fk5_corrections)
    source = mean_place(coord, input_epoch, **options)
    if obstime is None:
        obstime = FK5_J2000.obstime if has_motion(source) else epoch_of(source)
    else:
        obstime = as_time(obstime, "obstime", julian=True)
        if input_epoch is None:
            _doubt_an_early_result(coord, source, obstime)
    target = ICRSSystem(besselian_years(obstime, "obstime"))
    if _is_on_fk4_or_fk5(coord):
        target = target._replace(spin=bool(spin), fk5_corrections=bool(fk5_corrections))
    return _dated(
        relabelled(source, ICRS, converted_data(source.data, _system(source), target)), obstime
    )


def from_icrs(
    coord: SkyCoord, target: FK4Newcomb1984 | FK5Transition1984, spin: bool, fk5_corrections: bool
) -> SkyCoord:
    """Undo `to_icrs`, into one of our frames that states its epoch."""
    source = ICRSSystem(besselian_years(coord.obstime, "obstime"), spin, fk5_corrections)
    data = converted_data(coord.data, source, _system(target))
    shown = {name: getattr(coord, name) for name in ("representation_type", "differential_type")}
    return SkyCoord(target.realize_frame(data, **shown), copy=False)


def to_b1950(
    coord: SkyCoord,
    obstime: Any = "B1950",
    spin: bool = False,
    *,
    fk5_corrections: bool = False,
    input_epoch: Any = None,
    **options: Any,
) -> SkyCoord:
    """Convert any coordinate to `FK4Newcomb1984`, moving the star to ``obstime``.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord`
        The star starts from this coordinate's own ``obstime``, such as J2016 for Gaia
        DR3, or from J2000 if it has none. ``transform_to`` cannot see that date on a
        frame such as ICRS.
    obstime : time-like or None, optional
        The epoch of the result. None keeps the epoch of ``coord``.
    spin : bool, optional
        Whether to allow for the spin of the optical FK5. True makes this the exact inverse
        of `to_icrs`. It bears only on input that is not in an FK4 or FK5 frame.
    fk5_corrections : bool, optional
        Whether to put back the FK5's own distortions, which undoes that option of `to_icrs`.
        It needs ``spin=True``.
    input_epoch : time-like, optional
        The epoch of ``coord``, in place of its own.
    **options
        The other attributes of `FK4Newcomb1984`, for the result.

    Returns
    -------
    `~astropy.coordinates.SkyCoord`
    """
    check_names(options, ("equinox", *OPTIONS))
    _check_corrections(spin, fk5_corrections)
    source = mean_place(coord, input_epoch)
    target = FK4Newcomb1984(obstime=source.obstime if obstime is None else obstime, **options)
    if spin and not _is_on_fk4_or_fk5(coord):
        frame = _frame_of(coord)
        in_icrs = relabelled(frame, ICRS, transformed_despite_blanks(frame, ICRS()))
        return from_icrs(_dated(in_icrs, source.obstime), target, spin, fk5_corrections)
    return SkyCoord(place_to_place(source, target), copy=False)


def mean_place(
    coord: SkyCoord, input_epoch: Any = None, **options: Any
) -> FK4Newcomb1984 | FK5Transition1984:
    """Return any coordinate in one of our frames, with all that it says of itself."""
    check_names(options, FK4_ATTRIBUTES)
    frame = _frame_of(coord)
    if input_epoch is not None:
        if options.get("obstime") is not None:
            raise TypeError("input_epoch and obstime both date the input. Give input_epoch alone.")
        options["obstime"] = as_time(input_epoch, "input_epoch", not isinstance(frame, FK4_FRAMES))
    if isinstance(frame, FK4_FRAMES):
        given = {} if isinstance(frame, FK4Newcomb1984) else options_given_to(coord)
        place = as_newcomb_frame(frame, **given | options)
        if "equinox" in options and "obstime" not in options:
            _doubt_an_epoch_left_behind(frame, place)
        return place

    on_fk5 = isinstance(frame, FK5 | FK5Transition1984)
    for name in options:
        if name not in ("obstime", "equinox")[: 1 + on_fk5]:
            raise TypeError(
                f"The coordinate is in the frame {frame.name!r}, which has no {name}. "
                f"Leave {name} out."
            )
    if isinstance(frame, FK5Transition1984):
        own = {"equinox": frame.equinox, "obstime": stated_epoch(frame)}
        return relabelled(frame, FK5Transition1984, **own | options)
    dates = {"obstime": getattr(coord, "obstime", None), **options}
    if "equinox" in dates:
        frame = relabelled(frame, FK5, equinox=as_time(dates.pop("equinox"), "equinox", True))
    return relabelled(frame, FK5Transition1984, transformed_despite_blanks(frame, FK5()), **dates)


def _doubt_an_early_result(coord: SkyCoord, source: BaseCoordinateFrame, obstime: Any) -> None:
    is_early = np.any(besselian_years(obstime, "obstime") < _FIRST_MODERN_EPOCH)
    is_undated = stated_epoch(coord) is None and _is_on_fk4_or_fk5(coord)
    if is_early and is_undated and not has_motion(source):
        doubt(
            "In to_icrs, obstime is the epoch of the result, so the source is taken as observed "
            "at the date of its equinox. For a date of observation, give input_epoch."
        )


def _doubt_an_epoch_left_behind(frame: BaseCoordinateFrame, place: BaseCoordinateFrame) -> None:
    """Warn that a spelt-out epoch stays at the old equinox. Saving spells out every epoch."""
    if np.all(place.obstime == frame.equinox) and np.any(place.equinox != frame.equinox):
        doubt(
            f"The equinox is now {place.equinox.ravel()[0]}, but the epoch stays "
            f"{place.obstime.ravel()[0]}, as the coordinate states. Give input_epoch to settle it."
        )


def _check_corrections(spin: Any, fk5_corrections: Any) -> None:
    for name, value in (("spin", spin), ("fk5_corrections", fk5_corrections)):
        if value not in (True, False):
            raise ValueError(f"{name}={value!r} is not a choice. Choose from True, False.")
    if fk5_corrections and not spin:
        raise ValueError("The FK5's corrections are what remains after its spin. Give spin=True.")


def _is_on_fk4_or_fk5(coord: SkyCoord) -> bool:
    return isinstance(_frame_of(coord), (*FRAMES_WITH_EPOCH, FK5))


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

"""Between Astropy's frames and the resolver's descriptions of them."""

from dataclasses import replace
from typing import Any

import numpy as np
from astropy.coordinates import FK5, ICRS, BaseCoordinateFrame, SkyCoord, SkyOffsetFrame

from .._arrays.inputs import has_motion
from .._request.conversion import ReferenceFrame
from .._request.dates import Dates
from .._request.resolver import SelfDescription
from .._route.constants import J2000
from .._text.marks import Marks
from ..frames import FK4Newcomb1984, FK5Transition1984
from .carried import FK4_FRAMES, FRAMES_WITH_EPOCH, epoch_of_star, options_given_to
from .representations import transformed_despite_blanks
from .transforms import options_of, relabelled, stated_epoch

_FRAMES_OF = {"fk4": FK4_FRAMES, "fk5": (FK5Transition1984, FK5), "icrs": (ICRS,)}
EQUATORIAL_FRAMES = tuple(kind for kinds in _FRAMES_OF.values() for kind in kinds)


def described(coord: Any) -> tuple[BaseCoordinateFrame, SelfDescription]:
    """Return a coordinate in an FK4, FK5 or ICRS frame, and all that it says of itself.

    Astropy takes any other frame, such as the Galactic one, to the ICRS.
    """
    frame = _equatorial(own_frame(coord))
    origin = f"the frame {frame.name!r}"
    (system,) = (name for name, kinds in _FRAMES_OF.items() if isinstance(frame, kinds))
    equinox = None if system == "icrs" else Dates.of_time(frame.equinox, "equinox", origin=origin)
    options = options_of(frame) if system == "fk4" else {}
    if system == "fk4" and not isinstance(frame, FK4Newcomb1984):
        options |= options_given_to(coord)
    return frame, SelfDescription(
        Marks(system, equinox.single if equinox else None),
        origin,
        equinox,
        _epoch(coord, frame, equinox),
        options=options,
        iau_2006=isinstance(frame, FK5),
        has_motions=has_motion(frame),
    )


def own_frame(coord: Any) -> BaseCoordinateFrame:
    """Return the frame of a coordinate, with its data."""
    frame = coord.frame if isinstance(coord, SkyCoord) else coord
    if not (isinstance(frame, BaseCoordinateFrame) and frame.has_data):
        raise TypeError(f"Expected a SkyCoord, but got {coord!r:.60}.")
    if isinstance(frame, SkyOffsetFrame):  # a subclass of its origin's frame, on other axes
        origin = frame.origin
        return origin.realize_frame(transformed_despite_blanks(frame, origin))
    return frame


def fk4_attributes(frame: ReferenceFrame) -> dict[str, Any]:
    """Return the attributes of the `FK4Newcomb1984` that stands for a resolved frame."""
    values = {"equinox": frame.equinox, "obstime": frame.epoch, **frame.options}
    return {
        name: value.as_time(julian=False) if isinstance(value, Dates) else value
        for name, value in values.items()
    }


def _equatorial(frame: BaseCoordinateFrame) -> BaseCoordinateFrame:
    if isinstance(frame, EQUATORIAL_FRAMES):
        return frame
    data = transformed_despite_blanks(frame, ICRS())
    # A frame such as Galactocentric shows x, y and z by default, which the user did not choose.
    if frame.representation_type is frame.default_representation:
        return ICRS(data, copy=False)
    return relabelled(frame, ICRS, data)


def _epoch(coord: Any, frame: BaseCoordinateFrame, equinox: Dates | None) -> Dates:
    if (obstime := epoch_of_star(coord)) is None:
        return Dates.assumed(J2000)
    if equinox and isinstance(frame, FRAMES_WITH_EPOCH):
        # Saving a frame writes its epoch. So that a saved coordinate converts as before, an
        # epoch at the equinox must count as the default.
        epoch = Dates.of_time(obstime, "obstime")
        is_default = bool(np.all(epoch.value == equinox.value))
        return replace(epoch, origin="obstime", is_assumed=is_default)
    is_default = stated_epoch(coord) is None
    return Dates.of_time(obstime, "obstime", origin="obstime", is_assumed=is_default)

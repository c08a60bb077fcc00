"""Attributes that a SkyCoord holds beside its frame's, or carries into the next frame."""

from typing import Any

import numpy as np
from astropy.coordinates import FK4, BaseCoordinateFrame, FK4NoETerms, SkyCoord, SkyOffsetFrame
from astropy.time import Time

from .._arrays.epochs import besselian_years, epoch_of
from .._arrays.inputs import has_motion
from .._arrays.options import CARRIED_OPTIONS, FK4_OPTIONS, checked_option
from .._route.matrices import FK4System
from .._text.marks import is_fk4_year
from .._warnings import doubt
from ..frames import FK4Newcomb1984, FK5Transition1984
from .call_stack import Call

FK4_FRAMES = (FK4Newcomb1984, FK4, FK4NoETerms)
FRAMES_WITH_EPOCH = (*FK4_FRAMES, FK5Transition1984)

_SAME_DATE = 1e-6  # years


def epoch_of_star(coord: Any) -> Time | None:
    """Return the epoch of a coordinate's frame, or else any ``obstime`` that it holds."""
    frame = getattr(coord, "frame", coord)
    frame = frame.origin if isinstance(frame, SkyOffsetFrame) else frame
    if isinstance(frame, FRAMES_WITH_EPOCH):
        return epoch_of(frame)
    return getattr(coord, "obstime", None)


def options_given_to(coord: Any) -> dict[str, Any]:
    """Return our options that were given to a SkyCoord in built-in FK4, and warn of that form.

    A SkyCoord also keeps the options of a frame that it has left, which no longer describe its
    numbers. Those are a full set, beside the dates that every transformation sets.
    """
    if not isinstance(coord, SkyCoord):
        return {}
    given = {name: value for name in FK4_OPTIONS if (value := getattr(coord, name)) is not None}
    states_dates = not any(map(coord.is_frame_attr_default, ("equinox", "obstime")))
    if states_dates and given.keys() >= CARRIED_OPTIONS:
        return {}
    plain = FK4System(eterms=not isinstance(coord.frame, FK4NoETerms))
    changed = [n for n, v in given.items() if np.any(checked_option(n, v) != getattr(plain, n))]
    if changed:
        doubt(
            f"The frame {coord.frame.name!r} has no place for {', '.join(changed)}. That is "
            "used here, but is lost in separation, in matching, in .frame and in to_table. "
            "Build the SkyCoord with frame='fk4newcomb1984'."
        )
    return given


def check_carried_dates(call: Call) -> None:
    """Warn if SkyCoord puts a date of the source where the target had a better one."""
    source, target = call.source, call.target
    if isinstance(target, BaseCoordinateFrame) and call.merge_attributes:
        if _is_carried("equinox", source, target):
            _check_equinox(source, target)
        is_ours = isinstance(target, FK4Newcomb1984 | FK5Transition1984)
        if is_ours and target.has_data and _is_carried("obstime", source, target):
            _check_epoch(source, target)


def _is_carried(name: str, source: SkyCoord, target: BaseCoordinateFrame) -> bool:
    """Say whether the source's date takes the place of another."""
    if source.is_frame_attr_default(name) or not target.is_frame_attr_default(name):
        return False
    if getattr(source, name) is None:
        return False
    theirs, own = (besselian_years(getattr(each, name), name) for each in (source, target))
    return bool(np.any(np.abs(theirs - own) > _SAME_DATE))


def _check_equinox(source: SkyCoord, target: BaseCoordinateFrame) -> None:
    equinox = source.equinox
    if "equinox" in source.frame.frame_attributes:
        of_fk4 = isinstance(source.frame, FK4_FRAMES)
    elif equinox.format.startswith(("byear", "jyear")):
        of_fk4 = equinox.format.startswith("b")
    else:
        # The margin takes in 1984 January 1, the equinox of FK4_1984.
        of_fk4 = bool(np.all(is_fk4_year(besselian_years(equinox, "equinox") - 0.01)))
    if of_fk4 == isinstance(target, FK4_FRAMES):
        return
    if of_fk4:
        cure = (
            "If you built the coordinate with frame=FK4_B1950, build it with "
            "frame='fk4newcomb1984' and no equinox. Or transform it to FK5_J2000, or to any frame "
            "whose equinox is set."
        )
    else:
        cure = (
            "Transform to FK4_B1950, or to any frame whose equinox is set. For a grid on a plot, "
            "that is get_coords_overlay(FK4_B1950)."
        )
    doubt(
        f"SkyCoord has carried the {'FK4' if of_fk4 else 'FK5'} equinox {equinox.ravel()[0]} over "
        f"to {target.name!r}, in place of {target.equinox}. {cure} To convert in one call, use "
        "fk5transition.convert or to_j2000, and for a cross-match, fk5transition.match."
    )


def _check_epoch(source: SkyCoord, target: BaseCoordinateFrame) -> None:
    if has_motion(source.frame):
        doubt(
            f"SkyCoord has left the stars at their epoch {source.obstime.ravel()[0]}, for the "
            f"other coordinate does not set its own, {target.obstime}. Give it an obstime."
        )

"""See through SkyCoord's merging of attributes.

``SkyCoord.transform_to`` fills what a target leaves unsaid from the source, and hands an
edge only the mixture. ``.icrs`` and ``.fk5`` even hand it the very same frame. Astropy has
no hook there, so the arguments of the public method are read from the call stack. Should
that ever fail, these functions find nothing, and SkyCoord behaves as it does unaided.
"""

import sys
from collections.abc import Callable, Mapping
from types import FrameType
from typing import Any

import numpy as np
from astropy.coordinates import BaseCoordinateFrame, SkyCoord

from .._arrays.doubts import doubt
from .._arrays.epochs import besselian_years
from .._arrays.options import OPTIONS
from .._route.constants import FIRST_FK5_EQUINOX, NEWCOMB_MODELS

_DEPTH = 12  # calls between a method of SkyCoord and us, at most
_SAME_DATE = 1e-6  # years

# A SkyCoord keeps the options of a frame that it has left, though they no longer describe
# its numbers. Our frame hands out these very string objects, by which they are known again.
OWN_MODEL_NAMES = {name: "".join(list(name)) for name in NEWCOMB_MODELS}


def arguments_of(method: Callable[..., Any]) -> Mapping[str, Any]:
    """Return the arguments of the call of ``method`` that led here, if there is one."""
    caller: FrameType | None = sys._getframe()
    for _ in range(_DEPTH):
        if caller is None:
            break
        if caller.f_code is method.__code__:
            return caller.f_locals
        caller = caller.f_back
    return {}


def options_given_to(coord: Any) -> dict[str, Any]:
    """Return our options that were given to a SkyCoord whose frame has no place for them."""
    if not isinstance(coord, SkyCoord):
        return {}
    given = {name: value for name in OPTIONS if (value := getattr(coord, name)) is not None}
    carried = any(given.get("newcomb_model") is name for name in OWN_MODEL_NAMES.values())
    return {} if carried else given


def check_equinox(call: Mapping[str, Any], fk4_frames: tuple[type, ...]) -> None:
    """Warn if a call of ``transform_to`` gives its target the equinox of the other system."""
    source, target = call.get("self"), call.get("frame")
    if not (
        isinstance(source, SkyCoord)
        and isinstance(target, BaseCoordinateFrame)
        and call.get("merge_attributes")
        and target.is_frame_attr_default("equinox")
        and source.equinox is not None
        and not source.is_frame_attr_default("equinox")
    ):
        return
    equinox = source.equinox
    years = besselian_years(equinox, "equinox")
    if "equinox" in source.frame.frame_attributes:
        of_fk4 = isinstance(source.frame, fk4_frames)
    elif equinox.format.startswith(("byear", "jyear")):
        of_fk4 = equinox.format.startswith("b")
    else:
        of_fk4 = bool(np.all(years < FIRST_FK5_EQUINOX + 0.01))
    differs = np.any(np.abs(years - besselian_years(target.equinox, "equinox")) > _SAME_DATE)
    if differs and of_fk4 != isinstance(target, fk4_frames):
        doubt(
            f"SkyCoord has carried the {'FK4' if of_fk4 else 'FK5'} equinox "
            f"{equinox.ravel()[0]} over to {target.name!r}, in place of {target.equinox}. Use "
            "to_j2000, to_icrs or to_b1950, also on both sides of a cross-match; or spell out "
            "the target's equinox."
        )

"""The edges that join our frames to each other and to Astropy's graph."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    FK4,
    FK5,
    BaseCoordinateFrame,
    FK4NoETerms,
    FunctionTransform,
    frame_transform_graph,
)
from astropy.time import Time

from .._arrays.epochs import besselian_years, epoch_of, time_of_year
from .._arrays.options import OPTIONS, fk4_system
from .._arrays.units import FK4_MOTION, FK5_MOTION
from .._route.constants import J2000
from .._route.matrices import FK4System, FK5System, System
from .._route.steps import convert
from .._route.types import Stars, Values
from ..frames import FK4Newcomb1984, FK5Transition1984
from .offset_frames import DETOUR
from .representations import Components, rotate_by_astropy

FK4_FRAMES = (FK4Newcomb1984, FK4, FK4NoETerms)
FRAMES_WITH_EPOCH = (*FK4_FRAMES, FK5Transition1984)


def place_to_place(coord: BaseCoordinateFrame, frame: BaseCoordinateFrame) -> BaseCoordinateFrame:
    """Transform between any two of our frames, built-in FK4, FK4NoETerms and FK5."""
    source_time, target_time = _epochs(coord, frame)
    source_epoch = besselian_years(source_time, "obstime")
    stays = target_time is source_time
    target_epoch = source_epoch if stays else besselian_years(target_time, "obstime")
    source, target = system_of(coord, source_epoch), system_of(frame, target_epoch)

    components = Components(coord.data, motion_unit(source))
    stars, cosdec = components.stars, components.cosdec
    stars, unknown = _without_unknown_motions(stars, source_epoch, target_epoch)
    # Built-in FK5 is met at J2000, and reaches other equinoxes by its own precession.
    if (precessed := _precessed_fk5(coord)) is not None:
        stars = rotate_by_astropy(stars, precessed, FK5(), cosdec)
    stars = convert(stars, source, target, cosdec)
    if (precessed := _precessed_fk5(frame)) is not None:
        stars = rotate_by_astropy(stars, FK5(), precessed, cosdec)
    if unknown is not None:
        stars = stars._replace(
            pm_ra=np.where(unknown, np.nan, stars.pm_ra),
            pm_dec=np.where(unknown, np.nan, stars.pm_dec),
        )

    attributes = {
        name: getattr(frame, name)
        for name in frame.frame_attributes
        if not frame.is_frame_attr_default(name)
    }
    if "obstime" in frame.frame_attributes:
        attributes["obstime"] = target_time
    return type(frame)(
        components.rebuilt(stars, motion_unit(target)),
        copy=False,
        representation_type=coord.representation_type,
        differential_type=coord.differential_type,
        **attributes,
    )


def options_of(frame: BaseCoordinateFrame) -> dict[str, Any]:
    """Return the options that an FK4 frame of any kind stands for."""
    if isinstance(frame, FK4Newcomb1984):
        return {name: getattr(frame, name) for name in OPTIONS}
    return {"eterms": not isinstance(frame, FK4NoETerms)}


def system_of(frame: BaseCoordinateFrame, epoch: Values) -> System:
    """Return a frame's attributes as plain numbers."""
    if isinstance(frame, FK5):
        return FK5System(J2000, epoch)
    equinox = besselian_years(frame.equinox, "equinox")
    if isinstance(frame, FK5Transition1984):
        return FK5System(equinox, epoch)
    return fk4_system(options_of(frame), equinox=equinox, epoch=epoch)


def motion_unit(system: System) -> u.UnitBase:
    """Return radians per year of a system."""
    return FK4_MOTION if isinstance(system, FK4System) else FK5_MOTION


def _epochs(coord: BaseCoordinateFrame, frame: BaseCoordinateFrame) -> tuple[Time, Time]:
    """Return the two epochs. A star moves only between two frames that both have one."""
    if isinstance(coord, FK5):
        return (epoch_of(frame),) * 2
    start = epoch_of(coord)
    return start, start if isinstance(frame, FK5) or frame.obstime is None else frame.obstime


def _without_unknown_motions(stars: Stars, start: Values, end: Values) -> tuple[Stars, Values]:
    """Put zero for a NaN motion where the epoch stays, for there it is not needed."""
    if stars.pm_ra is None:
        return stars, None
    unknown = np.isnan(stars.pm_ra) | np.isnan(stars.pm_dec)
    if not unknown.any():
        return stars, None
    unknown = unknown & (start == end)
    stars = stars._replace(
        pm_ra=np.where(unknown, 0.0, stars.pm_ra), pm_dec=np.where(unknown, 0.0, stars.pm_dec)
    )
    if stars.parallax is not None:
        stars = stars._replace(parallax=np.where(unknown, 0.0, stars.parallax))
    return stars, unknown


def _precessed_fk5(frame: BaseCoordinateFrame) -> FK5 | None:
    """Return built-in FK5 of an equinox other than J2000, in TT so that old dates never warn."""
    if not isinstance(frame, FK5):
        return None
    equinox = besselian_years(frame.equinox, "equinox")
    return FK5(equinox=time_of_year(equinox)) if np.any(equinox != J2000) else None


def _register() -> None:
    ours = (FK4Newcomb1984, FK5Transition1984)
    for a in (*FRAMES_WITH_EPOCH, FK5):
        for b in (*FRAMES_WITH_EPOCH, FK5):
            if a in ours or b in ours:
                priority = 1 if a is b or FK5 in (a, b) else DETOUR
                FunctionTransform(place_to_place, a, b, priority, frame_transform_graph)


_register()

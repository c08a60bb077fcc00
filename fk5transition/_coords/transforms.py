"""The edges that join our frames to each other and to Astropy's graph."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    FK4,
    FK5,
    BaseCoordinateFrame,
    BaseRepresentation,
    CartesianDifferential,
    CartesianRepresentation,
    FK4NoETerms,
    FunctionTransform,
    frame_transform_graph,
)
from astropy.time import Time

from .._arrays.epochs import besselian_years, epoch_of, time_of_year
from .._arrays.options import FK4_OPTIONS, fk4_system
from .._arrays.units import FK4_MOTION, FK5_MOTION
from .._offset_frames import DETOUR
from .._route.constants import J2000
from .._route.matrices import FK4System, FK5System, System, as_axes
from .._route.steps import convert
from .._route.types import Stars, Values
from ..frames import FK4Newcomb1984, FK5Transition1984
from .call_stack import calling_transform
from .carried import FRAMES_WITH_EPOCH, check_carried_dates, options_given_to
from .representations import Components, rotate_by_astropy
from .speeds import check_speed_in_space, check_speed_on_the_route
from .unmoved import check_date_of_result


def place_to_place(coord: BaseCoordinateFrame, frame: BaseCoordinateFrame) -> BaseCoordinateFrame:
    """Transform between any two of our frames, built-in FK4, FK4NoETerms and FK5."""
    source_time, target_time = _epochs(coord, frame)
    source_epoch = besselian_years(source_time, "obstime")
    stays = target_time is source_time
    target_epoch = source_epoch if stays else besselian_years(target_time, "obstime")
    data = converted_data(
        coord.data,
        system_of(coord, source_epoch),
        system_of(frame, target_epoch),
        precessed_fk5(coord),
        precessed_fk5(frame),
        has_masked_dates=any(
            time.masked for time in (source_time, target_time, coord.equinox, frame.equinox)
        ),
    )
    attributes = {
        name: getattr(frame, name)
        for name in frame.frame_attributes
        if not frame.is_frame_attr_default(name)
    }
    if "obstime" in frame.frame_attributes:
        attributes["obstime"] = target_time
    return relabelled(coord, type(frame), data, **attributes)


def converted_data(
    data: BaseRepresentation,
    source: System,
    target: System,
    from_fk5: FK5 | None = None,
    to_fk5: FK5 | None = None,
    blanks_are_at_rest: bool = False,
    has_masked_dates: bool = False,
) -> BaseRepresentation:
    """Convert Astropy's data between two systems.

    Built-in FK5 is met at J2000, and reaches ``from_fk5`` or ``to_fk5`` by its own precession.
    A star whose motion is blank has no known place at another epoch, unless it is taken to be at
    rest. If the data or the dates are masked, so is each result that is not known.
    """
    if from_fk5 is not None:
        source = FK5System(J2000, source.epoch)

    def converted(data: BaseRepresentation, source: System, target: System) -> Any:
        components = Components(data, motion_unit(source))
        components.is_masked |= has_masked_dates
        stars, cosdec = components.stars, components.cosdec
        at_rest = components.at_rest(blanks_are_at_rest)
        is_fast = check_speed_on_the_route(stars, cosdec, source, target)
        stars, unknown = _without_unknown_motions(stars, source.epoch, target.epoch)
        if from_fk5 is not None:
            stars = rotate_by_astropy(stars, from_fk5, FK5(), cosdec)
        stars = _converted_stars(stars, at_rest, source, target, cosdec)
        if not is_fast:
            check_speed_in_space(components.stars, stars, cosdec, source, target)
        if to_fk5 is not None:
            stars = rotate_by_astropy(stars, FK5(), to_fk5, cosdec)
        if unknown is not None:
            stars = stars._replace(
                pm_ra=np.where(unknown, np.nan, stars.pm_ra),
                pm_dec=np.where(unknown, np.nan, stars.pm_dec),
            )
        return components.rebuilt(stars, motion_unit(target))

    velocity = data.differentials.get("s")
    if not (isinstance(velocity, CartesianDifferential) and np.any(origin := data.norm() == 0)):
        return converted(data, source, target)
    # A velocity at the origin, such as the Sun's, has no place on the sky. It turns as its apex.
    with np.errstate(invalid="ignore", divide="ignore"):
        others = converted(data, source, target)
    apex = converted(velocity.to_cartesian(), as_axes(source), as_axes(target))
    rates = np.where(origin, apex.xyz, others.differentials["s"].d_xyz)
    place = CartesianRepresentation(np.where(origin, 0, others.to_cartesian().xyz))
    return place.with_differentials(CartesianDifferential(rates))


def sources_at_rest(data: BaseRepresentation) -> Values:
    """Say where the motion is blank, or is the zero that stands for rest at a great distance."""
    with np.errstate(invalid="ignore", divide="ignore"):  # for a point at the origin
        return Components(data, FK5_MOTION).at_rest(blanks_too=True)


def _converted_stars(
    stars: Stars, at_rest: Values, source: System, target: System, cosdec: bool
) -> Stars:
    """Convert stars, of which some may be at rest. Only the position of those changes."""
    moved = convert(stars, source, target, cosdec)
    if not np.any(at_rest):
        return moved
    no_motion = 0 * (stars.pm_ra + stars.pm_dec)  # which is NaN where it was blank
    place = convert(Stars(stars.ra, stars.dec), source, target)
    still = stars._replace(ra=place.ra, dec=place.dec, pm_ra=no_motion, pm_dec=no_motion)
    pairs = zip(still, moved, strict=True)
    return Stars(*(None if b is None else np.where(at_rest, a, b) for a, b in pairs))


def as_newcomb_frame(frame: BaseCoordinateFrame, **attributes: Any) -> FK4Newcomb1984:
    """Return the numbers of any FK4 frame in ours, with some attributes replaced."""
    own = {"equinox": frame.equinox, "obstime": stated_epoch(frame), **options_of(frame)}
    return relabelled(frame, FK4Newcomb1984, **own | attributes)


def stated_epoch(coord: Any) -> Time | None:
    """Return the ``obstime`` that a coordinate was given, and not one that follows its equinox."""
    frame = getattr(coord, "frame", coord)
    if BaseCoordinateFrame.is_frame_attr_default(frame, "obstime"):
        return None
    return getattr(coord, "obstime", None)


def relabelled(frame: BaseCoordinateFrame, cls: Any, data: Any = None, **attributes: Any) -> Any:
    """Return a frame's data, or other data shown in the same way, in another class of frame."""
    return cls(
        frame.data if data is None else data,
        copy=False,
        representation_type=frame.representation_type,
        differential_type=frame.differential_type,
        **attributes,
    )


def options_of(frame: BaseCoordinateFrame) -> dict[str, Any]:
    """Return the options that an FK4 frame of any kind stands for."""
    if isinstance(frame, FK4Newcomb1984):
        return {name: getattr(frame, name) for name in FK4_OPTIONS}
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


def precessed_fk5(frame: BaseCoordinateFrame) -> FK5 | None:
    """Return built-in FK5 of an equinox other than J2000, in TT so that old dates never warn."""
    if not isinstance(frame, FK5):
        return None
    equinox = besselian_years(frame.equinox, "equinox")
    return FK5(equinox=time_of_year(equinox)) if np.any(equinox != J2000) else None


def _edge(coord: BaseCoordinateFrame, frame: BaseCoordinateFrame) -> BaseCoordinateFrame:
    if (call := calling_transform()) is None:
        return place_to_place(coord, frame)
    check_carried_dates(call)
    if isinstance(coord, FK4 | FK4NoETerms) and call.source.frame is coord:
        coord = as_newcomb_frame(coord, **options_given_to(call.source))
    result = place_to_place(coord, frame)
    check_date_of_result(call, coord, result)
    return result


def _register() -> None:
    ours = (FK4Newcomb1984, FK5Transition1984)
    for a in (*FRAMES_WITH_EPOCH, FK5):
        for b in (*FRAMES_WITH_EPOCH, FK5):
            if a in ours or b in ours:
                priority = 1 if a is b or FK5 in (a, b) else DETOUR
                FunctionTransform(_edge, a, b, priority, frame_transform_graph)


_register()

"""Warn when ``SkyCoord.transform_to`` gives a star a date to which it has not moved that star.

A star moves only between two frames that both have an epoch. Any other path goes through Astropy's
FK5, where the star stays at the date that it had. Its result may still bear another date.
"""

from typing import Any

import numpy as np
from astropy.coordinates import FK5, BaseCoordinateFrame, SkyCoord
from astropy.time import Time

from .._arrays.epochs import besselian_years, year_label
from .._arrays.inputs import floats, has_motion
from .._arrays.options import FK4_OPTIONS
from .._arrays.units import FK5_MOTION
from .._route.constants import J2000, MAS
from .._route.types import Values
from .._text.arcs import arc
from .._warnings import doubt, guess
from ..frames import FK4Newcomb1984, FK5Transition1984
from .call_stack import Call
from .carried import epoch_of_star
from .representations import Components

_NEGLIGIBLE = MAS
_DECIMALS = 8  # of a year, in which the axes precess by 0.5 µas


def check_date_of_result(
    call: Call, coord: BaseCoordinateFrame, result: BaseCoordinateFrame
) -> None:
    """Check one step of a call, which has taken ``coord`` to ``result``."""
    if isinstance(coord, FK5):
        _check(call.source, coord, result)
    elif isinstance(result, FK5) and (target := _target_with_its_own_date(call)) is not None:
        _check(call.source, result, target)


def _target_with_its_own_date(call: Call) -> BaseCoordinateFrame | None:
    """Return a target such as AltAz, if its ``obstime`` takes the place of the star's epoch."""
    target = getattr(call.target, "frame", call.target)
    if not isinstance(target, BaseCoordinateFrame) or getattr(target, "obstime", None) is None:
        return None
    return None if call.merge_attributes and target.is_frame_attr_default("obstime") else target


def _check(source: SkyCoord, in_fk5: FK5, target: BaseCoordinateFrame) -> None:
    """Warn if a star is not where it is at the date of the target."""
    if not has_motion(in_fk5):
        return
    own = epoch_of_star(source)
    epoch, label = J2000 if own is None else _years(own), _years(target.obstime)
    if np.all(epoch == label):
        return
    with np.errstate(invalid="ignore", divide="ignore"):  # for a point at the origin
        stars = Components(in_fk5.data, FK5_MOTION).on_the_sky
    travel = np.nan_to_num(np.hypot(stars.pm_ra, stars.pm_dec) * np.abs(label - epoch))
    if not np.any(travel > _NEGLIGIBLE):
        return

    worst = np.argmax(travel)
    old, new = (_label(np.broadcast_to(each, travel.shape).flat[worst]) for each in (epoch, label))
    star = "the star" if in_fk5.isscalar else "the fastest star"
    problem = (
        f"The result has the date {new}, but transform_to cannot move a star between "
        f"{source.frame.name!r} and {target.name!r}."
    )
    cure = f"If coord is your SkyCoord, {_call_that_moves(target)} moves it."
    if own is not None:
        doubt(f"{problem} So {star} is still at {old}, which is {arc(travel.max())} away. {cure}")
    else:
        guess(
            f"{problem} The coordinate has no obstime. If it is for {old}, {star} is "
            f"{arc(travel.max())} from its place at {new}. {cure} If it is for {new} already, give "
            "it that obstime."
        )


def _call_that_moves(target: BaseCoordinateFrame) -> str:
    """Return a call that gives the stars in the target, at its date."""
    epoch = f"to_epoch={_as_code(target, 'obstime')}"
    if type(target) not in (FK4Newcomb1984, FK5Transition1984):
        return f"fk5transition.convert(coord, {epoch}).transform_to(frame)"
    is_fk4 = isinstance(target, FK4Newcomb1984)
    words = [
        f"to={'fk4' if is_fk4 else 'fk5'!r}",
        f"to_equinox={_as_code(target, 'equinox')}",
        epoch,
    ]
    for name in FK4_OPTIONS if is_fk4 else ():
        if (value := _as_code(target, name)) != _as_code(FK4Newcomb1984(), name):
            words.append(f"{name}={value}")
    return f"fk5transition.convert(coord, {', '.join(words)})"


def _as_code(frame: BaseCoordinateFrame, name: str) -> str:
    """Return an attribute of a frame as it is typed. An array is only referred to."""
    value: Any = getattr(frame, name)
    if np.ndim(value):
        return f"frame.{name}"
    if name == "equinox":  # whose letter also names the system
        is_julian = isinstance(frame, FK5Transition1984)
        return repr(year_label(besselian_years(value, name), is_julian, _DECIMALS))
    return repr(_label(_years(value)) if isinstance(value, Time) else value)


def _years(time: Time) -> Values:
    """Return Besselian years, of any date. The scales of time are too close to matter to a star."""
    return floats(time.byear, "obstime", None)


def _label(year: float) -> str:
    """Return a date with a B or with a J, whichever has fewer digits."""
    return min((year_label(year, julian, _DECIMALS) for julian in (True, False)), key=len)

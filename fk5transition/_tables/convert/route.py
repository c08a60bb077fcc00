"""Take entries through the route, each group of rows by its own system."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from ..._arrays.epochs import time_of_year
from ..._request.conversion import Conversion, ReferenceFrame
from ..._request.dates import Dates
from ..._route.constants import J2000
from ..._route.dec_epoch import convert_with_dec_epoch
from ..._route.distant import is_distant_and_still
from ..._route.matrices import FK4System, FK5System, System
from ..._route.position_angles import turn_of_angle
from ..._route.steps import convert
from ..._route.types import Array, Stars
from ..interpret.plan import Plan
from .entries import Entries, RowDates
from .frames import FK4_NO_E, SYSTEM_OF_CODE


def convert_entries(
    plan: Plan, entries: Entries, rows: Array, then: Callable[[Stars, System], Stars] | None = None
) -> Stars:
    """Return the results of some rows, and NaN for the rest. A row with no motion is at rest.

    ``then`` is a further step, which takes the results and their system.
    """
    result = np.full((6, len(rows)), np.nan)
    is_distant = is_distant_and_still(entries.stars)
    is_moving = np.isfinite(entries.speed) & ~np.asarray(is_distant)
    for code, moving in product(SYSTEM_OF_CODE, (False, True)):
        if not np.any(group := rows & (entries.system == code) & (is_moving == moving)):
            continue
        index = slice(None) if group.all() else group
        own = replace(entries.take(index), system=code)
        if not moving:
            own = replace(own, pm_ra=None, pm_dec=None)
        stars, target = _convert_alike(plan, own)
        for out, column in zip(result, then(stars, target) if then else stars, strict=True):
            out[index] = np.nan if column is None else column
    if np.any(is_distant):
        result[2:4, rows & is_distant] = 0.0
    return Stars(*result)


def turned_angles(plan: Plan, entries: Entries, rows: Array) -> Array:
    """Return the position angles from the new north."""
    dates, to_dates = (replace(each, dec_epoch=None) for each in (entries.dates, entries.to_dates))
    still = replace(entries, pm_ra=None, pm_dec=None, dates=dates, to_dates=to_dates)

    def places(ra: Array, dec: Array) -> tuple[Array, Array]:
        return convert_entries(plan, replace(still, ra=ra, dec=dec), rows)[:2]

    angle = entries.position_angle
    assert angle is not None
    turn = turn_of_angle(entries.ra, entries.dec, angle, places)
    return np.where(angle < 0, angle + turn, (angle + turn) % (2 * np.pi))


def _for_rows(conversion: Conversion, entries: Entries) -> Conversion:
    """Return the conversion with the system, the dates and the magnitudes of some like rows."""

    def filled(frame: ReferenceFrame, dates: RowDates) -> ReferenceFrame:
        options = {**frame.options, "fk4_magnitude": entries.magnitude}
        if dates.transition is not None:
            options["transition_epoch"] = dates.transition
        return replace(
            frame, equinox=Dates(dates.equinox), epoch=Dates(dates.epoch), options=options
        )

    source, code = filled(conversion.source, entries.dates), entries.system
    source = replace(
        source,
        system=SYSTEM_OF_CODE[code],
        epoch=replace(source.epoch, is_assumed=not np.all(entries.is_dated)),
        options={**source.options, "eterms": False} if code == FK4_NO_E else source.options,
    )
    return replace(conversion, source=source, target=filled(conversion.target, entries.to_dates))


def _convert_alike(plan: Plan, entries: Entries) -> tuple[Stars, System]:
    """Return the results of rows that have one system, and the system of those results."""
    stars = entries.stars
    source, target = _for_rows(plan.conversion, entries).systems(moving=stars.pm_ra is not None)
    if plan.conversion.source.iau_2006 and isinstance(source, FK5System):
        stars, source = _from_astropys_fk5(stars, source.equinox), source._replace(equinox=J2000)
    if (dec_epoch := entries.dates.dec_epoch) is not None and isinstance(source, FK4System):
        return convert_with_dec_epoch(stars, source, dec_epoch, target, not plan.cosdec), target
    result = convert(stars, source, target)
    if (dec_epoch := entries.to_dates.dec_epoch) is not None:
        result = result._replace(dec=convert(stars, source, target._replace(epoch=dec_epoch)).dec)
    return result, target


def _from_astropys_fk5(stars: Stars, equinox: Any) -> Stars:
    """Bring a saved SkyCoord of built-in FK5 to J2000, by the precession that it was made with."""
    from astropy.coordinates import FK5 as BuiltIn

    from ..._coords.representations import rotate_by_astropy

    return rotate_by_astropy(stars, BuiltIn(equinox=time_of_year(equinox)), BuiltIn())

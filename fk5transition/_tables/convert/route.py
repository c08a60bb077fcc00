"""Take entries through the route, each group of rows by its own system."""

from collections.abc import Callable
from dataclasses import replace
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
from .entries import Entries, take
from .frames import FK4_NO_E, SYSTEM_OF_CODE


def convert_entries(
    plan: Plan, entries: Entries, rows: Array, then: Callable[[Stars, System], Stars] | None = None
) -> Stars:
    """Return the results of some rows, and NaN for the rest. A row with no motion is at rest.

    ``then`` is a further step, which takes the results and their system.
    """
    result = np.full((6, len(rows)), np.nan)
    moving = np.isfinite(entries["pm_ra"] + entries["pm_dec"]) if "pm_ra" in entries else False
    is_distant = is_distant_and_still(stars_of(entries))
    kinds = np.broadcast_to(2 * entries["system"] + (moving & ~np.asarray(is_distant)), rows.shape)
    for kind in np.flatnonzero(np.bincount(kinds[rows])):
        group = rows & (kinds == kind)
        index = slice(None) if group.all() else group
        own = take(entries, index) | {"system": kind // 2}
        if not kind % 2:
            own |= {"pm_ra": None, "pm_dec": None}
        stars, target = _convert_alike(plan, own)
        for out, column in zip(result, then(stars, target) if then else stars, strict=True):
            out[index] = np.nan if column is None else column
    if np.any(is_distant):
        result[2:4, rows & is_distant] = 0.0
    return Stars(*result)


def turned_angles(plan: Plan, entries: Entries, rows: Array) -> Array:
    """Return the position angles from the new north."""
    still = {
        name: value
        for name, value in entries.items()
        if "pm_" not in name and "dec_epoch" not in name
    }

    def places(ra: Array, dec: Array) -> tuple[Array, Array]:
        return convert_entries(plan, still | {"ra": ra, "dec": dec}, rows)[:2]

    angle = entries["position_angle"]
    turn = turn_of_angle(entries["ra"], entries["dec"], angle, places)
    return np.where(angle < 0, angle + turn, (angle + turn) % (2 * np.pi))


def stars_of(entries: Entries) -> Stars:
    """Return the numbers of the entries, as the mathematics takes them."""
    parallax = entries["parallax"] / 1000 if "parallax" in entries else None
    motions = entries.get("pm_ra"), entries.get("pm_dec")
    return Stars(entries["ra"], entries["dec"], *motions, parallax, entries.get("rv"))


def _for_rows(conversion: Conversion, entries: Entries) -> Conversion:
    """Return the conversion with the system, the dates and the magnitudes of some like rows."""

    def filled(frame: ReferenceFrame, prefix: str) -> ReferenceFrame:
        options = {**frame.options, "fk4_magnitude": entries.get("magnitude")}
        if prefix + "transition" in entries:
            options["transition_epoch"] = entries[prefix + "transition"]
        equinox, epoch = (Dates(entries[prefix + name]) for name in ("equinox", "epoch"))
        return replace(frame, equinox=equinox, epoch=epoch, options=options)

    source, code = filled(conversion.source, ""), entries["system"]
    source = replace(
        source,
        system=SYSTEM_OF_CODE[code],
        epoch=replace(source.epoch, is_assumed=not np.all(entries["is_dated"])),
        options={**source.options, "eterms": False} if code == FK4_NO_E else source.options,
    )
    return replace(conversion, source=source, target=filled(conversion.target, "to_"))


def _convert_alike(plan: Plan, entries: Entries) -> tuple[Stars, System]:
    """Return the results of rows that have one system, and the system of those results."""
    stars = stars_of(entries)
    source, target = _for_rows(plan.conversion, entries).systems(moving=stars.pm_ra is not None)
    if plan.conversion.source.iau_2006 and isinstance(source, FK5System):
        stars, source = _from_astropys_fk5(stars, source.equinox), source._replace(equinox=J2000)
    if "dec_epoch" in entries and isinstance(source, FK4System):
        dec_epoch = entries["dec_epoch"]
        return convert_with_dec_epoch(stars, source, dec_epoch, target, not plan.cosdec), target
    result = convert(stars, source, target)
    if "to_dec_epoch" in entries:
        at_dec_epoch = convert(stars, source, target._replace(epoch=entries["to_dec_epoch"]))
        result = result._replace(dec=at_dec_epoch.dec)
    return result, target


def _from_astropys_fk5(stars: Stars, equinox: Any) -> Stars:
    """Bring a saved SkyCoord of built-in FK5 to J2000, by the precession that it was made with."""
    from astropy.coordinates import FK5 as BuiltIn

    from ..._coords.representations import rotate_by_astropy

    return rotate_by_astropy(stars, BuiltIn(equinox=time_of_year(equinox)), BuiltIn())

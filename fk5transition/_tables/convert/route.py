"""Take entries through the route, each group of rows by its own system."""

from typing import Any

import numpy as np

from ..._arrays.epochs import time_of_year
from ..._route.constants import J2000
from ..._route.dec_epoch import convert_with_dec_epoch
from ..._route.matrices import FK4System, FK5System, ICRSSystem, System
from ..._route.position_angles import turn_of_angle
from ..._route.steps import convert
from ..._route.types import Array, Stars
from ..interpret.plan import Plan
from .entries import FK4, FK5, ICRS, Entries, take


def convert_entries(plan: Plan, entries: Entries, rows: Array) -> Stars:
    """Return the results of some rows, and NaN for the rest. A row with no motion is at rest."""
    result = np.full((6, len(rows)), np.nan)
    moving = np.isfinite(entries["pm_ra"] + entries["pm_dec"]) if "pm_ra" in entries else False
    kinds = np.broadcast_to(2 * entries["system"] + moving, rows.shape)
    for kind in np.flatnonzero(np.bincount(kinds[rows])):
        group = rows & (kinds == kind)
        index = slice(None) if group.all() else group
        own = take(entries, index) | {"system": kind // 2}
        if not kind % 2:
            own |= {"pm_ra": None, "pm_dec": None}
        for out, column in zip(result, _convert_alike(plan, own), strict=True):
            out[index] = np.nan if column is None else column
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


def _convert_alike(plan: Plan, entries: Entries) -> Stars:
    parallax = entries["parallax"] / 1000 if "parallax" in entries else None
    stars = Stars(
        entries["ra"],
        entries["dec"],
        entries.get("pm_ra"),
        entries.get("pm_dec"),
        parallax,
        entries.get("rv"),
    )
    fk4 = plan.fk4._replace(transition_epoch=entries.get("transition", plan.fk4.transition_epoch))
    if fk4.regional_corrections:
        fk4 = fk4._replace(fk4_magnitude=entries.get("magnitude"))

    corrections = plan.request.spin, plan.request.fk5_corrections
    source: System
    if entries["system"] == ICRS:
        source = ICRSSystem(entries["epoch"], *corrections)
    elif entries["system"] == FK5:
        source = FK5System(entries["equinox"], entries["epoch"])
        if any(each.statement.iau_2006 for each in plan.axes.verdict.accepted):
            stars, source = (
                _from_astropys_fk5(stars, source.equinox),
                source._replace(equinox=J2000),
            )
    else:
        eterms = fk4.eterms and entries["system"] == FK4
        source = fk4._replace(equinox=entries["equinox"], epoch=entries["epoch"], eterms=eterms)

    target: System
    if plan.request.to == "fk4":
        epoch = entries["epoch" if plan.keeps_epochs and stars.pm_ra is None else "to_epoch"]
        target = fk4._replace(equinox=entries["to_equinox"], epoch=epoch)
    elif plan.request.to == "icrs":
        target = ICRSSystem(entries["to_epoch"], *corrections)
    else:
        target = FK5System(entries["to_equinox"], entries["to_epoch"])

    if "dec_epoch" in entries and isinstance(source, FK4System):
        return convert_with_dec_epoch(stars, source, entries["dec_epoch"], target, not plan.cosdec)
    result = convert(stars, source, target)
    if "to_dec_epoch" in entries:
        return result._replace(
            dec=convert(stars, source, target._replace(epoch=entries["to_dec_epoch"])).dec
        )
    return result


def _from_astropys_fk5(stars: Stars, equinox: Any) -> Stars:
    """Bring a saved SkyCoord of built-in FK5 to J2000, by the precession that it was made with."""
    from astropy.coordinates import FK5 as BuiltIn

    from ..._coords.representations import rotate_by_astropy

    return rotate_by_astropy(stars, BuiltIn(equinox=time_of_year(equinox)), BuiltIn())

"""The values of the columns that a conversion adds, by the keys that ``ADDED`` gives them."""

from typing import Any

import numpy as np

from ..._arrays.epochs import julian_year
from ..._route.constants import MAS
from ..._route.types import Array, Stars
from ..._text.angles import print_angles
from ..interpret.plan import Plan
from ..model import Cells
from .entries import Entries
from .route import convert_entries, turned_angles


def new_columns(plan: Plan, values: dict[str, Any]) -> dict[str, Cells]:
    """Return each new column of a chunk by its name, as masked numbers or as text."""
    return {column.name: _masked(values[column.key]) for column in plan.new_columns}


def new_values(plan: Plan, entries: Entries, result: Stars, good: Array) -> dict[str, Any]:
    """Return the converted positions and motions, in each form that is wanted."""
    ra, dec = np.degrees(result.ra) % 360, np.degrees(result.dec)
    values: dict[str, Any] = {"ra": ra, "dec": dec, "radial_velocity": result.rv}
    if plan.adds("pm_dec"):
        values |= {"pm_ra_cosdec": result.pm_ra / MAS, "pm_dec": result.pm_dec / MAS}
    if plan.adds("parallax"):  # one that passes through keeps its very digits
        given: Any = entries.parallax
        is_same = result.parallax == entries.stars.parallax
        values["parallax"] = np.where(is_same, given, result.parallax * 1000)
    if plan.adds("ra_hms"):
        values |= {"ra_hms": print_angles(ra, True, 4), "dec_dms": print_angles(dec, False, 3)}
    if plan.adds("position_angle"):
        values["position_angle"] = np.degrees(turned_angles(plan, entries, good))
    if plan.adds("ref_epoch"):
        years = np.round(julian_year(entries.to_dates.epoch), 9)
        values["ref_epoch"] = np.where(np.isnan(result.pm_ra), np.nan, years)
    if plan.adds("glon"):
        values |= _galactic(plan, entries, good)
    return values


def _galactic(plan: Plan, entries: Entries, good: Array) -> dict[str, Array]:
    from ..._coords.galactic import to_galactic  # Astropy's frames are slow to import

    lon, lat, pm_lon, pm_lat, *_ = convert_entries(plan, entries, good, then=to_galactic)
    place = {"glon": np.degrees(lon), "glat": np.degrees(lat)}
    return place | {"pm_l_cosb": pm_lon / MAS, "pm_b": pm_lat / MAS}


def _masked(cells: Cells) -> Cells:
    is_plain = isinstance(cells, np.ndarray) and not np.ma.isMaskedArray(cells)
    return np.ma.array(cells, mask=np.isnan(cells)) if is_plain else cells

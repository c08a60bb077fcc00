"""A column that is a SkyCoord, as a column for each of its components."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import FK5, ICRS

from ..._arrays.epochs import besselian_years, epoch_of
from ..._arrays.inputs import floats
from ..._arrays.options import OPTIONS
from ..._arrays.units import FK5_MOTION, KM_PER_S
from ..._coords.representations import Components
from ..._coords.skycoord import mean_place
from ..._text.units import Unit
from ..model import FLOAT, CellType
from .metadata import FRAME_ROLES, frame_statement
from .source import CatalogError, Field


def columns_of(name: str, coord: Any) -> list[tuple[Field, Any]]:
    """Return the fields and the values. Any frame but an equatorial one is made FK5."""
    if coord.ndim != 1:
        raise CatalogError(f"The column {name} has several positions in each row. Give it one.")
    frame, place = getattr(coord, "frame", coord), mean_place(coord)
    attributes = {key: getattr(place, key) for key in place.frame_attributes}
    attributes |= {"frame": place.name, "obstime": epoch_of(place)}
    if type(frame) in (FK5, ICRS):  # which need no turning
        place = frame
        attributes |= {"frame": frame.name, "equinox": getattr(frame, "equinox", None)}
    statement = frame_statement(attributes, f"SkyCoord {name}")

    parts = Components(place.data, FK5_MOTION)
    stars = parts.stars
    columns = {"ra": (stars.ra, "rad"), "dec": (stars.dec, "rad")}
    if stars.pm_ra is not None:
        east = stars.pm_ra if parts.cosdec else stars.pm_ra * np.cos(stars.dec)
        columns |= {"pm_ra_cosdec": (east, "rad/yr"), "pm_dec": (stars.pm_dec, "rad/yr")}
    for key, value, unit in (
        ("distance", parts.distance, u.pc),
        ("radial_velocity", parts.rv, KM_PER_S),
    ):
        if value is not None and value.unit.is_equivalent(unit):
            columns[key] = floats(value, key, unit), str(unit)
    for key in ("obstime", "equinox", *OPTIONS):
        if getattr(value := attributes.get(key), "shape", ()):
            columns[key] = (value if key == "fk4_magnitude" else besselian_years(value, key)), ""

    pairs = []
    for key, (values, unit) in columns.items():
        field = Field(f"{name}.{key}", Unit(unit), cell=CellType(FLOAT), role=FRAME_ROLES[key])
        field.of_a_frame, field.year_kind = True, "b"
        field.declared = [statement] * (field.role in ("ra", "dec", "pm_ra", "pm_dec"))
        field.alias = name * (key == "ra")
        pairs.append((field, values))
    return pairs

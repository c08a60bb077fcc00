"""A column that is a SkyCoord, as a column for each of its components."""

from typing import Any

import astropy.units as u

from ..._arrays.epochs import besselian_years
from ..._arrays.inputs import floats
from ..._arrays.options import FK4_OPTIONS
from ..._arrays.units import FK5_MOTION, KM_PER_S
from ..._coords.descriptions import described
from ..._coords.representations import Components
from ..._text.units import Unit
from ..model import FLOAT, CellType
from .errors import CatalogError
from .metadata import FRAME_ROLES, frame_statement
from .source import Field


def columns_of(name: str, coord: Any) -> list[tuple[Field, Any]]:
    """Return the fields and the values. Any frame but an equatorial one is made ICRS."""
    if coord.ndim != 1:
        raise CatalogError(f"The column {name} has several positions in each row. Give it one.")
    place, stated = described(coord)
    assert stated.epoch is not None
    attributes = {**stated.options, "obstime": stated.epoch.as_time(julian=True)}
    attributes["frame"] = "fk4newcomb1984" if stated.marks.system == "fk4" else place.name
    attributes["equinox"] = getattr(place, "equinox", None)
    statement = frame_statement(attributes, f"SkyCoord {name}")
    if stated.epoch.is_assumed:
        # Such an epoch is only Astropy's default, and so no date of observation.
        statement = statement._replace(epoch_is_default=True, epoch_origin="")

    parts = Components(place.data, FK5_MOTION)
    stars = parts.on_the_sky
    columns = {"ra": (stars.ra, "rad"), "dec": (stars.dec, "rad")}
    if stars.pm_ra is not None:
        columns |= {"pm_ra_cosdec": (stars.pm_ra, "rad/yr"), "pm_dec": (stars.pm_dec, "rad/yr")}
    for key, value, unit in (
        ("distance", parts.distance, u.pc),
        ("radial_velocity", parts.rv, KM_PER_S),
    ):
        if value is not None and value.unit.is_equivalent(unit):
            columns[key] = floats(value, key, unit), str(unit)
    for key in ("obstime", "equinox", *FK4_OPTIONS):
        if getattr(value := attributes.get(key), "shape", ()):
            columns[key] = (value if key == "fk4_magnitude" else besselian_years(value, key)), ""

    pairs = []
    for key, (values, unit) in columns.items():
        field = Field(f"{name}.{key}", Unit(unit), cell=CellType(FLOAT), role=FRAME_ROLES[key])
        field.of_a_frame, field.year_kind = True, "b"
        if field.role in ("ra", "dec", "pm_ra", "pm_dec"):
            field.declared.append(statement)
        if key == "ra":
            field.alias = name
        pairs.append((field, values))
    return pairs

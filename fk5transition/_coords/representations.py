"""Between Astropy's representations and plain numbers, losing and inventing nothing."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    BaseCoordinateFrame,
    BaseRepresentation,
    Distance,
    DynamicMatrixTransform,
    Latitude,
    Longitude,
    RadialDifferential,
    SkyCoord,
    SkyOffsetFrame,
    SphericalCosLatDifferential,
    SphericalDifferential,
    SphericalRepresentation,
    StaticMatrixTransform,
    UnitSphericalCosLatDifferential,
    UnitSphericalDifferential,
    UnitSphericalRepresentation,
    frame_transform_graph,
)
from astropy.utils.masked import Masked

from .._arrays.inputs import floats, is_masked
from .._arrays.units import FK5_MOTION, KM_PER_S, MAS_PER_YEAR
from .._route.distant import is_distant_and_still
from .._route.steps import distance_is_known
from .._route.types import Stars, Values

_SPHERICAL = (UnitSphericalRepresentation, SphericalRepresentation)
_WITH_COS = (UnitSphericalCosLatDifferential, SphericalCosLatDifferential)
_WITHOUT_COS = (UnitSphericalDifferential, SphericalDifferential)
_ROTATIONS = (StaticMatrixTransform, DynamicMatrixTransform)
_STAND_INS = {
    "distance": 1 * u.Mpc,  # where the parallax is 1 µas
    "d_distance": 0 * KM_PER_S,
    **dict.fromkeys(("d_lon", "d_lon_coslat", "d_lat"), 0 * MAS_PER_YEAR),
}


class Components:
    """The spherical components of some data, from which data of the same kind can be rebuilt."""

    def __init__(self, data: BaseRepresentation, motion_unit: u.UnitBase) -> None:
        self._data = data
        velocity = data.differentials.get("s")
        self._is_spherical = isinstance(data, _SPHERICAL) and (
            velocity is None
            or isinstance(velocity, (*_WITH_COS, *_WITHOUT_COS, RadialDifferential))
        )
        if not self._is_spherical:
            data = _in_spherical_form(data)
            velocity = data.differentials.get("s")
        self._velocity = velocity
        self.distance = getattr(data, "distance", None)
        self.rv = getattr(velocity, "d_distance", None)
        self.is_masked = any(
            is_masked(getattr(part, name))
            for part in (data, velocity)
            for name in getattr(part, "components", ())
        )

        self.cosdec = not isinstance(velocity, _WITHOUT_COS)
        stars = Stars(floats(data.lon, "ra", u.rad), floats(data.lat, "dec", u.rad))
        if hasattr(velocity, "d_lat"):
            pm_ra = velocity.d_lon_coslat if self.cosdec else velocity.d_lon
            stars = stars._replace(
                pm_ra=floats(pm_ra, "The motion in RA", motion_unit),
                pm_dec=floats(velocity.d_lat, "The motion in declination", motion_unit),
            )
            if _is_in(self.distance, u.pc) and _is_in(self.rv, KM_PER_S):
                rv = floats(self.rv, "radial_velocity", KM_PER_S)
                stars = stars._replace(parallax=self._parallax(), rv=rv)
        self.stars = stars

    @property
    def on_the_sky(self) -> Stars:
        """The stars, with cos δ in any motion in RA, whether or not the data have it."""
        stars = self.stars
        return stars if self.cosdec else stars._replace(pm_ra=stars.pm_ra * np.cos(stars.dec))

    def from_the_sky(self, stars: Stars) -> Stars:
        """Undo `on_the_sky`."""
        return stars if self.cosdec else stars._replace(pm_ra=stars.pm_ra / np.cos(stars.dec))

    def at_rest(self, blanks_too: bool) -> Values:
        """Say where a source is distant and still, or, with ``blanks_too``, has a blank motion."""
        stars = self.stars
        if stars.pm_ra is None:
            return False
        is_blank = blanks_too and np.isnan(stars.pm_ra + stars.pm_dec)
        if not _is_in(self.distance, u.pc):
            return is_blank
        if stars.parallax is None:
            stars = stars._replace(parallax=self._parallax())
        # At the origin, a velocity that is known has no direction on the sky.
        is_blank = is_blank & (floats(self.distance, "distance", u.pc) != 0)
        return is_blank | is_distant_and_still(stars)

    def _parallax(self) -> Values:
        parsecs = floats(self.distance, "distance", u.pc)
        return 1.0 / np.where(parsecs > 0, parsecs, np.inf)[()]

    def rebuilt(self, stars: Stars, motion_unit: u.UnitBase) -> BaseRepresentation:
        """Return converted stars as data of the original classes."""
        shape = np.shape(stars.ra)
        distance, rv = self._radial_parts(stars, shape)

        rates = [] if rv is None else [rv]
        if stars.pm_ra is not None:
            factor = motion_unit.to(MAS_PER_YEAR)
            rates[:0] = [self._quantity(pm * factor, MAS_PER_YEAR) for pm in stars[2:4]]
        velocity = {"s": type(self._velocity)(*rates, copy=False)} if rates else None

        lon = Longitude(self._quantity(np.degrees(stars.ra), u.deg), copy=False)
        lat = Latitude(self._quantity(np.degrees(stars.dec), u.deg), copy=False)
        if distance is None:
            data = UnitSphericalRepresentation(lon, lat, differentials=velocity, copy=False)
        else:
            data = SphericalRepresentation(lon, lat, distance, differentials=velocity, copy=False)
        return data if self._is_spherical else _in_the_form_of(self._data, data)

    def _radial_parts(self, stars: Stars, shape: tuple[int, ...]) -> tuple[Any, Any]:
        """Return the distance and radial velocity, in the units they came in."""
        distance, rv = _spread(self.distance, shape), _spread(self.rv, shape)
        if stars.parallax is None:
            return distance, rv
        changed = distance_is_known(self.stars) & (stars.parallax != 0)
        ratio = np.divide(self.stars.parallax, stars.parallax, out=np.ones(shape), where=changed)
        new_distance = floats(distance, "distance", distance.unit) * ratio
        new_rv = np.where(changed, stars.rv * KM_PER_S.to(rv.unit), floats(rv, "rv", rv.unit))
        return (
            Distance(self._quantity(new_distance, distance.unit), copy=False, allow_negative=True),
            self._quantity(new_rv, rv.unit),
        )

    def _quantity(self, values: Values, unit: u.UnitBase) -> u.Quantity:
        quantity = np.asarray(values) << unit
        return Masked(quantity, mask=np.isnan(values)) if self.is_masked else quantity


def as_coordinate(
    stars: Stars, frame: BaseCoordinateFrame, cosdec: bool = True
) -> BaseCoordinateFrame:
    """Return the directions and motions (per Julian year) of stars in a frame."""
    motion = None
    if stars.pm_ra is not None:
        rates = (np.broadcast_to(pm, np.shape(stars.ra)) << FK5_MOTION for pm in stars[2:4])
        motion = (UnitSphericalCosLatDifferential if cosdec else UnitSphericalDifferential)(*rates)
    return frame.realize_frame(
        UnitSphericalRepresentation(stars.ra * u.rad, stars.dec * u.rad, differentials=motion)
    )


def rotate_by_astropy(
    stars: Stars, source: BaseCoordinateFrame, target: BaseCoordinateFrame, cosdec: bool = True
) -> Stars:
    """Take stars between two built-in frames that differ by a fixed rotation."""
    coord = as_coordinate(stars, source, cosdec)
    turned = Components(coord.transform_to(target).data, FK5_MOTION)
    return Stars(*turned.stars[:4], stars.parallax, stars.rv)


def transformed_despite_blanks(frame: BaseCoordinateFrame, target: BaseCoordinateFrame) -> Any:
    """Return a frame's data on other axes, by Astropy, with each blank kept to its own component.

    Astropy goes through x, y and z, where one unknown distance or velocity spoils them all.
    """
    components = Components(frame.data, FK5_MOTION)
    given, cosdec = components.stars, components.cosdec
    path = frame_transform_graph.get_transform(type(frame), type(target)).transforms
    if isinstance(frame, SkyOffsetFrame) or all(isinstance(t, _ROTATIONS) for t in path):
        return components.rebuilt(rotate_by_astropy(given, frame, target, cosdec), FK5_MOTION)

    # Another origin needs the distance, so stand-ins take the place of the blanks.
    velocity = frame.data.differentials.get("s")
    parts = [part for part in (frame.data, velocity) if part is not None]
    values = {name: getattr(part, name) for part in parts for name in part.components}
    blanks = {name: _is_blank(name, value) for name, value in values.items() if name in _STAND_INS}
    if not any(blank.any() for blank in blanks.values()):
        return _by_astropy(frame, target)

    def filled(part: Any) -> Any:
        plain = {n: getattr(values[n], "unmasked", values[n]) for n in part.components}
        return type(part)(
            *(np.where(blanks[n], _STAND_INS[n], v) if n in blanks else v for n, v in plain.items())
        )

    data = filled(frame.data).with_differentials(filled(velocity) if velocity is not None else None)
    result = _in_spherical_form(_by_astropy(frame.realize_frame(data), target))
    distance, masked = result.distance, components.is_masked
    if "distance" in blanks:
        distance = np.where(blanks["distance"], np.nan, distance)
    rates = []
    if velocity is not None:
        new = result.differentials["s"]
        unknown = np.isnan(given.pm_ra + given.pm_dec) if given.pm_ra is not None else True
        rates = [np.where(unknown, np.nan, pm) for pm in (new.d_lon_coslat, new.d_lat)]
        rates.append(np.where(blanks.get("d_distance", True), np.nan, new.d_distance))
        rates = [Masked(rate, mask=np.isnan(rate)) if masked else rate for rate in rates]
    return SphericalRepresentation(
        np.where(np.isnan(given.ra), np.nan, result.lon),
        np.where(np.isnan(given.dec), np.nan, result.lat),
        distance,
        differentials=SphericalCosLatDifferential(*rates) if rates else None,
    )


def _by_astropy(frame: BaseCoordinateFrame, target: BaseCoordinateFrame) -> Any:
    return SkyCoord(frame, copy=False).transform_to(target, merge_attributes=False).data


def _is_blank(name: str, quantity: u.Quantity) -> Any:
    values = floats(quantity, name, quantity.unit)
    return ~np.isfinite(values) | ((name == "distance") & np.less_equal(values, 0))


def _spread(quantity: u.Quantity | None, shape: tuple[int, ...]) -> Any:
    return None if quantity is None else np.broadcast_to(quantity, shape, subok=True).copy()


def _is_in(quantity: u.Quantity | None, unit: u.UnitBase) -> bool:
    return quantity is not None and (quantity.unit is unit or quantity.unit.is_equivalent(unit))


def _in_spherical_form(data: BaseRepresentation) -> BaseRepresentation:
    velocity = data.differentials.get("s")
    if velocity is None:
        return data.represent_as(SphericalRepresentation)
    if isinstance(data, UnitSphericalRepresentation):
        return data.represent_as(UnitSphericalRepresentation, UnitSphericalCosLatDifferential)
    return data.represent_as(SphericalRepresentation, SphericalCosLatDifferential)


def _in_the_form_of(model: BaseRepresentation, data: BaseRepresentation) -> BaseRepresentation:
    velocity = model.differentials.get("s")
    return data.represent_as(type(model), None if velocity is None else type(velocity))

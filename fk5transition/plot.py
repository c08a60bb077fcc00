"""Sky maps of the difference between two routes. Needs the extra ``plot``."""

from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np

from ._arrays.options import FK4_ATTRIBUTES, check_names
from ._arrays.units import MAS_PER_YEAR
from ._coords.comparison import by_route, difference
from ._coords.maps import draw_arrows, east_and_north, label_sky, new_figure
from ._route.types import Array
from .frames import FK4Newcomb1984

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["sky_difference"]

# For each quantity, what is mapped, of which objects, and in which unit
_QUANTITIES = {
    "position": ("position", "sources with no proper motion", "mas"),
    "motion": ("motion", "stars whose FK4 motion is zero", "mas/yr"),
    "moved": ("position", "stars whose FK4 motion is zero, moved to J2000", "mas"),
}


def sky_difference(
    route: str = "astropy",
    reference: str = "1984",
    quantity: str = "position",
    *,
    figure: "Figure | None" = None,
    **attributes: Any,
) -> "Figure":
    """Map ``route`` minus ``reference`` over the whole sky.

    The colour gives the size of the difference and the arrows its direction. The map is
    in Hammer's equal-area projection, with RA increasing to the left.

    Parameters
    ----------
    route, reference : {"1984", "erfa", "murray", "obstime", "astropy"}, optional
        The routes of `fk5transition.compare`.
    quantity : {"position", "motion", "moved"}, optional
        The J2000 position of sources without proper motion, or the J2000 motion of stars whose
        FK4 motion is zero, or the position to which that motion has moved them by J2000.
    figure : `matplotlib.figure.Figure`, optional
        Where to draw. By default pyplot makes a new figure.
    **attributes
        Attributes of `~fk5transition.FK4Newcomb1984` for the sources, as ``obstime``.
        ERFA and Astropy have no ``regional_corrections``, so their maps then show those.

    Returns
    -------
    `matplotlib.figure.Figure`
        The figure that holds the map.

    See Also
    --------
    fk5transition.compare : The same differences as numbers, for your own stars.

    Examples
    --------
    Map how far Astropy puts a star from its J2000 position, as the README shows it:

    >>> from matplotlib.figure import Figure
    >>> from fk5transition.plot import sky_difference
    >>> figure = sky_difference(quantity="moved", figure=Figure())
    """
    if quantity not in _QUANTITIES:
        choices = ", ".join(_QUANTITIES)
        raise ValueError(f"There is no quantity {quantity!r}. Choose from {choices}.")
    mapped, objects, unit = _QUANTITIES[quantity]
    check_names(attributes, FK4_ATTRIBUTES)

    def field(ra: Array, dec: Array) -> tuple[Array, Array]:
        """Return the difference's components towards the east and the north."""
        motion = {}
        if quantity != "position":
            motion = dict.fromkeys(("pm_ra_cosdec", "pm_dec"), np.zeros(ra.shape) * MAS_PER_YEAR)
        frame = FK4Newcomb1984(ra * u.rad, dec * u.rad, **motion, **attributes)
        base = by_route(reference, frame)
        vectors = difference(by_route(route, frame), base)
        return east_and_north(vectors[3:] if mapped == "motion" else vectors[:3], base.ra, base.dec)

    ra_edges, dec_edges = np.radians(np.arange(0, 361, 2)), np.radians(np.arange(-90, 91, 2))
    half_cell = np.radians(1)
    size = np.hypot(*field(*np.meshgrid(ra_edges[1:] - half_cell, dec_edges[1:] - half_cell)))
    ra, dec = _arrow_places()
    east, north = field(ra, dec)

    figure = new_figure() if figure is None else figure
    axes = figure.add_subplot(projection="hammer")
    largest = size.max() or 1.0
    mesh = axes.pcolormesh(
        np.pi - ra_edges, dec_edges, size, cmap="viridis", vmin=0, vmax=largest, rasterized=True
    )
    draw_arrows(axes, ra, dec, east / largest, north / largest)
    label_sky(axes)
    epoch = FK4Newcomb1984(**attributes).obstime
    when = "" if epoch is None else f", epoch B{epoch.byear:.1f}"
    axes.set_title(f"Route {route} minus route {reference}{when}\nfor {objects}", pad=14)
    label = f"Difference in {mapped} ({unit})"
    figure.colorbar(mesh, ax=axes, orientation="horizontal", shrink=0.6, pad=0.04, label=label)
    return figure


def _arrow_places() -> tuple[Array, Array]:
    """Return rings of points about 20° apart, between the labelled grid lines."""
    places = [
        ((k + 0.5) * 2 * np.pi / count, dec)
        for dec in np.radians(np.arange(-67.5, 68, 15))
        for count in [round(18 * np.cos(dec))]
        for k in range(count)
    ]
    ra, dec = np.array(places).T
    return ra, dec

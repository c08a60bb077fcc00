"""Sky maps of the difference between two routes. Needs the extra ``plot``."""

from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np

from ._arrays.options import FK4_ATTRIBUTES, check_names
from ._arrays.units import MAS_PER_YEAR
from ._coords.comparison import by_route, difference
from ._route.types import Array
from .frames import FK4Newcomb1984

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["sky_difference"]

_UNITS = {"position": "mas", "motion": "mas/yr"}
_HOURS = np.arange(3, 24, 3)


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
    quantity : {"position", "motion"}, optional
        The J2000 position of sources without proper motion, or the J2000 motion of
        stars whose FK4 motion is zero.
    figure : `matplotlib.figure.Figure`, optional
        Where to draw. By default pyplot makes a new figure.
    **attributes
        Attributes of `~fk5transition.FK4Newcomb1984` for the sources, as ``obstime``.

    Returns
    -------
    `matplotlib.figure.Figure`
    """
    if quantity not in _UNITS:
        raise ValueError(f"There is no quantity {quantity!r}. Choose from {', '.join(_UNITS)}.")
    check_names(attributes, FK4_ATTRIBUTES)

    def field(ra: Array, dec: Array) -> tuple[Array, Array]:
        """Return the difference's components towards the east and the north."""
        motion = {}
        if quantity == "motion":
            motion = dict.fromkeys(("pm_ra_cosdec", "pm_dec"), np.zeros(ra.shape) * MAS_PER_YEAR)
        frame = FK4Newcomb1984(ra * u.rad, dec * u.rad, **motion, **attributes)
        base = by_route(reference, frame)
        x, y, z = difference(by_route(route, frame), base)[-3:]
        outward = x * np.cos(base.ra) + y * np.sin(base.ra)
        east = y * np.cos(base.ra) - x * np.sin(base.ra)
        return east, z * np.cos(base.dec) - outward * np.sin(base.dec)

    ra_edges, dec_edges = np.radians(np.arange(0, 361, 2)), np.radians(np.arange(-90, 91, 2))
    half_cell = np.radians(1)
    size = np.hypot(*field(*np.meshgrid(ra_edges[1:] - half_cell, dec_edges[1:] - half_cell)))
    ra, dec = _arrow_places()
    east, north = field(ra, dec)

    figure = _new_figure() if figure is None else figure
    axes = figure.add_subplot(projection="hammer")
    largest = size.max() or 1.0
    mesh = axes.pcolormesh(
        np.pi - ra_edges, dec_edges, size, cmap="viridis", vmin=0, vmax=largest, rasterized=True
    )
    _draw_arrows(axes, ra, dec, east / largest, north / largest)
    _label(axes)
    epoch = FK4Newcomb1984(**attributes).obstime
    when = "" if epoch is None else f", epoch B{epoch.byear:.1f}"
    axes.set_title(f"Route {route} minus route {reference}{when}", pad=14)
    label = f"Difference in {quantity} ({_UNITS[quantity]})"
    figure.colorbar(mesh, ax=axes, orientation="horizontal", shrink=0.6, pad=0.04, label=label)
    return figure


def _new_figure() -> "Figure":
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError(
            "Plots need Matplotlib, which is in the extra 'plot' (fk5transition[plot]). "
            "In a clone, run: pip install '.[plot]'"
        ) from None
    return pyplot.figure(figsize=(8, 5.2), layout="constrained")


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


def _draw_arrows(axes: Any, ra: Array, dec: Array, east: Array, north: Array) -> None:
    """Point each arrow along the projected direction, which is sheared near the rim."""
    size = np.hypot(east, north)
    step = 1e-4 / np.where(size > 0, size, 1.0)
    start = np.column_stack([np.pi - ra, dec])
    end = start + np.column_stack([-east / np.cos(dec), north]) * step[:, None]
    dx, dy = (axes.transProjection.transform(end) - axes.transProjection.transform(start)).T
    angle = np.arctan2(dy, dx)
    axes.quiver(
        *start.T,
        size * np.cos(angle),
        size * np.sin(angle),
        scale=24,
        width=0.004,
        pivot="middle",
        color="white",
        edgecolor="black",
        linewidth=0.4,
    )


def _label(axes: Any) -> None:
    from matplotlib.patheffects import withStroke

    axes.set_xticks(np.pi - np.radians(15 * _HOURS), [f"{hour}h" for hour in _HOURS])
    axes.set_yticks(np.radians(np.arange(-60, 61, 30)))
    for label in axes.get_xticklabels():
        label.set_path_effects([withStroke(linewidth=2.5, foreground="white")])
    axes.grid(color="white", alpha=0.35, linewidth=0.6)
    axes.set_xlabel("Right ascension (FK4)")
    axes.set_ylabel("Declination (FK4)")

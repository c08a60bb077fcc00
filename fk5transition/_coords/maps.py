"""What the sky maps share. They are in Hammer's equal-area projection."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._route.types import Array
from .._text.extras import missing_extra

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HOURS = np.arange(3, 24, 3)


def east_and_north(vectors: Array, ra: Array, dec: Array) -> tuple[Array, Array]:
    """Return the components of small vectors, whose first axis holds x, y and z."""
    x, y, z = vectors
    outward = x * np.cos(ra) + y * np.sin(ra)
    return y * np.cos(ra) - x * np.sin(ra), z * np.cos(dec) - outward * np.sin(dec)


def residual_map(ra: Array, dec: Array, vectors: Array, title: str) -> "Figure":
    """Map residuals in mas. The scale ends at twice their upper decile, for some are misprints."""
    east, north = east_and_north(vectors, ra, dec)
    size = np.hypot(east, north)
    largest = min(2 * np.quantile(size, 0.9), size.max()) or 1.0
    figure = new_figure()
    axes = figure.add_subplot(projection="hammer")
    draw_arrows(
        axes,
        ra,
        dec,
        *(part / np.maximum(size, largest) for part in (east, north)),
        color="0.4",
        linewidth=0,
        width=0.002,
    )
    points = axes.scatter(np.pi - ra, dec, 9, size, cmap="viridis", vmin=0, vmax=largest)
    label_sky(axes, "0.6")
    axes.set_title(title, pad=14)
    figure.colorbar(
        points,
        ax=axes,
        orientation="horizontal",
        shrink=0.6,
        pad=0.04,
        extend="max",
        label="Residual (mas)",
    )
    return figure


def new_figure() -> "Figure":
    """Return a figure of pyplot's, or say how to install it."""
    try:
        from matplotlib import pyplot
    except ImportError:
        raise missing_extra("Plots need Matplotlib", "plot") from None
    return pyplot.figure(figsize=(8, 5.6), layout="constrained")


def draw_arrows(axes: Any, ra: Array, dec: Array, east: Array, north: Array, **style: Any) -> None:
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
        **{
            "scale": 24,
            "width": 0.004,
            "pivot": "middle",
            "color": "white",
            "edgecolor": "black",
            "linewidth": 0.4,
        }
        | style,
    )


def label_sky(axes: Any, grid_colour: str = "white") -> None:
    """Draw the grid, with RA increasing to the left."""
    from matplotlib.patheffects import withStroke

    axes.set_xticks(np.pi - np.radians(15 * _HOURS), [f"{hour}h" for hour in _HOURS])
    axes.set_yticks(np.radians(np.arange(-60, 61, 30)))
    for label in axes.get_xticklabels():
        label.set_path_effects([withStroke(linewidth=2.5, foreground="white")])
    axes.grid(color=grid_colour, alpha=0.35, linewidth=0.6)
    axes.set_xlabel("Right ascension (FK4)")
    axes.set_ylabel("Declination (FK4)")

"""Fit the series of ``fk5transition/_route/series.py`` to a field on the sky, and store it."""

import json
from collections.abc import Callable
from pathlib import Path

import numpy as np

from fk5transition._route import series
from fk5transition._route.types import Array

# From RA and declination in radians, to Δα cos δ, its rate, Δδ and its rate, in mas and mas/yr
Field = Callable[[Array, Array], Array]


def fit_series(field: Field, ras: Array, decs: Array) -> Array:
    """Return a row of Chebyshev coefficients for each function and factor, from a grid."""
    ra, dec = np.radians(np.meshgrid(ras, decs)).reshape(2, -1)
    chebyshev, factors = series.terms(np.cos(ra), np.sin(ra), dec)
    design = (factors[:, None] * chebyshev).reshape(-1, len(ra))
    return np.linalg.lstsq(design.T, field(ra, dec).T, rcond=None)[0].T.reshape(-1, len(chebyshev))


def polar_means(field: Field) -> Array:
    """Return the mean x, y and z of the shift and of its rate, at the south and north poles."""
    ra = np.radians(np.arange(0.5, 360))
    means = []
    for sign in (-1, 1):
        east, north = field(ra, np.full(len(ra), sign * np.radians(89.9))).reshape(2, 2, -1)
        x = -east * np.sin(ra) - sign * north * np.cos(ra)
        y = east * np.cos(ra) - sign * north * np.sin(ra)
        means.append(np.stack([x, y, 0 * x], axis=1).mean(axis=-1).ravel())
    return np.transpose(means)


def store(name: str, credit: str, fits: dict[str, Array]) -> None:
    """Write coefficients beside the module that reads them."""
    parts = [f'"credit": {json.dumps(credit)}']
    for key, rows in fits.items():
        lines = ",\n".join(json.dumps(row) for row in (rows.round(5) + 0.0).tolist())
        parts.append(f'"{key}": [\n{lines}\n]')
    Path(series.__file__).with_name(name).write_text("{\n" + ",\n".join(parts) + "\n}\n")

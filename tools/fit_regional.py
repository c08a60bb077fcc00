"""Fit the series of ``fk5transition/_route/regional.py``, and write ``regional.json``.

The systematic differences FK5 − FK4 are those of Fricke, Schwan & Lederle (1988). They
are evaluated by MontagePy 2.3.0 (Caltech/IPAC, BSD licence), which is in the extra ``dev``.
"""

import ctypes
import importlib.util
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from series_fit import fit_series, polar_means, store

from fk5transition._route import regional
from fk5transition._route.types import Array

CREDIT = (
    "A fit, in mas and mas/yr, to the systematic differences FK5 - FK4 of Fricke, Schwan & "
    "Lederle (1988), as evaluated by Montage (Caltech/IPAC). Written by tools/fit_regional.py."
)


@cache
def _function() -> Any:
    spec = importlib.util.find_spec("MontagePy")
    if spec is None or spec.origin is None:
        raise SystemExit("The fit needs MontagePy. Run: pip install '.[dev]'")
    libraries = (p for p in Path(spec.origin).parent.glob("_wrappers*") if p.suffix != ".c")
    function = ctypes.CDLL(str(next(libraries))).besselianToJulianFKCorrection
    function.argtypes = [ctypes.c_double] * 4 + [ctypes.POINTER(ctypes.c_double)] * 4
    function.restype = None
    return function


def published(ra: Array, dec: Array, magnitude: Any = 0.0) -> Array:
    """Return Δα cos δ, its rate, Δδ and its rate at B1950, in mas and mas/yr, from radians."""
    results = [ctypes.c_double() for _ in range(4)]
    rows = []
    for place in np.broadcast(np.degrees(ra), np.degrees(dec), magnitude):
        _function()(*map(float, place), 1950.0, *map(ctypes.byref, results))
        rows.append([result.value for result in results])
    in_ra, in_dec, ra_rate, dec_rate = np.transpose(rows)
    cos_dec = np.cos(dec)
    return np.array(
        [in_ra * 3.6e6 * cos_dec, ra_rate * 150 * cos_dec, in_dec * 3.6e6, dec_rate * 10]
    )


def fit_magnitudes() -> Array:
    """Return a row of coefficients for each zone's Δα cos δ and for its rate."""
    edges = np.array([-np.pi / 2, *regional.ZONE_EDGES, np.pi / 2])
    magnitudes = np.arange(*regional.MAGNITUDES, 0.01)
    design = regional.magnitude_terms(magnitudes).T
    rows = []
    for dec in (edges[1:] + edges[:-1]) / 2:
        place = np.ones(len(magnitudes)), np.full(len(magnitudes), dec)
        term = published(*place, magnitudes) - published(*place)
        rows += list(np.linalg.lstsq(design, term[:2].T)[0].T)
    return np.array(rows)


def main() -> None:
    """Write the coefficients."""
    fits = {
        "series": fit_series(published, np.arange(1.25, 360, 2.5), np.arange(-89.75, 90, 0.5)),
        "magnitude": fit_magnitudes(),
        "poles": polar_means(published),
    }
    store("regional.json", CREDIT, fits)


if __name__ == "__main__":
    main()

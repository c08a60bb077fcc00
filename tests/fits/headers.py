"""Made-up headers of images."""

import numpy as np
from astropy.io import fits

SIZE = 200
PLACES = [(147.86, 69.3), (0, 0.5), (359.9, -30), (90, 20), (12, 90), (200, -90), (180, 89.72)]


def header_of(projection="TAN", place=PLACES[0], field=6.0, form="CDELT", swap=False, **cards):
    header = fits.Header({"NAXIS": 2, "NAXIS1": SIZE, "NAXIS2": SIZE})
    lon, lat = (2, 1) if swap else (1, 2)
    step, angle = field / SIZE, np.radians(25)
    for n, kind, value, sign in ((lon, "RA---", place[0], -1), (lat, "DEC--", place[1], 1)):
        header.update(
            {f"CTYPE{n}": kind + projection, f"CRVAL{n}": float(value), f"CRPIX{n}": 98.0 + n}
        )
        if form != "CD":
            header[f"CDELT{n}"] = sign * step * (1 + n / 50) / 1.04
    if form == "CROTA":
        header[f"CROTA{lat}"] = 25.0
    elif form in ("CD", "PC"):
        matrix = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        for (i, j), value in np.ndenumerate(matrix * (step if form == "CD" else 1)):
            header[f"{form}{i + 1}_{j + 1}"] = value
    header.update({"EPOCH": 1950.0, "DATE-OBS": "01/06/83", **cards})
    return header

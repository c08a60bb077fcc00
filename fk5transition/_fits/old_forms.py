"""What was written before the WCS standard of 2002, and what the programs of that time read."""

import re

import erfa
import numpy as np

from .._route.constants import ARCSEC, MAS
from .._route.types import Array
from .._warnings import doubt
from .celestial import Celestial
from .keywords import without_placeholders
from .matrix import dialects, tidy

# The standard's keywords that some program ignores
_IGNORED = {"PCi_j": r"PC\d.*", "PVi_m": r"PV\d+_\d+", "LONPOLE": r"L(ON|AT)POLE"}
_UNNOTICED = 10 * MAS


def make_turnable(image: Celestial) -> None:
    """Put SIN in the place of NCP and SFL in that of GLS, which are tied to the old pole."""
    params = image.wcs.wcs
    tidy(image)
    image.drop(*{"LONPOLE", "LATPOLE"} - without_placeholders(image.cards).keys())
    if image.projection == "TAN" and not image.is_tpv:  # zeros, which some take for a distortion
        image.drop(*(f"PV{image.lat}_{m}" for m in image.parameters(image.lat)))
    dec = params.crval[params.lat]
    # NCP is SIN with a slant of cot δ₀ (Calabretta & Greisen 2002, §6.1.2).
    if image.projection == "NCP":
        _rename(image, "SIN")
        image.put(f"PV{image.lat}_1", 0.0)
        image.put(f"PV{image.lat}_2", 1 / np.tan(np.radians(dec)))
    elif image.projection == "GLS":
        # Its reference point only shifts the map, so it can be on the equator (their §6.1.4).
        _rename(image, "SFL")
        shift = np.linalg.solve(image.wcs.pixel_scale_matrix, np.eye(2)[params.lat] * dec)
        for n, crpix in zip(sorted(image.axes), params.crpix - shift, strict=True):
            image.put(f"CRPIX{n}", crpix)
        image.put(f"CRVAL{image.lat}", 0.0)
        image.drop("LONPOLE", "LATPOLE")
    image.wcs = image.read()


def doubt_old_readers(before: Celestial, after: Celestial) -> None:
    """Warn if a program that read the old header rightly may misread the new."""
    pixels, ignored = before.pixels(), dict(_IGNORED)
    if after.axes != (1, 2) and dialects(after) == ["CROTA"]:  # such programs know only CROTA2
        ignored[f"CROTA{after.lat}"] = r"CROTA\d+"
    errors = {
        name: error
        for name, keys in ignored.items()
        if (error := _error_without(keys, after, pixels)) > _UNNOTICED
        and _error_without(keys, before, pixels) < _UNNOTICED
    }
    sentences = []
    if before.projection != after.projection:
        sentences.append(f"{before.projection} cannot say the result, so it is {after.projection}.")
    if errors:
        sentences.append(
            f"The result needs {' and '.join(errors)}, without which pixels are up to "
            f"{max(errors.values()) / ARCSEC:,.2f}″ off."
        )
    if sentences:
        doubt(
            f"{' '.join(sentences)} Programs from before the WCS standard of 2002, such as IRAF, "
            "AIPS, Miriad and GIPSY, may misread or refuse it. For those, keep the original."
        )


def _error_without(keys: str, image: Celestial, pixels: Array) -> float:
    """Return the most that a pixel moves if some keywords are ignored."""
    present = {key for key in image.header if re.fullmatch(keys, key)}
    if not present:
        return 0.0
    header = image.header.copy()
    for key in present:
        header.remove(key, remove_all=True)
    try:
        misread = Celestial(header).directions(pixels)
    except ValueError:  # the projection cannot do without them
        return np.pi
    with np.errstate(invalid="ignore"):
        return float(np.nan_to_num(erfa.sepp(misread, image.directions(pixels))).max())


def _rename(image: Celestial, projection: str) -> None:
    image.projection = projection
    for key in (f"CTYPE{n}" for n in image.axes):
        image.put(key, image.header[key][:5] + projection + image.header[key][8:])

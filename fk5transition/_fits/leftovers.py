"""Warn of what a header ties to the old axes, beside its WCS."""

import re

import numpy as np
from astropy.io import fits

from .._arrays.doubts import doubt
from .._text.marks import is_near
from .celestial import Celestial
from .keywords import cards_of

_POINTING = re.compile(r"(OBS|OBJCT|TEL|PNT|PC)?_?(RA|DEC)(_(PNT|NOM|OBJ|TARG))?")
_LINEAR_POLARISATION = {2, 3, -3, -4, -7, -8}  # Q, U and the cross-hands


def doubt_the_rest(header: fits.Header, image: Celestial) -> None:
    """Warn of what else is tied to the old axes."""
    cards = cards_of(header)
    for n in (
        key[5:] for key, value in cards.items() if key.startswith("CTYPE") and value == "STOKES"
    ):
        count = cards.get(f"ZNAXIS{n}", cards.get(f"NAXIS{n}", 1))
        step = cards.get(f"CD{n}_{n}", cards.get(f"CDELT{n}", 1) * cards.get(f"PC{n}_{n}", 1))
        planes = cards.get(f"CRVAL{n}", 0) + step * (
            np.arange(1, count + 1) - cards.get(f"CRPIX{n}", 0)
        )
        if n.isdecimal() and _LINEAR_POLARISATION & set(np.round(planes).astype(int).tolist()):
            doubt(
                "Stokes Q and U are still measured from the old north. "
                "Turn them by twice the turn of north."
            )
    if pointings := [key for key in cards if _POINTING.fullmatch(key)]:
        doubt(
            f"{', '.join(pointings)}: these keywords are still in the old system. "
            "Convert them as a star."
        )
    if "BPA" not in cards and any("BPA=" in str(line) for line in header.get("HISTORY", [])):
        doubt(
            "The BPA in the HISTORY is still measured from the old north. "
            "Add the turn of north to it."
        )
    rotations = [cards.get(f"CROTA{n}", 0) for n in image.axes]
    if (
        rotations[0]
        and not is_near(*rotations)
        and not any(re.match(r"(PC|CD)\d", key) for key in cards)
    ):
        doubt(
            f"CROTA{image.lon} is ignored, for the standard takes the rotation from "
            f"CROTA{image.lat}."
        )

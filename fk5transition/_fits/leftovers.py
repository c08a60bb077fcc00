"""What a header or a table ties to the old axes, beside a WCS."""

import re

import numpy as np
from astropy.io import fits

from .._request.conversion import ReferenceFrame
from .._warnings import doubt
from .hdus import Hdu
from .keywords import Cards

# As in OBSRA, OBJCTDEC, RA_PNT or REFXCRVL
_POINTING = re.compile(r"(OBS|OBJCT|TEL|PNT|PC)?_?(RA|DEC)(_(PNT|NOM|OBJ|TARG))?|REF[XY]CRVL")
_POSITION = re.compile(
    r"(.*[_ ])?(R\.?A|DE(CL?)?|ALPHA|DELTA[XY]?|RIGHT.?ASCENSION|DECLINATION)"
    r"([_ (.-].*|[BJ]?\d+|[HDMS]|DEG|RAD|EPO|APP|OBS|ICRS)?"
)
_LINEAR_POLARISATION = {2, 3, -3, -4, -7, -8, 7}  # Q, U, the cross-hands, and AIPS's angle


def pointings(cards: Cards) -> list[str]:
    """Return the keywords that hold a position."""
    return [key for key in cards if _POINTING.fullmatch(key)]


def position_columns(hdu: Hdu) -> dict[int, str]:
    """Return the columns of a table whose name or UCD is that of a position, by number."""
    return {
        n: name
        for n, name in enumerate(hdu.column_names(), 1)
        if _POSITION.fullmatch(name)
        or any("pos.eq" in str(hdu.header.get(f"{key}{n}", "")) for key in ("TUCD", "TBUCD"))
    }


def old_columns(hdu: Hdu, target: ReferenceFrame) -> dict[int, str]:
    """Return the columns that are tied to some axes, unless their names say the target's."""
    marked = "1950" if target.system == "fk4" else "2000|ICRS"
    angles = {n: name for n, name in enumerate(hdu.column_names(), 1) if name == "BPA"}
    tied = position_columns(hdu) | angles
    return {n: name for n, name in tied.items() if not re.search(marked, name)}


def doubt_the_rest(header: fits.Header, cards: Cards, turn: float) -> None:
    """Warn of what else is tied to the old axes. ``turn`` is that of north, in degrees."""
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
                "Stokes Q and U, and any angles of polarisation, are still measured from the old "
                f"north. Add t = {turn:+.4f} deg to each angle. The new Q is Q cos 2t − U sin 2t, "
                "and the new U is Q sin 2t + U cos 2t. That is for angles from north through east, "
                "as the IAU counts them; if POLCCONV is COSMO, change the sign of t."
            )
    if keys := pointings(cards):
        doubt(
            f"{', '.join(keys)}: these keywords are still in the old system. "
            "Convert them with fk5transition star."
        )
    if "BPA" not in cards and any("BPA=" in str(line) for line in header.get("HISTORY", [])):
        doubt(
            "The BPA in the HISTORY is still measured from the old north. "
            f"Add {turn:+.4f} deg to it."
        )

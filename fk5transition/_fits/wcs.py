"""FITS headers to our frames and back (Calabretta & Greisen 2002, §3.1)."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from astropy.coordinates import BaseCoordinateFrame, SkyOffsetFrame
from astropy.time import Time
from astropy.wcs import WCS
from astropy.wcs.utils import FRAME_WCS_MAPPINGS

from .._arrays.epochs import as_time, without_dubious_utc
from .._arrays.options import OPTIONS
from .._coords.transforms import system_of
from .._route.constants import FIRST_FK5_EQUINOX
from .._route.matrices import FK4System
from ..frames import FK4Newcomb1984, FK5Transition1984

_SYSTEMS = ("FK4", "FK4-NO-E", "FK5")


def frame_from_wcs(wcs_or_header: Any) -> FK4Newcomb1984 | FK5Transition1984:
    """Return the frame of an FK4 or FK5 image, with its date of observation.

    Astropy's own frame for a header leaves the date out, which moves a position from
    a 1983 image by up to 0.17″.

    The system is ``RADESYS`` or ``RADECSYS``, and the equinox is ``EQUINOX`` or
    ``EPOCH``. With no system, an equinox before 1984 means FK4 and a later one FK5.
    The date is ``MJD-OBS`` or else ``DATE-OBS``, whose old form ``DD/MM/YY`` is of the
    years 1900 to 1999. With no date, ``obstime`` is None.

    Parameters
    ----------
    wcs_or_header : `~astropy.wcs.WCS` or `~astropy.io.fits.Header`
        The image's coordinate system, or its header.

    Returns
    -------
    `FK4Newcomb1984` or `FK5Transition1984`

    Raises
    ------
    ValueError
        If the header is in another system, or its equinox or date cannot be read.
    """
    cards = _cards(wcs_or_header)
    axes = [str(value) for key, value in cards.items() if re.fullmatch(r"CTYPE\d+", key)]
    if axes and not any(re.match(r"RA(-|$)", axis) for axis in axes):
        raise ValueError(
            f"The axes {', '.join(axes)} are not RA and declination. For other systems use "
            "astropy.wcs.utils.wcs_to_celestial_frame."
        )

    equinox = _equinox(cards)
    system = str(cards.get("RADESYS", cards.get("RADECSYS", ""))).strip().upper()
    if not system:
        system = "ICRS" if equinox is None else "FK4" if equinox < FIRST_FK5_EQUINOX else "FK5"
    if system not in _SYSTEMS:
        raise ValueError(
            f"The header is in the system {system}, not {', '.join(_SYSTEMS)} (with neither "
            "RADESYS nor EQUINOX it is ICRS). Use astropy.wcs.utils.wcs_to_celestial_frame, "
            "or set RADESYS if the header is wrong."
        )

    obstime = _date_of_observation(cards)
    if system == "FK5":
        julian = Time(2000.0 if equinox is None else equinox, format="jyear")
        return FK5Transition1984(equinox=julian, obstime=obstime)
    besselian = Time(1950.0 if equinox is None else equinox, format="byear")
    return FK4Newcomb1984(equinox=besselian, obstime=obstime, eterms=system == "FK4")


def _cards(source: Any) -> dict[str, Any]:
    """Return the keywords that have a value."""
    if isinstance(source, WCS):
        params = source.wcs
        cards = {f"CTYPE{n}": axis for n, axis in enumerate(params.ctype, 1)}
        cards |= {"RADESYS": params.radesys, "EQUINOX": params.equinox}
        cards |= {"MJD-OBS": params.mjdobs, "DATE-OBS": params.dateobs}
    elif isinstance(source, Mapping) or hasattr(source, "cards"):
        cards = {str(key).upper(): value for key, value in source.items()}
    else:
        raise TypeError(f"Expected a WCS or a FITS header, but got {type(source).__name__}.")
    return {
        key: value
        for key, value in cards.items()
        if isinstance(value, str | int | float | np.number)
        and value == value
        and str(value).strip()
    }


def _equinox(cards: Mapping[str, Any]) -> float | None:
    key = "EQUINOX" if "EQUINOX" in cards else "EPOCH"
    if key not in cards:
        return None
    try:
        return float(str(cards[key]).strip().upper().lstrip("BJ"))
    except ValueError:
        raise ValueError(
            f"{key} = {cards[key]!r} is not a year. Set it to one, as 1950.0."
        ) from None


def _date_of_observation(cards: Mapping[str, Any]) -> Time | None:
    key = "MJD-OBS" if "MJD-OBS" in cards else "DATE-OBS"
    if key not in cards:
        return None
    text = str(cards[key]).strip()
    if old := re.fullmatch(r"(\d\d?)/(\d\d?)/(\d\d)", text):
        text = f"19{old[3]}-{old[2]:0>2}-{old[1]:0>2}"
    try:
        if key == "MJD-OBS":
            return without_dubious_utc(Time(float(text), format="mjd"))
        return as_time(text, key)
    except ValueError:
        raise ValueError(
            f"{key} = {cards[key]!r} is not a date. FITS has DATE-OBS as YYYY-MM-DD or "
            "DD/MM/YY, and MJD-OBS as a number; correct the header."
        ) from None


def _frame_to_wcs(frame: BaseCoordinateFrame, projection: str = "TAN") -> WCS | None:
    """Serve `astropy.wcs.utils.celestial_frame_to_wcs`."""
    if isinstance(frame, SkyOffsetFrame) or not isinstance(
        frame, FK4Newcomb1984 | FK5Transition1984
    ):
        return None
    for name in ("equinox", "obstime"):
        if getattr(getattr(frame, name), "shape", ()):
            raise ValueError(f"A FITS header holds one {name}. Give the frame a single date.")

    wcs = WCS(naxis=2)
    wcs.wcs.ctype = ["RA---" + projection, "DEC--" + projection]
    system = system_of(frame, 0.0)
    if isinstance(system, FK4System):
        _refuse_other_options(system)
        wcs.wcs.radesys = "FK4" if system.eterms else "FK4-NO-E"
        wcs.wcs.equinox = round(frame.equinox.byear, 9)
    else:
        wcs.wcs.radesys = "FK5"
        wcs.wcs.equinox = round(frame.equinox.jyear, 9)
    if frame.obstime is not None:
        wcs.wcs.mjdobs = frame.obstime.mjd
    return wcs


def _refuse_other_options(system: FK4System) -> None:
    default = FK4System(eterms=system.eterms)
    for name in OPTIONS:
        if np.ndim(getattr(system, name)) or getattr(system, name) != getattr(default, name):
            raise ValueError(
                f"A FITS header cannot express this frame's {name}. Transform to a frame "
                f"with the default {name} first."
            )


# Astropy's documented list. The front is safe from `custom_frame_to_wcs_mappings`, which
# pops the back.
FRAME_WCS_MAPPINGS.insert(0, [_frame_to_wcs])

"""The celestial part of an image's WCS: read by Astropy, and put into its standard form."""

import re
import warnings
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.io import fits
from astropy.wcs import WCS

from .._route.types import Array
from .keywords import cards_of

_OF_ONE_AXIS = re.compile(r"(CTYPE|CRVAL|CRPIX|CDELT|CUNIT|CROTA)(\d+)")
_MATRIX = re.compile(r"(PC|CD)(?:(\d+)_(\d+)|(\d{3})(\d{3}))")
_PARAMETER = re.compile(r"PV(\d+)_(\d+)")
_SIP = re.compile(r"[AB]P?_(ORDER|\d+_\d+)")
_PLATE_SOLUTION = re.compile(r"PLTRAH|AMD[XY]\d+|CQDIS\d+|PROJP\d+")
_GRID = 21


class Celestial:
    """The RA and declination axes of a header, which it changes in place."""

    def __init__(self, header: fits.Header) -> None:
        self.header, cards = header, cards_of(header)
        types = {
            int(m[2]): str(cards[k]).strip()
            for k in cards
            if (m := _OF_ONE_AXIS.fullmatch(k)) and m[1] == "CTYPE"
        }
        plate = [key for key in cards if _PLATE_SOLUTION.fullmatch(key)]
        found = [
            [n for n, name in types.items() if re.match(stem, name)]
            for stem in ("RA(-|$)", "DEC(-|$)")
        ]
        self.projection = types[found[0][0]][5:8] if found[0] else ""
        if plate or self.projection in ("TNX", "ZPX", "TAB", "DSS"):
            raise ValueError(
                f"The header has a plate solution ({plate[0] if plate else self.projection}) that "
                "cannot be rewritten. Fit a TAN, SIP or TPV solution to it first."
            )
        if not has_celestial_axes(header):
            raise ValueError(
                "The header has no celestial WCS: no CTYPE is RA or DEC. Add one first."
            )
        if list(map(len, found)) != [1, 1]:
            cure = (
                "Convert the image or cube that it was cut from."
                if any(found)
                else "A Galactic or ecliptic image needs reprojecting instead."
            )
            raise ValueError(
                f"The axes {', '.join(types.values())} are not a pair of RA and declination. {cure}"
            )
        if not self.projection.strip("-") or cards.get("GROUPS") is True:
            raise ValueError(
                f"The axes {', '.join(types.values())} name no projection, so they cannot be "
                "turned. Give them one, as in RA---TAN."
            )
        self.axes = self.lon, self.lat = found[0][0], found[1][0]
        self.wcs = self.read()

    @property
    def is_tpv(self) -> bool:
        """Whether its PV cards are a polynomial of distortion. SCAMP once wrote those under TAN."""
        others = self.parameters(self.lat) or max(self.parameters(self.lon), default=0) > 4
        return self.projection == "TPV" or (self.projection == "TAN" and bool(others))

    @property
    def has_distortion(self) -> bool:
        """Whether it has one, which the standard cannot give to an alternate WCS."""
        return self.is_tpv or any(
            re.fullmatch(r"A_ORDER|CPDIS\d|D2IMDIS\d", key) for key in self.header
        )

    def read(self) -> WCS:
        """Return Astropy's reading of the two axes, in their order in the header."""
        number = {n: k for k, n in enumerate(sorted(self.axes), 1)}
        cards: dict[str, Any] = {}
        for key, value in cards_of(self.header).items():
            if (match := _OF_ONE_AXIS.fullmatch(key)) and int(match[2]) in number:
                cards[f"{match[1]}{number[int(match[2])]}"] = value
            elif (element := _element(key)) and {element[1], element[2]} <= number.keys():
                cards[f"{element[0]}{number[element[1]]}_{number[element[2]]}"] = value
            elif (match := _PARAMETER.fullmatch(key)) and int(match[1]) in number:
                cards[f"PV{number[int(match[1])]}_{match[2]}"] = value
            elif key in ("LONPOLE", "LATPOLE") or (_SIP.fullmatch(key) and max(self.axes) == 2):
                cards[key] = value
        for key, value in cards.items():
            if isinstance(value, str) and not key.startswith(("CTYPE", "CUNIT")):
                raise ValueError(f"{key} = {value!r} is not a number. Correct the header.")
            if key.startswith("CTYPE") and "A_ORDER" in cards and not self.is_tpv:
                cards[key] = value[:8] + "-SIP"
        if self.is_tpv:  # of two descriptions of one distortion, this is the one to be turned
            cards = {
                k: v[:5] + "TPV" if k.startswith("CTYPE") else v
                for k, v in cards.items()
                if not _SIP.fullmatch(k)
            }
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # of old spellings, which it mends
                wcs = WCS(fits.Header(cards))
                wcs.wcs.set()
        except (ValueError, KeyError, MemoryError) as error:
            reason = " ".join(str(error).split())[-200:]
            raise ValueError(f"The WCS cannot be read: {reason} Correct the header.") from None
        return wcs

    def pixels(self) -> Array:
        """Return a grid over the image, to the outer edges of its pixels, counted from 1."""
        stem = "ZNAXIS" if self.header.get("ZIMAGE") else "NAXIS"
        sizes = [
            self.header.get(f"{stem}{n}") or max(2 * abs(self.header.get(f"CRPIX{n}", 0)), 100)
            for n in sorted(self.axes)
        ]
        return np.stack(
            np.meshgrid(*(np.linspace(0.5, size + 0.5, _GRID) for size in sizes)), -1
        ).reshape(-1, 2)

    def directions(self, pixels: Array) -> Array:
        """Return the unit vectors of pixels, as the header now stands."""
        wcs = self.read()
        world = np.radians(wcs.all_pix2world(pixels, 1))
        with np.errstate(invalid="ignore"):
            return erfa.s2c(world[:, wcs.wcs.lng], world[:, wcs.wcs.lat])

    def parameters(self, axis: int) -> dict[int, float]:
        """Return the PV cards of an axis."""
        matches = (_PARAMETER.fullmatch(key) for key in self.header)
        return {int(m[2]): float(self.header[m[0]]) for m in matches if m and int(m[1]) == axis}

    def degrees(self, axis: int) -> float:
        """Return the size of an axis's unit."""
        text = str(self.header.get(f"CUNIT{axis}", "")).strip().lower()
        return (
            1.0
            if not text or text.startswith("deg")
            else float(u.Unit(text.removesuffix("ians").removesuffix("ian")).to(u.deg))
        )

    def put(self, key: str, value: Any) -> None:
        """Set a keyword, once."""
        while key in self.header and self.header.count(key) > 1:
            del self.header[key, 1]
        self.header[key] = float(value) + 0.0 if isinstance(value, float | np.floating) else value

    def standardise(self) -> None:
        """Put PC in the place of CROTA, SIN in that of NCP and SFL in that of GLS."""
        header, params = self.header, self.wcs.wcs
        elements = {key: element for key in header if (element := _element(key))}
        kinds = {kind for kind, *axes in elements.values() if set(axes) <= set(self.axes)}
        for key, (kind, i, j) in elements.items():
            value = header[key]
            if kinds == {"PC", "CD"} and kind == "CD":
                header.remove(key, remove_all=True)  # which PC overrules
            elif key != f"{kind}{i}_{j}":
                header.remove(key, remove_all=True)
                header.setdefault(f"{kind}{i}_{j}", value)
        self.kind = "CD" if kinds == {"CD"} else "PC"
        order = sorted(self.axes)
        if not kinds and any(header.get(f"CROTA{n}") for n in order):
            for (i, j), value in np.ndenumerate(params.get_pc()):
                self.put(f"PC{order[i]}_{order[j]}", value)
        for key in [key for key in header if re.fullmatch(r"CROTA\d+", key)]:
            if int(key[5:]) in order or not header[key]:
                header.remove(key, remove_all=True, ignore_missing=True)

        dec = params.crval[params.lat]
        if self.projection == "NCP":
            self._rename("SIN")
            self.put(f"PV{self.lat}_1", 0.0)
            self.put(f"PV{self.lat}_2", 1 / np.tan(np.radians(dec)))
        elif self.projection == "GLS":
            # Its reference point only shifts the map, so it can be on the equator.
            self._rename("SFL")
            shift = np.linalg.solve(self.wcs.pixel_scale_matrix, np.eye(2)[params.lat] * dec)
            for n, crpix in zip(order, params.crpix - shift, strict=True):
                self.put(f"CRPIX{n}", crpix)
            self.put(f"CRVAL{self.lat}", 0.0)
            for key in ("LONPOLE", "LATPOLE"):
                header.remove(key, ignore_missing=True)
        self.wcs = self.read()

    def turn_matrix(self, turn: Array) -> None:
        """Apply a 2×2 matrix to the intermediate coordinates x and y."""
        header, kind = self.header, self.kind
        columns = {
            e[2] for key in header if (e := _element(key)) and e[0] == kind and e[1] in self.axes
        }
        scales = np.array(
            [
                self.degrees(n) * (1 if kind == "CD" else header.get(f"CDELT{n}", 1.0))
                for n in self.axes
            ]
        )
        for j in sorted(columns | set(self.axes)):
            old = [header.get(f"{kind}{i}_{j}", float(i == j and kind == "PC")) for i in self.axes]
            for i, value in zip(self.axes, turn @ (scales * old) / scales, strict=True):
                self.put(f"{kind}{i}_{j}", value)

    def _rename(self, projection: str) -> None:
        self.projection = projection
        for n in self.axes:
            self.put(
                f"CTYPE{n}",
                self.header[f"CTYPE{n}"][:5] + projection + self.header[f"CTYPE{n}"][8:],
            )


def has_celestial_axes(header: fits.Header) -> bool:
    """Say whether a header has axes on the sky, in any system, or a plate solution."""
    cards = cards_of(header)
    types = (str(value) for key, value in cards.items() if re.fullmatch(r"CTYPE\d+", key))
    return "PLTRAH" in cards or any(
        re.match(r"(RA|DEC)(-|\s*$)|.L(ON|AT)|..L[NT]-", name) for name in types
    )


def _element(key: str) -> tuple[str, int, int] | None:
    match = _MATRIX.fullmatch(key)
    return (match[1], int(match[2] or match[4]), int(match[3] or match[5])) if match else None

"""The celestial part of an image's WCS, as Astropy reads it."""

import copy
import re
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.io import fits
from astropy.wcs import WCS

from .._route.types import Array
from .._warnings import quietly
from .keywords import Cards, cards_of, without_placeholders

_OF_ONE_AXIS = re.compile(r"(CTYPE|CRVAL|CRPIX|CDELT|CUNIT|CROTA)(\d+)")
# PC1_2 is the standard's form. PC001002 is that of its drafts, and still common.
_MATRIX = re.compile(r"(PC|CD)(?:(\d+)_(\d+)|(\d{3})(\d{3}))")
_PARAMETER = re.compile(r"PV(\d+)_(\d+)")
_SIP = re.compile(r"[AB]P?_(ORDER|\d+_\d+)")
_NUMBER = re.compile(
    r"(CRVAL|CRPIX|CDELT|CROTA)\d+|L(ON|AT)POLE"
    rf"|{_MATRIX.pattern}|{_PARAMETER.pattern}|{_SIP.pattern}"
)
# The keywords of the Digitized Sky Survey's solutions, and of the drafts' projection parameters
_PLATE_SOLUTION = re.compile(r"PLTRAH|AMD[XY]\d+|CQDIS\d+|PROJP\d+")
_PLATE_PROJECTIONS = ("TNX", "ZPX", "TAB", "DSS")
_GRID = 21  # pixels along each axis, at which the WCS is fitted and checked


class Celestial:
    """The RA and declination axes of a header, which it changes in place.

    Astropy's headers are slow to read, so ``cards`` holds their values. Change the WCS only by
    `put` and `drop`, which keep the two in step.
    """

    def __init__(self, header: fits.Header) -> None:
        self.header, self.cards = header, (cards := cards_of(header))
        self._last_read: tuple[Cards, WCS] | None = None
        self.drop(*{key for key in header if _NUMBER.fullmatch(key)} - cards.keys())  # blank ones
        _refuse_a_plate_solution(cards)
        self.axes = self.lon, self.lat = equatorial_axes(cards)
        _refuse_what_is_no_number(cards, self.axes)
        self.projection = _projection(cards, self.lon, self.lat)
        if not self.projection and not (self.is_point and not any(map(self._offset, self.axes))):
            raise ValueError(
                f"{_quoted_types(cards, self.axes)} name no projection, so the axes cannot be "
                "turned. If the pixels are a plain grid in RA and declination, name the axes "
                "RA---CAR and DEC--CAR, and move the reference pixel to the middle of the grid's "
                f"RAs and to declination 0: subtract CRVAL{self.lat} / CDELT{self.lat} from "
                f"CRPIX{self.lat}, and then set CRVAL{self.lat} to 0. Otherwise name the "
                "projection in which the image was made."
            )
        self.wcs = self.read()

    def copy(self) -> "Celestial":
        """Return one that can be changed apart."""
        other = copy.copy(self)
        other.header, other.cards = self.header.copy(), dict(self.cards)
        return other

    @property
    def is_point(self) -> bool:
        """Whether the sky is a single pixel, as for one spectrum."""
        return all(self.length(n) == 1 for n in self.axes)

    @property
    def is_tpv(self) -> bool:
        """Whether its PV cards are a polynomial of distortion. SCAMP once wrote those under TAN."""
        # On the axis of RA the standard has PV 0 to 4, and TAN has none on that of declination.
        beyond_tan = [value for m, value in self.parameters(self.lon).items() if m > 4]
        beyond_tan += self.parameters(self.lat).values()
        return self.projection == "TPV" or (self.projection == "TAN" and any(beyond_tan))

    @property
    def has_distortion(self) -> bool:
        """Whether it has one, which the standard cannot give to an alternate WCS."""
        return self.is_tpv or any(
            re.fullmatch(r"A_ORDER|CPDIS\d|D2IMDIS\d", key) for key in self.header
        )

    def length(self, axis: int) -> int | None:
        """Return the number of pixels along an axis, if the header says."""
        # A compressed image is stored as a table, and keeps its own sizes in ZNAXISn (FITS 4.0,
        # §10.1).
        stem = "ZNAXIS" if self.cards.get("ZIMAGE") else "NAXIS"
        # The WCS may have more axes than the data, and each of those has one pixel (FITS 4.0,
        # §8.2).
        if 0 < self.cards.get(stem, 0) < axis:
            return 1
        return self.cards.get(f"{stem}{axis}") or None

    def has_step(self, axis: int) -> bool:
        """Say whether the position changes along a pixel axis."""
        steps = [self.cards.get(f"CD{i}_{axis}") for i in self.axes]
        if steps == [None, None]:
            return bool(self.cards.get(f"CDELT{axis}", 0 if self.is_point else 1))
        return any(steps)

    def read(self) -> WCS:
        """Return Astropy's reading of the two axes, in their order in the header."""
        cards = self._own_cards()
        for k, axis in enumerate(sorted(self.axes), 1):
            cards[f"CTYPE{k}"] = ("RA---" if axis == self.lon else "DEC--") + self._code(cards)
            if self.has_step(axis):
                continue
            if self.length(axis) != 1:
                raise ValueError(
                    f"Axis {axis} has a step of 0, so all its pixels are at one place. "
                    f"Correct CDELT{axis} or its CD cards."
                )
            has_cd = any(re.match(r"CD\d", key) for key in cards)
            cards |= {
                f"CRPIX{k}": 1.0,
                f"CD{k}_{k}" if has_cd else f"CDELT{k}": 1e-3,
            }  # any will do
        if self._last_read is None or self._last_read[0] != cards:
            self._last_read = cards, _wcs_of(cards)
        return self._last_read[1]

    def pixels(self) -> Array:
        """Return a grid over the image, to the outer edges of its pixels, counted from 1."""
        if self.is_point:
            return np.ones((1, 2))
        # With no NAXISn, take the reference pixel to be the centre.
        sizes = [
            self.length(n) or max(2 * abs(self.cards.get(f"CRPIX{n}", 0)), 100)
            for n in sorted(self.axes)
        ]
        lines = [
            np.linspace(0.5, size + 0.5, _GRID) if self.has_step(n) else np.ones(1)
            for n, size in zip(sorted(self.axes), sizes, strict=True)
        ]
        return np.stack(np.meshgrid(*lines), -1).reshape(-1, 2)

    def directions(self, pixels: Array) -> Array:
        """Return the unit vectors of pixels, as the header now stands."""
        wcs = self.read()
        world = np.radians(wcs.all_pix2world(pixels, 1))
        with np.errstate(invalid="ignore"):
            return erfa.s2c(world[:, wcs.wcs.lng], world[:, wcs.wcs.lat])

    def parameters(self, axis: int) -> dict[int, float]:
        """Return the PV cards of an axis."""
        matches = (_PARAMETER.fullmatch(key) for key in self.cards if key.startswith("PV"))
        return {int(m[2]): float(self.cards[m[0]]) for m in matches if m and int(m[1]) == axis}

    def degrees(self, axis: int) -> float:
        """Return the size of an axis's unit."""
        text = str(self.cards.get(f"CUNIT{axis}", "")).strip().lower()
        if not text or text.startswith("deg"):
            return 1.0
        try:
            return float(u.Unit(text.removesuffix("ians").removesuffix("ian")).to(u.deg))
        except ValueError:
            raise ValueError(f"CUNIT{axis} = {text!r} is no angle. Correct the header.") from None

    def put(self, key: str, value: Any) -> None:
        """Set a keyword, once."""
        self.cards[key] = put_once(self.header, key, value)

    def put_reference(self, ra: float, dec: float) -> None:
        """Set the place of the reference point, from radians."""
        self.put(f"CRVAL{self.lon}", np.degrees(ra) % 360 / self.degrees(self.lon))
        self.put(f"CRVAL{self.lat}", np.degrees(dec) / self.degrees(self.lat))

    def drop(self, *keys: str) -> None:
        """Remove keywords, if they are there."""
        # Every repeat goes too, for some programs read the last card of a name.
        for key in keys:
            self.header.remove(key, ignore_missing=True, remove_all=True)
            self.cards.pop(key, None)

    def _offset(self, axis: int) -> bool:
        """Say whether the first pixel is away from the reference point along an axis."""
        return self.has_step(axis) and self.cards.get(f"CRPIX{axis}", 0) != 1

    def _own_cards(self) -> dict[str, Any]:
        """Return the cards of the two axes, numbered 1 and 2."""
        number = {n: k for k, n in enumerate(sorted(self.axes), 1)}
        # Of two descriptions of one distortion, TPV is the one to be turned.
        takes_sip = max(self.axes) == 2 and not self.is_tpv
        cards: dict[str, Any] = {}
        for key, value in without_placeholders(self.cards).items():
            if (match := _OF_ONE_AXIS.fullmatch(key)) and int(match[2]) in number:
                cards[f"{match[1]}{number[int(match[2])]}"] = value
            elif (element := matrix_element(key)) and set(element[1:]) <= number.keys():
                cards[f"{element[0]}{number[element[1]]}_{number[element[2]]}"] = value
            elif (match := _PARAMETER.fullmatch(key)) and int(match[1]) in number:
                cards[f"PV{number[int(match[1])]}_{match[2]}"] = value
            elif key in ("LONPOLE", "LATPOLE") or (_SIP.fullmatch(key) and takes_sip):
                cards[key] = value
        return cards

    def _code(self, cards: Cards) -> str:
        """Return what follows RA--- in the type that Astropy is to read."""
        if self.is_tpv:
            return "TPV"
        code = self.projection or "TAN"
        return f"{code}-SIP" if "A_ORDER" in cards else code


def _wcs_of(cards: Cards) -> WCS:
    try:
        with quietly():  # of old spellings, which it mends
            wcs = WCS(fits.Header(cards))
            wcs.wcs.set()
    except (ValueError, KeyError, MemoryError) as error:
        reason = " ".join(str(error).split())[-200:]
        raise ValueError(f"The WCS cannot be read: {reason} Correct the header.") from None
    return wcs


def put_once(header: fits.Header, key: str, value: Any) -> Any:
    """Set a keyword, remove any repeats of it, and return its value as the header has it."""
    while key in header and header.count(key) > 1:
        del header[key, 1]
    header[key] = plain = float(value) + 0.0 if isinstance(value, float | np.floating) else value
    return plain


def matrix_element(key: str) -> tuple[str, int, int] | None:
    """Return "PC" or "CD" and the two axes, if a keyword is such as PC1_2 or PC001002."""
    match = _MATRIX.fullmatch(key)
    return (match[1], int(match[2] or match[4]), int(match[3] or match[5])) if match else None


def axis_types(cards: Cards) -> dict[int, str]:
    """Return the CTYPE of each axis."""
    return {int(k[5:]): str(v).strip() for k, v in cards.items() if re.fullmatch(r"CTYPE\d+", k)}


def has_celestial_axes(cards: Cards) -> bool:
    """Say whether a header has axes on the sky, in any system, or a plate solution."""
    # The standard's pairs are RA and DEC, xLON and xLAT, and xyLN and xyLT.
    return "PLTRAH" in cards or any(
        re.match(r"(RA|DEC)(-|$)|.L(ON|AT)|..L[NT]-", name) for name in axis_types(cards).values()
    )


def ra_and_dec_axes(cards: Cards) -> tuple[list[int], list[int]]:
    """Return the numbers of all the axes of RA, and of all those of declination."""
    types = axis_types(cards)
    ra, dec = (
        [n for n, name in types.items() if re.match(rf"{stem}(-|$)", name)]
        for stem in ("RA", "DEC")
    )
    return ra, dec


def equatorial_axes(cards: Cards) -> tuple[int, int]:
    """Return the numbers of the axes of RA and declination. Raise if there is no such pair."""
    types = axis_types(cards)
    ra, dec = ra_and_dec_axes(cards)
    if len(ra) == len(dec) == 1:
        return ra[0], dec[0]
    if not types:
        raise ValueError("The header has no celestial WCS: it has no CTYPE. Add one first.")
    if ra or dec:
        cure = "Convert the image or cube that it was cut from."
    elif has_celestial_axes(cards):
        cure = "A Galactic or ecliptic image needs reprojecting instead."
    else:
        cure = "If two of them are, give them standard names, such as RA---SIN and DEC--SIN."
    raise ValueError(
        f"{_quoted_types(cards, tuple(types))} are not a pair of RA and declination. {cure}"
    )


def _refuse_what_is_no_number(cards: Cards, axes: tuple[int, int]) -> None:
    for key, value in cards.items():
        of_one_axis = _OF_ONE_AXIS.fullmatch(key)
        if of_one_axis and int(of_one_axis[2]) not in axes:
            continue
        if _NUMBER.fullmatch(key) and isinstance(value, str | bool):
            raise ValueError(f"{key} = {value!r} is not a number. Correct the header.")


def _refuse_a_plate_solution(cards: Cards) -> None:
    signs = [key for key in cards if _PLATE_SOLUTION.fullmatch(key)]
    signs += [
        name
        for name in axis_types(cards).values()
        if name.startswith("RA---") and name[5:8] in _PLATE_PROJECTIONS
    ]
    if signs:
        raise ValueError(
            f"The header has a plate solution ({signs[0]}) that cannot be rewritten. "
            "Put a TAN, SIP or TPV solution in its place first."
        )


def _projection(cards: Cards, lon: int, lat: int) -> str:
    """Return the three letters of the projection, if there is one."""
    ra, dec = (axis_types(cards)[n] for n in (lon, lat))
    code = ra[2:].strip("-")[:3]
    if not (code or dec[3:].strip("-")):
        return ""
    if (ra[:8], dec[:8]) != (f"RA---{code}", f"DEC--{code}"):
        code = code or dec[3:].strip("-")[:3]
        raise ValueError(
            f"{_quoted_types(cards, (lon, lat))} are not a pair in the standard's form, and "
            f"readers take them differently. Write them as RA---{code} and DEC--{code}."
        )
    return code


def _quoted_types(cards: Cards, axes: tuple[int, ...]) -> str:
    return ", ".join(f"CTYPE{n} = {axis_types(cards)[n]!r}" for n in axes)

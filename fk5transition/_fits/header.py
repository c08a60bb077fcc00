"""Bring the WCS of a FITS header to another system, for the same pixels."""

import re
import string
import warnings
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import erfa
import numpy as np
from astropy.io import fits

from .._arrays.doubts import doubt
from .._arrays.epochs import besselian_years, julian_year, year_label
from .._arrays.options import OPTIONS, check_names, describe_route, fk4_system, recorded_options
from .._route.constants import ARCSEC, B1950, J2000, MAS
from .._route.matrices import FK4System, FK5System, ICRSSystem, System, as_axes
from .._route.steps import convert
from .._route.types import Array, Stars
from .._text.flags import flag, keywords
from .._text.marks import SYSTEMS, Marks
from .._version import __version__
from .celestial import Celestial
from .hdus import renew_checksum
from .keywords import Cards, cards_of, image_date, image_frame
from .leftovers import doubt_the_rest
from .turning import turn_wcs

_TOLERATED = 0.05 * ARCSEC
_STEP = 1e-5  # radians northward, from which the turn of north is found
_OF_A_WCS = re.compile(
    r"(CTYPE|CRVAL|CRPIX|CDELT|CUNIT|CNAME)\d+|(PC|CD|PV|PS)\d+_\d+"
    r"|WCSAXES|LONPOLE|LATPOLE|RESTFRQ|RESTWAV|SPECSYS"
)


class ConvertedHeader(NamedTuple):
    """A new header, the lines of its summary, and the turn of north in degrees, if it changed."""

    header: fits.Header
    summary: list[str]
    turn: float | None = None


def convert_header(header: fits.Header, to: str = "fk5", **options: Any) -> fits.Header:
    """Return a copy of an image's header whose WCS is in another system, for the same pixels.

    The frame and the date come from the header, as for `frame_from_wcs`. With no date, the
    epoch is the FK4's equinox. A header that is in the target system already comes back as
    it is. ``BPA`` turns with north, the old system stays as an alternate WCS where it can,
    and ``HISTORY`` records what was done and the worst error on a grid of pixels.

    Parameters
    ----------
    header : `~astropy.io.fits.Header`
        With RA and declination among its axes.
    to : {"fk5", "icrs", "fk4"}, optional
        The target: J2000, the ICRS, or B1950.
    **options
        ``obstime`` and ``system`` overrule the header, and so does ``equinox``, unless the
        target is FK4: then it is the result's. ``spin=True`` allows for the FK5's spin
        against the ICRS. The rest are as for `fk425`.

    Returns
    -------
    `~astropy.io.fits.Header`

    Raises
    ------
    ValueError
        If the header has no WCS, a Galactic or ecliptic one, or a plate solution.

    Warns
    -----
    ConversionWarning
        If a pixel is over 0.05″ from its converted position, or if the header holds
        anything else that is tied to the old axes.

    Examples
    --------
    >>> from astropy.io import fits
    >>> from fk5transition import convert_header
    >>> header = fits.Header({"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN", "EQUINOX": 1950.0})
    >>> header.update(CRVAL1=147.86, CRVAL2=69.30, CDELT1=-0.001, CDELT2=0.001, BPA=30.0)
    >>> new = convert_header(header, obstime="1983-06-01")
    >>> print(new["RADESYS"], f"{new['CRVAL1']:.3f} {new['CRVAL2']:.3f} {new['BPA']:.1f}")
    FK5 148.884 69.063 30.4
    """
    if not isinstance(header, fits.Header):
        raise TypeError(f"Expected a FITS header, but got {type(header).__name__}.")
    with keywords():
        new, _, turn = converted_header(header, {}, to, options, "obstime")
    if turn is not None and "CHECKSUM" in new:
        if str(new.get("DATASUM", "")).strip().isdecimal():
            renew_checksum(new, lambda own: own.tostring().encode())
        else:
            del new["CHECKSUM"]
    return new


def converted_header(
    header: fits.Header, primary: Cards, to: str, options: Mapping[str, Any], date_setting: str
) -> ConvertedHeader:
    """Do as `convert_header`, with the primary header to fall back on."""
    if to not in SYSTEMS:
        raise ValueError(f"to={to!r} is not a choice. Choose from 'fk5', 'icrs', 'fk4'.")
    check_names(options, ("system", "equinox", "obstime", "spin", *OPTIONS))
    before = Celestial(header)
    headers = [cards_of(header), primary]
    stated = image_frame(
        headers, options.get("system"), None if to == "fk4" else options.get("equinox")
    )
    marks, origin = stated[:2]
    if stated.doubt:
        doubt(f"{stated.doubt}. If it is a date, give {flag('equinox', 'B1950')}.")
    if marks.system not in SYSTEMS:
        raise ValueError(
            f"The image is in the system {marks.label()} ({origin}), not FK4, FK5 or ICRS. "
            "Reproject it."
        )
    if not origin:
        origin = "assumed"
        cure = flag("input_system" if date_setting == "epoch" else "system", "fk4")
        doubt(
            "The header names no system, so by the FITS standard it is ICRS. "
            f"If it is B1950, give {cure}."
        )
    date = None if options.get("obstime") is not None else image_date(headers, date_setting)
    given = date.time if date else options.get("obstime")
    epoch = None if given is None else besselian_years(given, date_setting)
    source, target = _systems(marks, to, epoch, options)
    if _labels(source) == _labels(target):
        return ConvertedHeader(
            header.copy(), [f"It is {_title(source)} already ({origin}), and is left alone."]
        )

    def route(directions: Array, source: System = source, target: System = target) -> Array:
        return erfa.s2c(*convert(Stars(*erfa.c2s(directions)), source, target)[:2])

    image = Celestial(header.copy())
    image.standardise()
    alternate = dict(_alternate(image, source))
    left, _, right = np.linalg.svd(route(np.eye(3), as_axes(source), as_axes(target)).T)
    turn_wcs(image, left @ right, route)
    for key in ("EPOCH", "RADECSYS", "EQUINOX", "ZHECKSUM"):
        if key not in _labels(target):
            image.header.remove(key, ignore_missing=True, remove_all=True)
    for key, value in {**_labels(target), **alternate}.items():
        image.put(key, value)
    if date and date.key == "EPOCH":
        image.put("BEPOCH", epoch)

    pixels = before.pixels()
    old = before.directions(pixels)
    seen = np.isfinite(old).all(axis=1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fits.verify.VerifyWarning)  # of cards that are not ours
        written = Celestial(fits.Header.fromstring(image.header.tostring()))
    new = written.directions(pixels)
    seen &= np.isfinite(new).all(axis=1)  # the edge of an all-sky map may shift past a pixel
    worst = erfa.sepp(route(old[seen]), new[seen]).max()
    turn = _turn_of_north(old[seen][seen.sum() // 2], route)
    if isinstance(image.header.get("BPA"), int | float):
        image.put("BPA", image.header["BPA"] + turn)

    summary = [f"From {_title(source)} ({origin}) to {_title(target)}"]
    if fk4 := next((s for s in (target, source) if isinstance(s, FK4System)), None):
        how = (
            date.key
            if date
            else "as given"
            if epoch
            else f"no date, so the equinox; see {flag(date_setting)}"
        )
        summary += [
            f"Epoch: {year_label(fk4.epoch)} ({how})",
            *describe_route(recorded_options(fk4)),
        ]
    letters = {key[-1] for key in alternate}
    summary += [
        f"North turns by {turn:+.4f} deg" + ", and BPA with it" * ("BPA" in header),
        f"The old system is the alternate WCS {letters.pop()}"
        if letters
        else "The old system is not kept as an alternate WCS",
        f"Worst error: {worst / MAS:.2f} mas, on a grid of {seen.sum()} pixels",
    ]
    for line in (f"fk5transition {__version__}", *summary):
        image.header.add_history(line.encode("ascii", "replace").decode())
    if worst > _TOLERATED:
        doubt(
            f"Some pixels are {worst / ARCSEC:.2f}″ from their converted positions: no WCS of so "
            "wide a field can shed the E-terms, or any regional errors. "
            "For better, convert the sources' positions."
        )
    doubt_the_rest(header, before)
    return ConvertedHeader(image.header, summary, turn)


def _systems(
    marks: Marks, to: str, epoch: float | None, options: Mapping[str, Any]
) -> tuple[System, System]:
    """Return the two ends. The route's options belong to the target, if that is FK4."""
    route = {name: value for name, value in options.items() if name in OPTIONS}
    spin, equinox = bool(options.get("spin")), options.get("equinox")
    wanted = B1950 if equinox is None or to != "fk4" else besselian_years(equinox, "equinox")
    if epoch is None:
        epoch = marks.equinox if marks.system == "fk4" else wanted if to == "fk4" else J2000
    modern: dict[str, System] = {"fk5": FK5System(J2000, epoch), "icrs": ICRSSystem(epoch, spin)}
    source = FK5System(marks.equinox, epoch) if marks.system == "fk5" else modern["icrs"]
    if marks.system == "fk4":
        own = {"eterms": marks.eterms is not False}
        source = fk4_system(
            route | own if to == "fk4" else own | route, equinox=marks.equinox, epoch=epoch
        )
    target = modern.get(to) or fk4_system(route, equinox=wanted, epoch=epoch)
    if any(np.ndim(value) for value in (*source, *target)):
        raise ValueError("An image has one date and one set of options. Give no arrays.")
    return source, target


def _labels(system: System) -> dict[str, Any]:
    if isinstance(system, ICRSSystem):
        return {"RADESYS": "ICRS"}
    if isinstance(system, FK5System):
        return {"RADESYS": "FK5", "EQUINOX": round(julian_year(system.equinox), 8)}
    return {"RADESYS": "FK4" if system.eterms else "FK4-NO-E", "EQUINOX": round(system.equinox, 8)}


def _title(system: System) -> str:
    name = _labels(system)["RADESYS"]
    return (
        name
        if isinstance(system, ICRSSystem)
        else f"{name} {year_label(system.equinox, name == 'FK5')}"
    )


def _alternate(image: Celestial, system: System) -> Iterator[tuple[str, Any]]:
    """Yield the cards of the WCS as it stands, under the first free letter."""
    header = image.header
    taken = {key[-1] for key in header if _OF_A_WCS.fullmatch(key[:-1]) or key[:-1] == "WCSNAME"}
    letter = next((each for each in string.ascii_uppercase if each not in taken), None)
    if letter and not image.has_distortion:
        cards = {key: value for key, value in cards_of(header).items() if _OF_A_WCS.fullmatch(key)}
        cards |= {"WCSNAME": _title(system), **_labels(system)}
        yield from ((key + letter, value) for key, value in cards.items() if len(key) < 8)


def _turn_of_north(direction: Array, route: Any) -> float:
    """Return the position angle of the old north in the new system, in degrees."""
    ra, dec = erfa.c2s(direction)
    north = np.array([-np.sin(dec) * np.cos(ra), -np.sin(dec) * np.sin(ra), np.cos(dec)])
    return float(np.degrees(erfa.pap(*route(np.array([direction, direction + _STEP * north])))))

"""Bring the WCS of a FITS header to another system, for the same pixels."""

from typing import NamedTuple, Unpack

import erfa
import numpy as np
from astropy.io import fits

from .._arrays.epochs import besselian_years
from .._request.conversion import Conversion, ReferenceFrame
from .._request.keywords import HeaderKeywords, SystemName
from .._request.request import Request
from .._request.short_forms import header_request
from .._route.constants import ARCSEC, MAS
from .._route.position_angles import turn_of_angle
from .._route.types import Array
from .._text.flags import keywords
from .._version import __version__
from .._warnings import doubt, quietly, warnings_as_errors
from .alternate import alternate_cards
from .celestial import Celestial, equatorial_axes, put_once
from .contradictions import doubt_the_wcs
from .frames import changes_nothing, describe, image_conversion, labels, title
from .hdus import carry_checksum
from .keywords import FRAME_KEYS, Cards, cards_of, date_of, frame_keys
from .leftovers import doubt_the_rest
from .old_forms import doubt_old_readers, make_turnable
from .turning import move_point, turn_wcs
from .visibilities import holds_visibilities, refuse_visibilities

_TOLERATED = 0.05 * ARCSEC


class ConvertedHeader(NamedTuple):
    """A new header, its summary and route, and the turn of north in degrees, if it changed."""

    header: fits.Header
    summary: list[str]
    conversion: Conversion
    turn: float | None = None


def convert_header(
    header: fits.Header,
    to: SystemName | None = None,
    *,
    guess: bool = True,
    **request: Unpack[HeaderKeywords],
) -> fits.Header:
    """Return a copy of an image's header, with its WCS converted to another system.

    The pixels are the same, and each gets its converted position. The frame and the date come from
    the header, as for `frame_from_wcs`. If there is no date, the epoch is the equinox of the FK4
    side. A header that is in the system of the result already is returned unchanged.

    The beam's angle ``BPA`` turns with north. The old system is kept as an alternate WCS where that
    is possible. ``HISTORY`` records what was done, and the worst error on a grid of pixels.

    Parameters
    ----------
    header : `~astropy.io.fits.Header`
        With RA and declination among its axes.
    to : {"fk5", "icrs", "fk4"}, optional
        The system of the result. The default is that of ``to_equinox``, or else the FK5.
    guess : bool, optional
        If False, a header that names no system is an error.
    **request
        The other keywords of `convert`. ``input_system``, ``input_equinox`` and ``input_epoch``
        overrule the header. ``system``, ``equinox`` and ``obstime`` are short for those three,
        except that with ``to="fk4"`` and no ``to_equinox``, ``equinox`` is that of the result.

    Returns
    -------
    `~astropy.io.fits.Header`

    Raises
    ------
    ValueError
        If the header has no WCS, a Galactic or ecliptic one, a plate solution or visibilities.

    Warns
    -----
    ConversionWarning
        If a pixel is over 0.05″ from its converted position, or if the header holds
        anything else that is tied to the old axes, if its cards contradict each other, or if
        older programs cannot read the result.
    GuessWarning
        If the header names no system. It is then taken to be ICRS.

    See Also
    --------
    frame_from_wcs : The frame of a header, for converting the positions of sources.
    convert : The meaning of each keyword.

    References
    ----------
    * Calabretta & Greisen 2002, A&A 395, 1077.

    Examples
    --------
    >>> from astropy.io import fits
    >>> from fk5transition import convert_header
    >>> header = fits.Header({"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN", "EQUINOX": 1950.0})
    >>> header.update(CRVAL1=147.86, CRVAL2=69.30, CDELT1=-0.001, CDELT2=0.001, BPA=30.0)
    >>> new = convert_header(header, input_epoch="1983-06-01")
    >>> print(new["RADESYS"], f"{new['CRVAL1']:.3f} {new['CRVAL2']:.3f} {new['BPA']:.1f}")
    FK5 148.884 69.063 30.4
    """
    if not isinstance(header, fits.Header):
        raise TypeError(f"Expected a FITS header, but got {type(header).__name__}.")
    with keywords(), warnings_as_errors(False, guess):
        result = converted_header(header, {}, header_request({"to": to, **request}))
        if result.turn is not None:
            carry_checksum(header, result.header)
    return result.header


def converted_header(
    header: fits.Header, primary: Cards, request: Request, keep_old: bool = True
) -> ConvertedHeader:
    """Do as `convert_header`, with the primary header to fall back on."""
    # Plate solutions and visibilities go on, to be refused later with their own reasons.
    cards = cards_of(header)
    if not ("PLTRAH" in cards or holds_visibilities(cards)):
        equatorial_axes(cards)  # or else the frame's keywords mean nothing
    conversion = image_conversion([cards, primary], request)
    if changes_nothing(conversion):
        origin = conversion.source.origin or "a guess"
        line = f"It is {title(conversion.source)} already ({origin}), and is left alone."
        return ConvertedHeader(header.copy(), [line], conversion)
    if holds_visibilities(cards):
        refuse_visibilities(cards, conversion)

    before = Celestial(header.copy())
    image = before.copy()
    doubt_the_wcs(before)
    letter = _rewrite(image, conversion, keep_old)
    # Measure the error from the header's text, as a reader will find it, with its rounding.
    written = _as_written(image.header)
    old, worst = _read_back(before, written, conversion)
    # North turns by slightly different angles over the image. This is the turn at its centre.
    ra, dec = erfa.c2s(old[len(old) // 2])
    turn = float(np.degrees(turn_of_angle(ra, dec, 0.0, conversion.places)))
    if isinstance(cards.get("BPA"), int | float):
        image.put("BPA", cards["BPA"] + turn)

    summary = [
        *describe(conversion),
        f"North turns by {turn:+.4f} deg" + (", and BPA with it" if "BPA" in header else ""),
        f"The old system is the alternate WCS {letter}"
        if letter
        else "The old system is not kept as an alternate WCS",
        f"Worst error: {worst / MAS:.2f} mas, "
        + ("at the one pixel" if before.is_point else f"on a grid of {len(old)} pixels"),
    ]
    for line in (f"fk5transition {__version__}", *summary):
        image.header.add_history(line.encode("ascii", "replace").decode())
    doubt_old_readers(before, written)
    doubt_the_rest(header, cards, turn)
    return ConvertedHeader(image.header, summary, conversion, turn)


def relabel(header: fits.Header, frame: ReferenceFrame) -> None:
    """Name a frame in a header, and remove each card that could name another."""
    cards = cards_of(header, only=FRAME_KEYS)
    date = date_of({key: cards[key] for key in ("EQUINOX", "EPOCH") if key in cards})
    if date and not {"BEPOCH", "JEPOCH"} & cards.keys():  # EPOCH is a date, which must be kept
        header["BEPOCH"] = float(besselian_years(date.time, date.key))
    for key in {*frame_keys(cards), "EPOCH", "EQUINOX"} - labels(frame).keys():
        header.remove(key, ignore_missing=True, remove_all=True)
    for key, value in labels(frame).items():
        put_once(header, key, value)


def _rewrite(image: Celestial, conversion: Conversion, keep_old: bool) -> str:
    """Convert a header in place, and return the letter of the old WCS, if that is kept."""
    if not image.is_point:
        make_turnable(image)
    old_labels = {"WCSNAME": title(conversion.source), **labels(conversion.source)}
    alternate = alternate_cards(image, old_labels) if keep_old else {}
    if image.is_point:
        move_point(image, conversion.directions)
    else:
        turn_wcs(image, conversion.rotation, conversion.directions)
    relabel(image.header, conversion.target)
    for key, value in alternate.items():
        image.put(key, value)
    return next((key[-1] for key in alternate), "")


def _as_written(header: fits.Header) -> Celestial:
    with quietly():  # of cards that are not ours
        return Celestial(fits.Header.fromstring(header.tostring()))


def _read_back(before: Celestial, after: Celestial, conversion: Conversion) -> tuple[Array, float]:
    """Return the old directions of a grid, and the worst error of the new. Raise if it is ours."""
    pixels = before.pixels()
    old, new = before.directions(pixels), after.directions(pixels)
    # The edge of an all-sky map may shift past a pixel.
    seen = np.isfinite(old).all(axis=1) & np.isfinite(new).all(axis=1)
    old, new = old[seen], new[seen]
    right = conversion.directions(old)
    worst = erfa.sepp(right, new).max() if seen.any() else np.pi
    # A rotation alone would leave this much, and a fit may move it to the other side of the map.
    explained = 2 * erfa.sepp(right, old @ conversion.rotation.T).max(initial=0)
    if worst > max(explained, _TOLERATED):
        raise ValueError(
            f"The new WCS reads back {worst / ARCSEC:,.2f}″ off, which the E-terms cannot explain. "
            "That is a failure of fk5transition, so there is no result. Please report the header. "
            "Meanwhile, convert the sources' positions."
        )
    if worst > _TOLERATED:
        doubt(
            f"Some pixels are {worst / ARCSEC:.2f}″ from their converted positions: no WCS of so "
            "wide a field can shed the E-terms, or any regional errors. "
            "For better, convert the sources' positions."
        )
    return old, worst

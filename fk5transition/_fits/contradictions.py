"""Warn of cards that contradict each other, or that programs take differently."""

import re
from collections.abc import Iterator
from contextlib import suppress

from .._arrays.epochs import besselian_years
from .._route.constants import B1950, J2000
from .._text.marks import Marks, declared_marks, is_near, is_usual
from .._warnings import doubt
from .celestial import Celestial
from .keywords import Cards, date_of, frame_keys, without_placeholders
from .matrix import dialects, overruled

_OF_THE_SKY = re.compile(
    r"(CTYPE|CRVAL|CRPIX|CDELT|CROTA)\d+|(PC|CD|PV)\d+_\d+|LONPOLE|EQUINOX|EPOCH|RADEC?SYS"
)
_SAME_DATE = 1.0  # years, which move a position by up to 5 mas


def frame_contradictions(cards: Cards, marks: Marks) -> list[str]:
    """Return the cards that speak against the frame that a header is taken to have."""
    against = []
    for key in frame_keys(cards):
        text, is_year = str(cards[key]), key in ("EQUINOX", "EPOCH")
        try:
            own = declared_marks("", text) if is_year else declared_marks(text, "")
        except ValueError:  # and so not the card that was used
            continue
        if key == "EPOCH" and not is_usual(own.equinox):  # a date of observation
            continue
        if is_year and marks.equinox and not any(is_near(own.equinox, y) for y in (B1950, J2000)):
            own = own._replace(system=None)  # either system may have such an equinox
        if not own.agrees(marks):
            against.append(f"{key} = {cards[key]!r}")
    return against


def doubt_the_dates(cards: Cards, cure: str) -> None:
    """Warn if the date of observation is given twice, and differently."""
    years = {}
    for key in ("MJD-OBS", "DATE-OBS"):
        with suppress(ValueError):  # a flaw in a card that is not used
            if date := date_of({key: cards.get(key, "")}):
                years[key] = besselian_years(date.time, key)
    if years and max(years.values()) - min(years.values()) > _SAME_DATE:
        doubt(
            f"MJD-OBS is in {int(years['MJD-OBS'])}, but DATE-OBS is in {int(years['DATE-OBS'])}. "
            f"The first is used, and each year is up to 5 mas. Give the date with {cure}."
        )


def doubt_the_wcs(image: Celestial) -> None:
    """Warn of each part of a WCS that has two readings."""
    for message in (*_repeats(image), *_two_matrices(image), *_at_the_pole(image)):
        doubt(message)


def _repeats(image: Celestial) -> Iterator[str]:
    header = image.header
    for key in dict.fromkeys(filter(_OF_THE_SKY.fullmatch, header)):
        if header.count(key) > 1 and any(
            header[key, k] != header[key] for k in range(header.count(key))
        ):
            yield (
                f"{key} is given more than once, with different values. The first is used, but "
                "some programs use the last. Remove the wrong one."
            )


def _two_matrices(image: Celestial) -> Iterator[str]:
    first, cards = dialects(image)[0], image.cards
    of_ra, of_dec = (cards.get(f"CROTA{n}") for n in image.axes)
    for kind in overruled(image):
        if kind == "CD" or of_dec is not None:  # beside CD, a CDELT alone means nothing
            yield (
                f"The {first} cards and the {kind} cards give different pixels. {first} is used, "
                f"as by Astropy, but older programs use {kind}. Remove the wrong ones."
            )
    if first == "CROTA" and of_ra and not is_near(of_ra, of_dec or 0):
        yield (
            f"CROTA{image.lon} is ignored, for the standard takes the rotation from "
            f"CROTA{image.lat}. Set that to the true one, and remove CROTA{image.lon}."
        )


def _at_the_pole(image: Celestial) -> Iterator[str]:
    params = image.wcs.wcs
    is_stated = "LONPOLE" in without_placeholders(image.cards)
    is_stated |= 3 in image.parameters(image.lon)
    # By Calabretta & Greisen 2002, §2.2, LONPOLE is 0 by default if CRVAL of the declination is at
    # least θ₀, and else 180. For a zenithal projection, only the pole itself has the 0.
    if params.crval[params.lat] == params.cel.theta0 == 90 and not (is_stated or image.is_point):
        yield (
            "The reference point is the north pole, and there is no LONPOLE. It is taken to be 0, "
            "by the standard, but older programs take 180, which turns the image by 180°. "
            "Add the true LONPOLE to the header."
        )

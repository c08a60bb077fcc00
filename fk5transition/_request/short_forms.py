"""Translate ``equinox``, ``epoch``, ``dec_epoch``, ``obstime`` and ``system`` into the six words.

Each describes the input. But with ``to="fk4"`` and no ``to_equinox``, the dates among them describe
the result.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._arrays.options import check_names
from .._text.flags import flag
from .._text.marks import SYSTEMS, is_near, system_marks
from .dates import read_dates, year_prefix
from .request import KEYWORDS, Request, request_of

CATALOGUE_FORMS = ("equinox", "epoch", "dec_epoch")
HEADER_FORMS = ("system", "equinox", "obstime")


def catalogue_request(keywords: Mapping[str, Any]) -> Request:
    """Return the request for a table or a typed star."""
    request = request_of({k: v for k, v in keywords.items() if k not in CATALOGUE_FORMS})
    side = "to" if request.options_are_of_result else "input"
    for name in CATALOGUE_FORMS:
        request = with_short_form(request, name, keywords.get(name), f"{side}_{name}")
    if "input_equinox" not in request.spelling or request.input_system:
        return request
    if request.to_equinox is not None and year_prefix(request.input_equinox) == "j":
        return replace(request, input_system="fk5")
    return replace(request, equinox_implies_fk4=True)


def header_request(keywords: Mapping[str, Any], date: str = "obstime") -> Request:
    """Return the request for an image. ``date`` is the name of the short form for its date."""
    short = {name: keywords.get(name) for name in (*HEADER_FORMS, date)}
    check_names(keywords, (*KEYWORDS, *short))
    # By the FITS standard, a header that names no system is in the ICRS.
    request = request_of(
        {name: value for name, value in keywords.items() if name not in short},
        assumed_system="icrs",
        refuses_unused_spin=False,
    )
    request = _with_system(request, short["system"])
    is_of_result = request.options_are_of_result
    if is_of_result:
        request = with_short_form(request, "equinox", short["equinox"], "to_equinox")
    elif request.input_system != "icrs":
        request = with_short_form(request, "equinox", short["equinox"], "input_equinox")
    elif short["equinox"] is not None and not _is_j2000(short["equinox"]):  # as many headers say
        unused = (
            f"{flag('equinox')} has no effect, for the ICRS has no equinox. If the image is of "
            f"that equinox, give only {flag('input_equinox', short['equinox'])}."
        )
        request = replace(request, doubts=(unused,))

    if short[date] is None:
        return request
    observed = read_dates(date, short[date], julian=False)  # a bare year is Besselian here
    if is_of_result:
        request = with_short_form(request, date, short[date], "to_epoch", observed)
    if not (is_of_result and request.input_epoch is not None):
        request = with_short_form(request, date, short[date], "input_epoch", observed)
    return request


def with_short_form(
    request: Request, name: str, value: Any, word: str, meaning: Any = None
) -> Request:
    """Return a request in which a short form gives a word: its ``meaning``, or else its value."""
    if value is None:
        return request
    if (given := getattr(request, word)) is None:
        words: dict[str, Any] = {word: value if meaning is None else meaning}
        return replace(request, **words, spelling={**request.spelling, word: name})
    if not np.array_equal(given, value):
        raise ValueError(
            f"Here {flag(name)} is short for {flag(word)}, and the two differ. "
            f"Give {flag(word)} alone."
        )
    return request


def _with_system(request: Request, system: str | None) -> Request:
    """Translate ``system``, which also takes the names that FITS has, such as FK4-NO-E."""
    marks = system_marks(system or "")
    if marks.system not in (None, *SYSTEMS):
        raise ValueError(f"{system!r} is not a system. Choose from fk4, fk4-no-e, fk5, icrs.")
    request = with_short_form(request, "system", marks.system, "input_system")
    if marks.eterms is None:
        return request
    return replace(request, input_lacks_eterms=True)


def _is_j2000(equinox: Any) -> bool:
    return is_near(read_dates("equinox", equinox, True).single, 2000)

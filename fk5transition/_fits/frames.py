"""The frame of an image: what its header says, how that is resolved, and the cards that name it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._arrays.epochs import julian_year, year_label
from .._arrays.options import describe_route
from .._request.conversion import Conversion, ReferenceFrame
from .._request.dates import Dates
from .._request.request import Request
from .._request.resolver import SelfDescription, resolve
from .._text.flags import flag
from .._text.marks import SYSTEMS, Statement, unknown_system
from .._warnings import GUESS_SIZE, doubt, guess
from .contradictions import doubt_the_dates, frame_contradictions
from .keywords import Cards, frame_keys, image_date, image_frame


def image_conversion(headers: Sequence[Cards], request: Request) -> Conversion:
    """Resolve a request for a header, and for any header that it falls back on."""
    statement = image_frame(headers, "input_equinox" if request.input_equinox is None else None)
    stated = SelfDescription(statement.marks, statement.origin)
    date = image_date(headers, "input_epoch") if request.input_epoch is None else None
    if date:
        stated = replace(stated, epoch=Dates.of_time(date.time, date.key, origin=date.key))
    conversion = resolve(request, stated)

    source = conversion.source
    if source.system not in SYSTEMS:
        raise ValueError(
            f"The image is in the system {statement.marks.label()} ({source.origin}), not FK4, FK5 "
            "or ICRS. Reproject it."
        )
    if any(np.ndim(value) for system in conversion.systems(moving=False) for value in system):
        raise ValueError("An image has one date and one set of options. Give no arrays.")
    if request.input_system is None and request.input_equinox is None:
        _doubt_the_header(headers, statement, source)
    if date and date.key == "MJD-OBS" and source.is_julian != conversion.target.is_julian:
        doubt_the_dates(next(cards for cards in headers if date.key in cards), flag("input_epoch"))
    conversion.warn()
    return conversion


def changes_nothing(conversion: Conversion) -> bool:
    """Say whether the image is in the frame of the result already."""
    source, target = conversion.systems(moving=False)
    has_same_labels = labels(conversion.source) == labels(conversion.target)
    return has_same_labels and (conversion.source.is_julian or source == target)


def describe(conversion: Conversion) -> list[str]:
    """Return the lines of a summary that describe a conversion."""
    source, target = conversion.source, conversion.target
    lines = [f"From {title(source)} ({source.origin or 'a guess'}) to {title(target)}"]
    if conversion.fk4.system == "fk4":
        epoch = conversion.result_epoch(moving=False) if source.is_julian else source.epoch
        origin = epoch.origin
        if epoch.is_assumed:
            origin = f"no date, so the equinox; see {flag('input_epoch')}"
        lines.append(f"Epoch: {year_label(epoch.value)} ({origin})")
        if not (source.is_julian or target.is_julian or target.epoch.is_assumed):
            lines.append(target.epoch.describe("Epoch of the result"))
        lines += describe_route(conversion.record())
    return lines + conversion.describe_corrections()


def labels(frame: ReferenceFrame) -> dict[str, Any]:
    """Return the cards that name a frame."""
    match frame.system:
        case "fk4":
            name = "FK4-NO-E" if frame.marks().eterms is False else "FK4"
            return {"RADESYS": name, "EQUINOX": round(frame.equinox.value, 8)}
        case "fk5":
            return {"RADESYS": "FK5", "EQUINOX": round(julian_year(frame.equinox.value), 8)}
        case "icrs":
            return {"RADESYS": "ICRS"}
    raise unknown_system(frame.system)


def title(frame: ReferenceFrame) -> str:
    """Return text such as FK4-NO-E B1950."""
    return frame.title().replace(frame.system.upper(), labels(frame)["RADESYS"])


def _doubt_the_header(
    headers: Sequence[Cards], statement: Statement, source: ReferenceFrame
) -> None:
    """Warn if the header's own word for its frame is weak, contradicted or missing."""
    cure = f"give {flag('input_system')} and {flag('input_equinox')}"
    if statement.doubt:
        doubt(f"{statement.doubt}. If it is a date, {cure}.")
    cards = next((each for each in headers if frame_keys(each)), {})
    if against := frame_contradictions(cards, source.marks()):
        doubt(
            f"The image is taken to be {source.system.upper()} ({source.origin}), but "
            f"{' and '.join(against)} would mean another frame, and some programs go by that. "
            f"To settle it, {cure}."
        )
    if statement.is_informal and source.system == "fk4" and source.equinox.is_assumed:
        guess(
            f"The equinox is taken to be B1950, which nothing states ({source.origin}). "
            f"{GUESS_SIZE} Give {flag('input_equinox', 'B1950')}, or the true equinox."
        )
    if not source.origin:
        guess(
            "The header names no system, so it is taken to be ICRS, as by the FITS standard. If it "
            f"is B1950, the result is up to 42′ off. Give {flag('input_system', 'fk4')}, or "
            f"{flag('input_system', 'icrs')}."
        )

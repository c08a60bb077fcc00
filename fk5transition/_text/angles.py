"""Decimal and sexagesimal angles, a column at a time.

Astropy's parser takes some 50 µs for each angle, and its formatter as long.
"""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._route.types import Array
from .numbers import MINUS_SIGNS, is_blank

# The sizes of the units that an angle's first field may have, in degrees
HOUR, DEGREE, RADIAN = 15.0, 1.0, 180 / math.pi

_MARKS = {"": math.nan, "h": HOUR, "d": DEGREE, "°": DEGREE, "deg": DEGREE, "rad": RADIAN}
_PLAIN = str.maketrans(
    dict.fromkeys(MINUS_SIGNS, "-")
    | dict.fromkeys("\t\N{NO-BREAK SPACE}\N{THIN SPACE}\N{NARROW NO-BREAK SPACE}", " ")
    | dict.fromkeys("′’´", "'")
    | dict.fromkeys("″”", '"')
    | dict.fromkeys("º˚", "°")
    | dict(zip("ʰᵈᵐˢ,", "hdms.", strict=True))
)
_FIELD = r"\d++(?:\.\d*+)?+|\.\d++"
# At most three digits lead, so that a packed 002633.2 is not read as 2633.2 of anything.
_ANGLE = re.compile(
    rf"""(?P<sign>[+-]?)\ *+
        (?P<lead>(?:\d{{1,3}}+(?!\d)(?:\.\d*+)?+|\.\d++)(?:[eE][+-]?\d++)?+)
        \ *+(?P<mark>deg|rad|[hd°]|)
        (?: [ :]*+ (?P<minutes>{_FIELD}) \ *+[m']?
            (?: [ :]*+ (?P<seconds>{_FIELD}) \ *+(?:[s"]|'')? )? )?""",
    re.ASCII | re.VERBOSE,
)
_ZEROS = str.maketrans("123456789", "0" * 9)
_EXACT_DIGITS = 15  # an integer of so many is exact as a float
_MARK_BEFORE_DECIMALS = re.compile(r"([hdms°'\"])(\.\d+)")  # 33s.246
_CAPITALS = re.compile(r"\d[HD] ?[\d.]+M.*")
_FORTRAN_EXPONENT = re.compile(r"[dD](?=[+-]\d)")


class AngleParts(NamedTuple):
    """The fields of a column of angles, with NaN for those that are absent."""

    negative: Array
    lead: Array
    minutes: Array
    seconds: Array
    unit: Array  # of the first field, in degrees, where the text itself gives it


def split_angles(cells: Sequence[str]) -> tuple[AngleParts, list[int]]:
    """Return the fields of stripped texts, and the rows that are neither angle nor blank.

    A column has few layouts, such as "+00 00 00.0". Each is parsed once, and the digits
    of all its rows are then read together.
    """
    text = _normalised(cells)
    texts, layouts = text.split("\n"), text.translate(_ZEROS).split("\n")
    rows_of = defaultdict(list)
    for row, layout in zip(range(len(cells)), layouts, strict=False):
        rows_of[layout].append(row)

    parts = AngleParts(np.zeros(len(cells), dtype=bool), *np.full((4, len(cells)), np.nan))
    unreadable = []
    for layout, rows in rows_of.items():
        match = _ANGLE.fullmatch(layout)
        if not match:
            unreadable += [] if is_blank(cells[rows[0]]) else rows
            continue
        group, index = [texts[row] for row in rows], np.array(rows)
        parts.negative[index], parts.unit[index] = match["sign"] == "-", _MARKS[match["mark"]]
        digits = np.frombuffer("".join(group).encode("latin-1"), np.uint8).reshape(len(rows), -1)
        for field in ("lead", "minutes", "seconds"):
            if match[field]:
                span = slice(*match.span(field))
                getattr(parts, field)[index] = _numbers(match[field], span, digits, group)
    return parts, unreadable


def _normalised(cells: Sequence[str]) -> str:
    """Return the cells a line each, with one spelling for each sign and mark."""
    text = "\n".join(cells)
    if text.count("\n") >= len(cells):
        text = "\n".join(cell.replace("\n", "?") for cell in cells)
    if re.search(r"[^-+0-9. :\n]", text):
        text = _CAPITALS.sub(lambda match: match[0].lower(), text.translate(_PLAIN))
        text = _FORTRAN_EXPONENT.sub("e", _MARK_BEFORE_DECIMALS.sub(r"\2\1", text))
    return text


def _numbers(layout: str, span: slice, characters: Array, texts: Sequence[str]) -> Array:
    """Return one field of rows that share a layout, rounded just as `float` would."""
    places = [k for k, character in enumerate(layout) if character == "0"]
    if len(places) > _EXACT_DIGITS or "e" in layout.lower():
        return np.array([float(text[span]) for text in texts])
    powers = np.array([10**k for k in reversed(range(len(places)))], dtype=float)
    whole = (characters[:, span][:, places] - ord("0")) @ powers
    return whole / 10 ** len(layout.partition(".")[2])


def join_angles(parts: AngleParts, is_ra: bool) -> tuple[Array, list[tuple[str, str, Array]]]:
    """Return degrees, and each fault as the field to blame, the reason and the rows.

    Exactly 60 is accepted in the last field, where rounding leaves it.
    """
    lead, minutes, seconds = parts.lead, parts.minutes, parts.seconds
    has_minutes, has_seconds = ~np.isnan(minutes), ~np.isnan(seconds)
    size = lead + np.where(has_minutes, minutes, 0) / 60 + np.where(has_seconds, seconds, 0) / 3600
    degrees = np.where(parts.negative, -size, size) * parts.unit
    # π/2 and 2π, rounded to five decimals or more, may be a shade too large.
    slack = np.where(parts.unit == RADIAN, 5e-6 * RADIAN, 0.0)
    if is_ra:
        limit = "right ascension is not within 0h to 24h (0° to 360°)"
        outside = (degrees < 0) | (degrees > 360 + slack)
    else:
        limit = "the declination is beyond ±90°"
        outside = np.abs(degrees) > 90 + slack
        degrees = np.clip(degrees, -90, 90)
    faults = [
        ("minutes", "the minutes are not under 60", (minutes > 60) | (minutes == 60) & has_seconds),
        ("seconds", "the seconds are over 60", seconds > 60),
        (
            "lead",
            "it is blank, but later fields are not",
            np.isnan(lead) & (has_minutes | has_seconds),
        ),
        ("minutes", "the minutes are blank, but not the seconds", has_seconds & ~has_minutes),
        ("lead", "only the last field may have decimals", has_minutes & (lead > np.floor(lead))),
        (
            "minutes",
            "only the last field may have decimals",
            has_seconds & (minutes > np.floor(minutes)),
        ),
        ("lead", "radians have no minutes", has_minutes & (parts.unit == RADIAN)),
        (
            "lead",
            "a declination is not in hours",
            (parts.unit == HOUR) & ~np.isnan(lead) & (not is_ra),
        ),
        ("lead", limit, outside),
    ]
    return degrees, [(part, why, np.flatnonzero(rows)) for part, why, rows in faults if rows.any()]


def parse_angle(text: str, is_ra: bool) -> float:
    """Return one angle in degrees. Unmarked, it is in degrees, or hours if a sexagesimal RA."""
    name = "right ascension" if is_ra else "declination"
    parts, _ = split_angles([text.strip()])
    if np.isnan(parts.lead[0]):
        example = "12 26 33.2, 12h26m33.2s or 186.64" if is_ra else "+02 19 43, -2:19.7 or 2.33"
        raise ValueError(f"{text!r} is not a {name}. Write it as {example}.")
    if np.isnan(parts.unit[0]):
        parts.unit[0] = HOUR if is_ra and not np.isnan(parts.minutes[0]) else DEGREE
    degrees, faults = join_angles(parts, is_ra)
    if faults:
        raise ValueError(f"{text!r} is not a {name}: {faults[0][1]}.")
    return float(degrees[0])


def format_angles(degrees: Array, is_ra: bool, decimals: int) -> list[str]:
    """Return sexagesimal text, rounded before it is split so that 60 never shows."""
    known = np.isfinite(degrees)
    scale = 10**decimals
    per_degree = (240 if is_ra else 3600) * scale
    ticks = np.rint(np.where(known, degrees, 0) * per_degree).astype(np.int64)
    if is_ra:
        ticks %= 360 * per_degree
    signs = np.full(len(ticks), "") if is_ra else np.where(ticks < 0, "-", "+")
    minutes, seconds = np.divmod(np.abs(ticks), 60 * scale)
    fields = (signs, minutes // 60, minutes % 60, seconds / scale)
    layout = f"%s%02d %02d %0{2 + decimals + (decimals > 0)}.{decimals}f"
    rows = zip(*(field.tolist() for field in fields), strict=True)
    return [layout % row if ok else "" for ok, row in zip(known, rows, strict=True)]

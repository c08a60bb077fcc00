"""Decimal and sexagesimal angles, a column at a time.

Astropy's parser takes some 50 µs for each angle, and its formatter as long.
"""

import math
import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._route.types import Array
from .angle_formats import AngleFormat, with_spaces_for_points
from .decimals import EXACT_DIGITS
from .footnotes import without_marks
from .numbers import MINUS_SIGNS, is_blank, ordinary_numbers
from .printing import digit_matrix
from .texts import Texts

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
_ANGLE = re.compile(
    rf"""(?P<sign>[+-]?)\ *+
        (?P<lead>(?:{_FIELD})(?:[eE][+-]?\d++)?+)
        \ *+(?P<mark>deg|rad|[hd°]|)
        (?: [ :]*+ (?P<minutes>{_FIELD}) \ *+[m']?
            (?: [ :]*+ (?P<seconds>{_FIELD}) \ *+(?:[s"]|'')? )? )?""",
    re.ASCII | re.VERBOSE,
)
_FIELDS = ("lead", "minutes", "seconds")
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
    step: Array  # of the last digit, in the unit of the first field

    @classmethod
    def blank(cls, count: int) -> "AngleParts":
        """Return the parts of so many blanks."""
        return cls(np.zeros(count, dtype=bool), *np.full((5, count), np.nan))


class Notation(NamedTuple):
    """How a column writes a number that has no separators."""

    packed: int = 0  # the digits before the point: 6 for hhmmss, 4 for hhmm, 0 if not packed
    # The fewest and the most of those. By default 002633.2 is not 2633.2 of anything.
    digits: tuple[int, int] = (0, 3)
    angle_format: AngleFormat | None = None  # which overrules those
    has_points: bool = False  # as in 12.26.33.2. With a sign, any angle may have them
    full_size: int = 0  # the digits of a packed angle, if a cell that has fewer lacks its last ones


def split_angles(texts: Texts, notation: Notation = Notation()) -> tuple[AngleParts, list[int]]:  # noqa: B008
    """Return the fields of a column, and the rows that are neither angle nor blank."""
    parts = AngleParts.blank(len(texts))
    unreadable: list[int] = []
    for layout, rows, digits in texts.layouts():
        found = _read_layout(layout, notation)
        if found is None:
            unreadable += [] if is_blank(layout) else rows.tolist()
            continue
        index = slice(None) if len(rows) == len(texts) else rows
        parts.negative[index], parts.unit[index], fields = found
        start = 0
        for k, field in enumerate(fields):
            own = digits[:, start : start + field.count("0")]
            getattr(parts, _FIELDS[k])[index] = _numbers(field, own)
            start += own.shape[1]
        parts.step[index] = 10.0 ** -len(fields[-1].partition(".")[2]) / 60 ** (len(fields) - 1)
    return parts, unreadable


def read_by_format(
    texts: Texts, angle_format: AngleFormat
) -> tuple[AngleParts, list[int], list[int]]:
    """Return the fields of a column, its unreadable rows, and those whose digits lie unevenly."""
    parts = AngleParts.blank(len(texts))
    unreadable: list[int] = []
    uneven: list[int] = []
    for layout, rows, digits in texts.layouts():
        if (found := angle_format.read(layout)) is None:
            unreadable += [] if is_blank(layout) else rows.tolist()
            continue
        decimals = max(-min(place.power for place in found.places), 0)
        for field in range(angle_format.fields):
            shift = decimals if field == angle_format.fields - 1 else 0
            weights = [10.0 ** (p.power + shift) if p.field == field else 0 for p in found.places]
            getattr(parts, _FIELDS[field])[rows] = digits @ np.array(weights) / 10**shift
        last = found.places[-1]
        parts.step[rows] = 10.0**last.power / 60**last.field
        parts.negative[rows], parts.unit[rows] = (
            found.negative,
            HOUR if angle_format.in_hours else DEGREE,
        )
        uneven += rows.tolist() if found.is_uneven else []
    return parts, unreadable, uneven


def plain_marks(text: str) -> str:
    """Return text with its signs, spaces, marks and decimal commas in their plain forms."""
    return text.translate(_PLAIN)


@lru_cache(maxsize=1024)
def _read_layout(layout: str, notation: Notation) -> tuple[bool, float, list[str]] | None:
    """Return the sign, the unit and the layout of each field. The digits keep their order."""
    text = _CAPITALS.sub(
        lambda match: match[0].lower(), without_marks(layout).translate(_PLAIN).strip()
    )
    text = _FORTRAN_EXPONENT.sub("e", _MARK_BEFORE_DECIMALS.sub(r"\2\1", text))
    if notation.has_points or text.startswith(("+", "-")):
        text = with_spaces_for_points(text)
    if not (match := _ANGLE.fullmatch(text)):
        return None
    fields = [match[name] for name in _FIELDS if match[name]]
    whole, point, decimals = fields[0].partition(".")
    bare = len(fields) == 1 and not match["mark"]
    fewest, most = notation.digits if bare else Notation().digits
    if not fewest <= len(whole.lower().partition("e")[0]) <= most:
        return None
    if bare and notation.packed:
        if "e" in text.lower():
            return None
        whole = whole.rjust(notation.packed)
        fields = [whole[k : k + 2].strip() for k in range(0, notation.packed, 2)]
        fields[-1] += point + decimals
    return match["sign"] == "-", _MARKS[match["mark"]], fields


def _numbers(layout: str, digits: Array) -> Array:
    """Return a field from the values of its digits, rounded just as `float` would."""
    if digits.shape[1] > EXACT_DIGITS or "e" in layout.lower():
        matrix = np.tile(np.frombuffer(layout.encode(), np.uint8), (len(digits), 1))
        matrix[:, matrix[0] == ord("0")] += digits
        return np.asarray(ordinary_numbers(Texts.in_rows(matrix, 0, len(layout)), float))
    whole = np.zeros(len(digits))
    for column in digits.T:
        whole *= 10
        whole += column
    return whole / 10 ** len(layout.partition(".")[2])


def halves_of(text: str) -> tuple[slice, slice] | None:
    """Return where the RA and the declination are, in text that holds both."""
    body = re.fullmatch(r"[\s(\[]*+(.*[^\s)\]])[\s)\]]*", text, re.DOTALL)
    if body is None:
        return None
    start, end = body.span(1)
    breaks = list(_AT_SIGN.finditer(text, start + 1, end))[:1]
    for pattern in (r"\s?;\s*|,\s+", r"\s+", ","):
        breaks = breaks or list(re.compile(pattern).finditer(text, start, end))
    if len(breaks) % 2 == 0:
        return None
    middle = breaks[len(breaks) // 2]
    return slice(start, len(text[: middle.start()].rstrip(" \t,;"))), slice(middle.end(), end)


_AT_SIGN = re.compile(rf"(?<![eE])(?=[-+{MINUS_SIGNS}])")


def split_pairs(texts: Texts) -> tuple[Texts, Texts]:
    """Part cells that hold both angles. One that does not part is all RA."""
    offsets = np.array([texts.starts, texts.ends] * 2)
    for layout, rows, _ in texts.layouts():
        if halves := halves_of(layout):
            places = [len(layout[:k].encode()) for half in halves for k in (half.start, half.stop)]
            offsets[:, rows] = texts.starts[rows] + np.array(places)[:, None]
        elif not is_blank(layout):
            offsets[3, rows] = offsets[2, rows]
    return Texts(texts.buffer, *offsets[:2]), Texts(texts.buffer, *offsets[2:])


def join_angles(
    parts: AngleParts, is_ra: bool, pole: str = ""
) -> tuple[Array, list[tuple[str, str, Array]]]:
    """Return degrees, and each fault as the field to blame, the reason and the rows.

    Exactly 60 is accepted in the last field, where rounding leaves it. A distance from the north
    or the south ``pole`` is returned as a declination.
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
        if pole:
            limit = "a polar distance is not within 0° to 180°"
            degrees = 90 - degrees if pole == "north" else degrees - 90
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


def parse_angle(text: str, is_ra: bool, packed: bool = False) -> float:
    """Return one angle in degrees. Unmarked, it is in degrees, or hours if a sexagesimal RA."""
    name = "right ascension" if is_ra else "declination"
    is_long = re.fullmatch(r"[+-]? *+\d{4,6}(\.\d*+)?", plain_marks(text))
    notation = Notation(6, (6, 6)) if packed and is_long else Notation()
    parts, _ = split_angles(Texts.of([text.strip()]), notation)
    if np.isnan(parts.lead[0]) or (is_ra and with_spaces_for_points(text) != text):
        example = "12 26 33.2, 12h26m33.2s or 186.64" if is_ra else "+02 19 43, -2:19.7 or 2.33"
        raise ValueError(f"{text!r} is not a {name}. Write it as {example}.")
    if np.isnan(parts.unit[0]):
        parts.unit[0] = HOUR if is_ra and not np.isnan(parts.minutes[0]) else DEGREE
    degrees, faults = join_angles(parts, is_ra)
    if faults:
        raise ValueError(f"{text!r} is not a {name}: {faults[0][1]}.")
    return float(degrees[0])


def format_angles(degrees: Array, is_ra: bool, decimals: int) -> list[str]:
    """Return `print_angles` as strings."""
    return print_angles(degrees, is_ra, decimals).tolist()


def print_angles(degrees: Array, is_ra: bool, decimals: int) -> Texts:
    """Return sexagesimal text, rounded before it is split so that 60 never shows."""
    known = np.isfinite(degrees)
    scale = 10**decimals
    per_degree = (240 if is_ra else 3600) * scale
    ticks = np.rint(np.where(known, degrees, 0) * per_degree).astype(np.int64)
    if is_ra:
        ticks %= 360 * per_degree
    minutes, seconds = np.divmod(np.abs(ticks), 60 * scale)
    packed = (minutes // 60 * 100 + minutes % 60) * 100 * scale + seconds
    layout = np.frombuffer(("+00 00 00." + "0" * decimals).rstrip(".").encode(), np.uint8)
    matrix = np.tile(layout, (len(ticks), 1))
    matrix[:, layout == ord("0")] = digit_matrix(packed)[:, -6 - decimals :]
    matrix[ticks < 0, 0] = ord("-")
    return Texts.in_rows(matrix, int(is_ra), len(layout)).blanked(~known)

"""Positions as they are typed on the command line, or piped in."""

import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from .._tables.guess.positions import positions_in
from .._text.angles import halves_of, parse_angle
from .._text.designations import is_designation
from .._text.marks import SYSTEMS, Marks, frame_in

_PACKED = re.compile(r"\d{6}(\.\d*)? ?[-+−]\d{6}(\.\d*)?")


class TypedStar(NamedTuple):
    """A position in degrees, with any frame that was typed after it."""

    text: str
    ra: float
    dec: float
    marks: Marks
    notes: list[str]


def typed_stars(words: Sequence[str], most: int | None = None) -> list[TypedStar]:
    """Return the one star that arguments spell together, or else a star for each one or two."""
    try:
        return [_star(words)]
    except ValueError:
        for step in (1, 2) if most != 1 else ():
            if len(words) > step and not len(words) % step:
                with suppress(ValueError):
                    return [_star(words[k : k + step]) for k in range(0, len(words), step)]
        whole = [
            word for word in words if " " in word.strip() and re.search(r"\d\W*\s[-+−]\s?\d", word)
        ]
        if len(whole) > 1 and most != 1:  # then the fault of one of them is the one to report
            return [_star([word]) for word in words]
        raise


def piped_stars(asked: bool) -> list[TypedStar]:
    """Return a star for each line of standard input. A name may stand before its position."""
    lines: list[str] = []
    with suppress(OSError):
        if asked or not sys.stdin.isatty():
            lines = sys.stdin.read().lstrip("\ufeff").splitlines()
    stars = []
    for number, line in enumerate(map(str.strip, lines), 1):
        try:
            stars += [_named_star(line)] if line and not line.startswith("#") else []
        except ValueError as error:
            raise ValueError(f"Line {number}: {error}") from None
    if not stars:
        raise ValueError(
            "There is no position. Give one, as '12 26 33.2 +02 19 43', or pipe in a line for each."
        )
    return stars


def _named_star(line: str) -> TypedStar:
    try:
        return _star([line])
    except ValueError:
        found = positions_in([line])
        if len(found) != 1 or not found[0].is_plain:
            raise
        return _star([line[found[0].usual[0].ra_start :]])._replace(text=line)


def _star(words: Sequence[str]) -> TypedStar:
    typed = text = " ".join(words).strip()
    marks = Marks()
    for count in (2, 1):  # as in "FK5 J1975", or "B1950"
        head, *tail = text.rsplit(None, count)
        frame = frame_in(" ".join(tail)) if len(" ".join(tail)) > 1 and len(tail) == count else None
        if frame and frame.system in SYSTEMS and re.search(r"[\s,+−-]", head[1:]):
            text, marks = head.rstrip(","), frame
            break
    if is_designation(text) and not _PACKED.fullmatch(text):
        raise ValueError(
            f"{text!r} is a name, not a position: its digits are truncated. Look up the position, "
            "and give it as '12 26 33.2 +02 19 43'."
        )
    halves = [text[half] for half in halves_of(text) or ()]
    if len(words) == 2 and not marks.system and not re.search(r"[-+−;]|,\s", text[1:]):
        halves = list(words)
    if not halves:
        raise ValueError(
            f"{text!r} cannot be split into an RA and a declination. Give the declination its "
            'sign, as in "12 26 33.2 +02 19 43".'
        )
    decimal = re.fullmatch(r"\+?(\d{1,3}([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?", halves[0].strip())
    notes = ["RA: a decimal, taken as degrees; write 12.5h for hours"] if decimal else []
    return TypedStar(
        typed,
        parse_angle(halves[0], True, packed=True),
        parse_angle(halves[1], False, packed=True),
        marks,
        notes,
    )

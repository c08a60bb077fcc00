"""Formats of an angle, such as hhmmss.ss and ddmmsss, in which a digit's place is its meaning."""

import re
from typing import NamedTuple

from .footnotes import without_marks
from .numbers import MINUS_SIGNS

_FORMAT = re.compile(
    r"(?P<before> *+[-+±]? *+)(?P<lead>h++|d++)"
    r"(?:[ :]?(?P<minutes>m++)(?:[ :]?(?P<seconds>s++))?)?(?P<decimals>\.[hdms]*+)? *+"
)
_SIGNS = "+-" + MINUS_SIGNS
_POINTS = re.compile(r"(?<![\w.])([\dhd]{1,3})\.([\dm]{2})\.([\ds]{2})(?![\ds])")


def with_spaces_for_points(text: str) -> str:
    """Return an angle such as +002.19.43.42, as CASA writes it, in the form +002 19 43.42."""
    return _POINTS.sub(r"\1 \2 \3", text)


class DigitPlace(NamedTuple):
    """What a digit stands for."""

    field: int  # 0 for hours or degrees, 1 for minutes, 2 for seconds
    power: int  # of ten


class Digits(NamedTuple):
    """What the digits of a cell stand for, in their order."""

    negative: bool
    places: tuple[DigitPlace, ...]
    is_uneven: bool = False  # one field is padded on its left, and another on its right


class AngleFormat(NamedTuple):
    """How an angle is written."""

    text: str
    in_hours: bool
    places: tuple[DigitPlace | None, ...]  # of each character up to the point, from the first digit
    decimals: int  # that the format shows, with or without a point
    has_point: bool
    start: int | None = None  # where the first digit stands, in a cell of fixed width

    @property
    def fields(self) -> int:
        """How many there are of hours or degrees, minutes and seconds."""
        return 1 + max(place.field for place in self.places if place)

    @property
    def has_separators(self) -> bool:
        """Whether spaces or colons part the fields."""
        return None in self.places

    def in_width(self, width: int) -> "AngleFormat":
        """Return the format as it lies in cells of a fixed width. A sign may stand first."""
        spare = width - len(self.text)
        before = len(self.text) - len(self.text.lstrip(" ±" + _SIGNS))
        if spare == 0 or (spare == 1 and not before and not self.in_hours):
            return self._replace(start=before + spare)
        return self

    def read(self, layout: str) -> Digits | None:
        """Read a cell in which each digit is a 0, if it fits. A blank among digits is a zero."""
        layout = with_spaces_for_points(without_marks(layout))
        signs = [character for character in layout if character in _SIGNS]
        first_digit = layout.find("0")
        if first_digit < 0 or len(signs) > 1 or (signs and layout.index(signs[0]) > first_digit):
            return None
        body = layout.replace(signs[0], " ") if signs else layout
        body = body.replace(",", ".").rstrip()
        if self.start is not None:
            if body[: self.start].strip():
                return None
            body = body[self.start :]
        elif self.has_separators:
            body = self._padded_fields(body.strip())
        else:
            body = self._aligned(body.strip())
        places = self._places_of(body) if body else None
        if places is None:
            return None
        return Digits(bool(signs) and signs != ["+"], places, self._is_uneven(body))

    def _aligned(self, body: str) -> str:
        """Set free digits under the format by their point, or else by their right end."""
        whole, point, decimals = body.partition(".")
        size = len(self.places) + (0 if point or self.has_point else self.decimals)
        return whole.rjust(size) + point + decimals if len(whole) <= size else ""

    def _padded_fields(self, body: str) -> str:
        """Give each of some parted fields its width in the format."""
        fields = re.split(r"[ :]+", body)
        if len(fields) > self.fields:
            return ""
        padded = []
        for number, field in enumerate(fields):
            size = sum(place is not None and place.field == number for place in self.places)
            whole, point, decimals = field.partition(".")
            if number == self.fields - 1 and not (point or self.has_point):
                size += self.decimals
            if len(whole) > size:
                return ""
            padded.append(whole.rjust(size) + point + decimals)
        return " ".join(padded)

    def _places_of(self, body: str) -> tuple[DigitPlace, ...] | None:
        whole, rest = body[: len(self.places)], body[len(self.places) :]
        if rest[:1] == "." or (self.has_point and rest[:1] == " "):
            rest = rest[1:]
        elif rest and (self.has_point or len(rest) > self.decimals):
            return None
        last = self.fields - 1
        places = [*self.places[: len(whole)], *(DigitPlace(last, -k - 1) for k in range(len(rest)))]
        found = []
        for character, place in zip(whole + rest, places, strict=True):
            if character == "0" and place:
                found.append(place)
            elif character not in (" " if place else " :"):
                return None
        return tuple(found)

    def _is_uneven(self, body: str) -> bool:
        texts = [""] * self.fields
        for character, place in zip(body.ljust(len(self.places)), self.places, strict=False):
            if place:
                texts[place.field] += character
        return "0 " in texts and " 0" in texts[1:]


def parse_angle_format(text: str, is_ra: bool, is_polar: bool = False) -> AngleFormat:
    """Read a format. Letters beyond a field's two are decimals with no point."""
    spaced = with_spaces_for_points(text.lower())
    match = _FORMAT.fullmatch(spaced)
    has_three_digits = is_ra or is_polar or spaced != text.lower()  # of degrees
    example = "hhmmss.ss, 'hh mm.m' or hhmmssss" if is_ra else "ddmmss.s, ddmm or ddmmsss"
    fault = ValueError(f"it is not a format such as {example}")
    if not match or (match["lead"][0] == "h" and not is_ra):
        raise fault
    in_hours = match["lead"][0] == "h"
    names = [name for name in ("lead", "minutes", "seconds") if match[name]]
    if (match["decimals"] or ".").strip("." + match[names[-1]][0]):
        raise fault
    places: list[DigitPlace | None] = []
    decimals = len(match["decimals"] or ".") - 1
    for number, name in enumerate(names):
        letters = len(match[name])
        usual = 3 if name == "lead" and has_three_digits and not in_hours else 2
        if name == names[-1] and not match["decimals"]:
            letters, decimals = min(letters, usual), max(letters - usual, 0)
        elif letters > usual and len(names) > 1:
            raise fault
        places += [None] * (match.start(name) - match.end("before") - len(places))
        places += [DigitPlace(number, power) for power in reversed(range(letters))]
    return AngleFormat(text, in_hours, tuple(places), decimals, bool(match["decimals"]))

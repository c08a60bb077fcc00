"""Find the characters of aligned lines whose digits can be an RA, or a second angle.

Old catalogues were punched on cards, with digits alone and nothing between the fields. This only
lists what is possible. Whether any of it is a position, and where that ends, only the sky can tell.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ..._route.types import Array
from ..._text.numbers import MINUS_SIGNS

_WIDEST_LINE = 300  # characters
_NEARLY_ALL = 0.9  # of the lines
_GAPS = 0, 1, 2  # characters between two fields
_FEWEST_MINUTES = 5  # different last digits, that the minutes of a catalogue have
_DIGITS = "0123456789"
# The characters around the whole fields of an angle, among which its sign and its decimals may be
BEFORE, AFTER = 4, 8


class CardAngle(NamedTuple):
    """One way to read some characters as an angle. Places are counted from 0."""

    is_ra: bool
    start: int  # of the hours or degrees
    digits: int  # that those have
    gap: int  # between two fields
    has_seconds: bool = False
    has_point: bool = False  # before the decimals
    decimals: int = 0
    sign: int | None = None  # its place
    pole: str = ""

    @property
    def end_of_the_fields(self) -> int:
        """The place after the whole minutes, or the whole seconds."""
        return self.start + self.digits + (self.gap + 2) * (2 if self.has_seconds else 1)

    @property
    def stop(self) -> int:
        """The place after the last digit."""
        return self.end_of_the_fields + int(self.has_point) + self.decimals

    @property
    def step(self) -> float:
        """The size of the last digit, in degrees."""
        unit = (15 if self.is_ra else 1) / (3600 if self.has_seconds else 60)
        return unit / 10.0**self.decimals

    def overlaps(self, other: "CardAngle") -> bool:
        """Say whether the whole fields of two angles claim the same character."""
        return self.start < other.end_of_the_fields and other.start < self.end_of_the_fields


class Cards:
    """Lines as a matrix of characters."""

    def __init__(self, lines: Sequence[str]) -> None:
        self._width = min(max(map(len, lines)), _WIDEST_LINE)
        # The blanks at the end are also those before the first character, at negative places.
        padded = [line[: self._width].ljust(self._width + 30) for line in lines]
        characters = np.array(padded).view("U1").reshape(len(lines), -1)
        self._characters = np.where(np.isin(characters, list(MINUS_SIGNS)), "-", characters)
        codes = self._characters.view(np.int32) - ord("0")
        self._is_digit = (codes >= 0) & (codes <= 9)
        self._digits = np.where(self._is_digit, codes, 0)

    def right_ascensions(self) -> list[CardAngle]:
        """Return each place where hours stand, with more than whole minutes."""
        return [each for each in self._angles(True, 2) if each.has_seconds or each.decimals]

    def second_angles(self) -> Iterator[CardAngle]:
        """Yield each place where degrees stand: from the equator, or else from either pole."""
        for angle in self._angles(False, 2):
            signs = [angle._replace(sign=place) for place in self.possible_signs(angle)]
            yield from signs[:1]
            if not self._is_clearly_signed(angle):
                yield angle
        for angle in (*self._angles(False, 2, "north"), *self._angles(False, 3, "north")):
            if self.share_of_digits(angle.start) and not self._is_clearly_signed(angle):
                yield from (angle, angle._replace(pole="south"))

    def degrees(self, angle: CardAngle) -> Array:
        """Return the angle of each line, or NaN where it cannot be read so."""
        minutes = angle.start + angle.digits + angle.gap
        values = self._lead(angle) + self._number(minutes, 2, 60) / 60
        if angle.has_seconds:
            values += self._number(minutes + 2 + angle.gap, 2, 61) / 3600
        values *= 15 if angle.is_ra else 1
        decimals = self._digits[:, angle.stop - angle.decimals : angle.stop]
        values += decimals @ 10.0 ** np.arange(angle.decimals)[::-1] * angle.step
        values[~self._is_digit[:, angle.start : angle.stop].any(axis=1)] = np.nan
        if angle.pole:
            return np.asarray(90 - values if angle.pole == "north" else values - 90)
        return np.where(self._is_negative(angle), -values, values)

    def longer(self, angle: CardAngle) -> Iterator[CardAngle]:
        """Yield the angle with its seconds, and then with one more decimal, if the lines allow."""
        stop, gap = angle.stop, angle.gap
        if not (angle.has_seconds or angle.decimals):
            are_seconds = self._is_gap(stop, gap) and _is_usual(self._number(stop + gap, 2, 61))
            if are_seconds and self._is_digit[:, stop + gap + 1].any():
                yield angle._replace(has_seconds=True)
        starts_with_a_point = not angle.decimals and bool(np.any(self._characters[:, stop] == "."))
        longer = angle._replace(
            has_point=angle.has_point or starts_with_a_point, decimals=angle.decimals + 1
        )
        place = longer.stop - 1
        before = self._characters[self._is_digit[:, place], place - 1]
        follows_on = len(before) and np.mean(before != " ") >= _NEARLY_ALL
        if follows_on and self._is_mostly(place, _DIGITS + " "):
            yield longer

    def possible_signs(self, angle: CardAngle) -> list[int]:
        """Return the places beside an angle that have a minus or an S, from the likeliest."""
        start = angle.start
        before = [k for k in range(start, start - BEFORE - 1, -1) if k >= 0]
        before = [k for k in before if k == start or self._is_gap(k + 1, start - k - 1, " +-")]
        end = angle.end_of_the_fields
        after = [k for k in range(end, end + AFTER) if self._is_gap(end, k - end, _DIGITS + ". ")]
        places = [k for k in (*before, *after) if np.isin(self._characters[:, k], list("-S")).any()]
        # A sign may stand just before the first digit, so it can be in several places.
        if floating := [k for k in places if k <= start]:
            places = [min(floating), *(k for k in places if k > start)]
        return [k for k in places if k == start or self._is_mostly(k, " +-&NS")]

    def starts_a_number(self, place: int) -> bool:
        """Say whether a digit or a point usually follows the minus signs in some place."""
        following = self._characters[self._characters[:, place] == "-", place + 1]
        return bool(len(following) and np.isin(following, list(_DIGITS + ".")).mean() > 0.5)

    def share_of_digits(self, place: int) -> float:
        """Return the share of the lines that have a digit in some place."""
        return float(self._is_digit[:, place].mean())

    def flags(self, angle: CardAngle) -> tuple[str, str]:
        """Return the characters of an angle as ``--ra`` takes them, and any format."""
        first, apart = angle.start, ""
        if angle.sign is not None and self._is_within_the_range(angle.sign, angle):
            first = angle.sign
        elif angle.sign is not None:
            apart = f"@{angle.sign + 1},"
        elif not (angle.is_ra or angle.pole) and np.any(self._characters[:, first - 1] == "+"):
            first -= 1
        fields = [("h" if angle.is_ra else "d") * angle.digits, "mm", "ss"]
        fields = fields if angle.has_seconds else fields[:2]
        form = (" " * angle.gap).join(fields) + ("." if angle.has_point else "")
        form += fields[-1][0] * angle.decimals
        if angle.start - first > 1:
            form = "+".ljust(angle.start - first) + form
        shows_its_fields = angle.gap and (angle.has_point or not angle.decimals)
        return f"{apart}@{first + 1}-{angle.stop}", "" if shows_its_fields else form

    def _is_within_the_range(self, sign: int, angle: CardAngle) -> bool:
        return sign <= angle.start and not np.any(self._characters[:, sign] == "S")

    def _is_negative(self, angle: CardAngle) -> Array:
        if angle.sign is None:
            return np.zeros(len(self._digits), bool)
        own = self._characters[:, angle.sign : max(angle.sign, angle.start) + 1]
        return np.asarray(np.isin(own, list("-S")).any(axis=1))

    def _is_clearly_signed(self, angle: CardAngle) -> bool:
        """Say whether most lines have a minus just before the angle, or some a plus too."""
        before = self._characters[:, angle.start - 1]
        return bool(np.any(before == "-") and np.isin(before, list("+-")).mean() >= _NEARLY_ALL)

    def _angles(self, is_ra: bool, digits: int, pole: str = "") -> Iterator[CardAngle]:
        """Yield each place where whole minutes follow, with any seconds and one decimal."""
        for start, gap in product(range(self._width), _GAPS):
            angle = CardAngle(is_ra, start, digits, gap, pole=pole)
            last = angle.stop - 1
            if min(self.share_of_digits(start + digits - 1), self.share_of_digits(last)) < 0.5:
                continue
            are_varied = len(set(self._digits[:, last])) >= min(
                _FEWEST_MINUTES, len(self._digits) / 3
            )
            if are_varied and self._is_gap(start + digits, gap) and _is_usual(self.degrees(angle)):
                while not angle.decimals and (longer := next(self.longer(angle), None)):
                    angle = longer
                yield angle

    def _lead(self, angle: CardAngle) -> Array:
        if angle.is_ra:
            return self._number(angle.start, 2, 24)
        # A sign may stand just before the first digit, in the place of a blank.
        return self._number(angle.start, angle.digits, 181 if angle.pole else 91, "+-")

    def _number(self, start: int, digits: int, limit: int, marks: str = "") -> Array:
        """Return a whole number in each line, with blanks as zeros, or NaN."""
        own = slice(start, start + digits)
        is_blank = np.isin(self._characters[:, own], [" ", *marks])
        numbers = self._digits[:, own] @ 10.0 ** np.arange(digits)[::-1]
        is_possible = (self._is_digit[:, own] | is_blank).all(axis=1) & (numbers < limit)
        return np.where(is_possible, numbers, np.nan)

    def _is_gap(self, start: int, gap: int, marks: str = " :hmd°'") -> bool:
        return all(self._is_mostly(place, marks) for place in range(start, start + gap))

    def _is_mostly(self, place: int, characters: str) -> bool:
        if place >= self._characters.shape[1]:
            return False
        return bool(np.isin(self._characters[:, place], list(characters)).mean() >= _NEARLY_ALL)


def _is_usual(numbers: Array) -> bool:
    return bool(np.isfinite(numbers).mean() >= _NEARLY_ALL)

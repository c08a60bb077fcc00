"""Find the characters of aligned lines whose digits can be an RA, or a second angle.

Old catalogues were punched on cards, with digits alone and nothing between the fields. This only
lists what is possible. Whether any of it is a position, only the sky can tell.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ..._route.types import Array

_WIDEST_LINE = 300  # characters
_NEARLY_ALL = 0.9  # of the lines
_GAPS = 0, 1, 2  # characters between two fields
_MOST_DECIMALS = {"ra": 3, "dec": 2}  # with no point before them
_EVEN_CHI_SQUARED = 32  # which digits at random exceed once in 10⁴ times
# Observers favour some last digits, which adds up to 0.2 to χ² for each line. The first digits of
# other numbers add 0.5 or more, by Benford's law.
_MOST_BIAS = 0.3


class CardAngle(NamedTuple):
    """One way to read some characters as an angle."""

    start: int
    stop: int
    values: Array  # in hours or degrees, for each line; NaN where it cannot be read so
    step: float  # of its last digit, in the same unit
    form: str  # as ``--ra-format`` takes it, or "" if its fields show themselves
    signs: int | None = None  # the place of a sign that stands apart
    pole: str = ""

    @property
    def characters(self) -> str:
        """Its characters, as ``--ra`` takes them."""
        own = f"@{self.start + 1}-{self.stop}"
        return own if self.signs is None else f"@{self.signs + 1},{own}"

    def overlaps(self, other: "CardAngle") -> bool:
        """Say whether two angles claim the same character."""
        return self.start < other.stop and other.start < self.stop


class Cards:
    """Lines as a matrix of characters."""

    def __init__(self, lines: Sequence[str]) -> None:
        self._width = min(max(map(len, lines)), _WIDEST_LINE)
        # The blanks at the end are also those before the first character, at the places −1 and −2.
        padded = [line[: self._width].replace("−", "-").ljust(self._width + 20) for line in lines]
        self._characters = np.array(padded).view("U1").reshape(len(lines), -1)
        codes = self._characters.view(np.int32) - ord("0")
        self._is_digit = (codes >= 0) & (codes <= 9)
        self._digits = np.where(self._is_digit, codes, 0)

    def right_ascensions(self) -> list[CardAngle]:
        """Return each place where hours stand, with more than whole minutes."""
        return [each for each in self._angles("ra", 2, 24) if each.step < 1 / 61]

    def second_angles(self) -> Iterator[CardAngle]:
        """Yield each place where degrees stand: from the equator, or else from either pole."""
        for angle in self._angles("dec", 2, 91):
            if signed := self._with_its_sign(angle):
                yield signed
            else:
                yield angle
                yield from _from_the_poles(angle)
        for angle in self._angles("dec", 3, 181):
            if self._is_digit[:, angle.start].any() and not self._with_its_sign(angle):
                yield from _from_the_poles(angle)

    def _angles(self, role: str, digits: int, limit: int) -> Iterator[CardAngle]:
        for start, gap in product(range(self._width), _GAPS):
            if angle := self._angle(role, start, digits, limit, gap):
                yield angle

    def _angle(self, role: str, start: int, digits: int, limit: int, gap: int) -> CardAngle | None:
        """Read hours or degrees and minutes, and then all the digits that belong to them."""
        stop = start + digits + gap + 2
        # A sign may stand just before the first digit, in the place of a blank.
        lead = self._number(start, digits, limit, "+-" if role == "dec" else "")
        if not (_is_usual(lead) and self._is_gap(start + digits, gap)):
            return None
        minutes = self._number(stop - 2, 2, 60)
        if not (_is_usual(minutes) and self._is_mostly_digits(start + digits - 1, stop - 1)):
            return None
        if role == "dec" and not self._is_random(stop - 1):
            return None
        values, step = lead + minutes / 60, 1 / 60
        fields = [("h" if role == "ra" else "d") * digits, "mm"]
        seconds = self._number(stop + gap, 2, 61)
        if self._is_gap(stop, gap) and _is_usual(seconds) and self._are_seconds(stop + gap):
            values, step, stop = values + seconds / 3600, 1 / 3600, stop + gap + 2
            fields.append("ss")

        has_point = bool(np.mean(self._characters[:, stop] == ".") > 1 - _NEARLY_ALL)
        first, decimals = stop + int(has_point), 0
        while self._is_a_decimal(first + decimals, has_point, decimals, role):
            decimals += 1
            values = values + self._digits[:, first + decimals - 1] * step / 10**decimals
        if not decimals:
            first, has_point = stop, False
        form = (" " * gap).join(fields) + "." * has_point + fields[-1][0] * decimals
        if gap and (has_point or not decimals):
            form = ""
        values[~self._is_digit[:, start:stop].any(axis=1)] = np.nan
        return CardAngle(start, first + decimals, values, step / 10**decimals, form)

    def _is_a_decimal(self, place: int, has_point: bool, earlier: int, role: str) -> bool:
        """Say whether a character is one more decimal of an angle that has some `earlier` ones."""
        if has_point and not earlier:
            return bool(self._is_digit[:, place].any())
        return self._is_random(place) and (has_point or earlier < _MOST_DECIMALS[role])

    def _with_its_sign(self, angle: CardAngle) -> CardAngle | None:
        """Return a declination with its sign, if + or − stands before it, or N or S beside it."""
        start, stop, characters = angle.start, angle.stop, self._characters
        for first in (start - 1, start - 2, start):
            own = characters[:, first : start + 1] if first >= 0 else characters[:, :0]
            is_clear = self._is_digit[:, first:start].any(axis=1).mean() <= 1 - _NEARLY_ALL
            if is_clear and np.isin(own, list("+-")).any():
                values = np.where((own == "-").any(axis=1), -angle.values, angle.values)
                form = (
                    angle.form
                    and ("+".ljust(start - first) if start - first > 1 else "") + angle.form
                )
                return angle._replace(start=first, values=values, form=form)
        for place in (start - 1, start - 2, stop, stop + 1):
            letters = characters[:, place]
            if np.isin(letters, list("NS")).mean() >= _NEARLY_ALL:
                values = np.where(letters == "S", -angle.values, angle.values)
                return angle._replace(values=values, signs=place)
        return None

    def _number(self, start: int, digits: int, limit: int, marks: str = "") -> Array:
        """Return a whole number in each line, with blanks as zeros, or NaN."""
        own = slice(start, start + digits)
        is_blank = np.isin(self._characters[:, own], [" ", *marks])
        numbers = self._digits[:, own] @ 10.0 ** np.arange(digits)[::-1]
        is_possible = (self._is_digit[:, own] | is_blank).all(axis=1) & (numbers < limit)
        return np.where(is_possible, numbers, np.nan)

    def _is_gap(self, start: int, gap: int) -> bool:
        between = self._characters[:, start : start + gap]
        return bool(np.isin(between, list(" :hmd°'")).all(axis=1).mean() >= _NEARLY_ALL)

    def _is_mostly_digits(self, *places: int) -> bool:
        return all(self._is_digit[:, place].mean() >= 0.5 for place in places)

    def _are_seconds(self, start: int) -> bool:
        return self._is_random(start, base=6) and self._is_random(start + 1)

    def _is_random(self, place: int, base: int = 10) -> bool:
        """Say whether each digit is as common as the next, as in the last places of an angle.

        The first digit of any other number is mostly small. Zeros may stand for what is not known.
        """
        counts = np.bincount(self._digits[:, place], minlength=10)[1:base]
        if counts.sum() < len(self._digits) / 4:
            return False
        chi_squared = np.sum((counts - counts.mean()) ** 2) / counts.mean()
        return bool(chi_squared < max(_EVEN_CHI_SQUARED, _MOST_BIAS * counts.sum()))


def _is_usual(numbers: Array) -> bool:
    return bool(np.isfinite(numbers).mean() >= _NEARLY_ALL)


def _from_the_poles(angle: CardAngle) -> Iterator[CardAngle]:
    yield angle._replace(values=90 - angle.values, pole="north")
    yield angle._replace(values=angle.values - 90, pole="south")

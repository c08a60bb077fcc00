"""Say whether the rows of a list can be cut in a second way. None of this chooses a cut.

Any position in fields can be cut shorter, for its last number may be a column of something else.
So a second cut counts only where the row gives a reason to think so, and no other row settles it.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..._text.angles import parse_angle
from ..._text.kinds import is_numeric
from ..._text.positions import Anchor, By, Match, Shape, Span, matches_in
from .alignment import overlap

# Observers give both angles about equally finely. An RA to 1 s (15″) goes with a declination to
# 1″ or to 1′, but an RA to 0.1 s does not go with a declination to 1′.
_MOST_UNEQUAL = 20
_PRECESSION = 3  # degrees: more than any position moves between two equinoxes in use
_ROUNDING = 0.02  # degrees: as far as a copy of the position in decimal hours may be from it
_FIELD = re.compile(r"(?<![\d.,^])\d+")
_THREE_FIELDS = re.compile(r"(?<!\S)[0-2]\d[ :][0-5]\d[ :][0-5]\d\.\d+")
_NUMBER = re.compile(r"[-+]?\d{1,2}(?:\.\d*)?")


class Form(NamedTuple):
    """How a position is written."""

    shape: Shape
    decimals: tuple[int, int]
    is_loose: bool


class RowCut(NamedTuple):
    """A line, and the characters that are taken as its position."""

    line: str
    match: Match

    @property
    def angles(self) -> tuple[str, str]:
        """The text of the RA and of the declination."""
        return self.line[slice(*self.match.ra)], self.line[slice(*self.match.dec)]

    @property
    def fields(self) -> tuple[list[str], list[str]]:
        """The digits before the point, in each field of each angle."""
        ra, dec = (_FIELD.findall(angle) for angle in self.angles)
        return ra, dec

    @property
    def form(self) -> Form:
        """Its fields and its decimals."""
        ra, dec = (len("".join(re.findall(r"[.,](\d+)", angle))) for angle in self.angles)
        return Form(self.match.shape, (ra, dec), self.match.loose)

    @property
    def is_usual(self) -> bool:
        """Whether its fields are evenly spaced, and both angles about equally fine."""
        (ra_fields, dec_fields), (ra_decimals, dec_decimals), is_loose = self.form
        ratio = 15 * 60.0 ** (dec_fields - ra_fields) * 10.0 ** (dec_decimals - ra_decimals)
        return not is_loose and 1 / _MOST_UNEQUAL < ratio < _MOST_UNEQUAL

    @property
    def ends_of_the_dec(self) -> list[int]:
        """Where in the line the digits before the point end, in each field of the declination."""
        return [field.end() for field in _FIELD.finditer(self.line, *self.match.dec)]

    @property
    def numbers_after(self) -> int:
        """How many numbers follow it."""
        return sum(map(is_numeric, self.line[self.match.dec_stop :].split()))

    def __str__(self) -> str:
        return "{!r} and {!r}".format(*self.angles)


def second_cut(
    cuts: Sequence[RowCut], headings_after: int, ra_heading: Span | None
) -> tuple[RowCut, RowCut] | None:
    """Return the cut of a row and another that fits as well, if the list does not settle that.

    ``ra_heading`` is where that heading stands, if the header is in line with the rows.
    """
    cuts = [cut for cut in cuts if cut.match.shape.has_both_in_fields]
    if not cuts:
        return None
    most_numbers = max(cut.numbers_after for cut in cuts)
    pads_with_zeros = all(len(f) > 1 for c in cuts for f in (*c.fields[0][1:], c.fields[1][1]))
    doubted: list[tuple[RowCut, RowCut]] = []
    settled: list[RowCut] = []
    for cut in cuts:
        others = _usual_other_cuts(cut)
        if ra_heading:  # and so every other heading has its column
            others = [other for other in others if other.match.ra_start <= ra_heading[0] + 1]
        # In "12 30 36 +10 30 7" the 7 lacks a zero, which the other fields would have.
        if others and pads_with_zeros and len(cut.fields[1][-1]) == 1:
            return cut, others[0]
        words_after = len(cut.line[cut.match.dec_stop :].split())
        lacks_a_column = not ra_heading and words_after < max(headings_after, most_numbers)
        if cut.is_usual and not lacks_a_column:
            others = [other for other in others if _may_start_elsewhere(cut, other)]
        if others:
            doubted.append((cut, others[0]))
        else:
            settled.append(cut)
    # A row is read as the rows that have only one cut are, if it is written as they are. In an
    # aligned list it is enough that its fields stand under theirs.
    if len({_end_of_the_hours(cut.match) for cut in cuts}) == 1:
        ends = {end for cut in settled for end in cut.ends_of_the_dec}
        return next((pair for pair in doubted if pair[0].ends_of_the_dec[-1] not in ends), None)
    forms = {cut.form for cut in settled}
    return next((pair for pair in doubted if pair[0].form not in forms), None)


def second_position(cuts: Sequence[RowCut]) -> str:
    """Return other words of the first row, if in every row they are as much like a position."""
    if cuts[0].match.shape.dec_fields == 0:  # which may be the declination, and then its motion
        found = [_THREE_FIELDS.search(cut.line, 0, cut.match.ra_start) for cut in cuts]
        return f"one with the RA {found[0][0]!r}" if all(found) and found[0] else ""
    if cuts[0].match.shape.ra_fields != 2:  # three fields and then an angle are no accident
        return ""
    # A magnitude and a colour look like decimal degrees, so those count only beside an odd form.
    is_odd = not any(cut.is_usual for cut in cuts)
    first = None
    for cut in cuts:
        others = [
            RowCut(cut.line, match)
            for match in matches_in(cut.line)
            if match.signed and not overlap(match.dec, cut.match.dec)
            if is_odd or not match.shape.has_a_decimal_angle
        ]
        if not others:
            return ""
        first = first or others[0]
    return str(first)


def second_pair(cuts: Sequence[RowCut]) -> str:
    """Return two other numbers of the first row, if as hours and degrees they follow the position.

    They may then be the same stars at another equinox, and the ones that are meant.
    """
    places: set[int] | None = None
    for cut in cuts:
        own = _places_of_near_pairs(cut)
        places = own if places is None else places & own
        if not places:
            return ""
    if places is None:
        return ""
    place = min(places)
    if all(_distance(cut, *_other_words(cut)[place:][:2]) < _ROUNDING for cut in cuts):
        return ""
    return "{!r} and {!r}".format(*_other_words(cuts[0])[place:][:2])


def _usual_other_cuts(cut: RowCut) -> list[RowCut]:
    """Return the other ways to read a position from some of the same words."""
    own = cut.match
    return [
        other
        for match in matches_in(cut.line)
        if match.shape.has_both_in_fields and (match.ra, match.dec) != (own.ra, own.dec)
        if _overlap(match, own)
        if match.dec_start == own.dec_start or not own.signed
        if (other := RowCut(cut.line, match)).is_usual
    ]


def _may_start_elsewhere(cut: RowCut, other: RowCut) -> bool:
    """Say whether the hours may be another number, as in "M 1 10 33.1 +44 08.5"."""
    if other.match.signed and not cut.match.signed:
        return True
    starts_earlier = other.match.ra_start < cut.match.ra_start
    is_padded = cut.angles[0].startswith("0")  # as hours are, and the number of a row is not
    return other.match.dec == cut.match.dec and (starts_earlier or not is_padded)


def _overlap(one: Match, other: Match) -> bool:
    return overlap((one.ra_start, one.dec_stop), (other.ra_start, other.dec_stop))


def _end_of_the_hours(match: Match) -> Anchor:
    return next(anchor for anchor in match.anchors if anchor.by == By.HOURS_END)


def _other_words(cut: RowCut) -> list[str]:
    return [*cut.line[: cut.match.ra_start].split(), "", *cut.line[cut.match.dec_stop :].split()]


def _places_of_near_pairs(cut: RowCut) -> set[int]:
    """Return where each such pair starts among the words, counted from either end."""
    words = _other_words(cut)
    near = [k for k in range(len(words) - 1) if _distance(cut, *words[k : k + 2]) < _PRECESSION]
    return {*near, *(k - len(words) for k in near)}


def _distance(cut: RowCut, hours: str, degrees: str) -> float:
    """Return how many degrees two words are from the position, in the angle that differs more."""
    if not (_NUMBER.fullmatch(hours) and _NUMBER.fullmatch(degrees)):
        return 180
    try:
        ra, dec = (parse_angle(text, k == 0, packed=True) for k, text in enumerate(cut.angles))
    except ValueError:
        return 180
    return max(abs((15 * float(hours) - ra + 180) % 360 - 180), abs(float(degrees) - dec))

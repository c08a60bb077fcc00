"""Find the position in lines of words that do not say where it is."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ..._text.positions import DECIMALS, FULL, By, Finder, Match, is_like_a_row, matches_in

# Two digits that could be seconds, at the start of a longer word
_STUCK_SECONDS = re.compile(r" (?P<tens>[0-5])\d\S")
_SIGNED_SECONDS = re.compile(r" {1,2}[0-5]?\d(?:\.\d*)?[-+−NS](?!\S)")
_FIELDS_AND_SECONDS = re.compile(r"(?<![\w.])\d\d? {1,3}[0-5]?\d {1,3}[0-5]?\d\.\d++$")


class Found(NamedTuple):
    """One way to find a position in a line, and what it finds in each line."""

    finder: Finder
    matches: list[Match | None]

    @property
    def rows(self) -> int:
        """The lines in which it finds a position."""
        return sum(match is not None for match in self.matches)

    @property
    def usual(self) -> list[Match]:
        """The matches that have all the rule's fields."""
        return [m for m in self.matches if m and m.shape == self.finder.shape]

    @property
    def is_plain(self) -> bool:
        """Whether its form leaves no other reading: three fields of RA, or fields and a sign."""
        ra_fields, dec_fields = self.finder.shape
        return ra_fields == 3 or (dec_fields > 0 and any(m.signed for m in self.usual))

    def overlaps(self, other: "Found") -> bool:
        """Say whether two rules claim the same characters of some line."""
        pairs = zip(self.matches, other.matches, strict=True)
        return any(
            a and b and a.ra_start < b.dec_stop and b.ra_start < a.dec_stop for a, b in pairs
        )


class _MeritsOfAFinder(NamedTuple):
    """The reasons to prefer a rule, from the strongest."""

    is_typical: bool  # most rows have all its fields
    fields: int
    rows: int
    is_free: bool  # it asks nothing of where the position starts
    finder: Finder


def positions_in(lines: Sequence[str], is_polar: bool = False) -> list[Found]:
    """Return each way to read a position from the rows among some lines, from the left."""
    matches = [matches_in(line, is_polar=is_polar) for line in lines]
    rows = sum(bool(own) or is_like_a_row(line) for own, line in zip(matches, lines, strict=True))
    candidates = [each for each in _candidates(matches, rows) if not _is_numbered(each, lines)]
    candidates = [each for each in candidates if not _starts_with_seconds(each, lines)]
    # If some numbers can only be a position, then two mere decimals beside them are not another.
    if any(each.is_plain for each in candidates):
        candidates = [each for each in candidates if each.is_plain]

    def rank(found: Found) -> _MeritsOfAFinder:
        finder, is_typical = found.finder, 2 * len(found.usual) >= rows
        is_free = finder.anchor.by == By.NOTHING
        return _MeritsOfAFinder(is_typical, sum(finder.shape), found.rows, is_free, finder)

    kept: list[Found] = []
    for found in sorted(candidates, key=rank, reverse=True):
        if not any(_settles(better, found, lines) for better in kept):
            kept.append(found)
    return sorted(kept, key=lambda found: found.usual[0].ra)


def doubts_its_seconds(found: Found, ra: str, dec: str) -> bool:
    """Say whether the last number of a position, as in the first row, may be something else."""
    # In "12 26 33 +02 19 4.5", seconds of arc finer than the RA's are more likely a magnitude.
    is_finer = found.finder.shape == FULL and " " in dec and "." in dec and "." not in ra
    return is_finer or 2 * len(found.usual) < found.rows


def flags_for_a_last_sign(found: Found, lines: Sequence[str]) -> dict[str, str]:
    """Return the flags of a position whose seconds of arc end in its sign, as "32 13 24.93+"."""
    rows = _rows(found, lines)
    ends = [end.end() for line, m in rows if (end := _SIGNED_SECONDS.match(line, m.dec_stop))]
    if not ends or any(m.signed for _, m in rows):
        return {}
    ra = min(m.ra_start for _, m in rows) + 1, max(m.ra_stop for _, m in rows)
    dec = min(m.dec_start for _, m in rows) + 1, max(ends) - 1
    return {"ra": "@{}-{}".format(*ra), "dec": "@{},@{}-{}".format(max(ends), *dec)}


def may_lack_its_seconds(found: Found, lines: Sequence[str]) -> bool:
    """Say whether the seconds of arc may be stuck to the next column, as in "+20 05 11-0.5"."""
    rows = _rows(found, lines)
    stuck = [_STUCK_SECONDS.match(line, m.dec_stop) for line, m in rows]
    has_decimals = any("." in line[slice(*m.dec)] for line, m in rows)
    if found.finder.shape.dec_fields != 2 or has_decimals or not all(stuck):
        return False
    # A magnitude such as "12.5p" looks the same. But it has no leading zero, and an RA that has
    # decimals of a second is too fine for a declination that has no seconds.
    ra_has_decimals = all("." in line[slice(*m.ra)] for line, m in rows)
    is_fine = found.finder.shape.ra_fields == 3 and ra_has_decimals
    return is_fine or any(match and match["tens"] == "0" for match in stuck)


def _candidates(matches: Sequence[Sequence[Match]], rows: int) -> list[Found]:
    """Return the rules that find a position in nearly every row. The rest will be bad rows."""
    spare = max(rows // 10, 1 if rows > 1 else 0)
    seen = Counter(
        finder
        for own in matches
        for finder in {Finder(anchor, m.shape) for m in own for anchor in m.anchors}
    )
    common = [finder for finder, count in seen.items() if 4 * count >= rows]
    candidates = [Found(finder, [finder.pick(own) for own in matches]) for finder in common]
    return [each for each in candidates if each.usual and each.rows >= rows - spare]


def _is_numbered(found: Found, lines: Sequence[str]) -> bool:
    """Say whether what looks like hours before two decimals is more likely a row's number.

    "7  23.5  -12.3" may be 7h 23.5m, or row 7 with an RA of 23.5°.
    """
    if found.finder.shape == DECIMALS or found.finder.shape.dec_fields != 0:
        return False
    hours = _hours(found, lines)
    is_padded = any(each.startswith("0") for each in hours)
    is_short = len(hours) < 4 or found.rows < len(lines) // 2
    return _count_up(hours) or _hours_may_be_a_name(found, lines) or (is_short and not is_padded)


def _starts_with_seconds(found: Found, lines: Sequence[str]) -> bool:
    """Say whether a decimal RA is rather the seconds of an angle, as in "02 34 44.844  .0023"."""
    rows = _rows(found, lines)
    if found.finder.shape != DECIMALS or len(rows) < 4:  # for fewer may look so by chance
        return False
    return all(_FIELDS_AND_SECONDS.search(line[: m.ra_stop]) for line, m in rows)


def _settles(better: Found, other: Found, lines: Sequence[str]) -> bool:
    """Say whether a rule leaves no room for one that ranks below it."""
    pairs = [(a, b) for a, b in zip(better.matches, other.matches, strict=True) if b]
    # Both find the same characters, so they are one reading.
    if all(a and (a.ra, a.dec) == (b.ra, b.dec) for a, b in pairs):
        return True
    # A second position elsewhere in the line is kept, unless only one row has it.
    if not better.overlaps(other):
        return other.rows < 2 <= better.rows
    # Of two readings of the same characters, one that fits fewer rows gives way.
    if len(other.usual) < len(better.usual) / 2 or other.rows < better.rows:
        return True
    # Otherwise the reading with more fields wins, unless its first field may belong to the name.
    doubtful = 2 * sum(m.loose for m in better.usual) > len(better.usual)
    if other.usual[0].ra_start > better.usual[0].ra_start and not other.usual[0].loose:
        doubtful |= _hours_may_be_a_name(better, lines)
    return sum(better.finder.shape) > sum(other.finder.shape) and not doubtful


def _hours_may_be_a_name(found: Found, lines: Sequence[str]) -> bool:
    """Say whether the hours count the rows, tell M 1 from M 2, or make the RA oddly precise."""
    hours = _hours(found, lines)
    if not all(each.isdecimal() and each[0] != "0" for each in hours):
        return False
    rows = _rows(found, lines)
    uneven = all("." in line[slice(*m.ra)] and "." not in line[slice(*m.dec)] for line, m in rows)
    names = {line[: m.ra_start].strip() for line, m in rows}
    naming = len(set(hours)) > len(names) == 1 and names.pop().isalpha()
    return _count_up(hours) or naming or (uneven and found.finder.shape == (3, 2))


def _hours(found: Found, lines: Sequence[str]) -> list[str]:
    return [line[m.ra_start :].split()[0] for line, m in _rows(found, lines)]


def _rows(found: Found, lines: Sequence[str]) -> list[tuple[str, Match]]:
    """Return each line that has the position, with its match."""
    return [(line, match) for line, match in zip(lines, found.matches, strict=True) if match]


def _count_up(words: Sequence[str]) -> bool:
    if len(words) < 3 or not all(map(str.isdecimal, words)):
        return False
    return all(int(b) == int(a) + 1 for a, b in pairwise(words))

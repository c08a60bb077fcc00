"""Find the position in lines of text that do not say where it is."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

from .numbers import MINUS_SIGNS

Span = tuple[int, int]

_SIGN = f"[-+{MINUS_SIGNS}]"
_WORD = re.compile(r"\S+")
_NUMBERS = re.compile(rf"(?<!\S)(?:{_SIGN}? ?\d++(?:\.\d*+)?(?:[:?]?+ ++|[:hdm]|$)){{4}}")
_LONGEST = 2000  # characters of a line that are searched


def _sexagesimal(name: str, count: int) -> str:
    marks = (
        ("[:hHʰ]", "[:mMᵐ]", "[sSˢ]") if name == "ra" else ("[:dD°ºᵈ]", "[:mM'′’]", "[sS\"″”]|''")
    )
    text = rf"(?P<{name}0>\d\d?)"
    for k in range(1, count):
        text += rf"(?:{marks[k - 1]} {{0,2}}| {{1,8}})(?P<{name}{k}>\d\d?)"
    last = marks[count - 1].replace(":", "")
    return text + rf"(?:{last})?(?P<{name}_decimals>[.,]\d*+)?(?:{last})?"


def _pair(ra: str, dec: str) -> re.Pattern[str]:
    between = rf"(?:,? ++|,|(?={_SIGN}))"
    return re.compile(rf"(?P<ra>{ra}){between}(?P<dec>(?P<sign>{_SIGN} {{0,2}})?{dec}),?(?!\S)")


# By the fields of each angle. With one field it is packed, and with none a decimal.
_PATTERNS = {
    **{
        (a, b): _pair(_sexagesimal("ra", a), _sexagesimal("dec", b))
        for a, b in product((3, 2), repeat=2)
    },
    (1, 1): _pair(
        r"(?P<ra0>\d\d)(?P<ra1>\d\d)(?P<ra2>\d\d)(?:\.\d*+)?",
        r"(?P<dec0>\d\d)(?P<dec1>\d\d)(?P<dec2>\d\d)?(?:\.\d*+)?",
    ),
    (0, 0): _pair(r"\d{1,3}\.\d++", r"(?P<dec0>\d\d?)\.\d++"),
}
_LIMITS = {"ra0": 23, "ra1": 60, "ra2": 60, "dec0": 90, "dec1": 60, "dec2": 60}


class Match(NamedTuple):
    """A stretch of one line that reads as a position."""

    ra: Span
    dec: Span
    shape: tuple[int, int]
    keys: frozenset[tuple[str, int]]  # the ways to find the same stretch in another line
    signed: bool
    loose: bool  # its first or last field may well be a column of something else
    clipped: bool  # a number beside it may be a misprinted field


class Reading(NamedTuple):
    """A rule that finds the same stretch in every line."""

    key: tuple[str, int]
    shape: tuple[int, int]

    def find(self, line: str) -> Match | None:
        """Return the position in a line, if it has just one by this rule."""
        return self.pick(matches_in(line, self.key))

    def pick(self, matches: Sequence[Match]) -> Match | None:
        """Choose among a line's matches. Some lines may give a field less than the rest."""
        own = [m for m in matches if self.key in m.keys and _kind(m.shape) == _kind(self.shape)]
        if any(sum(m.shape) > sum(self.shape) and not m.loose for m in own):
            return None
        fitting = [m for m in own if m.shape == self.shape] or [
            m for m in own if sum(m.shape) < sum(self.shape) and not (m.loose or m.clipped)
        ]
        ranks = [(sum(m.shape), m.signed) for m in fitting]
        return fitting[ranks.index(max(ranks))] if ranks and ranks.count(max(ranks)) == 1 else None


class Found(NamedTuple):
    """A reading, and what it finds in each line."""

    reading: Reading
    matches: list[Match | None]

    @property
    def usual(self) -> list[Match]:
        """The matches that have all the reading's fields."""
        return [m for m in self.matches if m and m.shape == self.reading.shape]

    @property
    def is_plain(self) -> bool:
        """Whether it is too like a position to be any other run of numbers."""
        shape = self.reading.shape
        return shape[0] == 3 or (shape[0] > 0 and any(m.signed for m in self.usual))

    def overlaps(self, other: "Found") -> bool:
        """Say whether two readings claim the same characters of some line."""
        pairs = zip(self.matches, other.matches, strict=True)
        return any(a and b and a.ra[0] < b.dec[1] and b.ra[0] < a.dec[1] for a, b in pairs)


def matches_in(line: str, key: tuple[str, int] = ("anywhere", 0)) -> list[Match]:
    """Return every stretch of a line that reads as an RA and a declination."""
    line = line[:_LONGEST]
    words, found = list(_WORD.finditer(line)), []
    for number, word in enumerate(words):
        if not (digits := re.match(r"\d+", word[0])):
            continue
        start = word.start()
        keys = {("anywhere", 0), ("word", number), ("from the end", len(words) - number)}
        keys |= {("starts at", start), ("hours end at", start + digits.end())}
        for shape, pattern in _PATTERNS.items() if key in keys else ():
            if (match := pattern.match(line, start)) and (made := _judged(match, shape, keys)):
                found.append(made)
    return found


def is_like_a_row(line: str) -> bool:
    """Say whether a line has a position or a misprint of one, and so is no title."""
    return bool(_NUMBERS.search(line[:_LONGEST]) or matches_in(line))


def readings_of(lines: Sequence[str]) -> list[Found]:
    """Return each way to read a position from the rows among some lines, from the left."""
    matches = [matches_in(line) for line in lines]
    rows = sum(
        bool(found) or is_like_a_row(line) for found, line in zip(matches, lines, strict=True)
    )
    needed = rows - max(rows // 10, rows > 1)  # the rest will be reported as bad rows
    seen = Counter(
        r for found in matches for r in {Reading(k, m.shape) for m in found for k in m.keys}
    )

    candidates = [
        Found(reading, [reading.pick(found) for found in matches])
        for reading, count in seen.items()
        if 4 * count >= rows
    ]
    candidates = [c for c in candidates if c.usual and sum(map(bool, c.matches)) >= needed]
    if any(c.is_plain for c in candidates):
        candidates = [c for c in candidates if c.is_plain]

    def rank(found: Found) -> tuple[object, ...]:
        typical = 2 * len(found.usual) >= rows
        fixed = found.reading.key[0] != "anywhere"
        return (typical, sum(found.reading.shape), sum(map(bool, found.matches)), not fixed)

    kept: list[Found] = []
    for found in sorted(candidates, key=lambda c: (rank(c), c.reading), reverse=True):
        if not any(_settles(better, found, lines) for better in kept):
            kept.append(found)
    return sorted(kept, key=lambda found: found.usual[0].ra)


def _settles(better: Found, other: Found, lines: Sequence[str]) -> bool:
    """Say whether a reading leaves no room for one that ranks below it."""
    pairs = [(a, b) for a, b in zip(better.matches, other.matches, strict=True) if b]
    if all(a and (a.ra, a.dec) == (b.ra, b.dec) for a, b in pairs):
        return True
    if not better.overlaps(other):
        return sum(map(bool, other.matches)) < 2 <= sum(map(bool, better.matches))
    if len(other.usual) < len(better.usual) / 2 or len(pairs) < sum(map(bool, better.matches)):
        return True
    doubtful = 2 * sum(m.loose for m in better.usual) > len(better.usual)
    if other.usual[0].ra[0] > better.usual[0].ra[0] and not other.usual[0].loose:
        doubtful |= _hours_may_be_a_name(better, lines)
    return sum(better.reading.shape) > sum(other.reading.shape) and not doubtful


def _hours_may_be_a_name(found: Found, lines: Sequence[str]) -> bool:
    """Say whether the hours count the rows, tell M 1 from M 2, or make the RA oddly precise."""
    rows = [(line, m) for line, m in zip(lines, found.matches, strict=True) if m]
    hours = [line[m.ra[0] :].split()[0] for line, m in rows]
    uneven = all("." in line[slice(*m.ra)] and "." not in line[slice(*m.dec)] for line, m in rows)
    if not all(each.isdecimal() and each[0] != "0" for each in hours):
        return False
    names = {line[: m.ra[0]].strip() for line, m in rows}
    counting = len(hours) > 2 and all(int(b) == int(a) + 1 for a, b in pairwise(hours))
    naming = len(set(hours)) > len(names) == 1 and names.pop().isalpha()
    return counting or naming or (uneven and found.reading.shape == (3, 2))


def _kind(shape: tuple[int, int]) -> int:
    return min(shape[0], 2)


def _judged(
    match: re.Match[str], shape: tuple[int, int], keys: set[tuple[str, int]]
) -> Match | None:
    """Check the size of each field, and the gaps between them."""
    fields, line = match.groupdict(), match.string
    if any(int(fields.get(name) or 0) > limit for name, limit in _LIMITS.items()):
        return None
    loose = clipped = False
    if shape == (0, 0) and float(match["ra"]) > 360:
        return None
    if _kind(shape) == 2:
        ra_gaps, dec_gaps = (
            [_gap(match, name, k) for k in range(1, count)]
            for name, count in zip(("ra", "dec"), shape, strict=True)
        )
        gaps = ra_gaps + dec_gaps
        if any(0 in each and any(each) for each in (ra_gaps, dec_gaps)) and ":" in match[0]:
            return None  # as in 12:30 45, where the 45 is something else
        spaces = sorted(gap for gap in gaps if gap)
        widest = spaces[-1] - spaces[-2] if len(spaces) > 1 else 0
        outer = [gaps[0] if shape[0] == 3 else 0, gaps[-1] if shape[1] == 3 else 0]
        fine = bool(fields["ra_decimals"]) and gaps[-1] == max(gaps) and shape == (3, 3)
        if (widest > 1 and not fine) or (shape[0] == 3 and ra_gaps[0] > ra_gaps[1] + 1 > 1):
            return None
        if not match["sign"] and match.start("dec") - match.end("ra") < max(ra_gaps):
            return None  # the two angles would be closer than the fields of one
        coarse = shape == (2, 3) and len(fields["ra_decimals"] or "") < 3
        if coarse and (fields["dec_decimals"] or dec_gaps[1] > dec_gaps[0]):
            return None  # beside an RA good to 1′, the last number is something else
        loose = shape == (2, 3) or (widest > 0 and max(gaps) in outer)
        loose |= shape[0] == 3 and ra_gaps[0] > ra_gaps[1] > 0
        before, after = line[max(match.start() - 4, 0) : match.start()], line[match.end() :][:3]
        clipped = shape[0] == 2 and bool(re.search(r"\d  ?$", before))
        clipped |= shape[1] == 2 and not fields["dec_decimals"] and bool(re.match(r"  ?\d", after))
    spans = match.span("ra"), match.span("dec")
    return Match(*spans, shape, frozenset(keys), bool(match["sign"]), loose, clipped)


def _gap(match: re.Match[str], name: str, field: int) -> int:
    """Return the spaces before a field, less one that pads it, or 0 if a mark stands there."""
    gap = match.string[match.end(f"{name}{field - 1}") : match.start(f"{name}{field}")]
    return 0 if gap.strip() else max(len(gap) - (len(match[f"{name}{field}"]) == 1), 1)

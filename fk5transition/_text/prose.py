"""What prose says of a system, an equinox or an epoch.

A year is an equinox only if the prose says so: by that word, by a B or J before the year,
or by the year standing alone beside a word for the position.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .dates import year_of_number
from .marks import SYSTEMS, Marks, equinox_marks, era, is_usual, may_be_a_modern_epoch, system_marks


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_EQUINOX = _words("equinox equinoxes equin eq")
_EPOCH = _words("epoch epochs ep")
_POSITION = _words(
    "ra dec de decl ascension ascensions declination declinations alpha delta α δ radec pos "
    "position positions coordinate coordinates coord coords place places"
)
# Words that may stand between those and their year
_BETWEEN = _words(
    "a all and are as at be for given in is mean of on precessed reduced refer referred refers "
    "standard system the to used was were year equator equatorial observation observations "
    "decimal sexagesimal sign h m s d hh mm ss dd hms dms hr hour hours min minute minutes sec "
    "second seconds deci tenths deg degree degrees arcmin arcminutes arcsec arcseconds rad radians"
)
# Words after which a number counts things
_COUNTING = _words("of contains has have lists gives total about all these the some with over")

# Not in a date, a bibcode, a longer number, or a name such as B1919+21
_YEAR = re.compile(
    r"(?<![\w+/−-])(?<!\d[.:])([bj]?)([12]\d{3}(?:\.\d++)?)(?![\w&]|[-+−/:]\d|[.,]\d)"
)
_GLUED = re.compile(r"(?i)\b(ra|dec?|eq|equinox|ep|epoch)(?=[bj]?[12]\d{3}\b)")
_SPACED_PREFIX = re.compile(r"(?i)\b([bj]) (?=(?:19[05]0|2000)\b)")
_TOKEN = re.compile(r"fk ?[45]|[^\W\d_]++|\d++(?:\.\d++)?|\.\s|;")
_SYSTEM = re.compile(r"\b(?:fk ?4(?:[- ]no[- ]e)?|fk ?5|icr[sf])(?![a-z])")
_OF_DATE = re.compile(
    r"\b(?:equinox|coordinates|positions?|ascension|declination|ra|dec)\W{0,3}(?:is )?of (?:the )?"
    r"date\b|\bequinox\W{1,3}(?:is )?(?:of |at )?(?:the )?"
    r"(?:date|observation|epoch of obs\w{0,10})\b(?!\W{0,3}[bj]?\d)"
)
_APPARENT = re.compile(r"\bapparent (?:right asc|decl|ra\b|dec\b)")
_REACH = 100  # characters on each side of a year that can bear on it


class Mention(NamedTuple):
    """Marks, with the words that gave them. A year that says nothing has no marks."""

    marks: Marks
    quote: str
    bare_year: float | None = None


def mentions(text: str, prefers_epochs: bool = False) -> list[Mention]:
    """Return each system, equinox, epoch and bare year in prose, in order.

    With ``prefers_epochs``, a year such as J2016 is an epoch unless it is called an equinox.
    Beside the word ICRS it always is, for the ICRS has no equinox.
    """
    text = re.sub(r"(?i)\br\. ?a\.", "RA", " ".join(text.replace("_", " ").split()))
    text = re.sub(r"(?i)\b(eq|ep|decl?|pos|coords?)\.", r"\1 ", text)
    text = _GLUED.sub(r"\1 ", text)
    text = _SPACED_PREFIX.sub(r"\1", text)
    lower = "".join(c.lower()[0] for c in text) if not text.isascii() else text.lower()

    found = [(m.start(), Mention(Marks(of_date=True), m[0])) for m in _OF_DATE.finditer(lower)]
    found += [(m.start(), Mention(Marks("apparent"), m[0])) for m in _APPARENT.finditer(lower)]
    for match in _YEAR.finditer(lower):
        found += _read_year(match, text, prefers_epochs)
    for match in _SYSTEM.finditer(lower):
        found.append((match.start(), Mention(system_marks(match[0]), text[slice(*match.span())])))
    return [mention for _, mention in sorted(found, key=lambda item: item[0])]


def subject_of(text: str, prefers_epochs: bool = False) -> Mention:
    """Read a column's description. Where it names two systems, it is about the first."""
    marks = Marks()
    quotes: list[str] = []
    for mention in mentions(text, prefers_epochs):
        merged = marks.over(mention.marks)
        if merged != marks:
            marks, quotes = merged, [*quotes, mention.quote]
    return Mention(marks, ", ".join(dict.fromkeys(quotes)))


def _read_year(
    match: re.Match[str], text: str, prefers_epochs: bool
) -> Iterator[tuple[int, Mention]]:
    prefix, year, around = match[1], float(match[2]), _Around.of(match)
    first, second = around.key_words
    is_both = bool({first, second} & _EQUINOX and {first, second} & _EPOCH)
    is_epoch = first in _EPOCH or is_both
    is_equinox = first in _EQUINOX or is_both or (bool(prefix) and not is_epoch)
    if not (is_epoch or is_equinox) and 1750 <= year <= 2050:
        is_equinox = _stands_by_position(match, around)
    is_unexplained = is_equinox and not is_both and first not in _EQUINOX and prefix != "b"
    if (
        is_unexplained
        and may_be_a_modern_epoch(year)
        and (prefers_epochs or around.system == "icrs")
    ):
        is_epoch, is_equinox = True, False

    start = match.start()
    if around.keys and first in _EQUINOX | _EPOCH | _POSITION:
        start = around.keys[1 if is_both else 0].start()
    quote = text[start : match.end()].strip()
    quote += ")" * (quote.count("(") - quote.count(")"))
    if is_equinox:
        yield start, Mention(equinox_marks(prefix, year, None if prefix else around.system), quote)
    if is_epoch:
        yield start, Mention(Marks(epoch=year_of_number(year, prefix or era(year))), quote)
    if not (is_epoch or is_equinox):
        yield start, Mention(Marks(), match[2], year)


class _Around(NamedTuple):
    """The words around a year."""

    before: list[re.Match[str]]  # from the nearest
    keys: list[re.Match[str]]  # those of them that may say what the year is
    key_words: tuple[str, str]  # the nearest two, or else an "equinox" or "epoch" that follows
    after: str  # the next word
    following: str  # the same, if nothing but a bracket or a space parts it from the year
    gap: str  # the next characters

    @classmethod
    def of(cls, year: re.Match[str]) -> "_Around":
        """Return the words within reach."""
        text, start, end = year.string, year.start(), year.end()
        before = list(_TOKEN.finditer(text, max(start - _REACH, 0), start))[::-1]
        after = token[0] if (token := _TOKEN.search(text, end, end + _REACH)) else ""
        gap = text[end : end + 3]
        following = after if re.match(r"[)\]]? ?[^\W\d]", gap) else ""
        keys = [t for t in before if t[0] not in _BETWEEN and not _SYSTEM.fullmatch(t[0])]
        first, second, *_ = [*(token[0] for token in keys), "", ""]
        if first not in _EQUINOX | _EPOCH and following in _EQUINOX | _EPOCH and not year[1]:
            first, second, keys = following, "", []
        return cls(before, keys, (first, second), after, following, gap)

    @property
    def system(self) -> str | None:
        """The nearest system that is named in the same phrase."""
        start = self.keys[1].start() if self.keys[1:] else -1
        words = [*(token[0] for token in self.before if token.start() > start), self.after]
        return next((s for word in words if (s := system_marks(word).system) in SYSTEMS), None)


def _stands_by_position(match: re.Match[str], around: _Around) -> bool:
    """Say whether a year stands alone, before or after a word for the position."""
    first, following, gap = around.key_words[0], around.following, around.gap
    usual, nearest = is_usual(float(match[2])), around.before[0][0] if around.before else ""
    marked = "." in match[2] or gap[:1] in (")", "]")
    if first in _POSITION or _SYSTEM.fullmatch(nearest):
        dated = nearest == "in" or (
            nearest in ("at", "of") and not (usual or match[2][-2:] == ".0")
        )
        alone = marked or not following or following in _BETWEEN | _POSITION
        return not dated and (alone or bool(_SYSTEM.fullmatch(following)))
    if following in _POSITION | {"right"} or _SYSTEM.fullmatch(following):
        cited = gap[:1] == ")" and nearest not in ("", *_BETWEEN)  # as in Smith (1975) positions
        counted = nearest in _COUNTING and not (usual and nearest == "the")
        return "." in match[2] or not (cited or counted)
    return False

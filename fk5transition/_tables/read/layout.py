"""How a text file is cut: one frozen value, which flags can state in full."""

import csv
import io
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..._cached import cached_property
from ..._text.flags import flag
from ..._text.kinds import KINDS
from ..._text.labels import read_label
from ..._text.positions import ANYWHERE, PATTERNS, Anchor, By, Finder, Shape
from .errors import CatalogError

SPACES, ALIGNED = "spaces", "aligned"
_DELIMITER_WORDS = {"tab": "\t", "\\t": "\t", " ": SPACES, "space": SPACES}

# The forms of a position that is searched for in each line, by their number of fields
RA_FORMS = ("degrees", "hhmmss", "hm", "hms")
DEC_FORMS = ("degrees", "ddmmss", "dm", "dms")
# Beside such a position, a column may take one word always, or only a word that is a frame.
WORD, FRAME = "word", "frame"
_FORMS = "|".join((*RA_FORMS, *DEC_FORMS, WORD, FRAME))
_ITEM = re.compile(
    rf"(?P<name>.*?)(?:@(?P<first>\d{{1,6}})(?:-(?P<last>\d{{0,6}}))?"
    rf"|:(?P<form>{_FORMS}|)(?::(?P<by>{'|'.join(By)})(?P<number>\d{{1,6}}))?)?",
    re.DOTALL,
)


class Slot(NamedTuple):
    """A column's name, and which part of a line it takes. By default that is one cell or word."""

    name: str
    start: int | None = None  # of its characters, from 0
    stop: int | None = None  # None: to the end of the line
    form: str = ""
    anchor: Anchor = ANYWHERE

    @property
    def is_angle(self) -> bool:
        """Whether it is half of a position that is searched for."""
        return self.form not in ("", WORD, FRAME)

    def __str__(self) -> str:
        if self.start is not None:
            return f"{self.name}@{self.start + 1}-{self.stop or ''}"
        if self.anchor.by != By.NOTHING:
            return f"{self.name}:{self.form}:{self.anchor.by}{self.anchor.number}"
        is_plain = not self.form and _slot(self.name) == self
        return self.name if is_plain else f"{self.name}:{self.form}"


@dataclass(frozen=True)
class Layout:
    """Each attribute is a flag. Lines are counted from 1."""

    delimiter: str  # a character, SPACES or ALIGNED
    columns: tuple[Slot, ...] = ()
    header: int | None = None
    units_line: int | None = None
    rows: tuple[int, int | None] = (1, None)  # the first line and the last
    comment: str = ""  # the characters that always start a comment
    row_prefix: str = ""  # the first word of every row, among lines of other things
    kinds: str = ""  # of each column, by which a row with too few or too many cells is placed
    has_polar_distances: bool = False  # by the flag --polar-distance

    @property
    def is_delimited(self) -> bool:
        """Whether a character parts the cells."""
        return self.delimiter not in (SPACES, ALIGNED)

    @property
    def is_numbered(self) -> bool:
        """Whether its columns have no names but col1, col2 and so on."""
        return all(slot.name == f"col{k}" for k, slot in enumerate(self.columns, 1))

    @cached_property
    def is_polar(self) -> bool:
        """Whether a flag or a name, such as NPD, says that the positions have polar distances."""
        return self.has_polar_distances or any(read_label(slot.name).pole for slot in self.columns)

    def settings(self) -> dict[str, Any]:
        """Return the values of the flags that state it."""
        first, last = self.rows
        settings = {
            "delimiter": "tab" if self.delimiter == "\t" else self.delimiter,
            "header": self.header or "none",
            "units_line": self.units_line,
            "rows": f"{first}-{last or ''}",
            "comment": self.comment or "none",
            "row_prefix": self.row_prefix,
            "columns": _joined([str(slot) for slot in self.columns]),
            "kinds": self.kinds,
        }
        return {name: value for name, value in settings.items() if value}


def finders_of(columns: Sequence[Slot], is_polar: bool = False) -> list[Finder]:
    """Return the rule that finds each pair of angles."""
    angles = [slot for slot in columns if slot.is_angle]
    return [
        Finder(ra.anchor, Shape(RA_FORMS.index(ra.form), DEC_FORMS.index(dec.form)), is_polar)
        for ra, dec in zip(angles[::2], angles[1::2], strict=True)
    ]


def stated_layout(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the attributes of a layout that some flags or keywords give."""
    stated = {}
    for name, parse in _PARSERS.items():
        if (value := settings.get(name)) is not None:
            try:
                stated[name] = parse(value)
            except ValueError as error:
                raise CatalogError(f"{flag(name, value)}: {error}.") from None
    return stated


def _delimiter(text: str) -> str:
    delimiter = _DELIMITER_WORDS.get(text.lower(), text)
    is_character = len(delimiter) == 1 and delimiter not in '"\r\n'
    if not is_character and delimiter.lower() not in (SPACES, ALIGNED):
        raise ValueError("give one character other than a quote, or tab, spaces or aligned")
    return delimiter if is_character else delimiter.lower()


def _line(value: Any) -> int | None:
    if value is False or str(value).lower() == "none":
        return None
    if not str(value).isdecimal() or int(value) < 1:
        raise ValueError("give the number of a line, counted from 1, or none")
    return int(value)


def _rows(value: Any) -> tuple[int, int | None]:
    text = "-".join(str(end or "") for end in value) if isinstance(value, tuple) else str(value)
    match = re.fullmatch(r"(\d*)(?:-(\d*))?", text)
    first, last = (int(match[1] or 1), int(match[2]) if match[2] else None) if match else (0, None)
    if first < 1 or (last is not None and last < first):
        raise ValueError("give the first line and the last, counted from 1, as 14-935 or 14-")
    return first, last


def _comment(text: str) -> str:
    return "" if text.lower() == "none" else "".join(text.split())


def _kinds(text: str) -> str:
    if set(text) - set(KINDS):
        raise ValueError(f"give one of the letters {KINDS} for each column")
    return text


def _columns(value: Any) -> tuple[Slot, ...]:
    items = next(csv.reader([value]), []) if isinstance(value, str) else value
    slots = tuple(map(_slot, items))
    if not slots:
        raise ValueError("give a name for each column")
    for slot in slots:
        if slot.start is not None and not 0 <= slot.start < (slot.stop or slot.start + 1):
            raise ValueError(f"{slot} is no range. Count the characters from 1, as name@8-15")
    places = [k for k, slot in enumerate(slots) if slot.is_angle]
    are_pairs = places[1::2] == [k + 1 for k in places[::2]]
    try:
        are_known = all(finder.shape in PATTERNS for finder in finders_of(slots))
    except ValueError:
        are_known = False
    if not (are_pairs and are_known):
        raise ValueError("a position is an RA and then its declination, as RA:hms,Dec:dms")
    return slots


def _slot(item: str) -> Slot:
    match = _ITEM.fullmatch(item)
    assert match is not None
    if match["first"]:
        last = match["first"] if match["last"] is None else match["last"]
        return Slot(match["name"], int(match["first"]) - 1, int(last) if last else None)
    anchor = Anchor(By(match["by"]), int(match["number"])) if match["by"] else ANYWHERE
    return Slot(match["name"], form=match["form"] or "", anchor=anchor)


def _joined(items: Sequence[str]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(items)
    return text.getvalue()


_PARSERS: dict[str, Callable[[Any], Any]] = {
    "delimiter": _delimiter,
    "header": _line,
    "units_line": _line,
    "rows": _rows,
    "comment": _comment,
    "row_prefix": str.strip,
    "columns": _columns,
    "kinds": _kinds,
}
LAYOUT_SETTINGS = tuple(_PARSERS)

"""What every format is read into: facts about its columns, and rows in chunks.

A reader reports what a file says and where. It decides nothing.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np

from ..._cached import cached_property
from ..._route.types import Array
from ..._text.flags import flag
from ..._text.marks import Statement
from ..._text.texts import Texts
from ..._text.units import Unit
from ..model import Cells, CellType, as_texts
from .errors import CatalogError, LayoutError
from .limits import check_width

SAMPLE_ROWS = 1000
CHUNK_BYTES = 1 << 20


class Prose(NamedTuple):
    """Words about a table or a column, and where they stand."""

    text: str
    origin: str
    is_document: bool = False  # a ReadMe or the like, which speaks of much else
    is_among_rows: bool = False  # so it may speak of those that follow it

    def cite(self, words: str) -> str:
        """Return some of its words, after where they stand."""
        return f'{self.origin}: "{words}"'


@dataclass(eq=False)
class Field:
    """A column, and all that the file says about it."""

    name: str
    unit: Unit = Unit()  # noqa: RUF009  (a tuple)
    description: str = ""
    ucd: str = ""
    cell: CellType = CellType()  # noqa: RUF009  (frozen)
    place: int = 0  # among the file's columns
    span: tuple[int, int] | None = None  # its characters in each line, if they are fixed
    decimals: int = 0  # the d of a format Fw.d
    alias: str = ""  # another name that it answers to
    role: str = ""  # if the format declares one
    declared: list[Statement] = field(default_factory=list)
    # What is said around the table. It counts if nothing is declared.
    inherited: list[Statement] = field(default_factory=list)
    notes: list[Prose] = field(default_factory=list)
    sexagesimal: str = ""  # "hms" or "dms", if it is declared so
    time_origin: float | None = None  # the Julian date from which its numbers count
    year_kind: str = ""  # "b" or "j", if its years are declared Besselian or Julian
    of_a_frame: bool = False  # from a SkyCoord, whose units mean what they say
    mask: "Field | None" = None  # a column that is true where this one is blank
    addend: "Field | None" = None  # the second part of a date
    fault: str = ""  # why it cannot be used
    doubt: str = ""  # what to warn of if it is
    stale_unit: Unit = Unit()  # noqa: RUF009  (of a VOTable header that disagrees with the table)
    print_format: str = ""
    meta: dict[str, Any] = field(default_factory=dict)

    @property
    def notation_unit(self) -> Unit:
        """The unit that stands for a declared sexagesimal notation, or else an empty one."""
        return Unit(":".join(self.sexagesimal))


def plain_ucd(ucd: str) -> str:
    """Return a UCD in lower case, with points for the underscores of UCD1."""
    return ucd.lower().replace("_", ".")


class Severity(Enum):
    """What a flaw means for a row, if it touches a column that is in use."""

    BAD = auto()
    DOUBTFUL = auto()
    ABSENT = auto()  # bad if it leaves half a position, and otherwise doubtful


class Flaw(NamedTuple):
    """Something amiss in some columns of some rows."""

    rows: Array
    places: range
    severity: Severity
    reason: str  # follows "Row 3"


@dataclass
class Chunk:
    """Consecutive rows."""

    size: int
    columns: dict[Field, Cells]
    lines: Any = None  # the number of each row's line
    flaws: Sequence[Flaw] = ()
    raw: Any = None  # the rows as the format holds them, for a writer of the same format
    progress: float = 1.0
    start: int = 0
    padded: dict[Field, Texts] = field(default_factory=dict)  # cells of fixed width, with blanks

    def place(self, row: int) -> str:
        """Name a row for a message."""
        line = "" if self.lines is None else f" (line {self.lines[row]})"
        return f"Row {self.start + row + 1}{line}"


class Source(ABC):
    """A table that can be read through any number of times."""

    def __init__(self, fields: list[Field]) -> None:
        check_width(len(fields))
        for place, each in enumerate(fields):
            each.place = place
        self.fields = fields
        self.declared: list[Statement] = []  # for the whole table
        self.prose: list[Prose] = []
        self.meta: dict[str, Any] = {}  # keywords, and a list of "comments", to be passed on
        self.from_cds = False
        self.semicolons = False
        self.has_header = True
        self.has_units_row = False
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self.doubts_of_the_rows: list[str] = []  # which are known once all of them have been read
        self.hint = ""  # what to add if no position can be found
        self.position_guess = ""  # why the position is a guess, if it is
        self.settings: dict[str, Any] = {}  # the flags that were given on how to read it
        self._samples: dict[Field, list[str]] = {}

    @abstractmethod
    def read(self, fields: Sequence[Field]) -> Iterator[Chunk]:
        """Yield all the rows, with at least some columns."""

    def chunks(self, fields: Sequence[Field]) -> Iterator[Chunk]:
        """Yield the rows, numbered, and with any separate masks and null values applied."""
        start, masked = 0, [each for each in fields if each.mask]
        for chunk in self.read([*fields, *(each.mask for each in masked if each.mask)]):
            chunk.start, start = start, start + chunk.size
            for each in (own for own in fields if own.cell.nulls and not own.cell.shows_nulls):
                chunk.columns[each] = each.cell.without_nulls(chunk.columns[each])
            for each in masked:
                assert each.mask is not None
                cells, hidden = chunk.columns[each], np.ma.getdata(chunk.columns[each.mask])
                chunk.columns[each] = (
                    cells.blanked(hidden)
                    if isinstance(cells, Texts)
                    else np.ma.array(cells, mask=hidden)
                )
            if chunk.size:
                yield chunk

    def sample(self, column: Field, count: int = SAMPLE_ROWS) -> list[str]:
        """Return a column's first cells as text. Their number is fixed, whatever the chunks."""
        if len(known := self._samples.get(column, [])) < min(count, self._sample_size):
            known = []
            for chunk in self._head:
                known += as_texts(chunk.columns[column][: count - len(known)]).stripped().tolist()
            self._samples[column] = known
        return known[:count]

    def padded_sample(self, column: Field) -> list[str]:
        """Return the first cells of a column of fixed width, with their blanks."""
        return [
            cell for chunk in self._head for cell in chunk.padded[column][:SAMPLE_ROWS].tolist()
        ]

    def repeat_settings(self) -> dict[str, Any]:
        """Return the flags that read the table as it was read."""
        return self.settings

    def settings_for_its_names(self) -> dict[str, Any]:
        """Return any flags without which a name such as col4 would find another column."""
        return {}

    def cure_for_layout(self) -> str:
        """Say how the columns can be stated, if their layout was guessed."""
        return ""

    def count_rows(self) -> int:
        """Return the number of rows."""
        return sum(chunk.size for chunk in self.chunks([]))

    def account(self) -> list[str]:
        """Return lines for the summary, once all the rows have been read."""
        return self.notes

    def named(self, name: str) -> Field | None:
        """Return the column of a name, in any letter case if there is no exact match.

        If no column is so named, col3 is the third.
        """
        matches = [f for f in self.fields if f.name == name] or [
            f
            for f in self.fields
            if name.strip().lower() in (f.name.lower(), f.alias.lower() or None)
        ]
        if len(matches) > 1:
            numbers = " or ".join(f"col{self.fields.index(each) + 1}" for each in matches[:9])
            raise CatalogError(f"{len(matches)} columns are named {name!r}. Give {numbers}.")
        if not matches and (number := re.fullmatch(r"col([1-9]\d{0,5})", name.strip())):
            matches = self.fields[int(number[1]) - 1 :]
        return matches[0] if matches else None

    def require(self, name: str, setting: str) -> Field:
        """Return the column that a flag names."""
        column = self.named(name)
        if column is None:
            raise LayoutError(f"{setting}: there is no column {name!r}. {self.listing()}")
        return column

    def name_of(self, column: Field) -> str:
        """Return a name by which a flag finds just this column, also in a list with commas."""
        if column.alias.startswith("@"):
            return column.alias
        is_unique = sum(each.name == column.name for each in self.fields) == 1
        is_usable = (
            is_unique
            and column.name
            and column.name.isprintable()
            and not re.search(r",|^[-@]", column.name)
        )
        return column.name if is_usable else f"col{self.fields.index(column) + 1}"

    def listing(self) -> str:
        """List the columns for a message."""
        names = ", ".join(f.name[:40] for f in self.fields[:60])
        more = ", …" if len(self.fields) > 60 else ""
        return f"The columns are: {names}{more}."

    @cached_property
    def _head(self) -> list[Chunk]:
        head = []
        for chunk in self.chunks(self.fields):
            head.append(chunk)
            if chunk.start + chunk.size >= SAMPLE_ROWS:
                break
        return head

    @property
    def _sample_size(self) -> int:
        return sum(chunk.size for chunk in self._head)


def rows_per_chunk(row_bytes: int) -> int:
    """Return the length of a chunk, which is less for a wide table.

    Each column of a chunk takes some time, however short it is. So a wide chunk may be larger.
    """
    size = CHUNK_BYTES * (4 if row_bytes > 256 else 1)
    return max(1, size // max(row_bytes, 32))


def choose_table(names: Sequence[Sequence[str]], wanted: str | None) -> int:
    """Return the index of the table that ``--table`` names, or counts to from 1."""
    if not names:
        raise CatalogError("The file holds no table.")
    if wanted is None and len(names) == 1:
        return 0
    if wanted is not None:
        matches = [
            k for k, aliases in enumerate(names) if wanted.lower() in map(str.lower, aliases)
        ]
        if len(matches) == 1:
            return matches[0]
        if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
            return int(wanted) - 1
    listing = ", ".join(f"{k} {aliases[0] or '(no name)'}" for k, aliases in enumerate(names, 1))
    problem = f"{len(names)} tables" if wanted is None else f"no single table {wanted!r}"
    raise CatalogError(
        f"The file holds {problem}. Give {flag('table')} a name or number from: {listing}"
    )

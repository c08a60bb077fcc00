"""What every format is read into: described columns, and rows in chunks."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
from astropy.table import Table

from .marks import Marks

SAMPLE_ROWS = 1000
CHUNK_ROWS = 8192
MOST_COLUMNS = 10_000


class CatalogError(ValueError):
    """A catalogue cannot be converted as asked. The message names the cure."""


@dataclass(eq=False)
class Field:
    """A column, and all that the file says about it."""

    name: str
    unit: str = ""
    description: str = ""
    ucd: str = ""
    coosys: Marks = field(default_factory=Marks)
    null: str | None = None  # a value that stands for a blank
    dtype: type | None = None  # of a column of text, if the file declares one


@dataclass
class Chunk:
    """Consecutive rows. A column is a list of stripped texts, a masked array or a Time."""

    start: int
    size: int
    columns: dict[Field, Any]
    lines: Sequence[int] = ()
    short_rows: Sequence[int] = ()
    progress: float = 1.0

    def texts(self, column: Field) -> list[str]:
        """Return a column as text, with nothing for what is masked."""
        cells = self.columns[column]
        if isinstance(cells, list):
            return cells
        masked = np.broadcast_to(cells.mask, cells.shape)
        values = cells.data if isinstance(cells, np.ndarray) else cells.value
        values = getattr(values, "unmasked", values)
        return ["" if hidden else str(value) for value, hidden in zip(values, masked, strict=True)]

    def place(self, row: int) -> str:
        """Name a row for a message."""
        line = f" (line {self.lines[row]})" if self.lines else ""
        return f"Row {self.start + row + 1}{line}"


class Source(ABC):
    """A table that can be read through any number of times."""

    def __init__(self, fields: list[Field]) -> None:
        check_width(len(fields))
        self.fields = fields
        self.meta: dict[str, Any] = {}  # keywords, and a list of "comments"
        self.coosys = Marks()  # of the whole table
        self.from_cds = False
        self.semicolons = False
        self.notes: list[str] = []
        self._samples: dict[Field, list[str]] = {}

    @abstractmethod
    def chunks(self, fields: Sequence[Field]) -> Iterator[Chunk]:
        """Yield some columns of all the rows."""

    @abstractmethod
    def as_table(self) -> Table:
        """Return all the rows and columns as a new Table."""

    def sample(self, column: Field) -> list[str]:
        """Return a column's first cells. Their number is fixed, whatever the chunks."""
        if column not in self._samples:
            cells = (cell for chunk in self.chunks([column]) for cell in chunk.texts(column))
            self._samples[column] = list(islice(cells, SAMPLE_ROWS))
        return self._samples[column]

    def count_rows(self) -> int:
        """Return the number of rows, without copying any column."""
        return sum(chunk.size for chunk in self.chunks([]))

    def chunk_rows(self) -> int:
        """Return the length of a chunk, which is less for a wide table."""
        return max(1, min(CHUNK_ROWS, 32 * CHUNK_ROWS // max(len(self.fields), 1)))

    def named(self, name: str) -> Field | None:
        """Return the column of a name, in any letter case if there is no exact match."""
        matches = [f for f in self.fields if f.name == name] or [
            f for f in self.fields if f.name.lower() == name.strip().lower()
        ]
        if len(matches) > 1:
            raise CatalogError(f"{len(matches)} columns are named {name!r}. Rename all but one.")
        return matches[0] if matches else None

    def require(self, name: str, flag: str) -> Field:
        """Return the column that a flag names."""
        column = self.named(name)
        if column is None:
            raise CatalogError(f"{flag}: there is no column {name!r}. {self.listing()}")
        return column

    def listing(self) -> str:
        """List the columns for a message."""
        names = ", ".join(f.name[:40] for f in self.fields[:60])
        return f"The columns are: {names}{', …' * (len(self.fields) > 60)}."


def check_width(columns: int) -> None:
    """Refuse a table too wide to be a catalogue."""
    if columns > MOST_COLUMNS:
        raise CatalogError(
            f"The table has {columns:,} columns, over the limit of {MOST_COLUMNS:,}. "
            "Check its line ends, or keep only the columns you need."
        )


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
    raise CatalogError(f"The file holds {problem}. Give --table a name or number from: {listing}")

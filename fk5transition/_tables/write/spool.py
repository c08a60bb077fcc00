"""Hold the rows on disk while their types are surveyed, so that the input is read only once."""

import pickle
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import IO, Any, NamedTuple

import numpy as np

from ..._text.flags import flag
from ..._text.numbers import ordinary_numbers
from ..._text.texts import Texts
from ..model import Cells, CellType, as_texts
from ..read.errors import CatalogError
from ..read.source import Field
from .capacities import Capacity, Form, Storage, form_of, storage_of
from .columns import Column, Job, describe_output
from .decimals import as_numbers
from .survey import Contents, Survey

_OF_NONCHARACTERS = b"\xef"  # the first byte of U+FFFE and U+FFFF, in UTF-8
_MOST_NAMED = 12  # columns, in a line of the summary


@dataclass(frozen=True)
class Stored:
    """A column of the output, what it holds, and how the format holds that."""

    column: Column
    contents: Contents
    storage: Storage
    masks: "Stored | None" = None  # the column whose nulls this one marks

    @property
    def name(self) -> str:
        """The column's name."""
        return self.column.name

    @property
    def print_format(self) -> str:
        """The format that shows its numbers, if they still are what it was made for."""
        own = self.column.field
        is_unchanged = self.storage.dtype.kind == own.cell.kind
        return self.contents.display or (own.print_format if is_unchanged else "")

    @property
    def is_plain_text(self) -> bool:
        """Whether each cell is stored as one string."""
        return self.storage.dtype.kind == "U" and not self.storage.shape

    @property
    def is_text_in_json(self) -> bool:
        """Whether its cells are plain text, which is written as strings of JSON."""
        return self.storage.dtype.kind == "O" and form_of(self.contents) is Form.SINGLE

    def is_text_without(self, symbols: bytes) -> bool:
        """Say whether each cell is a short decimal, or is text that has none of some symbols."""
        lacks_them = self.is_plain_text and self.contents.symbols.isdisjoint(symbols)
        return self.contents.is_plain or lacks_them

    def with_plain_blanks(self, cells: Cells) -> Cells:
        """Return text that has become numbers with every spelling of a blank made empty."""
        is_inferred = self.column.field.cell.dtype is None and self.contents.dtype.kind != "U"
        has_odd_blanks = self.contents.has_nulls and not self.contents.is_plain
        return as_numbers(cells) if is_inferred and has_odd_blanks else cells

    def typed(self, cells: Cells) -> Cells:
        """Return cells in their final type: text, or a masked array."""
        dtype = self.storage.dtype
        if self.storage.is_json or self.is_plain_text:
            return as_texts(cells)
        if isinstance(cells, Texts):
            values = ordinary_numbers(cells, int if dtype.kind in "iu" else float)
            if values is None or dtype.itemsize > 8:
                values = np.ma.array(
                    [text or "0" for text in cells.tolist()], mask=cells.lengths == 0
                )
            cells = values
        with np.errstate(over="ignore"):
            is_final = self.storage.is_ragged or dtype.kind == "U"
            return cells if is_final else cells.astype(dtype, copy=False)


class Batch(NamedTuple):
    """Some rows: the source's own, if they are kept as they are, and the cells of each column."""

    raw: Any
    cells: list[Cells]


class _OnDisk:
    """Batches in a file, which can be added and gone through like those of a list."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def append(self, batch: Batch) -> None:
        pickle.dump(batch, self._file, pickle.HIGHEST_PROTOCOL)

    def __iter__(self) -> Iterator[Batch]:
        end = self._file.seek(0, 2)
        self._file.seek(0)
        while self._file.tell() < end:
            yield pickle.load(self._file)


class Spool:
    """Rows that can be read back a chunk at a time, with how each column is to be stored."""

    def __init__(
        self, batches: Iterable[Batch], described: Sequence[Column], surveyed: list[Stored]
    ) -> None:
        self._batches, self._surveyed = batches, surveyed
        self.described, self.count = described, 0
        self.columns: list[Stored] = []
        taken = {column.name for column in described}
        for stored in (each for each in surveyed if not each.storage.is_left_out):
            self.columns.append(stored)
            if stored.storage.has_mask:
                self.columns.append(_mask_of(stored, taken))

    def __iter__(self) -> Iterator[Batch]:
        for raw, cells in self._batches:
            own = {id(stored): each for stored, each in zip(self._surveyed, cells, strict=True)}
            yield Batch(raw, [_cells_of(stored, own) for stored in self.columns])


@contextmanager
def spooled(
    job: Job, capacity: Capacity, raw: bool = False, in_memory: bool = False
) -> Iterator[Spool]:
    """Run the job. With ``raw``, the source's own rows are kept, in place of its columns."""
    described = describe_output(job.source, job.plan)
    columns = [column for column in described if column.is_new or not raw]
    for column in columns:
        vet(capacity, column, Texts.of([column.name]))
    surveys = [Survey(column.field.cell, job.numbers) for column in columns]
    fields, count = [] if raw else job.source.fields, 0
    with ExitStack() as stack:
        batches: list[Batch] | _OnDisk = []
        if not in_memory:
            batches = _OnDisk(stack.enter_context(tempfile.TemporaryFile()))
        for chunk, new in job.rows(fields):
            cells = [new[c.name] if c.is_new else chunk.columns[c.field] for c in columns]
            cells = [survey.add(own) for survey, own in zip(surveys, cells, strict=True)]
            for column, survey, own in zip(columns, surveys, cells, strict=True):
                if not survey.symbols.isdisjoint(capacity.forbidden + _OF_NONCHARACTERS):
                    vet(capacity, column, own)
            batches.append(Batch(chunk.raw if raw else None, cells))
            count += chunk.size
        found = [survey.contents() for survey in surveys]
        stored = [
            Stored(c, own, storage_of(own, capacity)) for c, own in zip(columns, found, strict=True)
        ]
        spool = Spool(batches, described, _with_widths_as_text(stored, batches))
        spool.count = count
        job.notes.extend(_remarks(stored, capacity))
        yield spool


def vet(capacity: Capacity, column: Column, cells: Cells) -> None:
    """Refuse text that a format cannot hold."""
    if not capacity.forbidden:
        return
    is_text_array = not isinstance(cells, Texts) and cells.dtype.kind == "U"
    texts = Texts.of(cells.compressed()) if is_text_array else as_texts(cells)
    rows = texts.holding(capacity.forbidden)
    if capacity.is_xml and not len(rows):
        rows = texts.holding(_OF_NONCHARACTERS)
        rows = rows[[bool(re.search("[\ufffe\uffff]", cell)) for cell in texts[rows].tolist()]]
    if len(rows):
        raise CatalogError(
            f"{capacity.forbids}, and the column {column.name} has "
            f"{texts[rows[:1]].tolist()[0][:60]!r}. Write ECSV, CSV or Parquet."
        )


def _with_widths_as_text(columns: list[Stored], batches: Iterable[Batch]) -> list[Stored]:
    """Survey again the columns that have had to become text, for their sizes as that."""
    surveys = {
        k: Survey(CellType(stored.storage.dtype))
        for k, stored in enumerate(columns)
        if stored.storage.dtype.kind == "U"
        and (stored.storage.is_json or stored.contents.dtype.kind != "U")
    }
    for _, cells in batches if surveys else ():
        for k, survey in surveys.items():
            survey.add(as_texts(cells[k]))
    return [
        replace(c, contents=surveys[k].contents()) if k in surveys else c
        for k, c in enumerate(columns)
    ]


def _mask_of(stored: Stored, taken: set[str]) -> Stored:
    name = stored.name + ".mask"
    while name in taken:
        name += "_"
    dtype, shape = np.dtype(bool), stored.storage.shape
    column = Column(name, Field(name, cell=CellType(dtype, shape)), is_new=True)
    return Stored(column, Contents(dtype, shape), Storage(dtype, shape), masks=stored)


def _cells_of(stored: Stored, spooled_cells: dict[int, Cells]) -> Cells:
    owner = stored.masks or stored
    cells = owner.with_plain_blanks(spooled_cells[id(owner)])
    if stored.masks is None:
        return cells
    return np.ma.array(
        cells.lengths == 0 if isinstance(cells, Texts) else np.ma.getmaskarray(cells)
    )


def _remarks(columns: Sequence[Stored], capacity: Capacity) -> Iterator[str]:
    """Say how any column is held otherwise than it came."""
    for stored in columns:
        if stored.storage.remark:
            yield f"The column {stored.name} {stored.storage.remark}."
    padded = [each.name for each in columns if each.contents.has_padding and each.is_plain_text]
    if padded and capacity.is_read_by_lines:
        yield f"Astropy will strip the blanks at the ends of some cells of: {_listed(padded)}"
    if masked := [stored.name for stored in columns if stored.storage.has_mask]:
        yield f"For Astropy, a column NAME.mask marks the nulls of: {_listed(masked)}"
    if decimals := [stored.name for stored in columns if stored.contents.could_be_numbers]:
        cure = f"{flag('numbers', True)} makes numbers of"
        yield f"Kept as text, to keep each digit; {cure}: {_listed(decimals)}"


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more

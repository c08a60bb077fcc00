"""An .xlsx workbook, by openpyxl. Text stays text there, so =1+1 is no formula and 007 no 7."""

import math
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial
from typing import IO, Any

from ..._text.flags import flag
from ..model import Cells, as_texts
from ..read.errors import CatalogError
from ..read.source import Chunk, Field
from ..read.spreadsheets import escaped, openpyxl
from .capacities import SHEET
from .columns import Job, note_what_is_left
from .decimals import digits_of
from .delimited import headings
from .spool import Spool, Stored, spooled

# The limits of Excel, which the other programs share
MOST_ROWS = 1_048_576 - 1  # under the header
_LONGEST_CELL = 32_767  # characters
_LARGEST_INTEGER = 10**15 - 1  # beyond which digits become zeros

NewCell = Callable[[str], Any]  # makes a cell of the sheet


def write_spreadsheet(job: Job, file: IO[bytes]) -> None:
    """Write one sheet. Decimals such as 5.10 become numbers, in a format that shows each digit."""

    def rows_that_fit(fields: list[Field]) -> Iterator[tuple[Chunk, dict[str, Cells]]]:
        for chunk, new in job.rows(fields):
            if chunk.start + chunk.size > MOST_ROWS:
                raise _too_large(f"{MOST_ROWS:,} rows under its header", "the table has more")
            yield chunk, new

    with spooled(job._replace(rows=rows_that_fit, numbers=True), SHEET) as spool:
        note_what_is_left(job, SHEET.labels)
        for stored in spool.columns:
            if stored.is_plain_text and stored.contents.width > _LONGEST_CELL:
                raise _too_large(
                    f"{_LONGEST_CELL:,} characters in a cell", f"{stored.name} has more"
                )
        as_text = [] if job.numbers else _with_numbers_that_would_merge(spool, job.plan.fields)
        if as_text:
            job.notes.append(
                f"Kept as text, so that cells such as 1.1 and 1.10 stay different; "
                f"{flag('numbers', True)} makes numbers of: {', '.join(c.name for c in as_text)}"
            )
        with tempfile.TemporaryFile() as whole:  # in which a zip archive can seek
            _write_book(whole, spool, headings(job), as_text)
            whole.seek(0)
            shutil.copyfileobj(whole, file)


def _with_numbers_that_would_merge(spool: Spool, converted: Collection[Field]) -> list[Stored]:
    """Return the columns of text in which two different cells are the same number."""
    spellings: dict[int, set[str]] = {
        k: set()
        for k, each in enumerate(spool.columns)
        if each.storage.dtype.kind == "f" and each.column.field.cell.dtype is None
        if each.column.field not in converted
    }
    for _, cells in spool if spellings else ():
        for k, known in spellings.items():
            known.update(filter(None, map(str.strip, as_texts(cells[k]).tolist())))
    return [
        spool.columns[k] for k, own in spellings.items() if len(set(map(float, own))) < len(own)
    ]


def _write_book(
    file: IO[bytes], spool: Spool, names: dict[Field, str], as_text: list[Stored]
) -> None:
    """Write the workbook. If that is interrupted, leave nothing open to complain later."""
    book = openpyxl().Workbook(write_only=True)
    sheet = book.create_sheet("Converted")
    new_cell = partial(openpyxl().cell.WriteOnlyCell, sheet)
    try:
        sheet.append([_text(new_cell, names.get(c.column.field, c.name)) for c in spool.columns])
        for _, cells in spool:
            columns = [
                _cells(new_cell, stored, own, is_text=any(stored is each for each in as_text))
                for stored, own in zip(spool.columns, cells, strict=True)
            ]
            for row in zip(*columns, strict=True):
                sheet.append(row)
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            openpyxl().writer.excel.ExcelWriter(book, archive).write_data()
    finally:
        with suppress(Exception):  # such as that it is closed already
            sheet.close()


def _too_large(limit: str, excess: str) -> CatalogError:
    return CatalogError(f"A sheet holds at most {limit}, and {excess}. Write CSV, FITS or Parquet.")


def _cells(new_cell: NewCell, stored: Stored, cells: Cells, is_text: bool) -> Iterator[Any]:
    """Yield the cells of a column, with None for a blank."""
    kind = "U" if is_text else stored.storage.dtype.kind
    if kind == "b":
        yield from cells.tolist()
        return
    shown = _number_format(stored.print_format)
    for text in as_texts(cells).tolist():
        if kind in "iuf" and text and _is_a_number_there(text := text.strip(), kind):
            # As text, for openpyxl would round a float to 16 digits.
            cell = new_cell(repr(float(text)) if kind == "f" else text)
            cell.data_type = "n"
            if shown:
                cell.number_format = shown
            yield cell
        else:
            is_blank = not text or (kind == "f" and text.lower() == "nan")
            yield None if is_blank else _text(new_cell, text)


def _number_format(print_format: str) -> str:
    """Return a sheet's form of a fixed number of decimals, such as 0.00, or else ""."""
    if digits := digits_of(print_format):
        letter, _, decimals = digits
        if letter == "F":
            return f"{0:.{decimals}f}"
    return ""


def _is_a_number_there(text: str, kind: str) -> bool:
    """Say whether a sheet can hold a number. It has no infinity, and no −0 for a declination."""
    value = float(text)
    is_minus_zero = value == 0 and text.startswith("-")
    return (
        math.isfinite(value)
        and not is_minus_zero
        and (kind == "f" or abs(value) <= _LARGEST_INTEGER)
    )


def _text(new_cell: NewCell, text: str) -> Any:
    cell = new_cell(escaped(text))
    cell.data_type = "s"
    return cell

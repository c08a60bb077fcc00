"""A sheet of an .xlsx workbook, by openpyxl, rewritten as delimited text."""

import datetime
import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from ..._text.extras import missing_extra
from ..._warnings import quietly
from .documents import csv_line
from .errors import CatalogError
from .limits import LARGEST_WORKBOOK, LONGEST_LINE, MOST_CELLS_OF_A_SHEET, check_width, over_a_limit
from .source import choose_table
from .staging import Staged

# In a workbook, _x000D_ is the character U+000D (ECMA-376 part 1, §22.9.2.19, ST_Xstring).
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_SHARED_STRINGS = "xl/sharedStrings.xml"


def escaped(text: str) -> str:
    """Return text as a workbook holds it, so that no part of it is taken for an escape.

    A reader of XML turns a carriage return into a line feed, so that is escaped, as Excel does.
    """
    return re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text).replace("\r", "_x000D_")


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    halves = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return halves.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def openpyxl() -> Any:
    """Return the library."""
    try:
        import openpyxl
    except ImportError:
        raise missing_extra("A spreadsheet needs openpyxl", "xlsx") from None
    return openpyxl


def from_spreadsheet(file: Staged, wanted: str | None) -> Staged:
    """Rewrite a sheet row for row, with the values that its formulas last had."""
    _check_the_archive(file)
    load = openpyxl().load_workbook
    with quietly(), _with_all_escapes(file) as stream:  # of styles
        try:
            book = load(stream, read_only=True, data_only=True)
        except Exception as error:
            raise CatalogError(
                f"The spreadsheet cannot be read ({error}). Save it again, or save it as CSV."
            ) from None
        sheets = [sheet for sheet in book.worksheets if any(map(_filled, _rows_of(sheet)))]
        sheet = sheets[choose_table([[each.title] for each in sheets], wanted)]
        formulas = load(stream, read_only=True)[sheet.title]
        rows, unknown = [], []
        for typed, stored in zip(_rows_of(formulas), _rows_of(sheet), strict=True):
            rows.append([_shown(cell) for cell in _filled(stored)])
            unknown += [
                cell.coordinate
                for cell, value in zip(typed, stored, strict=True)
                if cell.data_type == "f" and value.value is None and value.data_type == "n"
            ]
    while not rows[-1]:
        rows.pop()
    check_width(width := max(map(len, rows)))
    lines = [csv_line(row + [""] * (width - len(row))) if row else "" for row in rows]
    text = file.rewritten(lines)
    if unknown:
        text.doubts.append(
            f"{len(unknown)} formulas have no stored value, from {unknown[0]} on, and are left "
            "blank. Open the file in a spreadsheet program and save it again."
        )
    return text


@contextmanager
def _with_all_escapes(file: Staged) -> Iterator[IO[bytes]]:
    """Open a workbook. In shared strings openpyxl undoes _x005F_ alone, but not _x005f_."""
    with zipfile.ZipFile(file.path) as old:
        strings = old.read(_SHARED_STRINGS) if _SHARED_STRINGS in old.namelist() else b""
        if b"_x005F_" not in strings:
            with file.path.open("rb") as stream:
                yield stream
            return
        with tempfile.TemporaryFile() as copy:
            with zipfile.ZipFile(copy, "w") as new:
                new.writestr(_SHARED_STRINGS, strings.replace(b"_x005F_", b"_x005f_"))
                for name in (name for name in old.namelist() if name != _SHARED_STRINGS):
                    with old.open(name) as part, new.open(name, "w", force_zip64=True) as own:
                        shutil.copyfileobj(part, own)
            yield copy


def _check_the_archive(file: Staged) -> None:
    """Refuse what is no workbook, or would fill the memory once it was unpacked."""
    try:
        with zipfile.ZipFile(file.path) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise CatalogError(
                    "The file is a zip archive, or a spreadsheet other than .xlsx. "
                    "Unpack it, or save it as CSV."
                )
            parts = [part for part in archive.infolist() if part.filename.endswith(".xml")]
            if sum(part.file_size for part in parts) > LARGEST_WORKBOOK:
                what = "The workbook, once unpacked, is"
                raise over_a_limit(what, LARGEST_WORKBOOK, "bytes", "Save the sheet as CSV.")
            for part in (part for part in parts if part.file_size > LONGEST_LINE):
                with archive.open(part) as stream:
                    while len(piece := stream.read(LONGEST_LINE)) == LONGEST_LINE:
                        if b"<" not in piece:
                            what = "A cell of the workbook is"
                            raise over_a_limit(what, LONGEST_LINE, "bytes", "Shorten that cell.")
    except zipfile.BadZipFile:  # the list of its parts is at its end
        raise CatalogError(
            "The file starts as a spreadsheet or a zip archive does, but it is damaged or cut "
            "short. Fetch it or save it again."
        ) from None


def _rows_of(sheet: Any) -> Iterator[Any]:
    """Yield each row up to its own last cell, and not up to the last column of the sheet."""
    sheet.reset_dimensions()
    cells = 0
    for row in sheet.iter_rows():
        if (cells := cells + len(row)) > MOST_CELLS_OF_A_SHEET:
            raise over_a_limit("The sheet is", MOST_CELLS_OF_A_SHEET, "cells", "Save it as CSV.")
        yield row


def _filled(row: Any) -> Any:
    """Return a row without the cells at its end that only have a format."""
    end = len(row)
    while end and row[end - 1].value is None:
        end -= 1
    return row[:end]


def _shown(cell: Any) -> str:
    """Return a value as text. A spreadsheet takes 12:30:36 for a time, and shows zeros it lacks."""
    value = cell.value
    if isinstance(value, datetime.datetime) and _shows_only_a_time(cell.number_format):
        days = openpyxl().utils.datetime.to_excel(value, cell.parent.parent.epoch)
        # An angle is at most 360 hours. Any larger number is a date that shows only its time.
        if abs(days) <= 360 / 24:
            value = datetime.timedelta(milliseconds=round(days * 86_400_000))
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds()), 6), 60)
        text = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".rstrip("0").rstrip(".")
        return f"-{text}" if value.days < 0 else text
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else _unescaped(str(value))


def _shows_only_a_time(number_format: str) -> bool:
    """Say whether a format such as mm:ss.0 has hours or seconds, and no day or year."""
    letters = set(re.sub(r'"[^"]*"|\[[^]]*]|\\.', "", number_format).lower())
    return bool(letters & set("hs")) and not letters & set("dy")

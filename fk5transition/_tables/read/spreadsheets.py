"""A sheet of an .xlsx workbook, by openpyxl, rewritten as delimited text."""

import datetime
import zipfile
from collections.abc import Iterator
from typing import Any

from ..._arrays.doubts import quietly
from ..._text.extras import missing_extra
from .documents import csv_line
from .errors import CatalogError
from .limits import LARGEST_WORKBOOK, LONGEST_LINE, MOST_CELLS_OF_A_SHEET, check_width, over_a_limit
from .source import choose_table
from .staging import Staged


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
    with quietly(), file.path.open("rb") as stream:  # of styles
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
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds()), 6), 60)
        text = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".rstrip("0").rstrip(".")
        return f"-{text}" if value.days < 0 else text
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else str(value)

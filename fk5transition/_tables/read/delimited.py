"""CSV, TSV and whitespace tables.

Astropy's readers hold the whole file in memory, and rewrite 007 and −00 as numbers.
"""

import csv
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import chain, islice, zip_longest
from typing import IO

from ..interpret.names import guess
from .header import find_header, split
from .source import CatalogError, Field
from .staging import LONGEST_LINE, Staged
from .text import Row, TextSource

Lines = Iterator[tuple[int, str]]

_HEADER_LINES = 200
_END = "\x00end"  # a line after the last, which an unclosed quote would swallow


class DelimitedSource(TextSource):
    """A table with a header, under any titles and comments."""

    def __init__(self, file: Staged, wanted: Collection[str]) -> None:
        csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
        with file.open_text() as lines:
            self._header = header = find_header(_first_lines(lines), wanted)
        units = header.units[: len(header.names)]
        super().__init__(
            file, [Field(*pair) for pair in zip_longest(header.names, units, fillvalue="")]
        )
        self.semicolons = header.delimiter == ";"
        if header.comments:
            self.meta["comments"] = header.comments
        guesses = [guess(field) for field in self.fields]
        self._angles = [k for k, g in enumerate(guesses) if g.role in ("ra", "dec")]

    def rows(self, lines: IO[str]) -> Iterator[Row]:
        """Yield the rows, passing over comments and empty ones."""
        width = len(self.fields)
        body = islice(enumerate(lines, 1), self._header.data_start, None)
        read = self._spaced if self._header.delimiter == " " else self._separated
        for number, cells in read(body):
            if len(cells) != width or not cells[0].strip():
                if not "".join(cells).strip(" \t\r\n\x1a\xa0"):
                    continue
                if "".join(cells[width:]).strip():
                    raise CatalogError(
                        f"Line {number} has {len(cells)} cells, but the header has {width}. "
                        "Put quotes around any cell that holds the delimiter."
                    )
                del cells[width:]
            yield number, cells

    def _is_comment(self, line: str) -> bool:
        """Tell a comment from a row whose name starts with #, such as #12 or #N/A."""
        if not line.lstrip().startswith("#"):
            return False
        cells = split(line, self._header.delimiter)
        named = re.match(r"\s*#[^\s#]", line) and 0 not in self._angles
        return not (
            named and len(cells) == len(self.fields) and re.search(r"\d", "".join(cells[1:]))
        )

    def _separated(self, body: Lines) -> Iterator[Row]:
        delimiter = self._header.delimiter
        for number, line in body:
            if "#" not in line or not self._is_comment(line):
                yield (
                    number,
                    self._quoted(number, line, body) if '"' in line else line.split(delimiter),
                )

    def _quoted(self, number: int, line: str, body: Lines) -> list[str]:
        """Read a row with quotes, which may take further lines from ``body``."""
        delimiter = self._header.delimiter
        lines = chain([line], (text for _, text in body), [_END])
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        with suppress(csv.Error):
            cells = next(reader)
            if reader.line_num == 1:
                return cells
            later = [text for cell in cells for text in cell.splitlines()[1:]]
            swallowed_rows = any(text.count(delimiter) >= len(self.fields) - 1 for text in later)
            if not (swallowed_rows or cells[-1].endswith(_END)):
                return cells
        raise CatalogError(
            f"A quote that opens on line {number} is not closed in its row. "
            "Close it, or double it if it is part of the text."
        )

    def _spaced(self, body: Lines) -> Iterator[Row]:
        for number, line in body:
            if "#" not in line or not self._is_comment(line):
                cells = split(line, " ") if '"' in line else line.split()
                yield (
                    number,
                    cells if len(cells) <= len(self.fields) else self._regrouped(line, cells),
                )

    def _regrouped(self, line: str, words: list[str]) -> list[str]:
        """Put together cells that hold spaces, if there is only one way to."""
        cells = re.split(r"\s{2,}|\t", line.strip())
        if len(cells) == len(self.fields):
            return cells
        if len(self._angles) == 2 and len(words) == len(self.fields) + 4:
            cells = list(words)
            for k in self._angles:
                cells[k : k + 3] = [" ".join(cells[k : k + 3])]
            return cells
        return words


def _first_lines(lines: IO[str]) -> list[str]:
    """Return enough to find the header, however many comments come before it."""
    first, plain, size = [], 0, 0
    for line in lines:
        first.append(line)
        if line.strip() and not line.lstrip().startswith("#"):
            plain, size = plain + 1, size + len(line)
        if plain >= _HEADER_LINES or size > 4 * LONGEST_LINE:
            break
    return first

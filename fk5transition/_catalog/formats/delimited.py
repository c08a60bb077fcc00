"""CSV, TSV and whitespace tables.

Astropy's readers hold the whole file in memory, and rewrite 007 and −00 as numbers.
"""

import csv
import re
from collections.abc import Collection, Iterator
from itertools import islice, zip_longest
from typing import IO

from ..names import guess
from ..source import CatalogError, Field
from .header import find_header, split
from .staging import LONGEST_LINE, Staged
from .text import Row, TextSource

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
        body = islice(lines, self._header.data_start, None)
        read = self._spaced if self._header.delimiter == " " else self._separated
        for number, cells in read(body):
            if len(cells) != width or not cells[0].strip():
                if not "".join(cells).strip(" \t\x1a\xa0"):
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
        cells = split(line, self._header.delimiter)
        named = re.match(r"\s*#[^\s#]", line) and 0 not in self._angles
        return not (
            named and len(cells) == len(self.fields) and re.search(r"\d", "".join(cells[1:]))
        )

    def _separated(self, body: Iterator[str]) -> Iterator[Row]:
        delimiter, number = self._header.delimiter, self._header.data_start
        taken = 0  # lines of the row being read

        def feed() -> Iterator[str]:
            nonlocal number, taken
            for line in body:
                number += 1
                if (
                    taken
                    or "#" not in line[:20]
                    or not line.lstrip().startswith("#")
                    or not self._is_comment(line)
                ):
                    taken += 1
                    yield line
            yield _END

        try:
            for cells in csv.reader(feed(), delimiter=delimiter, skipinitialspace=True):
                if not taken:
                    return
                first = number - taken + 1
                if (
                    taken > 1 or (cells[-1:] and cells[-1].endswith(_END))
                ) and self._swallowed_rows(cells):
                    raise csv.Error
                taken = 0
                yield first, cells
        except csv.Error:
            raise CatalogError(
                f"A quote that opens on line {number - taken + 1} is not closed in its row. "
                "Close it, or double it if it is part of the text."
            ) from None

    def _swallowed_rows(self, cells: list[str]) -> bool:
        """Say whether a quoted cell of several lines holds what should have been rows."""
        later = [line for cell in cells for line in cell.splitlines()[1:]]
        enough = len(self.fields) - 1
        return cells[-1].endswith(_END) or any(
            line.count(self._header.delimiter) >= enough for line in later
        )

    def _spaced(self, body: Iterator[str]) -> Iterator[Row]:
        for number, line in enumerate(body, self._header.data_start + 1):
            if not (line.lstrip().startswith("#") and self._is_comment(line)):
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

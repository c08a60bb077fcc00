"""Tables whose cells are parted by a delimiter, or by white space.

Astropy's readers hold the whole file in memory, and rewrite 007 and −00 as numbers. Here
the ordinary lines of a block are cut all at once, and only the odd ones are split singly.
"""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain

import numpy as np

from ..._route.types import Array
from ..._text.labels import read_label
from ..._text.texts import Texts
from .lines import COMMENT_MARKS, Block, Body, LineSource, Pass, Rows, is_empty, is_rule
from .ragged import Looks, by_alignment, edges_between, kind_of, runs_of, words_of
from .source import CatalogError, Chunk, Field, Severity
from .staging import LONGEST_LINE, Staged

SPACES = " "  # as a delimiter, it stands for any white space
_WORD = re.compile(r"\"([^\"]*+)\"(?!\S)|(\S+)")
_END = "\x00end"  # a line after the last, which an unclosed quote would swallow
_QUOTE = ord('"')


def split(line: str, delimiter: str) -> list[str]:
    """Return the stripped cells of one line."""
    if delimiter == SPACES:
        return [quoted or word for quoted, word in _WORD.findall(line)]
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
    rows = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
    return [cell.strip() for cell in (next(rows, []) if '"' in line else line.split(delimiter))]


class DelimitedSource(LineSource):
    """Rows under a header that has been read. ``first`` are some of their lines.

    A ``strict`` format quotes by the book, and has no comments but those that start with #.
    Columns that are not ``named`` count the words from the left, however many a line has.
    Without ``quoting`` a quote is only a character.
    """

    def __init__(
        self,
        file: Staged,
        fields: list[Field],
        body: Body,
        delimiter: str,
        first: Sequence[str] = (),
        strict: bool = False,
        named: bool = True,
        quoting: bool = True,
    ) -> None:
        super().__init__(file, fields, body)
        csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
        self._delimiter, self._strict, self._width = delimiter, strict, len(fields)
        self._named, self._quoting = named, quoting
        self._marks = "#" if strict else COMMENT_MARKS
        self._leads_with_angle = read_label(fields[0].name).role in ("ra", "dec")
        self.semicolons = delimiter == ";"
        rows = [line for line in first if not self._is_comment(line)]
        self._looks = Looks([split(line, delimiter) for line in rows], self._width)
        self._edges = None
        if delimiter == SPACES and len(rows) > 1:
            runs = runs_of([words_of(line.expandtabs()) for line in rows])
            self._edges = edges_between(runs) if len(runs) == self._width else None
        if not strict:
            self.add_comments(
                [(n, line) for n, line in self.marked_lines() if self._is_comment(line)]
            )

    def cut(self, block: Block, fields: Sequence[Field], state: Pass) -> Chunk:
        """Return the rows of a block, passing over comments and empty ones."""
        plain, table = self._cut_ordinary(block)
        odd = Rows()
        others = np.setdiff1d(np.arange(len(block.lines)), plain, assume_unique=True)
        dropped = block.offset + block.lines.starts[plain] < state.resume_at
        for index, line in zip(others.tolist(), block.lines[others].tolist(), strict=True):
            if block.offset + block.lines.starts[index] >= state.resume_at:
                resume_at = state.resume_at
                self._split_odd(line, index, block, state, odd)
                if state.resume_at != resume_at:  # a quoted cell took in later lines
                    starts = block.offset + block.lines.starts[plain]
                    dropped |= (plain > index) & (starts < state.resume_at)
        if dropped.any():
            plain, table = plain[~dropped], table[~dropped]
        if odd.indices:
            cells = Texts.of(odd.cells).stripped()
            plain = np.concatenate([plain, odd.indices])
            order, size = np.argsort(plain), len(table.buffer)
            starts, ends = (
                np.concatenate([ours, theirs.reshape(-1, self._width) + size])[order]
                for ours, theirs in ((table.starts, cells.starts), (table.ends, cells.ends))
            )
            plain, table = (
                plain[order],
                Texts(np.concatenate([table.buffer, cells.buffer]), starts, ends),
            )
        starts, ends = table.starts.T.astype(np.int32, "C"), table.ends.T.astype(np.int32, "C")
        columns = {f: Texts(table.buffer, starts[f.place], ends[f.place]) for f in fields}
        return Chunk(len(plain), columns, block.numbers[plain], odd.flaws(plain))

    def _cut_ordinary(self, block: Block) -> tuple[Array, Texts]:
        """Return the lines that have the right number of simple cells, and those cells."""
        lines, width, buffer = block.lines, self._width, block.lines.buffer
        if self._delimiter == SPACES:
            edges = np.flatnonzero(np.diff(buffer > ord(" "), prepend=False))
            plain, index = _with_count(edges[::2], lines, width)
            table = Texts(buffer, edges[::2][index], edges[1::2][index])
        else:
            cuts = np.flatnonzero(buffer == ord(self._delimiter))
            plain, index = _with_count(cuts, lines, width - 1)
            inner = cuts[index]
            starts = np.column_stack([lines.starts[plain], inner + 1])
            table = Texts(buffer, starts, np.column_stack([inner, lines.ends[plain]]))
            if b" " in block.data or b"\t" in block.data:
                table = table.stripped()
        simple = np.ones(len(plain), bool)
        if self._quoting and b'"' in block.data:
            quoted = (buffer[table.starts] == _QUOTE) & (buffer[table.ends - 1] == _QUOTE)
            quoted &= table.lengths > 1
            quotes = np.flatnonzero(buffer == _QUOTE)
            counts = np.diff(
                np.searchsorted(quotes, [lines.starts[plain], lines.ends[plain]]), axis=0
            )
            simple = counts[0] == 2 * quoted.sum(axis=1)
            table = Texts(buffer, table.starts + quoted, table.ends - quoted).stripped()
        lead = table[:, 0]
        simple &= ~(np.isin(buffer[lead.starts], list(self._marks.encode())) & (lead.lengths > 0))
        if len(unled := np.flatnonzero(lead.lengths == 0)):
            simple[unled] &= table[unled].lengths.any(axis=1)
        return (plain, table) if simple.all() else (plain[simple], table[simple])

    def _split_odd(self, line: str, index: int, block: Block, state: Pass, odd: Rows) -> None:
        width, spaced = self._width, self._delimiter == SPACES
        if self._is_comment(line):
            state.tally["of comments"] += 1
            return
        if not self._quoting:
            cells = line.split(self._delimiter, width - 1)
        elif '"' in line and (self._strict or not spaced):
            cells = self._quoted(line, index, block, state)
        else:
            cells = split(line, self._delimiter)
        if is_empty(line if self._strict else "".join(cells)):
            state.tally["blank"] += 1
            return
        if len(cells) > width and (self._strict or not spaced):
            if "".join(cells[width:]).strip():
                raise CatalogError(
                    f"Line {block.numbers[index]} has {len(cells)} cells, but the header has "
                    f"{width}. Put quotes around any cell that holds the delimiter."
                )
            del cells[width:]
        if len(cells) != width and is_rule(line):
            state.tally["of comments"] += 1
            return
        if len(cells) != width and spaced and not self._named:
            odd.flaw(index, range(len(cells), width), Severity.BAD, "has too few words")
            cells += [""] * (width - len(cells))
        if len(cells) != width and spaced and not self._strict:
            cells = self._regrouped(line) or cells
        if len(cells) != width:
            reason = f"has {'fewer' if len(cells) < width else 'more'} cells than the header"
            cells, sure, likely = self._looks.fit(cells, anywhere=spaced and not self._strict)
            odd.flaw(index, range(sure, width), Severity.DOUBTFUL, reason)
            odd.flaw(
                index, range(likely, width), Severity.BAD, reason + ", so they may be out of place"
            )
        odd.add(index, cells)

    def _is_comment(self, line: str) -> bool:
        """Tell a comment from a row whose name starts as one does, such as #12 or * alf Cen."""
        text = line.lstrip()
        if not text.startswith(tuple(self._marks)):
            # A spreadsheet quotes a comment that holds its delimiter.
            return (
                not self._strict
                and text[:2] == '"#'
                and sum(map(bool, split(text, self._delimiter))) == 1
            )
        if self._strict or self._leads_with_angle or re.match(r"#(?![^\s#])", text):
            return True
        cells = split(line, self._delimiter)
        return len(cells) != self._width or sum(kind_of(c) not in ("", "text") for c in cells) < 1

    def _quoted(self, line: str, index: int, block: Block, state: Pass) -> list[str]:
        """Read a row with quotes, which may go on into later lines."""
        offset, delimiter = block.offset + int(block.lines.starts[index]), self._delimiter

        def later_lines() -> Iterator[str]:
            with self.file.path.open("rb") as file:
                file.seek(offset)
                file.readline()
                for text in file:
                    state.resume_at = file.tell()
                    state.tally["that go on with a row"] += 1
                    yield text.decode()

        ending = "\r\n" if block.lines.buffer[block.lines.ends[index]] == ord("\r") else "\n"
        lines = chain([line.strip(" ") + ending], later_lines(), [_END])
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        with suppress(csv.Error):
            cells = next(reader)
            later = [text for cell in cells for text in cell.splitlines()[1:]]
            swallowed = not self._strict and any(
                _is_like(text.split(delimiter), cells) for text in later
            )
            if reader.line_num == 1 or not (swallowed or cells[-1].endswith(_END)):
                return cells
        raise CatalogError(
            f"A quote that opens on line {block.numbers[index]} is not closed in its row. "
            "Close it, or double it if it is part of the text."
        )

    def _regrouped(self, line: str) -> list[str] | None:
        """Go by the alignment of the columns, or else by the wider gaps."""
        line = line.expandtabs()
        if self._edges is not None:
            return by_alignment(line, words_of(line), self._edges)
        cells = re.split(r"\s{2,}+", line.strip())
        return cells if len(cells) == self._width else None


def _with_count(places: Array, lines: Texts, count: int) -> tuple[Array, Array]:
    """Return the lines that hold just so many of some places, and the index of each place."""
    first = np.searchsorted(places, lines.starts)
    plain = np.flatnonzero(np.diff(first, append=len(places)) == count)
    return plain, first[plain, None] + np.arange(count)


def _is_like(other: Sequence[str], cells: Sequence[str]) -> bool:
    """Say whether a line within a quote has numbers where the row has, and so is a row itself."""
    numeric = [k for k, cell in enumerate(cells) if kind_of(cell) not in ("", "text")]
    shared = [k for k in numeric if k < len(other) and kind_of(other[k]) not in ("", "text")]
    return len(other) >= len(cells) and len(shared) >= min(2, len(numeric))

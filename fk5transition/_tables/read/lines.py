"""What the text formats share: a file in blocks of lines, each of which is accounted for."""

import re
from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from ..._cached import cached_property
from ..._route.types import Array
from ..._text.texts import Texts, as_buffer
from . import source
from .source import Chunk, Field, Prose, Source
from .staging import Staged

COMMENT_MARKS = "#*!%"
_MOST_COMMENTS = 5000  # beyond which only those with a year are kept
_CONTINUATION = 0b10  # the top bits of the later bytes of a character in UTF-8


class LineKind(StrEnum):
    """What a line is, in the words of the summary."""

    ROW = "of rows"
    COMMENT = "of comments"
    BLANK = "blank"


def kind_of_line(
    line: str,
    comment: str,
    is_whole_row: Callable[[str], bool],
    filler: str = "",
    row_prefix: str = "",
) -> LineKind:
    """Say whether a line among the rows is a row, a comment or blank.

    The characters of ``comment`` always start a comment. The other usual marks do so unless the
    line is a whole row, as with the names #12 and * alf Cen. A line of ``filler`` alone is blank.
    """
    text = line.replace("\x1a", "").strip()  # which is the end of a file in DOS
    if not text.strip(filler + ' \t"' if filler else ""):
        return LineKind.BLANK
    if row_prefix:
        return LineKind.ROW if text.split()[0] == row_prefix else LineKind.COMMENT
    if text[0] in comment:
        return LineKind.COMMENT
    # A spreadsheet quotes a comment that holds its delimiter.
    is_marked = text.startswith((*COMMENT_MARKS, '"#')) or is_rule(text)
    return LineKind.COMMENT if is_marked and not is_whole_row(line) else LineKind.ROW


def is_rule(line: str) -> bool:
    """Say whether a line is only dashes, as under a header."""
    return "--" in line.replace("=", "-") and not line.strip("-=+|,;:# \t\r\n")


class Line(NamedTuple):
    """A line's text, and its number from 1."""

    number: int
    text: str


class Body(NamedTuple):
    """Where the rows of a file lie."""

    start: int = 0  # bytes
    lines_before: int = 0
    stop: int | None = None


class Block:
    """Whole lines of a file, without their ends."""

    def __init__(self, data: bytes, offset: int, first_number: int) -> None:
        self.data, self.offset, self.is_ascii = data, offset, data.isascii()
        buffer = as_buffer(data)
        ends = np.flatnonzero(buffer == ord("\n"))
        if not data.endswith(b"\n"):
            ends = np.append(ends, len(data))
        starts = np.concatenate([[0], ends[:-1] + 1])
        ends[buffer[ends - 1] == ord("\r")] -= 1
        starts[buffer[starts] == ord("\f")] += 1  # It starts a page, and takes no room in its line.
        self.lines = Texts(buffer, starts, ends)
        self.numbers = first_number + np.arange(len(ends))

    def without_tabs(self) -> "Block":
        """Return the same lines with spaces for their tabs, as a terminal shows them."""
        if b"\t" not in self.data:
            return self
        return Block(self.data.decode().expandtabs().encode(), self.offset, self.numbers[0])

    def may_be_no_rows(self, comment: str) -> Array:
        """Say which lines must be shown to `kind_of_line`. The rest are rows."""
        lines = self.lines.stripped()
        first, second = (lines.buffer[lines.starts + k] for k in (0, 1))
        marks = (comment + COMMENT_MARKS + "\x1a").encode()
        is_marked = np.isin(first, list(marks)) | ((first == ord('"')) & (second == ord("#")))
        may_be_rule = np.isin(first, list(b"-=+|")) & np.isin(second, list(b"-="))
        return is_marked | may_be_rule | (lines.lengths == 0)

    def offsets(self, place: int, by_character: Array | bool = True) -> Array:
        """Return where a place lies in each line, or would if the line were long enough.

        It counts characters, or else bytes.
        """
        lines = self.lines
        offsets = lines.starts + place
        if self.is_ascii:
            return offsets
        leads = self._character_starts
        first, last = np.searchsorted(leads, [lines.starts, lines.ends])
        counted = leads[np.minimum(first + place, last)] + np.maximum(first + place - last, 0)
        # A byte within a character goes with the column in which that character starts.
        within = leads[np.searchsorted(leads, np.minimum(offsets, lines.ends))]
        return np.where(by_character, counted, np.maximum(within, offsets))

    def between(self, span: tuple[int, int], by_character: Array | bool = True) -> Texts:
        """Return a range of each line, with its blanks."""
        starts, stops = (np.minimum(self.offsets(k, by_character), self.lines.ends) for k in span)
        return Texts(self.lines.buffer, starts, stops)

    @cached_property
    def _character_starts(self) -> Array:
        return np.flatnonzero(self.lines.buffer >> 6 != _CONTINUATION)


@dataclass
class Pass:
    """What one reading of a file keeps from block to block."""

    tally: Counter[str] = field(default_factory=Counter)
    resume_at: int = 0  # the lines before this offset belong to a row that has been read


class LineSource(Source):
    """A text file that is read anew, a block at a time, at each pass."""

    def __init__(self, file: Staged, fields: list[Field], body: Body) -> None:
        super().__init__(fields)
        self.file, self.body = file, body
        self.lines_after = 0
        self._tally: Counter[str] = Counter()

    @abstractmethod
    def cut(self, block: Block, fields: Sequence[Field], state: Pass) -> Chunk:
        """Return the rows of a block, and tally its other lines."""

    def read(self, fields: Sequence[Field]) -> Iterator[Chunk]:
        """Yield all the rows."""
        state, size = Pass(), max(self.file.path.stat().st_size, 1)
        state.tally["above the rows"] = self.body.lines_before
        for block in blocks(self.file, self.body):
            chunk = self.cut(block, fields, state)
            chunk.progress = (block.offset + len(block.data)) / size
            state.tally[LineKind.ROW] += chunk.size
            yield chunk
        state.tally["below the rows"] = self.lines_after
        self._tally = state.tally

    def account(self) -> list[str]:
        """Add how many lines there were of each kind."""
        counts = ", ".join(f"{count} {kind}" for kind, count in self._tally.items() if count)
        return [*self.notes, f"Lines: {counts}"] if counts else self.notes

    def add_prose(self, lines: Iterable[Line], marks: str = "", is_document: bool = False) -> None:
        """Keep lines that are no rows as prose, and to be passed on."""
        for count, (number, line) in enumerate(lines):
            text = line.strip(COMMENT_MARKS + marks + '\t;,| "')
            is_kept = count < _MOST_COMMENTS or re.search(r"(?i)[bj]\d{4}|equinox", text)
            if text and is_kept and not is_rule(text):
                is_among_rows = number > self.body.lines_before and not is_document
                self.prose.append(Prose(text, f"line {number}", is_document, is_among_rows))
        if self.prose:
            self.meta["comments"] = [each.text for each in self.prose]

    def doubt_lost_rows(self, lines: Iterable[Line]) -> None:
        """Warn of lines that hold a position, but are not read as rows."""
        numbers = (line.number for line in lines)
        if (first := next(numbers, None)) is not None:
            more = sum(1 for _ in numbers)
            others = f", nor are {more} more like it" if more else ""
            self.doubts.append(
                f"Line {first} holds a position, but is not read as a row{others}. "
                f"{self.cure_for_lost_rows()}"
            )

    def cure_for_lost_rows(self) -> str:
        """Say how a line that is taken for a comment can be made a row."""
        return "If it is one, take away its mark."


def blocks(file: Staged, body: Body) -> Iterator[Block]:
    """Yield the lines of a stretch of a file."""
    number = body.lines_before + 1
    for data, offset in pieces(file, body):
        block = Block(data, offset, number)
        yield block
        number += len(block.lines)


def lines_in(file: Staged, body: Body) -> Iterator[Line]:
    """Yield the lines of a stretch of a file, one at a time."""
    for block in blocks(file, body):
        yield from map(Line, block.numbers.tolist(), block.lines.tolist())


def marked_lines(file: Staged, body: Body, marks: str = "") -> Iterator[Line]:
    """Yield the lines that start as comments do, without cutting the rest."""
    encoded = [mark.encode() for mark in marks + COMMENT_MARKS]
    pattern = re.compile(rb"(?m)^[ \t]*+\"?(?:%s)[^\r\n]*" % b"|".join(map(re.escape, encoded)))
    number = body.lines_before + 1
    for data, _ in pieces(file, body):
        at = 0
        for match in pattern.finditer(data) if any(mark in data for mark in encoded) else ():
            number += data.count(b"\n", at, match.start())
            at = match.start()
            yield Line(number, match[0].decode())
        number += data.count(b"\n", at)


def offset_of_line(file: Staged, number: int) -> int:
    """Return where a line starts, or the size of the file if it has fewer."""
    for block in blocks(file, Body()):
        if number <= block.numbers[-1]:
            return block.offset + int(block.lines.starts[number - block.numbers[0]])
    return file.path.stat().st_size


def pieces(file: Staged, body: Body) -> Iterator[tuple[bytes, int]]:
    """Yield runs of whole lines, and where each starts."""
    offset, stop = body.start, file.path.stat().st_size if body.stop is None else body.stop
    with file.path.open("rb") as stream:
        stream.seek(offset)
        size = source.CHUNK_BYTES // 8 + 1  # at first, for often only the first rows are wanted
        while offset < stop and (data := stream.read(min(size, stop - offset))):
            data += b"" if data.endswith(b"\n") else stream.readline()
            yield data, offset
            offset, size = offset + len(data), source.CHUNK_BYTES

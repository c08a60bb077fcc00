"""What the text formats share: a file in blocks of lines, each of which is accounted for."""

import re
from abc import abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..._route.types import Array
from ..._text.texts import Texts, as_buffer
from . import source
from .source import Chunk, Field, Flaw, Prose, Severity, Source
from .staging import Staged

COMMENT_MARKS = "#*!%"
_MOST_COMMENTS = 5000  # beyond which only those with a year are kept


class Body(NamedTuple):
    """Where the rows of a file lie."""

    start: int = 0  # bytes
    lines_before: int = 0
    stop: int | None = None


class Block(NamedTuple):
    """Whole lines of a file."""

    data: bytes
    lines: Texts  # without their ends
    numbers: Array
    offset: int
    is_ascii: bool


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
            state.tally["of rows"] += chunk.size
            yield chunk
        self._tally = state.tally

    def account(self) -> list[str]:
        """Add how many lines there were of each kind."""
        counts = ", ".join(f"{count} {kind}" for kind, count in self._tally.items() if count)
        return [*self.notes, f"Lines: {counts}"] if counts else self.notes

    def add_comments(self, comments: Sequence[tuple[int, str]], first: bool = False) -> None:
        """Keep numbered lines as prose, and to be passed on."""
        texts = [(n, line.strip(COMMENT_MARKS + '\t;,| "')) for n, line in comments]
        prose = [
            Prose(text, f"line {n}", is_among_rows=n > self.body.lines_before)
            for n, text in texts
            if text and not is_rule(text)
        ]
        self.prose = prose + self.prose if first else self.prose + prose
        if self.prose:
            self.meta["comments"] = [each.text for each in self.prose]

    def marked_lines(self) -> Iterator[tuple[int, str]]:
        """Yield the lines among the rows that start as comments do, without cutting the rest."""
        marks = COMMENT_MARKS.encode()
        pattern = re.compile(rb"(?m)^[ \t]*+\"?[%s][^\r\n]*" % re.escape(marks))
        number, count = self.body.lines_before + 1, 0
        for data, _ in _pieces(self.file, self.body):
            at = 0
            for match in pattern.finditer(data) if any(m in data for m in marks) else ():
                number += data.count(b"\n", at, match.start())
                at, count = match.start(), count + 1
                if count <= _MOST_COMMENTS or re.search(rb"(?i)[bj]\d{4}|equinox", match[0]):
                    yield number, match[0].decode()
            number += data.count(b"\n", at)


class Rows:
    """Rows that were split one by one, with their flaws."""

    def __init__(self) -> None:
        self.indices: list[int] = []  # of their lines in the block
        self.cells: list[str] = []
        self._flaws: dict[tuple[range, Severity, str], list[int]] = {}

    def add(self, index: int, cells: Sequence[str]) -> None:
        """Add a row."""
        self.indices.append(index)
        self.cells += cells

    def flaw(self, index: int, places: range, severity: Severity, reason: str) -> None:
        """Note something amiss in a line."""
        self._flaws.setdefault((places, severity, reason), []).append(index)

    def flaws(self, lines: Array) -> list[Flaw]:
        """Return the flaws, given the indices of the lines of all the block's rows."""
        return [Flaw(np.searchsorted(lines, at), *key) for key, at in self._flaws.items()]


def blocks(file: Staged, body: Body) -> Iterator[Block]:
    """Yield the lines of a stretch of a file."""
    number = body.lines_before + 1
    for data, offset in _pieces(file, body):
        buffer = as_buffer(data)
        ends = np.flatnonzero(buffer == ord("\n"))
        if not data.endswith(b"\n"):
            ends = np.append(ends, len(data))
        starts = np.concatenate([[0], ends[:-1] + 1])
        ends -= buffer[ends - 1] == ord("\r")
        yield Block(
            data, Texts(buffer, starts, ends), number + np.arange(len(ends)), offset, data.isascii()
        )
        number += len(ends)


def is_empty(line: str) -> bool:
    """Say whether a line has only white space, or the end-of-file mark of DOS."""
    return not line.replace("\x1a", "").strip()


def is_rule(line: str) -> bool:
    """Say whether a line is only dashes, as under a header."""
    return "--" in line.replace("=", "-") and not line.strip("-=+|,;:# \t\r\n")


def _pieces(file: Staged, body: Body) -> Iterator[tuple[bytes, int]]:
    offset, stop = body.start, file.path.stat().st_size if body.stop is None else body.stop
    with file.path.open("rb") as stream:
        stream.seek(offset)
        size = source.CHUNK_BYTES // 8 + 1  # at first, for often only the first rows are wanted
        while offset < stop and (data := stream.read(min(size, stop - offset))):
            data += b"" if data.endswith(b"\n") else stream.readline()
            yield data, offset
            offset, size = offset + len(data), source.CHUNK_BYTES

"""Lines from the whole of a file, on which a layout is tried."""

import re
from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..read.limits import LONGEST_LINE, check_idle_lines
from ..read.lines import Block, Body, Line, pieces
from ..read.staging import Staged

_FIRST_LINES = 200  # that are not comments
_SPREAD_LINES = 300
_LAST_LINES = 2000
_MOST_BYTES = 4 * LONGEST_LINE  # of each of those
_MOST_LINES_OF_A_CELL = 20


class Sample(NamedTuple):
    """The first lines, some that are spread evenly over the rest, and the last ones."""

    head: list[Line]
    spread: list[Line]
    tail: list[Line]  # which may repeat the others

    @property
    def lines(self) -> list[Line]:
        """The head and the spread, in order."""
        return self.head + self.spread


def sample_of(file: Staged) -> Sample:
    """Read through a file once, and decode only the lines that are kept."""
    head, rest = _head(file)
    size = file.path.stat().st_size
    longest = max((len(line.text) for line in head[-10:]), default=0)
    count = min(_SPREAD_LINES, _MOST_BYTES // (longest + 1))
    wanted = deque(rest.start + (size - rest.start) * k // count for k in range(count))
    spread: dict[int, Line] = {}
    last: deque[tuple[bytes, int, int]] = deque(maxlen=2)
    number = rest.lines_before + 1
    for data, offset in pieces(file, rest):
        last.append((data, offset, number))
        at = 0
        while wanted and wanted[0] < offset + len(data):
            start = data.rfind(b"\n", 0, wanted.popleft() - offset) + 1
            number, at = number + data.count(b"\n", at, start), start
            end = data.find(b"\n", start)
            spread[number] = Line(
                number, data[start : None if end < 0 else end].decode().rstrip("\r")
            )
        number += data.count(b"\n", at)
    tail = list(head) if not last or last[0][1] == rest.start else []
    for piece in last:
        block = Block(*piece)
        tail += map(
            Line, block.numbers[-_LAST_LINES:].tolist(), block.lines[-_LAST_LINES:].tolist()
        )
    return Sample(_with_quoted_cells_whole(head), list(spread.values()), tail[-_LAST_LINES:])


def allowed_as_rows(
    lines: Sequence[Line], stated: Mapping[str, Any], usual_rows: tuple[int, int | None] = (1, None)
) -> list[Line]:
    """Return the lines that are not blank, and that no flag rules out as rows.

    ``usual_rows`` gives the numbers of the first and the last row, unless a flag states them.
    """
    first, last = stated.get("rows", usual_rows)
    prefix, comment = stated.get("row_prefix"), tuple(stated.get("comment", ""))
    return [
        line
        for line in lines
        if first <= line.number <= (last or line.number) and line.text.strip()
        if not line.text.lstrip().startswith(comment)
        if not prefix or line.text.split()[0] == prefix
    ]


def _head(file: Staged) -> tuple[list[Line], Body]:
    """Return enough lines to find the header, and where the rest lie."""
    lines: list[Line] = []
    plain = size = 0
    for offset, text in file.lines():
        if plain >= _FIRST_LINES or size > _MOST_BYTES:
            return lines, Body(offset, len(lines))
        lines.append(Line(len(lines) + 1, text))
        check_idle_lines(len(lines))
        if text.strip() and not text.lstrip().startswith("#"):
            plain, size = plain + 1, size + len(text)
    return lines, Body(file.path.stat().st_size, len(lines))


def _with_quoted_cells_whole(lines: Sequence[Line]) -> list[Line]:
    """Join the lines of a quoted cell, leaving empty ones in their places."""
    texts = [line.text for line in lines]
    for k, text in enumerate(texts):
        # RFC 4180 §2.6: a cell in quotes may hold line breaks.
        if text.count('"') % 2 and re.search(r'[\t;,|]"[^"]*+$', text.replace('""', "")):
            rest = texts[k + 1 : k + _MOST_LINES_OF_A_CELL]
            end = next((j for j, later in enumerate(rest, k + 2) if later.count('"') % 2), 0)
            if end and re.match(r'(?:[^"]|"")*+"(?:[\t;,|]|$)', texts[end - 1]):
                texts[k:end] = [" ".join(texts[k:end]), *[""] * (end - k - 1)]
    pairs = zip(lines, texts, strict=True)
    return [line if text is line.text else Line(line.number, text) for line, text in pairs]

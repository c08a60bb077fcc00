"""Choose the lines of a file on which a position is searched for."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..read.cutter import Cutter
from ..read.layout import ALIGNED, Layout, Slot, stated_layout
from ..read.lines import LineKind, blocks
from ..read.staging import Staged
from ..read.text import body_of

OF_THE_LINES = ("header", "rows", "comment", "row_prefix")  # the flags that say which are rows
_FEWEST_DIGITS = 8  # of a position
_ENOUGH_OF_A_KIND = 20  # lines
# Each byte has a kind: a digit, a point, the end of a minus sign, an S, or else 0.
_KINDS = np.zeros(256, np.uint8)
for _kind, _bytes in enumerate((b"0123456789", b".", b"-\xe2", b"S"), 1):
    _KINDS[list(_bytes)] = _kind


class CardLines:
    """The lines of a text file that may be rows, by the flags that the user gave."""

    def __init__(self, file: Staged, flags: Mapping[str, Any]) -> None:
        stated = stated_layout({name: flags.get(name) for name in OF_THE_LINES})
        layout = Layout(ALIGNED, (Slot("line", 0),), rows=((stated.get("header") or 0) + 1, None))
        layout = replace(layout, **stated)
        self._file, self._cutter, self._body = file, Cutter(layout), body_of(file, layout)

    def spread_evenly(self, count: int) -> list[str]:
        """Return lines at even steps, without reading what lies between them."""
        start, stop = self._body.start, self._body.stop or self._file.path.stat().st_size
        lines: dict[int, bytes] = {}
        with self._file.path.open("rb") as stream:
            for offset in np.linspace(start, stop, 3 * count, dtype=int):
                stream.seek(offset)
                if offset > start:
                    stream.readline()
                if (at := stream.tell()) < stop:
                    lines[at] = stream.readline()
        rows = self._rows(line.decode().lstrip("\f") for line in lines.values())
        return [rows[k] for k in np.linspace(0, len(rows) - 1, min(len(rows), count), dtype=int)]

    def of_rare_kinds(self, places: Iterable[int], known: list[str]) -> list[str]:
        """Return the lines that have a digit, a point or a sign where few ``known`` lines do.

        Every line is read, for one in a million may be the only one with a minus.
        """
        places = [place for place in places if place >= 0]
        seen = Counter(
            (place, int(_KINDS[line[place].encode()[0]]))
            for line in known
            for place in places
            if place < len(line)
        )
        found: list[str] = []
        for block in blocks(self._file, self._body):
            lines = block.lines
            for place in places:
                at = block.offsets(place)
                kinds = np.where(
                    at < lines.ends, _KINDS[lines.buffer[np.minimum(at, lines.ends)]], 0
                )
                for kind in (np.flatnonzero(np.bincount(kinds)[1:]) + 1).tolist():
                    if (wanted := _ENOUGH_OF_A_KIND - seen[place, kind]) > 0:
                        own = self._rows(lines[np.flatnonzero(kinds == kind)[:wanted]].tolist())
                        seen[place, kind] += len(own)
                        found += own
        return sorted(set(found) - set(known))

    def _rows(self, lines: Iterable[str]) -> list[str]:
        return [
            line.rstrip()
            for line in lines
            if sum(map(str.isdigit, line[:1000])) >= _FEWEST_DIGITS
            and self._cutter.kind_of(line) is LineKind.ROW
        ]

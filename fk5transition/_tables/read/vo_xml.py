"""The XML of a VOTable: a tree of all but its rows, and those rows.

Expat parses the document, and refuses entities that expand beyond reason. It is spared only two
things, which are most of a large file: runs of bare rows, which hold nothing but TR, TD and text,
and the plain text of a STREAM.
"""

from collections.abc import Callable, Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers import expat

import numpy as np

from ..._text.texts import Texts, as_buffer
from . import source
from .errors import CatalogError
from .limits import DEEPEST_XML, over_a_limit
from .staging import Staged
from .vo_frames import tag_of

_ROW_END = b"</TR>"
_NOT_BARE = (b"<!", b"<?", b"DATA")
_TAGS = {
    tag: np.frombuffer(tag, np.uint32)[0] for tag in (b"<TR>", b"</TR", b"<TD>", b"<TD/", b"</TD")
}
_HOLD_ROWS = ("TABLEDATA", "STREAM")


class _Walk:
    """One pass through a document, which offers each run of bare rows before Expat sees it."""

    def __init__(self, file: Staged) -> None:
        self._file = file
        self.parser = expat.ParserCreate("utf-8", "}")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self.text
        self.parser.ExternalEntityRefHandler = self.parser.SkippedEntityHandler = _refuse_entity
        self.path: list[str] = []  # the names of the open elements, without their namespace
        self.tables = 0  # that have been opened
        self.progress = 0.0
        self._fed = self._passed_over = 0  # bytes
        # These count the bytes that were fed. Markup starts with < or &.
        self._row_ended_at = self._stream_started_at = self._last_markup_at = -1

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """Take the start of an element, which is on `path` already."""

    def end(self, tag: str) -> None:
        """Take the end of an element, which is on `path` still."""

    def text(self, text: str) -> None:
        """Take some text."""

    @property
    def offset(self) -> int:
        """Where in the file the tag starts that is being handled."""
        return self.parser.CurrentByteIndex + self._passed_over

    def steps(self, take_bare_rows: Callable[[bytes], bool]) -> Iterator[None]:
        """Read the document, and yield after each piece."""
        size, waiting = max(self._file.path.stat().st_size, 1), b""
        with self._file.path.open("rb") as stream:
            while piece := stream.read(2 * source.CHUNK_BYTES):
                if not self._fed:
                    waiting = piece.lstrip()
                    self._passed_over += len(piece) - len(waiting)
                else:
                    waiting += piece
                self.progress = stream.tell() / size
                if self._is_text_of_a_stream(waiting):
                    self.text(waiting.decode())
                    self._passed_over, waiting = self._passed_over + len(waiting), b""
                    yield
                    continue
                last_row = waiting.rfind(_ROW_END)
                end = len(waiting) if last_row < 0 else last_row + len(_ROW_END)
                yield from self._through(waiting[:end], take_bare_rows)
                waiting = waiting[end:]
        self._feed(waiting, is_last=True)
        yield

    def _through(self, data: bytes, take_bare_rows: Callable[[bytes], bool]) -> Iterator[None]:
        at = 0
        odd = dict.fromkeys(_NOT_BARE, -1)  # where each is next
        while at < len(data):
            end = at
            if self._is_between_rows():
                odd = {m: k if k >= at else _find_odd(data, m, at) for m, k in odd.items()}
                end = max(data.rfind(_ROW_END, at, min(odd.values())) + len(_ROW_END), at)
                end = end if data.endswith(_ROW_END, at, end) else at
            if end > at and take_bare_rows(data[at:end]):
                self._passed_over += end - at
            else:
                end = end if end > at else min(_find(data, _ROW_END, at) + len(_ROW_END), len(data))
                self._feed(data[at:end])
            at = end
            yield

    def _is_between_rows(self) -> bool:
        """Say whether the last thing that Expat was given, and has handled, is the end of a row."""
        return self.path[-1:] == ["TABLEDATA"] and self._row_ended_at + len(_ROW_END) == self._fed

    def _is_text_of_a_stream(self, data: bytes) -> bool:
        """Say whether a STREAM is open, and has no markup up to the end of some new data."""
        is_open = self.path[-1:] == ["STREAM"] and self._last_markup_at == self._stream_started_at
        return is_open and b"<" not in data and b"&" not in data and data.isascii()

    def _feed(self, data: bytes, is_last: bool = False) -> None:
        if (markup := max(data.rfind(b"<"), data.rfind(b"&"))) >= 0:
            self._last_markup_at = self._fed + markup
        self._fed += len(data)
        try:
            self.parser.Parse(data, is_last)
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code)
            raise CatalogError(
                f"The file is damaged XML ({reason}, at byte {self.offset}). Fetch it again."
            ) from None

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.path.append(name := tag.rpartition("}")[2])
        if len(self.path) > DEEPEST_XML:
            what, cure = "The VOTable is nested", "Save it again, as TOPCAT would write it."
            raise over_a_limit(what, DEEPEST_XML, "elements within each other", cure)
        if name == "TABLE":
            self.tables += 1
        elif name == "STREAM":
            self._stream_started_at = self.parser.CurrentByteIndex
        self.start(tag, attributes)

    def _end(self, tag: str) -> None:
        self.end(tag)
        if self.path.pop() == "TR":
            self._row_ended_at = self.parser.CurrentByteIndex


class _Skeleton(_Walk):
    def __init__(self, file: Staged) -> None:
        super().__init__(file)
        self.builder = ElementTree.TreeBuilder()
        self._depth_of_rows = 0  # of the open TABLEDATA or STREAM, if there is one

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._depth_of_rows:
            return
        own = {_qualified(name): value for name, value in attributes.items()}
        if self.path[-1] == "DATA":
            own["start"] = str(self.offset)
        elif self.path[-1] in _HOLD_ROWS:
            self._depth_of_rows = len(self.path)
        self.builder.start(_qualified(tag), own)

    def end(self, tag: str) -> None:
        if self._depth_of_rows == len(self.path):
            self._depth_of_rows = 0
        if not self._depth_of_rows:
            element = self.builder.end(_qualified(tag))
            if self.path[-1] == "DATA":
                element.set("stop", str(self.offset))

    def text(self, text: str) -> None:
        if not self._depth_of_rows:
            self.builder.data(text)


def skeleton(file: Staged) -> Element:
    """Parse all but the rows. A DATA has the offsets of its tags: ``start`` and ``stop``."""
    walk = _Skeleton(file)
    for _ in walk.steps(take_bare_rows=lambda rows: True):
        pass
    root = walk.builder.close()
    _copy_shared_values(root)
    return root


def _copy_shared_values(root: Element) -> None:
    """Give each VALUES that has a ref the null and the limits of the one it names (§4.7)."""
    every = [element for element in root.iter() if tag_of(element) == "VALUES"]
    by_id = {element.get("ID"): element for element in every}
    for values in every:
        if "ref" in values.attrib and (model := by_id.get(values.get("ref"))) is not None:
            del values.attrib["ref"]
            values.attrib = {k: v for k, v in model.items() if k != "ID"} | values.attrib
            values[:] = list(values) or list(model)


class Rows(_Walk):
    """The rows of one table, counted from 1: as cells of text, or as the text of its STREAM."""

    def __init__(self, file: Staged, number: int, width: int) -> None:
        super().__init__(file)
        self._number, self._width = number, width
        self._cut: list[Texts] = []
        self._cells: list[str] = []  # of whole rows
        self._row: list[str] = []
        self._pieces: list[str] = []  # of the open TD or STREAM
        self._is_done = False

    def tables_of_cells(self) -> Iterator[Texts]:
        """Yield runs of rows, with a column of offsets for each field."""
        for _ in self.steps(self._take):
            if self._is_done or len(self._cells) > source.CHUNK_BYTES // 16:
                self._flush()
            yield from self._cut
            self._cut = []
            if self._is_done:
                return

    def stream(self) -> Iterator[str]:
        """Yield the encoded rows, a piece at a time."""
        for _ in self.steps(take_bare_rows=lambda rows: True):
            yield "".join(self._pieces)
            self._pieces = []
            if self._is_done:
                return

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self.path[-1] in ("TD", "STREAM") and not self._is_done:
            self._pieces = []

    def text(self, text: str) -> None:
        if self.tables == self._number and self.path[-1:] in (["TD"], ["STREAM"]):
            self._pieces.append(text)

    def end(self, tag: str) -> None:
        name = self.path[-1]
        if self.tables != self._number:
            return
        if name == "TD":
            self._row.append("".join(self._pieces))
        elif name == "TR":
            if len(self._row) != self._width:
                raise CatalogError(
                    f"A row of the VOTable has {len(self._row)} cells, but there are "
                    f"{self._width} fields. Fetch or save it again."
                )
            self._cells += self._row
            self._row = []
        elif name == "TABLE":
            self._is_done = True

    def _take(self, rows: bytes) -> bool:
        if self.tables != self._number:
            return True
        if (table := _cut_bare(rows, self._width)) is None:
            return False
        self._flush()
        self._cut.append(table)
        return True

    def _flush(self) -> None:
        if self._cells:
            self._cut.append(_in_rows(Texts.of(self._cells), self._width))
            self._cells = []


def _cut_bare(rows: bytes, width: int) -> Texts | None:
    """Find all the cells at once, if the rows have only bare TR and TD, and none is short."""
    buffer = as_buffer(rows)
    at = np.flatnonzero(buffer == ord("<"))
    tags = np.ndarray((len(buffer) - 3,), np.uint32, buffer, strides=(1,))[at]
    masks = {tag: tags == code for tag, code in _TAGS.items()}
    cells = np.flatnonzero(masks[b"<TD>"] | masks[b"<TD/"])
    opened = np.flatnonzero(masks[b"<TR>"])
    if sum(map(np.count_nonzero, masks.values())) < len(at) or len(cells) != width * len(opened):
        return None
    if not len(cells) or np.any(cells[::width] != opened + 1) or cells[-1] + 1 == len(at):
        return None
    starts = at[cells] + 4
    table = Texts(buffer, starts, np.where(masks[b"<TD>"][cells], at[cells + 1], starts))
    if b"&" in rows:
        marks = np.flatnonzero(buffer == ord("&"))
        escaped = np.unique(np.searchsorted(starts, marks, "right") - 1)
        texts = "".join(f"<TD>{text}</TD>" for text in table[escaped].tolist())
        try:
            plain = [cell.text or "" for cell in ElementTree.fromstring(f"<TR>{texts}</TR>")]
        except ElementTree.ParseError:  # such as an entity that the document defines
            return None
        table = table.replaced(escaped, Texts.of(plain))
    return _in_rows(table, width)


def _in_rows(cells: Texts, width: int) -> Texts:
    return Texts(cells.buffer, cells.starts.reshape(-1, width), cells.ends.reshape(-1, width))


def _find(data: bytes, mark: bytes, start: int) -> int:
    """Return where a mark is next, or the length of the data."""
    return len(data) if (at := data.find(mark, start)) < 0 else at


def _find_odd(data: bytes, mark: bytes, start: int) -> int:
    """Do as `_find`. A search for one byte is far quicker, so start with a byte that rows lack."""
    return _find(data, mark, max(start, _find(data, mark[1:2], start) - 1))


def _qualified(name: str) -> str:
    return "{" + name if "}" in name else name


def _refuse_entity(*_: object) -> int:
    raise CatalogError(
        "The VOTable uses an entity that is defined elsewhere, and nothing is fetched. Save it "
        "with its entities expanded."
    )

"""The XML of a VOTable: a tree of all but its rows, and those rows cut in bulk."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ..._fits.hdus import stretch
from ..._text.texts import Texts, as_buffer
from . import source
from .source import CatalogError
from .staging import Staged

_OPENING = re.compile(rb"<!--|<!\[CDATA\[|<((?:[\w.-]+:)?DATA)(?:\s[^<>]*)?(?<!/)>")
_ROW_END = re.compile(rb"</(?:[\w.-]+:)?TR\s*>")
_TAGS = {
    tag: np.frombuffer(tag, np.uint32)[0] for tag in (b"<TR>", b"</TR", b"<TD>", b"<TD/", b"</TD")
}


def skeleton(file: Staged) -> Element:
    """Parse all but the content of each DATA."""
    kept, waiting, offset, closing, start = [], b"", 0, None, 0  # ``waiting`` begins at ``offset``
    for piece in stretch(file.path, 0):
        waiting += piece
        at = 0
        while True:
            if closing:
                if not (end := closing.search(waiting, at)):
                    at = max(at, len(waiting) - 80)
                    break
                kept.append(b'<%s start="%d" stop="%d"/>' % (end[1], start, offset + end.start()))
                at, closing = end.end(), None
            if not (match := _OPENING.search(waiting, at)):
                break
            if match[1]:
                kept.append(waiting[at : match.start()])
                at, start = match.end(), offset + match.end()
                closing = re.compile(rb"</(%s)\s*>" % match[1])
            elif (
                stop := waiting.find(b"-->" if match[0] == b"<!--" else b"]]>", match.end())
            ) >= 0:
                kept.append(waiting[at:stop])
                at = stop
            else:
                break
        waiting, offset = waiting[at:], offset + at
    text = re.sub(rb"^\s*<\?xml[^>]*\?>", b"", b"".join([*kept, b"" if closing else waiting]))
    return _parsed(text)


def _parsed(text: bytes) -> Element:
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise CatalogError(f"The file is damaged XML ({error}). Fetch or save it again.") from None


def whole_rows(file: Staged, start: int, stop: int) -> Iterator[tuple[bytes, int]]:
    """Yield runs of whole TR elements, and where each ends."""
    waiting = b""
    with file.path.open("rb") as stream:
        stream.seek(start)
        while start < stop:
            waiting += (piece := stream.read(min(2 * source.CHUNK_BYTES, stop - start)))
            start += len(piece)
            end = len(waiting)
            if start < stop:
                end = waiting.rfind(b"</", 0, max(waiting.rfind(b"TR>"), 0))
                match = _ROW_END.match(waiting, max(end, 0))
                while end > 0 and not match:
                    end = waiting.rfind(b"</", 0, end)
                    match = _ROW_END.match(waiting, max(end, 0))
                end = match.end() if match else 0
                if waiting.rfind(b"<!--", 0, end) > waiting.rfind(b"-->", 0, end):
                    end = 0
            rows, waiting = waiting[:end], waiting[end:]
            if b"TABLEDATA" in rows[:4000] or start >= stop:
                rows = re.sub(rb"</?(?:[\w.-]+:)?TABLEDATA\s*/?>", b"", rows)
            if rows:
                yield rows, start


def cut_plain(rows: bytes, width: int) -> Texts | None:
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
    table = Texts(buffer, starts, np.where(masks[b"<TD>"][cells], at[cells + 1], starts)).stripped()
    if b"&" in rows:
        escaped = np.unique(
            np.searchsorted(starts, np.flatnonzero(buffer == ord("&")), "right") - 1
        )
        texts = "".join(f"<TD>{text}</TD>" for text in table[escaped].tolist())
        plain = [cell.text or "" for cell in _parsed(f"<TR>{texts}</TR>".encode())]
        table = table.replaced(escaped, Texts.of(plain))
    return Texts(table.buffer, table.starts.reshape(-1, width), table.ends.reshape(-1, width))


def cut_any(rows: bytes, width: int) -> Texts:
    cells = []
    for row in _parsed(b"<a>%s</a>" % re.sub(rb"<(/?)[\w.-]+:(?=T[RD]\b)", rb"<\1", rows)):
        if row.tag == "TR":
            if len(row) != width:
                raise CatalogError(
                    f"A row of the VOTable has {len(row)} cells, but there are {width} fields. "
                    "Fetch or save it again."
                )
            cells += [(cell.text or "").strip() for cell in row]
    table = Texts.of(cells)
    return Texts(table.buffer, table.starts.reshape(-1, width), table.ends.reshape(-1, width))

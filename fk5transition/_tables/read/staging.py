"""Turn a path or standard input into a checked local file that can be read again."""

import codecs
import gzip
import io
import re
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from .source import CatalogError

LONGEST_LINE = 1_000_000  # bytes
_BLOCK = 1 << 18  # less than the longest line, so that no long line lies within one
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_FILES = {
    (
        b"PK\x03\x04",
        b"\xd0\xcf\x11\xe0",
    ): "a spreadsheet or a zip archive. Save or unpack it as CSV",
    (
        b"BZh9",
        b"\xfd7zXZ",
        b"\x1f\x9d",
        b"\x1f\x8b",
    ): "compressed in a way that is not read. Unpack it",
}


@dataclass
class Staged:
    """An uncompressed file: its ``kind`` is "fits", "xml" or "text"."""

    path: Path
    kind: str
    encoding: str
    encoding_is_guess: bool

    def open_text(self) -> io.TextIOWrapper:
        """Open the file with its line ends as they are."""
        return self.path.open(encoding=self.encoding, newline="")

    def lines(self) -> list[str]:
        """Return all the lines, without their ends."""
        with self.open_text() as file:
            return [line.rstrip("\r\n") for line in file]


@contextmanager
def staged(name: str, encoding: str | None = None) -> Iterator[Staged]:
    """Check a file, or "-". What is piped or gzipped is copied to a temporary file."""
    if re.match(r"[A-Za-z][\w+.-]+://", name):
        raise CatalogError(f"{name} is a URL, and nothing is fetched. Download the file first.")
    with ExitStack() as stack:
        stream: Any = sys.stdin.buffer if name == "-" else stack.enter_context(open(name, "rb"))
        needs_copy = name == "-" or not stream.seekable()
        stream = io.BufferedReader(_Unread(stream))
        if stream.peek(2).startswith(b"\x1f\x8b"):
            stream, needs_copy = gzip.GzipFile(fileobj=stream), True
        path = Path(name)
        if needs_copy:
            path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "input"
        try:
            with path.open("wb") if needs_copy else nullcontext() as copy:
                found = _scan(stream, copy, encoding)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise CatalogError(
                f"{name} is a damaged gzip file ({error}). Fetch it again."
            ) from None
        yield Staged(path, *found)


class _Unread(io.RawIOBase):
    """Reads in full from a pipe, so that a peek sees enough, and leaves it open."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._stream.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def _scan(stream: IO[bytes], copy: Any, given: str | None) -> tuple[str, str, bool]:
    """Read to the end, and return the kind of file, its encoding and whether that is a guess."""
    block = stream.read(_BLOCK)
    marked = _marked_encoding(block)
    candidates = [marked] if marked else [given] if given else ["utf-8", "cp1252", "latin-1"]
    try:
        decoders = {name: codecs.getincrementaldecoder(name)() for name in candidates}
        kind = _kind(block, block[:1024].decode(candidates[0], "ignore"))
    except LookupError:
        raise CatalogError(
            f"--encoding {given!r} is unknown. Try utf-8, cp1252 or cp437."
        ) from None

    line = 0
    while True:
        if copy:
            copy.write(block)
        if kind == "text":
            line = _check_line_length(block, line)
            for name, decoder in list(decoders.items()):
                try:
                    decoder.decode(block, final=not block)
                except UnicodeError:
                    del decoders[name]
            if not decoders:
                raise CatalogError(f"The file is not valid {candidates[0]}. Give its --encoding.")
        if not block:
            break
        block = stream.read(_BLOCK)
    encoding = next(iter(decoders))
    return kind, encoding, encoding != candidates[0]


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    for encoding, high, low in (
        ("utf-16-le", head[1:64:2], head[:64:2]),
        ("utf-16-be", head[:64:2], head[1:64:2]),
    ):
        if high.count(0) > len(high) / 2 and 0 not in low:
            return encoding
    return None


def _kind(head: bytes, text: str) -> str:
    if head.startswith(b"SIMPLE  ="):
        return "fits"
    if re.match(r"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?VOTABLE)", text, re.IGNORECASE):
        return "xml"
    for signatures, what in _OTHER_FILES.items():
        if head.startswith(signatures):
            raise CatalogError(f"The file is {what}.")
    if "\0" in text:
        raise CatalogError("The file is neither text nor FITS. Save it as CSV.")
    return "text"


def _check_line_length(block: bytes, so_far: int) -> int:
    """Return the length of the line that is still open at the end of a block."""
    first = re.search(rb"[\r\n]", block)
    so_far += first.start() if first else len(block)
    if so_far > LONGEST_LINE:
        raise CatalogError(
            "The file has a line of over 1 MB, so it is no table. Check its line ends."
        )
    return len(block) - 1 - max(block.rfind(b"\n"), block.rfind(b"\r")) if first else so_far

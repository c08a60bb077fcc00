"""Turn a path or standard input into a checked local file that can be read again."""

import codecs
import glob
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from ..._text.flags import flag
from .errors import CatalogError
from .limits import LONGEST_LINE, check_idle_lines

_BLOCK = 1 << 18  # less than the longest line, so that no long line lies within one
_FENCE = re.compile(r"\s*+(?:`{3,}|~{3,}) ?\w*+[ \t]*+")
_COMPRESSED = (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"\x1f\x9d")  # gzip, bzip2, xz and compress
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_KINDS = {b"SIMPLE  =": "fits", b"PAR1": "parquet", b"PK\x03\x04": "zip"}
_OLD_SPREADSHEET = b"\xd0\xcf\x11\xe0"


@dataclass
class Staged:
    """An uncompressed file. If its ``kind`` is "text", "xml" or "html", it is now UTF-8."""

    path: Path
    kind: str  # or "fits", "parquet", "zip", "json" or "binary"
    folder: Path  # for other temporary files
    encoding: str = "utf-8"  # that it had
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def head(self, size: int = 200_000) -> str:
        """Return the beginning of the text."""
        with self.path.open("rb") as file:
            return file.read(size).decode("utf-8", "ignore")

    def lines(self) -> Iterator[tuple[int, str]]:
        """Yield where each line starts, and its text without the line's end."""
        offset = 0
        with self.path.open("rb") as file:
            for line in file:
                yield offset, line.decode().rstrip("\r\n")
                offset += len(line)

    def rewritten(self, lines: Sequence[str]) -> "Staged":
        """Return other text that stands for this file."""
        path = self.folder / "rewritten"
        path.write_bytes("".join(line + "\n" for line in lines).encode("utf-8", "replace"))
        return Staged(path, "text", self.folder, notes=self.notes)


@contextmanager
def staged(name: str, encoding: str | None = None, any_kind: bool = False) -> Iterator[Staged]:
    """Check a file, or "-". What is piped, gzipped, split or not UTF-8 is copied."""
    if re.match(r"[A-Za-z][\w+.-]+://", name):
        raise CatalogError(f"{name} is a URL, and nothing is fetched. Download the file first.")
    # Windows cannot delete a file that is still open, as one may be after an error.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path, notes = _local(name, Path(folder))
        file = Staged(path, "binary", Path(folder), notes=notes)
        with path.open("rb") as stream:
            head = stream.read(_BLOCK)
        file.kind = _kind(head, any_kind)
        if file.kind in ("text", "xml", "html"):
            _to_utf8(file, _marked_encoding(head) or encoding or _declared_encoding(head))
        if file.kind == "text" and _FENCE.match(file.head(200)):
            _take_off_the_fence(file)
        yield file


def _local(name: str, folder: Path) -> tuple[Path, list[str]]:
    """Return an uncompressed file. The parts NAME.00, NAME.01 … stand for a NAME that is absent."""
    parts, notes = [name], []
    if name != "-" and not Path(name).exists():
        # The CDS splits a large file into parts such as catalog.dat.00 and catalog.dat.01.gz.
        numbered = sorted(glob.glob(glob.escape(name) + ".[0-9]*"))
        parts = [part for part in numbered if re.search(r"\.\d+(\.gz)?$", part)] or parts
        notes = [f"Parts: {', '.join(Path(part).name for part in parts)}"]
    copy = folder / "input"
    for part in parts:
        with _seekable(part, folder) as stream, _unpacked(part, stream) as content:
            if content is stream and stream.name == name:
                return Path(name), notes
            with copy.open("ab") as out:
                shutil.copyfileobj(content, out)
    return copy, notes


@contextmanager
def _seekable(name: str, folder: Path) -> Iterator[IO[bytes]]:
    """Open a file, or a copy of what comes through a pipe."""
    with nullcontext(sys.stdin.buffer) if name == "-" else open(name, "rb") as stream:
        if name != "-" and stream.seekable():
            yield stream
            return
        with tempfile.TemporaryFile(dir=folder) as copy:
            shutil.copyfileobj(stream, copy)
            copy.seek(0)
            yield copy


@contextmanager
def _unpacked(name: str, stream: IO[bytes]) -> Iterator[IO[bytes]]:
    """Give the content of a compressed file, or else the file itself."""
    from astropy.utils.data import get_readable_fileobj

    try:
        with get_readable_fileobj(stream, encoding="binary") as content:
            if content.read(6).startswith(_COMPRESSED):  # Astropy returns what it cannot unpack.
                raise ValueError("it is still compressed")
            content.seek(0)
            yield content
    except Exception as error:  # each kind of compression has errors of its own
        if getattr(error, "errno", None):  # of the system, such as a full disk
            raise
        raise CatalogError(
            f"{name} is a damaged gzip file, or is compressed in a way that cannot be read "
            f"({str(error).rstrip('.')}). Fetch it again, or unpack it first."
        ) from None


def _take_off_the_fence(file: Staged) -> None:
    """Blank the lines of a code fence, as around a table that was copied from a web page."""
    copy = file.folder / "unfenced"
    with copy.open("wb") as out:
        for _, line in file.lines():
            out.write(b"\n" if _FENCE.fullmatch(line) else line.encode() + b"\n")
    file.path = copy


def _kind(head: bytes, any_kind: bool) -> str:
    text = head[:1024].decode(_marked_encoding(head) or "latin-1", "ignore")
    for signature, kind in _KINDS.items():
        # Text may start with the letters PAR1 too, but has no zero bytes.
        if head.startswith(signature) and (kind != "parquet" or "\0" in text):
            return kind
    if re.match(r"(?i)\s*+<(\?xml|!--|!DOCTYPE|(\w++:)?VOTABLE|html|table\b)", text):
        whole = head.decode(_marked_encoding(head) or "latin-1", "ignore")
        root = re.search(r"(?i)<(?:(?:\w++:)?VOTABLE|(html|table))\b", whole)
        return "html" if root and root[1] else "xml"
    if not any_kind and re.match(r'[\s\ufeff]*+(\[\s*+)?\{\s*+"[^"\n]*+"\s*+:', text):
        return "json"
    if not (head.startswith(_OLD_SPREADSHEET) or "\0" in text):
        return "text"
    if any_kind:
        return "binary"
    raise CatalogError(
        "The file is an old spreadsheet. Save it as .xlsx or CSV."
        if head.startswith(_OLD_SPREADSHEET)
        else f"The file is neither text nor FITS. Save it as CSV, or name its {flag('format')}."
    )


def _to_utf8(file: Staged, given: str | None) -> None:
    """Find an encoding that reads the whole file, and copy it if that or its line ends differ."""
    # Five bytes have no meaning in cp1252. Latin-1 reads any bytes, so it comes last.
    candidates = [given] if given else ["utf-8", "cp1252", "latin-1"]
    for encoding in candidates:
        try:
            file.encoding = codecs.lookup(encoding).name
            if file.encoding != "utf-8" or any(lone for _, lone in _checked(file)):
                copy = file.folder / "text"
                with copy.open("wb") as out:
                    for text, _ in _checked(file):
                        out.write(re.sub("\r(?!\n)", "\n", text).encode())
                file.path = copy
        except LookupError:
            raise CatalogError(
                f"{flag('encoding', given)} is unknown. Try utf-8, cp1252 or cp437."
            ) from None
        except UnicodeError:
            continue
        if encoding != candidates[0]:
            file.notes.append(
                f"The text is not UTF-8, and is taken to be {encoding}; see {flag('encoding')}."
            )
        return
    raise CatalogError(f"The file is not valid {given}. Give its {flag('encoding')}.")


def _checked(file: Staged) -> Iterator[tuple[str, bool]]:
    """Yield the text in blocks, each with whether it has a carriage return alone."""
    line = blank_lines = 0
    with file.path.open(encoding=file.encoding, newline="") as stream:
        while text := stream.read(_BLOCK):
            while text.endswith("\r") and (more := stream.read(1)):
                text += more
            ends = [k for k in (text.find("\n"), text.find("\r")) if k >= 0]
            line += min(ends, default=len(text))
            if line > LONGEST_LINE and file.kind == "text":
                raise CatalogError(
                    "The file has a line of over 1 MB, so it is no table. Check its line ends."
                )
            if file.kind == "text":
                check_idle_lines(blank_lines := blank_lines + _blank_lines_at_least(text))
            if ends:
                line = len(text) - 1 - max(text.rfind("\n"), text.rfind("\r"))
            yield text, "\r" in text and text.count("\r") != text.count("\r\n")


def _blank_lines_at_least(text: str) -> int:
    """Return how many more lines there are than characters that could fill them."""
    if len(text[:1000].strip(" \t\r\n#")) > 500 and text[:1000].count("\n") < 250:
        return 0  # as for nearly every block, which is then spared the counting
    lines = max(text.count("\n"), text.count("\r"))
    return max(lines - len(text) + sum(map(text.count, " \t\r\n#")), 0)


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    # UTF-16 with no byte order mark shows by a zero in every second byte.
    for encoding, high, low in (
        ("utf-16-le", head[1:64:2], head[:64:2]),
        ("utf-16-be", head[:64:2], head[1:64:2]),
    ):
        if high.count(0) > len(high) / 2 and 0 not in low:
            return encoding
    return None


def _declared_encoding(head: bytes) -> str | None:
    match = re.match(rb"\s*<\?xml[^>]{0,80}encoding=[\"']([\w-]+)", head)
    return match[1].decode() if match and not match[1].lower().startswith(b"utf") else None

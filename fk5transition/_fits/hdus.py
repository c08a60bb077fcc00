"""The HDUs of a FITS file as stretches of bytes, so that what is not changed is copied exactly."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from astropy.io import fits

from .._warnings import doubt, quietly
from .keywords import Cards, cards_of

BLOCK = 2880
_CARD = 80
_PIECE = 400 * BLOCK
_NEGATIVE_ZERO = 0xFFFFFFFF
_PUNCTUATION = b":;<=>?@[\\]^_`"  # the characters that a CHECKSUM may not have


class Hdu(NamedTuple):
    """A header, and where it and its data lie. A compressed image shows as its table."""

    path: Path
    header: fits.Header
    start: int
    data_start: int
    end: int
    cards: Cards  # the values of the header

    @property
    def is_table(self) -> bool:
        """Whether it holds the rows of a table."""
        kind = str(self.header.get("XTENSION", "")).strip()
        return kind in ("BINTABLE", "TABLE", "A3DTABLE") and not self.header.get("ZIMAGE")

    def column_names(self) -> list[str]:
        """Return the names of any columns, in capitals."""
        count = self.header.get("TFIELDS", 0) if self.is_table else 0
        return [str(self.header.get(f"TTYPE{n}", "")).upper() for n in range(1, count + 1)]

    def data(self) -> Iterator[bytes]:
        """Yield the data, with their padding."""
        fill = b" " if self.header.get("XTENSION") == "TABLE" else b"\0"
        left = self.end - self.data_start
        for piece in stretch(self.path, self.data_start, self.end):
            left -= len(piece)
            yield piece
        yield fill * left  # which some writers leave off the end of a file

    def header_bytes(self, header: fits.Header) -> bytes:
        """Return a changed header, with each card that it keeps just as the file had it."""
        text = b"".join(stretch(self.path, self.start, self.data_start)).decode("latin-1")
        with quietly():  # of the flaws that Astropy would mend
            typed = re.findall(r"(?s).{80}(?:CONTINUE.{72})*", text)
            plain = (re.sub(r"[^ -~]", "?", card) for card in typed)
            as_typed = {fits.Card.fromstring(p).image: t for p, t in zip(plain, typed, strict=True)}
            cards = "".join(as_typed.get(card.image, card.image) for card in header.cards)
        return padded((cards + "END".ljust(_CARD)).encode("latin-1"), b" ")


def hdus_of(path: Path) -> list[Hdu]:
    """Return the HDUs of an uncompressed file, without reading their data."""
    found: list[Hdu] = []
    try:
        with quietly(), path.open("rb") as file:
            start = 0
            while not found or _starts_an_extension(path, start):
                file.seek(start)
                header = fits.Header.fromfile(file)
                data_start, size = file.tell(), _data_size(header)
                if data_start + size > path.stat().st_size:
                    raise ValueError("it is truncated")
                end = data_start + size + -size % BLOCK
                found.append(Hdu(path, header, start, data_start, end, cards_of(header)))
                start = end
    except MemoryError:
        raise
    except Exception as error:  # Astropy may fail in any way on a damaged file
        reason = " ".join(str(error).split())[:200] or type(error).__name__
        raise ValueError(f"The file cannot be read as FITS: {reason}. Fetch it again.") from None
    return found


def stretch(path: Path, start: int, stop: int | None = None) -> Iterator[bytes]:
    """Yield some bytes of a file, a piece at a time."""
    stop = path.stat().st_size if stop is None else stop
    with path.open("rb") as file:
        file.seek(start)
        while start < stop and (piece := file.read(min(_PIECE, stop - start))):
            start += len(piece)
            yield piece


def padded(data: bytes, fill: bytes = b"\0") -> bytes:
    """Return bytes filled out to a whole block."""
    return data + fill * (-len(data) % BLOCK)


def with_checksums(hdu: Hdu, header: fits.Header, data: Iterable[bytes] | None = None) -> bytes:
    """Return `Hdu.header_bytes`, with any CHECKSUM and DATASUM renewed (FITS 4.0, App. J).

    ``data`` are the new data, if they change. Sums that were wrong stay as they were.
    """
    header, sums = header.copy(), hdu.cards
    header.remove("ZHECKSUM", ignore_missing=True)  # of the header before it was compressed
    if "CHECKSUM" not in sums and "DATASUM" not in sums:
        return hdu.header_bytes(header)
    data_sum = _sum(hdu.data())
    if _were_right(sums, b"".join(stretch(hdu.path, hdu.start, hdu.data_start)), data_sum):
        header["DATASUM"] = (str(data_sum if data is None else _sum(data)), "data unit checksum")
        _renew_checksum(header, hdu.header_bytes)
    return hdu.header_bytes(header)


def carry_checksum(old: fits.Header, new: fits.Header) -> None:
    """Renew the CHECKSUM of a header whose data are not at hand, if it was right."""
    sums = cards_of(old)
    new.remove("ZHECKSUM", ignore_missing=True)
    if not str(sums.get("DATASUM")).strip().isdecimal():
        new.remove("CHECKSUM", ignore_missing=True)
    elif "CHECKSUM" in sums and _were_right(sums, old.tostring().encode(), int(sums["DATASUM"])):
        _renew_checksum(new, lambda header: header.tostring().encode())


def _were_right(sums: Cards, header: bytes, data_sum: int) -> bool:
    """Say whether the sums that a header has are those of its bytes, and warn if not."""
    wrong = []
    if str(sums.get("DATASUM", data_sum)).strip().lstrip("0") != str(data_sum).lstrip("0"):
        wrong.append("DATASUM")
    if "CHECKSUM" in sums and _sum([header, data_sum.to_bytes(4, "big")]) != _NEGATIVE_ZERO:
        wrong.append("CHECKSUM")
    if wrong:
        doubt(
            f"The checksum is wrong already ({', '.join(wrong)}), so the file was damaged or "
            "edited. It is not renewed, so that this still shows. Fetch the file again; or, if "
            "you trust it, renew its sums with Astropy's fitscheck --force --write."
        )
    return not wrong


def _renew_checksum(header: fits.Header, as_bytes: Callable[[fits.Header], bytes]) -> None:
    """Set CHECKSUM, from DATASUM and the bytes that the header will be written as."""
    header["CHECKSUM"] = ("0" * 16, "HDU checksum")
    total = _sum([as_bytes(header), int(header["DATASUM"]).to_bytes(4, "big")])
    header["CHECKSUM"] = _encoded(_NEGATIVE_ZERO - total)


def _starts_an_extension(path: Path, start: int) -> bool:
    """Say whether an HDU follows, whole or cut short. Other bytes may end a file."""
    word = b"".join(stretch(path, start, start + 8))
    return bool(word) and b"XTENSION".startswith(word)


def _data_size(header: fits.Header) -> int:
    """Return the bytes of an HDU's data, without their padding (FITS 4.0, eq. 2 and 4)."""
    lengths = [int(header[f"NAXIS{n}"]) for n in range(1, int(header["NAXIS"]) + 1)]
    groups, extra = 1, 0
    if "XTENSION" in header or header.get("GROUPS") is True:
        groups, extra = int(header.get("GCOUNT", 1)), int(header.get("PCOUNT", 0))
    if min([*lengths, groups, extra]) < 0:
        raise ValueError("it has a negative size")
    # In random groups, NAXIS1 is 0 and only marks the format (FITS 4.0, §6.1).
    if header.get("GROUPS") is True:
        lengths = lengths[1:]
    return abs(int(header["BITPIX"])) // 8 * groups * (extra + math.prod(lengths)) if lengths else 0


def _sum(pieces: Iterable[bytes]) -> int:
    """Return the ones' complement sum of 32-bit words."""
    total, rest = 0, b""
    for piece in pieces:
        piece = rest + piece
        total += int(np.frombuffer(piece, ">u4", len(piece) // 4).sum(dtype=np.uint64))
        rest = piece[len(piece) // 4 * 4 :]
    total += int.from_bytes(rest.ljust(4, b"\0"), "big")
    return total and (total - 1) % _NEGATIVE_ZERO + 1


def _encoded(value: int) -> str:
    """Spread each byte over four letters or digits, whose sum exceeds "0000" by that byte."""
    columns = []
    for byte in value.to_bytes(4, "big"):
        codes = [ord("0") + byte // 4] * 4
        codes[0] += byte % 4
        for k in (0, 2):
            while codes[k] in _PUNCTUATION or codes[k + 1] in _PUNCTUATION:
                codes[k], codes[k + 1] = codes[k] + 1, codes[k + 1] - 1
        columns.append(codes)
    text = bytes(code for word in zip(*columns, strict=True) for code in word).decode()
    return text[-1] + text[:-1]  # the value starts one byte before a word does

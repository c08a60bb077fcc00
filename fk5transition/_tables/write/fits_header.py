"""The cards of a FITS table: its columns, its keywords and our record."""

import json
import re
from collections.abc import Sequence
from typing import Any

import erfa
from astropy.io import fits

from ..._arrays.options import OPTIONS
from ..._fits.keywords import STRUCTURE
from ..._route.constants import B1950, JD_B1950, TROPICAL_YEAR_DAYS
from ..._text.dates import MJD_ZERO
from ..._text.marks import SYSTEMS, frame_in
from ..._warnings import quietly
from ..read.fits import YAML_MARKS, YAML_WIDTH, split_comments
from ..read.metadata import SERIALIZED
from .columns import Column, Job, frame_labels, plain_keywords
from .decimals import digits_of
from .prototype import saved_objects
from .spool import Stored

_RECORD_KEYS = {
    "version": "FK5TVERS",
    "route": "FK5TROUT",
    "to": "FK5TTO",
    **{name: option.fits_keyword for name, option in OPTIONS.items() if option.fits_keyword},
}
# Reserved keywords: those that no table may have, and those whose values have one type
_OF_IMAGES = re.compile(r"BSCALE|BZERO|BUNIT|BLANK|DATAM(IN|AX)|END|GROUPS")
_NUMBERS = re.compile(r"EPOCH|MJD-(OBS|AVG|BEG|END)|EXTVER|EXTLEVEL")
_TEXTS = re.compile(r"EXTNAME|ORIGIN|AUTHOR|REFERENC|TELESCOP|INSTRUME|OBSERVER|OBJECT|DATE.*")


def label_column(header: fits.Header, n: int, column: Column) -> None:
    """Write the unit, the description and the UCD of a column."""
    unit, description = column.unit_in("fits")
    labels = {
        "TUNIT": unit and unit.to_string("fits"),
        "TCOMM": description,
        "TUCD": column.field.ucd,
    }
    for stem, text in labels.items():
        if text:
            _set(header, f"{stem}{n}", printable(text))
        else:
            header.remove(f"{stem}{n}", ignore_missing=True)


def declare_frame(header: fits.Header, n: int, column: Column) -> None:
    """Write RADEn, EQUIn and MJDOBn."""
    marks, labels = column.marks, frame_labels(column.marks)
    if marks.system in SYSTEMS:
        header.remove(f"EQUI{n}", ignore_missing=True)
        _set(header, f"RADE{n}", labels["system"])
        if marks.equinox:
            _set(header, f"EQUI{n}", float(labels["equinox"][1:]))
    if marks.epoch:
        tai = erfa.ufunc.tttai(JD_B1950, (marks.epoch - B1950) * TROPICAL_YEAR_DAYS)
        utc = erfa.ufunc.taiutc(*tai[:2])
        _set(header, f"MJDOB{n}", float(utc[0] - MJD_ZERO + utc[1]))


def add_metadata(header: fits.Header, job: Job) -> list[str]:
    """Write the source's keywords and comments, and return the keywords that FITS cannot hold."""
    meta = job.source.meta
    keywords, lost = plain_keywords(meta)
    for key, value in keywords.items():
        # Only in capitals did EPOCH have the meaning that FITS gives it.
        name = "OBSEPOCH" if key.upper() == "EPOCH" and "EPOCH" not in meta else key.upper()
        if not (STRUCTURE.fullmatch(name) or _set_keyword(header, name, value)):
            lost.append(key)
    for kind, key in (("COMMENT", "comments"), ("HISTORY", "HISTORY")):
        texts = meta.get(key, [])
        header.extend(
            [(kind, printable(t)) for t in (texts if isinstance(texts, list) else [texts])],
            end=True,
        )
    return lost


def _set_keyword(header: fits.Header, name: str, value: Any) -> bool:
    """Set a keyword in the type that FITS reserves for it, and say whether that could be done."""
    if name == "EQUINOX" and isinstance(value, str):
        marks = frame_in(value)
        if not (marks and marks.equinox and marks.system):
            return False
        labels = frame_labels(marks)
        if not marks.by_era:
            header.setdefault("RADESYS", labels["system"])
        value = float(labels["equinox"][1:])
    is_text = isinstance(value, str)
    if _OF_IMAGES.fullmatch(name) or (_NUMBERS if is_text else _TEXTS).fullmatch(name):
        return False
    return _set(header, name, printable(value) if is_text else value)


def display_format(stored: Stored) -> str:
    """Return a column's TDISP, if its format can be said so."""
    if not (digits := digits_of(stored.print_format)):
        return ""
    letter, width, decimals = digits
    least = decimals + (7 if letter == "E" else 3)
    return f"{letter}{max(width or stored.contents.width + decimals, least)}.{decimals}"


def add_record(
    header: fits.Header, job: Job, relabelled: Sequence[Column], written: Sequence[Stored]
) -> None:
    """Write our record, and the YAML from which Astropy takes descriptions and metadata."""
    entries = [_entry(column, "") for column in relabelled]
    entries += [_entry(stored.column, stored.print_format) for stored in written]
    lines = _take_yaml(header) or ["datatype:", "meta:", *_serialized(job, written)]
    ends = (k for k, line in enumerate(lines) if k and not line.startswith(("-", " ")))
    end = next(ends, len(lines))
    lines[end:end] = filter(None, entries)
    pieces = [
        line[k : k + YAML_WIDTH] + ("\\" if k + YAML_WIDTH < len(line) else "")
        for line in lines
        for k in range(0, len(line), YAML_WIDTH)
    ]
    header.extend([("COMMENT", text) for text in (YAML_MARKS[0], *pieces, YAML_MARKS[1])], end=True)

    record = job.record()
    for key, keyword in _RECORD_KEYS.items():
        _set(
            header, keyword, printable(record[key]) if isinstance(record[key], str) else record[key]
        )
    history = [f"fk5transition {record['version']}", *record["summary"]]
    header.extend([("HISTORY", printable(text)) for text in history], end=True)
    if any(
        len(card.image) > 80 and card.keyword not in ("COMMENT", "HISTORY") for card in header.cards
    ):
        _set(header, "LONGSTRN", "OGIP 1.0")


def printable(text: Any) -> str:
    """Return text in the characters that a header may hold."""
    text = " ".join(str(text).split()).translate(
        {0x2033: '"', 0x2032: "'", 0xB0: " deg", 0x2212: "-"}
    )
    return re.sub(r"[^ -~]", lambda match: ascii(match[0])[1:-1], text)


def _entry(column: Column, print_format: str) -> str:
    """Return a column's line of the YAML, if there is more to say than its name."""
    labels = {
        "description": column.unit_in("fits")[1],
        "format": print_format,
        "meta": column.meta(),
    }
    entry = {key: value for key, value in labels.items() if value}
    return "- " + json.dumps({"name": column.name, **entry}, default=str) if entry else ""


def _take_yaml(header: fits.Header) -> list[str]:
    """Remove any YAML from the comments, and return its lines."""
    lines = split_comments(header)[1]
    if lines:
        comments = [k for k, card in enumerate(header.cards) if card.keyword == "COMMENT"]
        first, last = (list(header["COMMENT"]).index(mark) for mark in YAML_MARKS)
        for k in reversed(comments[first : last + 1]):
            del header[k]
    return lines


def _serialized(job: Job, written: Sequence[Stored]) -> list[str]:
    if not (job.source.meta.get(SERIALIZED) or any(stored.masks for stored in written)):
        return [f"  {SERIALIZED}: {{}}"]
    from astropy.io.misc import yaml

    return [
        "  " + line for line in yaml.dump({SERIALIZED: saved_objects(job, written)}).splitlines()
    ]


def _set(header: fits.Header, key: str, value: Any) -> bool:
    """Set a keyword, and say whether FITS can hold it."""
    try:
        with quietly():  # of a long name, which becomes a HIERARCH card
            fits.Card(key, value).image  # noqa: B018  (which raises if it is too long)
            header[key] = value
    except (ValueError, fits.VerifyError):
        return False
    return True

"""The cards of a FITS table: its columns, its keywords and our record."""

import json
import re
import warnings
from collections.abc import Sequence
from typing import Any

import erfa
from astropy.io import fits

from ..._fits.keywords import STRUCTURE
from ..._route.constants import B1950, JD_B1950, TROPICAL_YEAR_DAYS
from ..._text.dates import MJD_ZERO
from ..._text.marks import SYSTEMS
from ..read.fits import YAML_MARKS, YAML_WIDTH, split_comments
from ..read.metadata import SERIALIZED
from .columns import Column, Job, frame_labels, plain_keywords

_RECORD_KEYS = {
    "version": "FK5TVERS",
    "route": "FK5TROUT",
    "to": "FK5TTO",
    "eterms": "FK5TETRM",
    "eterm_rate": "FK5TERAT",
    "equinox_correction": "FK5TEQCO",
    "transition_epoch": "FK5TTRAN",
    "newcomb_model": "FK5TNEWC",
    "regional_corrections": "FK5TREGC",
    "spin": "FK5TSPIN",
}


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


def add_metadata(header: fits.Header, job: Job) -> None:
    """Write the source's keywords and comments, as far as FITS can hold them."""
    meta = job.source.meta
    keywords, lost = plain_keywords(meta)
    for key, value in keywords.items():
        # Only in capitals did EPOCH have the meaning that FITS gives it.
        name = "OBSEPOCH" if key.upper() == "EPOCH" and "EPOCH" not in meta else key.upper()
        if not STRUCTURE.fullmatch(name) and not _set(
            header, name, printable(value) if isinstance(value, str) else value
        ):
            lost.append(key)
    for kind, key in (("COMMENT", "comments"), ("HISTORY", "HISTORY")):
        texts = meta.get(key, [])
        header.extend(
            [(kind, printable(t)) for t in (texts if isinstance(texts, list) else [texts])],
            end=True,
        )
    if lost := [key for key in lost if key != SERIALIZED]:
        job.source.notes.append(
            f"Left behind, which ECSV would keep: the keywords {', '.join(lost)}"
        )


def add_record(header: fits.Header, job: Job, columns: Sequence[Column]) -> None:
    """Write our record, and the YAML from which Astropy takes descriptions and metadata."""
    entries = []
    for column in columns:
        entry = {
            "name": column.name,
            "description": column.unit_in("fits")[1],
            "meta": column.meta(),
        }
        if len(entry := {key: value for key, value in entry.items() if value}) > 1:
            entries.append("- " + json.dumps(entry, default=str))
    lines = split_comments(header)[1]
    if lines:
        comments = [k for k, card in enumerate(header.cards) if card.keyword == "COMMENT"]
        first, last = (list(header["COMMENT"]).index(mark) for mark in YAML_MARKS)
        for k in reversed(comments[first : last + 1]):
            del header[k]
    else:
        lines = ["datatype:", "meta:", *("  " + line for line in _serialized(job))]
    end = next(
        (k for k, line in enumerate(lines) if k and not line.startswith(("-", " "))), len(lines)
    )
    lines[end:end] = entries
    pieces = [
        line[k : k + YAML_WIDTH] + "\\" * (k + YAML_WIDTH < len(line))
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


def _serialized(job: Job) -> list[str]:
    if not job.source.meta.get(SERIALIZED):
        return [f"{SERIALIZED}: {{}}"]
    from astropy.io.misc import yaml

    return yaml.dump({SERIALIZED: job.source.meta[SERIALIZED]}).splitlines()


def _set(header: fits.Header, key: str, value: Any) -> bool:
    """Set a keyword, and say whether FITS can hold it."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of a long name, which becomes a HIERARCH card
            fits.Card(key, value).image  # noqa: B018  (which raises if it is too long)
            header[key] = value
    except (ValueError, fits.VerifyError):
        return False
    return True

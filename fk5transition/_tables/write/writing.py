"""Write a conversion as CSV, TSV, ECSV, FITS or a VOTable."""

import io
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import astropy.units as u
import numpy as np
from astropy.io import votable
from astropy.io.votable.tree import CooSys, Info
from astropy.table import Table
from astropy.time import Time

from ..._arrays.epochs import year_label
from ..convert.conversion import Conversion
from ..functions import META_KEY, converted_table
from ..read.marks import Marks
from ..read.source import CatalogError

FORMATS = {
    ".csv": "csv",
    ".tsv": "tsv",
    ".tab": "tsv",
    ".ecsv": "ecsv",
    ".fits": "fits",
    ".fit": "fits",
    ".fts": "fits",
    ".vot": "votable",
    ".votable": "votable",
    ".xml": "votable",
}
_FITS_KEYWORDS = {
    "version": "FK5TVERS",
    "route": "FK5TROUT",
    "to": "FK5TTO",
    "eterms": "FK5TETRM",
    "eterm_rate": "FK5TERAT",
    "equinox_correction": "FK5TEQCO",
    "transition_epoch": "FK5TTRAN",
    "newcomb_model": "FK5TNEWC",
}


def format_of(name: str) -> str:
    """Return the format that a file's extension names."""
    extension = Path(name.lower().removesuffix(".gz")).suffix
    if extension not in FORMATS:
        raise CatalogError(f"{name} names no format. End it in one of {', '.join(FORMATS)}.")
    return FORMATS[extension]


def write(
    conversion: Conversion, kind: str, file: IO[bytes], report: Callable[[float], None]
) -> None:
    """Run a conversion into a file. ``report`` is told the fraction that is done."""
    if kind in ("csv", "tsv"):
        _stream(conversion, "," if kind == "csv" else "\t", file, report)
        return
    table = converted_table(conversion, report)
    for name in table.colnames:  # text of varying length, from a VOTable
        column = table[name]
        if getattr(column, "dtype", None) == np.dtype(object) and all(
            isinstance(v, str) for v in np.asarray(column)
        ):
            table[name] = column.astype(str)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of names and units that a standard frowns on
            {"ecsv": _ecsv, "fits": _fits, "votable": _votable}[kind](table, conversion, file)
    except (OSError, CatalogError, MemoryError):
        raise
    except Exception as error:
        reason = " ".join(str(error).split())[:200]
        raise CatalogError(
            f"The table cannot be written as {kind}: {reason}. Write CSV or ECSV."
        ) from None


def _stream(
    conversion: Conversion, delimiter: str, file: IO[bytes], report: Callable[[float], None]
) -> None:
    source = conversion.source
    names = [field.name for field in source.fields] + [new.name for new in conversion.columns]
    file.write(_delimited([[name] for name in names], delimiter))
    for chunk in source.chunks(source.fields):
        new = map(_texts, conversion.convert(chunk))
        file.write(_delimited([*map(chunk.texts, source.fields), *new], delimiter))
        report(chunk.progress)


def _delimited(columns: list[list[str]], delimiter: str) -> bytes:
    """Return rows, quoted as RFC 4180 has it. By columns, this is faster than `csv.writer`."""
    special = re.compile(f'["\r\n{delimiter}]')

    def quoted(cell: str) -> str:
        return '"' + cell.replace('"', '""') + '"' if special.search(cell) else cell

    def is_plain(column: list[str]) -> bool:
        text = "".join(column)
        return not any(character in text for character in ('"', "\r", "\n", delimiter))

    cells = [column if is_plain(column) else map(quoted, column) for column in columns]
    return ("\n".join(map(delimiter.join, zip(*cells, strict=True))) + "\n").encode()


def _texts(values: Any) -> list[str]:
    if isinstance(values, list):
        return values
    texts = list(map(repr, values.tolist()))
    for row in np.flatnonzero(np.isnan(values)):
        texts[row] = ""
    return texts


def _ecsv(table: Table, conversion: Conversion, file: IO[bytes]) -> None:
    text = io.StringIO()
    table.write(text, format="ascii.ecsv")
    file.write(text.getvalue().encode())


def _fits(table: Table, conversion: Conversion, file: IO[bytes]) -> None:
    record = table.meta.pop(META_KEY)
    table.meta.update({keyword: record[key] for key, keyword in _FITS_KEYWORDS.items()})
    history = [f"fk5transition {record['version']}", *record["summary"]]
    table.meta["HISTORY"] = [*np.atleast_1d(table.meta.get("HISTORY", [])), *map(_ascii, history)]
    if "comments" in table.meta:
        table.meta["comments"] = list(map(_ascii, table.meta["comments"]))
    for column in table.itercols():
        if getattr(getattr(column, "dtype", None), "kind", "") == "U":
            foreign = [
                text for text in (column.info.name, *np.asarray(column)) if not text.isascii()
            ]
            if foreign:
                raise CatalogError(
                    f"FITS holds only ASCII, and the column {column.info.name} has "
                    f"{str(foreign[0])!r}. "
                    "Write ECSV, CSV or a VOTable."
                )
        _keep_foreign_unit(column, "fits")
    packed = io.BytesIO()
    table.write(packed, format="fits")
    file.write(packed.getbuffer())


def _votable(table: Table, conversion: Conversion, file: IO[bytes]) -> None:
    for name in table.colnames:
        if isinstance(table[name], Time):
            table[name] = table[name].value
    for column in table.itercols():
        _keep_foreign_unit(column, "vounit")
        column.info.format = None  # which would round the values
    document = votable.from_table(table)
    resource, fields = document.resources[0], document.get_first_table().fields
    record = table.meta[META_KEY]
    for key, value in record.items():
        text = "; ".join(map(str.strip, value)) if key == "summary" else str(value)
        resource.infos.append(Info(name=f"{META_KEY}_{key}", value=text))

    marks = [field.coosys for field in conversion.source.fields]
    marks += [conversion.marks() if "pos.eq" in new.ucd else Marks() for new in conversion.columns]
    systems = {m: f"coosys_{k}" for k, m in enumerate(dict.fromkeys(marks)) if m.system in _COOSYS}
    for each, name in systems.items():
        julian = each.system != "fk4"
        equinox, epoch = (year and year_label(year, julian) for year in (each.equinox, each.epoch))
        resource.coordinate_systems.append(CooSys(name, equinox, epoch, _COOSYS[str(each.system)]))
    for field, each in zip(fields, marks, strict=True):
        field.ref, field.precision = systems.get(each), None
    packed = io.BytesIO()
    document.to_xml(packed)
    file.write(packed.getbuffer())


_COOSYS = {"fk4": "eq_FK4", "fk5": "eq_FK5", "icrs": "ICRS"}


def _keep_foreign_unit(column: Any, standard: str) -> None:
    """Move a unit that a standard cannot express into the description."""
    unit = column.info.unit
    if unit is None or isinstance(unit, str):
        return
    try:
        u.Unit(unit.to_string(standard), format=standard)
        if "tropical" not in str(unit):
            return
    except ValueError:
        pass
    if str(unit):
        column.info.description = f"{column.info.description or ''} [unit: {unit}]".strip()
        column.unit = None


def _ascii(text: str) -> str:
    return " ".join(str(text).split()).encode("ascii", "backslashreplace").decode()

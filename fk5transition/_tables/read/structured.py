"""ECSV, IPAC and FITS tables, by Astropy's readers.

Beside the values, each keeps the text that they were typed as, for its −00 and its 007.
"""

from typing import Any

import numpy as np
from astropy.io import ascii, fits
from astropy.table import Table

from .source import check_width, choose_table
from .staging import Staged
from .table_source import TableSource


def read_ecsv(file: Staged) -> TableSource:
    """Read an ECSV file."""
    return _read_text(file, ascii.Ecsv)


def read_ipac(file: Staged) -> TableSource:
    """Read an IPAC table."""
    return _read_text(file, ascii.Ipac)


def _read_text(file: Staged, reader_cls: Any) -> TableSource:
    lines = file.lines()
    check_width(sum(line.startswith("# - {name:") for line in lines))
    check_width(max((line.count("|") - 1 for line in lines if line.startswith("|")), default=0))
    reader = ascii.get_reader(reader_cls=reader_cls, fill_values=[("", "0")])
    table = reader.read(lines)
    typed = {}
    for column in reader.header.cols:
        if isinstance(table.columns.get(column.name), np.ndarray):  # not a Time, say
            mask = getattr(column, "mask", None)
            hidden = [False] * len(table) if mask is None else mask
            if np.ndim(table[column.name]) == 1:
                hidden = hidden | np.asarray(getattr(table[column.name], "mask", False))
            typed[column.name] = [
                "" if h else str(v).strip() for v, h in zip(column.str_vals, hidden, strict=True)
            ]
    return TableSource(table, typed)


def read_fits(file: Staged, wanted: str | None) -> TableSource:
    """Read one table of a FITS file."""
    with fits.open(file.path, memmap=False) as hdus:
        tables = [hdu for hdu in hdus if isinstance(hdu, fits.BinTableHDU | fits.TableHDU)]
        hdu = tables[choose_table([[each.name] for each in tables], wanted)]
        header, primary = hdu.header, hdus[0].header
        typed = {}
        if isinstance(hdu, fits.TableHDU):
            raw = hdu.data.view(np.ndarray)
            for k, column in enumerate(hdu.columns):
                cells = [cell.decode("latin-1").strip() for cell in raw[raw.dtype.names[k]]]
                if not (column.bscale or column.bzero):
                    typed[column.name] = ["" if c == str(column.null).strip() else c for c in cells]
        has_times = any(column.coord_type for column in hdu.columns)
        table = Table.read(hdu, unit_parse_strict="silent", astropy_native=has_times)

    for name, cells in typed.items():  # Astropy reads a blank as zero
        if "" in cells:
            table[name] = table.MaskedColumn(table[name], mask=[not cell for cell in cells])
    source = TableSource(table, typed)
    source.from_cds = any(key.startswith("CDS-") for key in (*header, *primary))
    for key in ("RADESYS", "RADECSYS", "EQUINOX", "EPOCH", "MJD-OBS", "DATE-OBS"):
        if key in primary:
            source.meta.setdefault(key, primary[key])
    source.meta.pop("comments", None)  # which in FITS are about anything at all
    numbers = {column.name: n for n, column in enumerate(hdu.columns, 1)}
    for field in source.fields:
        if n := numbers.get(field.name):
            field.unit = str(header.get(f"TUNIT{n}", field.unit))
            field.ucd = field.ucd or header.get(f"TUCD{n}") or header.get(f"TBUCD{n}", "")
            field.description = (
                field.description or header.get(f"TCOMM{n}") or header.comments[f"TTYPE{n}"]
            )
    return source

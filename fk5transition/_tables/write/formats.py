"""Choose a writer by the name of the output."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO

from ..read.errors import CatalogError
from ..read.parquet import pyarrow
from ..read.spreadsheets import openpyxl
from .columns import Job
from .delimited import write_delimited, write_ecsv
from .fits import write_fits
from .parquet import write_parquet
from .spreadsheet import write_spreadsheet
from .votable import write_votable

Writer = Callable[[Job, IO[bytes]], None]

WRITERS: dict[str, Writer] = {
    ".csv": partial(write_delimited, delimiter=","),
    **dict.fromkeys((".tsv", ".tab"), partial(write_delimited, delimiter="\t")),
    ".ecsv": write_ecsv,
    **dict.fromkeys((".fits", ".fit", ".fts"), write_fits),
    **dict.fromkeys((".vot", ".votable", ".xml"), write_votable),
    **dict.fromkeys((".parquet", ".parq", ".pq"), write_parquet),
    ".xlsx": write_spreadsheet,
}
# These need an extra. If it is missing, the run stops before any row is read.
_LIBRARIES: dict[Writer, Callable[[], object]] = {
    write_parquet: pyarrow,
    write_spreadsheet: openpyxl,
}


def writer_for(name: str) -> Writer:
    """Return the writer of the format that a file's extension names."""
    extension = Path(name.lower().removesuffix(".gz")).suffix
    if extension not in WRITERS:
        raise CatalogError(
            f"{name} does not say which format to write. End it in one of {', '.join(WRITERS)}."
        )
    if load := _LIBRARIES.get(WRITERS[extension]):
        load()
    return WRITERS[extension]

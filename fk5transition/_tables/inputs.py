"""What `convert_table` takes for a table, as a source of rows."""

import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from astropy.table import Table

from .._text.flags import flag
from .._warnings import quietly
from .data_frames import DaskSource, is_data_frame
from .formats import FileOptions
from .opening import open_source
from .read.source import Source
from .read.staging import Staged
from .read.table import data_frame_source, table_source


def is_a_file(table: Any) -> bool:
    """Say whether a table is a path, or one of Astropy's VOTable objects, which is read as one."""
    tree = sys.modules.get("astropy.io.votable.tree")
    is_votable = tree is not None and isinstance(table, tree.VOTableFile | tree.TableElement)
    return is_votable or isinstance(table, str | os.PathLike)


@contextmanager
def opened(
    table: Any, options: FileOptions, if_uncut: Callable[[Staged], None] | None = None
) -> Iterator[Source]:
    """Open any table. ``if_uncut`` is as for `open_source`."""
    if not is_a_file(table):
        for name in options.settings:
            raise TypeError(f"{flag(name)} says how to read a file. Give the file's path.")
        yield _in_memory(table)
        return
    with ExitStack() as stack:
        if not isinstance(table, str | os.PathLike):
            folder = stack.enter_context(tempfile.TemporaryDirectory())
            document, number = _document_of(table)
            table = Path(folder) / "table.vot"
            if number:
                options = replace(options, settings={**options.settings, "table": number})
            with quietly():  # of the standard, which our reader will judge
                document.to_xml(str(table))
        yield stack.enter_context(open_source(os.path.expanduser(table), options, if_uncut))


def _in_memory(table: Any) -> Source:
    if isinstance(table, Table):
        return table_source(table)
    if is_data_frame(table, "pandas"):
        return data_frame_source(table)
    if is_data_frame(table, "dask.dataframe"):
        return DaskSource(table)
    raise TypeError(
        "Expected an astropy Table or VOTable, a DataFrame or a file's path, but got "
        f"{type(table).__name__}."
    )


def _document_of(element: Any) -> tuple[Any, str | None]:
    """Return the whole VOTable, which holds the COOSYS, and the number of a table in it."""
    from astropy.io.votable.tree import VOTableFile

    if isinstance(element, VOTableFile):
        return element, None
    # A table keeps the document that it was built with, but has no property for it.
    for document in (each for each in vars(element).values() if isinstance(each, VOTableFile)):
        for number, table in enumerate(document.iter_tables(), 1):
            if table is element:
                return document, str(number)
    raise ValueError(
        "The table is in no VOTable, which would hold its COOSYS. Give the VOTableFile."
    )

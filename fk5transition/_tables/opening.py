"""Open any table as a source of rows. A file is read by the first format that recognises it."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._text.flags import flag
from .._warnings import quietly
from .formats import FORMATS, FileOptions, Format, Input
from .read.dask_frames import DaskSource
from .read.errors import CatalogError, LayoutError
from .read.layout import LAYOUT_SETTINGS
from .read.source import Source
from .read.staging import Staged, staged
from .read.table import data_frame_source, is_data_frame, table_source
from .read.text import TextSource

_LONGEST_RULER = 200  # characters


class NoLayoutError(LayoutError):
    """No layout was found for a text file. The file is still there to be searched."""

    def __init__(self, error: LayoutError, file: Staged) -> None:
        super().__init__(error.args[0], error.settings)
        self.lines, self.file = error.lines, file


def is_a_file(table: Any) -> bool:
    """Say whether a table is a path, or one of Astropy's VOTable objects, which is read as one."""
    tree = sys.modules.get("astropy.io.votable.tree")
    is_votable = tree is not None and isinstance(table, tree.VOTableFile | tree.TableElement)
    return is_votable or isinstance(table, str | os.PathLike)


def open_table(table: Any, how: FileOptions, files: ExitStack) -> Source:
    """Open a path, "-", a VOTable or a table in memory. It can be read until ``files`` closes.

    Until then, an error about the layout of text also gets the flags that describe that layout.
    """
    if not is_a_file(table):
        for name in how.settings:
            raise TypeError(f"{flag(name)} says how to read a file. Give the file's path.")
        return _in_memory(table)
    if not isinstance(table, str | os.PathLike):
        table, how = _saved(table, how, files.enter_context(tempfile.TemporaryDirectory()))
    name = os.path.expanduser(table)
    file = files.enter_context(staged(name, how.text("encoding"), "format" in how.settings))
    given = Input(file, name, how, file.head() if file.kind == "text" else "")
    format_ = next(each for each in FORMATS if each.recognises(given))
    _check_the_table(given, format_)
    try:
        source = format_.read(given)
    except LayoutError as error:
        error.repeat({**how.settings, **how.other_settings})
        raise (NoLayoutError(error, file) if file.kind == "text" else error) from None
    source.notes += file.notes
    source.settings = _settings_that_count(given, format_, source)
    if isinstance(source, TextSource):
        files.enter_context(_describing_the_layout(source, how))
    return source


def _in_memory(table: Any) -> Source:
    from astropy.table import Table  # which is slow to load, and no file needs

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


def _saved(element: Any, how: FileOptions, folder: str) -> tuple[Path, FileOptions]:
    """Write one of Astropy's VOTable objects, and return the file and how to read it."""
    path, (document, number) = Path(folder) / "table.vot", _document_of(element)
    with quietly():  # of the standard, which our reader will judge
        document.to_xml(str(path))
    return path, replace(how, settings={**how.settings, "table": number}) if number else how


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


@contextmanager
def _describing_the_layout(source: TextSource, how: FileOptions) -> Iterator[None]:
    try:
        yield
    except LayoutError as error:
        if error.asks_to_count:
            _help_to_count(error, source, how)
        error.repeat({**source.repeat_settings(), **how.other_settings})
        raise


def _help_to_count(error: LayoutError, source: TextSource, how: FileOptions) -> None:
    """Show a ruler over a row."""
    if how.suggests_a_match:
        error.add(
            f"Or give {flag('match')} a modern catalogue of these stars. The lines are then "
            "searched for a position that fits them."
        )
    # A range counts a tab as one character.
    row = source.first_row().replace("\t", " ")[:_LONGEST_RULER].rstrip()
    if tens := "".join(f"{k:10}" for k in range(10, len(row) + 1, 10)):
        error.lines += [tens, ("1234567890" * len(row))[: len(row)], row]


def _check_the_table(given: Input, format_: Format) -> None:
    """Refuse ``--table`` for a format that reads only one, unless it names that one."""
    own_names = ("1", Path(given.name).name.lower())
    if "table" not in format_.settings and (given.table or "1").lower() not in own_names:
        other = f", or {flag('format')}" if given.has("format") else ""
        raise CatalogError(
            f"The file is read as {format_.name}, which gives only one table, so "
            f"{given.table!r} cannot be chosen. Leave out {flag('table')}{other}."
        )


def _settings_that_count(given: Input, format_: Format, source: Source) -> dict[str, object]:
    """Return the settings that the format takes. Refuse, or warn of, each of the others."""
    settings = dict(given.how.settings)
    cuts = [name for name in LAYOUT_SETTINGS if name in settings]
    if cuts and not isinstance(source, TextSource):
        cure = f"To read it as plain text, give {flag('delimiter')} too"
        raise CatalogError(
            f"{flag(cuts[0])} describes the layout of plain text, but the file declares its "
            f"columns. {cure if given.file.kind == 'text' else 'Leave that out'}."
        )
    for name in [name for name in settings if name not in (*format_.settings, "table")]:
        source.doubts.append(
            f"{flag(name, settings.pop(name))} has no effect, for the file is read as "
            f"{format_.name}. Leave it out."
        )
    return settings

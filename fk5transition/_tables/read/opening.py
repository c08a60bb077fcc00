"""Recognise a file's format, and open it as a source of rows."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from ..._text.extras import missing_extra
from ..._text.flags import flag
from ..._text.positions import is_like_a_row
from . import cds, documents
from .ecsv import EcsvSource
from .fits import FitsSource
from .ipac import IpacSource, is_ipac
from .parquet import ParquetSource
from .plain_text import open_plain_text
from .source import CatalogError, Prose, Source, choose_table
from .staging import Staged, staged
from .table import table_source
from .vizier import is_vizier, open_vizier
from .votable import VOTableSource


class FileOptions(NamedTuple):
    """What the user says of how to read a file."""

    readme: str | None = None
    table: str | None = None
    encoding: str | None = None
    format: str | None = None
    date_order: str | None = None
    position: tuple[str, ...] = ()  # the names that --ra and --dec expect in a header
    wanted: tuple[str, ...] = ()  # all that any flag may mean as a column

    def refuse_without_a_file(self) -> None:
        """Raise if anything is said that only a file could use."""
        for name in ("readme", "table", "encoding", "format"):
            if getattr(self, name) is not None:
                raise TypeError(f"{flag(name)} says how to read a file. Give the file's path.")


@contextmanager
def open_source(name: str, how: FileOptions) -> Iterator[Source]:
    """Open a file, or "-"."""
    with staged(name, how.encoding, any_kind=bool(how.format)) as file:
        source = _open(file, name, how)
        source.notes += file.notes
        yield source


def _open(file: Staged, name: str, how: FileOptions) -> Source:
    if how.format:
        return _by_astropy(file, how.format)
    if file.kind == "fits":
        return FitsSource(file, how.table, how.date_order)
    if file.kind == "xml":
        return VOTableSource(file, how.table)
    if file.kind == "parquet":
        return ParquetSource(file)
    if file.kind == "zip":
        return open_plain_text(
            documents.from_spreadsheet(file, how.table), how.position, how.wanted
        )
    if how.readme:
        return cds.with_readme(file, name, how.readme, how.table, how.wanted)

    head = file.head()
    if re.match(r"(?i)\s*<(!doctype html|html|table)\b", head):
        return _by_astropy(file, "html")
    if is_vizier(head):
        return open_vizier(file, how.table)
    if not head.lstrip().startswith("# %ECSV"):
        if documents.is_latex(head):
            return open_plain_text(documents.from_latex(file, how.table), how.position, how.wanted)
        if documents.is_markdown(head):
            return open_plain_text(
                documents.from_markdown(file, how.table), how.position, how.wanted
            )
    choose_table([[Path(name).name]], how.table)
    if head.lstrip().startswith("# %ECSV"):
        return EcsvSource(file)
    if is_ipac(head):
        return IpacSource(file, how.date_order)
    if cds.has_layout(head):
        return cds.with_own_header(file, how.wanted)
    described = cds.with_readme_nearby(file, name, how.wanted)
    if isinstance(described, Source):
        return described
    try:
        source = open_plain_text(file, how.position, how.wanted)
    except CatalogError as error:
        raise CatalogError(f"{error} {described}".strip()) from None
    source.hint = described
    return source


def _by_astropy(file: Staged, name: str) -> Source:
    """Read any format of ``Table.read``. Where it can, it leaves the cells as they were typed."""
    from astropy.io import registry
    from astropy.table import Table

    known = [row["Format"] for row in registry.get_formats(Table, "Read")]
    kind = next((each for each in (f"ascii.{name}", name) if each in known), None)
    if kind is None:
        raise CatalogError(f"{flag('format', name)} is not one of Astropy's: {', '.join(known)}.")
    if kind == "ascii.html" and not find_spec("bs4"):
        raise missing_extra("HTML needs Beautiful Soup", "html")
    options: dict[str, Any] = {}
    if kind.startswith("ascii.") and kind[6:] not in ("ecsv", "cds", "mrt", "qdp", "tdat"):
        options = {"converters": {"*": str}, "fast_reader": False}
        kind = kind.replace("fast_", "")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            table = Table.read(str(file.path), format=kind, **options)
    except MemoryError:
        raise
    except Exception as error:  # a reader may fail in any way on another format
        reason = " ".join(str(error).split())[:300] or type(error).__name__
        raise CatalogError(
            f"The file cannot be read as {kind}: {reason}. Check {flag('format')}."
        ) from None
    source = table_source(table)
    for field in source.fields if options else ():
        field.dtype = None
    if options and file.kind != "binary":
        source.prose += _words_around_the_rows(file.head())
    return source


def _words_around_the_rows(text: str) -> list[Prose]:
    """Return the titles and captions, which Astropy's readers pass over."""
    bare = re.sub(r"(?is)<(t[dh]|script|style)\b[^<>]*+>[^<]*+|</?[a-z!][^<>]*+>", "\n", text)
    lines = (line.strip() for line in bare.splitlines())
    return [Prose(x, "a title or caption", True) for x in lines if x and not is_like_a_row(x)]

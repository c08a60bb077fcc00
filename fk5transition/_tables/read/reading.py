"""Recognise a file's format, and open it as a source of rows."""

import re
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from . import cds
from .delimited import DelimitedSource
from .source import CatalogError, Source, choose_table
from .staging import Staged, staged
from .structured import read_ecsv, read_fits, read_ipac
from .vizier import VizierSource, is_vizier
from .votable import read_votable


@contextmanager
def open_source(
    name: str,
    readme: str | None = None,
    table: str | None = None,
    encoding: str | None = None,
    wanted: Collection[str] = (),
) -> Iterator[Source]:
    """Open a file, or "-". ``wanted`` are names that the user expects in its header."""
    with staged(name, encoding) as file:
        if file.kind == "fits":
            source = _by_astropy("FITS", partial(read_fits, file, table))
        elif file.kind == "xml":
            source = _by_astropy("a VOTable", partial(read_votable, file, table))
        else:
            source = _text_source(file, name, readme, table, wanted)
        if file.encoding_is_guess:
            source.notes.append(
                f"The text is not UTF-8, and is taken to be {file.encoding}; see --encoding."
            )
        yield source


def _text_source(
    file: Staged, name: str, readme: str | None, table: str | None, wanted: Collection[str]
) -> Source:
    if readme:
        layouts = _layouts(readme)
        layout = None if table else cds.layout_for(layouts, Path(name).name)
        return cds.FixedWidthSource(file, layout or cds.choose_layout(layouts, table))
    with file.open_text() as lines:
        head = lines.read(200_000).replace("\r", "\n")
    if is_vizier(head):
        return VizierSource(file, table)
    choose_table([[Path(name).name]], table)
    if head.lstrip().startswith("# %ECSV"):
        return _by_astropy("ECSV", partial(read_ecsv, file))
    if _is_ipac(head):
        return _by_astropy("an IPAC table", partial(read_ipac, file))
    if cds.has_layout(head):
        return cds.with_own_header(file)
    for beside in _readmes_beside(name):
        if layout := cds.layout_for(_layouts(str(beside)), Path(name).name):
            source = cds.FixedWidthSource(file, layout)
            source.notes.append(f"Layout: {beside}")
            return source
    return DelimitedSource(file, wanted)


def _is_ipac(head: str) -> bool:
    """Say whether a header between bars stands over rows that have none."""
    lines = [
        line for line in head.splitlines() if line.strip() and not line.startswith(("\\", "#"))
    ]
    rows = [line for line in lines[:6] if not line.startswith("|")]
    barred = bool(lines) and re.fullmatch(r"\|.*\|\s*", lines[0]) is not None
    return barred and (
        bool(rows) or (len(lines) <= 4 and bool(re.search(r"\|\s*(double|char|real)", head)))
    )


def _readmes_beside(name: str) -> list[Path]:
    if name == "-":
        return []
    folder = Path(name).parent
    spellings = (
        folder / spelling for spelling in ("ReadMe", "README", "readme", "ReadMe.txt", "ReadMe.gz")
    )
    return [path for path in spellings if path.is_file()]


def _layouts(readme: str) -> list[cds.Layout]:
    with staged(readme) as file:
        return cds.layouts_in(file.lines()) if file.kind == "text" else []


def _by_astropy(what: str, read: Callable[[], Source]) -> Source:
    """Run a reader that may fail in any way on a damaged file, and warns of trifles."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.filterwarnings("error", ".*truncated")
            return read()
    except (CatalogError, MemoryError):
        raise
    except Exception as error:
        reason = " ".join(str(error).split())[:300] or type(error).__name__
        raise CatalogError(
            f"The file cannot be read as {what}: {reason}. Correct it, or save it again."
        ) from None

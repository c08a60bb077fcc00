"""Any other format that ``Table.read`` knows, HTML among them."""

import re
import warnings
from importlib.util import find_spec
from typing import Any

from ..._text.extras import missing_extra
from ..._text.flags import flag
from ..._text.positions import is_like_a_row
from ..model import CellType
from .source import CatalogError, Prose, Source
from .staging import Staged
from .table import table_source


def read_by_astropy(file: Staged, name: str) -> Source:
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
        field.cell = CellType()
    if options and file.kind != "binary":
        source.prose += _words_around_the_rows(file.head())
    return source


def _words_around_the_rows(text: str) -> list[Prose]:
    """Return the titles and captions, which Astropy's readers pass over."""
    bare = re.sub(r"(?is)<(t[dh]|script|style)\b[^<>]*+>[^<]*+|</?[a-z!][^<>]*+>", "\n", text)
    lines = (line.strip() for line in bare.splitlines())
    return [Prose(x, "a title or caption", True) for x in lines if x and not is_like_a_row(x)]

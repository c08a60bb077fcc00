"""Any other format that ``Table.read`` knows, HTML among them."""

import re
from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

from ..._text.extras import missing_extra
from ..._text.flags import flag
from ..._text.footnotes import plain_scripts
from ..._text.positions import is_like_a_row
from ..._warnings import quietly, replacing_the_filters
from ..model import CellType
from .errors import CatalogError
from .limits import DEEPEST_XML, check_width, over_a_limit
from .source import Prose, Source, choose_table
from .staging import Staged
from .table import table_source


def read_html(file: Staged, wanted: str | None) -> Source:
    """Read one of a page's tables, which may be named by its id or its caption."""
    if not find_spec("bs4"):
        raise missing_extra("HTML needs Beautiful Soup", "html")
    from bs4 import BeautifulSoup

    with quietly():  # of XHTML
        tables = BeautifulSoup(file.path.read_text("utf-8"), "html.parser").find_all("table")
    _check_the_depth(tables)
    names = [
        [str(each.get("id") or ""), each.caption.get_text().strip() if each.caption else ""]
        for each in tables
    ]
    index = choose_table([sorted(own, key=bool, reverse=True) for own in names], wanted or "1")
    # The other tables and their captions say nothing of this one.
    page = tables[index].find_parents()[-1]
    for other in tables:
        if other is not tables[index] and not any(other is p for p in tables[index].parents):
            other.extract()
    number = [each is tables[index] for each in page.find_all("table")].index(True) + 1
    _simplify_rows(tables[index])
    _check_the_width(tables[index])
    _mark_scripts(tables[index])
    cure = "Save the table as CSV"
    text = file.rewritten([str(page)])
    source = read_by_astropy(text, "html", cure, htmldict={"table_id": number})
    if wanted is None and len(tables) > 1:
        source.doubts.append(
            f"The page holds {len(tables)} tables, and only the first is converted. Give "
            f"{flag('table')} a number from 1, to choose one."
        )
    return source


def _html_parser() -> str:
    """Return the parser that Beautiful Soup would choose."""
    return next((name for name in ("lxml", "html5lib") if find_spec(name)), "html.parser")


def _check_the_depth(tables: Sequence[Any]) -> None:
    """Refuse tables that are nested deeply, because each is searched with all that it holds."""
    depths: dict[int, int] = {}
    for table in tables:  # An outer table comes before those within it.
        depths[id(table)] = depths.get(id(table.find_parent("table")), 0) + 1
        if depths[id(table)] > DEEPEST_XML:
            cure = "Save the table that you want as CSV."
            raise over_a_limit("The page is nested", DEEPEST_XML, "tables within each other", cure)


def _check_the_width(table: Any) -> None:
    """Refuse a row that spans too many columns, before Astropy makes a cell for each."""
    for row in table.find_all("tr"):
        spans = (str(cell.get("colspan") or "1") for cell in row.find_all(["th", "td"]))
        check_width(sum(int(re.sub(r"\D", "", span)[:30] or 1) for span in spans))


def _simplify_rows(table: Any) -> None:
    """Rewrite the rows of HTML that Astropy's reader refuses."""
    for row in table.find_all("tr"):
        cells = row.find_all(["th", "td"], recursive=False)
        if len(cells) == 1 and cells[0].get("colspan") and not row.get_text().strip():
            row.extract()  # it only draws a rule, as in the pages of STILTS
        elif any(cell.name == "td" for cell in cells):
            for cell in cells:  # pandas and Wikipedia make the first cell of a row a heading
                cell.name = "td"


def _mark_scripts(table: Any) -> None:
    """Keep raised and lowered characters apart from a value. Astropy would glue them to it."""
    for cell in table.find_all(["th", "td"]):
        if scripts := cell.find_all(["sup", "sub"]):
            for script in scripts:
                mark = "^" if script.name == "sup" else "_"
                script.string = f"{mark}{{{script.get_text()}}}"
            cell.string = plain_scripts(cell.get_text())


def read_by_astropy(file: Staged, name: str, cure: str = "", **more: Any) -> Source:
    """Read any format of ``Table.read``. Where it can, it leaves the cells as they were typed."""
    from astropy.table import Table

    kind = _astropys_name(name)
    options: dict[str, Any] = {}
    # Formats that declare no types are read as text, so that 007 and −00 keep their form.
    if kind.startswith("ascii.") and kind[6:] not in ("ecsv", "cds", "mrt", "qdp", "tdat"):
        options = {"converters": {"*": str}, "fast_reader": False}
        kind = kind.replace("fast_", "")
    if kind == "ascii.html":  # which replaces the filters of warnings, unless a parser is named
        more["htmldict"] = {"parser": _html_parser(), **more.get("htmldict", {})}
    try:
        with quietly():
            table = Table.read(str(file.path), format=kind, **options, **more)
    except MemoryError:
        raise
    except Exception as error:  # a reader may fail in any way on another format
        reason = " ".join(str(error).split())[:300] or type(error).__name__
        cure = cure or f"Check {flag('format')}"
        raise CatalogError(f"The file cannot be read as {kind}: {reason}. {cure}.") from None
    source = table_source(table)
    for field in source.fields if options else ():
        field.cell = CellType()
    if options and file.kind != "binary":
        source.prose += _words_around_the_rows(file.head())
    return source


def _astropys_name(name: str) -> str:
    from astropy.io import registry
    from astropy.table import Table

    with replacing_the_filters():
        known = [row["Format"] for row in registry.get_formats(Table, "Read")]
    for kind in (f"ascii.{name}", name):
        if kind in known:
            return kind
    raise CatalogError(f"{flag('format', name)} is not one of Astropy's: {', '.join(known)}.")


def _words_around_the_rows(text: str) -> list[Prose]:
    """Return the titles and captions, which Astropy's readers pass over."""
    bare = re.sub(r"(?is)<(t[dh]|script|style)\b[^<>]*+>[^<]*+|</?[a-z!][^<>]*+>", "\n", text)
    lines = (line.strip() for line in bare.splitlines())
    return [Prose(x, "a title or caption", True) for x in lines if x and not is_like_a_row(x)]

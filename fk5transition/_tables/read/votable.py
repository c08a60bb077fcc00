"""VOTables, by Astropy's reader, with their COOSYS and the text of their cells."""

from collections.abc import Iterator
from xml.etree import ElementTree

from astropy.io import votable

from .marks import coosys_marks
from .source import CatalogError, check_width, choose_table
from .staging import Staged
from .table_source import TableSource


def read_votable(file: Staged, wanted: str | None) -> TableSource:
    """Read one table of a VOTable."""
    names, systems, from_cds = [], {}, False
    for tag, element in _elements(file):
        if tag == "TABLE":
            names.append([element.get("name") or element.get("ID", ""), element.get("ID", "")])
            check_width(len(element))
        elif tag == "COOSYS":
            attributes = (element.get(key, "") for key in ("system", "equinox", "epoch"))
            systems[element.get("ID")] = coosys_marks(*attributes)
        elif tag == "STREAM" and element.get("href"):
            raise CatalogError(
                "The VOTable's rows are at a URL, and nothing is fetched. Save it with its rows."
            )
        from_cds |= tag == "DESCRIPTION" and "VizieR" in (element.text or "")
    index = choose_table(names, wanted)

    document = votable.parse(str(file.path), table_number=index, verify="ignore")
    chosen = list(document.iter_tables())[index]
    table = chosen.to_table(use_names_over_ids=True)
    units, rows = _as_typed(file, index)
    typed = {}
    if rows and all(len(row) == len(table.colnames) for row in rows):
        typed = dict(zip(table.colnames, map(list, zip(*rows, strict=True)), strict=True))

    source = TableSource(table, typed)
    source.from_cds = from_cds
    for k, (field, described) in enumerate(zip(source.fields, chosen.fields, strict=True)):
        field.unit = units[k] if units else field.unit
        field.coosys = systems.get(described.ref, field.coosys)
        if described.values.null is not None:
            field.null = str(described.values.null)
    if len(systems) == 1 and not any(field.coosys.system for field in source.fields):
        (source.coosys,) = systems.values()
    source.meta |= {param.name: param.value for param in chosen.params}
    return source


def _as_typed(file: Staged, index: int) -> tuple[list[str], list[list[str]]]:
    """Return a table's units and rows as text. Binary rows have no text."""
    units, rows = [], []
    for tag, element in _elements(file):
        if tag == "TABLE":
            index -= 1
        elif index == 0 and tag == "FIELD":
            units.append(element.get("unit", ""))
        elif index == 0 and tag == "TR":
            rows.append([(cell.text or "").strip() for cell in element])
    return units, rows


def _elements(file: Staged) -> Iterator[tuple[str, ElementTree.Element]]:
    """Yield each element as it ends, and then forget the rows."""
    with file.path.open("rb") as stream:
        try:
            for _, element in ElementTree.iterparse(stream):
                tag = element.tag.rpartition("}")[2]
                yield tag, element
                if tag in ("TR", "STREAM"):
                    element.clear()
        except ElementTree.ParseError as error:
            raise CatalogError(
                f"The file is damaged XML ({error}). Fetch or save it again."
            ) from None

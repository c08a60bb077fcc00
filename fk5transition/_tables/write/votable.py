"""VOTables, with the rows as TABLEDATA. From a VOTable, the rest of the document is kept."""

import copy
import re
from collections.abc import Sequence
from typing import IO, Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement
from xml.sax.saxutils import escape

import numpy as np

from ..._fits.hdus import stretch
from ..._text.marks import Marks
from ..._text.texts import Texts, joined
from ..read.metadata import SERIALIZED
from ..read.source import CatalogError, Cells, as_texts
from ..read.vo_frames import children, tag_of
from ..read.votable import DATATYPES, VOTableSource
from .columns import META_KEY, Column, Job, describe_output, frame_labels, plain_keywords
from .spool import spooled, typed

_NAMESPACE = "http://www.ivoa.net/xml/VOTable/v1.3"  # of versions 1.3 and later
_SYSTEMS = {"fk4": "eq_FK4", "fk5": "eq_FK5", "icrs": "ICRS", "galactic": "galactic"}
_NAMES = {np.dtype(kind).str[1:]: name for name, kind in reversed(DATATYPES.items())}
_NAMES |= {"i1": "short", "u2": "int", "u4": "long", "u8": "long", "f2": "float"}
_CONTROLS = bytes(set(range(0x20)) - set(b"\t\n\r"))  # which XML cannot hold
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ESCAPES = {"\r": "&#13;", "\n": "&#10;", "\t": "&#9;"}
_DATA = re.compile(rb'<DATA start="(\d+)" stop="(\d+)" />')


def write_votable(job: Job, file: IO[bytes]) -> None:
    """Write the document around its DATA elements, and the rows within them."""
    columns = describe_output(job.source, job.plan)
    for column in columns:
        _vet(column, Texts.of([column.name]))
    with spooled(job, columns, _vet) as spool:
        for column in columns:
            textual = column.holds_objects or (column.dtype.kind == "U" and column.field.shape)
            if textual or not column.fits_signed:
                column.dtype, column.field.shape, column.width = np.dtype(str), (), 10**6
        root = _document(job, columns, spool.count)
        pieces = _DATA.split(ElementTree.tostring(root, "utf-8", xml_declaration=True))
        for text, start, stop in zip(pieces[::3], pieces[1::3], pieces[2::3], strict=False):
            file.write(text + b"<DATA>")
            if int(stop) and isinstance(job.source, VOTableSource):
                file.writelines(stretch(job.source.file.path, int(start), int(stop)))
            else:
                file.write(b"<TABLEDATA>\n")
                for cells in spool:
                    texts = [
                        _texts(own, column) for own, column in zip(cells, columns, strict=True)
                    ]
                    file.writelines(joined(texts, b"<TR><TD>", b"</TD><TD>", b"</TD></TR>\n"))
                file.write(b"</TABLEDATA>")
            file.write(b"</DATA>")
        file.write(pieces[-1] + b"\n")


def _document(job: Job, columns: Sequence[Column], rows: int) -> Element:
    root, resource, table = _frame(job)
    elements = children(table, "FIELD")
    standard = "vounit" if root.get("version", "") >= "1.4" else "cds"
    ids = {element.get("ID", "") for element in root.iter()} | {e.get("name", "") for e in elements}
    end = max(
        (k + 1 for k, e in enumerate(table) if e.tag in ("DESCRIPTION", "FIELD", "PARAM", "GROUP")),
        default=0,
    )
    systems: dict[Any, Element] = {}
    for k, column in enumerate(columns):
        if k >= len(elements):
            elements.append(Element("FIELD", name=column.name, ID=_unique(column.name, ids)))
            table.insert(end, elements[k])
            end += 1
        kept = isinstance(job.source, VOTableSource) and not column.is_new
        if not kept or column.field in job.plan.units:
            _label(elements[k], column, standard)
        if not kept or column.dtype != column.field.dtype or elements[k].get("datatype") == "bit":
            _set_type(elements[k], column)
        declared = any(s.marks[:3] == column.marks[:3] for s in column.field.declared)
        if not (kept and declared) and (system := _system(column, kept)) is not None:
            system = systems.setdefault((system.tag, *system.attrib.values()), system)
            if "ID" not in system.attrib:
                system.set("ID", _unique(system.tag.lower(), ids))
            elements[k].set("ref", system.attrib["ID"])

    for marks in dict.fromkeys(column.marks for column in columns):
        # A COOSYS can state neither a lack of E-terms nor an epoch alone.
        if marks.eterms is False or (marks.epoch and not marks.system):
            name, key = ("RADESYS", "system") if marks.system else ("obstime", "epoch")
            if not any(p.get("name") == name for p in children(table, "PARAM")):
                table.insert(end, _param(name, frame_labels(marks)[key], ids))
    table[:] = [e for e in table if e.tag not in ("DATA", "INFO")] + [
        Element("DATA", start="0", stop="0"),
        *children(table, "INFO"),
    ]
    table.set("nrows", str(rows))

    for info in children(resource, "INFO"):
        if info.get("name", "").startswith(META_KEY):
            resource.remove(info)
    record = job.record()
    record["summary"] = "; ".join(map(str.strip, record["summary"]))
    infos = [
        Element("INFO", name=f"{META_KEY}_{key}", value=str(value)) for key, value in record.items()
    ]
    start = next(k for k, e in enumerate(resource) if e.tag not in ("DESCRIPTION", "INFO"))
    resource[start:start] = [*infos, *systems.values()]
    for element in root.iter():
        element.text = element.text and _NOT_XML.sub(" ", element.text)
        element.attrib = {key: _NOT_XML.sub(" ", value) for key, value in element.attrib.items()}
    ElementTree.indent(root, " ")
    return root


def _frame(job: Job) -> tuple[Element, Element, Element]:
    """Return the root, the RESOURCE and the TABLE: the source's own, or new ones."""
    source = job.source
    if not isinstance(source, VOTableSource):
        root = Element("VOTABLE", version="1.4", xmlns=_NAMESPACE)
        table = SubElement(resource := SubElement(root, "RESOURCE", type="results"), "TABLE")
        comments = source.meta.get("comments", [])
        if comments:
            SubElement(table, "DESCRIPTION").text = (
                "\n".join(map(str, comments)) if isinstance(comments, list) else str(comments)
            )
        keywords, lost = plain_keywords(source.meta)
        ids = {field.name for field in source.fields} | {new.name for new in job.plan.new_columns}
        table.extend(_param(key, value, ids) for key, value in keywords.items())
        if lost := ["saved objects" if key == SERIALIZED else key for key in lost]:
            source.notes.append(f"Left behind, which ECSV would keep: {', '.join(lost)}")
        return root, resource, table

    root, table = copy.deepcopy(source.document)
    own = root.tag.removesuffix("VOTABLE")
    for element in root.iter():
        element.tag = element.tag.removeprefix(own) if own else element.tag
    # An empty cell is a null in any column only from version 1.3 on.
    root.attrib = {k: v for k, v in root.attrib.items() if "schemalocation" not in k.lower()}
    root.attrib |= {"version": max(root.get("version", ""), "1.3"), "xmlns": _NAMESPACE}
    parents = {child: parent for parent in root.iter() for child in parent}
    others = [e for e in root.iter() if tag_of(e) == "TABLE" and e is not table]
    resource = parents[table]
    if others and job.in_place:  # then the new COOSYS must not seem to be theirs
        for prefix in set(re.findall(r"<(\w+):VOTABLE", source.file.head())):
            root.set(f"xmlns:{prefix}", _NAMESPACE)
        resource[list(resource).index(table)] = resource = Element("RESOURCE")
    elif others:
        source.notes.append(f"Left behind: the other {len(others)} tables of the VOTable")
        for element in others:
            parent = parents[element]
            parent.remove(element)
            while (
                parent is not root
                and not children(parent, "TABLE", "RESOURCE")
                and not any(e.get("ID") for e in parent)
            ):
                parents[parent].remove(parent)
                parent = parents[parent]
    if not children(resource, "TABLE"):
        resource.append(table)
    return root, resource, table


def _label(element: Element, column: Column, standard: str) -> None:
    unit, description = column.unit_in(standard)
    for key, text in (("unit", unit and unit.to_string(standard)), ("ucd", column.field.ucd)):
        element.attrib.pop(key, None)
        if text:
            element.set(key, text)
    element[:] = [child for child in element if child.tag != "DESCRIPTION"]
    if description:
        element.insert(0, Element("DESCRIPTION"))
        element[0].text = description


def _set_type(element: Element, column: Column) -> None:
    dtype = column.element if column.dtype.kind == "O" else column.dtype
    assert dtype is not None
    size = "*" if column.dtype.kind == "O" else "x".join(map(str, column.field.shape[::-1]))
    name = _NAMES.get(dtype.str[1:], "double")
    if dtype.kind == "U":
        name, size = (
            "char" if column.is_ascii else "unicodeChar",
            str(column.width) if column.width < 1000 else "*",
        )
    for key in ("arraysize", "precision", "width"):
        element.attrib.pop(key, None)
    element.attrib |= {"datatype": name} | ({"arraysize": size} if size else {})
    element[:] = [child for child in element if child.tag != "VALUES"]
    if dtype.kind in "iu" and column.has_blanks and column.null is not None and column.field.shape:
        element.insert(
            len(children(element, "DESCRIPTION")), Element("VALUES", null=str(column.null))
        )


def _system(column: Column, kept: bool) -> Element | None:
    """Return the COOSYS or the TIMESYS that a column needs."""
    marks: Marks = column.marks
    if marks.system in _SYSTEMS:
        labels = frame_labels(marks) | {"system": _SYSTEMS[marks.system]}
        return Element("COOSYS", labels)
    if column.field.time_origin is not None and not kept:
        return Element(
            "TIMESYS",
            timeorigin=str(column.field.time_origin),
            timescale="UNKNOWN",
            refposition="UNKNOWN",
        )
    return None


def _param(name: str, value: Any, ids: set[str]) -> Element:
    kind = {"datatype": "char" if str(value).isascii() else "unicodeChar", "arraysize": "*"}
    if not isinstance(value, str):
        kind = {
            "datatype": "boolean"
            if isinstance(value, bool)
            else "double"
            if isinstance(value, float | np.floating)
            else "long"
        }
    return Element("PARAM", kind, name=name, ID=_unique(name, ids), value=str(value))


def _unique(name: str, ids: set[str]) -> str:
    """Return an XML ID like a name, as Astropy makes it, and reserve it."""
    stem = made = re.sub(r"^(?![A-Za-z_])|[^A-Za-z0-9_.-]", "_", name)
    count = 1
    while made in ids:
        made = f"{stem}_{(count := count + 1)}"
    ids.add(made)
    return made


def _texts(cells: Cells, column: Column) -> Texts:
    kind = column.dtype.kind
    if kind == "U":
        texts = as_texts(cells)
        return texts.changed(texts.holding(b"<>&\t\n\r"), lambda text: escape(text, _ESCAPES))
    if kind in "iuf" and not column.field.shape:
        texts = as_texts(cells)
        return texts.changed(texts.holding(b"n"), _number) if kind == "f" else texts
    rows = typed(cells, column).tolist()
    blank = "?" if kind == "b" else "NaN" if kind != "i" and kind != "u" else str(column.null)

    def words(cell: Any) -> str:
        if isinstance(cell, list | np.ndarray):
            return " ".join(map(words, cell.tolist() if isinstance(cell, np.ndarray) else cell))
        if isinstance(cell, complex):
            return f"{words(cell.real)} {words(cell.imag)}"
        return (
            blank if cell is None else "FT"[cell] if isinstance(cell, bool) else _number(repr(cell))
        )

    return Texts.of("" if row is None else words(row) for row in rows)


def _number(text: str) -> str:
    return (
        "NaN"
        if "nan" in text
        else ("-Inf" if text[0] == "-" else "+Inf")
        if "inf" in text
        else text
    )


def _vet(column: Column, cells: Texts) -> None:
    if len(rows := cells.holding(_CONTROLS)):
        raise CatalogError(
            f"A VOTable cannot hold control characters, and the column {column.name} has "
            f"{cells[rows[:1]].tolist()[0][:60]!r}. Write ECSV, CSV or Parquet."
        )

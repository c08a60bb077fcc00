"""The document around a VOTable's rows. From a VOTable, all that is not converted is kept."""

import copy
import re
from collections.abc import Sequence
from itertools import takewhile
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from ..._text.marks import Marks
from ..model import VARYING
from ..read.errors import CatalogError
from ..read.vo_frames import children
from ..read.votable import DATATYPES, Document, VOTableSource
from .capacities import VOTABLE
from .columns import META_KEY, Column, Job, frame_labels, note_what_is_left, plain_keywords
from .decimals import digits_of
from .spool import Spool, Stored

_NAMESPACE = "http://www.ivoa.net/xml/VOTable/v1.3"  # of versions 1.3 and later
_SYSTEMS = {"fk4": "eq_FK4", "fk5": "eq_FK5", "icrs": "ICRS", "galactic": "galactic"}
_NAMES = {np.dtype(kind).str[1:]: name for name, kind in reversed(DATATYPES.items())}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class OutputDocument(NamedTuple):
    """A VOTable, and the RESOURCE and the TABLE in it that are written."""

    root: Element
    resource: Element
    table: Element


def document_of(job: Job, spool: Spool) -> OutputDocument:
    """Return the whole document. Its table's DATA is empty."""
    source = job.source
    document = _kept(job, source) if isinstance(source, VOTableSource) else _new(job)
    root, resource, table = document
    ids = {element.get("ID", "") for element in root.iter()}
    ids |= {element.get("name", "") for element in children(table, "FIELD")}
    systems = _describe_fields(job, spool, document, ids)
    _state_the_rest(table, [stored.column.marks for stored in spool.columns], ids)
    infos = [
        info for holder in (*children(table, "DATA"), table) for info in children(holder, "INFO")
    ]
    table[:] = [*(e for e in table if e.tag not in ("DATA", "INFO")), Element("DATA"), *infos]
    table.set("nrows", str(spool.count))
    _put_in_order(root)
    _add_record(resource, job, systems)
    for element in root.iter():
        element.text = element.text and _NOT_XML.sub(" ", element.text)
        element.attrib = {key: _NOT_XML.sub(" ", value) for key, value in element.attrib.items()}
    ElementTree.indent(root, " ")
    return document


def with_new_fields(
    job: Job, source: Document, old: Sequence[Column], new: Sequence[Stored]
) -> bytes:
    """Return the text of a VOTable with no rows, with the new columns and the position's frame."""
    root, table = _without_namespace(source)
    parent = next(each for each in root.iter() if table in list(each))
    ids = {element.get("ID", "") for element in root.iter()}
    elements = children(table, "FIELD")
    systems: dict[Any, Element] = {}
    for column, element in zip(old, elements, strict=True):
        if column.field in job.plan.units or column.field.stale_unit:
            _label(element, column, source.unit_standard)
        _refer_to_its_system(element, column, True, systems, ids)
    for place, stored in enumerate(new, list(table).index(elements[-1]) + 1):
        table.insert(place, element := Element("FIELD", name=stored.name))
        _label(element, stored.column, source.unit_standard)
        _set_type(element, stored, is_kept=False)
        _refer_to_its_system(element, stored.column, False, systems, ids)
    # They get a RESOURCE of their own, lest they seem to be those of another table.
    holder = Element("RESOURCE")
    holder.extend(systems.values())
    parent.insert(list(parent).index(table), holder)
    _put_in_order(root)
    text: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return text


def _describe_fields(
    job: Job, spool: Spool, document: OutputDocument, ids: set[str]
) -> list[Element]:
    """Give each column its FIELD, and return the new COOSYS and TIMESYS that they refer to."""
    table = document.table
    standard = Document(document.root, table).unit_standard
    old = dict(zip(job.source.fields, children(table, "FIELD"), strict=False))
    written = {stored.column.field for stored in spool.columns}
    for field in old.keys() - written:
        table.remove(old[field])
    heads = ("DESCRIPTION", "FIELD", "PARAM", "GROUP")
    end = max((k + 1 for k, element in enumerate(table) if element.tag in heads), default=0)
    systems: dict[Any, Element] = {}
    for stored in spool.columns:
        column = stored.column
        is_kept = column.field in old
        element = old[column.field] if is_kept else Element("FIELD", name=column.name)
        if not is_kept:
            element.set("ID", _unique(column.name, ids))
            table.insert(end, element)
            end += 1
        if not is_kept or column.field in job.plan.units:
            _label(element, column, standard)
        _set_type(element, stored, is_kept)
        _refer_to_its_system(element, column, is_kept, systems, ids)
    return list(systems.values())


def _refer_to_its_system(
    element: Element, column: Column, is_kept: bool, systems: dict[Any, Element], ids: set[str]
) -> None:
    """Have a FIELD refer to any new COOSYS or TIMESYS, which joins ``systems`` if it is unlike."""
    if (system := _system(column, is_kept)) is not None:
        system = systems.setdefault((system.tag, *system.attrib.values()), system)
        if "ID" not in system.attrib:
            system.set("ID", _unique(system.tag.lower(), ids))
        element.set("ref", system.attrib["ID"])


def _state_the_rest(table: Element, every_marks: Sequence[Marks], ids: set[str]) -> None:
    """Add a PARAM for what a COOSYS cannot state: a lack of E-terms, or an epoch alone."""
    end = list(table).index(children(table, "FIELD")[-1]) + 1
    for marks in dict.fromkeys(every_marks):
        if marks.eterms is False or (marks.epoch and not marks.system):
            name, key = ("RADESYS", "system") if marks.system else ("obstime", "epoch")
            if not any(param.get("name") == name for param in children(table, "PARAM")):
                table.insert(end, _param(name, frame_labels(marks)[key], ids))


def _put_in_order(root: Element) -> None:
    """Start each RESOURCE with its INFOs. Up to version 1.1 they might follow a PARAM too."""
    for resource in root.iter("RESOURCE"):
        head = list(takewhile(lambda child: child.tag not in ("TABLE", "RESOURCE"), resource))
        order = {"DESCRIPTION": 0, "INFO": 1, "LINK": 3}
        resource[: len(head)] = sorted(head, key=lambda child: order.get(child.tag, 2))


def _add_record(resource: Element, job: Job, systems: Sequence[Element]) -> None:
    for info in children(resource, "INFO"):
        if info.get("name", "").startswith(META_KEY):
            resource.remove(info)
    record = job.record()
    record["summary"] = "; ".join(map(str.strip, record["summary"]))
    infos = [Element("INFO", name=f"{META_KEY}_{key}", value=str(v)) for key, v in record.items()]
    start = next(k for k, e in enumerate(resource) if e.tag not in ("DESCRIPTION", "INFO"))
    resource[start:start] = [*infos, *systems]


def _new(job: Job) -> OutputDocument:
    source = job.source
    root = Element("VOTABLE", version="1.4", xmlns=_NAMESPACE)
    table = SubElement(resource := SubElement(root, "RESOURCE", type="results"), "TABLE")
    if comments := source.meta.get("comments"):
        lines = comments if isinstance(comments, list) else [comments]
        SubElement(table, "DESCRIPTION").text = "\n".join(map(str, lines))
    keywords, lost = plain_keywords(source.meta)
    ids = {field.name for field in source.fields} | {new.name for new in job.plan.new_columns}
    table.extend(_param(key, value, ids) for key, value in keywords.items())
    note_what_is_left(job, VOTABLE.labels, lost)
    return OutputDocument(root, resource, table)


def _kept(job: Job, source: VOTableSource) -> OutputDocument:
    """Return a copy of the source's document. Its other tables stay only if it is overwritten."""
    root, table = _without_namespace(source.document)
    parents = {child: parent for parent in root.iter() for child in parent}
    others = [element for element in root.iter("TABLE") if element is not table]
    resource = parents[table]
    if others and job.in_place:  # then the new COOSYS must not seem to be theirs
        _prepare_to_copy_rows(root, source)
        resource[list(resource).index(table)] = resource = Element("RESOURCE")
        resource.append(table)
    elif others:
        job.notes.append(f"Not kept: the other {len(others)} tables of the VOTable")
        for element in others:
            _remove(element, parents)
    return OutputDocument(root, resource, table)


def _without_namespace(document: Document) -> Document:
    """Return a copy whose tags are bare, and whose root declares a version that we write."""
    root, table = copy.deepcopy(document)
    namespace = root.tag.removesuffix("VOTABLE")
    for element in root.iter():
        element.tag = element.tag.removeprefix(namespace)
    # An empty cell is a null in any column only from version 1.3 on.
    root.attrib = {k: v for k, v in root.attrib.items() if "schemalocation" not in k.lower()}
    root.attrib |= {"version": max(document.version, "1.3"), "xmlns": _NAMESPACE}
    return Document(root, table)


def _prepare_to_copy_rows(root: Element, source: VOTableSource) -> None:
    """Declare the prefix that the other tables' rows may have, for they are copied as they are."""
    head = source.file.head()
    if "<!ENTITY" in head:
        raise CatalogError(
            "The VOTable defines entities, so its other tables cannot be kept. Write a new file."
        )
    for prefix in set(re.findall(r"<(\w++):VOTABLE", head)):
        root.set(f"xmlns:{prefix}", _NAMESPACE)


def _remove(element: Element, parents: dict[Element, Element]) -> None:
    """Remove an element, and each RESOURCE around it that then holds nothing to refer to."""
    parent = parents[element]
    parent.remove(element)
    is_needed = children(parent, "TABLE", "RESOURCE") or any(child.get("ID") for child in parent)
    if parent in parents and not is_needed:
        _remove(parent, parents)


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


def _set_type(element: Element, stored: Stored, is_kept: bool) -> None:
    """State how a column is stored, unless the FIELD that came with it says so already."""
    storage, cell = stored.storage, stored.column.field.cell
    is_same = (storage.dtype, storage.shape) == (cell.dtype, cell.shape)
    if not (is_kept and is_same) or element.get("datatype") == "bit":
        for key in ("arraysize", "precision", "width"):
            element.attrib.pop(key, None)
        element.attrib |= _type_of(stored)
        element[:] = [child for child in element if child.tag != "VALUES"]
    if element.get("arraysize") == "1":  # which VOTable 1.3 deprecates
        element.set("arraysize", "1*")
    if storage.null is not None:
        if not children(element, "VALUES"):
            element.insert(len(children(element, "DESCRIPTION")), Element("VALUES"))
        children(element, "VALUES")[0].set("null", str(storage.null))


def _type_of(stored: Stored) -> dict[str, str]:
    storage, contents = stored.storage, stored.contents
    if storage.dtype.kind == "U":
        size = str(contents.width) if contents.width < 1000 else "*"
        return {"datatype": "char" if contents.is_ascii else "unicodeChar", "arraysize": size}
    attributes = {"datatype": _NAMES[storage.dtype.str[1:]]}
    if storage.shape:
        attributes["arraysize"] = "x".join(
            "*" if n == VARYING else str(n) for n in storage.shape[::-1]
        )
    if storage.dtype.kind == "f" and (digits := digits_of(stored.print_format)):
        letter, _, decimals = digits
        attributes["precision"] = f"E{decimals + 1}" if letter == "E" else f"F{decimals}"
    return attributes


def _system(column: Column, is_kept: bool) -> Element | None:
    """Return the COOSYS or the TIMESYS that a column needs, and does not refer to already."""
    marks = column.marks
    is_declared = any(
        own.marks.system_and_equinox == marks.system_and_equinox and own.marks.epoch == marks.epoch
        for own in column.field.declared
    )
    if is_kept and is_declared:
        return None
    if marks.system in _SYSTEMS:
        labels = frame_labels(marks) | {"system": _SYSTEMS[marks.system]}
        return Element("COOSYS", labels)
    if column.field.time_origin is not None and not is_kept:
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

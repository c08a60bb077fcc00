"""What a VOTable declares of frames and dates: COOSYS, TIMESYS, groups and PARAMs."""

import re
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

from ..._text.dates import MJD_ZERO
from ..._text.marks import SYSTEMS, Marks, Statement
from .metadata import coosys_statement, statements_in
from .source import Field, plain_ucd

_ORIGINS = {"JD-origin": 0.0, "MJD-origin": MJD_ZERO}
# The ends of the utypes of STC, in lower case
_STC_ATTRIBUTES = {
    "system": r"coordrefframe|spacerefframe|coord_system_id",
    "equinox": r"equinox",
    "epoch": r"position\w*\.epoch",
}
_STC_ROLES = {
    "ra": r"position\w*\.value\d?\.c1",
    "dec": r"position\w*\.value\d?\.c2",
    "epoch": r"position\w*\.epoch",
}


def tag_of(element: Element) -> str:
    """Return an element's name without its namespace."""
    return element.tag.rpartition("}")[2]


def children(element: Element, *tags: str) -> list[Element]:
    """Return the children of some names."""
    return [child for child in element if tag_of(child) in tags]


class _References:
    """The elements of a document by ID, and those that some column has claimed."""

    def __init__(self, root: Element) -> None:
        self.by_id = {name: e for e in root.iter() if (name := e.get("ID"))}
        self.used: set[Element] = set()

    def statement_of(self, element: Element) -> Statement | None:
        """Claim a COOSYS or a GROUP, and return what it says."""
        chain = list(_followed(element, self.by_id))
        self.used.update(chain)
        return _merged(chain)


def declare(
    scopes: Sequence[Element], elements: Sequence[Element], fields: Sequence[Field]
) -> list[Statement]:
    """Give each field what is declared for it, and return what is declared for its table.

    ``scopes`` are the table and the elements around it, from the nearest.
    """
    references = _References(scopes[-1])
    for element, field in zip(elements, fields, strict=True):
        if ref := element.get("ref"):
            _declare_by_ref(field, ref, references)
    # A column may also belong to a frame by a FIELDref in a GROUP or a COOSYS (VOTable 1.4, §4.9).
    owners = {e.get("ID") or e.get("name"): f for e, f in zip(elements, fields, strict=True)}
    for member, groups in _members(scopes):
        if member.get("ref") in owners:
            statement = next(filter(None, map(references.statement_of, groups)), None)
            _declare_by_group(owners[member.get("ref")], member.get("utype", ""), statement)
    params, systems = _of_the_table(scopes, references.used)
    for field in fields:
        field.inherited += systems
    return params


def _declare_by_ref(field: Field, ref: str, references: _References) -> None:
    element = references.by_id.get(ref)
    if element is None:
        fault = f"{field.name} refers to {ref!r}, which is not in the file"
        field.inherited.append(Statement(Marks(), f"ref {ref!r}", fault=fault))
    elif tag_of(element) == "TIMESYS":
        origin = element.get("timeorigin", "")
        number = re.fullmatch(r"[-+]?[\d.]+(?:[eE][-+]?\d+)?", origin)
        field.time_origin = float(origin) if number else _ORIGINS.get(origin)
    elif statement := references.statement_of(element):
        field.declared.append(statement)


def _members(scopes: Sequence[Element]) -> Iterator[tuple[Element, list[Element]]]:
    """Yield each FIELDref, with the groups around it from the nearest."""
    outermost = [child for scope in scopes for child in children(scope, "GROUP", "COOSYS")]
    inside = [element for group in outermost for element in group.iter()]
    parents = {child: element for element in inside for child in element}
    for member in (element for element in inside if tag_of(element) == "FIELDref"):
        groups = [parents[member]]
        while groups[-1] in parents:
            groups.append(parents[groups[-1]])
        yield member, groups


def _declare_by_group(field: Field, utype: str, statement: Statement | None) -> None:
    role = next((r for r, end in _STC_ROLES.items() if re.search(end + "$", utype.lower())), "")
    if role == "epoch":
        field.role = role
    elif statement:
        field.declared.append(statement)
        if role and statement.marks.system in SYSTEMS:
            field.role = role


def _of_the_table(
    scopes: Sequence[Element], used: set[Element]
) -> tuple[list[Statement], list[Statement]]:
    """Return the nearest PARAMs of a frame, and the nearest COOSYS that no column has claimed."""
    found: list[Statement] = []
    for scope in scopes:
        keywords = {}
        for param in children(scope, "PARAM"):
            ucd = plain_ucd(param.get("ucd", "")).split(";")[0]
            name = {"time.equinox": "equinox", "pos.frame": "frame"}.get(ucd, param.get("name", ""))
            keywords[name.lower()] = param.get("value", "")
        found += [s._replace(origin=f"PARAM {s.origin}") for s in statements_in(keywords)]
        holders = [scope, *children(scope, "DEFINITIONS")]
        systems = [e for holder in holders for e in children(holder, "COOSYS", "GROUP")]
        systems = [e for e in systems if not any(tag_of(m) == "FIELDref" for m in e.iter())]
        stated = [(e, statement) for e in systems if (statement := _merged([e]))]
        if stated or any(s.marks.system or s.fault for s in found):
            return found, [statement for element, statement in stated if element not in used]
    return found, []


def _followed(element: Element | None, by_id: dict[str, Element]) -> Iterator[Element]:
    """Yield a COOSYS or a GROUP, and those that it refers to."""
    # The limit ends a loop of references.
    for _ in range(4):
        if element is None or tag_of(element) not in ("COOSYS", "GROUP"):
            return
        yield element
        for ref in (e for e in element.iter() if tag_of(e) == "PARAMref" and e.get("ref") in by_id):
            yield Element("PARAM", by_id[ref.get("ref", "")].attrib | ref.attrib)
        element = by_id.get(element.get("ref", ""))


def _merged(chain: Sequence[Element]) -> Statement | None:
    """Read a COOSYS, or the PARAMs of STC groups, as one statement."""
    values: dict[str, str] = {}
    origin = ""
    for element in chain:
        own = {}
        if tag_of(element) == "COOSYS":
            own = {"system": "", **element.attrib}
        for param in (e for e in element.iter() if tag_of(e) == "PARAM"):
            for name, end in _STC_ATTRIBUTES.items():
                by_utype = re.search(f"({end})$", param.get("utype", "").lower())
                if by_utype or param.get("name", "").lower() == name != "system":
                    own[name] = param.get("value", "")
        if own:
            origin = origin or f'{tag_of(element)} "{element.get("ID") or element.get("name", "")}"'
        values = own | values
    if not values:
        return None
    # STC names a system with its time scale and origin, as in TT-FK5-TOPO.
    system = re.sub(r"^\w+-(FK[45]|ICRS)-\w+$", r"\1", values.get("system", ""))
    statement = coosys_statement(system, values.get("equinox", ""), values.get("epoch", ""), origin)
    silent = "system" not in values and "equinox" not in values
    return statement._replace(marks=Marks(epoch=statement.marks.epoch)) if silent else statement

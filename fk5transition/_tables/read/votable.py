"""VOTables. The document is parsed without its rows, which are then streamed as typed."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from ..._cached import cached_property
from ..._text.dates import MJD_ZERO
from ..._text.numbers import ordinary_numbers
from ..._text.texts import Texts
from ..._text.units import Unit
from ..model import VARYING, Cells, CellType, object_column
from .errors import CatalogError
from .source import Chunk, Field, Prose, Source, choose_table
from .staging import Staged
from .vo_binary import BinaryRows, Encoding, from_base64, nulls_among
from .vo_frames import children, declare, tag_of
from .vo_xml import Rows, skeleton

DATATYPES = {
    "boolean": bool,
    "bit": bool,
    "unsignedByte": np.uint8,
    "short": np.int16,
    "int": np.int32,
    "long": np.int64,
    "float": np.float32,
    "double": np.float64,
    "floatComplex": np.complex64,
    "doubleComplex": np.complex128,
}
_HEXADECIMAL = re.compile(r"(?i)0x[\da-f]++")
_TRUE, _FALSE = ("t", "true", "1"), ("f", "false", "0")


class Document(NamedTuple):
    """A VOTable without its rows. Each DATA says where it lies, as `skeleton` has it."""

    root: Element
    table: Element  # the chosen one

    @property
    def fields(self) -> list[Element]:
        """The FIELD of each column."""
        return children(self.table, "FIELD")

    @property
    def version(self) -> str:
        """Such as "1.4". Early files write it as "v1.0"."""
        return self.root.get("version", "1.1").strip().lstrip("vV")

    @property
    def unit_standard(self) -> str:
        """The standard that its units follow, which changed in version 1.4."""
        return "vounit" if self.version >= "1.4" else "cds"


class VOTableSource(Source):
    """One table of a VOTable."""

    def __init__(self, file: Staged, wanted: str | None) -> None:
        self.file, root = file, skeleton(file)
        if tag_of(root) != "VOTABLE":
            raise CatalogError("The file is XML, but no VOTable. Save it as one, or as CSV.")
        if any(tag_of(element) == "STREAM" and element.get("href") for element in root.iter()):
            raise CatalogError(
                "The VOTable's rows are at a URL, and nothing is fetched. Save it with its rows."
            )
        self._number, table = _chosen(root, wanted)
        self.document = Document(root, table)
        self.elements = self.document.fields
        self._form = _binary_form(table)
        self._ends_inside_a_row = False
        cells = [_cell_type(each, is_binary=bool(self._form)) for each in self.elements]
        super().__init__(
            [Field(_name(e), cell=c) for e, c in zip(self.elements, cells, strict=True)]
        )
        describe_by_votable(self, self.document)
        self.doubts += _doubts_of_the_query([*children(table, "DATA"), *_scopes(root, table)])

    def read(self, fields: Sequence[Field]) -> Iterator[Chunk]:
        """Yield all the rows, and then note if some are missing."""
        count, self._ends_inside_a_row = 0, False
        for chunk in self._binary_rows(fields) if self._form else self._text_rows(fields):
            count += chunk.size
            yield chunk
        promised = self.document.table.get("nrows", "").strip()
        problem = ""
        if self._ends_inside_a_row:
            problem = f"The VOTable's stream ends inside row {count + 1}"
        elif promised.isdecimal() and count < int(promised):
            problem = f"The VOTable has only {count} of the {promised} rows that it declares"
        cure = "so rows are missing. Fetch it again."
        self.doubts_of_the_rows = [f"{problem}, {cure}"] if problem else []

    def _text_rows(self, fields: Sequence[Field]) -> Iterator[Chunk]:
        rows = Rows(self.file, self._number, len(self.fields))
        for table in rows.tables_of_cells():
            starts, ends = (x.T.astype(np.int32, "C") for x in (table.starts, table.ends))
            is_padded = table.may_be_padded()  # which is quicker to ask of all columns at once
            columns = {}
            for field in fields:
                cells = Texts(table.buffer, starts[field.place], ends[field.place])
                cells = _without_padding(cells, field.cell) if is_padded else cells
                columns[field] = self._typed(cells, field)
            yield Chunk(len(table), columns, progress=rows.progress)

    def _binary_rows(self, fields: Sequence[Field]) -> Iterator[Chunk]:
        document = Rows(self.file, self._number, len(self.fields))
        rows = BinaryRows(self._encodings, self._form == "BINARY2", self._counts_steps)
        for buffer, starts in rows.blocks(from_base64(document.stream())):
            columns = {field: rows.cells(buffer, starts, field.place) for field in fields}
            yield Chunk(len(starts), columns, progress=document.progress)
        self._ends_inside_a_row = rows.left_over > 0

    @cached_property
    def _encodings(self) -> list[Encoding]:
        pairs = zip(self.elements, self.fields, strict=True)
        return [Encoding(own.get("datatype", ""), _sizes(own), field.cell) for own, field in pairs]

    @cached_property
    def _counts_steps(self) -> bool:
        """Say whether Astropy wrote an array such as 2x* in its own way, and the rows fit that."""
        if not any(each.varies and each.elements > 1 for each in self._encodings):
            return False
        if "astropy.io.votable" not in self.file.head(1000):
            return False
        rows = BinaryRows(self._encodings, self._form == "BINARY2", counts_steps=True)
        stream = Rows(self.file, self._number, len(self.fields)).stream()
        for _ in rows.blocks(from_base64(stream)):
            pass
        return not rows.left_over

    def _typed(self, cells: Texts, field: Field) -> Cells:
        """Read what is not text or a single number."""
        cell = field.cell
        assert cell.dtype is not None
        if cell.kind in "iu" and not cell.shape:
            return cells.changed(cells.holding(b"xX"), partial(_settled_hexadecimal, cell=cell))
        if cell.kind in "Uf" and not cell.shape:
            return cells
        is_bits = self.elements[field.place].get("datatype") == "bit"
        try:
            arrays = [_array(text, cell, is_bits) for text in cells.tolist()]
            if cell.is_ragged:
                return object_column([array.reshape(cell.shape) for array in arrays])
            blank = np.ma.array(np.zeros(cell.shape, cell.dtype), mask=True)
            rows = [array.reshape(cell.shape) if len(array) else blank for array in arrays]
        except (ValueError, OverflowError) as error:
            raise CatalogError(
                f"The column {field.name} does not hold its declared type ({error}). Correct it."
            ) from None
        return np.ma.stack(rows) if rows else np.ma.zeros((0, *cell.shape), cell.dtype)


def describe_by_votable(source: Source, document: Document) -> None:
    """Give a table, and its first columns, all that a VOTable says of them but their types."""
    root, table = document
    elements, scopes = document.fields, _scopes(root, table)
    fields = source.fields[: len(elements)]
    for element, field in zip(elements, fields, strict=True):
        _label(field, element, document.unit_standard)
    source.declared += declare(scopes, elements, fields)
    for scope in scopes:
        if text := _description(scope):
            source.prose.append(Prose(text, f"DESCRIPTION of the {tag_of(scope)}", True))
    source.from_cds |= any("VizieR" in _description(element) for element in root.iter())
    source.meta |= {p.get("name", ""): _value(p) for p in children(table, "PARAM")}
    if text := _description(table):
        source.meta["description"] = text


def _chosen(root: Element, wanted: str | None) -> tuple[int, Element]:
    """Return a table's number from 1, and the table, with the fields of any that it refers to."""
    tables = [element for element in root.iter() if tag_of(element) == "TABLE"]
    names = [[t.get("name") or t.get("ID", ""), t.get("ID", "")] for t in tables]
    index = choose_table(names, wanted)
    table = tables[index]
    # A TABLE with a ref has the columns of the TABLE that it names (VOTable 1.4, §3.8).
    for model in [t for t in tables if t.get("ID", 0) == table.get("ref")][:1]:
        table[:0] = children(model, "FIELD", "PARAM", "GROUP")
        del table.attrib["ref"]
    return index + 1, table


def _binary_form(table: Element) -> str:
    """Return BINARY or BINARY2, or "" for rows of text. Refuse any other form."""
    for form in (form for data in children(table, "DATA") for form in data):
        for stream in children(form, "STREAM"):
            name, encoding = tag_of(form), stream.get("encoding", "none")
            if name not in ("BINARY", "BINARY2") or encoding != "base64":
                kind = (
                    f"inline {name} data" if encoding == "base64" else f"in the encoding {encoding}"
                )
                raise CatalogError(
                    f"The VOTable's rows are {kind}, which is not read. Save the table as a FITS "
                    "file, or as a VOTable with TABLEDATA or BINARY2, in TOPCAT or STILTS."
                )
            return name
    return ""


def _scopes(root: Element, table: Element) -> list[Element]:
    """Return a table and the elements around it, from the nearest."""
    parents = {child: parent for parent in root.iter() for child in parent}
    scopes = [table]
    while scopes[-1] in parents:
        scopes.append(parents[scopes[-1]])
    return scopes


def _doubts_of_the_query(scopes: Sequence[Element]) -> list[str]:
    # A service that cuts its answer short says so in an INFO, as the IVOA's DALI standard asks.
    infos = [info for scope in scopes for info in children(scope, "INFO")]
    states = {info.get("value", "").upper() for info in infos if info.get("name") == "QUERY_STATUS"}
    return [
        f"The VOTable has QUERY_STATUS {state}, so it may lack some rows. Fetch it again, with a "
        "higher limit or in parts."
        for state in sorted(states & {"OVERFLOW", "ERROR"})
    ]


def _name(element: Element) -> str:
    return element.get("name") or element.get("ID", "")


def _label(field: Field, element: Element, standard: str) -> None:
    if unit := element.get("unit", ""):
        field.unit = Unit(unit, standard)
    field.description = _description(element) or field.description
    field.ucd = element.get("ucd", field.ucd)
    xtype = element.get("xtype", "").lower()
    field.sexagesimal = xtype if xtype in ("hms", "dms") else ""
    field.time_origin = {"mjd": MJD_ZERO, "jd": 0.0}.get(xtype, field.time_origin)
    precision = re.fullmatch(r"F?(\d\d?)", element.get("precision", ""))
    if precision and field.cell.kind == "f":
        field.print_format = f"%.{precision[1]}f"


def _sizes(element: Element) -> tuple[int, ...]:
    """Read an arraysize, whose first axis is fastest, and whose last may vary."""
    size = element.get("arraysize", "").strip()
    if size in ("", "1"):
        return ()
    if not re.fullmatch(r"(\d{1,9}x)*+(\d{1,9}\*?|\*)", size):
        return (VARYING,)
    return tuple(VARYING if text.endswith("*") else int(text) for text in size.split("x"))


def _cell_type(element: Element, is_binary: bool) -> CellType:
    """Return the type of a FIELD. In TABLEDATA an array of strings is one string, as typed."""
    dtype, sizes = np.dtype(DATATYPES.get(element.get("datatype", ""), str)), _sizes(element)
    nulls = [null for values in children(element, "VALUES") if (null := values.get("null"))]
    if dtype.kind == "U":
        sizes = sizes[1:] if is_binary else ()
    elif dtype.kind == "f":
        nulls += ["NaN", "nan"]
    elif dtype.kind in "iu":
        nulls = [
            str(_integer(null, dtype)) if _HEXADECIMAL.fullmatch(null) else null for null in nulls
        ]
    return CellType(dtype, sizes[::-1], tuple(nulls))


def _without_padding(cells: Texts, cell: CellType) -> Texts:
    """Strip the cells of TABLEDATA. The blanks of a string count, unless they lay out the XML."""
    bare = cells.stripped()
    if cell.kind != "U":
        return bare
    is_laid_out = np.isin(cells.buffer[cells.starts], list(b"\r\n")) | (bare.lengths == 0)
    starts = np.where(is_laid_out, bare.starts, cells.starts)
    return Texts(cells.buffer, starts, np.where(is_laid_out, bare.ends, cells.ends))


def _array(text: str, cell: CellType, is_bits: bool) -> Any:
    assert cell.dtype is not None
    words = list("".join(text.split())) if is_bits else text.replace(",", " ").lower().split()
    if cell.kind == "b":
        hidden = [word not in _TRUE + _FALSE for word in words]
        return np.ma.array([word in _TRUE for word in words], bool, mask=hidden)
    if cell.kind == "c":
        parts = np.array(
            [] if words == ["nan"] else words, float
        )  # one NaN is the whole cell's null
        values = parts.view(complex).astype(cell.dtype)
    elif cell.kind == "f":
        values = np.array(words, cell.dtype)
    else:
        values = np.array([_integer(word, cell.dtype) for word in words], cell.dtype)
    return np.ma.array(values, mask=nulls_among(values, cell))


def _integer(word: str, dtype: np.dtype[Any]) -> int:
    """Read an integer. In hexadecimal it shows the bits, so 0xFFFF is a short −1 (§6)."""
    if not _HEXADECIMAL.fullmatch(word):
        return int(word)
    number, size = int(word, 16), 2 ** (8 * dtype.itemsize)
    return number - size if dtype.kind == "i" and size // 2 <= number < size else number


def _settled_hexadecimal(text: str, cell: CellType) -> str:
    """Return a cell as typed, unless it is negative or null, which its digits do not show."""
    assert cell.dtype is not None
    if not _HEXADECIMAL.fullmatch(text):
        return text
    number = _integer(text, cell.dtype)
    return str(number) if number < 0 or str(number) in cell.nulls else text


def _description(element: Element) -> str:
    return " ".join(
        " ".join("".join(d.itertext()) for d in children(element, "DESCRIPTION")).split()
    )


def _value(param: Element) -> Any:
    text = param.get("value", "")
    kind = np.dtype(DATATYPES.get(param.get("datatype", ""), str)).kind
    if not text or kind not in "iuf":
        return text
    number = ordinary_numbers(Texts.of([text]), float if kind == "f" else int)
    return text if number is None else number.item()

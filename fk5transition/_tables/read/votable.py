"""VOTables. The document is parsed without its rows, which are then streamed as typed."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ..._fits.hdus import stretch
from ..._text.dates import MJD_ZERO
from ..._text.numbers import ordinary_numbers
from ..._text.texts import Texts
from ..._text.units import Unit
from . import source
from .source import CatalogError, Cells, Chunk, Field, Prose, Source, choose_table, object_column
from .staging import Staged
from .vo_frames import children, declare, tag_of
from .vo_xml import cut_any, cut_plain, skeleton, whole_rows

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
_TRUE, _FALSE = ("t", "true", "1"), ("f", "false", "0")


class Document(NamedTuple):
    """A VOTable without its rows. Each DATA has the attributes ``start`` and ``stop``, in bytes."""

    root: Element
    table: Element  # the chosen one


class VOTableSource(Source):
    """One table of a VOTable."""

    def __init__(self, file: Staged, wanted: str | None) -> None:
        self.file, root = file, skeleton(file)
        if tag_of(root) != "VOTABLE":
            raise CatalogError("The file is XML, but no VOTable. Save it as one, or as CSV.")
        if any(tag_of(e) == "DATA" and b"href" in self._opening(e) for e in root.iter()):
            raise CatalogError(
                "The VOTable's rows are at a URL, and nothing is fetched. Save it with its rows."
            )
        tables = [element for element in root.iter() if tag_of(element) == "TABLE"]
        names = [[t.get("name") or t.get("ID", ""), t.get("ID", "")] for t in tables]
        table = tables[choose_table(names, wanted)]
        self.document = Document(root, table)
        for model in [t for t in tables if t.get("ID", 0) == table.get("ref")][:1]:
            table[:0] = children(model, "FIELD", "PARAM", "GROUP")
            del table.attrib["ref"]

        self.elements = children(table, "FIELD")
        standard = "vounit" if root.get("version", "1.1") >= "1.4" else "cds"
        super().__init__([_field(element, standard) for element in self.elements])
        parents = {child: parent for parent in root.iter() for child in parent}
        scopes = [table]
        while scopes[-1] in parents:
            scopes.append(parents[scopes[-1]])
        self.declared = declare(scopes, self.elements, self.fields)
        for scope in scopes:
            if text := _description(scope):
                self.prose.append(Prose(text, f"DESCRIPTION of the {tag_of(scope)}", True))
        self.from_cds = any("VizieR" in _description(element) for element in root.iter())
        self.meta = {p.get("name", ""): _value(p) for p in children(table, "PARAM")}
        if text := _description(table):
            self.meta["description"] = text

    def read(self, fields: Sequence[Field]) -> Iterator[Chunk]:
        """Yield all the rows."""
        for data in children(self.document.table, "DATA"):
            start, stop = int(data.get("start", 0)), int(data.get("stop", 0))
            if re.match(
                rb"\s*(<!--.*?-->\s*)*<([\w.-]+:)?(BINARY|FITS)", self._opening(data), re.DOTALL
            ):
                yield from self._by_astropy(fields, start, stop)
                continue
            for rows, end in whole_rows(self.file, start, stop):
                table = cut_plain(rows, len(self.fields)) or cut_any(rows, len(self.fields))
                starts, ends = (x.T.astype(np.int32, "C") for x in (table.starts, table.ends))
                columns = {
                    f: self._typed(Texts(table.buffer, starts[f.place], ends[f.place]), f)
                    for f in fields
                }
                yield Chunk(len(table), columns, progress=(end - start) / (stop - start))

    def _opening(self, data: Element) -> bytes:
        start = int(data.get("start", 0))
        head = next(
            stretch(self.file.path, start, min(start + 2000, int(data.get("stop", 0)))), b""
        )
        return re.split(rb"TABLEDATA", head)[0]

    def _typed(self, cells: Texts, field: Field) -> Cells:
        """Make nulls blank, and read what is not text or a single number."""
        assert field.dtype is not None
        element, kind = self.elements[field.place], field.dtype.kind
        nulls = [null for v in children(element, "VALUES") if (null := v.get("null"))]
        if kind in "Ufiu" and not field.shape:
            for null in nulls + ["NaN", "nan"] * (kind == "f"):
                cells = cells.blanked(cells.equals(null))
            if nulls and kind != "U" and (values := ordinary_numbers(cells, float)) is not None:
                null_value = ordinary_numbers(Texts.of(nulls[:1]), float)
                if null_value is not None and abs(null_value[0]) < 2**53:
                    cells = cells.blanked(values.filled(np.nan) == null_value[0])
            return cells
        dtype = np.dtype(DATATYPES[element.get("datatype", "")])
        try:
            arrays = [
                _array(text, dtype, nulls, element.get("datatype") == "bit")
                for text in cells.tolist()
            ]
            if kind == "O":
                return object_column([array if len(array) else None for array in arrays])
            blank = np.ma.masked_all(field.shape, dtype)
            rows = [array.reshape(field.shape) if len(array) else blank for array in arrays]
        except (ValueError, OverflowError) as error:
            raise CatalogError(
                f"The column {field.name} does not hold its declared type ({error}). Correct it."
            ) from None
        return np.ma.stack(rows) if rows else np.ma.masked_all((0, *field.shape), dtype)

    def _by_astropy(self, fields: Sequence[Field], start: int, stop: int) -> Iterator[Chunk]:
        """Have Astropy decode binary rows, in a document of their own."""
        from astropy.io import votable

        from .table import cells_of

        table = Element("TABLE")
        for k, element in enumerate(self.elements):
            kept: dict[str, str] = {
                key: element.attrib[key]
                for key in ("datatype", "arraysize")
                if key in element.attrib
            }
            own = ElementTree.SubElement(table, "FIELD", kept, name=f"c{k}")
            own.extend(
                Element("VALUES", v.attrib) for v in children(element, "VALUES") if v.get("null")
            )
        rows = re.sub(rb"<(/?)[\w.-]+:", rb"<\1", b"".join(stretch(self.file.path, start, stop)))
        head = ElementTree.tostring(table).removesuffix(b"</TABLE>")
        text = b'<VOTABLE version="1.4"><RESOURCE>%s<DATA>%s</DATA></TABLE></RESOURCE></VOTABLE>'
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                array = votable.parse_single_table(
                    io.BytesIO(text % (head, rows)), verify="ignore"
                ).array
        except Exception as error:
            reason = " ".join(str(error).split())[:200]
            raise CatalogError(
                f"The VOTable's binary rows are damaged ({reason}). Fetch it again."
            ) from None
        step = source.rows_per_chunk(8 * len(self.fields))
        for at in range(0, len(array), step):
            piece = array[at : at + step]
            columns = {field: cells_of(piece[f"c{field.place}"], field.dtype) for field in fields}
            yield Chunk(len(piece), columns, progress=(at + len(piece)) / len(array))


def _field(element: Element, standard: str) -> Field:
    name = element.get("name") or element.get("ID", "")
    unit, xtype = Unit(element.get("unit", ""), standard), element.get("xtype", "").lower()
    field = Field(name, unit, _description(element), element.get("ucd", ""))
    field.dtype = np.dtype(DATATYPES.get(element.get("datatype", ""), str))
    size = element.get("arraysize", "1")
    if field.dtype.kind != "U" and size != "1":
        fixed = re.fullmatch(r"\d+(x\d+)*", size)
        field.shape = tuple(map(int, size.split("x")))[::-1] if fixed else ()
        field.dtype = field.dtype if fixed else np.dtype(object)
    field.sexagesimal = xtype if xtype in ("hms", "dms") else ""
    field.time_origin = {"mjd": MJD_ZERO, "jd": 0.0}.get(xtype)
    return field


def _array(text: str, dtype: np.dtype[Any], nulls: Sequence[str], bits: bool) -> Any:
    words = list(re.sub(r"\s", "", text)) if bits else text.replace(",", " ").lower().split()
    if dtype.kind == "b":
        return np.ma.array(
            [w in _TRUE for w in words], bool, mask=[w not in _TRUE + _FALSE for w in words]
        )
    if dtype.kind == "c":
        return np.ma.masked_invalid(np.array(words, float).view(complex).astype(dtype))
    hidden = [word in (*nulls, "nan") for word in words]
    return np.ma.array(
        np.array(["0" if h else w for w, h in zip(words, hidden, strict=True)], dtype), mask=hidden
    )


def _description(element: Element) -> str:
    return " ".join(
        " ".join("".join(d.itertext()) for d in children(element, "DESCRIPTION")).split()
    )


def _value(param: Element) -> Any:
    text, kind = (
        param.get("value", ""),
        np.dtype(DATATYPES.get(param.get("datatype", ""), str)).kind,
    )
    number = (
        ordinary_numbers(Texts.of([text]), float if kind == "f" else int) if kind in "iuf" else None
    )
    return number.item() if number is not None and text else text

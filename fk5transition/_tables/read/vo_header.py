"""A VOTable with no rows, which describes a table in another format.

TOPCAT and STILTS write a COOSYS only there. In FITS they keep it as the data of the primary HDU,
and call that "FITS-plus" (Starlink User Note 252). In Parquet they keep it in the metadata, and
call that "VOParquet" (IVOA Note "Parquet in the VO", 2025).
"""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from ..._fits.hdus import Hdu, stretch
from ..._text.units import Unit, lenient_unit, standard_unit
from .errors import CatalogError
from .source import Source
from .staging import Staged
from .vo_frames import children, tag_of
from .vo_xml import skeleton
from .votable import Document, describe_by_votable

VOPARQUET_KEY = b"IVOA.VOTable-Parquet.content"
VOPARQUET_VERSION_KEY = b"IVOA.VOTable-Parquet.version"
_LARGEST = 1 << 26  # bytes, which is ample for 10,000 columns


def is_fits_plus(primary: Hdu) -> bool:
    """Say whether a primary HDU claims to hold such a VOTable."""
    return primary.header.get("VOTMETA") is True and primary.header.get("NAXIS") == 1


def votable_of_hdu(file: Staged, hdus: Sequence[Hdu], hdu: Hdu) -> Document | None:
    """Return the VOTable of a FITS-plus file. Its tables describe the binary tables, in order."""
    primary = hdus[0]
    size = min(primary.header["NAXIS1"], _LARGEST)
    text = b"".join(stretch(primary.path, primary.data_start, primary.data_start + size))
    number = [each.start for each in hdus if each.is_table].index(hdu.start)
    return votable_in(file, text, hdu.column_names(), number)


def votable_in(file: Staged, text: bytes, names: Sequence[str], number: int = 0) -> Document | None:
    """Return a VOTable and one of its tables, if that has the columns of ``names``.

    A program that does not know the convention may have added columns, so it may be short.
    """
    (path := file.folder / "header").write_bytes(text.strip(b"\0 \n"))
    try:
        root = skeleton(Staged(path, "xml", file.folder))
    except CatalogError:
        return None
    tables = [element for element in root.iter() if tag_of(element) == "TABLE"]
    if number >= len(tables):
        return None
    fields: list[Element] = children(tables[number], "FIELD")
    own = [_plain(field.get("name", "")) for field in fields]
    fits = own and own == [_plain(name) for name in names[: len(own)]]
    return Document(root, tables[number]) if fits else None


def take_in(source: Source, document: Document | None, place: str) -> None:
    """Add what the VOTable says to what the table itself says. ``place`` is what claims one."""
    if document is None:
        source.doubts.append(
            f"{place}, but holds no VOTable that fits this table, so any frame that it names is "
            "not used. Check the equinox, or save the table again from TOPCAT."
        )
        return
    own_units = [field.unit for field in source.fields]
    describe_by_votable(source, document)
    # A program that changes the table may leave the VOTable as it was, but never the reverse.
    for field, own in zip(source.fields, own_units, strict=True):
        if own and not _are_the_same(own, field.unit):
            field.unit, field.stale_unit = own, field.unit


def _are_the_same(one: Unit, other: Unit) -> bool:
    """Say whether two units agree. One that cannot be read contradicts nothing."""
    first, second = (standard_unit(unit) or lenient_unit(unit) for unit in (one, other))
    return one.text == other.text or first is None or second is None or first == second


def _plain(name: str) -> str:
    """Return a column's name as a FITS header has it: in ASCII, and within one card."""
    return name.encode("ascii", "replace").decode()[:68].strip().upper()

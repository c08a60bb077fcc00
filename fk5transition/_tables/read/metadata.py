"""What Astropy's metadata declares: keywords, saved frames, and the attributes of columns."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from astropy.time import Time

from ..._arrays.epochs import besselian_years
from ..._arrays.options import CARRIED_OPTIONS, FK4_OPTIONS
from ..._fits.keywords import cards_of, stated
from ..._text.dates import MJD_ZERO, parse_date
from ..._text.marks import Marks, Statement, declared_marks, era, system_marks
from ..._text.units import Unit
from .source import Field, Prose, Source

SERIALIZED = "__serialized_columns__"
FRAME_KEY, ORIGIN_KEY = "fk5transition_frame", "time_origin_jd"  # in a column's metadata
TEXT_KEY = "fk5transition_text"  # there too: a column of JSON holds nothing but plain text
# The components and the attributes of a frame, by the roles that they have here
FRAME_ROLES = {
    "ra": "ra",
    "dec": "dec",
    "pm_ra_cosdec": "pm_ra",
    "pm_ra": "pm_ra",
    "pm_dec": "pm_dec",
    "distance": "distance",
    "radial_velocity": "rv",
    "obstime": "epoch",
    "equinox": "equinox",
    "transition_epoch": "transition_epoch",
    "fk4_magnitude": "magnitude",
}
_TIME_ORIGINS = {"jd": 0.0, "mjd": MJD_ZERO}


def statements_in(meta: Mapping[Any, Any], date_order: str | None = None) -> list[Statement]:
    """Return what keywords say. Only a FITS header, in capitals, has EPOCH for an equinox."""
    ipac = meta.get("keywords")
    items = {
        str(key): value.get("value") if isinstance(value, dict) else value
        for key, value in {**(ipac if isinstance(ipac, dict) else {}), **meta}.items()
    }
    cards = {}
    for key, value in items.items():
        name = key.upper().replace("_", "-")
        if isinstance(value, Time) and value.isscalar:
            value = f"B{besselian_years(value, key):.9f}" if name != "EQUINOX" else _label(value)
        cards["OBSEPOCH" if name == "EPOCH" and "EPOCH" not in meta else name] = value
    statement = stated(cards_of(cards), order=date_order)
    if statement is None:
        return []
    return [statement._replace(epoch_origin=statement.epoch_origin.replace("OBSEPOCH", "epoch"))]


def prose_in(meta: Mapping[Any, Any], is_document: bool = False) -> list[Prose]:
    """Return the comments and any description."""
    found = []
    for key in ("comments", "comment", "description", "COMMENT"):
        texts = meta.get(key, [])
        for text in texts if isinstance(texts, list) else [texts]:
            found.append(Prose(str(text), key.lower(), is_document or key == "description"))
    return found


def frame_statement(attributes: Mapping[str, Any], origin: str) -> Statement:
    """Return what the name and the single-valued attributes of an Astropy frame say."""
    if "frame" not in attributes:
        return Statement(Marks(), origin, fault="it names no frame")
    marks = system_marks(str(attributes["frame"]))
    single = {k: v for k, v in attributes.items() if v is not None and not isinstance(v, Mapping)}
    single = {key: value for key, value in single.items() if not getattr(value, "shape", ())}
    equinox, epoch = (
        besselian_years(single[name], name) if name in single else None
        for name in ("equinox", "obstime")
    )
    marks = marks._replace(equinox=None if marks.system == "icrs" else equinox, epoch=epoch)
    ours = attributes["frame"] == "fk4newcomb1984"
    options = tuple((name, single[name]) for name in FK4_OPTIONS if ours and name in single)
    by_astropy = attributes["frame"] == "fk5"
    unused = [name for name in FK4_OPTIONS if attributes.get(name) is not None]
    doubt = ""
    # All the options together were only carried from an earlier frame of ours, and not asked for.
    if marks.system == "fk4" and not ours and unused and not set(unused) >= CARRIED_OPTIONS:
        doubt = (
            f"The {origin} has no place for {', '.join(unused)}, which is not used. Build the "
            "SkyCoord with frame='fk4newcomb1984', or give the option here"
        )
    statement = Statement(marks, origin, doubt=doubt, options=options, iau_2006=by_astropy)
    # Astropy's FK4 sets obstime to the equinox if none was given, so that is no date of
    # observation.
    if epoch is None or (epoch == equinox and not by_astropy):
        return statement._replace(epoch_is_default=True)
    return statement._replace(epoch_origin=origin)


def coosys_statement(system: str, equinox: str, epoch: str, origin: str) -> Statement:
    """Read the attributes of a COOSYS. With neither system nor equinox, it is FK5."""
    statement = Statement(Marks(), origin)
    system = system or ("" if equinox else "eq_FK5")
    try:
        # In VOTable 1.5, EQUATORIAL is for catalogues older than the FK4. Only the equinox tells.
        marks = declared_marks("" if system.upper() == "EQUATORIAL" else system, equinox)
        statement = statement._replace(marks=marks)
    except ValueError as error:
        statement = statement._replace(fault=str(error))
    if epoch.strip():
        # A bare year follows the usual rule: Besselian before 1984, and Julian from then on.
        try:
            bare = era(float(epoch)) if re.fullmatch(r"[\d.]+", epoch.strip()) else "b"
            return statement._replace(
                marks=statement.marks._replace(epoch=parse_date(epoch, bare=bare))
            )
        except ValueError:
            return statement._replace(
                epoch_fault=f"{origin} has the epoch {epoch[:40]!r}, which is not a date"
            )
    return statement


def describe(field: Field, attributes: Mapping[str, Any]) -> None:
    """Fill in a column's unit, description and metadata, where the format itself gave none."""
    field.unit = field.unit or Unit(str(attributes.get("unit") or ""))
    field.description = str(attributes.get("description") or field.description)
    meta = dict(attributes.get("meta") or {})
    field.ucd = field.ucd or str(meta.get("ucd") or "")
    field.time_origin = meta.get(ORIGIN_KEY, field.time_origin)
    if isinstance(saved := meta.get(FRAME_KEY), Mapping) and not field.declared:
        origin = f"metadata of {field.name}"
        try:
            marks = declared_marks(saved.get("system", ""), saved.get("equinox", ""))
            epoch = parse_date(saved["epoch"]) if "epoch" in saved else None
            field.declared.append(Statement(marks._replace(epoch=epoch), origin))
        except ValueError as error:
            field.declared.append(Statement(Marks(), origin, fault=str(error)))
    if not field.declared and ("CoosysSystem" in meta or "CoosysEpoch" in meta):
        # Gaia's archive writes the COOSYS of a VOTable so, in ECSV.
        texts = (str(meta.get(f"Coosys{name}") or "") for name in ("System", "Equinox", "Epoch"))
        system, equinox, epoch_text = texts
        statement = coosys_statement(system, equinox, epoch_text, f"Coosys of {field.name}")
        if not (system or equinox):
            statement = statement._replace(marks=Marks(epoch=statement.marks.epoch))
        field.declared.append(statement)
    field.meta |= {k: value for k, value in meta.items() if k not in ("ucd", FRAME_KEY, TEXT_KEY)}
    if attributes.get("format"):
        field.print_format = str(attributes["format"])


def apply_header(source: Source, header: Mapping[str, Any]) -> None:
    """Take in the header that Astropy writes as YAML, in ECSV, FITS and Parquet."""
    by_name = {field.name: field for field in source.fields}
    for attributes in header.get("datatype", []):
        if attributes.get("name") in by_name:
            describe(by_name[attributes["name"]], attributes)
    source.meta |= dict(header.get("meta") or {})
    serialized = dict(source.meta.pop(SERIALIZED, None) or {})
    for name, saved in list(serialized.items()):
        _apply_object(name, saved, by_name)
        if saved.get("__class__", "").endswith(".MaskedColumn") and (own := by_name.get(name)):
            # The mask is applied as the rows are read, so it needs no column.
            describe(own, saved.get("__info__", {}) | dict(saved))
            source.fields = [field for field in source.fields if field is not own.mask]
            del serialized[name]
    if serialized:
        source.meta[SERIALIZED] = serialized


def apply_frame_table(source: Source, meta: Mapping[Any, Any]) -> None:
    """Take in a table that ``to_table`` made of a SkyCoord, or else the table's keywords."""
    if not (isinstance(meta.get("frame"), str) and "representation_type" in meta):
        source.declared += statements_in(meta)
        return
    fields = {field.alias or field.name: field for field in source.fields}
    _mark_components(frame_statement(meta, f"frame {meta['frame']!r}"), fields)


def _mark_components(statement: Statement, fields: Mapping[str, Field]) -> None:
    for name, field in fields.items():
        if name in FRAME_ROLES:
            field.role, field.of_a_frame = FRAME_ROLES[name], True
            if field.role in ("ra", "dec", "pm_ra", "pm_dec"):
                field.declared.append(statement)


def _apply_object(
    name: str, saved: Mapping[str, Any], by_name: Mapping[str, Field]
) -> Field | None:
    """Describe the columns of a saved object, and return the one that stands for it."""
    if set(saved) == {"name"}:
        return by_name.get(saved["name"])
    parts = {
        key: field
        for key, value in saved.items()
        if isinstance(value, Mapping) and (field := _apply_object(f"{name}.{key}", value, by_name))
    }
    kind = str(saved.get("__class__", "")).rpartition(".")[2]
    if kind == "SkyCoord":
        _mark_components(frame_statement(saved, f"SkyCoord {name}"), parts)
        return None
    main = next((parts[key] for key in ("value", "data", "jd1") if key in parts), None)
    if main is None:
        return None
    main.mask = parts.get("mask", main.mask)
    main.unit = main.unit or Unit(str(saved.get("unit") or ""))
    if kind == "Time":
        form = "jd" if "jd1" in parts else str(saved.get("format"))
        main.alias, main.addend = name, parts.get("jd2")
        main.time_origin = _TIME_ORIGINS.get(form)
        main.year_kind = form[0] if form in ("byear", "jyear") else ""
        if main.cell.kind == "f" and form not in _READABLE:
            main.fault = f"its Time is in the format {form}. Save it as a date, a year or a JD"
    return main


_READABLE = ("jd", "mjd", "byear", "jyear", "decimalyear")


def header_from_yaml(lines: Sequence[str]) -> dict[str, Any]:
    """Parse such a header."""
    from astropy.table import meta

    return dict(meta.get_header_from_yaml(lines))


def dtype_of(name: str) -> np.dtype[Any]:
    """Return the type that such a header names. Dates and the like stay text."""
    try:
        dtype = np.dtype(name)
    except TypeError:
        return np.dtype(str)
    return dtype if dtype.kind in "biufc" else np.dtype(str)


def _label(time: Time) -> str:
    return f"J{time.jyear:.6f}" if time.format.startswith("j") else f"{time.byear:.6f}"

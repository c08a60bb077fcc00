"""What each format can hold. Every writer's choice, and every word of what is lost, follows."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any

import numpy as np

from ..model import EXACT_INTEGERS, FLOAT, INTEGER, OBJECT, TEXT, VARYING
from .survey import Contents


class Form(Enum):
    """The form of a cell, in the words of the summary."""

    SINGLE = "single values"
    ARRAY = "arrays"
    TEXT_ARRAY = "arrays of text"
    LIST = "arrays of varying length"
    TEXT_LIST = "lists of text"
    LIST_OF_ARRAYS = "arrays whose first axis varies in length"
    ARRAY_OF_LISTS = "arrays whose last axis varies in length"
    OBJECT = "nested objects"
    COMPLEX = "complex numbers"
    COMPLEX_ARRAY = "arrays of complex numbers"


class Nulls(Enum):
    """How a format marks a null among integers."""

    BLANK = auto()  # by nothing in its place
    SPARE = auto()  # by an integer that no cell holds
    SPARE_IN_ARRAYS = auto()


@dataclass(frozen=True)
class Capacity:
    """One format."""

    name: str
    forms: frozenset[Form]
    labels: frozenset[str]  # of LABELS
    nulls: Nulls = Nulls.BLANK
    widened: Mapping[str, str] = field(default_factory=dict)  # the types that it lacks
    has_unsigned: bool = True  # integers from 2⁶³ on
    has_nulls_in_lists: bool = True  # of integers
    masks: str = ""  # the kinds whose nulls Astropy sees only in a column of their own
    forbidden: bytes = b""  # in text
    forbids: str = ""
    is_xml: bool = False  # which cannot hold U+FFFE or U+FFFF either
    is_read_by_lines: bool = False  # by Astropy, which strips them and skips the comments


LABELS = (
    "units",
    "descriptions",
    "UCDs",
    "display formats",
    "the metadata of columns",
    "the meaning of null values",
    "comments",
    "keywords",
    "saved objects",
    "the frame of the original position",
    "the epoch of the result",
)
_PLAIN = frozenset({Form.SINGLE, Form.ARRAY, Form.LIST})
_COMPLEX = frozenset({Form.COMPLEX, Form.COMPLEX_ARRAY})

CSV = Capacity("CSV", frozenset(Form), frozenset())
TABLE = Capacity(
    "A Table", frozenset(Form) - {Form.LIST_OF_ARRAYS, Form.COMPLEX_ARRAY}, frozenset(LABELS)
)
ECSV = replace(TABLE, name="ECSV", is_read_by_lines=True)
FITS = Capacity(
    "FITS",
    _PLAIN | _COMPLEX | {Form.TEXT_ARRAY},
    frozenset(LABELS),
    Nulls.SPARE,
    widened={"i1": "i2", "u2": "i4", "u4": "i8", "f2": "f4", "f16": "f8", "c32": "c16"},
    has_nulls_in_lists=False,  # the standard has, but Astropy then fails to read the table
    masks="bu",
    forbidden=bytes([*range(0x20), *range(0x7F, 0xFF)]),
    forbids="FITS holds only printable ASCII",
)
VOTABLE = Capacity(
    "A VOTable",
    _PLAIN | _COMPLEX | {Form.LIST_OF_ARRAYS},
    frozenset(LABELS) - {"the metadata of columns", "saved objects"},
    Nulls.SPARE_IN_ARRAYS,
    widened=FITS.widened,
    has_unsigned=False,
    forbidden=bytes(set(range(0x20)) - set(b"\t\n\r")),
    forbids="A VOTable cannot hold control characters, U+FFFE or U+FFFF",
    is_xml=True,
)
SHEET = Capacity(
    "A spreadsheet",
    frozenset({Form.SINGLE}),
    frozenset({"display formats"}),
    forbidden=VOTABLE.forbidden,
    forbids="A spreadsheet cannot hold control characters, U+FFFE or U+FFFF",
    is_xml=True,
)
PARQUET = Capacity(
    "Parquet",
    _PLAIN | {Form.TEXT_ARRAY, Form.TEXT_LIST},
    frozenset(LABELS),
    widened={"f2": "f4", "f16": "f8"},
    masks="biu",
)


@dataclass(frozen=True)
class Storage:
    """How a column is written in some format."""

    dtype: np.dtype[Any]
    shape: tuple[int, ...] = ()
    null: int | None = None  # the integer that stands for a null
    has_mask: bool = False  # a column of its own marks the nulls too
    is_json: bool = False  # the cells are written as text, in JSON
    is_left_out: bool = False
    remark: str = ""  # what the summary must say, after the column's name

    @property
    def is_ragged(self) -> bool:
        """Whether the cells are arrays of varying length."""
        return VARYING in self.shape


def form_of(contents: Contents) -> Form:
    """Return the form of a column's cells."""
    kind, shape = contents.dtype.kind, contents.shape
    if kind == "O":
        return Form.OBJECT
    if VARYING in shape and len(shape) > 1:
        return Form.LIST_OF_ARRAYS if shape[0] == VARYING else Form.ARRAY_OF_LISTS
    if kind == "c":
        return Form.COMPLEX_ARRAY if shape else Form.COMPLEX
    if kind == "U" and shape:
        return Form.TEXT_LIST if VARYING in shape else Form.TEXT_ARRAY
    return Form.LIST if VARYING in shape else Form.ARRAY if shape else Form.SINGLE


def storage_of(contents: Contents, capacity: Capacity) -> Storage:
    """Return the nearest thing to a column that a format can hold."""
    form, dtype = form_of(contents), contents.dtype
    if 0 in contents.shape:
        return Storage(dtype, is_left_out=True, remark="is left out, for its cells have no width")
    if form not in capacity.forms:
        if Form.OBJECT in capacity.forms:  # in which the cells keep their shape
            return Storage(OBJECT, is_json=True)
        return _as_text(contents, f"{capacity.name} has no {form.value}")
    if form is Form.OBJECT:
        return Storage(OBJECT, is_json=True)
    if capacity.is_read_by_lines and form is Form.SINGLE and contents.has_odd_lines:
        reason = f"Astropy would lose some of its lines in plain {capacity.name}"
        return Storage(OBJECT, is_json=True, remark=f"is written as strings of JSON: {reason}")
    if dtype.str[1:] in capacity.widened:
        dtype = np.dtype(capacity.widened[dtype.str[1:]])
    if dtype.kind in "iu":
        return _of_integers(contents, capacity, dtype)
    has_mask = contents.has_nulls and dtype.kind in capacity.masks and VARYING not in contents.shape
    return Storage(dtype, contents.shape, has_mask=has_mask)


def _of_integers(contents: Contents, capacity: Capacity, dtype: np.dtype[Any]) -> Storage:
    shape, is_ragged = contents.shape, VARYING in contents.shape
    is_exact_as_float = max(-contents.low, contents.high) <= EXACT_INTEGERS
    if dtype == np.uint64 and contents.high < 2**63 and capacity.nulls is not Nulls.BLANK:
        dtype = INTEGER  # which every reader takes
    if dtype == np.uint64 and (not capacity.has_unsigned or (is_ragged and capacity is FITS)):
        return _as_text(contents, f"{capacity.name} has no unsigned integers so large")
    if not contents.has_nulls:
        return Storage(dtype, shape)
    if is_ragged and not capacity.has_nulls_in_lists:
        reason = f"Astropy reads no nulls in {capacity.name}'s {Form.LIST.value} of integers"
        if not is_exact_as_float:
            return _as_text(contents, reason)
        return Storage(FLOAT, shape, remark=f"is written as floats, with NaN for a null: {reason}")
    if capacity.nulls is Nulls.SPARE or (capacity.nulls is Nulls.SPARE_IN_ARRAYS and shape):
        return _with_a_spare(contents, capacity, dtype)
    has_mask = dtype.kind in capacity.masks and not is_ragged
    # Beside a true null, Astropy would round the other integers to floats.
    if has_mask and not is_exact_as_float and (null := contents.spare(dtype)) is not None:
        remark = (
            f"holds {null} where it is blank, so that Astropy keeps all the digits of the other "
            "cells. Astropy masks that number. In pandas or TOPCAT, go by the column whose name "
            "ends in .mask, which is true in those rows"
        )
        return Storage(dtype, shape, null, has_mask, remark=remark)
    return Storage(dtype, shape, has_mask=has_mask)


def _with_a_spare(contents: Contents, capacity: Capacity, dtype: np.dtype[Any]) -> Storage:
    """Mark the nulls by an integer that no cell holds, in a wider type if none is free."""
    for each in (dtype, INTEGER):
        if (null := contents.spare(each)) is not None and contents.high <= np.iinfo(each).max:
            storage = Storage(each, contents.shape, null)
            return replace(storage, has_mask=each == np.uint64 and "u" in capacity.masks)
    return _as_text(contents, "no integer is free to stand for its nulls")


def _as_text(contents: Contents, reason: str) -> Storage:
    is_json = bool(contents.shape) or contents.dtype.kind == "O"
    how = "as text, in JSON" if is_json else "as text"
    return Storage(TEXT, is_json=is_json, remark=f"is written {how}: {reason}")

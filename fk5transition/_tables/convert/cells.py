"""Read the chosen columns of a chunk as numbers, and record what is wrong with them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
from astropy.time import Time

from ..._arrays.epochs import besselian_years
from ..._route.types import Array, Values
from ..._text.dates import parse_date
from ..._text.numbers import AmbiguousError, parse_number
from ..interpret.names import Guess
from ..read.source import CatalogError, Chunk, Field


class Cells:
    """A chunk, with the first fault of each of its rows."""

    def __init__(self, chunk: Chunk) -> None:
        self.chunk = chunk
        self.faults = {
            row: f"{chunk.place(row)} has fewer cells than the header, so they may be out of place"
            for row in chunk.short_rows
        }

    def fault(self, row: int | np.integer[Any], field: Field, reason: object) -> None:
        """Record a bad cell. One that is ambiguous stops the run at once."""
        row = int(row)
        value = str(self.chunk.columns[field][row])
        message = f"{self.chunk.place(row)}, column {field.name}, holds {value[:60]!r}: {reason}"
        if isinstance(reason, AmbiguousError):
            raise CatalogError(message + ".")
        self.faults.setdefault(row, message)

    def of(self, field: Field) -> Any:
        """Return a column, with the value that it declares as null made blank."""
        cells = self.chunk.columns[field]
        if field.null is None or not isinstance(cells, list):
            return cells
        return ["" if is_null(cell, field.null) else cell for cell in cells]

    def parsed(self, field: Field, parse: Callable[[str], float]) -> Array:
        """Parse each cell as text, with NaN for blank and bad ones."""
        cells = self.of(field)
        if not isinstance(cells, list):
            cells = self.chunk.texts(field)
        values = []
        for row, cell in enumerate(cells):
            try:
                values.append(parse(cell))
            except ValueError as error:
                values.append(math.nan)
                self.fault(row, field, error)
        return np.array(values)

    def numbers(self, field: Field, decimal: str | None = None) -> Array:
        """Return a column as floats, with NaN for blank and bad cells."""
        cells = self.chunk.columns[field]
        if not isinstance(cells, np.ndarray):
            return self.parsed(field, partial(parse_number, decimal=decimal))
        values = np.ma.filled(cells.astype(float), np.nan)
        for row in np.flatnonzero(np.isinf(values)):
            self.fault(row, field, "it is not a finite number")
        return np.where(np.isinf(values), np.nan, values)


def is_null(cell: str, null: str) -> bool:
    """Say whether a cell is a declared null, as text or as a number."""
    try:
        return cell == null or float(cell) == float(null)
    except ValueError:
        return False


def unit_of(column: Guess, parse: Callable[[str], Any], example: str) -> Any:
    """Parse a column's unit, or say how to give one."""
    cure = f"Give --unit '{column.field.name}={example}', or whichever unit it is in."
    if not column.unit:
        raise CatalogError(f"The column {column.field.name} has no unit. {cure}")
    try:
        return parse(column.unit)
    except ValueError as error:
        raise CatalogError(f"The unit of {column.field.name}: {error}. {cure}") from None


@dataclass
class Dates:
    """One date for all rows, an array with one for each, or a column of them."""

    value: Values = None
    column: Field | None = None
    parse: Callable[[str], float] = parse_date

    def read(self, cells: Cells) -> Values:
        """Return Besselian years."""
        chunk = cells.chunk
        if self.column is None:
            return self.value[chunk.start :][: chunk.size] if np.ndim(self.value) else self.value
        if isinstance(chunk.columns[self.column], Time):
            return besselian_years(chunk.columns[self.column], self.column.name)
        return cells.parsed(self.column, cache(self.parse))

"""The cells of a chunk as numbers, with a record of what is wrong with them."""

import re
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from ..._route.types import Array
from ..._text.angles import AngleParts, Notation, read_by_format, split_angles, split_pairs
from ..._text.footnotes import without_marks
from ..._text.numbers import AmbiguousError, Faults, parse_each, parse_numbers
from ..._text.texts import Texts
from ..model import Cells, as_texts
from .errors import CatalogError
from .source import Chunk, Field


class ChunkValues:
    """A chunk, with the first fault of each of its rows and the column that it is in."""

    def __init__(self, chunk: Chunk) -> None:
        self.chunk = chunk
        self.faults: dict[int, tuple[Field | None, object]] = {}
        # The rows that have each problem, which is no fault, by that problem and its cure
        self.doubts: dict[tuple[str, str], list[int]] = defaultdict(list)

    def fault(self, rows: Array | list[int], field: Field | None, reason: object) -> None:
        """Record bad cells. One that is ambiguous stops the run at once."""
        for row in np.asarray(rows, int).tolist():
            if isinstance(reason, AmbiguousError):
                raise CatalogError(self._message(row, field, reason) + ".")
            self.faults.setdefault(row, (field, reason))

    def first_fault(self) -> tuple[Field | None, str]:
        """Return the column and the description of the earliest fault."""
        row = min(self.faults)
        return self.faults[row][0], self._message(row, *self.faults[row])

    def of(self, field: Field) -> Cells:
        """Return a column, without blanks around its text, and with its null values made blank."""
        cells = self.chunk.columns[field]
        return field.cell.without_nulls(cells.stripped()) if isinstance(cells, Texts) else cells

    def parsed(self, field: Field, parse: Callable[[str], float]) -> Array:
        """Parse each cell as text, with NaN for blank and bad ones."""
        return self._recorded(field, *parse_each(as_texts(self.of(field)), parse))

    def numbers(self, field: Field, decimal: str | None = None, of_angle: bool = False) -> Array:
        """Return a column as floats, with NaN for blank and bad cells."""
        cells = self.of(field)
        if not is_numeric(cells):
            values, faults = parse_numbers(texts := as_texts(cells), decimal)
            if faults and of_angle:  # which may only have a mark after them
                texts = texts.changed(np.array(list(faults)), without_marks)
                values, faults = parse_numbers(texts, decimal)
            return self._recorded(field, values, faults)
        values = np.ma.filled(cells.astype(float), np.nan)
        self.fault(np.flatnonzero(np.isinf(values)), field, "it is not a finite number")
        return np.where(np.isinf(values), np.nan, values)

    def sixtieths(self, field: Field) -> Array:
        """Return minutes or seconds.

        Some catalogues give tenths of a minute where the seconds belong. In "0115.4" the point
        follows the minutes directly, so ".4" is 24 seconds.
        """
        numbers, padded = self.numbers(field, of_angle=True), self.chunk.padded.get(field)
        if padded is None or field.span is None or field.decimals + 1 >= np.ptp(field.span):
            return numbers
        before, first = (padded.buffer[padded.starts + k] for k in (-1, 0))
        runs_on = (first == ord(".")) & np.isin(before, list(b"0123456789")) & (padded.lengths > 0)
        return np.where(runs_on, np.round(60 * numbers, 9), numbers)

    def angles(self, field: Field, notation: Notation, half: int | None = None) -> AngleParts:
        """Return the fields of a column of angles, or of one half of a column of positions."""
        cells = self.of(field)
        if notation.angle_format:
            return self._by_format(field, notation, half)
        if is_numeric(cells) and not notation.packed:
            values = self.numbers(field)
            return AngleParts.blank(len(values))._replace(
                negative=np.signbit(values), lead=np.abs(values)
            )
        texts = as_texts(cells) if half is None else split_pairs(as_texts(cells))[half]
        parts, unreadable = split_angles(self._filled_out(field, texts, notation), notation)
        example = "12 26 33.2 +02 19 43" if half is not None else "12 26 33.2 or 186.64"
        self.fault(unreadable, field, f"it is not an angle such as {example}")
        return parts

    def _by_format(self, field: Field, notation: Notation, half: int | None) -> AngleParts:
        cells, angle_format = self.of(field), notation.angle_format
        assert angle_format is not None
        texts = as_texts(cells)
        if is_numeric(cells) and not angle_format.has_point:  # a float prints a point of its own
            texts = texts.changed(np.arange(len(texts)), lambda cell: cell.removesuffix(".0"))
        if half is not None:
            texts = split_pairs(texts)[half]
        elif angle_format.start is not None:
            padded = self.chunk.padded[field].blanked(texts.lengths == 0)
            astray = np.flatnonzero(padded.stripped().lengths != texts.stripped().lengths)
            self.fault(astray, field, "it is not in line with the other rows")
            texts = padded
        parts, unreadable, uneven = read_by_format(
            self._filled_out(field, texts, notation), angle_format
        )
        self.fault(unreadable, field, f"it is not an angle of the form {angle_format.text.strip()}")
        problem = f"has blanks on both sides of some digits in {field.name}"
        self.doubts[problem, "They are read as zeros."] = uneven
        return parts

    def _filled_out(self, field: Field, texts: Texts, notation: Notation) -> Texts:
        """Add zeros to the end of each packed angle that is short, if it cannot lack its first."""
        if not (size := notation.full_size):
            return texts
        short = [
            row
            for layout, rows, digits in texts.layouts()
            if re.fullmatch(r"\D?0+", layout) and digits.shape[1] < size
            for row in rows.tolist()
        ]
        problem = f"has fewer than {size} digits in {field.name}"
        cure = (
            "Other cells start with a zero or a plus, so its last digits are taken to be missing, "
            "and are read as zeros. If its first digits are missing instead, add zeros there."
        )
        self.doubts[problem, cure] = short

        def filled(cell: str) -> str:
            return cell + "0" * (size - sum(map(str.isdigit, cell)))

        return texts.changed(np.array(short, int), filled) if short else texts

    def _recorded(self, field: Field, values: Array, faults: Faults) -> Array:
        for row, error in faults.items():
            self.fault([row], field, error)
        return values

    def _message(self, row: int, field: Field | None, reason: object) -> str:
        if field is None:
            return f"{self.chunk.place(row)} {reason}"
        (value,) = as_texts(self.chunk.columns[field][row : row + 1]).tolist()
        return f"{self.chunk.place(row)}, column {field.name}, holds {value[:60]!r}: {reason}"


def is_numeric(cells: Cells) -> bool:
    """Say whether each cell is one real number."""
    return not isinstance(cells, Texts) and cells.ndim == 1 and cells.dtype.kind in "fiu"

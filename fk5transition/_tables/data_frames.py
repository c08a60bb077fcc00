"""pandas and Dask data frames. Neither library is imported here: the caller has brought it."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._text.flags import keywords
from .._text.texts import Texts
from .._warnings import doubt, replacing_the_filters, warnings_as_errors
from .convert.converter import Converter
from .interpret.plan import Plan
from .model import Cells, object_column
from .read.errors import CatalogError
from .read.source import SAMPLE_ROWS, Chunk, Field, Source
from .read.table import data_frame_source
from .run import Run


def is_data_frame(table: Any, library: str) -> bool:
    """Say whether a table is a DataFrame of "pandas" or of "dask.dataframe"."""
    return library in sys.modules and isinstance(table, sys.modules[library].DataFrame)


class DaskSource(Source):
    """A Dask frame, whose partitions are computed one at a time, as far as they are read."""

    def __init__(self, frame: Any) -> None:
        self._frame = frame
        self.first = frame.get_partition(0).head(SAMPLE_ROWS)
        for k in range(1, frame.npartitions):
            if len(self.first) >= SAMPLE_ROWS:
                break
            more = frame.get_partition(k).head(SAMPLE_ROWS - len(self.first))
            self.first = sys.modules["pandas"].concat([self.first, more])
        self.sampled = data_frame_source(self.first)
        super().__init__(self.sampled.fields)
        self.declared, self.prose = self.sampled.declared, self.sampled.prose

    def sample(self, column: Field, count: int = SAMPLE_ROWS) -> list[str]:
        """Return a column's first cells."""
        return self.sampled.sample(column, count)

    def read(self, fields: Sequence[Field]) -> Iterator[Chunk]:
        """Yield the rows, reading only the columns that are asked for."""
        names = self._frame.columns
        frame = self._frame[[names[field.place] for field in fields if field.place < len(names)]]
        for k in range(frame.npartitions):
            source = data_frame_source(frame.get_partition(k).compute())
            own = {field: source.require(field.name, "A partition") for field in fields}
            for chunk in source.read(list(own.values())):
                yield replace(chunk, columns={f: chunk.columns[own[f]] for f in fields})

    def count_rows(self) -> int:
        """Refuse, for it is asked only of values that are given row by row."""
        raise CatalogError(
            "For a Dask DataFrame, give each date or magnitude as one value, or name its column."
        )


def with_new_columns(frame: Any, plan: Plan, pieces: Sequence[Mapping[str, Cells]]) -> Any:
    """Return a copy of a pandas frame with the new columns, blank as NaN or None."""
    result = frame.copy()
    for name, values in whole_columns(plan, pieces).items():
        cells = _for_pandas(values)
        with replacing_the_filters():  # as pandas does, whenever it checks a type
            result[name] = cells
    return result


def _for_pandas(values: Any) -> Any:
    pandas, is_blank = sys.modules["pandas"], np.ma.getmaskarray(values)
    if values.ndim > 1 or values.dtype.kind == "O":
        cells = [
            None if blank.all() else cell for blank, cell in zip(is_blank, values, strict=True)
        ]
        return object_column(cells).data
    if values.dtype.kind == "b":
        return pandas.arrays.BooleanArray(values.data, is_blank)
    if values.dtype.kind in "iu":
        return pandas.arrays.IntegerArray(values.data, is_blank)
    if values.dtype.kind == "U":
        return pandas.array(values.tolist(), dtype=pandas.StringDtype())
    return values.filled(np.nan)


def whole_columns(plan: Plan, pieces: Sequence[Mapping[str, Cells]]) -> dict[str, Any]:
    """Join the new columns of all the chunks into masked arrays."""

    def masked(cells: Cells) -> Any:
        return cells.as_masked_array() if isinstance(cells, Texts) else cells

    return {
        new.name: np.ma.concatenate(
            [masked(piece[new.name]) for piece in pieces] or [np.ma.zeros(0, new.dtype)]
        )
        for new in plan.new_columns
    }


def converted_lazily(frame: Any, source: DaskSource, plan: Plan, strict: bool) -> Any:
    """Compare the cross-checks on the first rows, and map the plan over the partitions."""
    run = Run(source.sampled, plan)
    sample = with_new_columns(source.first, plan, [new for _, new in run.rows()])
    lean = replace(plan, cross_checks=[])
    return frame.map_partitions(_Partitions(lean, strict), meta=sample.iloc[:0])


class _Partitions:
    """Converts a partition, wherever it is."""

    def __init__(self, plan: Plan, strict: bool) -> None:
        self._plan, self._strict = plan, strict

    def __call__(self, frame: Any) -> Any:
        with keywords(), warnings_as_errors(self._strict):
            converter = Converter(self._plan)
            chunks = data_frame_source(frame).chunks(self._plan.fields)
            try:
                pieces = [converter.convert(chunk).columns for chunk in chunks]
                if converter.must_stop:
                    raise converter.refusal()
            except CatalogError as error:
                error.add_note(
                    f"The rows are counted in the partition whose index starts at {frame.index[0]}."
                )
                raise
            for text in converter.doubts() if len(frame) else ():
                doubt(text)
        return with_new_columns(frame, self._plan, pieces)

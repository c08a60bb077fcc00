"""Add the new columns to a data frame. The caller has imported pandas or Dask, so we do not."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._text.flags import keywords
from .._text.texts import Texts
from .._warnings import doubt, replacing_the_filters, warnings_as_errors
from .convert.converter import Converter
from .interpret.plan import Plan
from .model import Cells, object_column
from .read.dask_frames import DaskSource
from .read.errors import CatalogError
from .read.table import data_frame_source
from .run import Run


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

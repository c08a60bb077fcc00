"""A Dask data frame as a source of rows. The caller has imported Dask, so we do not."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from .errors import CatalogError
from .source import SAMPLE_ROWS, Chunk, Field, Source
from .table import data_frame_source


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

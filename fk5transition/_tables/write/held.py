"""Hold a whole column in memory, in the type that a Table of the same file would give it."""

from dataclasses import replace

import numpy as np

from ..._text.texts import Texts
from ..model import Cells, CellType
from ..read.source import Field
from .capacities import TABLE, storage_of
from .columns import Column
from .spool import Stored
from .survey import Survey


class HeldColumn:
    """Takes the chunks of a column. ``numbers`` makes numbers of text such as 5.10."""

    def __init__(self, field: Field, numbers: bool) -> None:
        self.field, self._survey = field, Survey(field.cell, numbers)
        self._pieces: list[Cells] = []

    def add(self, cells: Cells) -> None:
        """Keep some cells, without the rest of the chunk in which they lie."""
        cells = self._survey.add(cells)
        self._pieces.append(Texts.end_to_end([cells]) if isinstance(cells, Texts) else cells.copy())

    def whole(self) -> tuple[Field, Cells]:
        """Return the description of the column with its final type, and all its cells."""
        field, pieces, contents = self.field, self._pieces, self._survey.contents()
        self._pieces = []
        stored = Stored(Column(field.name, field), contents, storage_of(contents, TABLE))
        if not (stored.storage.is_json or stored.storage.is_ragged):
            pieces = [stored.typed(stored.with_plain_blanks(piece)) for piece in pieces]
        cell = CellType(contents.dtype, contents.shape)
        field = replace(field, cell=cell, print_format=stored.print_format)
        if all(isinstance(piece, Texts) for piece in pieces):
            return field, Texts.end_to_end(pieces)
        return field, np.ma.concatenate(pieces)

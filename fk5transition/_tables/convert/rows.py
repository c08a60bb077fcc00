"""The base of every record that holds some rows of a table as plain numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np


@dataclass(frozen=True, eq=False)
class Rows:
    """Each field is an array with a value for each row, one value for all, or another record."""

    def take(self, rows: Any) -> Self:
        """Return some of the rows."""
        chosen: dict[str, Any] = {}
        for name, value in self._fields().items():
            if isinstance(value, Rows):
                chosen[name] = value.take(rows)
            elif np.ndim(value):
                chosen[name] = value[rows]
        return replace(self, **chosen)

    def followed_by(self, others: Sequence[Self]) -> Self:
        """Return these rows, and then those of some more records."""
        joined: dict[str, Any] = {}
        for name, value in self._fields().items():
            later = [getattr(other, name) for other in others]
            if isinstance(value, Rows):
                joined[name] = value.followed_by(later)
            elif np.ndim(value):
                joined[name] = np.concatenate([value, *later])
        return replace(self, **joined)

    def _fields(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

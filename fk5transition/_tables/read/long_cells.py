"""Python's reader of CSV, for cells that may be as long as our longest line.

`csv.field_size_limit` holds for the whole process, so we must not raise it. Each copy of the module
that implements `csv` has a limit of its own, and we load a copy for ourselves.
"""

from importlib.util import find_spec, module_from_spec
from typing import Any

from .limits import LONGEST_LINE

_spec: Any = find_spec("_csv")
csv: Any = module_from_spec(_spec)
_spec.loader.exec_module(csv)
csv.field_size_limit(LONGEST_LINE)

"""Name a setting as the user would give it: a flag of the command, or a keyword in Python."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_IN_PYTHON = ContextVar("in_python", default=False)
_KEYWORDS = {"table": "table_name"}  # where a keyword differs from its flag


def flag(name: str, value: object = None) -> str:
    """Return text such as ``--pm-ra none`` or ``pm_ra='none'``."""
    if _IN_PYTHON.get():
        return f"{_KEYWORDS.get(name, name)}={'' if value is None else repr(value)}"
    dashed = name.replace("_", "-")
    if isinstance(value, bool) or value is None:
        return f"--no-{dashed}" if value is False else f"--{dashed}"
    return f"--{dashed} {_quoted(str(value))}"


def unit_flag(column: str | None = None, unit: str = "") -> str:
    """Return text such as ``--unit 'ra=deg'`` or ``units={'ra': 'deg'}``."""
    if _IN_PYTHON.get():
        return flag("units", None if column is None else {column: unit})
    return "--unit" if column is None else f"--unit '{column}={unit}'"


@contextmanager
def keywords() -> Iterator[None]:
    """Have messages name keywords, for a caller in Python."""
    token = _IN_PYTHON.set(True)
    try:
        yield
    finally:
        _IN_PYTHON.reset(token)


def _quoted(text: str) -> str:
    return text if all(c.isalnum() or c in "@,.-_+/:" for c in text) else f"'{text}'"

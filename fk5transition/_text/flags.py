"""Name a setting as the user would give it: a flag of the command, or a keyword in Python."""

import os
import re
import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

from .._arrays.options import DEFAULTS

REPEAT = "To repeat:"

_IN_PYTHON = ContextVar("in_python", default=False)
_PLAIN_WORD = re.compile(r"[\w@+=:,./-]+", re.ASCII)
_KEYWORDS = {"table": "table_name"}  # where a keyword differs from its flag


def flag(name: str, value: object = None) -> str:
    """Return text such as ``--pm-ra none`` or ``pm_ra='none'``."""
    if _IN_PYTHON.get():
        return f"{_KEYWORDS.get(name, name)}={'' if value is None else repr(value)}"
    dashed = name.replace("_", "-")
    if value is True and DEFAULTS.get(name) is True:  # such a flag takes yes or no
        return f"--{dashed} yes"
    if isinstance(value, bool) or value is None:
        return f"--no-{dashed}" if value is False else f"--{dashed}"
    text = str(value)
    word = text if _PLAIN_WORD.fullmatch(text) else _quoted(text)
    return f"--{dashed}{'=' if text.startswith('-') else ' '}{word}"


def unit_flag(column: str | None = None, unit: str = "") -> str:
    """Return text such as ``--unit "ra=deg"`` or ``units={'ra': 'deg'}``."""
    if _IN_PYTHON.get():
        return flag("units", None if column is None else {column: unit})
    return "--unit" if column is None else f"--unit {_quoted(f'{column}={unit}')}"


def error_flag(role: str, column: str = "COL") -> str:
    """Return text such as ``--error ra=COL`` or ``errors={'ra': 'COL'}``."""
    if _IN_PYTHON.get():
        return flag("errors", {role: column})
    return flag("error", f"{role}={column}")


def repeat_line(settings: Mapping[str, object]) -> str:
    """Return the line of a summary that gives some settings, quoted for a shell."""
    words = []
    for name, value in settings.items():
        if isinstance(value, Mapping) and not _IN_PYTHON.get():
            flag_of_a_pair = error_flag if name == "errors" else unit_flag
            words += [flag_of_a_pair(*pair) for pair in value.items()]
        else:
            words.append(flag(name, value))
    return f"{REPEAT} {(', ' if _IN_PYTHON.get() else ' ').join(words)}".rstrip()


@contextmanager
def keywords() -> Iterator[None]:
    """Have messages name keywords, for a caller in Python."""
    token = _IN_PYTHON.set(True)
    try:
        yield
    finally:
        _IN_PYTHON.reset(token)


def _quoted(text: str) -> str:
    """Quote a word for any shell. Windows's cmd.exe knows only double quotes."""
    if os.name == "nt":  # where a backslash is special only before a quote
        doubled = re.sub(r'(\\+)(?="|$)', r"\1\1", text)
        return '"' + doubled.replace('"', '\\"') + '"'
    # Other shells give these characters a meaning even within double quotes.
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'

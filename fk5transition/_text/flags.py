"""Name a setting as the user would give it: a flag of the command, or a keyword in Python."""

import os
import re
import shlex
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from .._arrays.options import DEFAULTS

TWIN = "--match-"  # stands for the two dashes of a flag that describes the modern catalogue
KEYWORDS = {"table": "table_name"}  # where a keyword differs from its flag

_IN_PYTHON = ContextVar("in_python", default=False)
_TWINS: ContextVar[Collection[str]] = ContextVar("twins", default=())
_PLAIN_WORD = re.compile(r"[\w@+=:,./-]+", re.ASCII)


def flag(name: str, value: object = None) -> str:
    """Return text such as ``--pm-ra none`` or ``pm_ra='none'``."""
    is_twin = name in _TWINS.get()
    if _IN_PYTHON.get():
        keyword = KEYWORDS.get(name, name)
        if is_twin:
            return f"match_options={{{keyword!r}: {'...' if value is None else repr(value)}}}"
        return f"{keyword}={'' if value is None else repr(value)}"
    start, dashed = TWIN if is_twin else "--", name.replace("_", "-")
    if value is True and DEFAULTS.get(name) is True:  # such a flag takes yes or no
        return f"{start}{dashed} yes"
    if isinstance(value, bool) or value is None:
        return f"{start}no-{dashed}" if value is False else f"{start}{dashed}"
    text = str(value)
    word = text if _is_plain(text) else _quoted(text)
    return f"{start}{dashed}{'=' if text.startswith('-') else ' '}{word}"


def unit_flag(column: str | None = None, unit: str = "") -> str:
    """Return text such as ``--unit "ra=deg"`` or ``units={'ra': 'deg'}``."""
    if _IN_PYTHON.get():
        return flag("units", None if column is None else {column: unit})
    name = flag("units").removesuffix("s")
    return name if column is None else f"{name} {_quoted(f'{column}={unit}')}"


def error_flag(role: str, column: str = "COL") -> str:
    """Return text such as ``--error ra=COL`` or ``errors={'ra': 'COL'}``."""
    if _IN_PYTHON.get():
        return flag("errors", {role: column})
    return flag("error", f"{role}={column}")


def overruled(settings: Mapping[str, Any], others: Mapping[str, Any]) -> dict[str, Any]:
    """Return some settings with others in their place. Units are replaced column by column."""
    merged = {**settings, **others}
    if "units" in others:
        merged["units"] = {**settings.get("units", {}), **others["units"]}
    if "match_options" in others:
        own = settings.get("match_options", {})
        merged["match_options"] = overruled(own, others["match_options"])
    if "input_equinox" in others:
        merged.pop("equinox", None)  # its short form
    return merged


def flags_of(settings: Mapping[str, object]) -> str:
    """Return some settings as they can be pasted: into a shell, or among the keywords of a call."""
    twins = {name: value for name, value in settings.items() if name in _TWINS.get()}
    if _IN_PYTHON.get():
        own = {name: value for name, value in settings.items() if name not in twins}
        if twins:
            own["match_options"] = {KEYWORDS.get(name, name): v for name, v in twins.items()}
        return ", ".join(flag(*item) for item in own.items())
    words = []
    for name, value in settings.items():
        if not isinstance(value, Mapping):
            words.append(flag(name, value))
        elif name == "match_options":
            with naming_twins(value):
                words.append(flags_of(value))
        else:
            flag_of_a_pair = error_flag if name == "errors" else unit_flag
            words += [flag_of_a_pair(*pair) for pair in value.items()]
    return " ".join(words)


def repeat_line(settings: Mapping[str, object], title: str = "To repeat:") -> str:
    """Return the line of a summary that gives some settings."""
    return f"{title} {flags_of(settings)}".rstrip()


@contextmanager
def naming_twins(names: Collection[str]) -> Iterator[None]:
    """Have messages name the twins of some settings, which describe the modern catalogue."""
    token = _TWINS.set(names)
    try:
        yield
    finally:
        _TWINS.reset(token)


@contextmanager
def keywords() -> Iterator[None]:
    """Have messages name keywords, for a caller in Python."""
    token = _IN_PYTHON.set(True)
    try:
        yield
    finally:
        _IN_PYTHON.reset(token)


def _is_plain(text: str) -> bool:
    """Say whether a word needs no quotes. PowerShell gives a meaning to @ and to the comma."""
    return bool(_PLAIN_WORD.fullmatch(text)) and not (os.name == "nt" and re.search("[@,]", text))


def _quoted(text: str) -> str:
    """Quote a word for the shells of this system. Windows's cmd.exe knows only double quotes."""
    if os.name == "nt" and re.search("[$`“”„]", text):  # which PowerShell reads even within those
        return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", text) + "'"
    if os.name == "nt":  # where a backslash is special only before a quote
        doubled = re.sub(r'(\\+)(?="|$)', r"\1\1", text)
        return '"' + doubled.replace('"', '""') + '"'
    # Other shells give these characters a meaning even within double quotes.
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'

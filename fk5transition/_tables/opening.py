"""Open a file as a source of rows, by the first of the formats that recognises it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .._text.flags import flag
from .formats import FORMATS, FileOptions, Format, Input
from .read.errors import CatalogError, LayoutError
from .read.layout import LAYOUT_SETTINGS
from .read.source import Source
from .read.staging import Staged, staged
from .read.text import TextSource

_LONGEST_RULER = 200  # characters


@contextmanager
def open_source(
    name: str, how: FileOptions, if_uncut: Callable[[Staged], None] | None = None
) -> Iterator[Source]:
    """Open a file, or "-". An error about its layout gets the flags that describe that.

    ``if_uncut`` is given text for which no layout is found, and may raise a better error.
    """
    source = None
    with staged(name, how.text("encoding"), any_kind="format" in how.settings) as file:
        try:
            given = Input(file, name, how, file.head() if file.kind == "text" else "")
            format_ = next(each for each in FORMATS if each.recognises(given))
            _check_the_table(given, format_)
            source = format_.read(given)
            source.notes += file.notes
            source.settings = _settings_that_count(given, format_, source)
            yield source
        except LayoutError as error:
            if source is None and if_uncut and file.kind == "text":
                if_uncut(file)
            if isinstance(source, TextSource):
                _help_to_count(error, source, how)
            if source is None or isinstance(source, TextSource):
                settings = source.repeat_settings() if source else how.settings
                error.repeat({**settings, **how.other_settings})
            raise


def _help_to_count(error: LayoutError, source: TextSource, how: FileOptions) -> None:
    """Show a ruler over a row, if the error tells the user to count characters."""
    cure = source.cure_for_layout()
    if not cure or cure not in str(error):
        return
    if how.suggests_a_match:
        error.add(
            f"Or give {flag('match')} a modern catalogue of these stars, to let the sky find the "
            "position."
        )
    # A range counts a tab as one character.
    row = source.first_row().replace("\t", " ")[:_LONGEST_RULER].rstrip()
    if tens := "".join(f"{k:10}" for k in range(10, len(row) + 1, 10)):
        error.lines += [tens, ("1234567890" * len(row))[: len(row)], row]


def _check_the_table(given: Input, format_: Format) -> None:
    """Refuse ``--table`` for a format that reads only one, unless it names that one."""
    own_names = ("1", Path(given.name).name.lower())
    if "table" not in format_.settings and (given.table or "1").lower() not in own_names:
        other = f", or {flag('format')}" if given.has("format") else ""
        raise CatalogError(
            f"The file is read as {format_.name}, which gives only one table, so "
            f"{given.table!r} cannot be chosen. Leave out {flag('table')}{other}."
        )


def _settings_that_count(given: Input, format_: Format, source: Source) -> dict[str, object]:
    """Return the settings that the format takes. Refuse, or warn of, each of the others."""
    settings = dict(given.how.settings)
    cuts = [name for name in LAYOUT_SETTINGS if name in settings]
    if cuts and not isinstance(source, TextSource):
        cure = f"To cut it as plain text, give {flag('delimiter')} too"
        raise CatalogError(
            f"{flag(cuts[0])} says how to cut plain text, but the file declares its columns. "
            f"{cure if given.file.kind == 'text' else 'Leave that out'}."
        )
    for name in [name for name in settings if name not in (*format_.settings, "table")]:
        source.doubts.append(
            f"{flag(name, settings.pop(name))} has no effect, for the file is read as "
            f"{format_.name}. Leave it out."
        )
    return settings

"""Open a table and plan its conversion. The command and the functions both start here."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from .formats import FileOptions
from .interpret.plan import make_plan
from .interpret.settings import TableSettings
from .opening import open_table
from .run import Run


@contextmanager
def started(
    table: Any,
    options: FileOptions,
    settings: TableSettings,
    match: Any,
    checking: bool = False,
    progress: Callable[[float], None] = lambda _: None,
) -> Iterator[Run]:
    """Yield a run. ``match`` is a modern catalogue, or None."""
    with ExitStack() as files:
        if match is None:
            source = open_table(table, options, files)
            yield Run(source, make_plan(source, settings, checking), progress)
        else:
            from .match.run import matched_run  # which a plain run need not load

            yield files.enter_context(
                matched_run(table, options, settings, match, checking, progress)
            )

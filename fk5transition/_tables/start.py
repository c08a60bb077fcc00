"""Open a table, plan its conversion, and read any modern catalogue. Both ways in do this alike."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from typing import Any

from .convert.matches import ModernCatalogue
from .interpret.plan import Plan, make_plan
from .interpret.settings import TableSettings
from .read.errors import CatalogError, LayoutError
from .read.source import Source
from .read.staging import Staged
from .run import Run

# Opens the table. It takes what to call with text for which no layout is found.
Opener = Callable[[Callable[[Staged], None] | None], AbstractContextManager[Source]]


@contextmanager
def started(
    open_table: Opener,
    settings: TableSettings,
    match: Any,
    checking: bool = False,
    progress: Callable[[float], None] = lambda _: None,
) -> Iterator[Run]:
    """Yield a run. If it finds no position, or no counterparts, the sky may say where they are."""
    if match is None:
        with open_table(None) as source:
            yield Run(source, make_plan(source, settings, checking), progress)
        return
    from .cuts import CutSearch
    from .modern import read_modern  # which loads Astropy's tables

    plan: Plan | None = None

    @cache
    def modern() -> ModernCatalogue:
        return read_modern(match, settings, bool(plan and plan.moving), lambda k: progress(k / 2))

    search = CutSearch(settings, modern)
    with open_table(search.in_text) as source:
        try:
            plan = make_plan(source, settings, checking)
        except CatalogError as error:
            search.in_table(source, None, is_about_the_layout=isinstance(error, LayoutError))
            raise
        try:
            yield Run(
                source,
                plan,
                lambda done: progress((1 + done) / 2),
                modern(),
                if_no_counterparts=lambda: search.in_table(source, plan),
            )
        except LayoutError:
            search.in_table(source, plan)
            raise

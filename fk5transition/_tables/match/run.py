"""A conversion with a modern catalogue: what that adds to a plain `Run`."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ..convert.converter import Converted
from ..formats import FileOptions
from ..interpret.columns import Guess
from ..interpret.plan import Plan, make_plan
from ..interpret.settings import TableSettings
from ..opening import NoLayoutError, open_table
from ..read.errors import CatalogError, LayoutError
from ..read.source import Chunk, Source
from ..read.text import TextSource
from ..run import Run
from .columns import Matcher, columns_of_the_match
from .copies import is_among
from .counterparts import Counterparts
from .modern import ModernCatalogue, read_modern
from .offers import Search


@contextmanager
def matched_run(
    table: Any,
    options: FileOptions,
    settings: TableSettings,
    match: Any,
    checking: bool,
    progress: Callable[[float], None],
) -> Iterator[Run]:
    """Yield a run. If it finds no position, the modern stars may show where that is."""
    plan: Plan | None = None

    @cache
    def modern() -> ModernCatalogue:
        return read_modern(match, settings, bool(plan and plan.moving), lambda k: progress(k / 2))

    search = Search(settings, modern)

    def offer_or(error: CatalogError, offer: CatalogError | None) -> CatalogError:
        error.add(search.failure)
        return offer or error

    with ExitStack() as files:
        try:
            source = open_table(table, options, files)
        except NoLayoutError as error:
            raise offer_or(error, search.in_text(error.file, options.settings)) from None
        try:
            plan = make_plan(source, settings, checking)
        except CatalogError as error:
            is_named = source.has_header and not isinstance(error, LayoutError)
            raise offer_or(error, search.in_table(source, is_named)) from None
        try:
            yield MatchedRun(source, plan, lambda done: progress((1 + done) / 2), modern(), search)
        except LayoutError as error:
            raise offer_or(error, search.in_table(source, _is_named(source, plan))) from None


def _is_named(source: Source, plan: Plan) -> bool:
    return source.has_header and not plan.position_guess


class MatchedRun(Run):
    """A run that adds each row's nearest star, and has those stars as its first cross-check."""

    def __init__(
        self,
        source: Source,
        plan: Plan,
        progress: Callable[[float], None],
        modern: ModernCatalogue,
        search: Search,
    ) -> None:
        self._matcher = Matcher(plan, modern)
        notes = [*plan.notes, *modern.notes]
        plan = replace(plan, notes=notes, doubts=[*plan.doubts, *modern.doubts])
        super().__init__(source, plan, progress)
        if plan.new_columns:  # which a check has not
            added = columns_of_the_match(plan, modern, source)
            self.plan = replace(plan, new_columns=[*plan.new_columns, *added])
        self._modern, self._search = modern, search
        self._sky = Counterparts(plan, modern, is_among(modern.earlier_input, source, plan))
        self._checks.insert(0, self._sky)

    def _compared(self, chunk: Chunk, converted: Converted) -> Converted:
        nearest, columns = self._matcher.match(converted.entries, converted.good)
        self._sky.compare(chunk, converted.entries, nearest)
        return super()._compared(chunk, converted)._replace(columns=converted.columns | columns)

    def _judge(self) -> None:
        super()._judge()
        source, search, offer = self.source, self._search, None
        if not self._sky.are_found():
            offer = search.in_table(source, _is_named(source, self.plan))
        elif isinstance(source, TextSource) and self._may_have_lost_signs():
            offer = search.in_text(source.file, source.settings, only_with_signs=True)
        if offer:
            raise offer
        self.notes += filter(None, [search.failure])

    def _may_have_lost_signs(self) -> bool:
        """Say whether no row is southern as it was read, though some may well be."""
        is_doubted = self._converter.lost_signs.doubts() or self._sky.verdict.mixture
        return bool(is_doubted) and bool(np.all(self._sky.rows.entries.dec >= 0))

    def _counts(self) -> list[str]:
        return [*super()._counts(), *self._matcher.summary(self._sky.advice_on_a_radius())]

    def _other_guesses(self, other_side_moves: bool = False) -> list[Guess]:
        own = super()._other_guesses(self._modern.stars.any_has_a_motion)
        return [*own, *self._modern.guesses]

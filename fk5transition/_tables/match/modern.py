"""Read a modern catalogue to match with. Only the columns that are needed are held."""

import os
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..._cached import cached_property
from ..._nearest import ModernStars, Paths, kd_tree
from ..._request.dates import Dates
from ..._request.request import INPUT_WORDS
from ..._text.flags import flag, naming_twins
from ..convert.converter import Converter
from ..convert.unused import guesses_of_unused_columns
from ..interpret.columns import Guess
from ..interpret.plan import Plan, make_plan
from ..interpret.settings import OF_A_MODERN_TABLE, WITH_A_TWIN, ModernSettings, TableSettings
from ..opening import open_table
from ..read.errors import CatalogError
from ..read.source import Field, Source
from ..read.table import is_data_frame
from ..write.held import HeldColumn
from .copies import cells_of_an_earlier_input
from .kept import CopiedColumn, columns_to_hold, copied_column, identifier_column
from .paths import paths_of
from .sky import Sky, sky_of

_NO_NAME = "the modern catalogue"

Progress = Callable[[float], None] | None


@dataclass
class ModernCatalogue:
    """All that is held of a modern catalogue."""

    name: str
    stars: ModernStars
    epoch: Dates
    is_a_table: bool = True  # and not a SkyCoord
    copied: list[CopiedColumn] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    guesses: list[Guess] = field(default_factory=list)
    earlier_input: dict[str, set[str]] = field(default_factory=dict)  # if it is a result of ours

    @cached_property
    def sky(self) -> Sky:
        """The catalogue as the verdict sees it."""
        return sky_of(self.stars)


def read_modern(
    given: Any, settings: TableSettings, old_stars_move: bool, progress: Progress = None
) -> ModernCatalogue:
    """Read a path, a table or a SkyCoord. ``settings`` are those of the old table."""
    kd_tree()
    if is_data_frame(given, "dask.dataframe"):
        raise TypeError(f"{flag('match')} holds its catalogue in memory. Give its .compute().")
    frames = sys.modules.get("astropy.coordinates")
    if frames and isinstance(given, frames.SkyCoord | frames.BaseCoordinateFrame):
        return _of_a_coordinate(given, settings, old_stars_move)
    name = Path(given).name if isinstance(given, str | os.PathLike) else _NO_NAME
    twins = settings.match_options or {}
    try:
        with naming_twins(WITH_A_TWIN), ExitStack() as files:
            own = ModernSettings.from_values(twins, {w: twins.get(w) for w in INPUT_WORDS})
            source = open_table(given, own.file_options(twins), files)
            plan = make_plan(source, own)
            return _of_a_table(name, source, plan, settings, old_stars_move, progress)
    except ValueError as error:
        raise CatalogError(f"In {name}: {error.args[0]}", getattr(error, "lines", ())) from None


def _of_a_coordinate(coord: Any, settings: TableSettings, old_stars_move: bool) -> ModernCatalogue:
    from ..._coords.matching import modern_stars

    for name in OF_A_MODERN_TABLE:
        if getattr(settings, name) is not None:
            raise TypeError(f"{flag(name)} is for a table or a file, and not for a SkyCoord.")
    stars, epoch = modern_stars(coord, old_stars_move)
    return ModernCatalogue(_NO_NAME, stars, epoch, is_a_table=False)


def _of_a_table(
    name: str,
    source: Source,
    plan: Plan,
    settings: TableSettings,
    old_stars_move: bool,
    progress: Progress,
) -> ModernCatalogue:
    identifier = identifier_column(source, settings.match_id)
    held = columns_to_hold(source, identifier, settings)
    converter = Converter(plan)
    stars = ModernStars(_read_rows(source, converter, list(held.values()), progress))
    copied = [copied_column(key, column, plan, name) for key, column in held.items()]
    modern = ModernCatalogue(name, stars, plan.conversion.source.epoch, copied=copied)
    modern.earlier_input = cells_of_an_earlier_input(source, plan)

    guesses = plan.guesses_of_meanings(plan.moving or old_stars_move)
    guesses = [*guesses, *guesses_of_unused_columns(converter, old_stars_move)]
    if plan.position_guess:
        flags = source.repeat_settings() | plan.position_flags
        guesses.insert(0, Guess(plan.position_guess, flags))
    modern.guesses = [Guess(f"In {name}: {text}", {"match_options": own}) for text, own in guesses]
    doubts = [*plan.doubts, *source.doubts_of_the_rows, *converter.doubts()]
    modern.doubts = [f"In {name}: {text}" for text in doubts]
    modern.notes = _description(name, len(stars), converter, identifier)
    return modern


def _read_rows(
    source: Source, converter: Converter, held: Sequence[HeldColumn], progress: Progress
) -> Paths:
    plan, count = converter.plan, source.count_rows()
    places = np.empty((count, 3))
    velocities = np.empty((count, 3)) if plan.moving else None
    epochs: Any = plan.conversion.source.epoch.single
    if epochs is None or plan.evidence.by_row:
        epochs = np.empty(count)
    for chunk in source.chunks(list(dict.fromkeys([*plan.fields, *(c.field for c in held)]))):
        entries, _, good = converter.read(chunk)
        if converter.must_stop:
            raise converter.refusal()
        rows = slice(chunk.start, chunk.start + chunk.size)
        own = paths_of(plan, entries, good)
        for whole, part in zip((places, velocities, epochs), own, strict=False):
            if isinstance(whole, np.ndarray):
                whole[rows] = part
        for column in held:
            column.add(chunk.columns[column.field])
        if progress:
            progress(chunk.progress)
    return Paths(places, velocities, epochs)


def _description(
    name: str, count: int, converter: Converter, identifier: Field | None
) -> list[str]:
    """Return the lines of the summary."""
    plan = converter.plan
    frame = plan.conversion.source
    system = frame.title() + ("" if frame.origin else " (assumed)")
    motions = "with proper motions" if plan.moving else "with no proper motions"
    epoch = frame.epoch.describe("epoch", julian=True)
    lines = [f"Position: {plan.ra.name}, {plan.dec.name}"]
    lines += [*(number.description for number in plan.numbers.values()), *plan.notes]
    no_identifier = f"none, so there is no column match_id; see {flag('match_id')}"
    lines.append(f"Identifier: {identifier.name if identifier else no_identifier}")
    if left_out := converter.counts.total() - count:
        lines.append(f"Rows that are left out, for a blank or a bad cell: {left_out}")
    head = f"Modern catalogue: {name}, {count} stars, {system}, {motions}; {epoch}"
    return [head, *("  " + line for line in lines)]

"""Read a modern catalogue to match with. Only its positions, motions and identifiers are held."""

import os
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .._arrays.doubts import doubt, guess
from .._nearest import ModernStars, Paths, guessed_epoch, kd_tree
from .._text.flags import flag
from .._text.texts import Texts
from .convert.entries import read_entries
from .convert.frames import OTHER
from .convert.matches import ModernCatalogue, paths_of
from .data_frames import is_data_frame
from .formats import FileOptions
from .inputs import opened
from .interpret.plan import Plan, make_plan
from .interpret.settings import TableSettings
from .model import Cells
from .read.errors import CatalogError
from .read.source import Field, Source, plain_ucd
from .read.values import ChunkValues

_MAIN_IDENTIFIER = ("meta.id;meta.main", "id.main")


def read_modern(given: Any, progress: Callable[[float], None] | None = None) -> ModernCatalogue:
    """Read a path, a table or a SkyCoord."""
    kd_tree()
    if is_data_frame(given, "dask.dataframe"):
        raise TypeError(f"{flag('match')} holds its catalogue in memory. Give its .compute().")
    frames = sys.modules.get("astropy.coordinates")
    if frames and isinstance(given, frames.SkyCoord | frames.BaseCoordinateFrame):
        from .._coords.matching import modern_stars

        return ModernCatalogue("the modern catalogue", modern_stars(given))
    name = Path(given).name if isinstance(given, str | os.PathLike) else "the modern catalogue"
    try:
        with opened(given, FileOptions()) as source:
            plan = make_plan(source, _settings_for(source))
            if plan.conversion.source.system == "fk4" and not plan.evidence.by_row:
                raise CatalogError(f"It is {plan.conversion.source.title()}, and so is not modern.")
            paths, identifiers = _read_rows(source, plan, progress)
    except CatalogError as error:
        problem = str(error).partition("\n")[0]
        raise CatalogError(
            f"{flag('match')} cannot use {name} as it is. {problem} It takes no flags of its own. "
            f"So first convert it with {flag('to', 'icrs')}, {flag('to_epoch', 'J2000')} and any "
            "flags that it needs, and then match with the result."
        ) from None
    stars = ModernStars(paths)
    for text in plan.doubts:
        doubt(f"In {name}: {text}")
    if plan.moving and plan.conversion.source.epoch.is_assumed:
        guess(guessed_epoch(f"Give {name} a column ref_epoch, which holds the year."))
    if plan.position_guess:
        guess(f"In {name}: {plan.position_guess}")
    return ModernCatalogue(name, stars, identifiers, [_description(name, len(stars), plan)])


def _settings_for(source: Source) -> TableSettings:
    """Return settings under which a table that names no frame is in the ICRS."""
    names = {field.name for field in source.fields}
    settings = TableSettings(
        words={"to_equinox": "J2000"},  # so that no frame is said to need no converting
        columns={"ra": "ra_icrs"} if {"ra_icrs", "dec_icrs"} <= names else {},  # as we wrote it
        cosdec=True if {"source_id", "pmra"} <= names else None,  # by Gaia's data model
        suffix="_unused",
        check=False,
    )
    settings.request = replace(settings.request, assumed_system="icrs")
    return settings


def _identifier(source: Source) -> Field | None:
    """Return the column that its UCD calls the main identifier, or else Gaia's source_id."""
    single = [field for field in source.fields if not field.cell.shape and field.cell.kind != "O"]
    main = [field for field in single if plain_ucd(field.ucd) in _MAIN_IDENTIFIER]
    return next(
        iter(main or [field for field in single if field.name.lower() == "source_id"]), None
    )


def _read_rows(
    source: Source, plan: Plan, progress: Callable[[float], None] | None
) -> tuple[Paths, Any]:
    count, identifier = source.count_rows(), _identifier(source)
    places = np.empty((count, 3))
    velocities = np.empty((count, 3)) if plan.moving else None
    epochs: Any = plan.conversion.source.epoch.single
    if epochs is None or plan.evidence.by_row:
        epochs = np.empty(count)
    identifiers = []
    for chunk in source.chunks([*plan.fields, *filter(None, [identifier])]):
        values = ChunkValues(chunk)
        entries = read_entries(plan, values, (set(), set()))
        if values.faults:
            raise CatalogError(values.first_fault()[1] + ".")
        is_convertible = np.broadcast_to(entries["system"] != OTHER, chunk.size)
        own = paths_of(plan, entries, is_convertible)
        rows = slice(chunk.start, chunk.start + chunk.size)
        for whole, part in zip((places, velocities, epochs), own, strict=True):
            if isinstance(whole, np.ndarray):
                whole[rows] = part
        if identifier:
            identifiers.append(_compact(values.of(identifier)))
        if progress:
            progress(chunk.progress)
    names = np.ma.concatenate(identifiers) if identifiers else None
    return Paths(places, velocities, epochs), names


def _compact(cells: Cells) -> Any:
    if not isinstance(cells, Texts):
        return cells.copy()
    matrix = cells.matrix()
    return np.ma.array(np.ascontiguousarray(matrix).view(f"S{matrix.shape[1]}")[:, 0])


def _description(name: str, count: int, plan: Plan) -> str:
    frame = plan.conversion.source
    system = frame.title() + ("" if frame.origin else " (assumed)")
    motions = "with proper motions" if plan.moving else "with no proper motions"
    epoch = frame.epoch.describe("epoch", julian=True)
    return f"Modern catalogue: {name}, {count} stars, {system}, {motions}; {epoch}"

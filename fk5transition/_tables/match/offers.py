"""Decide when to search for the position, and offer the flags of what is found."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np

from ..._text.flags import flag, flags_of, overruled
from ..._text.marks import equinox_marks
from ..check.alternatives import flags_of_an_equinox
from ..convert.converter import Converter
from ..interpret.plan import make_plan
from ..interpret.settings import TableSettings
from ..opening import open_table
from ..read.errors import SettledError
from ..read.layout import LAYOUT_SETTINGS
from ..read.source import Source
from ..read.staging import Staged
from ..read.text import TextSource
from .card_lines import OF_THE_LINES
from .cuts import OF_THE_POSITION, FittingCut, polar_distances_in, positions_in_lines
from .modern import ModernCatalogue

_LARGEST_READ = 4_000_000  # bytes, of a file that is read through to look for bad rows


class Search:
    """Each method returns the error that offers what it has found, or else None."""

    def __init__(self, settings: TableSettings, modern: Callable[[], ModernCatalogue]) -> None:
        self._settings, self._modern = settings, modern
        self._is_given = any(settings.columns.get(role) is not None for role in ("ra", "dec"))
        self.failure = ""  # a sentence for the user, if the lines were searched in vain

    def in_table(self, source: Source, is_named: bool) -> SettledError | None:
        """Try other cuts, and then other poles. ``is_named`` says that a header gave the position.

        Where blanks part the columns, even a header may not show where each angle starts and ends.
        """
        if isinstance(source, TextSource):
            is_settled = is_named and source.layout.is_delimited
            if not is_settled and (stop := self.in_text(source.file, source.settings)):
                return stop
        if not self._settings.check:
            return None
        if not (found := polar_distances_in(source, self._settings, self._modern().sky)):
            return None
        given = source.repeat_settings() | self._settings.as_given()
        given.pop("polar_distance", None)
        return self._offer(found, given)

    def in_text(
        self, file: Staged, file_flags: Mapping[str, Any], only_with_signs: bool = False
    ) -> SettledError | None:
        """Search the lines, unless the user has said where the position is."""
        if self._is_given or not self._settings.check:
            return None
        found = positions_in_lines(file, file_flags, self._modern().sky)
        if only_with_signs:
            found = [each for each in found if np.any(each.cut.dec < 0)]
        elif not found:
            self.failure = (
                "The lines were searched for a position that fits the stars of "
                f"{self._modern().name}, but none was found."
            )
        if not found:
            return None
        replaced = {*LAYOUT_SETTINGS, *OF_THE_POSITION} - set(OF_THE_LINES)
        given = {**file_flags, **self._settings.as_given()}
        given = {name: value for name, value in given.items() if name not in replaced}
        of_the_lines = {name: given.get(name) for name in OF_THE_LINES}
        remark = _bad_rows(file, found[0].cut.flags | of_the_lines)
        return self._offer(found, given | ({"skip_bad": True} if remark else {}), remark)

    def _offer(
        self, found: Sequence[FittingCut], given: dict[str, Any], remark: str = ""
    ) -> SettledError:
        flags = [f.cut.flags | flags_of_an_equinox(self._settings, f.year) for f in found]
        text = (
            f"The stars of {self._modern().name} show where the position is: {_in_words(found[0])}."
        )
        for other, own in zip(found[1:], flags[1:], strict=True):
            text += f" The lines have another position too: {_in_words(other)}. For that one, give "
            text += f"{flags_of(own)}."
        return SettledError(
            f"{text} {remark}Run again with these flags.", overruled(given, flags[0])
        )


def _bad_rows(file: Staged, flags: dict[str, Any]) -> str:
    """Return a sentence on the rows that some flags cannot read, or "" if there are none."""
    cure = f"so {flag('skip_bad', True)} is among the flags. It leaves their results blank. "
    if file.path.stat().st_size > _LARGEST_READ:
        return f"So long a file may have some rows with misprints, {cure}"
    settings = TableSettings.from_values(flags | {"check": False}, {"input_equinox": "B1950"})
    with ExitStack() as files:
        source = open_table(file.path, settings.file_options(flags), files)
        converter = Converter(make_plan(source, settings))
        for chunk in source.chunks(converter.plan.fields):
            converter.read(chunk)
    return converter.first_fault and f"{converter.first_fault} Some rows cannot be read, {cure}"


def _in_words(found: FittingCut) -> str:
    flags, (excess, old, _) = found.cut.flags, found.pairs
    pole = flags.get("polar_distance")
    second = f"the {pole} polar distance" if pole else "the declination"
    return (
        f"the RA is {flags['ra']}, {second} is {flags['dec']}, and the equinox is "
        f"{equinox_marks('', found.year).label()}. Then {found.pairs.is_found.sum()} of "
        f"{len(old.places)} rows have a star within {np.degrees(excess.radius) * 3600:g}″, where "
        f"chance would give {excess.chance:.2g}"
    )

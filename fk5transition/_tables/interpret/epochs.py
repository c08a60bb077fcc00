"""Decide the equinox and the epochs: from flags, from the file, or by default."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ..._arrays.epochs import besselian_years, year_label
from ..._route.constants import B1950, J2000
from ..._text.dates import parse_date
from ..convert.cells import Dates
from ..read.marks import STANDARD_EQUINOXES, Marks, marks_in
from ..read.source import CatalogError, Field, Source
from .names import Guess
from .request import Request, flag
from .stated import stated_epoch

_SIDE = r"(?:b?1950|fk4)?"
_EPOCH = re.compile(
    r"(?:mean|obs|pos|ref)?(?:epoch|ep)(?:obs|ofobservation|yr|year)?" + _SIDE + "|obstime"
)
_DATE = re.compile(r"(?:obs|observation)?(?:date|mjd|jd)(?:obs|ofobservation)?|observed")
_RA_EPOCH = re.compile(r"(?:m?ep|epoch)ra|ra(?:ep|epoch)")
_DEC_EPOCH = re.compile(r"(?:m?ep|epoch)dec?|dec?(?:ep|epoch)")
_OF_SOMETHING_ELSE = re.compile(
    r"maxim|minim|periastron|discover|phase|eclipse|photom|spectr|velocit"
)


class EpochFinder:
    """Finds each date, and says in ``notes`` where it came from."""

    def __init__(self, source: Source, guesses: Sequence[Guess], request: Request) -> None:
        self._source, self._guesses, self._request = source, guesses, request
        self.notes: list[str] = []

    def given(self, name: str, value: Any, bare: str = "b") -> Dates | None:
        """Return the dates that a flag gives: a column's name, a date, or one for each row."""
        if value is None:
            return None
        if not isinstance(value, str):
            years = besselian_years(value, name)
            if np.ndim(years) and np.shape(years) != (self._source.count_rows(),):
                raise CatalogError(f"{name} must be one date, or one for each row.")
            return Dates(years)
        if column := self._source.named(value):
            return self._column(column, bare)
        try:
            year = parse_date(value, self._request.date_order, bare)
            if np.isnan(year):
                raise ValueError("it is blank")
        except ValueError as error:
            raise CatalogError(
                f"{flag(name)} {value!r} names no column, and as a date {error}."
            ) from None
        return Dates(year)

    def equinox(self, marks: Marks, given: Dates | None) -> Dates:
        """Return the FK4 equinox. ``marks`` are those of the FK4 columns, if they exist."""
        if given:
            self._say("Equinox", given, "as given")
            if marks.equinox and not _is_near(given.value, marks.equinox):
                self.notes.append(
                    f"CHECK: that overrules the file's {marks.label()}. A date of observation "
                    "is not an equinox; give it as --epoch."
                )
            return given
        column = (
            self._only(re.compile("equinox|eq"), "--equinox") if self._request.from_fk4 else None
        )
        if column and not marks.equinox:
            found = Dates(column=column, parse=_parse_fk4_equinox)
            return self._say("Equinox", found, "as the file says")
        origin = "as the file says" if marks.equinox else "assumed"
        return self._say("Equinox", Dates(marks.equinox or B1950), origin)

    def of_fk4_input(self, marks: Marks, equinox: Dates, moving: bool) -> dict[str, Dates]:
        """Return the epoch of FK4 positions, and that of the declination if it differs."""
        request = self._request
        dates = self._given_epochs()
        if "epoch" not in dates:
            found = self._in_file(marks, moving)
            if found and not marks.system and request.equinox is None and not equinox.column:
                self._check_not_an_equinox(found["epoch"])
            for name, date in found.items():
                if name not in dates:
                    dates[name] = self._say(_TITLES[name], date, "as the file says")
        return self._or_equinox(dates, equinox)

    def of_fk4_output(
        self, marks: Marks, equinox: Dates, moving: bool, ours: bool
    ) -> dict[str, Dates]:
        """Return the epochs for ``--to fk4``. ``ours`` says that we wrote the input columns."""
        dates = self._given_epochs()
        start = self.given("input_epoch", self._request.input_epoch, bare="j")
        origin = "as given"
        column = self._epoch_column()
        if column and "ref" in column.name.lower():  # as in Gaia's tables
            if not start:
                start, origin = self._column(column, "j"), "as the file says"
        elif column and (ours or not moving):
            if "epoch" not in dates:
                dates["epoch"] = self._say("Epoch", self._column(column), "as the file says")
        elif column and not start and marks.epoch is None and not _uses(dates, column):
            raise CatalogError(
                f"The column {column.name} could be the epoch of the input or the one wanted. "
                f"Give --input-epoch {column.name}, or --epoch {column.name}, or "
                "--input-epoch J2000."
            )
        if moving:
            if not start:
                year = marks.epoch or (None if ours else stated_epoch(self._source, self._request))
                start, origin = Dates(year or J2000), "as the file says" if year else "assumed"
            dates["input_epoch"] = self._say("Input epoch", start, origin, julian=True)
        return self._or_equinox(dates, equinox)

    def _given_epochs(self) -> dict[str, Dates]:
        given = {name: self.given(name, getattr(self._request, name)) for name in _TITLES}
        return {name: self._say(_TITLES[name], d, "as given") for name, d in given.items() if d}

    def _or_equinox(self, dates: dict[str, Dates], equinox: Dates) -> dict[str, Dates]:
        if "epoch" not in dates:
            dates["epoch"] = self._say("Epoch", equinox, "assumed to be the equinox; see --epoch")
        return dates

    def _in_file(self, marks: Marks, moving: bool) -> dict[str, Dates]:
        """Return the epoch that the position states, or else a column, or else the table's."""
        if marks.epoch is not None:
            return {"epoch": Dates(marks.epoch)}
        in_ra, in_dec = self._only(_RA_EPOCH, "--epoch"), self._only(_DEC_EPOCH, "--dec-epoch")
        column = in_ra or self._epoch_column()
        if column is None:
            year = stated_epoch(self._source, self._request)
            return {"epoch": Dates(year)} if year else {}
        labels = (column.name + " " + column.description).lower()
        if moving and (in_ra or re.search("mean|central|original|date|jd", labels)):
            # A compiled catalogue lists such dates, but its places have been moved from them.
            raise CatalogError(
                f"The stars have motions, so their positions may be for the dates in {column.name} "
                f"or for the equinox. Give --epoch {column.name}, or a year such as --epoch 1950."
            )
        found = {"epoch": self._column(column)}
        return found | ({"dec_epoch": self._column(in_dec)} if in_dec else {})

    def _epoch_column(self) -> Field | None:
        return self._only(_EPOCH, "--epoch", ucd="time.epoch") or self._only(_DATE, "--epoch")

    def _only(self, pattern: re.Pattern[str], settle: str, ucd: str | None = None) -> Field | None:
        fields = [
            f for f in self._source.fields if not _OF_SOMETHING_ELSE.search(f.description.lower())
        ]
        matches = [
            f for f in fields if pattern.fullmatch(re.sub(r"[(\[].*|[\W_]", "", f.name.lower()))
        ]
        matches = matches or [f for f in fields if ucd and f.ucd.startswith(ucd)]
        if len(matches) > 1:
            names = " or ".join(f.name for f in matches)
            raise CatalogError(f"The date could be {names}. Give {settle} one of them, or a year.")
        return matches[0] if matches else None

    def _column(self, column: Field, bare: str = "b") -> Dates:
        labels = (column.name + " " + self._guesses[self._source.fields.index(column)].unit).lower()
        bare = "mjd" if "mjd" in labels else bare
        return Dates(
            column=column, parse=partial(parse_date, order=self._request.date_order, bare=bare)
        )

    def _check_not_an_equinox(self, dates: Dates) -> None:
        """Stop at "epoch 2000" or "epoch 1900", by which many lists mean the equinox."""
        years = {dates.value}
        if dates.column:
            years = {
                marks_in("epoch " + cell).epoch
                for cell in self._source.sample(dates.column)
                if cell
            }
        standard = all(any(_is_near(y, e) for e in STANDARD_EQUINOXES if e != 1975) for y in years)
        if standard and not all(_is_near(year, B1950) for year in years):
            where = f"in the column {dates.column.name}" if dates.column else "that the file gives"
            raise CatalogError(
                f"The file names no equinox, and the epoch {where} may be meant as one. "
                "Give --equinox, such as --equinox B1950, if the positions are FK4."
            )

    def _say(self, title: str, dates: Dates, origin: str, julian: bool = False) -> Dates:
        if dates.column:
            value = f"column {dates.column.name}"
        else:
            value = "one for each row" if np.ndim(dates.value) else year_label(dates.value, julian)
        self.notes.append(f"{title}: {value} ({origin})")
        return dates


_TITLES = {"epoch": "Epoch", "dec_epoch": "Epoch of declination"}


def _uses(dates: dict[str, Dates], column: Field) -> bool:
    return any(date.column is column for date in dates.values())


def _is_near(year: Any, other: float) -> bool:
    return year is not None and bool(np.all(np.abs(year - other) < 0.01))


def _parse_fk4_equinox(text: str) -> float:
    if marks_in("equinox " + text.replace(",", ".")).system not in (None, "fk4"):
        raise ValueError("that equinox is not of the FK4 system")
    return parse_date(text)

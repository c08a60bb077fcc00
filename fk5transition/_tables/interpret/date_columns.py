"""Find the columns that date a position, from their names."""

import re
from collections.abc import Collection

from ..read.source import Field, plain_ucd
from .columns import Columns, Labelled

# These match names without their punctuation and case: Epoch, ref_epoch, DATE-OBS, EpRA, mEpDE.
_EPOCH = re.compile(r"(?:mean|obs|pos|ref)?(?:epoch|ep)(?:obs|ofobservation|yr|year)?|obstime")
_DATE = re.compile(
    r"(?:obs|observation)?(?:date|mjd|jd)(?:obs|ofobservation)?(?:24\d{5,6})?|observed"
)
_RA_EPOCH = re.compile(r"(?:m?ep|epoch)ra|ra(?:epoch|ep)")
_DEC_EPOCH = re.compile(r"(?:m?ep|epoch)dec?|dec?(?:epoch|ep)")
# The mean epoch of one angle, such as EpRA, mean_epoch_ra or ra_central_epoch
_MEAN = r"(?:m|mean|central|c)?ep(?:och)?"
_MEAN_EPOCHS = tuple(re.compile(f"{_MEAN}{angle}|{angle}{_MEAN}") for angle in ("ra", "d(?:ec?|c)"))
# Any epoch of one angle, such as EpRAm, EpRA2 or mean_epoch_ra
_OF_ONE_ANGLE = re.compile(r"(?:m|mean|central)?ep(?:och)?(?:ra|de)|(?:ra|dec?)(?:mean)?ep")
# The epoch of a variable's maximum, or of a spectrum, is not the date of the position.
_OF_SOMETHING_ELSE = re.compile(
    r"maxim|minim|periastron|discover|phase|eclipse|photom|spectr|velocit"
)
_PERIOD = re.compile(r"(?:log)?per(?:iod)?(?:d|days?|h|hours?|yr|years?)?")


class DateColumns:
    """The columns of a table, other than some that are known to date something else.

    ``system`` is that of the position.
    """

    def __init__(self, columns: Columns, system: str, but: Collection[Field]) -> None:
        self._columns, self._system = columns, system
        self._usable = [
            column
            for column in columns
            if column.field not in but
            and not _OF_SOMETHING_ELSE.search(column.field.description.lower())
        ]

    def of_the_position(self) -> Labelled | None:
        """Return a column such as Epoch, or else one such as DATE-OBS or MJD."""
        return self._only(_EPOCH, "input_epoch", "time.epoch") or self._only(_DATE, "input_epoch")

    def of_each_angle(self) -> tuple[Labelled | None, Labelled | None]:
        """Return EpRA and EpDE. Meridian catalogues observe the two angles on different nights."""
        return self._only(_RA_EPOCH, "input_epoch"), self._only(_DEC_EPOCH, "dec_epoch")

    def _only(self, name: re.Pattern[str], setting: str, ucd: str = "") -> Labelled | None:
        """Return the column that has some name, or else some UCD, and has values."""
        matches = [
            column
            for column in self._usable
            if name.fullmatch(column.label.bare) and not self._is_of_a_modern_position(column)
        ]
        if ucd and not matches:
            matches = [each for each in self._usable if plain_ucd(each.field.ucd).startswith(ucd)]
        if not (matches := [each for each in matches if self._columns.has_values(each)]):
            return None
        names = [self._columns.source.name_of(column.field) for column in matches]
        if len(matches) > 1:
            self._columns.choose_the_first("date", setting, names, "one of them, or a year")
        return matches[0]

    def _is_of_a_modern_position(self, column: Labelled) -> bool:
        """Say whether a name such as epoch_j2000 ties a date to other positions than FK4 ones."""
        is_an_offset = re.search(r"[-−]\d", column.name)  # as in Ep-2000
        is_modern = column.label.marks.system not in (None, "fk4")
        return self._system == "fk4" and is_modern and not is_an_offset


def is_named_a_date(column: Labelled) -> bool:
    """Say whether a column has a name such as Epoch or DATE-OBS."""
    return any(name.fullmatch(column.label.bare) for name in (_EPOCH, _DATE))


def is_of_one_angle(column: Labelled) -> bool:
    """Say whether a column is named as an epoch of the RA alone, or of the declination alone."""
    return bool(_OF_ONE_ANGLE.match(column.label.bare))


def is_of_something_else(column: Labelled) -> bool:
    """Say whether a column's labels say that it dates something other than a position."""
    return bool(_OF_SOMETHING_ELSE.search(f"{column.name} {column.field.description}".lower()))


def may_be_of_observations(column: Labelled) -> bool:
    """Say whether a column's labels suggest when stars were observed, and not a chosen epoch."""
    labels = f"{column.name} {column.field.description}".lower()
    return bool(re.search("mean|central|original|date|jd", labels))


def may_be_a_mean_epoch(column: Labelled) -> bool:
    """Say whether a column's name, description or UCD suggests the mean date of observations."""
    labels = f"{column.name} {column.field.description}".lower()
    if is_of_something_else(column) or is_a_reference_epoch(column):
        return False
    is_called_so = re.search(r"(mean|central)[\W_]*ep|epoch[\W_]*mean", labels)
    is_an_epoch = plain_ucd(column.field.ucd).startswith("time.epoch")
    return bool(is_called_so) or is_an_epoch or is_of_one_angle(column)


def is_said_to_date(column: Labelled, ra: Labelled) -> bool:
    """Say whether the labels tie a column of epochs to a position, and not only to its errors."""
    words = column.field.description
    # As in URAT's 'Right ascension on ICRS, at "Epoch"', but not "at epoch 2000"
    if re.search(rf"\bat \W?{re.escape(column.name)}\b(?!\W*[JB]?\d{{4}})", ra.field.description):
        return True
    if re.search("(?i)mean|central|error", words):
        return False
    names_it = len(ra.name) > 2 and re.search(rf"\bof {re.escape(ra.name)}(?!\w)", words)
    is_observed = re.match(r"(?i)\W*observed\b", ra.field.description)
    return bool(names_it or is_observed or re.search("(?i)epoch of (the )?position", words))


def is_a_reference_epoch(column: Labelled) -> bool:
    """Say whether a column holds the epoch that a catalogue has moved its stars to, as in Gaia."""
    is_named = "ref" in column.name.lower() and bool(_EPOCH.fullmatch(column.label.bare))
    return column.role == "epoch" or is_named


def period_beside(column: Labelled, columns: Columns) -> Labelled | None:
    """Return the period beside a column named Epoch, which then dates a maximum or an eclipse."""
    if column.label.bare not in ("epoch", "ep") or "position" in column.field.description.lower():
        return None
    for other in columns:
        is_in_days = other.label.bare == "p" and other.unit.text in ("d", "day", "days")
        if _PERIOD.fullmatch(other.label.bare) or is_in_days or other.field.ucd == "time.period":
            return other
    return None


def epochs_of_both_angles(columns: Columns) -> dict[str, tuple[Labelled, Labelled]]:
    """Return each pair such as EpRA and EpDE, by any ending that they share, as EpRA2 has."""
    ras, decs = (
        {c.label.bare[m.end() :]: c for c in columns if (m := name.match(c.label.bare))}
        for name in _MEAN_EPOCHS
    )
    return {ending: (ras[ending], decs[ending]) for ending in ras if ending in decs}


def epochs_of_either_angle(columns: Columns) -> tuple[Labelled | None, Labelled | None]:
    """Return a column such as EpRA and one such as EpDE, with None for one that is missing."""
    of_ra, of_dec = (
        next((c for c in columns if name.fullmatch(c.label.bare)), None) for name in _MEAN_EPOCHS
    )
    return of_ra, of_dec

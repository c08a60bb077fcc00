"""Find the columns of errors: by the CDS's prefix e_, by Gaia's names, or by their UCDs."""

import re
from collections.abc import Mapping, Sequence
from itertools import combinations

from ..._text.flags import error_flag
from ..._text.labels import read_label
from ..._text.marks import Marks
from ..read.errors import CatalogError
from ..read.source import Field, plain_ucd
from .added import QUANTITIES, suffix_of
from .columns import Columns, Labelled, role_of_ucd
from .date_columns import epochs_of_both_angles, epochs_of_either_angle
from .settings import MOTION, POSITION

ROLES_OF_A_COVARIANCE = (*POSITION, *MOTION)
_ROLE_OF_GAIAS_NAME = dict(zip(QUANTITIES, ROLES_OF_A_COVARIANCE, strict=True))
_GAIAS_NAME = re.compile(r"(?i)(ra|dec|pmra|pmdec)_error(.*)")
_UCDS_OF_AN_ELLIPSE = {"major": "smajaxis", "minor": "sminaxis", "angle": "pos.posang"}


class ErrorColumns:
    """The columns that hold the errors of one position and its motion.

    ``values`` are the columns of the position and the motion, by role, and ``marks`` their frame.
    """

    def __init__(
        self, columns: Columns, values: Mapping[str, Sequence[Field]], marks: Marks
    ) -> None:
        self._columns, self._values, self._marks = columns, values, marks
        ra = values["ra"][0]
        # The other errors of a table that we converted are those of an earlier epoch.
        self._our_suffix = suffix_of(ra) if ra in columns.added else None

    def candidates(self, role: str) -> list[Labelled]:
        """Return the columns that are likeliest to hold an error."""
        if role in _UCDS_OF_AN_ELLIPSE:
            words = ("pos.errorellipse", _UCDS_OF_AN_ELLIPSE[role])
            found = [c for c in self._columns if all(w in plain_ucd(c.field.ucd) for w in words)]
            return found if self._our_suffix is None else []
        every = [each for each in self._columns if _role_of(each) == role and role in self._values]
        if self._our_suffix is not None:
            return [each for each in every if _gaias_suffix(each) == self._our_suffix]
        owners = {each: self._owner(each) for each in every}
        own = [each for each in every if owners[each] in self._values[role]]
        return own or [
            each
            for each in every
            if owners[each] is None and read_label(_subject(each)).marks.agrees(self._marks)
        ]

    def only(self, role: str) -> Labelled | None:
        """Return the column of an error, if there is one. Stop if there are several."""
        found = self.candidates(role)
        if len(found) > 1:
            names = " or ".join(each.name for each in found)
            raise CatalogError(
                f"The error {role!r} could be {names}. Choose one, as in "
                f"{error_flag(role, found[0].name)}."
            )
        return found[0] if found else None

    def correlations(self, error: Labelled) -> dict[tuple[int, int], Labelled]:
        """Return the correlations that go with an error, by the places of their two quantities."""
        suffix = re.escape(_gaias_suffix(error) or "")
        found = {}
        for (j, one), (k, other) in combinations(enumerate(QUANTITIES), 2):
            # Gaia's archive writes ra_dec_corr, and VizieR's copy of it writes RADEcor.
            name = f"{one}_?{other}_?corr?".replace("dec", "dec?") + suffix
            for column in self._columns:
                if re.fullmatch(name, column.name, re.IGNORECASE):
                    found[j, k] = column
        return found

    def mean_epochs(self, error: Labelled) -> tuple[Labelled | None, Labelled | None]:
        """Return the mean epochs that go with the error of an RA, as EpRA2 goes with e_RA2."""
        if self._our_suffix is not None:
            return None, None
        pairs = epochs_of_both_angles(self._columns)
        if len(pairs) < 2:
            return next(iter(pairs.values()), None) or epochs_of_either_angle(self._columns)
        subject = read_label(_subject(error)).bare.removeprefix("ra")
        if endings := [ending for ending in pairs if subject.startswith(ending)]:
            return pairs[max(endings, key=len)]
        of_ra, of_dec = next(iter(pairs.values()))
        names = " or ".join(pair[0].name for pair in pairs.values())
        raise CatalogError(
            f"The mean epoch of {error.name} could be {names}. "
            f"Choose one, as in {error_flag('ra_epoch', of_ra.name)} and "
            f"{error_flag('dec_epoch', of_dec.name)}."
        )

    def _owner(self, error: Labelled) -> Field | None:
        """Return the column that an error is named after, if the table has it."""
        subject = _subject(error).lower()
        names = (subject, re.sub("^pm(ra|dec)", r"pm_\1", subject).replace("pm_ra", "pm_ra_cosdec"))
        return next((each.field for each in self._columns if each.name.lower() in names), None)


def _without_unit(name: str) -> str:
    return re.sub(r"\s*[(\[].*", "", name)


def _subject(error: Labelled) -> str:
    """Return the name of the value of which a column is the error, or "" if it does not say."""
    name = _without_unit(error.name)
    if gaias := _GAIAS_NAME.fullmatch(name):
        return gaias[1] + gaias[2]
    return name[2:] if name.lower().startswith("e_") else ""


def _gaias_suffix(error: Labelled) -> str | None:
    gaias = _GAIAS_NAME.fullmatch(_without_unit(error.name))
    return gaias[2] if gaias else None


def _role_of(error: Labelled) -> str:
    """Return the role of the value of which a column is the error, or "" if it is no error."""
    if gaias := _GAIAS_NAME.match(error.name):
        return _ROLE_OF_GAIAS_NAME[gaias[1].lower()]
    first, _, rest = plain_ucd(error.field.ucd).partition(";")
    if first == "stat.error" and (role := role_of_ucd(rest)):
        return role
    # The SAO's e_RA2 is the error of its RA2s.
    return (
        read_label(re.sub(r"(?<=\D)\d$", "", subject)).role if (subject := _subject(error)) else ""
    )

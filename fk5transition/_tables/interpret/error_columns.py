"""Find the columns of errors: by the CDS's prefix e_, by Gaia's names, or by their other labels."""

import re
from collections.abc import Collection, Mapping, Sequence

from ..._text.flags import error_flag
from ..._text.labels import read_label
from ..._text.marks import Marks
from ..read.errors import CatalogError
from ..read.source import Field, plain_ucd
from .added import QUANTITIES, suffix_of
from .columns import Columns, Labelled, role_of_ucd
from .date_columns import epochs_of_both_angles, epochs_of_either_angle, may_be_a_mean_epoch
from .settings import MOTION, POSITION

ROLES_OF_A_COVARIANCE = (*POSITION, *MOTION)
_ROLE_OF_GAIAS_NAME = dict(zip(QUANTITIES, ROLES_OF_A_COVARIANCE, strict=True))
_GAIAS_NAME = re.compile(r"(?i)(ra|dec|pmra|pmdec)_error(.*)")
# How a UCD and a description name each part of an ellipse
_OF_AN_ELLIPSE = {
    "major": ("smajaxis", "major"),
    "minor": ("sminaxis", "minor"),
    "angle": ("pos.posang", "position angle"),
}
_ELLIPSE = re.compile(r"(?:uncertainty|error|confidence) ellipse")
_OF_A_MOTION = re.compile(r"pos\.pm|motion|(?<![a-z])pm")
# Gaia's archive writes ra_dec_corr, VizieR's copy of it RADEcor, and Hipparcos DE:RA.
_QUANTITY = r"((?:pm)?(?:ra|dec?))"
_CORRELATION = re.compile(rf"(?i){_QUANTITY}(?:_?{_QUANTITY}_?corr?(.*)|:{_QUANTITY})")
_LIKE_A_CORRELATION = re.compile(r"(?:corr?|correlation|rho|cov|(?:pm)?(?:ra|dec?|alpha|delta))+")
_NAMES_TWO_ANGLES = re.compile(
    r"(?=.*(?:ra(?:\b|m?deg)|ascension|alpha))(?=.*(?:de(?:c|\b|m?deg)|delta))"
)


class ErrorColumns:
    """The columns that hold the errors of one position and its motion.

    ``values`` are the columns of the position and the motion, by role, and ``marks`` their frame.
    ``dates`` are the columns that date the position or the result.
    """

    def __init__(
        self,
        columns: Columns,
        values: Mapping[str, Sequence[Field]],
        marks: Marks,
        dates: Collection[Field],
    ) -> None:
        self._dates = dates
        self._columns, self._values, self._marks = columns, values, marks
        ra = values["ra"][0]
        # The other errors of a table that we converted are those of an earlier epoch.
        self._our_suffix = suffix_of(ra) if ra in columns.added else None

    def candidates(self, role: str) -> list[Labelled]:
        """Return the columns that are likeliest to hold an error."""
        if role in _OF_AN_ELLIPSE:
            found = [each for each in self._columns if _part_of_an_ellipse(each) == role]
            return found if self._our_suffix is None else []
        if role not in self._values:
            return []
        every = [
            each
            for each in self._columns
            if _role_of(each) == role
            or (_subject(each) and self._owner(each) in self._values[role])
        ]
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
        """Return the correlations that go with an error, by the places of their two quantities.

        A table may have errors for several positions. A correlation belongs to the one whose name
        ends as its own does, as RADEcorJ2000 goes with e_RAJ2000, or else to the first.
        """
        found: dict[tuple[int, int], Labelled] = {}
        ending, is_first = _ending(error), self._is_of_the_first_position(error)
        for column in self._columns:
            pair, own = _pair_of(column)
            is_of_motions = min(pair, default=0) >= 2 and self._our_suffix is None
            if pair and own == ending:
                found[pair[0], pair[1]] = column
            elif pair and not own and (is_first or is_of_motions):
                found.setdefault((pair[0], pair[1]), column)
        return found

    def _is_of_the_first_position(self, error: Labelled) -> bool:
        if self._our_suffix is not None:
            return False
        errors = [each for each in self._columns if _role_of(each) == "ra"]
        return error not in errors or error is errors[0]

    def possible_correlations(self, error: Labelled, size: int) -> list[Labelled]:
        """Return what may be a correlation of some of the first ``size`` quantities."""
        if self._our_suffix is not None:
            return []
        found, in_use = [], {f.name.lower() for own in self._values.values() for f in own}
        others = {_subject(each).lower() for each in self._columns} - in_use - {""}
        for column in self._columns:
            pair, ending = _pair_of(column)
            words = column.field.description.lower()
            if pair:  # such as one with the motion, which is given only for another position
                may_be = pair[1] < size and ending in ("", _ending(error))
                may_be &= pair[1] >= 2 or self._is_of_the_first_position(error)
            else:
                is_of_another = not others.isdisjoint(re.findall(r"\w+", words))
                may_be = _looks_like_a_correlation(column, size) and not is_of_another
            if may_be:
                found.append(column)
        return found

    def ellipse_of_the_motion(self) -> list[Labelled]:
        """Return the columns of an error ellipse of the proper motion, as SIMBAD gives it."""
        return [each for each in self._columns if _part_of_an_ellipse(each, of_a_motion=True)]

    def possible_mean_epochs(self) -> list[Labelled]:
        """Return what may be a mean epoch, and dates nothing else."""
        own = [each for each in self._columns if each.field not in self._dates]
        return list(filter(may_be_a_mean_epoch, own)) if self._our_suffix is None else []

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
        if dating := [pair for pair in pairs.values() if pair[0].field in self._dates]:
            return dating[0]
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


def _ending(error: Labelled) -> str:
    """Return what follows the quantity in the name of an error, such as j2000."""
    return re.sub(rf"^{_QUANTITY}_?", "", _subject(error).lower())


def _pair_of(column: Labelled) -> tuple[tuple[int, ...], str]:
    """Return the places of the two quantities that a correlation names, and its name's ending."""
    if not (name := _CORRELATION.fullmatch(_without_unit(column.name))):
        return (), ""
    both = (each.lower().removesuffix("c") for each in (name[1], name[2] or name[4]))
    pair = tuple(sorted({["ra", "de", "pmra", "pmde"].index(each) for each in both}))
    return (pair, (name[3] or "").lower().lstrip("_")) if len(pair) == 2 else ((), "")


def _looks_like_a_correlation(column: Labelled, size: int) -> bool:
    """Say whether labels suggest a correlation of positions, or with a ``size`` of 4 of motions."""
    name, words = (
        re.sub(r"[\W_]", "", _without_unit(column.name).lower()),
        column.field.description.lower(),
    )
    if re.search("parall|plx|colou?r", name + words) or (
        size < 4 and _OF_A_MOTION.search(f"{name} {words}")
    ):
        return False
    is_called_so = "correlation" in words + column.field.ucd or re.search("cor|rho|cov", name)
    names_angles = _LIKE_A_CORRELATION.fullmatch(name) or _NAMES_TWO_ANGLES.match(words)
    is_as_in_hipparcos = re.fullmatch(r"de_ra|pm(ra|de)_(ra|de|pmra)", column.name.lower())
    return bool((is_called_so and names_angles) or is_as_in_hipparcos)


def _part_of_an_ellipse(column: Labelled, of_a_motion: bool = False) -> str:
    """Return the role of a column in the error ellipse of a position or of a motion, or ""."""
    ucd, words = plain_ucd(column.field.ucd), column.field.description.lower()
    if bool(_OF_A_MOTION.search(f"{column.name.lower()} {ucd} {words}")) != of_a_motion:
        return ""
    # "Position angle of the major axis" is the angle, so that is tried first.
    for role, (in_ucd, in_words) in reversed(_OF_AN_ELLIPSE.items()):
        if ("pos.errorellipse" in ucd and in_ucd in ucd) or (
            _ELLIPSE.search(words) and in_words in words
        ):
            return role
    return ""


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

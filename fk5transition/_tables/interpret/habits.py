"""The habits of the archives: what a table leaves unsaid, because its makers take it for granted.

The input, the catalogue to match with and the errors all go by this one table. Whatever the file
itself declares outranks it.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

from ..._arrays.epochs import year_of_julian
from ..._request.dates import Dates
from ..._request.matching import GAIA_DR3_EPOCH
from ..._route.constants import J2000
from ..._text.numbers import is_blank
from ..read.source import Field, Source, plain_ucd


class Habits(NamedTuple):
    """What holds for one kind of table, unless it says otherwise."""

    example_units: Mapping[str, str]  # by role, for a message to suggest
    includes_cosdec: bool = False  # a motion in a unit of arc does
    units: Mapping[str, str] = {}  # by the name of a column, in lower case
    are_units_a_guess: bool = False  # those are, for another archive uses the same names
    guessed_units: Mapping[str, str] = {}  # by role; there is a warning if one is used
    epoch: float | None = None  # which is a guess, with a warning if a star is moved by it


_IN_MAS = {"pm_ra": "mas/yr", "pm_dec": "mas/yr", "pm": "mas/yr", "parallax": "mas"}
_GAIAS_UNITS = {
    **dict.fromkeys(("ra", "dec"), "deg"),
    **dict.fromkeys(("ra_error", "dec_error", "parallax"), "mas"),
    **dict.fromkeys(("pm", "pmra", "pmdec", "pmra_error", "pmdec_error"), "mas/yr"),
    "radial_velocity": "km/s",
}

OLD = Habits(
    {"pm_ra": "s/yr", "pm_dec": "arcsec/yr", "pm": "arcsec/yr", "parallax": "arcsec"}
    | {"error": "arcsec"}
)
MODERN = Habits(_IN_MAS | {"error": "mas"}, includes_cosdec=True)
TO_MATCH_WITH = MODERN._replace(guessed_units=_IN_MAS | {"ra": "deg"}, epoch=J2000)

# The reference epoch of each of Gaia's data releases, in Julian years
_GAIAS_EPOCHS = {"DR1": 2015.0, "DR2": 2015.5, "EDR3": 2016.0, "DR3": 2016.0, "DR4": 2017.5}
_GAIAS_RELEASE = re.compile(r"Gaia (E?DR\d)\b")
# An integer, which may have been rounded to a float on its way, or one after "Gaia DR3"
_GAIAS_IDENTIFIER = re.compile(r"(?:Gaia \w+ )?\d+(?:\.0*)?|\d\.\d+[eE]\+?\d+")

# The UCD of a table's own identifier, in UCD1+ and UCD1; and then its usual names, from the best
_IDENTIFIER_UCDS = ("meta.id;meta.main", "id.main")
_IDENTIFIER_NAMES = ("source_id", "source", "main_id", "designation", "name", "id")


def is_like_gaias(source: Source, ra: Field) -> bool:
    """Say whether a position is that of a table from Gaia's archive, if the table is modern."""
    identifiers, designations = (_cells(source, name) for name in ("source_id", "designation"))
    has_integers = identifiers and all(map(_GAIAS_IDENTIFIER.fullmatch, identifiers))
    is_named = designations and all(cell.startswith("Gaia") for cell in designations)
    return _has_gaias_angles(source, ra) and bool(has_integers or is_named)


def habits_of(source: Source, ra: Field, is_modern: bool, is_for_matching: bool) -> Habits:
    """Return the habits of a table. Names alone never make it modern."""
    is_gaias = is_like_gaias(source, ra)
    if not (is_modern or is_for_matching):
        return OLD._replace(example_units=MODERN.example_units) if is_gaias else OLD
    habits = TO_MATCH_WITH if is_for_matching else MODERN
    if is_gaias:
        return habits._replace(units=_GAIAS_UNITS, epoch=GAIA_DR3_EPOCH)
    # WISE has Gaia's names, but text in source_id, and its motions are in arcsec/yr.
    if _has_gaias_angles(source, ra) and _named(source, "source_id"):
        units = {name: unit for name, unit in _GAIAS_UNITS.items() if name not in ("ra", "dec")}
        return TO_MATCH_WITH._replace(units=units, are_units_a_guess=True)
    return habits


def _has_gaias_angles(source: Source, ra: Field) -> bool:
    return ra.name.lower() == "ra" and bool(_named(source, "dec"))


def _named(source: Source, name: str) -> list[Field]:
    return [field for field in source.fields if field.name.lower() == name]


def _cells(source: Source, name: str) -> list[str]:
    cells = (cell for field in _named(source, name) for cell in source.sample(field))
    return [cell for cell in cells if not is_blank(cell)]


def epoch_of_gaias_release(source: Source) -> Dates | None:
    """Return the epoch of the release that the designations name, or else the keyword RELEASE."""
    for texts in (_cells(source, "designation"), [source.meta.get("RELEASE")]):
        releases = {found[1] for text in texts if (found := _GAIAS_RELEASE.match(str(text)))}
        years = {_GAIAS_EPOCHS.get(release) for release in releases}
        if len(years) == 1 and (year := years.pop()):
            return Dates(year_of_julian(year), f"that of Gaia {min(releases)}")
        if releases:  # several, or one that is not known here
            return None
    return None


def identifier_of(source: Source) -> Field | None:
    """Return the column that names the stars: by its UCD, or else by a usual name."""
    single = [field for field in source.fields if not field.cell.shape and field.cell.kind != "O"]

    def has_the_keyword(field: Field) -> bool:
        # Table.read leaves a FITS file's UCDs among its keywords, by the numbers of the columns.
        # Columns may have been moved or removed since, so these count last.
        ucd = plain_ucd(str(source.meta.get(f"TUCD{field.place + 1}")))
        return ucd in _IDENTIFIER_UCDS and field.cell.kind != "f"

    found = [field for field in single if plain_ucd(field.ucd) in _IDENTIFIER_UCDS]
    found += [field for name in _IDENTIFIER_NAMES for field in single if field.name.lower() == name]
    found += filter(has_the_keyword, single)
    return found[0] if found else None

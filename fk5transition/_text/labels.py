"""What the name of a column says: its role, its part of an angle, its unit and its frame."""

import re
from functools import lru_cache
from typing import NamedTuple

from .dates import year_of_number
from .marks import Marks, equinox_marks, era, system_marks

_RA, _DEC = "rightascension|alpha|ra|α", "declination|delta|decl|dec|de|δ"
_PM = "propermotion|pm|mu|μ|µ"
_STEMS = {
    "pm_ra": rf"(?:{_PM})(?:in)?(?:{_RA}|a)|(?:{_RA})(?:{_PM})",
    "pm_dec": rf"(?:{_PM})(?:in)?(?:{_DEC}|[ns]pd|d)|(?:{_DEC})(?:{_PM})",
    "pm_pa": rf"(?:{_PM})(?:pa|theta|angle|dir)|papm|theta|θ|pa|posang|positionangle",
    "pm": rf"(?:total)?(?:{_PM})(?:total|tot)?",
    "parallax": "parallax|plx",
    "rv": "radialvelocity|radvel|vrad|vhelio|vhel|hrv|rv|vr",
    "ra": _RA,
    "dec": _DEC,
    "position": rf"(?:{_RA})(?:and)?(?:{_DEC})|position|pos|(?:sky)?coord(?:inate)?s?",
    "glon": r"gal(?:actic)?l(?:ongitude|ong|on)?|glong?|lii|l2|l|gl",
    "glat": r"gal(?:actic)?(?:latitude|lat|b)|glat|bii|b2|b|gb",
}
_POLAR = re.compile(r"[ns]pd|(?:north|south|n|s)?pol(?:ar)?dist(?:ance)?")
# As in "north polar distance", "distance from the south pole", "N.P.D." or "polar distance"
_POLAR_WORDS = re.compile(
    r"\b(?:(?:(north|south)[- ]?)?pol(?:ar|e) dist|(n|s)\.? ?p\.? ?d\b"
    r"|distance from (?:the )?(?:(north|south) )?(?:celestial )?pole)"
)
# What may stand before the subject of a description, as in "Degrees of the mean B1900 …"
_BEFORE_A_SUBJECT = re.compile(r"(?:\W|(?:degrees|of|the|mean|fk4|[bj]?\d{4}(?:\.\d+)?)\b)*+")
_POLES = {"n": "north", "s": "south", "p": "?"}
# What may head the minutes or the seconds of an angle whose first field has the name
_FIELD_NAME = re.compile(
    r"(?i)|col_?\d+|unnamed.*|_\d+|\W+|[(\[]?(?:[hdms]{1,2}|(?:arc)?(?:min|sec)\w*)[\W_\d]*"
)
_WEAK = re.compile("theta|θ|pa|posang|positionangle|position|pos|l2?|b2?")
_SHORT_PARALLAX = "par|pi|px|π|ϖ"  # counts only with a unit of angle
_RATE = re.compile(r"(mas|arcsec|as|ms|sec|s)(?:per)?(year|yr|y|a|century|cy)")
_SUFFIX_UNITS = {
    "parallax": {"mas": "mas", "arcsec": "arcsec", "as": "arcsec"},
    "rv": {"kms": "km/s", "kmpers": "km/s", "kms1": "km/s", "ms": "m/s"},
    "position": {"hmsdms": "", "str": ""},
    **{role: {"deg": "deg", "rad": "rad"} for role in ("pm_pa", "glon", "glat")},
}
# The field of an angle that a suffix names, and its unit
_PARTS = [
    ("|hms|dms|sex|sexagesimal|str", "lead", ""),
    ("hhmmss|ddmmss|hhmm|ddmm|mas", "lead", None),  # the suffix itself
    ("hh?|hrs?|hours?", "lead", "h"),
    ("dd?|m?degs?|degrees?", "lead", "deg"),  # Tycho-2's RAmdeg is a mean RA in degrees
    ("rad|radians?", "lead", "rad"),
    ("mm?|mins?|minutes?|arcmin|am", "minutes", "min"),
    ("dm", "minutes", "0.1min"),
    ("ss?|secs?|seconds?|arcsec|as", "seconds", "s"),
    ("ds", "seconds", "0.1s"),
    ("cs", "seconds", "0.01s"),
    ("ms", "seconds", "0.001s"),
]
_COS = re.compile(r"\*?[\s._]{0,3}cos[\s_]*+(?:\(\s*+\w*+\s*+\)|delta|decl?|de|δ|d)?|\*|_?star\b")
_NO_COS = re.compile(
    r"(?:\b(?:without|no|not|excluding)\b[\w\s*]{0,30}|/\s{0,3}|_no_?)cos|cos.{0,20}\bnot\b"
    r"|d(?:ra|alpha|α)/dt"
)
_YEAR = r"([bj]?)((?:1[789]|20)\d\d(?:[.p]\d++)?|50|2k)(?!\d)"  # as in our ra_j2026p5
_EPOCH = re.compile(rf"(?<![a-z])ep(?:och)?[\s=._]{{0,3}}{_YEAR}")
_EQUINOX = re.compile(rf"(?:(?<![a-z])eq(?:uinox)?[\s=._]{{0,3}})?(?<!\d){_YEAR}")
_SYSTEM = re.compile(r"fk4(?:[-_]?no[-_]?e)?|fk5|icr[sf]")
_SIGN = re.compile(r"^si?gn|si?gn$")
_ERROR = re.compile(r"\b(err|error|sigma|unc|uncertainty|rms)\b")
# As in RA^a or Dec (B1950)^1. A power in a unit, as in yr^-1, has a minus.
_FOOTNOTE_OF_A_NAME = re.compile(r"\^[\w,]{1,5}(?=[\s(\[]|$)")
# We name the range @38-50 so. Its 50 is no equinox.
_OF_A_RANGE = re.compile(r"chars_\d+(?:_\d+)?")
_LONGEST = 200


class Label(NamedTuple):
    """A role, or "" for none, and all else that a name tells."""

    role: str = ""
    weak: bool = False  # it counts only if nothing is plainly recognised
    part: str = "lead"  # or "sign", "minutes", "seconds"
    suffix: str = ""
    unit: str = ""
    marks: Marks = Marks()
    cosdec: bool | None = None
    is_error: bool = False
    pole: str = ""  # "north" or "south", if it is a distance from that pole, or "?" if from either
    bare: str = ""  # its letters and digits, without marks or brackets


@lru_cache(maxsize=4096)
def read_label(name: str, unit: str = "") -> Label:
    """Read a name. ``unit`` is the one that the file declares, if any."""
    if _OF_A_RANGE.fullmatch(name):
        return Label()
    text = _FOOTNOTE_OF_A_NAME.sub("", name[:_LONGEST].lower())
    cosdec = mentions_cosdec(text, _COS)
    marks, text = _take_marks(_COS.sub(" ", re.sub("_no_?cos", "cos", text)))
    bracketed = [part.strip(" ,;") for part in re.findall(r"[(\[](.*?)[)\]]", text)]
    bracketed = [part for part in bracketed if part not in ("", "equinox", "epoch", "sexagesimal")]
    text = re.sub(r"(?:\+/?)?[-−]$", "sign", re.sub(r"[(\[].*?[)\]]", "", text).strip(" _"))
    bare = re.sub(r"[\W_]", "", text)

    own_unit = bracketed[-1] if bracketed else ""
    if own_unit and (typed := re.search(re.escape(own_unit), name, re.IGNORECASE)):
        own_unit = typed[0]  # in its own letter case
    label = Label(unit=own_unit, marks=marks, cosdec=cosdec, bare=_SIGN.sub("", bare))
    if _ERROR.search(" ".join(bracketed)):
        return label._replace(is_error=True)
    if bare == "rad" and not re.match("RA|ra[^a-z]", name.replace("RAD", "")):
        return label  # a radius, rather than RAd or ra_d
    if re.fullmatch(_SHORT_PARALLAX, bare) and re.search(r"as|sec|\"", unit or own_unit):
        bare = "plx"
    unsigned = _SIGN.sub("", bare)
    if (polar := _POLAR.match(bare)) and (found := _with_suffix(label, "dec", bare[polar.end() :])):
        return found._replace(role="dec", pole=_POLES[polar[0][0]])
    for role, stem in _STEMS.items():
        match = re.match(stem, unsigned)
        if match and (found := _with_suffix(label, role, unsigned[match.end() :])):
            found = found._replace(role=role, weak=bool(_WEAK.fullmatch(match[0])))
            return found._replace(part="sign") if unsigned != bare and role != "ra" else found
    return label


def names_a_field(name: str) -> bool:
    """Say whether a name is blank, or is one such as m or sec, or RAm."""
    return bool(_FIELD_NAME.fullmatch(name)) or read_label(name).part in ("minutes", "seconds")


def are_named_alike(one: str, other: str) -> bool:
    """Say whether two names differ only in the word for the angle, as _RA.icrs and _DE.icrs do."""
    rests = {re.sub(f"{_RA}|{_DEC}", "", name.lower(), count=1) for name in (one, other)}
    return len(rests) == 1


def names_for_the_other_angle(name: str, role: str) -> set[str]:
    """Return names such as mean_dec and mean_de for mean_ra, in lower case."""
    name, (own, other) = name.lower(), (_DEC, _RA) if role == "ra" else (_RA, _DEC)
    return {
        name[: word.start()] + replacement + name[word.start() + len(word[1]) :]
        for word in re.finditer(f"(?=({own}))", name)
        for replacement in other.split("|")
    }


def pole_in(text: str, anywhere: bool = False) -> str:
    """Return the pole of text that starts as "North polar distance" does, as in `Label`."""
    text = text.lower()
    subject = _BEFORE_A_SUBJECT.sub("", text, count=1)
    match = _POLAR_WORDS.search(text) if anywhere else _POLAR_WORDS.match(subject)
    if not match:
        return ""
    named = next(filter(None, match.groups()), None)  # "north", "south", "n" or "s"
    return _POLES[named[0]] if named else "?"


def mentions_cosdec(text: str, pattern: re.Pattern[str]) -> bool | None:
    """Say whether text in lower case gives a motion the cosine, denies it, or is silent."""
    return False if _NO_COS.search(text) else True if pattern.search(text) else None


def _take_marks(text: str) -> tuple[Marks, str]:
    """Return a name's marks, and the name without them."""

    def year(match: re.Match[str]) -> float:
        return float({"50": 1950, "2k": 2000}.get(match[2], match[2].replace("p", ".")))

    system = _SYSTEM.search(text)
    marks = system_marks(system[0]) if system else Marks()
    text = _SYSTEM.sub("", text)
    epoch = _EPOCH.search(text)
    if epoch and _EQUINOX.search(rest := _EPOCH.sub("", text)):
        marks = marks._replace(epoch=year_of_number(year(epoch), epoch[1] or era(year(epoch))))
        text = rest
    elif epoch and epoch.start():  # as in RA (epoch 1950), which lists write for the equinox
        text = _EPOCH.sub(r"\1\2", text)
    if equinox := _EQUINOX.search(text):
        marks = equinox_marks(equinox[1], year(equinox), marks.system).over(marks)
    if of_date := re.search(r"[\s_]*+of[\s_]date", text):
        marks, text = marks._replace(of_date=True), text.replace(of_date[0], "")
    return marks, _EQUINOX.sub("", text)


def _with_suffix(label: Label, role: str, suffix: str) -> Label | None:
    """Read what follows the stem of a name, if it makes sense."""
    unit: str | None = ""
    if role in ("ra", "dec"):
        parts = [(part, unit) for pattern, part, unit in _PARTS if re.fullmatch(pattern, suffix)]
        if not parts:
            return None
        label = label._replace(part=parts[0][0], suffix=suffix)
        unit = suffix if parts[0][1] is None else parts[0][1]
    elif suffix and role in _SUFFIX_UNITS:
        unit = _SUFFIX_UNITS[role].get(suffix)
    elif suffix:
        rate = _RATE.fullmatch(suffix)
        unit = f"{rate[1]}/{rate[2]}" if rate else None
    return None if unit is None else label._replace(unit=label.unit or unit)

"""What a column holds, judged from its name, its UCD and its description."""

import re
from dataclasses import dataclass

from ..read.marks import Marks, equinox_marks, marks_in
from ..read.source import Field

# Plainly recognised, or only if nothing is
CERTAIN, LIKELY = 2, 1

_RA, _DEC = "rightascension|alpha|ra|α", "declination|delta|decl|dec|de|δ"
_PM = "propermotion|pm|mu|μ|µ"
_STEMS = {
    "pm_ra": rf"(?:{_PM})(?:in)?(?:{_RA}|a)|(?:{_RA})(?:{_PM})",
    "pm_dec": rf"(?:{_PM})(?:in)?(?:{_DEC}|d)|(?:{_DEC})(?:{_PM})",
    "pm_pa": rf"(?:{_PM})(?:pa|theta|angle|dir)|papm|theta|θ|pa|posang|positionangle",
    "pm": rf"(?:total)?(?:{_PM})(?:total|tot)?",
    "parallax": "parallax|plx",
    "rv": "radialvelocity|radvel|vrad|vhelio|vhel|hrv|rv|vr",
    "ra": _RA,
    "dec": _DEC,
}
_SHORT_PARALLAX = "par|pi|px|π|ϖ"  # counts only with a unit of angle
_RATE = re.compile(r"(mas|arcsec|as|ms|sec|s)(?:per)?(year|yr|y|a|century|cy)")
_SUFFIX_UNITS = {
    "parallax": {"mas": "mas", "arcsec": "arcsec", "as": "arcsec"},
    "rv": {"kms": "km/s", "kmpers": "km/s", "kms1": "km/s", "ms": "m/s"},
    "pm_pa": {"deg": "deg", "rad": "rad"},
}
# The field of an angle that a suffix names, and its unit
_PARTS = [
    ("|hms|dms|sex|sexagesimal|str", "lead", ""),
    ("hh?|hrs?|hours?", "lead", "h"),
    ("dd?|degs?|degrees?", "lead", "deg"),
    ("rad|radians?", "lead", "rad"),
    ("mm?|mins?|minutes?|arcmin|am", "minutes", "min"),
    ("dm", "minutes", "0.1min"),
    ("ss?|secs?|seconds?|arcsec|as", "seconds", "s"),
    ("ds", "seconds", "0.1s"),
    ("cs", "seconds", "0.01s"),
    ("ms", "seconds", "0.001s"),
    ("sign|sgn", "sign", ""),
]
_UCDS = {
    "pos.pm;pos.eq.ra": "pm_ra",
    "pos.pm;pos.eq.dec": "pm_dec",
    "pos.posang;pos.pm": "pm_pa",
    "pos.eq.ra": "ra",
    "pos.eq.dec": "dec",
    "pos.pm": "pm",
    "pos.parallax": "parallax",
    "pos.parallax.trig": "parallax",
    "spect.dopplerveloc": "rv",
    "spect.dopplerveloc.opt": "rv",
    "phys.veloc;pos.heliocentric": "rv",
    "pos.eq.pmra": "pm_ra",  # the UCDs of before 2005
    "pos.eq.pmdec": "pm_dec",
}
_MOTION = r"(?:annual |centennial )?proper motion (?:in|along) "
_DESCRIPTIONS = {
    "pm_ra": _MOTION + r"(?:r\.?a|right asc|alpha)",
    "pm_dec": _MOTION + r"(?:de|delta)",
    "pm_pa": r"(?:position|direction) angle of (?:the )?proper motion",
    "pm": r"total (?:annual )?proper motion",
    "parallax": r"(?:trigonometric )?parallax\b(?! err| unc| flag)",
    "rv": r"(?:heliocentric )?radial velocity\b(?! err| unc| flag)",
    "ra": r"right ascension\b(?!.*\b(?:err|unc|offset|minutes|seconds))",
    "dec": r"declination\b(?!.*\b(?:err|unc|offset|minutes|seconds|sign))",
}
_COS = re.compile(r"\*?[\s._]*cos[\s_]*(?:\(\s*\w*\s*\)|delta|decl?|de|δ|d)?|\*|_?star\b")
_NO_COS = re.compile(
    r"(?:\b(?:without|no|not|excluding)\b[\w\s*]{0,30}|/\s*|_no_?)cos|cos.{0,20}\bnot\b|d(?:ra|alpha|α)/dt"
)
_MARK = re.compile(
    r"(?<!\d)([bj]?)((?:1[89]|20)\d[05])(?:\.0+)?(?!\d)|(?<!\d)([bj]?)(50)(?!\d)|fk[45]|icr[sf]"
)
_ERROR = re.compile(r"\b(err|error|sigma|unc|uncertainty|rms)\b")


@dataclass(eq=False)
class Guess:
    """A column's role, or "" for none, with all else that can be told from its labels."""

    field: Field
    role: str = ""
    confidence: int = CERTAIN
    part: str = "lead"
    suffix: str = ""
    family: str = ""  # shared by the columns of one split angle
    unit: str = ""
    marks: Marks = Marks()  # noqa: RUF009  (a tuple)
    cosdec: bool | None = None

    @property
    def is_main(self) -> bool:
        """Whether the UCD calls this the table's main one."""
        return self.field.ucd.lower().endswith("main")

    @property
    def is_computed(self) -> bool:
        """Whether VizieR added the column to the catalogue's own."""
        return self.field.name.startswith("_") or "computed by VizieR" in self.field.description


def guess(field: Field, unit: str | None = None) -> Guess:
    """Read a column's labels. ``unit``, if given, stands in for the field's own."""
    name = field.name.lower()
    result = Guess(field, cosdec=_cosdec(name, field.description.lower()))
    name = re.sub(r"(?:\+/?)?[-−]$", "sign", _COS.sub(" ", re.sub("_no_?cos", "cos", name)))

    marks = Marks()
    for match in _MARK.finditer(name):
        year = match[2] or (match[4] and "1950")
        marks = marks.over(
            equinox_marks(match[1] or match[3] or "", float(year)) if year else marks_in(match[0])
        )
    name = _MARK.sub("", name)
    bracketed = [text.strip(" ,;") for text in re.findall(r"[(\[](.*?)[)\]]", name)]
    bracketed = [
        text for text in bracketed if text not in ("", "equinox", "epoch", "eq", "sexagesimal")
    ]
    bare = re.sub(r"[\W_]", "", re.sub(r"[(\[].*?[)\]]", "", name))

    result.family = f"{marks}{field.name.startswith('_')}"
    result.marks = _merged(marks, field)
    result.unit = (field.unit if unit is None else unit) or (bracketed[-1] if bracketed else "")
    if not field.ucd.startswith("stat.") and not _ERROR.search(" ".join(bracketed)):
        _ = _by_name(result, bare) or _by_ucd(result) or _by_description(result)
    return result


def _merged(named: Marks, field: Field) -> Marks:
    """Let the name decide first. Where the labels disagree, the column is not FK4."""
    described = marks_in(field.description)
    if not named.system and described.system not in (None, "fk4") and field.coosys.system == "fk4":
        return described
    if field.coosys.system not in (None, "fk4"):
        return field.coosys.over(named).over(described) if named.system != "fk4" else field.coosys
    return named.over(field.coosys).over(described)


def _cosdec(name: str, description: str) -> bool | None:
    if _NO_COS.search(name) or _NO_COS.search(description):
        return False
    stated = _COS.search(name) or re.search(
        r"cos\W*(?:de|δ|d\b|\{)|great.circle|(?:α|alpha)\*", description
    )
    return True if stated else None


def _by_name(result: Guess, bare: str) -> bool:
    if bare == "rad" and not re.match("RA|ra[^a-z]", result.field.name.replace("RAD", "")):
        return False  # a radius, rather than RAd or ra_d
    if re.fullmatch(_SHORT_PARALLAX, bare) and re.search(r"as|sec|\"", result.unit):
        bare = "plx"
    for role, stem in _STEMS.items():
        match = re.match(stem, bare)
        if match and _take_suffix(result, role, bare[match.end() :]):
            result.role = role
            if re.fullmatch("theta|θ|pa|posang|positionangle", match[0]):
                result.confidence = LIKELY
            return True
    return False


def _take_suffix(result: Guess, role: str, suffix: str) -> bool:
    """Read what follows the stem of a name, and say whether it makes sense."""
    unit: str | None = ""
    if role in ("ra", "dec"):
        parts = [(part, unit) for pattern, part, unit in _PARTS if re.fullmatch(pattern, suffix)]
        if not parts:
            return False
        (result.part, unit), result.suffix = parts[0], suffix
    elif suffix and role in _SUFFIX_UNITS:
        unit = _SUFFIX_UNITS[role].get(suffix)
    elif suffix:
        rate = _RATE.fullmatch(suffix)
        unit = f"{rate[1]}/{rate[2]}" if rate else None
    result.unit = result.unit or unit or ""
    return unit is not None


def _by_ucd(result: Guess) -> bool:
    ucd = result.field.ucd.lower().replace("_", ".")
    result.role = _UCDS.get(re.sub(r"[;.](meta\.)?main$|;em\..*", "", ucd), "")
    return bool(result.role)


def _by_description(result: Guess) -> bool:
    description = re.sub(r"^(\[.*?[\]\[]|[?*\s])+", "", result.field.description.lower())
    result.role = next((r for r, p in _DESCRIPTIONS.items() if re.match(p, description)), "")
    result.confidence = LIKELY
    return bool(result.role)

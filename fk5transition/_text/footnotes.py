"""Raised and lowered characters in plain text, and the marks that may follow an angle."""

import re

# A footnote's mark, as in 12 26 33^a, 12 26 33¹ or 12 26 33[^1]
FOOTNOTE = r"(?:\^(?:\([^()]{1,40}\)|[^\s^(]{1,20}+)|\[\^\w{1,20}\]|[¹²³⁰⁴-⁹]++)"
# Or the colon by which catalogues say that a value is uncertain
MARK_AFTER_AN_ANGLE = rf"(?:::?|{FOOTNOTE})"

_AT_THE_END = re.compile(rf"(?<! ) *+{MARK_AFTER_AN_ANGLE}{{1,4}} *+$")
_SCRIPT = re.compile(r"([_^])\{([^{}]{0,60}+)\}")
# The marks of an angle's fields, as in 12^{h}30^{m}36^{s}. Only the first field may have h or d.
_OF_THE_FIRST_FIELD = re.compile(r"(^|[-+−])(\W{0,3}\d++(?:\.\d*+)?) ?\^\{ ?([hd]) ?\}")
_OF_A_LATER_FIELD = re.compile(r"(?<=[\d.]) ?\^\{ ?([ms]) ?\}")


def without_marks(angle: str) -> str:
    """Return the text of an angle without a footnote's mark, or a colon, at its end."""
    return _AT_THE_END.sub("", angle)


def plain_scripts(text: str) -> str:
    """Rewrite each ^{…} and _{…} of a cell, so that none can be taken for a digit of its value.

    NGC 253^{1} becomes NGC 253^1, and 12^{h}30^{m} becomes 12h30m.
    """
    if not re.search(r"[^\W\d_hms]", _SCRIPT.sub("", text)):  # it is a number or an angle
        text = _OF_A_LATER_FIELD.sub(r"\1", _OF_THE_FIRST_FIELD.sub(r"\1\2\3", text))
    return _SCRIPT.sub(_plain_script, text)


def _plain_script(match: re.Match[str]) -> str:
    mark, script = match[1], match[2].strip()
    before, after = match.string[: match.start()][-1:], match.string[match.end() :][:1]
    follows_a_value = before.isdigit() or before == "}"
    if not script.strip("°'\"′″") or (script == "*" and not follows_a_value):  # as in μα*
        return script
    if mark == "_" and not follows_a_value:  # as in α_{1950}
        return " " + script
    return f"{mark}({script})" if " " in script or after.isalnum() else mark + script

"""What the user asks for, in six words and some options."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .._arrays.options import (
    DEFAULTS,
    FK4_OPTIONS,
    ICRS_OPTIONS,
    OPTICAL_OPTIONS,
    OPTIONS,
    check_names,
    not_a_choice,
)
from .._text.flags import flag
from .._text.marks import SYSTEMS

INPUT_WORDS = ("input_system", "input_equinox", "input_epoch")
RESULT_WORDS = ("to", "to_equinox", "to_epoch")
WORDS = (*INPUT_WORDS, *RESULT_WORDS)
KEYWORDS = (*WORDS, *OPTIONS, "optical")


@dataclass(frozen=True, eq=False)
class Request:
    """The user's words, with None for each that was not given.

    A date is still as it was written, for the meaning of a bare year depends on the system, and
    in a table it may be the name of a column.
    """

    input_system: str | None = None
    input_equinox: Any = None
    input_epoch: Any = None
    to: str | None = None
    to_equinox: Any = None
    to_epoch: Any = None
    # The epochs of an FK4 declination that was not observed with its RA
    input_dec_epoch: Any = None
    to_dec_epoch: Any = None
    options: Mapping[str, Any] = field(default_factory=dict)  # only those that were given
    optical: bool = False

    # ``to="fk4"`` with no ``to_equinox`` is the plain conversion from J2000 to B1950. Then an input
    # that names no system is FK5, and the options of the FK4 describe the result.
    assumed_system: str = "fk4"
    options_are_of_result: bool = False

    # What the short forms need, to keep their meanings
    spelling: Mapping[str, str] = field(default_factory=dict)  # the short form that gave a word
    equinox_implies_fk4: bool = False  # even a J equinox does, unless the input bears it out
    input_lacks_eterms: bool = False  # as if it said so itself
    refuses_unused_spin: bool = True  # or else it is a warning
    takes_the_words: bool = True  # or else a message must send the user to `convert`
    doubts: tuple[str, ...] = ()  # about a short form that was left out

    def __post_init__(self) -> None:
        for name in ("to", "input_system"):
            if getattr(self, name) not in (None, *SYSTEMS):
                raise not_a_choice(name, getattr(self, name), SYSTEMS)
        for system, word in ((self.to, "to_equinox"), (self.input_system, "input_equinox")):
            if system == "icrs" and getattr(self, word) is not None:
                raise ValueError(
                    f"The ICRS has no equinox. Leave out {flag(self.name_as_given(word))}."
                )
        if self.options.get("fk5_corrections") and not self.options.get("spin"):
            raise ValueError(
                "The FK5's corrections can be applied only with its spin. "
                f"Give {flag('spin', True)} too."
            )

    @property
    def is_plain_b1950(self) -> bool:
        """Whether it is ``to="fk4"`` with no ``to_equinox``, which assumes a modern input."""
        return self.assumed_system == "fk5"

    @property
    def fk4_options(self) -> dict[str, Any]:
        """The options that say how an FK4 position is to be understood."""
        return {name: value for name, value in self.options.items() if name in FK4_OPTIONS}

    def name_as_given(self, word: str) -> str:
        """Return the keyword by which the user gave a word."""
        return self.spelling.get(word, word)

    def has_in_full(self, word: str) -> bool:
        """Say whether a word was given by its own name, and not by a short form."""
        return getattr(self, word) is not None and word not in self.spelling

    def advice(self, word: str, value: object = None) -> str:
        """Return the text that tells the user how to give a word."""
        return flag(word, value) + ("" if self.takes_the_words else " in fk5transition.convert")


def request_of(keywords: Mapping[str, Any], **more: Any) -> Request:
    """Return the request that some of `KEYWORDS` make. ``more`` are other fields of it."""
    check_names(keywords, KEYWORDS)
    words: dict[str, Any] = {word: keywords.get(word) for word in WORDS}
    if words["to"] == "fk4" and words["to_equinox"] is None:
        more = {"assumed_system": "fk5", "options_are_of_result": True} | more
    optical = _yes_or_no("optical", keywords.get("optical", False))
    return Request(**words | more, options=_options(keywords, optical), optical=optical)


def _options(keywords: Mapping[str, Any], optical: bool) -> dict[str, Any]:
    """Return the options that were given, with those that ``optical`` stands for."""
    options = {name: keywords[name] for name in FK4_OPTIONS if name in keywords}
    # False is their default in `convert_table`, so it does not contradict ``optical``.
    options |= {n: True for n in ICRS_OPTIONS if _yes_or_no(n, keywords.get(n, DEFAULTS[n]))}
    for name in OPTICAL_OPTIONS if optical else ():
        if not options.setdefault(name, True):
            raise ValueError(
                f"{flag('optical', True)} turns on what {flag(name, False)} turns off. "
                "Leave out one."
            )
    return options


def _yes_or_no(name: str, value: Any) -> bool:
    if value not in (True, False):
        raise not_a_choice(name, value, (True, False))
    return bool(value)

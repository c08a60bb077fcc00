"""The keywords of a request as types, so that an editor offers them and mypy checks them."""

from typing import Any, Literal, TypeAlias, TypedDict

SystemName: TypeAlias = Literal["fk4", "fk5", "icrs"]


class FK4Keywords(TypedDict, total=False):
    """The options that say how an FK4 position is to be understood."""

    eterms: bool
    eterm_rate: bool | Literal["nonpolar"]
    equinox_correction: bool | Literal["fixed"]
    transition_epoch: Any
    newcomb_model: Literal["andoyer", "kinoshita", "es1961"]
    regional_corrections: bool
    fk4_magnitude: Any


class InputKeywords(FK4Keywords, total=False):
    """The three words of the input, and every option."""

    input_system: SystemName | None
    input_equinox: Any
    input_epoch: Any
    spin: bool
    fk5_corrections: bool
    optical: bool


class _WithDatesOfTheResult(InputKeywords, total=False):
    to_equinox: Any
    to_epoch: Any


class RequestKeywords(_WithDatesOfTheResult, total=False):
    """The six words, and every option."""

    to: SystemName | None


class HeaderKeywords(_WithDatesOfTheResult, total=False):
    """Those of `convert_header`, which has short forms too, and takes ``to`` by its place."""

    system: str | None
    equinox: Any
    obstime: Any

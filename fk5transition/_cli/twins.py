"""The twins of the input's flags, which describe the modern catalogue of ``--match``."""

import argparse
from typing import Any

from .._tables.interpret.settings import WITH_A_TWIN
from .._text.flags import TWIN

_PREFIX = "twin_of_"  # of the names under which their values are parsed


class Twins:
    """Stands in for a parser. For each flag that is added to it, it adds the twin to a group."""

    def __init__(self, group: Any) -> None:
        self._group = group

    def add_argument_group(self, *_: str) -> "Twins":
        """Return the same stand-in, for all the twins are in one group."""
        return self

    def add_argument(self, flag: str, **settings: Any) -> None:
        """Add the twin of a flag, if it has one. One sentence of the help explains them all."""
        bare = flag.removeprefix("--")
        name = settings.get("dest", bare.replace("-", "_"))
        if name not in WITH_A_TWIN:
            return
        settings |= {"dest": _PREFIX + name, "default": None, "help": argparse.SUPPRESS}
        if settings.get("action") is argparse.BooleanOptionalAction:
            settings["action"] = "store_true"
            denials = f"{TWIN}no-{bare}", f"--no-match-{bare}"  # by our rule, and by argparse's
            self._group.add_argument(*denials, **settings | {"action": "store_false"})
        self._group.add_argument(TWIN + bare, **settings)


def twins_given(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the twins that were given, by the names of the input's own settings."""
    given = {name: getattr(arguments, _PREFIX + name) for name in WITH_A_TWIN}
    given["units"] = given["units"] and dict(given["units"])
    return {name: value for name, value in given.items() if value is not None}

"""Put a fit into plain data and into words."""

from typing import Any

import numpy as np

from ..._arrays.epochs import year_label
from ..._route.constants import MAS
from ..._text.flags import flag
from ..._text.marks import is_near
from ..interpret.plan import Plan
from .fit import Fit, RouteCandidate, Trial

_CHOICES = ("system", "route", "eterms", "equinox_correction", "regional_corrections", "moved")
_SWITCHES = {
    "system": "the system",
    "route": "the routes",
    "eterms": "the E-terms",
    "equinox_correction": "the equinox correction",
    "regional_corrections": "the regional corrections",
    "moved": "whether the stars were moved to J2000",
}
_VAGUE_YEARS = 10


def report_of(plan: Plan, found: Fit, cross_check: str) -> dict[str, Any]:
    """Return the best candidate, what the data leave open, and every candidate."""
    best = found.best
    tied = [trial.candidate for trial in found.ties]
    undecided = [name for name in _SWITCHES if len({getattr(each, name) for each in tied}) > 1]
    for name, error in (("equinox", found.equinox_error), ("epoch", best.epoch_error)):
        if error is not None and error > _VAGUE_YEARS:
            undecided.append(name)
    settings = _settings(plan, found)
    # Programs read these keys, so they are the short forms unless the user wrote the words in full.
    short = {
        word: word.removeprefix("input_")
        for word in ("input_equinox", "input_epoch")
        if not plan.settings.request.has_in_full(word)
    }
    return {
        "witness": cross_check,
        "rows": len(found.rows),
        **_described(plan, best),
        "equinox_error": _finite(found.equinox_error),
        "epoch_error": _finite(best.epoch_error),
        "undecided": undecided,
        "tied_routes": list(dict.fromkeys(each.route for each in [best.candidate, *tied])),
        "flags": " ".join(flag(name, value) for name, value in settings.items()),
        "keywords": {short.get(name, name): value for name, value in settings.items()},
        "candidates": [
            _described(plan, trial) | {"ties": _ties(found, trial)} for trial in found.trials
        ],
    }


def fitted_frame(plan: Plan, found: Fit) -> dict[str, str]:
    """Return the flags of the frame that fits, if the fit has ruled out the one that was read."""
    candidate, source = found.best.candidate, plan.conversion.source
    if candidate.equinox is None or is_near(source.equinox.single, candidate.equinox):
        return {}
    label = year_label(candidate.equinox, candidate.system == "fk5")
    return {"input_system": candidate.system, "input_equinox": label}


def report_lines(report: dict[str, Any]) -> list[str]:
    """Return a report as text, with the best candidate for each change of one thing."""
    lines = [
        f"Best fit to {report['witness']}, over {report['rows']} rows: "
        f"median {_rounded(report['median_mas'])} mas"
    ]
    julian = report["system"] == "fk5"
    for name in ("equinox", "epoch"):
        error = report[name + "_error"]
        value = "each row's, as read" if report[name] is None else year_label(report[name], julian)
        if error and report[name]:
            value += f" (to {error:.2g} years)" if error < 99 else " (not determined)"
        lines.append(f"  {name.capitalize()}: {value}")

    lines += [
        "Candidates, each differing from the first in one thing (* fits as well)",
        "  system route   E-terms correction regional moved epoch      median (mas)",
        *map(_candidate_line, _one_change_away(report)),
    ]
    if report["undecided"]:
        words = _SWITCHES | {"route": f"the routes ({', '.join(report['tied_routes'])})"}
        undecided = (words.get(name, f"the {name}") for name in report["undecided"])
        lines.append(f"The data cannot tell apart: {'; '.join(undecided)}")
    return lines


def what_to_give(report: dict[str, Any], only_the_equinox: bool) -> list[str]:
    """Return the last lines of a report. Names and FK4 positions tell ``only_the_equinox``."""
    if not only_the_equinox:
        return [f"To reproduce it: {report['flags'] or 'the defaults'}"]
    flags = report["flags"]
    if not flags and report["equinox"]:
        flags = flag("input_equinox", year_label(report["equinox"]))
    convert = f"To convert the table, give {flags}. " if flags else ""
    return [
        "Names and FK4 positions tell only the equinox, and not the epoch or the options.",
        f"{convert}To fit the rest, give {flag('against')} two columns of J2000 positions, or "
        f"{flag('match')} a modern catalogue.",
    ]


def _one_change_away(report: dict[str, Any]) -> list[dict[str, Any]]:
    """Return the best candidate, and then the best for each change of one thing."""
    best = {}
    for candidate in report["candidates"]:
        changes = [(name, candidate[name]) for name in _CHOICES if candidate[name] != report[name]]
        if not changes and candidate["epoch"] != report["epoch"]:
            changes = [("epoch", None)]
        if len(changes) == 1 and changes[0] not in best:
            best[changes[0]] = candidate
    return [report | {"ties": True}, *best.values()]


def _candidate_line(candidate: dict[str, Any]) -> str:
    eterms, correction, regional, moved = ("yes" if candidate[n] else "no" for n in _CHOICES[2:])
    route = f"{candidate['route']:7} {eterms:7} {correction:10} {regional:8}"
    if candidate["system"] != "fk4":
        route = " " * len(route)
    epoch = "as read" if candidate["epoch"] is None else f"{candidate['epoch']:.2f}"
    mark, median = "*" if candidate["ties"] else " ", _rounded(candidate["median_mas"])
    return f"{mark} {candidate['system']:6} {route} {moved:5} {epoch:10} {median}"


def _ties(found: Fit, trial: Trial) -> bool:
    return any(trial is each for each in found.ties)


def _described(plan: Plan, trial: Trial) -> dict[str, Any]:
    candidate = trial.candidate
    return {
        **candidate._asdict(),
        "epoch": _epoch(plan, candidate),
        "median_mas": trial.median / MAS,
    }


def _epoch(plan: Plan, candidate: RouteCandidate) -> float | None:
    if candidate.epoch is not None:
        return candidate.epoch
    epoch = plan.conversion.source.epoch
    return candidate.equinox if epoch.is_assumed else epoch.single


def _settings(plan: Plan, found: Fit) -> dict[str, Any]:
    """Return the keywords of `convert_table` that make the best candidate, but for columns."""
    candidate, request, source = found.best.candidate, plan.settings.request, plan.conversion.source
    julian = candidate.system == "fk5"
    settings: dict[str, Any] = {}
    if candidate.system != source.system or request.input_system:
        settings["input_system"] = candidate.system
    as_read = is_near(source.equinox.single, candidate.equinox or 0)
    is_open = request.input_equinox is not None or not as_read or plan.evidence.is_assumed
    if candidate.equinox and is_open:
        settings["input_equinox"] = year_label(candidate.equinox, julian)
    if candidate.epoch is not None:
        settings["input_epoch"] = year_label(candidate.epoch, julian)
    elif isinstance(request.input_epoch, str | float):
        settings["input_epoch"] = request.input_epoch
    for name, value in candidate.options().items() if not julian else ():
        settings[name] = year_label(value) if isinstance(value, float) else value
    if candidate.regional_corrections and "magnitude" in plan.numbers:
        settings["magnitude"] = plan.numbers["magnitude"].field.name
    if not candidate.moved and source.epoch.column and candidate.epoch is None:
        settings["input_epoch"] = settings["to_epoch"] = source.epoch.column.name
    elif not candidate.moved:
        settings["to_epoch"] = year_label(_epoch(plan, candidate) or 1950.0, julian)
    return settings


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and np.isfinite(value) else None


def _rounded(mas: float) -> str:
    return f"{mas:.3g}" if mas < 100 else f"{mas:.0f}"

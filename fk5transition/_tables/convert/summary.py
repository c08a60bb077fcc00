"""Put a conversion into words: the columns, the units, every assumption, and the counts."""

from collections.abc import Sequence

from ..._arrays.epochs import year_label
from ..._arrays.options import describe_route, recorded_options
from ..._route.constants import J2000
from ..._text.flags import flag
from ..interpret.plan import Plan
from .conversion import COUNTS, Conversion


def options_of(plan: Plan) -> dict[str, bool | str]:
    """Return the options of the route as plain values."""
    options = recorded_options(plan.fk4)
    if transition := plan.transition:
        options["transition_epoch"] = (
            f"column {transition.column.name}" if transition.column else "each row's own"
        )
    return options


def summarise(conversion: Conversion, notes: Sequence[str], confirmed_by: str) -> list[str]:
    """Return the summary, with the reader's notes, and any witness that confirms the equinox."""
    plan = conversion.plan
    lines = [_heading(plan), *notes]
    for title, angle, forms in zip(
        ("RA", "Dec"), (plan.ra, plan.dec), conversion.forms, strict=True
    ):
        assumed = "" if angle.unit_text else "; the column gives no unit"
        lines.append(f"{title}: {angle.name} ({' and '.join(sorted(forms)) or 'empty'}{assumed})")
    lines += [number.description for number in plan.numbers.values()]
    if not plan.moving:
        at_rest = "ICRS" if plan.request.spin else "FK5"
        lines.append(
            f"Proper motion: none, so the sources are taken to be at rest in the {at_rest}"
        )
    lines += [*plan.notes, *_equinoxes(plan), *_epochs(plan)]
    if confirmed_by:
        lines.append(f"The assumed equinox is confirmed by {confirmed_by}.")
    if "fk4" in (plan.source.system, plan.target.system) or plan.axes.frames:
        lines += describe_route(options_of(plan))
    if "icrs" in (plan.source.system, plan.target.system):
        lines += plan.request.icrs_lines()
    return lines


def counts_of(conversion: Conversion) -> list[str]:
    """Return how many rows were converted, and why any were not."""
    counts, plan = conversion.counts, conversion.plan
    lines = [f"Rows: {counts.total()}"]
    lines += [f"  {counts[key]} {text}" for key, text in COUNTS.items() if counts[key]]
    if conversion.modern_rows and plan.source.system == "fk4":
        lines.append(f"  {conversion.modern_rows} of those converted were FK5 or ICRS already")
    return lines + ([f"  The first: {conversion.first_fault}"] if conversion.first_fault else [])


def _heading(plan: Plan) -> str:
    axes, equinox = plan.axes, plan.source.equinox
    names = {"fk4": "FK4", "icrs": "ICRS", "fk5": "FK5 J2000"}
    start = names.get(axes.system, "")
    if axes.system == "fk5":
        start = "FK5 " + (
            year_label(equinox.single, True) if equinox and equinox.single else "of date"
        )
    start = (
        "each row's frame"
        if axes.frames
        else start + " (assumed)" * (not axes.verdict.marks.system)
    )
    end = names[plan.request.to]
    if plan.request.to_equinox is not None:
        marks = plan.target.marks()
        end = f"{plan.request.to.upper()} {marks.label() if marks.equinox else 'of date'}"
    return f"From {start} to {end}"


def _equinoxes(plan: Plan) -> list[str]:
    frames, forward = plan.axes.frames, plan.request.forward
    own = plan.source if forward else plan.target
    lines = []
    if frames:
        origin = "as given" if plan.request.equinox == frames[0].name else "as the file says"
        names = " and ".join(column.name for column in frames)
        lines.append(f"{'Equinox' if forward else 'Input frame'}: column {names} ({origin})")
    elif not forward and plan.source.equinox and plan.source.equinox.origin != "assumed":
        lines.append(plan.source.equinox.describe("Input equinox", julian=True))
    if own.equinox and not (forward and frames):
        lines.append(own.equinox.describe("Equinox", julian=own.system != "fk4"))
    elif own.equinox and own.equinox.origin != "assumed":
        lines.append(own.equinox.describe("Equinox of other FK4 rows", julian=own.system != "fk4"))
    return lines


def _epochs(plan: Plan) -> list[str]:
    forward = plan.request.forward
    own = plan.source if forward else plan.target
    julian = own.system != "fk4"
    lines = []
    if not forward and plan.source.epoch:
        lines.append(plan.source.epoch.describe("Input epoch", julian=True))
    if own.epoch:
        lines.append(own.epoch.describe("Epoch", julian))
    elif not julian or plan.moving:
        single = own.equinox.single if own.equinox else J2000
        is_shared = single and not (forward and plan.axes.frames)
        value = year_label(single or J2000, julian) if is_shared else "each row's"
        lines.append(f"Epoch: {value} (assumed to be the equinox; see {flag('epoch')})")
    if own.dec_epoch:
        lines.append(own.dec_epoch.describe("Epoch of declination"))
    if plan.request.to_epoch is not None and plan.target.epoch:
        lines.append(plan.target.epoch.describe("Epoch of the result", plan.request.to != "fk4"))
    elif plan.request.to_equinox is not None:
        lines.append(
            "Epoch of the result: its equinox for a star with a motion, and else that of the input"
        )
    return lines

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


def summarise(conversion: Conversion, notes: Sequence[str]) -> list[str]:
    """Return the summary, with the reader's notes in it."""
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
    lines += [*plan.notes, *_dates(plan)]
    if "fk4" in (plan.source.system, plan.target.system) or plan.axes.frames:
        lines += describe_route(options_of(plan))
    if "icrs" in (plan.source.system, plan.target.system):
        lines.append(
            "Spin of the FK5: "
            f"{'applied' if plan.request.spin else 'not applied; see ' + flag('spin')}"
        )

    counts = conversion.counts
    lines.append(f"Rows: {counts.total()}")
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
    return f"From {start} to {names[plan.request.to]}"


def _dates(plan: Plan) -> list[str]:
    source, target, axes, forward = plan.source, plan.target, plan.axes, plan.request.forward
    own = source if forward else target
    julian = own.system != "fk4"
    lines = []
    if axes.frames:
        origin = "as given" if plan.request.equinox == axes.frames[0].name else "as the file says"
        names = " and ".join(column.name for column in axes.frames)
        lines.append(f"{'Equinox' if forward else 'Input frame'}: column {names} ({origin})")
    elif not forward and source.equinox and source.equinox.origin != "assumed":
        lines.append(source.equinox.describe("Input equinox", julian=True))
    if own.equinox and not (forward and axes.frames and own.equinox.origin == "assumed"):
        title = "Equinox of other FK4 rows" if forward and axes.frames else "Equinox"
        lines.append(own.equinox.describe(title, julian))
    if not forward and source.epoch:
        lines.append(source.epoch.describe("Input epoch", julian=True))
    if own.epoch:
        lines.append(own.epoch.describe("Epoch", julian))
    elif not julian or plan.moving:
        single = None if forward and axes.frames else own.equinox.single if own.equinox else J2000
        value = year_label(single, julian) if single else "each row's"
        lines.append(f"Epoch: {value} (assumed to be the equinox; see {flag('epoch')})")
    if own.dec_epoch:
        lines.append(own.dec_epoch.describe("Epoch of declination"))
    if plan.request.to_epoch is not None and target.epoch:
        lines.append(target.epoch.describe("Epoch of the result", julian=True))
    return lines

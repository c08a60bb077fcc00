"""Put a conversion into words: the columns, the units, every assumption, and the counts."""

from collections.abc import Sequence

from ..._arrays.epochs import year_label
from ..._arrays.options import describe_route
from ..._text.flags import flag
from ..interpret.plan import Plan
from .converter import CONVERTED, COUNTS, Converter


def summarise(converter: Converter, notes: Sequence[str], confirmed_by: str) -> list[str]:
    """Return what was assumed, with the reader's notes and whatever confirms the equinox."""
    plan = converter.plan
    conversion = plan.conversion
    lines = list(notes)
    for title, angle, forms in zip(
        ("RA", "Dec"), (plan.ra, plan.dec), converter.forms, strict=True
    ):
        assumed = "" if angle.unit_text else "; the column gives no unit"
        polar = f" from the {angle.pole} pole" if angle.pole else ""
        form = " and ".join(sorted(forms)) or "empty"
        lines.append(f"{title}: {angle.name} ({form}{polar}{assumed})")
    lines += [number.description for number in plan.numbers.values()]
    if not plan.moving:
        lines.append(f"Proper motion: none, so the sources are {conversion.describe_rest()}")
    lines += [*plan.notes, *_equinoxes(plan), *_epochs(plan), *_dates_of_the_result(plan)]
    if confirmed_by:
        lines.append(f"The assumed equinox is confirmed by {confirmed_by}.")
    if conversion.fk4.system == "fk4" or plan.evidence.by_row:
        lines += describe_route(conversion.record())
    return lines + conversion.describe_corrections()


def counts_of(converter: Converter) -> list[str]:
    """Return how many rows were converted, and why any were not."""
    counts, plan = converter.counts, converter.plan
    lines = [f"Rows: {counts.total()}"]
    lines += [f"  {counts[key]} {text}" for key, text in COUNTS.items() if counts[key]]
    if converter.modern_rows and plan.conversion.source.system == "fk4":
        lines.append(f"  {converter.modern_rows} of those converted were FK5 or ICRS already")
    return lines + ([f"  The first: {converter.first_fault}"] if converter.first_fault else [])


def headline(converter: Converter, verb: str, destination: str) -> str:
    """Return the first line of a summary: how many rows, from what, to what, and written where."""
    plan, total = converter.plan, converter.counts.total()
    done = sum(converter.counts[key] for key in CONVERTED)
    count = f"{done} of {total}" if done < total else str(done)
    rows = f"{count} row" if total == 1 else f"{count} rows"
    written = f", and wrote the table to {destination}" if destination else ""
    return f"{verb} {rows} from {_input(plan)} to {plan.conversion.target.title()}{written}."


def _input(plan: Plan) -> str:
    source = plan.conversion.source
    if plan.evidence.by_row:
        return "each row's own frame"
    return source.title() + ("" if source.origin else " (assumed)")


def _equinoxes(plan: Plan) -> list[str]:
    source, evidence = plan.conversion.source, plan.evidence
    if not evidence.by_row:
        return (
            []
            if source.system == "icrs"
            else [source.equinox.describe("Equinox", source.is_julian)]
        )
    origin = "as given" if evidence.is_named_column else "as the file says"
    lines = [f"Equinox: column {' and '.join(each.name for each in evidence.by_row)} ({origin})"]
    if not source.equinox.is_assumed:
        title = f"Equinox of other {source.system.upper()} rows"
        lines.append(source.equinox.describe(title, source.is_julian))
    return lines


def _epochs(plan: Plan) -> list[str]:
    source, lines = plan.conversion.source, []
    if not source.epoch.is_assumed:
        lines.append(source.epoch.describe("Epoch", source.is_julian))
    elif plan.match_epochs.epoch:
        lines.append(plan.match_epochs.epoch.describe("Epoch of the match", julian=True))
    elif plan.moving or not source.is_julian or plan.settings.match is not None:
        year = None if plan.evidence.by_row else source.epoch.single
        value = year_label(year, source.is_julian) if year else "each row's"
        why = "assumed to be the equinox" if year in (None, source.equinox.single) else "assumed"
        lines.append(f"Epoch: {value} ({why}; see {flag('input_epoch')})")
    if source.dec_epoch:
        lines.append(source.dec_epoch.describe("Epoch of declination"))
    return lines


def _dates_of_the_result(plan: Plan) -> list[str]:
    conversion, target, lines = plan.conversion, plan.conversion.target, []
    if target.equinox.column:
        lines.append(target.equinox.describe("Equinox of the result"))
    is_plain_j2000 = target.is_julian and target.equinox.is_assumed
    if not target.epoch.is_assumed and target.is_julian and not plan.moving:
        lines.append("Epoch of the result: that of the input, for no proper motion is used")
    elif not target.epoch.is_assumed:
        lines.append(target.epoch.describe("Epoch of the result", target.is_julian))
    elif not is_plain_j2000:
        keeps = conversion.result_epoch(moving=False) is not target.epoch or plan.evidence.by_row
        rule = "its equinox"
        if keeps and conversion.keeps_epochs:
            rule += " for a star with a motion, and else that of the input"
        lines.append(f"Epoch of the result: {rule}; see {flag('to_epoch')}")
    if target.dec_epoch:
        lines.append(target.dec_epoch.describe("Epoch of the result's declination"))
    return lines

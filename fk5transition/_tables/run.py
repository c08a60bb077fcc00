"""One conversion of a table from end to end: plan, convert, check, and report."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from .._arrays.doubts import doubt
from .._text.flags import flag
from .._version import __version__
from .check.fit import Fit, fit
from .check.hearing import Hearing, Judgement, judge_all
from .check.report import report_lines, report_of
from .convert.conversion import Conversion
from .convert.summary import options_of, summarise
from .interpret.plan import Plan
from .read.source import CatalogError, Cells, Chunk, Field, Source


class Run:
    """A plan at work on a source. Each doubt is raised as a warning, before any result is final."""

    def __init__(
        self, source: Source, plan: Plan, progress: Callable[[float], None] | None = None
    ) -> None:
        self.source, self.plan, self._progress = source, plan, progress
        self._conversion = Conversion(plan)
        self._hearings = [Hearing(plan, witness) for witness in plan.witnesses]
        self._judgements: list[Judgement] = []
        self._doubts: list[str] = []

    def rows(self, fields: Sequence[Field] = ()) -> Iterator[tuple[Chunk, list[Cells]]]:
        """Yield each chunk, with some more of its columns, and its new ones; then judge all."""
        self._warn(self.plan.doubts)
        yield from self._converted(fields)
        objections = [each.objection for each in self._judgements if each.objection]
        if objections:
            raise CatalogError(objections[0])
        self._warn(
            [*self._conversion.doubts(), *(d for each in self._judgements for d in each.doubts)]
        )

    def summary(self) -> list[str]:
        """Return the columns and units used, every assumption, the counts and the witnesses."""
        lines = summarise(self._conversion, self.source.account())
        agreements = ["  " + each.agreement for each in self._judgements]
        return lines + ["Witnesses:"] * bool(agreements) + agreements

    def record(self) -> dict[str, Any]:
        """Return the route, options and version, as plain data for a file's metadata."""
        head = {"version": __version__, "route": "1984", "to": self.plan.request.to}
        summary = self.summary() + [f"Warning: {text}" for text in self._doubts]
        return {**head, **options_of(self.plan), "spin": self.plan.request.spin, "summary": summary}

    def check(self) -> tuple[dict[str, Any], Fit]:
        """Fit the sharpest witness. What would stop a conversion is only reported."""
        self._warn(self.plan.doubts)
        for _ in self._converted(()):
            pass
        heard = [hearing for hearing in self._hearings if hearing.count]
        if not heard:
            raise CatalogError(
                "The table has no second position to check against: no J2000, ICRS or Galactic "
                f"columns, and no names made of positions. Name two columns with "
                f"{flag('against', 'RA,DEC')}. {self.source.listing()}"
            )
        best = heard[0] if self.plan.request.against else min(heard, key=Hearing.bluntness)
        of_fk4 = best.witness.marks.system == "fk4"
        found = fit(self.plan, best.places(), across=not of_fk4)
        report = report_of(self.plan, found, best.witness.title)
        self._warn(self._conversion.doubts())
        remarks = [
            text for each in self._judgements for text in (each.objection, *each.doubts) if text
        ]
        if best.witness.names or of_fk4:
            remarks.append(
                "Names and FK4 positions tell only the equinox. If the table has J2000 columns "
                f"that are not marked, give {flag('against', 'RA,DEC')}."
            )
        report["witnesses"] = [each.agreement for each in self._judgements]
        report["summary"] = [
            *self.summary(),
            *("  " + text for text in remarks),
            *report_lines(report),
        ]
        return report, found

    def _converted(self, fields: Sequence[Field]) -> Iterator[tuple[Chunk, list[Cells]]]:
        heard = [field for witness in self.plan.witnesses for field in witness.fields]
        for chunk in self.source.chunks(list(dict.fromkeys([*self.plan.fields, *heard, *fields]))):
            converted = self._conversion.convert(chunk)
            for hearing in self._hearings:
                hearing.hear(chunk, converted)
            yield chunk, converted.columns
            if self._progress:
                self._progress(chunk.progress)
        self._judgements = judge_all(self._hearings)

    def _warn(self, doubts: Sequence[str]) -> None:
        self._doubts += doubts
        for text in doubts:
            doubt(text)

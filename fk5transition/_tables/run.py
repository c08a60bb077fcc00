"""One conversion of a table from end to end: plan, convert, check, and report."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from .._text.flags import flag, overruled, repeat_line
from .._version import __version__
from .._warnings import doubt, guess, printable
from .check.base import Check, Judgement, judge_all
from .check.comparison import Comparison
from .check.fit import Fit, fit
from .check.pairs import compare_pairs
from .check.report import fitted_frame, report_lines, report_of, what_to_give
from .convert.converter import Converted, Converter
from .convert.first_row import equinox_guess
from .convert.summary import counts_of, headline, summarise
from .convert.unused import guesses_of_unused_columns
from .interpret.columns import Guess
from .interpret.plan import Plan
from .model import Cells
from .read.errors import CatalogError, SettledError
from .read.source import Chunk, Field, Source
from .write.columns import Job

_ROWS_TO_COUNT = 100_000  # that are read, after a bad one, to tell a misprint from a misreading


class Run:
    """A plan at work on a source. Each doubt is raised as a warning, before any result is final."""

    def __init__(
        self, source: Source, plan: Plan, progress: Callable[[float], None] | None = None
    ) -> None:
        self.source, self.plan, self._progress = source, plan, progress
        self._converter = Converter(plan)
        self._comparisons = [Comparison(plan, each) for each in plan.cross_checks]
        self._checks: list[Check[Any]] = list(self._comparisons)
        self._judgements: list[Judgement] = []
        self._doubts: list[str] = []
        self._guesses: list[str] = []
        self.notes: list[str] = []  # a writer's, for the summary
        self._confirmed_by = ""  # the cross-check that bears out an equinox that nothing states
        self._fitted_frame: dict[str, str] = {}  # the flags of one that a check has found instead

    def rows(self, fields: Sequence[Field] = ()) -> Iterator[tuple[Chunk, dict[str, Cells]]]:
        """Yield each chunk, with some more of its columns, and its new ones; then judge all."""
        self._warn(self.plan.doubts)
        self.notes += compare_pairs(self.plan, self.source)
        yield from self._converted(fields)
        for judgement in (each for each in self._judgements if each.objection):
            flags = judgement.flags and overruled(self._flags_to_repeat(), judgement.flags)
            raise SettledError(judgement.objection, flags)
        if self.plan.evidence.is_guessed:
            confirming = (each for each in self._checks if each.count and each.confirms())
            self._confirmed_by = next((each.title for each in confirming), "")
        self._guess(is_settled=bool(self._confirmed_by))
        self._warn(
            [*self._converter.doubts(), *(d for each in self._judgements for d in each.doubts)]
        )

    def job(self, in_place: bool = False) -> Job:
        """Return what a writer is given."""
        numbers = self.plan.settings.numbers
        return Job(self.source, self.plan, self.rows, self.record, self.notes, numbers, in_place)

    def summary(self, destination: str = "", verb: str = "Converted") -> list[str]:
        """Return what was done, every assumption, the counts and the cross-checks."""
        lines = [headline(self._converter, verb, destination)]
        lines += summarise(
            self._converter, [*self.source.account(), *self.notes], self._confirmed_by
        )
        lines.append(repeat_line(self._flags_to_repeat()))
        lines += self._counts()
        if self._judgements:
            lines += ["Cross-checks:", *("  " + each.agreement for each in self._judgements)]
        return list(map(printable, lines))

    def record(self) -> dict[str, Any]:
        """Return the route, options and version, as plain data for a file's metadata."""
        conversion = self.plan.conversion
        head = {"version": __version__, "route": "1984", "to": conversion.target.system}
        summary = self.summary() + [f"Warning: {text}" for text in self._doubts]
        summary += [f"Warning (guess): {text}" for text in self._guesses]
        return {**head, **conversion.record(), "summary": summary}

    def check(self) -> tuple[dict[str, Any], Fit]:
        """Fit the sharpest cross-check. What would stop a conversion is only reported."""
        self._warn(self.plan.doubts)
        for _ in self._converted(()):
            pass
        places = {each: each.places() for each in self._checks if each.count}
        compared = [each for each, rows in places.items() if len(rows)]
        if not compared and self._judgements:
            raise CatalogError(
                f"There is nothing to fit. {self._judgements[0].agreement}. Give {flag('match')} a "
                "catalogue that has these stars."
            )
        if not compared:
            raise CatalogError(
                "The table has no second position to check against: no J2000, ICRS or Galactic "
                f"columns, and no names made of positions. Give {flag('against')} the names "
                f"of two columns, with a comma between, or give {flag('match')} a modern "
                f"catalogue. {self.source.listing()}"
            )
        best = (
            compared[0]
            if self.plan.settings.against
            else min(compared, key=lambda each: each.resolution())
        )
        found = fit(self.plan, places[best], across=not best.is_fk4)
        report = report_of(self.plan, found, best.title)
        self._fitted_frame = fitted_frame(self.plan, found)
        self._guess(is_settled=any(each.tells_the_equinox() for each in compared))
        self._warn(self._converter.doubts())
        remarks = [
            text for each in self._judgements for text in (each.objection, *each.doubts) if text
        ]
        report["witnesses"] = [each.agreement for each in self._judgements]
        lines = [*("  " + text for text in remarks), *report_lines(report)]
        lines += what_to_give(report, only_the_equinox=best.is_of_names or best.is_fk4)
        report["summary"] = [
            *self.summary(verb="Checked the conversion of"),
            *map(printable, lines),
        ]
        return report, found

    def _flags_to_repeat(self) -> dict[str, Any]:
        flags = self.source.repeat_settings() | self.plan.flags_to_repeat()
        for each in self._other_guesses():
            flags = overruled(flags, each.flags)
        return overruled(flags, self._fitted_frame)

    def _counts(self) -> list[str]:
        return counts_of(self._converter)

    def _converted(self, fields: Sequence[Field]) -> Iterator[tuple[Chunk, dict[str, Cells]]]:
        checking = [field for cross_check in self.plan.cross_checks for field in cross_check.fields]
        for chunk in self.source.chunks(
            list(dict.fromkeys([*self.plan.fields, *checking, *fields]))
        ):
            converted = self._converter.convert(chunk)
            if self._converter.must_stop:
                if chunk.start > _ROWS_TO_COUNT:
                    break
                continue  # only to learn how many rows fail
            yield chunk, self._compared(chunk, converted).columns
            if self._progress:
                self._progress(chunk.progress)
        if self._converter.must_stop:
            raise self._converter.refusal()
        self._warn(self.source.doubts_of_the_rows)
        self._judge()

    def _compared(self, chunk: Chunk, converted: Converted) -> Converted:
        """Show a chunk to the cross-checks, and return it."""
        for comparison in self._comparisons:
            comparison.compare(chunk, converted)
        return converted

    def _judge(self) -> None:
        self._judgements = judge_all(self._checks)

    def _guess(self, is_settled: bool) -> None:
        """Warn of the position, and of an equinox that no cross-check has settled."""
        plan = self.plan
        self._guesses = [plan.position_guess] if plan.position_guess else []
        if plan.evidence.is_guessed and not is_settled:
            self._guesses.append(equinox_guess(plan, self.source, self._converter.first_row))
            self._warn(self._converter.doubts_of_a_guess())
        self._guesses += [each.text for each in self._other_guesses()]
        guess(*self._guesses)

    def _other_guesses(self, other_side_moves: bool = False) -> list[Guess]:
        unused = guesses_of_unused_columns(self._converter, other_side_moves)
        return [*self.plan.guesses_of_meanings(self.plan.moving), *unused]

    def _warn(self, doubts: Sequence[str]) -> None:
        self._doubts += doubts
        for text in doubts:
            doubt(text)

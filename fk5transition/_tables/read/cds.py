"""CDS fixed-width tables, described by a ReadMe or by a header of their own.

It follows the CDS's Standards for Astronomical Catalogues, version 2.0. Astropy's reader
cannot serve: it has no D format, which the SAO catalogue uses, it reads −00 as 0, and it
stops at a bad cell without naming the row.
"""

import fnmatch
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import islice, takewhile
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np

from ..._text.flags import flag
from ..._text.units import Unit
from ..model import CellType
from .errors import CatalogError
from .fixed_width import Declared, FixedWidthSource
from .lines import Body, pieces
from .source import Field, Prose, choose_table
from .staging import Staged, staged
from .text import ranges_in

_HEADING = re.compile(
    r"\s*Byte-(?:by|per)-byte Description(?: of)?(?: files?)? ?:?\s*(.*)", re.IGNORECASE
)
_RULE = re.compile(r"[-=]{20,}+\s*$")
_BYTES = r"\s*+(\d++)(?:\s*+-\s*+(\d++))?\s++"
# As in "  12- 16  F5.2  mag  Vmag  Visual magnitude": bytes, format, unit, label and explanation
_COLUMN = re.compile(
    _BYTES + r"(\d*)([AIFED])\d++(?:\.(\d++))?\s++(\S++)\s++(\S++)\s*+(.*)", re.IGNORECASE
)
# Before its words, an explanation may have a mark of a note, limits, a null value and an order,
# as in "*[0/60[?=99.9+ Seconds".
_MARK = re.compile(
    r"\*|[\[\]][^\[\]]{0,60}[\[\]]|\?(?:=(\"[^\"]*\"|\S*))?|!|[-+]=?(?=[\s?]|$)|\s+(?=\?)"
)
# As in "Note (1):", "Note on RAs, DEs:" or "Global Notes (G1):"
_NOTE = re.compile(r"\s{0,3}(?:Global )?Notes? ?(?:\((\w+)\)|on ([^:]+)):(.*)")
# What starts a stretch that holds no rows. Astropy writes "Notes:" even if there are none.
_NOTES = re.compile(r"(?i)\s{0,3}(?:(?:Global |Table )?Notes?\b[^:]{0,80}:|References?:|\(End\))")
# A line of the File Summary: the name, the length of a line, and the number of records
_SUMMARY = re.compile(r"(\S++)\s++\d++\s++(\d++)(?:\s|$)")
_SECTION = re.compile(r"([A-Z][\w' ()/,.-]{0,70}):")
_ABOUT_THE_TABLE = re.compile(
    r"Title|Table|Description|Abstract|Introduction|Summary|Caption|Notes?$|Remarks"
)
_README_NAMES = ("ReadMe", "README", "readme", "ReadMe.txt", "ReadMe.gz")


@dataclass
class Description:
    """One byte-by-byte description."""

    files: list[str]
    columns: list[Declared] = field(default_factory=list)
    notes: dict[str, Prose] = field(default_factory=dict)  # by number, or by a column's name
    prose: list[Prose] = field(default_factory=list)
    fault: str = ""
    end: int = 0  # the lines up to its closing rule
    rule: str = ""  # that rule
    records: dict[str, int] = field(default_factory=dict)  # of each file, by the File Summary


def has_description(text: str) -> bool:
    """Say whether text holds a byte-by-byte description."""
    return any(_HEADING.match(line) for line in text.splitlines())


def with_readme(
    file: Staged, name: str, readme: str, table: str | None, wanted: Collection[str]
) -> FixedWidthSource:
    """Read a file by the ReadMe that the user names."""
    descriptions = _descriptions_of(readme)
    if not descriptions:
        raise CatalogError("The ReadMe has no byte-by-byte description. Give the catalogue's own.")
    description = None if table else _description_for(descriptions, Path(name).resolve().parts)
    if description is None and table is None and len(descriptions) > 1:
        raise CatalogError(
            f"{_describes(readme, descriptions, name)} Give {flag('table')} one of those."
        )
    description = (
        description
        or descriptions[choose_table([each.files or [""] for each in descriptions], table)]
    )
    source = _source(file, description, Body(), wanted)
    source.doubts += _doubt_the_length(file, description, name)
    return source


def with_readme_nearby(file: Staged, name: str, wanted: Collection[str]) -> FixedWidthSource | str:
    """Read a file by a ReadMe beside or above it, or else say what the one beside it describes."""
    remark, path = "", Path(name).absolute()
    # Large catalogues keep their files in folders below the ReadMe, as zones/n30.dat.
    for depth, folder in enumerate(path.parents[:3] if name != "-" else ()):
        for readme in (folder / n for n in _README_NAMES if (folder / n).is_file()):
            try:
                descriptions = _descriptions_of(str(readme))
            except (CatalogError, OSError):
                continue  # someone else's README
            if description := _description_for(
                descriptions, path.parts[-1 - depth :], whole=depth > 0
            ):
                source = _source(file, description, Body(), wanted)
                source.doubts += _doubt_the_length(file, description, name)
                source.notes.insert(
                    0, f"Layout: {Path(name).parent.joinpath(*['..'] * depth, readme.name)}"
                )
                return source
            if descriptions and not depth:
                remark = (
                    _describes(readme.name, descriptions, name)
                    + f" If it is one of those, give {flag('readme')} and {flag('table')}."
                )
    return remark


def with_own_header(file: Staged, wanted: Collection[str]) -> FixedWidthSource:
    """Read a table whose description stands above its rows, as the journals publish them."""
    lines = file.head(2_000_000).split("\n")
    if any(line.startswith("File Summary") for line in lines):
        raise CatalogError(
            f"The file is a ReadMe. Convert the data file, with this as its {flag('readme')}."
        )
    descriptions = _descriptions_in(lines, "line")
    if not descriptions:
        raise CatalogError("The byte-by-byte description lists no columns. Fetch the file again.")
    body = _body(file, descriptions[0])
    descriptions = _descriptions_in(lines[: body.lines_before], "line")
    return _source(file, descriptions[0], body, wanted)


def _body(file: Staged, description: Description) -> Body:
    """Find the rows by the rules that part the file.

    After the description may come notes, and from VizieR the columns' labels again. A rule closes
    each of those, and the rows follow. Another rule may part them from more notes, or from (End).
    """
    stretches = _stretches(file, description)
    labels = {column.field.name for column in description.columns}
    start, is_in_notes = 0, False
    for k, stretch in enumerate(stretches[:-1]):
        words = set(re.split(r"[\s|]+", stretch.first_line.strip()))
        is_in_notes = is_in_notes or bool(_NOTES.match(stretch.first_line))
        # VizieR repeats the labels above the rows, as "Name | RAh RAm RAs".
        if not (is_in_notes or 2 * len(words & labels) > len(words)):
            break
        # A note may hold a table with shorter rules of its own.
        start, is_in_notes = k + 1, is_in_notes and stretch.closing_rule != description.rule
    if is_in_notes:  # then the rules are uneven, and the last one closes the notes
        start = max(
            k for k, each in enumerate(stretches) if not k or not _NOTES.match(each.first_line)
        )
    rows = list(takewhile(lambda each: not _NOTES.match(each.first_line), stretches[start:]))
    if not rows:
        return Body(file.path.stat().st_size, sum(1 for _ in file.lines()))
    return rows[0].body._replace(stop=rows[-1].body.stop)


class _Stretch(NamedTuple):
    """The lines between two rules."""

    body: Body
    first_line: str
    closing_rule: str = ""


def _stretches(file: Staged, description: Description) -> list[_Stretch]:
    stretches: list[_Stretch] = []
    is_open = False
    for count, (offset, line) in islice(enumerate(file.lines()), description.end, None):
        if _RULE.match(line):
            if is_open:
                body, first_line, _ = stretches[-1]
                stretches[-1] = _Stretch(body._replace(stop=offset), first_line, line.rstrip())
            is_open = False
        elif not is_open and line.strip(" \t\x1a"):
            stretches.append(_Stretch(Body(offset, count), line))
            is_open = True
    return stretches


def _source(
    file: Staged, description: Description, body: Body, wanted: Collection[str]
) -> FixedWidthSource:
    if description.fault:
        raise CatalogError(description.fault)
    for column in description.columns:
        keys = [column.field.name, *re.findall(r"\((G?\d+)\)", column.field.description)]
        column.field.notes = [description.notes[key] for key in keys if key in description.notes]
    source = FixedWidthSource(file, description.columns, body, ranges_in(wanted))
    source.prose += description.prose
    source.from_cds = True
    return source


def _doubt_the_length(file: Staged, description: Description, name: str) -> list[str]:
    """Warn if a file has fewer lines than the File Summary gives it, as after a broken download."""
    own = Path(name).name.removesuffix(".gz")
    listed = [each.removesuffix(".gz") for each in description.files]
    if re.search(r"\.\d+$", own) and own not in description.records:
        return []  # one part of a file that was split
    key = own if own in description.records or len(listed) != 1 else listed[0]
    promised = description.records.get(key) or description.records.get(Path(own).stem, 0)
    found = sum(len(data.splitlines()) for data, _ in pieces(file, Body())) if promised else 0
    if found >= promised:
        return []
    return [
        f"The ReadMe lists {promised} records, but the file has only {found}. If it is not meant "
        "to be a part of the catalogue, fetch it again."
    ]


def _descriptions_of(readme: str) -> list[Description]:
    with staged(readme) as file:
        return (
            _descriptions_in([line for _, line in file.lines()], "ReadMe line")
            if file.kind == "text"
            else []
        )


class _Paragraph(NamedTuple):
    """A note on some columns, or else text about the whole."""

    number: int  # of its first line
    lines: list[str]
    keys: Sequence[str] = ()  # the number of a note, or the labels of the columns that it is on
    owner: Description | None = None  # the description above a note


def _descriptions_in(lines: Sequence[str], origin: str) -> list[Description]:
    """Return the descriptions, each with its notes and with the prose about the whole."""
    found, paragraphs = _parts_of(lines, origin)
    descriptions = [each for each in found if each.columns or each.fault]
    summary = takewhile(lambda line: not _HEADING.match(line), lines)
    records = {m[1].removesuffix(".gz"): int(m[2]) for m in map(_SUMMARY.match, summary) if m}
    for description in descriptions:
        description.records = records
    for paragraph in paragraphs:
        prose = Prose(" ".join(paragraph.lines), f"{origin} {paragraph.number}", is_document=True)
        for description in descriptions:
            # A note belongs to the description above it, but one numbered G1, G2 … belongs to all.
            is_its_own = description is paragraph.owner
            keys = [key for key in paragraph.keys if is_its_own or key.startswith("G")]
            description.notes |= dict.fromkeys(keys, prose)
            if not paragraph.keys:
                description.prose.append(prose)
    return descriptions


def _parts_of(lines: Sequence[str], origin: str) -> tuple[list[Description], list[_Paragraph]]:
    """Part a ReadMe into its byte-by-byte descriptions and its paragraphs."""
    descriptions: list[Description] = []
    paragraphs: list[_Paragraph] = []
    text: list[str] | None = None  # the lines of the paragraph that is being gathered
    state = ""  # as `_read_description` has it, or "" outside a description
    for number, line in enumerate((line.rstrip().expandtabs() for line in lines), 1):
        if heading := _HEADING.match(line):
            descriptions.append(Description(heading[1].replace(",", " ").split()))
            state, text = "files", None
        elif state:
            state = _read_description(descriptions[-1], line, state, f"{origin} {number}")
            descriptions[-1].end, descriptions[-1].rule = number, line
        elif note := _NOTE.match(line):
            text, keys = [note[3]], [note[1]] if note[1] else re.split(r"[, ]+", note[2])
            owner = descriptions[-1] if descriptions else None
            paragraphs.append(_Paragraph(number, text, keys, owner))
        elif (section := _SECTION.match(line)) and _ABOUT_THE_TABLE.match(section[1]):
            text = [line[section.end() :]]
            paragraphs.append(_Paragraph(number, text))
        elif section or _RULE.match(line):
            text = None
        elif text is not None:
            text.append(line)
        elif number == 1:  # the title
            paragraphs.append(_Paragraph(number, [line]))
    return descriptions, paragraphs


def _read_description(description: Description, line: str, state: str, origin: str) -> str:
    """Take in one line of a description, and return what the next may be."""
    if _RULE.match(line):
        return "" if description.columns or description.fault else "columns"
    match, last = _COLUMN.match(line), description.columns[-1] if description.columns else None
    indent = len(line) - len(line.lstrip())
    # An explanation may go on in the next line, and start it with a number. That line is indented
    # further than a column's, and its number is not beyond the last column's bytes.
    if match and (indent <= 8 or not last or int(match[1]) > last.stop):
        description.columns.append(_column(match))
        if description.columns[-1].start >= description.columns[-1].stop or not int(match[1]):
            description.fault = f"The bytes on {origin} are no range: {line.strip()!r}. Correct it."
    elif re.match(_BYTES + r"\d*X", line):
        pass  # blanks
    elif indent <= 8 and re.match(r"\s*+\d++[\s-]", line) and state != "files":
        description.fault = description.fault or (
            f"The column on {origin} cannot be read: {line.strip()[:80]!r}. It needs bytes, a "
            "format, a unit and a label; correct it."
        )
    elif last:
        last.field.description = f"{last.field.description} {line.strip()}".strip()
    elif state == "files" and not re.match(r"\s*Bytes\b", line):
        description.files += line.replace(",", " ").split()
    return "columns" if description.columns else state


def _column(match: re.Match[str]) -> Declared:
    first, last, repeat, kind, decimals, unit, name, explanation = match.groups()
    nulls, optional, at = [], False, 0
    while mark := _MARK.match(explanation, at):
        at, optional = mark.end(), optional or mark[0].startswith("?")
        if value := mark[1]:
            nulls.append(re.sub(r"(?<=[\w.\"])[-+]=?$", "", value).strip('"'))
    dtype = np.dtype({"A": str, "I": np.int64}.get(kind.upper(), float))
    shape = (int(repeat),) if int(repeat or 1) > 1 and kind.upper() != "A" else ()
    cell = CellType(dtype, shape, tuple(nulls), shows_nulls=True)
    column = Field(
        name, Unit(unit if unit.strip("-") else "", "cds"), explanation[at:].strip(), cell=cell
    )
    if shape:
        column.fault = (
            f"it holds {repeat} numbers, by its format. Name each by its characters, as "
            f"@{first}-{int(first) - 1 + (int(last or first) - int(first) + 1) // int(repeat)}"
        )
    column.span = int(first) - 1, int(last or first)
    column.decimals = int(decimals or 0) if kind.upper() == "F" else 0
    return Declared(column, required=not optional)


def _description_for(
    descriptions: Sequence[Description], parts: Sequence[str], whole: bool = False
) -> Description | None:
    """Return the description of a file, which may be gzipped, a numbered part, or in a folder."""
    name = parts[-1].removesuffix(".gz")
    # A browser adds .txt to a name that has no extension. But a .csv has another layout.
    stem = name if name.endswith((".csv", ".tsv")) else PurePosixPath(name).stem
    for spelling in (name, name + ".dat", stem):
        matches: list[tuple[bool, int, int, Description]] = []
        for description in descriptions:
            for pattern in description.files:
                depth = len(PurePosixPath(pattern).parts)
                path = "/".join([*parts[:-1], spelling][0 if whole else -depth :])
                if fnmatch.fnmatch(path, pattern.removesuffix(".gz")) and (depth > 1 or not whole):
                    matches.append((path == pattern, depth, -len(matches), description))
        if matches:
            return max(matches)[-1]
    return None


def _describes(readme: str, descriptions: Sequence[Description], name: str) -> str:
    files = ", ".join(file for description in descriptions for file in description.files)
    return f"The ReadMe ({readme}) describes {files[:300]}, but not {Path(name).name}."

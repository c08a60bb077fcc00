"""The one table of formats: how each is recognised, its reader, and the settings that it takes."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .._text.flags import flag
from .guess.layouts import propose
from .guess.proposal import Hints
from .read import cds, documents
from .read.by_astropy import read_by_astropy, read_html
from .read.ecsv import EcsvSource
from .read.errors import CatalogError
from .read.fits import FitsSource
from .read.ipac import IpacSource, is_ipac
from .read.layout import LAYOUT_SETTINGS, stated_layout
from .read.parquet import ParquetSource
from .read.simbad import is_simbads_list, open_simbads_list
from .read.source import Source
from .read.spreadsheets import from_spreadsheet
from .read.staging import Staged
from .read.text import TextSource, ranges_in
from .read.vizier import is_vizier, open_vizier
from .read.votable import VOTableSource

FILE_SETTINGS = ("readme", "table", "encoding", "format", *LAYOUT_SETTINGS)
# As in "circle(12:30:36, -00:30:18, 5")", which DS9 and CASA write
_REGION = re.compile(
    r"(?im)^# *Region file format|^#CRTF"
    r"|^(\w+; ?)?[-+ ]?(circle|ellipse|box|point|polygon|annulus) ?\( ?[\d.:hms]+[, ]"
)


@dataclass(frozen=True)
class FileOptions:
    """What the user says of how to read a file."""

    settings: Mapping[str, Any] = field(default_factory=dict)  # of FILE_SETTINGS, if given
    other_settings: Mapping[str, Any] = field(default_factory=dict)  # which a message may repeat
    position: tuple[str, ...] = ()  # the names that --ra and --dec expect in a header
    wanted: tuple[str, ...] = ()  # all that any flag may mean as a column
    suggests_a_match: bool = False  # if the position cannot be found

    def text(self, name: str) -> str | None:
        """Return a setting as text, if it is given."""
        value = self.settings.get(name)
        return None if value is None else str(value)


class Input(NamedTuple):
    """A file that is to be opened."""

    file: Staged
    name: str  # as the user gave it
    how: FileOptions
    head: str  # the beginning of its text, or "" if it is not text

    @property
    def table(self) -> str | None:
        """Which of its tables the user wants."""
        return self.how.text("table")

    @property
    def date_order(self) -> str | None:
        """How the user says that a date such as 01/06/83 is to be read."""
        return self.how.other_settings.get("date_order")

    def has(self, setting: str) -> bool:
        """Say whether the user gave a setting."""
        return setting in self.how.settings


class Format(NamedTuple):
    """One kind of file."""

    name: str  # follows "The file is read as"
    recognises: Callable[[Input], bool]
    read: Callable[[Input], Source]
    settings: tuple[str, ...]  # those of FILE_SETTINGS that it takes


def _plain_text(file: Staged, how: FileOptions, **known: Any) -> TextSource:
    """Cut text by the layout that is proposed for it. ``known`` is what no flag need repeat."""
    ranges = ranges_in(how.wanted)
    spans = [each.span for each in ranges if each.span]
    stated = stated_layout(how.settings) | known
    has_polar_distances = "polar_distance" in how.other_settings
    proposal = propose(file, Hints(stated, how.position, how.wanted, spans, has_polar_distances))
    source = TextSource(file, proposal.layout, ranges, unsaid=list(known))
    source.notes += proposal.notes
    source.doubts += [*file.doubts, *proposal.doubts]
    source.position_guess = proposal.position_guess
    return source


def _by_readme(given: Input) -> Source:
    readme = os.path.expanduser(given.how.settings["readme"])
    return cds.with_readme(given.file, given.name, readme, given.table, given.how.wanted)


def _undeclared_text(given: Input) -> Source:
    """Open text by a ReadMe near it, or else by guessing its layout."""
    described = cds.with_readme_nearby(given.file, given.name, given.how.wanted)
    if isinstance(described, Source):
        return described
    if _REGION.search("\n".join(line[:200] for line in given.head.splitlines()[:20])):
        raise CatalogError(
            "The file is a region file, whose shapes are not converted. Save their centres and "
            f"angles as a table, and convert that with {flag('position_angle')}, for an ellipse or "
            "a box must turn with north."
        )
    try:
        source = _plain_text(given.file, given.how)
    except CatalogError as error:
        error.add(described)
        raise
    source.hint = described
    return source


def _refuse_json(given: Input) -> Source:
    raise CatalogError(
        "The file is JSON, which is not read. Download the table again as a VOTable, which keeps "
        "its units and its epoch. ECSV, FITS and CSV are read too."
    )


_OF_TEXT = ("encoding", *LAYOUT_SETTINGS)

# The first that recognises a file reads it. So what the user says comes before what the first bytes
# say, and that comes before what a search of the text finds.
FORMATS = (
    Format("JSON", lambda given: given.file.kind == "json", _refuse_json, ()),
    Format(
        "a spreadsheet",
        lambda given: given.file.kind == "zip",
        lambda given: _plain_text(from_spreadsheet(given.file, given.table), given.how),
        ("table", *LAYOUT_SETTINGS),
    ),
    Format(
        "plain text with that delimiter",
        lambda given: given.has("delimiter") and given.file.kind == "text",
        lambda given: _plain_text(given.file, given.how),
        _OF_TEXT,
    ),
    Format(
        "HTML",
        lambda given: (given.how.text("format") or given.file.kind) in ("html", "ascii.html"),
        lambda given: read_html(given.file, given.table),
        ("format", "table", "encoding"),
    ),
    Format(
        "one of Astropy's formats",
        lambda given: given.has("format"),
        lambda given: read_by_astropy(given.file, given.how.settings["format"]),
        ("format", "encoding"),
    ),
    Format(
        "FITS",
        lambda given: given.file.kind == "fits",
        lambda given: FitsSource(given.file, given.table, given.date_order),
        ("table",),
    ),
    Format(
        "a VOTable",
        lambda given: given.file.kind == "xml",
        lambda given: VOTableSource(given.file, given.table),
        ("table", "encoding"),
    ),
    Format(
        "Parquet",
        lambda given: given.file.kind == "parquet",
        lambda given: ParquetSource(given.file),
        (),
    ),
    Format(
        "a CDS table",
        lambda given: given.has("readme"),
        _by_readme,
        ("readme", "table", "encoding"),
    ),
    Format(
        "a table from VizieR",
        lambda given: is_vizier(given.head),
        lambda given: open_vizier(given.file, given.table),
        ("table", "encoding"),
    ),
    Format(
        "a list from SIMBAD",
        lambda given: is_simbads_list(given.head) and not any(map(given.has, LAYOUT_SETTINGS)),
        lambda given: open_simbads_list(given.file),
        ("encoding",),
    ),
    Format(
        "ECSV",
        lambda given: given.head.lstrip().startswith("# %ECSV"),
        lambda given: EcsvSource(given.file),
        ("encoding",),
    ),
    Format(
        "LaTeX",
        lambda given: documents.is_latex(given.head),
        lambda given: _plain_text(
            documents.from_latex(given.file, given.table), given.how, delimiter=","
        ),
        ("table", *_OF_TEXT),
    ),
    Format(
        "Markdown",
        lambda given: documents.is_markdown(given.head),
        lambda given: _plain_text(
            documents.from_markdown(given.file, given.table), given.how, delimiter=","
        ),
        ("table", *_OF_TEXT),
    ),
    Format(
        "an IPAC table",
        lambda given: is_ipac(given.head),
        lambda given: IpacSource(given.file, given.date_order),
        ("encoding",),
    ),
    Format(
        "a table with a byte-by-byte description",
        lambda given: cds.has_description(given.head),
        lambda given: cds.with_own_header(given.file, given.how.wanted),
        ("encoding",),
    ),
    Format("plain text", lambda given: True, _undeclared_text, _OF_TEXT),
)

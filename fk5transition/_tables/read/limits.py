"""The limits on a file. They are far above any real catalogue, and keep a run from hanging."""

from .errors import CatalogError

LONGEST_LINE = 1_000_000  # bytes, of a line of text or of a cell of a workbook
MOST_COLUMNS = 10_000
MOST_IDLE_LINES = 2_000_000  # blank lines, or comments above the rows. A sheet has 1,048,576 rows
DEEPEST_XML = 100  # a VOTable's elements, or a page's tables, within each other
LARGEST_WORKBOOK = 2_000_000_000  # bytes, once it is unpacked
MOST_CELLS_OF_A_SHEET = 50_000_000


def over_a_limit(what: str, limit: int, unit: str, cure: str) -> CatalogError:
    """Return an error such as "The sheet is over the limit of 10 cells. Save it as CSV."."""
    return CatalogError(f"{what} over the limit of {limit:,} {unit}. {cure}")


def check_width(columns: int) -> None:
    """Refuse a table too wide to be a catalogue."""
    if columns > MOST_COLUMNS:
        raise CatalogError(
            f"The table has {columns:,} columns, over the limit of {MOST_COLUMNS:,}. "
            "Check its line ends, or keep only the columns you need."
        )


def check_idle_lines(count: int) -> None:
    """Refuse a file that is nearly all blank lines or comments."""
    if count > MOST_IDLE_LINES:
        what = "The blank lines and comments of the file are"
        raise over_a_limit(what, MOST_IDLE_LINES, "lines", "Take them out.")

"""Files that are small, or ordinary, but could fill the memory. And text that is not plain."""

import gzip
import io
import zipfile

import openpyxl
import pytest
from astropy.table import Table

import fk5transition as f
from tests.helpers import DATA
from tests.tables.stars import assert_at_rest


def workbook(change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in (["RA1950", "DE1950", "note"], [187.65, -0.505, "here"], [18.75, 45.25]):
        book.active.append(row)
    change(book.active)
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_a_format_in_the_last_cell_of_a_sheet(convert):
    def embolden(sheet):
        sheet["XFD1048576"].font = openpyxl.styles.Font(bold=True)

    run = convert(workbook(embolden))
    assert_at_rest(run)
    assert list(run.rows[0]) == ["RA1950", "DE1950", "note", "ra_j2000", "dec_j2000"]


def test_a_workbook_that_unpacks_to_a_huge_cell(convert):
    small, large = zipfile.ZipFile(io.BytesIO(workbook())), io.BytesIO()
    with zipfile.ZipFile(large, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in small.namelist():
            archive.writestr(
                name, small.read(name).replace(b">here<", b">%s<" % (b"x" * 3_000_000))
            )
    convert(large.getvalue()).assert_fails("A cell of the workbook", "limit of 1,000,000 bytes")


@pytest.mark.parametrize("line", [b"\n", b" \r\n", b"#\n"])
@pytest.mark.parametrize("rows", [0, 300])
def test_a_flood_of_blank_lines(convert, line, rows):
    content = gzip.compress(b"ra,dec\n" + b"30,1\n" * rows + line * 2_500_000, 1)
    convert(content).assert_fails("limit of 2,000,000 lines")


def test_groups_within_groups(convert, tmp_path):
    text = (DATA / "cases" / "declared" / "year_with_point.vot").read_text()

    def nested(depth):
        return text.replace("<DATA>", "<GROUP>" * depth + "</GROUP>" * depth + "<DATA>")

    convert(nested(1500)).assert_fails("limit of 100 elements")
    assert convert(nested(90), "-o", tmp_path / "out.vot").status == 0


@pytest.mark.parametrize(
    "text",
    [
        "name,x\x1b[2J,y\n\x1b]0;title\x07,1,2\n",  # an error that lists the columns
        "ra,dec,pm\x1b[2J(mas/yr)\n30,1,5\n",
        "# \x1b[31m equinox\x9b1900\nra,dec\n30,1\n",
        "n\x1b[2J ra dec\na 30 1\nb 40 2\n",  # To repeat
    ],
)
def test_no_control_character_reaches_the_terminal(convert, text):
    assert convert(text, "--to-epoch", "J2016").err.replace("\n", "").isprintable()


def test_nor_does_one_in_python():
    with pytest.raises(ValueError, match=r"x\\x1b\[2J"):
        f.convert_table(Table({"x\x1b[2J": [1.0]}))


@pytest.mark.parametrize("span", ["1000000000", "9" * 5000], ids=["huge", "absurd"])
def test_a_cell_of_html_that_spans_a_flood_of_columns(convert, span):
    rows = "".join(f'<tr><{tag} colspan="{span}">1</{tag}></tr>' for tag in ("th", "td"))
    convert(f"<html><table>{rows}</table></html>", name="in.html").assert_fails("limit of 10,000")

"""The same two stars in every format, and as people save them."""

import gzip
import io
import lzma
import sys

import numpy as np
import pytest
from astropy.io import fits
from astropy.table import Table
from astropy.time import Time

import fk5transition as f
from tests.helpers import assert_same_stars
from tests.tables.stars import CLEAN, MOTION, RA, assert_at_rest, assert_moving
from tests.tables.stars import DEC as DECLINATIONS

ECSV = """# %ECSV 1.0
# ---
# datatype:
# - {name: id, datatype: int64}
# - {name: ra, unit: deg, datatype: float64}
# - {name: DEd, datatype: int64}
# - {name: DEm, datatype: float32}
# meta: {epoch: B1983.5}
id ra DEd DEm
007 187.65 -00 30.3
8 18.75 45 15
"""
IPAC = """\\equinox = 'B1950'
\\epoch = 1983.5
| id  | ra     | DEd | DEm    |
| int | double | int | double |
|     | deg    |     |        |
  007   187.65   -00   30.3
  8      18.75    45   15.0
"""
VOTABLE = """<?xml version="1.0"?>
<VOTABLE version="1.3" xmlns="http://www.ivoa.net/xml/VOTable/v1.3"><RESOURCE>
<COOSYS ID="new" system="eq_FK5" equinox="J2000"/>
<COOSYS ID="old" system="eq_FK4" equinox="B1950" epoch="1983.5"/>
<TABLE name="empty"><FIELD name="x" datatype="int"/></TABLE>
<TABLE name="stars">
<FIELD name="id" datatype="int"/>
<FIELD name="x" ucd="pos.eq.ra;meta.main" ref="new" unit="deg" datatype="double"/>
<FIELD name="y" ucd="pos.eq.ra" ref="old" unit="deg" datatype="float"/>
<FIELD name="DEd" ref="old" datatype="short"/><FIELD name="DEm" datatype="double"/>
<FIELD name="note" datatype="char" arraysize="*"/>
<DATA><TABLEDATA>
<TR><TD>007</TD><TD>1</TD><TD>187.65</TD><TD>-00</TD><TD>30.3</TD><TD>a b</TD></TR>
<TR><TD>8</TD><TD>2</TD><TD>18.75</TD><TD>45</TD><TD>15</TD><TD/></TR>
</TABLEDATA></DATA></TABLE></RESOURCE></VOTABLE>
"""
VIZIER = """#
#   VizieR Astronomical Server
#RESOURCE=yCat_1
#Name: X/1
#Coosys\tB1950_1983.500:\teq_FK4 B1950
#Table\tX_1_stars:
#Name: X/1/stars
#Column\tid\t(A3)\tName\t[ucd=meta.id]
#Column\tRA1950\t(A10)\tRight ascension\t[ucd=pos.eq.ra;meta.main]
#Column\tDE1950\t(A9)\tDeclination\t[ucd=pos.eq.dec;meta.main]
id\tRA1950\tDE1950
\t"h:m:s"\t"d:m:s"
---\t----------\t---------
007\t12 30 36.0\t-00 30 18
  8\t01 15 00.0\t+45 15 00

#Table\tX_1_notes:
#Name: X/1/notes
#Column\tText\t(A3)\tNote\t[ucd=meta.note]
Text
\x20
---
abc
"""
RULE = "-" * 80
README = f"""Byte-by-byte Description of file: stars*.dat
{RULE}
   Bytes Format Units   Label   Explanations
{RULE}
   1-  3  I3    ---     id      Number
   5-  6  I2    h       RAh     Right ascension (hours),
                                 equinox B1950, epoch 1950.0
   7-  8  I2    min     RAm     Right ascension (minutes)
   9- 11  I3    0.1s    RAds    Right ascension (tenths)
  13- 15  I3    deg     DEd     Declination (degrees)
  16- 19  F4.1  arcmin  DEm     Declination (minutes)
  21- 27  D7.1  mas/a   pmRA    Proper motion in RA
  29- 32  I4    mas/a   pmDE   *[-999/999]?=9999 Proper motion in Dec
  34- 39  F6.1  a       EpRA2   Epoch of another position
  41- 44  F4.1  km/s    RV      ?=99.9 Radial velocity
{RULE}
"""
FIXED = "007 1230360 -0030.3  3.0D+2 -500 1901.0 99.9\n  8  115  0  4515.0 -1.5D+2  250 1902.0\n"
FORMATS = {
    "ecsv": (ECSV, []),
    "ipac": (IPAC, []),
    "votable": (VOTABLE, ["--table", "stars"]),
    "vizier": (VIZIER, ["--table", "X/1/stars"]),
}
SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "xz": lambda text: lzma.compress(text.encode()),
    "gzip": lambda text: gzip.compress(text.encode(), mtime=0),
    "plain": str.encode,
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("kind", FORMATS)
def test_described_formats_keep_their_epoch_their_minus_zero_and_their_text(convert, kind, saved):
    text, flags = FORMATS[kind]
    run = convert(SAVED[saved](text), *flags)
    assert_at_rest(run, 1983.5)
    assert run.rows[0]["id"] == "007"


@pytest.mark.parametrize("extension", ["ecsv", "fits", "vot"])
@pytest.mark.parametrize("kind", FORMATS)
def test_every_format_writes_to_every_other(convert, tmp_path, kind, extension):
    text, flags = FORMATS[kind]
    out = tmp_path / f"out.{extension}"
    assert convert(text, *flags, "-o", out).status == 0
    assert Table.read(out)["ra_j2000"].tolist() == convert(text, *flags).column("ra_j2000").tolist()


@pytest.mark.parametrize("kind", ["ascii.ecsv", "ascii.ipac", "fits", "votable", "binary2"])
def test_blanks_in_tables_that_astropy_wrote(command, tmp_path, kind):
    table = Table({"ra": [187.65, 18.75, 0], "dec": [-0.505, 45.25, 0]}, masked=True)
    table["n"], table["note"] = [1, 2, 3], ["a b", "c", "d"]
    for column in table.itercols():
        column.mask = [False, False, True]
    table["n"].meta["values"] = {"null": -1}  # without which Astropy 6.1 writes no binary VOTable
    binary = {"format": "votable", "tabledata_format": kind}
    table.write(tmp_path / "in", **(binary if kind == "binary2" else {"format": kind}))
    run = command("convert", tmp_path / "in")
    assert_same_stars([x[:2] for x in run.position()], f.fk45z(RA, DECLINATIONS, 1950))
    assert (run.rows[0]["n"], run.rows[0]["note"]) == ("1", "a b")
    assert [run.rows[2][name] for name in ("ra", "n", "ra_j2000")] == ["", "", ""]


@pytest.mark.parametrize("extension", ["ecsv", "fits"])
def test_epochs_saved_as_times(command, tmp_path, extension):
    path, epochs = tmp_path / f"in.{extension}", Time([45000, 40000], format="mjd")
    Table({"ra": [187.65, 18.75], "dec": [-0.505, 45.25], "epoch": epochs}).write(path)
    assert_at_rest(command("convert", path), epochs)
    for kind in ("ecsv", "fits", "vot"):
        assert command("convert", path, "-o", tmp_path / f"out.{kind}").status == 0


@pytest.mark.parametrize("text", [VOTABLE, VIZIER])
def test_several_tables_are_listed(convert, text):
    convert(text).assert_fails("2 tables", "--table", "stars")
    convert(text, "--table", "other").assert_fails("'other'", "stars")


def test_a_column_described_as_j2000_is_not_fk4_whatever_its_coosys(convert):
    text = VOTABLE.replace('"float"/>', '"float"><DESCRIPTION>RA (J2000)</DESCRIPTION></FIELD>')
    convert(text, "--table", "stars").assert_fails("y is marked J2000")


@pytest.mark.parametrize("binary", [True, False])
def test_fits(convert, binary):
    if binary:
        degrees = fits.Column("DEd", "D", array=[-0.0, 45])
    else:
        degrees = fits.Column("DEd", "I3", array=[-77, 45])
    columns = [
        fits.Column("RA", "D" if binary else "F8.3", unit="deg", array=[187.65, 18.75]),
        degrees,
        fits.Column("DEm", "D" if binary else "F5.1", array=[30.3, 15]),
    ]
    hdu = (fits.BinTableHDU if binary else fits.TableHDU).from_columns(columns, name="STARS")
    hdu.header.update({"RADESYS": "FK4-NO-E", "EQUINOX": 1950.0, "MJD-OBS": 45000.0})
    file = io.BytesIO()
    fits.HDUList([fits.PrimaryHDU(), fits.BinTableHDU(name="OTHER"), hdu]).writeto(file)
    content = file.getvalue().replace(b"-77", b"-00")
    convert(content).assert_fails("1 OTHER, 2 STARS")
    assert_at_rest(
        convert(gzip.compress(content, mtime=0), "--table", "2"), "1982-01-31", eterms=False
    )
    convert(content[:-2870], "--table", "2").assert_fails("FITS")


@pytest.mark.parametrize("way", ["beside", "named", "own header"])
def test_cds_fixed_width(convert, tmp_path, way):
    if way == "own header":
        run = convert(README + FIXED)
    else:
        readme = tmp_path / ("ReadMe" if way == "beside" else "layout")
        readme.write_text(README)
        flags = ["--readme", readme] * (way == "named")
        run = convert(gzip.compress(FIXED.encode(), mtime=0), *flags, name="stars1.dat.gz")
    assert_moving(run, (MOTION[0] / np.cos(DECLINATIONS), MOTION[1]))
    assert "VizieR's convention" in run.err
    assert [row["radial_velocity_j2000"] for row in run.rows] == ["", ""]
    assert run.rows[0]["RV"] == "99.9"


def test_cds_file_with_several_forms_of_the_position(convert):
    layout = f"""Byte-by-byte Description of file: old.dat
{RULE}
   1-  2  I2    h       RAh      Hours RA, 1900.0
   4-  7  F4.1  min     RAm      Minutes RA, 1900.0
   9- 14  F6.3  deg     DEdeg    Declination, 1900.0
  16- 17  I2    h       RA1950h  Right ascension (hours)
  19- 22  F4.1  min     RA1950m  Right ascension (minutes)
  24- 29  F6.3  deg     DE1950   Declination
  31- 34  F4.2  rad     RArad    Right ascension, 1950.0, in radians
{RULE}
"""
    text = layout + "12 28.0 -0.229 12 30.6 -0.505 3.28\n 1 12.1 44.986  1 15.0 45.250 0.33\n"
    assert_at_rest(convert(text))
    older = convert(text, "--ra", "RAh")
    assert "Dec: DEdeg" in older.err
    assert "Equinox: B1900" in older.err


@pytest.mark.parametrize("extension", ["ecsv", "fits", "vot"])
def test_cds_columns_keep_their_types_units_and_nulls(convert, tmp_path, extension):
    out = tmp_path / f"out.{extension}"
    assert convert(README.replace("a       EpRA2", "[km]    EpRA2") + FIXED, "-o", out).status == 0
    table = Table.read(out)
    assert table["RAds"].quantity.to_value("s").tolist() == [36, 0]
    assert np.signbit(table["DEd"]).tolist() == [True, False]
    assert table["RV"].mask.all()
    assert "km" in f"{table['EpRA2'].unit} {table['EpRA2'].description}"


@pytest.mark.parametrize(
    "content",
    [
        *(save(CLEAN) for save in SAVED.values()),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-32"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("-00 30 18", "-00°30'18").replace("A", "É").encode("cp1252"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace(",", "  ,  ").replace("\n", " \n"),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("\n", "\n\n,,\n"),
        "RA and Dec of two stars\nCompiled in 1987, by us,,\n\n" + CLEAN,
        "# name, ra, dec\n" + CLEAN.replace("\nB", '\n# a "remark, or, two\nB') + "# end",
        "# " + CLEAN,
        CLEAN.replace("A,", "#1,").replace("B,", '"two\nlines",'),
        CLEAN.replace("dec\n", "dec\n,h:m:s,d:m:s\n----,---,---\n"),
        CLEAN.replace(",", " "),
        CLEAN.replace(",", "   ").replace("A ", "alpha Vir "),
        'name  RA (B1950) Dec (B1950)\n"a b" 12:30:36 -0:30:18\nc 1:15:0 45:15:0\n',
    ],
)
def test_delimited_files_as_people_save_them(convert, content):
    assert_at_rest(convert(content))


def test_a_guessed_code_page_is_reported_and_can_be_given(convert):
    content = CLEAN.replace("A", "Ж").encode("cp1251")
    assert "cp1252" in convert(content).err
    assert convert(content, "--encoding", "cp1251").rows[0]["name"] == "Ж"


def test_a_file_with_no_header(convert):
    text = "12 30 36 -00 30 18\n1 15 0 45 15 0\n"
    assert_at_rest(convert(text))
    assert_at_rest(convert(text, "--ra", "col1,col2,col3", "--dec", "col4,col5,col6"))


@pytest.mark.parametrize("saved", ["plain", "gzip"])
def test_standard_input(command, monkeypatch, saved):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SAVED[saved](CLEAN))))
    assert_at_rest(command("convert", "-"))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", ["empty"]),
        (CLEAN + "x" * 1_000_001, ["1 MB"]),
        (gzip.compress(b"x" * 5_000_000, mtime=0), ["1 MB"]),
        ("ra,dec" + ",x" * 10_000 + "\n", ["10,000"]),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], ["damaged gzip"]),
        (gzip.compress(CLEAN.encode(), mtime=0)[:12], ["damaged gzip"]),
        (lzma.compress(CLEAN.encode())[:-20], ["cannot be read", "unpack it"]),
        ("<table><tr><td>" * 101, ["100 tables within each other"]),
        (b"PK\x03\x04abc", ["spreadsheet"]),
        (bytes(range(200)), ["neither text"]),
        (CLEAN + "C,1 0 0,2 0 0,extra\n", ["line 4", "4 cells", "--skip-bad"]),
        (CLEAN + "1 0 0,2 0 0\n", ["Row 3", "fewer cells"]),
        ('ra,dec,note\n30,1,"open\n40,2,x\n', ["quote", "line 2"]),
        ('ra,dec,note\n30,1,"\n40,2,"\n50,3,x\n', ["quote", "line 2"]),
        (VOTABLE[:-30], ["damaged XML"]),
        (ECSV.replace("187.65", "abc"), ["Row 1", "abc"]),
        (README + "File Summary\n" + RULE, ["--readme"]),
        (
            VOTABLE.replace("<DATA>", '<DATA><FITS><STREAM href="file:///absent.fits"/></FITS>'),
            ["nothing is fetched"],
        ),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_files_that_are_refused(convert, content, words):
    convert(content).assert_fails(*words)


def test_names_that_are_refused(command, tmp_path):
    command("convert", f"file://{tmp_path}/stars.csv").assert_fails("URL")
    command("convert", tmp_path / "absent.csv").assert_fails("absent.csv", "No such file")

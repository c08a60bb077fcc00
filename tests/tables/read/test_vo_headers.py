"""What a VOTable declares, be it a file or the header of a table in FITS or Parquet."""

import io
import shutil
import subprocess

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from astropy.io import fits, votable

from tests.helpers import DATA
from tests.tables.stars import DEC, RA, assert_at_rest, assert_of_equinox

KEY = b"IVOA.VOTable-Parquet.content"
ROWS = """<DATA><TABLEDATA><TR><TD>187.65</TD><TD>-0.505</TD></TR>
<TR><TD>18.75</TD><TD>45.25</TD></TR></TABLEDATA></DATA>"""


def document(coosys='system="eq_FK4" equinox="B1900"', rows=ROWS, version="1.4", before=""):
    space = {"v1.0": "", "1.1": "v1.1"}.get(version, "v1.3")
    space = space and f' xmlns="http://www.ivoa.net/xml/VOTable/{space}"'
    return f"""<?xml version="1.0"?><VOTABLE version="{version}"{space}><RESOURCE>
<COOSYS ID="c" {coosys}/>{before}<TABLE>
<FIELD name="a" datatype="double" unit="deg" ucd="pos.eq.ra" ref="c"/>
<FIELD name="d" datatype="double" unit="deg" ucd="pos.eq.dec" ref="c"/>
{rows}</TABLE></RESOURCE></VOTABLE>"""


def voparquet(path, columns, unit=None):
    """Write the header as STILTS does, with no schema of Arrow's beside it."""
    fields = [pa.field(name, pa.float64(), metadata=unit and {"unit": unit}) for name in columns]
    table = pa.table(columns, pa.schema(fields))
    if not hasattr(pq.ParquetWriter, "add_key_value_metadata"):  # PyArrow 16 must store its schema
        pq.write_table(table.replace_schema_metadata({KEY: document(rows="")}), path)
        return path
    with pq.ParquetWriter(path, table.schema, store_schema=bool(unit)) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({KEY: document(rows="")})
    return path


def test_voparquet_is_read_and_renewed(command, tmp_path):
    path = voparquet(tmp_path / "in.parquet", {"a": np.degrees(RA), "d": np.degrees(DEC)})
    assert_of_equinox(run := command("convert", path), 1900)
    assert "Warning" not in run.err
    command("convert", path, "--sexagesimal", "-o", out := tmp_path / "out.parquet")
    header = votable.parse(io.BytesIO(pq.read_metadata(out).metadata[KEY]), verify="exception")
    fields = header.get_first_table().fields
    assert [field.name for field in fields] == pq.read_schema(out).names
    equinoxes = [header.get_coosys_by_id(field.ref).equinox for field in fields[:4]]
    assert equinoxes == ["B1900", "B1900", "J2000", "J2000"]


def test_a_header_of_other_columns_is_reported_and_left_out(command, tmp_path):
    path = voparquet(tmp_path / "in.parquet", {"ra": np.degrees(RA), "dec": np.degrees(DEC)})
    run = command("convert", path, "-o", out := tmp_path / "out.parquet")
    assert "no VOTable that fits" in run.warnings
    assert KEY not in pq.read_metadata(out).metadata


def fits_plus(path):
    primary = fits.PrimaryHDU(np.frombuffer(document(rows="").encode(), np.uint8))
    primary.header["VOTMETA"] = True
    columns = [fits.Column(name, "D", "rad", array=v) for name, v in (("a", RA), ("d", DEC))]
    fits.HDUList([primary, fits.BinTableHDU.from_columns(columns)]).writeto(path)
    return path


@pytest.mark.parametrize("kind", ["fits", "parquet"])
def test_a_header_that_disagrees_with_the_units_is_stale(command, tmp_path, kind):
    path, out = tmp_path / f"in.{kind}", tmp_path / f"out.{kind}"
    fits_plus(path) if kind == "fits" else voparquet(path, {"a": RA, "d": DEC}, "rad")
    assert_of_equinox(run := command("convert", path), 1900)
    assert '--unit "a=rad"' in run.warnings
    assert not command("convert", path, "--unit", "a=rad", "--unit", "d=rad").warnings
    command("convert", path, "-o", out)
    assert not command("convert", out, "--suffix", "_2").warnings


def test_the_system_equatorial(convert):
    run = convert(document('system="EQUATORIAL" equinox="B1875"', version="1.5"))
    assert_of_equinox(run, 1875)
    assert_at_rest(run := convert(document('system="EQUATORIAL"', version="1.5")))
    assert run.guesses


def test_values_that_refer_to_others(convert):
    values = '<VALUES ID="v" null="-99"/>'
    text = document(before=f'<PARAM name="p" datatype="double" value="1">{values}</PARAM>')
    text = text.replace('dec" ref="c"/>', 'dec" ref="c"><VALUES ref="v"/></FIELD>')
    assert np.isnan(convert(text.replace("45.25", "-99")).position()[0]).tolist() == [False, True]


@pytest.mark.parametrize("version", ["v1.0", "1.1"])
def test_an_old_version_is_written_as_a_valid_new_one(convert, tmp_path, version):
    before = '<PARAM name="p" datatype="int" value="1"/><INFO name="i" value="x"/>'
    convert(document(version=version, before=before), "-o", out := tmp_path / "out.vot")
    assert votable.parse(out).version == "1.3"
    text = out.read_text()
    assert text.rindex("<INFO") < text.index("<COOSYS") < text.index("<TABLE")
    if stilts := shutil.which("stilts"):
        found = subprocess.run([stilts, "votlint", out], capture_output=True, text=True, check=True)
        assert "ERROR" not in found.stdout


def test_the_name_settles_which_velocity_is_meant(command):
    run = command("convert", DATA / "cases" / "unsure" / "two_velocities.vot", "--cosdec")
    assert "Radial velocity: radial_velocity" in run.err

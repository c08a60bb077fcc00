"""What comes out: rows, columns, formats, and files that are whole or absent."""

import errno
import gzip
import os
import signal
import subprocess
import sys
import time

import astropy.units as u
import numpy as np
import pytest
from astropy.io import fits, votable
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning

import fk5transition as f
from fk5transition._tables.convert.converter import Converter
from fk5transition._tables.read import source
from tests.helpers import (
    MAS,
    ROOT,
    assert_same_stars,
    assert_table_i,
    coordinate,
    guesses_are_expected,
    numbers,
    table_i,
)
from tests.tables.stars import CLEAN, DEC, RA

EXAMPLE = ROOT / "examples" / "fk4_stars.csv"
TYPED = "id,iau,flux,n,ra,dec\n007,0001+192,1e5,3,187.65,-0.505\n8,x,2.50,,,\n"
# Free-threaded Python has a warning of its own when it imports pyerfa.
COMMAND = [sys.executable, "-Wignore:The global interpreter lock", "-m", "fk5transition", "convert"]


def stars_of(run, suffix):
    ra, dec = run.position(suffix)
    names = ("pm_ra_cosdec", "pm_dec", "parallax", "radial_velocity")
    pm_ra, pm_dec, parallax, rv = (run.column(name + suffix) for name in names)
    return ra, dec, pm_ra * MAS / np.cos(dec), pm_dec * MAS, parallax / 1000, rv


def test_the_example_gives_table_i(command):
    assert_table_i(stars_of(command("convert", EXAMPLE, "--eterm-rate", "nonpolar"), "_j2000"))


def test_icrs_is_astropys_rotation_of_fk5(command):
    expected = numbers(f.to_j2000(coordinate([x[:5] for x in table_i("b1950")])).icrs)
    result = stars_of(command("convert", EXAMPLE, "--to", "icrs"), "_icrs")
    assert_same_stars([x[:5] for x in result], expected)


@pytest.mark.parametrize("extension", ["csv", "tsv", "csv.gz", "ecsv", "fits", "fits.gz", "vot"])
@pytest.mark.parametrize("to", ["fk5", "icrs"])
def test_to_fk4_brings_a_converted_file_back(command, tmp_path, to, extension):
    out = tmp_path / f"out.{extension}"
    assert command("convert", EXAMPLE, "--to", to, "--sexagesimal", "-o", out).status == 0
    assert_same_stars(stars_of(command("convert", out, "--to", "fk4"), "_b1950"), table_i("b1950"))


def test_to_fk4_brings_observations_back_to_their_epochs(convert):
    there = convert("ra,dec,epoch\n187.65,-0.505,1931\n18.75,45.25,1979.9\n")
    assert_same_stars(convert(there.out, "--to", "fk4").position("_b1950"), (RA, DEC))


def test_the_suffix_names_the_true_equinox(convert):
    there = convert(
        "RAJ2000,DEJ2000\n187.65,-0.505\n18.75,45.25\n", "--to", "fk4", "--equinox", 1900
    )
    assert_same_stars(convert(there.out).position(), (RA, DEC))
    assert "ra_b1900" in there.rows[0]


def test_to_fk4_from_another_epoch(convert):
    text = "ra_icrs,dec_icrs,pmra* (mas/yr),pmdec (mas/yr),{}\n100,20,3000,-4000,2016.0\n"
    stars = (*np.radians([100, 20]), 3000 * MAS / np.cos(np.radians(20)), -4000 * MAS)
    expected = numbers(f.to_b1950(coordinate(stars, "icrs", u.yr, obstime="J2016")), 2)
    for name, flags in (("ref_epoch", []), ("epoch", ["--input-epoch", "epoch"])):
        run = convert(text.format(name), "--to", "fk4", *flags)
        assert_same_stars(run.position("_b1950"), expected)
    convert(text.format("epoch"), "--to", "fk4").assert_fails("--input-epoch")
    overruled = convert(text.format("ref_epoch"), "--to", "fk4", "--input-epoch", "J2000")
    assert "Epoch: J2000 (as given)" in overruled.err


def test_original_cells_stay_as_typed(convert):
    lines = convert(TYPED).out.splitlines()
    assert [line.rsplit(",", 2)[0] for line in lines] == TYPED.splitlines()
    assert lines[0].endswith(",ra_j2000,dec_j2000")


@pytest.mark.parametrize("extension", ["ecsv", "fits", "vot"])
def test_formats_keep_text_units_precision_and_the_route(convert, tmp_path, extension):
    out = tmp_path / f"out.{extension}"
    assert convert(TYPED, "-o", out, "--newcomb-model", "es1961").status == 0
    table = Table.read(out)
    assert [str(table[name][0]) for name in ("id", "iau", "flux")] == ["007", "0001+192", "1e5"]
    assert table["n"].tolist() == [3, None]
    assert table["ra_j2000"].unit == u.deg
    expected = convert(TYPED, "--newcomb-model", "es1961").column("ra_j2000")[0]
    assert table["ra_j2000"].tolist() == [expected, None]
    if extension == "ecsv":
        record = (
            table.meta["fk5transition"]["newcomb_model"],
            table.meta["fk5transition"]["version"],
        )
    elif extension == "fits":
        record = fits.getval(out, "FK5TNEWC", 1), fits.getval(out, "FK5TVERS", 1)
    else:
        infos = {info.name: info.value for info in votable.parse(out).iter_info()}
        record = infos["fk5transition_newcomb_model"], infos["fk5transition_version"]
    assert record == ("es1961", f.__version__)


@pytest.mark.parametrize("extension", ["csv", "ecsv", "fits", "vot"])
def test_a_header_alone(convert, tmp_path, extension):
    out = tmp_path / f"out.{extension}"
    assert convert("ra,dec\n", "-o", out, "--sexagesimal").status == 0
    assert len(Table.read(out).colnames) == 6


def test_rows_that_lack_something(convert):
    rows = ["187.65,-0.505,1960,2,1", "187.65,-0.505,1960,,", "187.65,-0.505,1960,2,n/a"]
    rows += ["--,NaN,1960,2,1", "187.65,,1960,2,1", "187.65,-0.505,,2,1"]
    run = convert("ra,dec,epoch,pmra (s/cy),pmdec (arcsec/cy)\n" + "\n".join(rows))
    assert np.isnan(run.column("pm_dec_j2000")).tolist() == [False] + [True] * 5
    assert np.isnan(run.column("ra_j2000")).tolist() == [False] * 3 + [True] * 3
    assert_same_stars([x[1:3] for x in run.position()], f.fk45z(RA[0], DEC[0], 1960))
    for count in (
        "Rows: 6",
        "1 with no motion",
        "1 with only one component",
        "2 with no position",
        "1 with no epoch",
    ):
        assert count in run.err


@pytest.mark.parametrize(
    ("row", "column", "value"),
    [
        ("C,12 75 00,+10 00 00", "ra", "12 75 00"),
        ("C,12 00 00,91", "dec", "91"),
        ("C,noon,10", "ra", "noon"),
        ("C,12.5,10", "ra", "12.5"),
        ("C,25 00 00,10", "ra", "25 00 00"),
    ],
)
def test_bad_cells(convert, row, column, value):
    convert(CLEAN + row).assert_fails("Row 3", f"column {column}", repr(value), "--skip-bad")
    run = convert(CLEAN + row, "--skip-bad")
    assert np.isnan(run.position()).tolist() == [[False, False, True]] * 2
    assert run.rows[2][column] == value
    assert "1 with a bad cell" in run.err


def test_a_taken_name(convert):
    text = "ra,dec,RA_J2000\n187.65,1,x\n"
    convert(text).assert_fails("ra_j2000", "--suffix")
    assert "ra_new" in convert(text, "--suffix", "_new").rows[0]


def test_existing_files_are_kept(convert, tmp_path):
    out = tmp_path / "out.csv"
    out.write_text("mine")
    out.chmod(0o640)
    mode = out.stat().st_mode  # of which Windows keeps only whether the file can be written
    convert(CLEAN, "-o", out).assert_fails("--overwrite")
    convert(CLEAN + "C,x,y", "-o", out, "--overwrite").assert_fails("Row 3")
    assert out.read_text() == "mine"
    assert convert(CLEAN, "-o", out, "--overwrite").status == 0
    assert out.read_text() == convert(CLEAN).out
    assert out.stat().st_mode == mode


@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_a_failure_midway_leaves_nothing(convert, tmp_path, monkeypatch, error):
    def fail_second(self, chunk, original=Converter.convert):
        if chunk.start:
            raise error
        return original(self, chunk)

    monkeypatch.setattr(source, "CHUNK_BYTES", 1)
    monkeypatch.setattr(Converter, "convert", fail_second)
    convert(CLEAN, "-o", tmp_path / "out.csv").assert_fails()
    convert(CLEAN).assert_fails()
    assert os.listdir(tmp_path) == ["in.txt"]


def test_outputs_that_are_refused(convert, tmp_path):
    convert(CLEAN, "-o", tmp_path / "out.ods").assert_fails(".ecsv")
    convert(CLEAN, "-o", tmp_path / "absent" / "out.csv").assert_fails("folder")
    convert(CLEAN.replace("A", "α"), "-o", tmp_path / "out.fits").assert_fails("ASCII", "α", "ECSV")
    assert os.listdir(tmp_path) == ["in.txt"]


@pytest.fixture
def long_file(tmp_path):
    path = tmp_path / "long.csv.gz"
    path.write_bytes(gzip.compress(b"ra,dec\n" + b"187.65,-0.505\n" * 100_000, mtime=0))
    return path


def test_a_closed_pipe_is_quiet(long_file):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, long_file], **pipes) as process:
        assert process.stdout.readline().startswith(b"ra,dec,")
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_termination_tidies_up(long_file, tmp_path):
    with subprocess.Popen([*COMMAND, long_file, "-o", tmp_path / "out.ecsv"]) as process:
        while len(os.listdir(tmp_path)) == 1 and process.poll() is None:
            time.sleep(0.005)
        process.send_signal(signal.SIGTERM)
    assert process.returncode == 130
    assert os.listdir(tmp_path) == [long_file.name]


def test_progress_shows_only_on_a_terminal(command, long_file, monkeypatch):
    assert "%" not in command("convert", long_file).err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "100.00%" in command("convert", long_file).err


@guesses_are_expected
class TestConvertTable:
    def test_quantities_times_and_masks(self):
        table = QTable({"ra": RA * u.rad, "dec": DEC * u.rad, "epoch": Time(["B1931", "B1980"])})
        table["rv"] = MaskedColumn([5.0, 6.0], mask=[False, True])
        result = f.convert_table(table)
        assert isinstance(result, QTable)
        assert table.colnames == ["ra", "dec", "epoch", "rv"]
        assert not table.meta
        position = [result[name].to_value(u.rad) for name in ("ra_j2000", "dec_j2000")]
        assert_same_stars(position, f.fk45z(RA, DEC, table["epoch"]))
        assert result["radial_velocity_j2000"].mask.tolist() == [False, True]

    @pytest.mark.parametrize("year", [u.yr, f.tropical_year])
    def test_an_fk4_year_is_tropical(self, year):
        stars = table_i("b1950")
        units = [u.rad, u.rad, u.rad / year, u.rad / year, u.arcsec, u.km / u.s]
        table = Table(stars, names=["ra", "dec", "pmra", "pmdec", "plx", "rv"], units=units)
        result = f.convert_table(table, cosdec=False, epoch=[1950] * 9)
        position = np.radians([result["ra_j2000"], result["dec_j2000"]])
        assert_same_stars(position, f.fk425(*stars)[:2])

    def test_integer_degrees_cannot_hold_minus_zero(self):
        table = Table({"RAh": [1, 2], "RAm": [0, 0], "DEd": [0, -5], "DEm": [30, 30]})
        with pytest.raises(ValueError, match=r"Row 1, column DEd.*−00°"):
            f.convert_table(table)
        with pytest.warns(AstropyUserWarning, match="taken as north"):
            f.convert_table(table[:1])

    def test_wrong_arguments(self):
        table = Table({"ra": [30.0], "dec": [1.0]})
        with pytest.raises(ValueError, match="'fk4', 'fk5', 'icrs'"):
            f.convert_table(table, to="j2000")
        with pytest.raises(TypeError, match="eterms"):
            f.convert_table(table, eterm=False)
        with pytest.raises(ValueError, match="each row"):
            f.convert_table(table, epoch=[1950, 1960])

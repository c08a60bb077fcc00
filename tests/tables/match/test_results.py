"""The columns that a match adds: offsets, the second nearest star, a radius and kept columns."""

import doctest

import astropy.units as u
import erfa
import numpy as np
import pandas as pd
import pyarrow.parquet
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import MaskedColumn, Table
from numpy.testing import assert_allclose

import fk5transition as f
from tests.coords.moving_stars import icrs, motions, moved, places
from tests.helpers import ARCSEC, ROOT, shared
from tests.tables import outputs
from tests.tables.skies import Stars, csv, in_b1950, shifted

STARS = Stars()
MATCHED = np.arange(30) >= 10  # the other stars are not in the modern catalogue
KEPT = ["mag", "visits", "is_variable", "kind", "bands"]


@pytest.fixture
def modern():
    table, k = STARS.gaia(), np.arange(30)
    table["mag"] = MaskedColumn(k / 4, mask=k == 12, unit="mag", dtype="f4", description="G band")
    table["visits"] = MaskedColumn(k, mask=k == 13, dtype="i2")
    table["is_variable"], table["kind"] = k % 2 == 0, [f"type {n}" for n in k]
    table["bands"] = np.transpose([k, k + 0.5])
    for name in ("ra", "dec"):
        table[name].meta["ucd"] = f"pos.eq.{name};meta.main"
        table["pm" + name].meta["ucd"] = f"pos.pm;pos.eq.{name}"
    return table[MATCHED]


@pytest.fixture
def match(command, tmp_path, modern):
    modern.write(tmp_path / "modern.ecsv")
    (tmp_path / "old.csv").write_text(STARS.old())
    return lambda *flags: command(
        "convert", tmp_path / "old.csv", "--match", tmp_path / "modern.ecsv", *flags
    )


@pytest.mark.filterwarnings("ignore::fk5transition.GuessWarning")
@pytest.mark.parametrize("region", ["sky", "north", "RA 0"])
@pytest.mark.parametrize("count", [1, 2, 40, 6000])
def test_the_second_nearest_star_by_brute_force(region, count):
    rng = np.random.default_rng(count)
    modern = (*places(rng, count, region), motions(rng, count))
    old, dates = places(rng, 150, region), rng.uniform(1850, 2000, 150)
    table = Table(
        [*np.degrees(old), dates], names=["RA_ICRS", "DE_ICRS", "Epoch"], units=["deg", "deg", "yr"]
    )
    new = f.convert_table(table, match=icrs(*modern, 2016.0), check=False, to="fk4")
    distances = erfa.sepp(erfa.s2c(*old)[:, None], moved(*modern, dates[:, None] - 2016.0))
    expected = np.sort(np.hstack([distances, np.full((150, 1), np.nan)]))[:, :2] / ARCSEC
    found = [np.ma.filled(new[f"match_{name}separation"], np.nan) for name in ("", "next_")]
    assert_allclose(np.transpose(found), expected, atol=1e-5, rtol=0)  # rounding
    assert_allclose(np.hypot(new["match_ra_offset"], new["match_dec_offset"]), found[0], atol=1e-5)


def test_the_offsets_lead_from_the_old_star_to_the_modern_one(convert, tmp_path):
    east, north = np.linspace(-3, 4, 30), np.linspace(2, -5, 30)
    STARS.gaia().write(tmp_path / "modern.ecsv")
    ra, dec = in_b1950(shifted(STARS.at(1950), -east, -north))
    run = convert(csv(RA1950=ra, DE1950=dec), "--match", tmp_path / "modern.ecsv")
    # The made-up old list goes through the FK5, which is 25 mas from the ICRS, by ERFA's rotation.
    assert_allclose(run.column("match_ra_offset"), east, atol=0.05)
    assert_allclose(run.column("match_dec_offset"), north, atol=0.05)


@pytest.mark.parametrize("radius", ["5arcsec", "5 arcsec", "0.1'", '5"', "5000mas", "1e-3deg"])
def test_a_radius_leaves_strangers_blank(match, radius):
    run = match("--match-radius", radius, "--match-keep", "kind")
    for name in (name for name in run.rows[0] if name.startswith("match_")):
        assert [bool(row[name]) for row in run.rows] == MATCHED.tolist(), name
    assert "20 of 30 rows have a star within" in run.err
    assert run.err.splitlines()[-1] == match().err.splitlines()[-1]  # the verdict is the same
    assert match(*run.flags_to_repeat).out == run.out


def test_the_radius_that_the_summary_suggests_keeps_the_counterparts(match):
    radius = match().err.split("; --match-radius ")[1].split()[0]
    assert np.isfinite(match("--match-radius", radius).column("match_index")).tolist() == list(
        MATCHED
    )


def test_stars_that_are_claimed_twice_are_counted(convert, tmp_path):
    STARS.gaia().write(tmp_path / "modern.ecsv")
    lines = STARS.old().splitlines(keepends=True)
    run = convert("".join(lines + lines[1:4] + lines[1:2]), "--match", tmp_path / "modern.ecsv")
    assert "more than one row: 3\n" in run.err


def test_the_double_stars_of_the_cns3(command):
    flags = "--match", shared("hipparcos.fits.gz"), "--match-radius", "5arcsec"
    assert (
        "more than one row: 163\n" in command("convert", shared("cns3/catalog.dat.gz"), *flags).err
    )


def assert_kept(cells_of, modern, names=KEPT):
    for name in names:
        cells = cells_of("match_" + name)
        assert all(cell in (None, [None, None]) for cell in cells[:10]), name
        assert cells[10:] == outputs.plain(modern[name]), name


@pytest.mark.filterwarnings("ignore:Column 'match_is_variable' contains NULL")
@pytest.mark.parametrize("ending", outputs.DESCRIBED)
def test_kept_columns_stay_as_they_were(match, modern, tmp_path, ending):
    path = tmp_path / f"out.{ending}"
    assert match("--match-radius", "5arcsec", "--match-keep", "all", "-o", path).status == 0
    # Astropy cannot read the nulls of Booleans from FITS.
    names = [name for name in KEPT if (name, ending) != ("is_variable", "fits")]
    assert_kept(lambda name: outputs.cells(path, name), modern, names)
    table = outputs.read(path)
    for name in ["mag", "pmra"] + ["visits", "source_id"] * (ending != "parquet"):
        own = table["match_" + name]
        assert (own.dtype.str[1:], own.unit) == (modern[name].dtype.str[1:], modern[name].unit)
    if ending == "parquet":  # from which Astropy reads integers with nulls as floats
        assert pyarrow.parquet.read_schema(path).field("match_visits").type == "int16"
    if ending != "fits":  # from which Astropy takes no descriptions
        assert table["match_mag"].description == "G band"
    if ending in ("fits", "vot"):
        outputs.assert_valid([path])


@pytest.mark.parametrize("ending", [*outputs.DESCRIBED, "csv", "xlsx"])
def test_kept_columns_are_not_taken_for_the_rows_own(command, match, tmp_path, ending):
    """The old stars have no motions, so a second conversion must not move them."""
    path = tmp_path / f"out.{ending}"
    assert match("--match-keep", "ra,dec,pmra,pmdec,ref_epoch", "-o", path).status == 0
    again = command("convert", path, "--suffix", "_again", "--strict", "--no-guess")
    assert_allclose(again.position("_again"), again.position(), atol=1e-12)
    assert "match_" not in again.err


@pytest.mark.parametrize("kind", ["path", "Table", "pandas"])
def test_kept_columns_in_python(modern, tmp_path, kind):
    (old := tmp_path / "old.csv").write_text(STARS.old())
    old = {"path": old, "Table": Table.read(old), "pandas": pd.read_csv(old)}[kind]
    new = f.convert_table(old, match=modern, match_keep=KEPT, match_radius=5 * u.arcsec)
    if kind == "pandas":
        assert [str(new["match_" + name].dtype) for name in KEPT[:3]] == [
            "float32",
            "Int16",
            "boolean",
        ]
        assert_kept(
            lambda name: [None if c is pd.NA else outputs.plain(c) for c in new[name]], modern
        )
        return
    assert_kept(lambda name: outputs.plain(new[name]), modern)
    assert (new["match_mag"].unit, new["match_mag"].description) == ("mag", "G band")
    assert new["match_visits"].dtype == "i2"


def test_kept_columns_of_gaias_csv_have_its_units(tmp_path):
    (tmp_path / "gaia.csv").write_text(STARS.gaia_csv(ref_epoch=2016 * STARS.ones))
    old = Table.read(STARS.old(), format="ascii.csv")
    new = f.convert_table(old, match=tmp_path / "gaia.csv", match_keep="pmra")
    assert (new["match_pmra"].tolist(), new["match_pmra"].unit) == (list(STARS.motion[0]), "mas/yr")


@pytest.mark.parametrize("radius", ["5", "0arcsec", "-1arcsec", "5km", "5s", "nan", "wide"])
def test_a_radius_needs_a_unit_of_arc(match, radius):
    match(f"--match-radius={radius}").assert_fails("--match-radius 5arcsec")


def test_what_cannot_be_kept(match, convert, modern, tmp_path):
    match("--match-keep", "mag,colour").assert_fails("--match-keep", "colour", "visits")
    convert(STARS.old(), "--match-keep", "mag").assert_fails("--match-keep mag", "--match")
    convert(STARS.old(), "--match-radius", "5arcsec").assert_fails("--match-radius", "--match")
    flags = "--match", tmp_path / "modern.ecsv", "--match-keep"
    text = STARS.old().replace("\n", ",1\n").replace("DE1950,1", "DE1950,Match_Mag")
    convert(text, *flags, "mag").assert_fails("already has a column match_mag")
    modern["separation"] = modern["id"] = 1
    modern.write(tmp_path / "modern.ecsv", overwrite=True)
    convert(STARS.old(), *flags, "all").assert_fails("separation", "without it")
    convert(STARS.old(), *flags, "id").assert_fails("--match-id id")
    assert convert(STARS.old(), *flags, "id", "--match-id", "id").rows[0]["match_id"] == "1"
    with pytest.raises(TypeError, match="match_keep"):
        f.convert_table(tmp_path / "old.csv", match=SkyCoord([1], [1], unit="deg"), match_keep="ra")


def run_the_manual(start, stop, **names):
    """Run a part of the guide to Gaia, on other tables than its own."""
    text = (ROOT / "docs/how_to/gaia.rst").read_text("utf-8")
    names |= {"np": np, "Table": Table, "convert_table": f.convert_table}
    for example in doctest.DocTestParser().get_examples(text[text.index(start) : text.index(stop)]):
        if not example.source.startswith(("old =", "gaia =", "compiled =", "print")):
            exec(example.source, names)
    return names


def gaia_with_errors(stars, rng):
    gaia = stars.gaia()
    for name in ("pmra", "pmdec"):
        gaia[name] += rng.normal(0, 1, len(gaia))
        gaia[name + "_error"] = 1.0
    return gaia


def as_csv(table, path):
    """Write numbers with a fixed count of decimals, whose last zeros keep them as text."""
    formats = {name: ".9f" for name in table.colnames if table[name].dtype.kind == "f"}
    table.write(path, formats=formats)
    return path


@pytest.mark.parametrize("in_files", [False, True])
def test_the_manuals_recipe_finds_planted_companions(tmp_path, in_files):
    rng, stars = np.random.default_rng(1844), Stars(3000, speed=100)
    has_one, years = np.arange(3000) < 100, rng.uniform(1890, 1930, 3000)
    angle = rng.uniform(0, 2 * np.pi, 3000)
    mean = stars.motion + 30 * has_one * np.array([np.sin(angle), np.cos(angle)])  # about 10σ
    then = shifted(stars.place, *(mean * (years - 2016) + rng.normal(0, 300, mean.shape)) / 1000)
    old = Table(
        [np.arange(3000), *in_b1950(then, years), years, 300 * stars.ones, 300 * stars.ones],
        names=["Name", "RA1950", "DE1950", "Epoch", "e_RA (mas)", "e_DE (mas)"],
    )
    gaia = gaia_with_errors(stars, rng)
    if in_files:
        old, gaia = as_csv(old, tmp_path / "old.csv"), as_csv(gaia, tmp_path / "gaia.csv")

    names = run_the_manual("Match, and keep", "If the old catalogue has", old=old, gaia=gaia)
    found = set(names["found"]["Name"])
    assert found >= set(range(100))
    assert len(found) <= 100 + 10  # 2.9 are expected by chance, and 11 once in 5000 skies
    measured = np.array([names["new"]["mean_pmra"], names["new"]["mean_pmdec"]])
    assert np.std(measured - mean) == pytest.approx(300 / 106, rel=0.1)  # over the usual interval


def test_the_manuals_recipe_for_a_catalogue_with_motions(tmp_path):
    """The stars were observed to 150 mas around 1900, and their motions to 8 mas/yr."""
    rng, stars, seen = np.random.default_rng(1937), Stars(1000, speed=100), Stars(1000, speed=100)
    wrong = rng.normal(0, 8, stars.motion.shape)
    seen.place = shifted(stars.place, *(rng.normal(0, 150, wrong.shape) + 116 * wrong) / 1000)
    seen.motion = stars.motion + wrong
    old = Table.read(seen.old(moving=True), format="csv")
    old["EpRA"] = old["EpDE"] = 1900.0
    old["e_RA (mas)"] = old["e_DE (mas)"] = 150.0
    old["e_pmRA (mas/yr)"] = old["e_pmDE (mas/yr)"] = 8.0
    names = run_the_manual(
        "If the old catalogue has",
        "Which stars to download",
        compiled=as_csv(old, tmp_path / "old.csv"),
        gaia=as_csv(gaia_with_errors(stars, rng), tmp_path / "gaia.csv"),
        keep=["pmra", "pmdec", "ref_epoch"],
    )
    paired, years = names["paired"], names["interval"]
    difference = 1000 * paired["match_dec_offset"].value / years
    error = np.hypot(paired["dec_error_icrs"].value / years, 1)
    assert np.std(difference) == pytest.approx(np.hypot(150 / 116, 1), rel=0.1)  # 1000 give 2%
    assert np.std(difference / error) == pytest.approx(1, rel=0.1)

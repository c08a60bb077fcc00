"""--match adds each row's nearest modern star, and lets those stars check the reading."""

import json
import re

import astropy.units as u
import dask.dataframe as dd
import erfa
import numpy as np
import pandas as pd
import pytest
from astropy.coordinates import FK4, FK5, SkyCoord
from astropy.table import Table
from numpy.testing import assert_allclose

import fk5transition as f
from fk5transition._tables.read import source
from tests.helpers import ARCSEC, coordinate, shared, sky
from tests.tables.outputs import read

STARS = sky(3000, motion=0.05)[:4]  # in the FK5 at J2000


def modern_table():
    stars = coordinate(STARS, "fk5", year=u.yr).icrs
    table = Table({name: getattr(stars, name) for name in ("ra", "dec", "pm_ra_cosdec", "pm_dec")})
    table["ref_epoch"] = 2000.0
    table["id"] = Table.Column(
        [f"star {k}" for k in range(3000)], meta={"ucd": "meta.id;meta.main"}
    )
    return table


@pytest.fixture(scope="module")
def modern(tmp_path_factory):
    modern_table().write(path := tmp_path_factory.mktemp("modern") / "modern.ecsv")
    return path


def old_list(equinox=1950, error=0.3, count=200, faint=0, epochs=None):
    """Return the first stars as Astropy has them at an old equinox, and then some faint ones."""
    rng = np.random.default_rng(equinox)
    ra, dec, pm_ra, pm_dec = (each[:count] for each in STARS)
    years = (equinox if epochs is None else epochs) - 2000
    now = SkyCoord(ra + pm_ra * years, dec + pm_dec * years, unit="rad", frame=FK5())
    dates = np.char.mod("B%.3f", np.broadcast_to(years + 2000, count))
    old = now if equinox == 2000 else now.transform_to(FK4(equinox=f"B{equinox}", obstime=dates))
    angles = rng.uniform(0, 360, count) * u.deg, rng.rayleigh(error, count) * u.arcsec
    old = old.directional_offset_by(*angles)
    others = np.degrees(sky(faint, seed=7)[:2])
    table = pd.DataFrame({"ra": [*old.ra.deg, *others[0]], "dec": [*old.dec.deg, *others[1]]})
    return table if epochs is None else table.assign(epoch=epochs)


def text(table):
    return table.to_csv(index=False)


def test_the_new_columns_and_the_summary(convert, modern):
    run = convert(text(old_list()) + ",\n30,\n", "--match", modern, "--no-guess")
    assert [row["match_index"] for row in run.rows] == [*map(str, range(200)), ""]
    assert [row["match_id"] for row in run.rows[-2:]] == ["star 199", ""]
    assert np.nanmax(run.column("match_separation")) < 5 * 0.3
    assert re.search(r"200 of 200 rows have one within [12]″, where chance would give", run.err)
    assert "confirmed by the counterparts in modern.ecsv" in run.err
    assert str(modern) in run.flags_to_repeat


def test_the_median_offset_is_that_of_the_counterparts(convert, modern):
    old = old_list(error=0.001)
    run = convert(text(old.assign(dec=old["dec"] - 1 / 3600)), "--match", modern)
    east, north = re.search(r"offset is (\S+)″ in RA and (\S+)″", run.err).groups()
    assert_allclose([float(east), float(north)], [0, 1], atol=0.02)  # Astropy's route differs


@pytest.mark.parametrize(
    ("equinox", "error", "faint"),
    [(1855, 25, 1500), (1900, 2, 0), (1850, 1, 0), (1860, 40, 0), (1880, 0.1, 3000), (1872, 1, 0)],
)
def test_another_equinox_stops_the_run(convert, modern, equinox, error, faint):
    old = text(old_list(equinox, error, count=60, faint=faint))
    convert(old, "--match", modern).assert_fails(f"--input-equinox B{equinox}")
    assert not convert(old, "--match", modern, "--input-equinox", f"B{equinox}").warnings


def test_other_mistakes_stop_it_too(convert, modern):
    convert(text(old_list(2000, count=30)), "--match", modern).assert_fails("J2000 already")
    old = old_list(count=60)
    south = old[old["dec"] < 0].abs()
    convert(text(south), "--match", modern).assert_fails("lost their sign")
    hours = text(old.assign(ra=old["ra"] / 15))
    convert(hours, "--match", modern, "--unit", "ra=deg").assert_fails('"ra=hour"')
    assert convert(text(south), "--match", modern, "--no-check").guesses


def test_random_positions_confirm_nothing(convert, modern):
    run = convert(text(old_list(count=1, faint=1000)[1:]), "--match", modern)
    assert "nothing is confirmed" in run.err
    assert "may be unrelated" in run.warnings
    assert "taken to be B1950" in run.guesses[0]


def test_one_star_on_many_plates_is_one_coincidence(convert, modern):
    assert convert(text(pd.concat([old_list(error=40, count=1)] * 50)), "--match", modern).guesses


def test_a_guess_mentions_the_sky(convert):
    assert "--match" in convert(text(old_list(count=3))).guesses[0]


def test_each_row_at_its_own_date_in_any_chunks(monkeypatch):
    old = old_list(error=0.001, epochs=np.linspace(1880, 1980, 200))
    monkeypatch.setattr(source, "CHUNK_BYTES", 1000)
    result = f.convert_table(old, match=modern_table())
    assert result["match_index"].tolist() == list(range(200))
    assert result["match_separation"].max() < 0.02  # Astropy's route differs
    pd.testing.assert_frame_equal(result[old.columns], old)


def test_a_skycoord_serves_as_the_catalogue():
    table = modern_table()
    stars = SkyCoord(**{name: table[name].quantity for name in table.colnames[:4]}, obstime="J2000")
    old = Table.from_pandas(old_list())
    result = f.convert_table(old, match=stars)
    index, separation = f.match(SkyCoord(old["ra"], old["dec"], unit="deg", frame="fk4"), stars)
    assert result["match_index"].tolist() == index.tolist()
    assert_allclose(result["match_separation"], separation.arcsec, atol=1e-6)
    assert "match_id" not in result.colnames


@pytest.mark.parametrize("kind", ["ecsv", "fits", "vot", "parquet"])
def test_gaias_long_identifiers_keep_every_digit(convert, tmp_path, kind):
    table = modern_table()[:50]
    table.rename_columns(["pm_ra_cosdec", "pm_dec"], ["pmra", "pmdec"])
    table["source_id"] = 6917528997577384320 + np.arange(50)
    table.remove_column("id")
    table.write(gaia := tmp_path / "gaia.fits")
    convert(
        text(old_list(count=20)) + "30,\n", "--match", gaia, "-o", out := tmp_path / f"o.{kind}"
    )
    assert read(out)["match_id"].tolist() == [*table["source_id"][:20].tolist(), None]


def test_old_stars_move_to_a_catalogue_with_no_motions():
    ra, dec, pm_ra, pm_dec, *_ = erfa.fk524(*(each[:50] for each in STARS), 0, 0)
    old = Table(
        [ra, dec, pm_ra / 15 / ARCSEC, pm_dec / ARCSEC], names=["ra", "dec", "pmRA", "pmDE"]
    )
    units = {"ra": "rad", "dec": "rad", "pmRA": "s/yr", "pmDE": "arcsec/yr"}
    result = f.convert_table(old, units=units, match=modern_table()["ra", "dec", "ref_epoch"])
    assert result["match_separation"].max() < 0.002  # ERFA's route is 0.4 mas from ours


def test_check_finds_the_date_of_a_plate_and_its_options(command, modern, tmp_path):
    old = old_list(error=0.02, epochs=np.full(200, 1928.5)).drop(columns="epoch")
    (path := tmp_path / "plate.csv").write_text(text(old))
    run = command("check", path, "--match", modern, "--json", "--plot", tmp_path / "map.png")
    report = json.loads(run.out)
    assert (report["equinox"], report["eterms"]) == (1950, True)
    assert abs(report["epoch"] - 1928.5) < 0.3  # 0.02″ in 200 stars of 0.03″/yr gives 0.05 years
    assert (tmp_path / "map.png").exists()
    path.write_text(text(old_list(count=1, faint=50)[1:]))
    command("check", path, "--match", modern).assert_fails("nothing to fit")


def test_catalogues_that_cannot_serve(convert, tmp_path):
    old, path = old_list(count=60), tmp_path / "modern.csv"
    path.write_text("ra,dec\n")
    convert(text(old), "--match", path).assert_fails("no star with a position")
    path.write_text("ra,dec\n30,-89\n31,-89\n")
    assert "another part of the sky" in convert(text(old[old["dec"] > 0]), "--match", path).warnings


def test_motions_with_no_epoch_are_a_guess():
    table = modern_table()
    table.remove_column("ref_epoch")
    with pytest.warns(f.GuessWarning, match="ref_epoch"):
        f.convert_table(old_list(), match=table)


def test_dask_and_a_second_match_are_refused():
    old = old_list()
    with pytest.raises(TypeError, match="compute"):
        f.convert_table(dd.from_pandas(old, npartitions=2), match=modern_table())
    with pytest.raises(ValueError, match="already has a column match_index"):
        f.convert_table(old.assign(match_index=1), match=modern_table())


def test_boss_against_hipparcos():
    columns = {"ra": "@19-30", "dec": "@38-50", "pm_ra": "@31-37", "pm_dec": "@51-57"}
    columns |= {"units": {"@31-37": "s/yr", "@51-57": "arcsec/yr"}, "guess": False}
    columns["match"], path = shared("hipparcos.fits.gz"), shared("lists/gc_zodiac.txt")
    assert abs(np.sum(f.convert_table(path, **columns)["match_separation"] < 5) - 2090) < 10
    report = f.check_table(path, **columns)
    for name in ("eterms", "equinox_correction"):
        assert report[name]
        assert name not in report["undecided"]


@pytest.mark.parametrize(
    ("name", "flags", "equinox"),
    [
        ("bd.txt", "--ra @16-23 --dec @24-30", "B1855"),
        (
            "cordoba_a.txt",
            "--ra @15-22 --dec @35-42 --ra-format hhmmssss --dec-format ddmmsss",
            "B1900",
        ),
    ],
)
def test_old_surveys_against_hipparcos(command, name, flags, equinox):
    flags = [*flags.split(), "--match", shared("hipparcos.fits.gz")]
    command("convert", shared("lists/" + name), *flags).assert_fails(f"--input-equinox {equinox}")

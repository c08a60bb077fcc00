"""The errors of a catalogue: their columns, their units, their epochs, and their results."""

import astropy.units as u
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from astropy.table import Table
from numpy.testing import assert_allclose

import fk5transition as f
from tests.helpers import shared
from tests.tables.skies import Stars, csv, write_cds

ERRORS = ["ra_error", "dec_error", "pmra_error", "pmdec_error"]
PAIRS = ["ra_dec", "ra_pmra", "ra_pmdec", "dec_pmra", "dec_pmdec", "pmra_pmdec"]
EVERY = [*ERRORS, *(pair + "_corr" for pair in PAIRS)]
# At RA 0h, precession does not turn north. So each angle keeps its own error.
OLD = """\
RA1950,DE1950,pmRA (s/yr),pmDE (arcsec/yr),\
e_RA (s),e_DE (arcsec),e_pmRA (s/cy),e_pmDE (mas/yr),EpRA,EpDE
359.68,60,0.001,0.02,0.016,0.15,0.06666667,4,1915.7,1902.1
100,-89.9999,0.01,-0.3,0.01,0.2,0.1,7,1930,1925
"""
AT_1950 = ("--input-epoch", "1950", "--errors")
STILL = "RA1950,DE1950,{}\n359.68,60,{}\n"


def columns(run, names, suffix="_j2000"):
    return np.array([run.column(name + suffix) for name in names])


def test_the_formula_for_mean_epochs(convert):
    run = convert(OLD, *AT_1950)
    expected = [np.hypot(120, 84.3 * 5), np.hypot(150, 97.9 * 4), 5, 4]
    assert_allclose(columns(run, ERRORS)[:, 0], expected, rtol=1e-4)  # of tropical years
    assert_allclose(run.column("ra_pmra_corr_j2000")[0], 84.3 * 5 / expected[0], rtol=1e-4)
    assert np.isfinite(columns(run, EVERY)).all()
    for words in ("e_RA (s) (s, without cos(dec))", "(mas/yr)", "mean epochs EpRA and EpDE"):
        assert words in run.err
    assert convert(OLD, *run.flags_to_repeat).out == run.out


def test_the_error_is_least_at_the_mean_epoch(convert):
    run = convert(OLD, *AT_1950, "--to-epoch", "B1915.7")
    assert_allclose(run.column("ra_error_j2000")[0], 120, rtol=1e-4)


def test_positions_that_are_for_their_mean_epochs(convert):
    run = convert(
        OLD.replace("-89.9999", "-80"), "--errors", "--input-epoch", "EpRA", "--dec-epoch", "EpDE"
    )
    assert_allclose(columns(run, ERRORS)[:, 0], columns(convert(OLD, *AT_1950), ERRORS)[:, 0], 1e-4)


def test_with_no_mean_epochs_the_summary_says_so(convert):
    run = convert(OLD, *AT_1950, "--error", "ra_epoch=none", "--error", "dec_epoch=none")
    assert_allclose(run.column("ra_error_j2000")[0], np.hypot(120, 250), rtol=1e-4)
    assert "hold at the epoch of the position" in run.err
    assert convert(OLD, *run.flags_to_repeat).out == run.out


def test_one_mean_epoch_is_not_passed_over(convert):
    text = OLD.replace("EpDE", "other")
    convert(text, *AT_1950).assert_fails("Only one angle has a mean epoch, EpRA")
    run = convert(text, *AT_1950, "--error", "ra_epoch=EpRA", "--error", "dec_epoch=EpRA")
    assert_allclose(run.column("dec_error_j2000")[0], np.hypot(150, 84.3 * 4), rtol=1e-4)


def test_names_in_capitals(convert):
    run = convert(OLD.replace("e_", "E_").replace("Ep", "EP"), *AT_1950)
    assert_allclose(run.column("ra_error_j2000")[0], np.hypot(120, 84.3 * 5), rtol=1e-4)


def test_without_the_flag_there_is_one_line(convert):
    run = convert(OLD, *AT_1950[:2])
    assert run.err.count("Errors: not converted (e_RA (s), e_DE") == 1
    assert "ra_error_j2000" not in run.rows[0]
    assert "Errors" not in convert(STILL.format("e_Vmag", 1)).err


def test_the_layout_of_the_sao(command, tmp_path):
    line = "     1 235843.200 0.0010 5 43.166121915.7+60 0 0.00 0.020 4  0.00151902.1 21"
    (path := tmp_path / "sao.dat").write_text(line.ljust(204) + "\n")
    run = command("convert", path, "--readme", shared("sao/ReadMe"), "--errors")
    expected = [np.hypot(120, 84.3 * 5), np.hypot(150, 97.9 * 4), 5, 4]
    assert_allclose(columns(run, ERRORS)[:, 0], expected, rtol=1e-4)
    assert "EpRA2 and EpDE2" in run.err


def test_the_names_of_the_sao(convert):
    text = OLD.replace("e_RA", "e_RA2").replace("e_DE", "e_DE2").replace("EpRA,EpDE", "EpRA2,EpDE2")
    assert_allclose(
        columns(convert(text, "--errors"), EVERY), columns(convert(OLD, *AT_1950), EVERY)
    )


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("e_RA (s)", 0.2),
        ("e_RA (arcsec)", 1.5),
        ("e_RA*cos(dec) (s)", 0.1),
        ("ra_error (mas)", 1500),
    ],
)
def test_the_cosine_goes_by_the_unit_and_the_labels(convert, name, value):
    run = convert(STILL.format(f"{name},e_DE (arcsec)", f"{value},1"), "--errors")
    assert_allclose(columns(run, ERRORS[:2])[:, 0], [1500, 1000], rtol=1e-4)
    assert "pmra_error_j2000" not in run.rows[0]


def test_an_ellipse_is_turned_with_north(convert):
    text = "RA1950,DE1950,a (arcsec),b (arcsec),pa\n90,80,30,10,70\n90,80,5,5,\n"
    roles = ["--error", "major=a (arcsec)", "--error", "minor=b (arcsec)", "--error", "angle=pa"]
    run = convert(text, *roles, "--position-angle", "pa")
    east, north, correlation = columns(run, ["ra_error", "dec_error", "ra_dec_corr"]).T[0]
    mixed = east * north * correlation
    variances, axes = np.linalg.eigh([[east**2, mixed], [mixed, north**2]])
    assert_allclose(np.sqrt(variances), [10_000, 30_000], rtol=1e-5)  # the E-terms stretch by 3e-6
    angle = np.degrees(np.arctan2(*axes[:, 1])) % 180
    assert_allclose(angle, run.column("position_angle_j2000")[0], atol=1e-4)
    assert_allclose(run.column("ra_error_j2000")[1], 5000, rtol=1e-5)


def described(**ucds):
    table = Table({"RA1950": [30.0], "DE1950": [10.0]})
    for name, ucd in ucds.items():
        table[name] = Table.Column([2.0], unit="deg" if "Ang" in ucd else "mas", meta={"ucd": ucd})
    return table


BY_ANGLES = {"x": "stat.error;pos.eq.ra", "y": "stat.error;pos.eq.dec"}
AS_ELLIPSE = {
    "p": "phys.angSize.smajAxis;pos.errorEllipse",
    "q": "phys.angSize.sminAxis;pos.errorEllipse",
    "r": "pos.posAng;pos.errorEllipse",
}


@pytest.mark.parametrize("ucds", [BY_ANGLES, AS_ELLIPSE])
def test_errors_are_found_by_their_ucds(ucds):
    result = f.convert_table(described(**ucds), errors=True)
    assert_allclose(result["dec_error_j2000"], 2, rtol=1e-5)
    assert result["dec_error_j2000"].unit == "mas"


def test_an_ellipse_beside_errors_in_ra_and_dec():
    table = described(**BY_ANGLES, **AS_ELLIPSE)
    with pytest.raises(ValueError, match=r"\(x\) and as an ellipse \(p\).*errors=\{'ra': 'x'\}"):
        f.convert_table(table, errors=True)
    for cure in ({"ra": "x"}, {"major": "p"}):
        assert_allclose(f.convert_table(table, errors=cure)["ra_error_j2000"], 2, rtol=1e-5)


@pytest.mark.parametrize("vizier", [False, True])
def test_gaias_errors_with_their_correlations(vizier):
    """The values are those of epochPropErr in STILTS 3.4.7."""
    names = ["ra", "dec", "pmra", "pmdec", *EVERY]
    if vizier:
        names = ["RA_ICRS", "DE_ICRS", "pmRA", "pmDE"]
        names += [f"e_{name}" for name in names]
        names += ["RADEcor", "RApmRAcor", "RApmDEcor", "DEpmRAcor", "DEpmDEcor", "pmRApmDEcor"]
    row = [30.0, 10, 100, 50, 1, 2, 3, 4, 0.1, 0.2, 0.3, 0.1, 0.2, 0.1]
    units = ["deg"] * 2 + ["mas/yr"] * 2 + ["mas"] * 2 + ["mas/yr"] * 2 + [None] * 6
    words = {"input_system": "icrs", "input_epoch": "J2016", "to": "icrs", "to_epoch": "J2026"}
    table = Table(rows=[row], names=names, units=units)
    result = f.convert_table(table, **words, errors=True, cosdec=True, suffix="_new")
    expected = [30.21589377, 40.44749391, 3.00000034, 3.99999974]
    expected += [0.11307925, 0.99947412, 0.10921455, 0.10383881, 0.99882572, 0.10000049]
    assert_allclose([result[name + "_new"][0] for name in EVERY], expected, rtol=1e-6)


@pytest.mark.parametrize("kind", ["csv", "tsv", "ecsv", "fits", "vot", "parquet", "xlsx"])
@pytest.mark.parametrize("moving", [True, False])
def test_two_steps_give_the_errors_of_one(convert, command, tmp_path, kind, moving):
    flags = [*AT_1950, *["--pm-ra", "none"] * (not moving)]
    target = ["--to", "icrs", "--to-epoch", "J2016"] if moving else ["--to-equinox", "J2100"]
    one = convert(OLD, *flags, *target, "--suffix", "_2")
    convert(OLD, *flags, "-o", middle := tmp_path / f"middle.{kind}")
    two = command(
        "convert",
        middle,
        "--input-system",
        "fk5",
        "--errors",
        *target,
        "--suffix",
        "_2",
        *flags[3:],
    )
    names = EVERY if moving else [*ERRORS[:2], "ra_dec_corr"]
    assert_allclose(columns(two, names, "_2"), columns(one, names, "_2"), rtol=1e-3, atol=1e-6)


def test_converting_back_gives_the_errors_of_1950(convert):
    back = convert(convert(OLD, *AT_1950).out, "--to", "fk4", "--errors")
    expected = [np.hypot(120, 34.3 * 5), np.hypot(150, 47.9 * 4), 5, 4]
    assert_allclose(columns(back, ERRORS, "_b1950")[:, 0], expected, rtol=1e-6)


def test_the_errors_of_the_original_are_not_taken_for_those_of_our_result(convert):
    first = convert(OLD, *AT_1950[:2])
    convert(first.out, "--to", "fk4", "--errors").assert_fails("No column looks like an error")


def test_blanks(convert):
    head = OLD.splitlines()[0]
    rows = ["30,1,0,0,,0.1,0.1,5,1920,1920", "30,1,0,0,0.01,0.1,,,1920,1920", "30,1,,,0.01,0.1,,,,"]
    run = convert("\n".join([head, *rows]), *AT_1950)
    assert np.isfinite(run.position()).all()
    is_blank = np.isnan(columns(run, ["ra_error", "pmdec_error"])).T.tolist()
    assert is_blank == [[True, False], [True, True], [False, True]]


def test_dask_gives_what_pandas_gives(tmp_path):
    (path := tmp_path / "old.csv").write_text(OLD)
    frame = pd.concat([pd.read_csv(path)] * 5, ignore_index=True)
    lazy = f.convert_table(dd.from_pandas(frame, npartitions=3), input_epoch=1950, errors=True)
    expected = f.convert_table(frame, input_epoch=1950, errors=True)
    assert_allclose(lazy.compute().filter(like="_j2000"), expected.filter(like="_j2000"), atol=1e-6)
    assert "pmra_pmdec_corr_j2000" in lazy.columns


@pytest.mark.parametrize(
    ("names", "cells", "flags", "words"),
    [
        ("e_RA (mas),e_DE (mas)", "1,-1", [], ["Row 1", "e_DE", "negative", "--skip-bad"]),
        ("e_RA (mas),e_DE (mas),ra_dec_corr", "1,1,1.5", [], ["ra_dec_corr", "±1"]),
        ("e_RA,e_DE", "1,1", [], ["e_RA has no unit", "--unit"]),
        ("e_RA (s),e_DE (s)", "1,1", [], ["e_DE (s) cannot be in seconds of time"]),
        ("e_RA (mas),x", "1,1", [], ["e_RA (mas)", "--error dec=COL"]),
        ("x,y", "1,1", [], ["No column looks like an error", "--error ra=COL"]),
        ("x (mas),y", "1,1", ["--error", "major=x (mas)"], ["'minor'", "For a circle"]),
        ("x,y", "1,1", ["--error", "ra=x", "--error", "major=y"], ["as an ellipse (y)"]),
        ("x,y", "1,1", ["--error", "ra=z"], ["no column 'z'"]),
        ("x,y", "1,1", ["--error", "size=x"], ["'size'", "major"]),
        ("e_RA (mas),e_RAs (s),e_DE (mas)", "1,1,1", [], ["e_RA (mas) or e_RAs (s)"]),
    ],
)
def test_bad_input(convert, names, cells, flags, words):
    convert(STILL.format(names, cells), "--errors", *flags).assert_fails(*words)


def test_skipping_a_bad_error_keeps_the_position(convert):
    run = convert(STILL.format("e_RA (mas),e_DE (mas)", "-1,-1"), "--errors", "--skip-bad")
    assert np.isfinite(run.position()).all()
    assert np.isnan(run.column("ra_error_j2000")).all()
    assert "errors of those rows are left blank" in run.warnings


def test_motions_with_no_errors(convert):
    run = convert(OLD.replace("e_pm", "x"), *AT_1950)
    assert "errors of the proper motion" in run.warnings
    assert np.isnan(run.column("ra_error_j2000")).all()


USUAL = {"RA1950": 359.68, "DE1950": 80, "pmRA [mas/yr]": 0, "pmDE [mas/yr]": 0}
USUAL |= {"e_RA [mas]": 150, "e_DE [mas]": 150, "e_pmRA [mas/yr]": 6, "e_pmDE [mas/yr]": 6}
COS = np.cos(np.radians(80))


def one_star(**changes):
    cells = {name: [value] for name, value in (USUAL | changes).items() if value is not None}
    return csv(**cells)


def assert_ra_error(run, expected):
    assert_allclose(run.column("ra_error_j2000"), expected, rtol=1e-3)  # the star moves a little


IN_TIME = {"pmRA [mas/yr]": None, "e_pmRA [mas/yr]": None, "pmRA [s/yr]": 0}


@pytest.mark.parametrize(
    ("changes", "flag", "error"),
    [
        ({}, "--no-cosdec", 6 * COS),
        ({}, "--cosdec", 6),
        (IN_TIME | {"e_pmRA [s/yr]": 0.0004}, "--cosdec", 6),
        (IN_TIME | {"e_pmRA [s/yr]": 0.0004}, "--no-cosdec", 6 * COS),
        (IN_TIME | {"e_pmRA [mas/yr]": 6}, "--no-cosdec", 6),  # one is in time, and one in arc
    ],
)
def test_the_error_of_a_motion_follows_that_motion(convert, changes, flag, error):
    assert_ra_error(convert(one_star(**changes), *AT_1950, flag), np.hypot(150, 50 * error))


@pytest.mark.parametrize("name", ["pmRA:RA", "RA:pmRA", "RApmRAcor", "pmra_ra_corr"])
def test_the_names_of_a_correlation(convert, name):
    run = convert(one_star(**{name: -0.9}), *AT_1950, "--cosdec", "--strict")
    assert_ra_error(run, np.sqrt(150**2 + 300**2 - 2 * 0.9 * 150 * 300))


@pytest.mark.parametrize("name", ["corr", "rho_ra_dec", "corr_ra_pmra", "cov_radec", "pmra_ra"])
def test_a_correlation_that_is_not_used_gives_a_warning(convert, name):
    assert name in convert(one_star(**{name: 0.5}), *AT_1950, "--cosdec").warnings


@pytest.mark.parametrize("name", ["ra_parallax_corr", "Plx:RA", "mag_corr", "record", "corona"])
def test_other_correlations_give_none(convert, name):
    assert not convert(one_star(**{name: 0.5}), *AT_1950, "--cosdec").warnings


@pytest.mark.parametrize(
    "names", ["mean_epoch_ra mean_epoch_dec", "cepra cepdc", "ra_mean_epoch de_mean_epoch"]
)
def test_the_names_of_mean_epochs(convert, names):
    run = convert(one_star(**dict.fromkeys(names.split(), 1915)), *AT_1950, "--cosdec", "--strict")
    assert_ra_error(run, np.hypot(150, 6 * 85))


def test_a_mean_epoch_that_is_not_used_gives_a_warning_with_a_cure():
    table = Table.read(one_star(T0=1915), format="ascii.csv")
    table["T0"].meta["ucd"] = "time.epoch"
    words = {"input_epoch": 1950, "cosdec": True}
    with pytest.warns(f.ConversionWarning, match="T0 may be a mean epoch"):
        f.convert_table(table, **words, errors=True)
    for name, years in (("T0", 85), ("none", 50)):
        new = f.convert_table(table, **words, errors={"ra_epoch": name, "dec_epoch": name})
        assert_allclose(new["ra_error_j2000"], np.hypot(150, 6 * years), rtol=1e-3)


def test_an_impossible_mean_epoch(convert):
    run = convert(one_star(EpRA=1015, EpDE=1915), *AT_1950, "--cosdec")
    assert "mean epoch before 1700" in run.warnings


def test_a_description_says_at_which_epoch_the_errors_hold():
    table = Table.read(one_star(EpRA=1915, EpDE=1915), format="ascii.csv")
    for name in ("e_RA [mas]", "e_DE [mas]"):
        table[name].description = "Standard error at epoch 1950.0"
    new = f.convert_table(table, input_epoch=1950, cosdec=True, errors=True)
    assert_allclose(new["ra_error_j2000"], np.hypot(150, 300), rtol=1e-3)


def test_one_value_for_every_row(convert):
    text = one_star(**{name: None for name in USUAL if name.startswith("e_")})
    values = ["ra=0.4arcsec", "dec=400 mas", "pm_ra=6mas/yr", "pm_dec=0.6arcsec/cy"]
    flags = [f"--error={each}" for each in (*values, "ra_epoch=1935", "dec_epoch=1935")]
    run = convert(text, *AT_1950, "--cosdec", *flags, "--strict")
    assert_allclose(columns(run, ERRORS[:2]), np.hypot(400, 6 * 65), rtol=1e-3)
    assert convert(text, *run.flags_to_repeat).out == run.out
    for bad in ("ra=0.4", "ra=-0.4arcsec", "ra=0.4km"):
        convert(text, *AT_1950, "--cosdec", *flags[1:], "--error", bad).assert_fails("ra=0.4arcsec")


def test_one_value_in_python_and_a_column_of_that_name():
    table = Table.read(STILL.format("2mas (mas)", 7), format="ascii.csv")
    table.rename_column("2mas (mas)", "2mas")
    table["2mas"].unit = "mas"
    new = f.convert_table(table, errors={"ra": "2mas", "dec": 0.2 * u.arcsec})
    assert_allclose([new["ra_error_j2000"][0], new["dec_error_j2000"][0]], [7, 200], rtol=1e-3)


def test_an_ellipse_is_found_by_its_descriptions(command, tmp_path):
    path = write_cds(
        tmp_path,
        ("RAdeg", "deg", "Right ascension (B1950)", [359.68]),
        ("DEdeg", "deg", "Declination (B1950)", [10]),
        ("Major", "arcsec", "Uncertainty ellipse major axis", [24]),
        ("Minor", "arcsec", "Uncertainty ellipse minor axis", [5]),
        ("PosAng", "deg", "Position angle of the major axis of the uncertainty ellipse", [0]),
        ("pmMaj", "mas/yr", "Major axis of the error ellipse of the proper motion", [3]),
    )
    run = command("convert", path, "--errors")
    assert_allclose(columns(run, ERRORS[:2])[:, 0], [5000, 24000], rtol=1e-3)


def test_the_hint_names_every_way_to_give_errors(convert):
    convert(STILL.format("a", 1), "--errors").assert_fails("--error major=", "ra=0.2arcsec")
    convert(STILL.format("a", 1), "--error", "x=a").assert_fails("'x' is not a role", "pm_dec")


def test_simbads_ellipse_of_the_motion_is_not_that_of_the_position(command):
    run = command("convert", shared("modern/simbad_cone.xml"), "--to", "fk4", "--errors")
    assert "as an ellipse: coo_err_maj" in run.err
    assert "pm_err" not in run.err.replace(run.warnings, "")
    assert "an ellipse (pm_err_maja, pm_err_mina, pm_err_angle), which is not read" in run.warnings


def test_an_ellipse_of_the_motion_is_named_and_its_major_axis_serves():
    table = Table({"RAJ2000": [100.0], "DEJ2000": [10.0]}, units=["deg", "deg"])
    for name, value in ("e_RAJ2000", 3), ("e_DEJ2000", 3):
        table[name] = [value] * u.mas
    for name, value in ("pmRA", 20), ("pmDE", 30), ("maj", 2), ("min", 1):
        table[name] = [value] * u.mas / u.yr
    for name, axis in ("maj", "major"), ("min", "minor"):
        table[name].description = f"Semi-{axis} axis of the error ellipse of the proper motion"
    options = {"to": "icrs", "to_epoch": "J2050"}
    with pytest.warns(f.ConversionWarning, match=r"ellipse \(maj, min\), which is not read"):
        f.convert_table(table, errors=True, **options)
    result = f.convert_table(table, errors={"pm_ra": "maj", "pm_dec": "maj"}, **options)
    # The star moves by 2″ only, so the errors add in quadrature.
    assert_allclose(result["dec_error_icrs"], np.hypot(3, 50 * 2), rtol=1e-3)


@pytest.mark.parametrize(("name", "years"), [("mdeg", 40), ("deg", 24.5)])
def test_each_position_of_tycho_has_its_own_errors_and_epochs(command, tmp_path, name, years):
    flags = "--ra", "RA" + name, "--dec", "DE" + name, "--to", "icrs", "--to-epoch", "2016"
    flags += ("--input-epoch", "EpRA-1990") * (name == "deg")
    run = command("convert", Stars().tycho(tmp_path), *flags, "--errors")
    expected = np.hypot(40 if name == "mdeg" else 60, 3 * years)
    assert_allclose(run.column("dec_error_icrs"), expected, rtol=1e-3)


def test_each_of_viziers_positions_has_its_own_correlations(convert):
    cells = {"RA_ICRS": 100, "DE_ICRS": 10, "e_RA_ICRS [mas]": 1, "e_DE_ICRS [mas]": 1}
    cells |= {"pmRA [mas/yr]": 1, "pmDE [mas/yr]": 1, "e_pmRA [mas/yr]": 1, "e_pmDE [mas/yr]": 1}
    cells |= {"RADEcor": 0.1, "RApmRAcor": 0.2, "pmRApmDEcor": 0.3, "RAJ2000": 100, "DEJ2000": 10}
    cells |= {"e_RAJ2000 [mas]": 16, "e_DEJ2000 [mas]": 16, "RADEcorJ2000": 0.4}
    text, names = (
        csv(**{k: [v] for k, v in cells.items()}),
        ["ra_error", "ra_dec_corr", "ra_pmra_corr", "pmra_pmdec_corr"],
    )
    flags = (
        "--to",
        "fk5",
        "--to-equinox",
        "J2000.001",
        "--input-epoch",
        "2000",
        "--errors",
        "--suffix",
        "_new",
        "--no-check",
    )
    for ending, expected in (("_ICRS", [1, 0.1, 0.2, 0.3]), ("J2000", [16, 0.4, 0, 0.3])):
        run = convert(text, "--ra", "RA" + ending, "--dec", "DE" + ending, *flags)
        assert_allclose(columns(run, names, "_new")[:, 0], expected, atol=1e-3)
        assert ("RApmRAcor" in run.warnings) == (ending == "J2000")

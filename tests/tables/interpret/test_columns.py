"""Finding the columns, their units and their dates, and stopping where a file is ambiguous."""

import numpy as np
import pytest

import fk5transition as f
from fk5transition._tables.read import source
from tests.helpers import assert_same_stars, coordinate, numbers
from tests.tables.stars import CLEAN, DEC, MOTION, MOVING, RA, assert_at_rest, assert_moving

DEGREES = "{},{}\n187.65,-0.505\n18.75,45.25\n"
ON_SKY = (MOTION[0] / np.cos(DEC), MOTION[1])


def with_column(name, first, second, text=CLEAN):
    extras = (name, first, second)
    return "".join(f"{a},{b}\n" for a, b in zip(text.splitlines(), extras, strict=True))


@pytest.mark.parametrize(
    "names",
    [
        *(
            "RA (B1950)|Dec (B1950)",
            "R.A.|Decl.",
            "_RAB1950|_DEB1950",
            "ra1950|DE1950",
            "RA50|DEC50",
        ),
        *(
            "Right Ascension|DECLINATION",
            "alpha|delta",
            "RAdeg|DEdeg",
            "ra_fk4 [deg]|dec_fk4 [deg]",
        ),
    ],
)
def test_usual_names(convert, names):
    assert_at_rest(convert(DEGREES.format(*names.split("|"))))


@pytest.mark.parametrize(
    "text",
    [
        "RAh,RAm,RAs,DE-,DEd,DEm,DEs\n12,30,36,-,0,30,18\n1,15,,,45,15,\n",
        "RAh,RAm,RAs,sign,DEd,DEm\n12,30,36,−,0,30.3\n1,15,0,+,45,15\n",
        "ra_h,ra_m,ra_s,dec_d,dec_m,dec_s\n12,30,36,-00,30,18\n1,15,0,45,15,0\n",
        "RAh,RAm,DEd,DEm,DEs\n12,30.6,0,-30,18\n1,15,45,15,0\n",
        "RA (hours),Dec\n12.51,−0.505\n1.25,45.25\n",
        "RA (h m s),Dec (° ′ ″)\n12 30 36,-0 30 18\n1 15 0,45 15 0\n",
        "RA (deg),Dec\n187:39,-0:30.3\n18:45,45:15\n",
        f"ra_rad,dec_rad\n{RA[0]},{DEC[0]}\n{RA[1]},{DEC[1]}\n",
        "RAJ2000,DEJ2000,RAB1950,DEB1950,e_RA\n1,2,187.65,-0.505,1\n3,4,18.75,45.25,1\n",
        "ra,dec,ra_b1950,dec_b1950,Rad\n1,2,187.65,-0.505,1\n3,4,18.75,45.25,1\n",
    ],
)
def test_forms_of_position(convert, text):
    assert_at_rest(convert(text))


def test_named_columns_and_units(convert):
    text = "x,y\n12.51,-0.505\n1.25,45.25\n"
    assert_at_rest(convert(text, "--ra", "X", "--dec", "y", "--unit", "x=hour"))


@pytest.mark.parametrize(
    ("names", "values", "flags", "motion"),
    [
        ("pmRA (s/yr)|pmDE (arcsec/yr)", (0.02, -0.5, -0.01, 0.25), [], MOTION),
        ('mu_alpha [s/cy]|mu_delta ["/cy]', (2, -50, -1, 25), [], MOTION),
        ("pm_ra_cosdec_mas_yr|pm_dec_mas_yr", (300, -500, -150, 250), [], ON_SKY),
        ("pmRA* (mas/yr)|pmDE (mas/yr)", (300, -500, -150, 250), [], ON_SKY),
        ("pmRA (mas/yr)|pmDE (mas/yr)", (300, -500, -150, 250), ["--cosdec"], ON_SKY),
        ("pmRA (mas/yr)|pmDE (mas/yr)", (300, -500, -150, 250), ["--no-cosdec"], MOTION),
        (
            "pmra|pmdec",
            (2, -50, -1, 25),
            ["--unit", "pmra=s/cy", "--unit", "pmdec=arcsec/cy"],
            MOTION,
        ),
        (
            "pm (arcsec/yr)|PA",
            (0.34**0.5, 180 - np.degrees(np.arctan(0.6)), 0.085**0.5, -np.degrees(np.arctan(0.6))),
            [],
            ON_SKY,
        ),
    ],
)
def test_forms_of_motion(convert, names, values, flags, motion):
    assert_moving(convert(MOVING.format(*names.split("|"), *values), *flags), motion)


def test_a_modern_motion_is_never_paired_with_an_fk4_position(convert):
    text = MOVING.format("pmRA2000 (s/yr)", "pmDE2000 (arcsec/yr)", 1, 1, 1, 1)
    run = convert(text)
    assert_at_rest(run)
    assert "pmRA2000 (s/yr) is not used" in run.err
    convert(text, "--pm-ra", "pmRA2000 (s/yr)").assert_fails("J2000")


def test_an_unmarked_motion_beside_both_kinds_of_position(convert):
    text = MOVING.format("pmRA (s/cy)", "pmDE (arcsec/cy)", 2, -50, -1, 25)
    text = with_column("RAJ2000", 1, 2, text)
    convert(text).assert_fails("--pm-ra", "RAJ2000")
    assert_moving(convert(text, "--pm-ra", "pmRA (s/cy)"))
    assert_at_rest(convert(text, "--pm-ra", "none"))
    assert_moving(convert(text.replace("RAJ", "_RAJ")))  # which VizieR computed


@pytest.mark.parametrize(
    ("text", "flags", "epoch"),
    [
        (CLEAN, ["--epoch", "1979.9"], 1979.9),
        (CLEAN, ["--epoch", "J1983.5"], "J1983.5"),
        ("# Epoch: 1965.4\n" + CLEAN, [], 1965.4),
        ("# epoch = 1983-06-01\n" + CLEAN, [], "1983-06-01"),
        (with_column("Epoch", 1960, 1970.5), [], [1960, 1970.5]),
        (with_column("MJD", 45000, 40587), [], ["1982-01-31", "1970-01-01"]),
        (
            with_column("when", "1 Jun 1983", "1970/1/2"),
            ["--epoch", "when"],
            ["1983-06-01", "1970-01-02"],
        ),
        (
            with_column("date", "01/06/83", "02/06/83"),
            ["--date-order", "dmy"],
            ["1983-06-01", "1983-06-02"],
        ),
    ],
)
def test_epochs(convert, text, flags, epoch):
    assert_at_rest(convert(text, *flags), epoch)


def test_separate_epochs_and_transitions(convert):
    text = with_column("EpDE", 1910, 1990, with_column("EpRA", 1930, 1970))
    assert_at_rest(convert(text), [1930, 1970], dec_epoch=[1910, 1990])
    assert "EpRA (as the file says)\nEpoch of declination: column EpDE" in convert(text).err
    run = convert(text, "--epoch", 1950, "--transition-epoch", "EpRA", "--no-eterms")
    assert_at_rest(run, transition_epoch=[1930, 1970], eterms=False)


def test_separate_epochs_for_moving_stars(convert):
    later = coordinate((RA, DEC, *MOTION)).transform_to(f.FK4Newcomb1984(obstime="B1990"))
    text = MOVING.format("pmRA (s/cy)", "pmDE (arcsec/cy)", 2, -50, -1, 25)
    text = text.replace("-0.505", str(later.dec.deg[0])).replace("45.25", str(later.dec.deg[1]))
    assert_moving(convert(text, "--dec-epoch", 1990))


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (DEGREES.format("RA1900", "DE1900"), []),
        ("Positions for equinox 1900.0\n" + CLEAN, []),
        (with_column("equinox", "B1900", 1900), []),
        (CLEAN, ["--equinox", "1900"]),
    ],
)
def test_other_equinoxes(convert, text, flags):
    expected = numbers(f.to_j2000(coordinate((RA, DEC), equinox="B1900")), 2)
    assert_same_stars(convert(text, *flags).position(), expected)


def test_an_equinox_against_the_file_is_pointed_out(convert):
    assert (
        "give it as --input-epoch"
        in convert(DEGREES.format("RA1950", "DE1950"), "--input-equinox", 1979.9).err
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (with_column("ra_deg", 1, 2), ["ra or ra_deg", "--ra"]),
        (with_column("ra", 1, 2), ["col2 or col4", "--ra"]),
        ("ra,dec\n12.5,3\n1,4\n", ["above 24", '--unit "ra=deg"']),
        ("ra_rad,dec\n1,0.3\n", ["radians", "--unit"]),
        (MOVING.format("pmra", "pmdec", 1, 2, 3, 4), ["pmra has no unit", "--unit"]),
        (MOVING.format("pmra (mas/yr)", "pmdec (mas/yr)", 1, 2, 3, 4), ["--cosdec", "--no-cosdec"]),
        (MOVING.format("pmra (s/yr)", "pmdec (s/yr)", 1, 2, 3, 4), ["seconds of time"]),
        (MOVING.format("pmra (s/yr)", "other", 1, 2, 3, 4), ["one component", "--pm-dec"]),
        (MOVING.format("pmRA_obs", "pmDE_obs", 1, 2, 3, 4), ["pmRA_obs", "--pm-ra none"]),
        (with_column("RV", 1, 2, with_column("Vrad", 1, 2)), ["Vrad or RV", "--rv"]),
        (with_column("plx", 1, 2), ["plx has no unit"]),
        (with_column("plx (mas)", '"1,234"', 2), ["Row 1", "--decimal"]),
        (with_column("date", "25/06/83", "01/06/83"), ["Row 2", "01/06/83", "--date-order"]),
        (with_column("epoch", 2000, 2000), ["--input-equinox"]),
        (with_column("equinox", 1950, "19x0"), ["Row 2", "no equinox"]),
        (
            with_column("EpRA", 1901, 1902, MOVING.format("pmra_s_yr", "pmde_mas_yr", 1, 2, 3, 4)),
            ["--input-epoch EpRA", "--input-epoch 1950"],
        ),
        (DEGREES.format("RAJ2000", "DEJ2000"), ["marked J2000", "--to fk4"]),
        (DEGREES.format("RA_ICRS", "DE_ICRS"), ["marked ICRS"]),
        (DEGREES.format("RA1900", "DE1950"), ["B1900", "B1950"]),
        ("# J2000 positions\n" + CLEAN, ["J2000", "--input-equinox"]),
        ("# B1950, from J2000\n" + CLEAN, ["B1950, J2000", "--input-equinox"]),
        (
            "# J2000 places are at epoch 2000\n" + DEGREES.format("RA1950", "DE1950"),
            ["other positions", "--input-epoch"],
        ),
        ("RAh,m,DEd,m2\n12,30,5,30\n", ["RAh", "minutes"]),
        ("RAh,RAm,V,DEd,DEm\n12,30,-,5,30\n", ["--dec V,DEd,DEm"]),
        (DEGREES.format("x", "y"), ["--ra", "x, y"]),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_ambiguous_files_name_the_flag(convert, text, words):
    convert(text).assert_fails(*words)


@pytest.mark.parametrize("rows", [1, 2, 3, 100])
def test_nothing_depends_on_where_a_chunk_ends(convert, monkeypatch, rows):
    text = "ra;dec;plx (mas)\n" + "10;1;1,234\n" * 5 + "200;2;0,5\n"
    expected = convert(text)
    assert expected.column("parallax_j2000")[0] == 1.234
    monkeypatch.setattr(source, "CHUNK_BYTES", rows)
    assert convert(text) == expected
    convert(text.replace("200", "20")).assert_fails("above 24")
    convert(text.replace(";2;", ";92;")).assert_fails("Row 6 (line 7)")

"""Modern catalogues as other archives than Gaia's give them."""

import numpy as np
import pytest
from astropy.coordinates import Angle
from astropy.table import Table

import fk5transition as f
from tests.helpers import ARCSEC, apart
from tests.tables.skies import Stars, csv, in_b1950

STARS = Stars()
(RA, DEC), (PMRA, PMDEC) = STARS.at(2000), STARS.motion
MOTION = {"pmRA (mas/yr)": PMRA, "pmDE (mas/yr)": PMDEC}
NEAR = 0.05  # arcsec. The made-up lists go through the FK5, which is 25 mas from the ICRS.


@pytest.fixture
def match(convert, tmp_path):
    def run(text, *flags):
        (tmp_path / "modern.txt").write_text(text)
        return convert(STARS.old(), "--match", tmp_path / "modern.txt", *flags)

    return run


def assert_found(run):
    assert run.column("match_separation").max() < NEAR


def in_fields(gap=" "):
    ra = Angle(RA, "deg").to_string("hour", sep=gap, precision=5, pad=True)
    return ra, Angle(DEC, "deg").to_string(sep=gap, precision=4, pad=True, alwayssign=True)


def simbad(delimiter):
    rows = [
        ["#  ", "  identifier ", "typ", "  coord1 (ICRS,J2000/2000) ", "   pm  ", " plx ", "#bib"],
        ["---"] * 7,
    ]
    for k, (ra, dec) in enumerate(zip(*in_fields(), strict=True)):
        motion, parallax = f"{PMRA[k]:9.3f} {PMDEC[k]:9.3f}", "~" if k % 2 else "2.5"
        rows.append([f"{k + 1:<3}", f"* {k} Abc ", "PM*", f"{ra} {dec} ", motion, parallax, " 7"])
    rows.append(["31 ", "NAME Stream", "St*", "No Coord.   ", "   ~ ~", "~", " 1"])
    lines = ["C.D.S.  -  SIMBAD4", "", "Number of objects : 31", "", *map(delimiter.join, rows)]
    return "\n".join([*lines, "=" * 80, "", ""])


@pytest.mark.parametrize("delimiter", ["|", ";", "\t"])
def test_simbads_list_needs_no_flags(match, convert, delimiter):
    run = match(simbad(delimiter), "--strict", "--no-guess")
    assert_found(run)
    assert run.rows[3]["match_id"] == "* 3 Abc"
    assert "left out, for a blank or a bad cell: 1" in run.err

    run = convert(simbad(delimiter), "--to", "fk4", "--strict", "--no-guess")
    old = [angle[:-1] for angle in run.position("_b1950")]
    assert apart(old, np.radians(in_b1950(STARS.at(1950)))).max() < NEAR * ARCSEC
    assert (run.rows[1]["plx"], run.rows[-1]["ra_b1950"]) == ("~", "")


def test_a_choice_of_columns_is_a_guess_and_no_stop(match, convert):
    others = {"RA_d": RA + 1, "DEC_d": DEC, "pm_ra (mas/yr)": 0 * RA, "pm_dec (mas/yr)": 0 * RA}
    text = csv(RA=RA, Dec=DEC, **MOTION, **others, MJD=50000 + 0 * RA, JD=2450000 + 0 * RA)
    run = match(text, "--strict")
    assert_found(run)
    for words in ("RA or RA_d", "pmRA (mas/yr) or pm_ra (mas/yr)", "MJD or JD"):
        assert any(words in each for each in run.guesses)
    assert convert(STARS.old(), *run.flags_to_repeat, "--no-guess").out == run.out
    convert(text, "--to", "fk4").assert_fails("RA or RA_d", "--ra")


def test_the_same_angle_twice_and_an_empty_column_are_no_choice(match):
    rastr, decstr = in_fields(":")
    blank = [""] * 30
    text = csv(RAhms=blank, rastr=rastr, decstr=decstr, ra=RA, dec=DEC, **MOTION, JD=blank)
    run = match(text, "--match-input-epoch", "J2000", "--no-guess")
    assert_found(run)
    assert "Position: ra, dec" in run.err
    assert "JD" not in match(text).err


def test_a_date_that_is_filled_only_late_is_not_empty(convert):
    text = "RA1950,DE1950,Epoch\n" + "100,10,\n" * 1500 + "100,10,1900\n"
    assert "1500 with no epoch" in convert(text).err


@pytest.mark.parametrize(("release", "year"), [("DR2", 2015.5), ("DR4", 2017.5)])
def test_the_release_in_a_designation(match, release, year):
    (ra, dec), names = STARS.at(year), [f"Gaia {release} {n}" for n in STARS.ids]
    assert_found(
        match(csv(designation=names, ra=ra, dec=dec, pmra=PMRA, pmdec=PMDEC), "--no-guess")
    )


def test_wise_has_gaias_names_and_other_units(convert):
    names = [f"0855m072_b0-{k:06}" for k in range(30)]
    text = csv(source_id=names, ra=RA, dec=DEC, pmra=PMRA / 1000, pmdec=PMDEC / 1000)
    flags = "--input-system", "icrs", "--input-epoch", "J2000", "--to", "fk4"
    assert "pmra in mas/yr, pmdec in mas/yr" in convert(text, *flags).guesses[0]
    units = "--unit", "pmra=arcsec/yr", "--unit", "pmdec=arcsec/yr"
    old = convert(text, *flags, *units, "--no-guess").position("_b1950")
    assert apart(old, np.radians(in_b1950(STARS.at(1950)))).max() < NEAR * ARCSEC


@pytest.mark.parametrize("has_units", [True, False])
def test_wises_second_position_is_no_motion(match, has_units):
    columns = {"ra": RA, "dec": DEC, "ra_pm (deg)": RA, "dec_pm (deg)": DEC, **MOTION}
    if not has_units:
        columns = {name.split()[0].replace("DE", "Dec"): own for name, own in columns.items()}
        columns["source_id"] = [f"0855m072_b0-{k:06}" for k in range(30)]
    run = match(csv(**columns))
    assert_found(run)
    assert not [each for each in run.guesses if "ra_pm" in each]


@pytest.mark.parametrize(("words", "is_dated"), [('at "Epoch"', True), ("at Epoch=J2000", False)])
def test_a_position_may_name_its_column_of_dates(words, is_dated):
    years = np.linspace(2012, 2015, 30)
    ra, dec = STARS.at(years if is_dated else 2000)
    modern = Table({"RAJ2000": ra, "DEJ2000": dec, "Epoch": years, **MOTION})
    for name in ("RAJ2000", "DEJ2000"):
        modern[name].unit, modern[name].description = "deg", f"Position on ICRS, {words}"
    modern["Epoch"].description = "Mean epoch of observation"
    result = f.convert_table(Table.read(STARS.old(), format="csv"), match=modern, guess=False)
    assert result["match_separation"].max() < NEAR


def test_dates_that_differ_beside_motions_are_a_guess(match, convert):
    years = np.linspace(1955, 1990, 30).round(1)
    text = csv(RAJ2000=RA, DEJ2000=DEC, Epoch=years, **MOTION)
    for run in (match(text), convert(text, "--to", "icrs")):
        assert "the dates in Epoch" in run.guesses[0]
    assert_found(match(text, "--match-input-epoch", "J2000", "--no-guess"))
    for settled in (text.replace("Epoch", "ref_epoch"), csv(RAJ2000=RA, DEJ2000=DEC, Epoch=years)):
        assert not convert(settled, "--to", "icrs").guesses


def test_stars_with_half_a_motion_are_counted(match):
    halves = {**MOTION, "pmRA (mas/yr)": ["", "", "", *PMRA[3:]]}
    run = match(csv(RAJ2000=RA, DEJ2000=DEC, **halves), "--match-input-epoch", "J2000")
    assert "has only one of pmRA (mas/yr) and pmDE (mas/yr), and so do 2 more" in run.warnings


@pytest.mark.parametrize("name", ["mean_{}", "{}Mean", "grade_{}_2"])
@pytest.mark.parametrize("role", ["ra", "dec"])
def test_a_chosen_angle_brings_its_own_partner(match, name, role):
    (ra, dec), own = STARS.at(1991), {name.format("ra"): RA, name.format("dec"): DEC}
    text = csv(ra=ra, dec=dec, **own, **MOTION)
    assert_found(match(text, f"--match-{role}", name.format(role), "--match-input-epoch", "J2000"))


def test_unknown_frames_do_not_hide_known_ones(convert):
    place = in_b1950(STARS.place[:, :5])
    place[:, 2] = STARS.place[:, 2]
    frames = ["B1950_VLA", "B1950", "J2000", "BMEAN", "APP"]
    run = convert(csv(RA=place[0], Dec=place[1], frame=frames))
    assert np.isnan(run.column("ra_j2000")).tolist() == [True, False, False, True, True]
    new = [angle[1:3] for angle in run.position()]
    assert apart(new, np.radians(STARS.place[:, 1:3])).max() < NEAR * ARCSEC
    assert "and so do 2 more" in run.warnings

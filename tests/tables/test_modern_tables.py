"""Modern tables as their archives give them: to match with, and as the input."""

import io
import json
import re
import shlex
import tracemalloc
import warnings

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.io import ascii
from astropy.table import Table

import fk5transition as f
from fk5transition._cli import build_parser
from tests.helpers import ARCSEC, apart, shared
from tests.tables.skies import Stars, csv, in_b1950, shifted

STARS = Stars()
# In arcsec. ERFA's route is 0.4 mas from ours, and the FK5 is 30 mas from the ICRS. A wrong epoch
# of half a year is 0.5″ for these stars.
NEAR = 0.1


@pytest.fixture
def match(convert, tmp_path):
    """Write a modern catalogue, and match the old list of its stars with it."""

    def run(modern, *flags, name="modern.csv", moving=False):
        path = tmp_path / name
        if isinstance(modern, Table):
            modern.write(path := path.with_suffix(".ecsv"), overwrite=True)
        elif isinstance(modern, str):
            path.write_text(modern)
        else:
            path = modern
        return convert(STARS.old(moving), "--match", path, *flags)

    return run


def assert_found(run, guesses=0):
    assert run.column("match_separation").max() < NEAR
    assert not run.warnings
    assert len(run.guesses) == guesses, run.err


def assert_in_1950(run):
    assert apart(run.position("_b1950"), np.radians(in_b1950(STARS.at(1950)))).max() < NEAR * ARCSEC


def flags_in(text, start):
    """Return the flags of a message, from some words up to the next comma."""
    return shlex.split(re.search(re.escape(start) + r"[^,]*?(?=,|\. |\.?$)", text, re.MULTILINE)[0])


def test_gaias_csv_has_gaias_units(match):
    run = match(STARS.gaia_csv(ref_epoch=2016 * STARS.ones, parallax=2 * STARS.ones))
    assert_found(run)
    assert [int(row["match_id"]) for row in run.rows] == STARS.ids.tolist()
    assert "pmra is taken to include cos(dec)" in run.err


def test_gaias_names_in_capitals(match):
    head, rows = STARS.gaia_csv(ref_epoch=2016 * STARS.ones).split("\n", 1)
    assert_found(match(f"{head.upper()}\n{rows}"))


def test_with_no_epoch_gaia_is_guessed_to_be_of_2016(match):
    assert_found(run := match(STARS.gaia_csv()), guesses=1)
    assert "taken to be for J2016" in run.guesses[0]
    assert match(STARS.gaia_csv(), *run.flags_to_repeat, "--no-guess").out == run.out


@pytest.mark.parametrize(("release", "year"), [("DR2", 2015.5), ("EDR3", 2016), ("DR1", 2015)])
def test_gaias_release_gives_the_epoch(match, release, year):
    assert_found(
        match(STARS.gaia_csv(year, designation=[f"Gaia {release} {k}" for k in STARS.ids]))
    )
    table = STARS.gaia(year)
    del table["ref_epoch"]
    table.meta["RELEASE"] = f"Gaia {release}"
    assert_found(match(table))


def test_a_release_that_is_not_known_leaves_a_guess(match):
    assert match(STARS.gaia_csv(designation=[f"Gaia DR9 {k}" for k in STARS.ids])).guesses


@pytest.mark.parametrize("moving", [False, True])
def test_the_coosys_of_gaias_ecsv(match, moving):
    """If the modern stars have no motions, the old ones are moved to their epoch."""
    table = STARS.gaia(2015.5)["ra", "dec", "pmra", "pmdec"]
    for name in ("ra", "dec"):
        table[name].meta = {"CoosysSystem": "ICRS", "CoosysEpoch": "J2015.5"}
    assert_found(match(table["ra", "dec"] if moving else table, moving=moving))


def test_a_unit_outranks_gaias_names(match):
    table = STARS.gaia()
    table["pmra"] = STARS.motion[0] / 15000 / np.cos(np.radians(STARS.place[1])) * u.s / u.yr
    assert_found(match(table))


def test_a_motion_that_is_not_used_is_named(match):
    text = STARS.gaia_csv(ref_epoch=2016 * STARS.ones).replace("pm", "gaia_pm")
    assert "gaia_pmra may be a proper motion" in match(text).warnings
    assert_found(match(text, "--match-pm-ra", "gaia_pmra", "--match-pm-dec", "gaia_pmdec"), 1)


def test_other_units_are_guessed_and_the_flags_end_the_guess(match):
    (ra, dec), (pmra, pmde) = STARS.at(2000), STARS.motion
    text = csv(
        RAJ2000=ra, DEJ2000=dec, pmRA=pmra, pmDE=pmde, EpRA=1985 * STARS.ones, EpDE=ra / 99 + 1980
    )
    assert_found(run := match(text), guesses=2)
    assert "EpRA is taken to date only the errors" in run.guesses[1]
    cures = [*flags_in(run.guesses[0], "--match-unit"), "--match-input-epoch", "J2000"]
    assert "J2000 for SIMBAD, Tycho-2" in run.guesses[1]
    assert_found(match(text, *cures))


def test_an_ra_with_no_unit_and_small_values_is_guessed_to_be_in_degrees():
    old = Table(in_b1950(np.array([[1.0], [20]])).T, names=["RA1950", "DE1950"], units=["deg"] * 2)
    with pytest.warns(f.GuessWarning, match="ra in deg"):
        result = f.convert_table(old, match=Table({"ra": [1.0], "dec": [20.0]}))
    assert result["match_separation"][0] < NEAR


@pytest.mark.parametrize(
    ("comment", "ending"),
    [("# Positions (J2016.0)\n", ""), ("", "_J2016"), ("", " (2016.0)"), ("# ICRS, J2016\n", "")],
)
def test_j2016_is_an_epoch(match, comment, ending):
    columns = dict(zip(("ra" + ending, "dec" + ending), STARS.place, strict=True))
    assert_found(match(csv(comment, **columns), moving=True))


def test_unless_it_is_called_an_equinox(match):
    run = match(csv("# Equinox J2016\n", ra=STARS.place[0], dec=STARS.place[1]), "--no-check")
    assert "FK5 J2016" in run.err


def test_an_epoch_is_no_guess_if_no_star_is_moved(match):
    text = csv(**dict(zip(("ra", "dec"), STARS.at(1950), strict=True)))
    assert_found(match(text))
    assert "taken to be for J2000" in match(text, moving=True).guesses[0]


def test_the_position_with_one_epoch_is_used(match, command, tmp_path):
    path = STARS.tycho(tmp_path)
    assert_found(match(path))
    assert_in_1950(command("convert", path, "--to", "fk4"))
    run = command("convert", path, "--to", "fk4", "--ra", "RAdeg")
    assert_in_1950(run)
    assert "Dec: DEdeg" in run.err
    assert match(path, "--match-ra", "RAdeg").column("match_separation").max() < NEAR


@pytest.mark.parametrize("kind", ["ecsv", "csv", "vot"])
def test_both_angles_come_from_one_pair(match, command, tmp_path, kind):
    table = STARS.gaia(1991.25)["ra", "dec", "pmra", "pmdec"]
    for name, new in (("ra", "RA(ICRS)"), ("dec", "DE(ICRS)")):
        table[name].meta = {"ucd": f"pos.eq.{name};meta.main"}
        table.rename_column(name, new)
    table.write(first := tmp_path / "first.ecsv")
    flags = "--input-epoch", "1991.25", "--to", "icrs", "--to-epoch", "J2000"
    command("convert", first, *flags, "-o", ours := tmp_path / f"ours.{kind}")
    assert_found(match(ours))


def test_gaia_as_the_input(convert):
    errors = dict.fromkeys(("ra_error", "dec_error", "pmra_error", "pmdec_error"), STARS.ones)
    text = STARS.gaia_csv(**errors)
    assert_in_1950(run := convert(text, "--to", "fk4", "--errors"))
    assert run.column("dec_error_b1950") == pytest.approx(66, rel=1e-3)  # of 1 mas/yr since 2016
    assert ["taken to be in the ICRS" in run.guesses[0], "J2016" in run.guesses[1]] == [True, True]
    assert convert(text, *run.flags_to_repeat, "--no-guess").out == run.out


def test_names_alone_do_not_make_the_input_modern(convert):
    ra, dec = in_b1950(STARS.place)
    run = convert(csv(source_id=STARS.ids, ra=ra, dec=dec))
    assert apart(run.position(), np.radians(STARS.place)).max() < NEAR * ARCSEC


def test_the_hint_for_gaias_columns_fits_them(convert):
    text, target = STARS.gaia_csv(ref_epoch=2016 * STARS.ones), ("--to-equinox", "B1950")
    (run := convert(text, *target)).assert_fails('"pmra=mas/yr"', "Gaia's archive")
    assert_in_1950(convert(text, *target, *flags_in(run.err, "--input-system")))


def test_the_hint_for_mean_epochs_fits_a_j2000_file(convert):
    (ra, dec), ones = STARS.at(2000), STARS.ones
    motion = dict(zip(("pmRA (mas/yr)", "pmDE (mas/yr)"), STARS.motion, strict=True))
    text = csv(RAJ2000=ra, DEJ2000=dec, **motion, EpRA=1985 * ones, EpDE=1983 * ones)
    (run := convert(text, "--to-equinox", "B1950")).assert_fails("such as --input-epoch J2000")
    assert "--dec-epoch" not in run.err
    assert_in_1950(run := convert(text, "--to-equinox", "B1950", "--input-epoch", "J2000"))
    assert "Warning" not in run.err
    assert_in_1950(run := convert(text, "--to", "fk4"))
    assert "EpRA" in run.guesses[0]


def test_the_icrs_needs_no_equinox(convert, match):
    notes = "# Found from the B1950 positions of an older list.\n# The new ones are J2000.\n"
    text = notes + STARS.gaia_csv(ref_epoch=2016 * STARS.ones)
    assert_in_1950(run := convert(text, "--input-system", "icrs", "--to-equinox", "B1950"))
    assert "Warning" not in run.err
    (run := match(text)).assert_fails("In modern.csv", "--match-input-system icrs")
    assert_found(match(text, "--match-input-system", "icrs"))


def test_an_old_catalogue_is_refused_and_nobody_is_told_to_convert_it(match):
    (run := match(STARS.old())).assert_fails("FK4 B1950", "not modern", "--match-input-system icrs")
    assert "convert it" not in run.err


def test_twins_describe_the_modern_file(match):
    (x, y), (east, north) = STARS.at(2010), STARS.motion / 1000
    text = csv(label=STARS.ids, x=x, y=y, u=east / np.cos(np.radians(y)), v=north)
    (run := match(text)).assert_fails("In modern.csv", "--match-ra")
    assert not re.search(r"--(?!match-)\w", run.err)
    flags = "--match-ra x --match-dec y --match-pm-ra u --match-pm-dec v --match-no-cosdec"
    flags += " --match-unit u=arcsec/yr --match-unit v=arcsec/yr --match-input-epoch 2010"
    assert_found(run := match(text, *flags.split(), "--match-id", "label"))
    assert [int(row["match_id"]) for row in run.rows] == STARS.ids.tolist()
    assert match(text, *run.flags_to_repeat).out == run.out

    old, modern = (pd.read_csv(io.StringIO(each)) for each in (STARS.old(), text))
    with pytest.raises(ValueError, match=r"match_options=\{'ra': \.\.\.\}"):
        f.convert_table(old, match=modern)
    twins = {"ra": "x", "dec": "y", "pm_ra": "u", "pm_dec": "v", "cosdec": False}
    twins |= {"units": {"u": "arcsec/yr", "v": u.arcsec / u.yr}, "input_epoch": 2010}
    result = f.convert_table(old, match=modern, match_options=twins, match_id="label")
    assert result["match_separation"].max() < NEAR
    with pytest.raises(TypeError, match="no keyword 'suffix'"):
        f.convert_table(old, match=modern, match_options={"suffix": "x"})


def test_every_flag_for_reading_has_a_twin():
    (subcommands,) = (each.choices for each in build_parser()._actions if each.choices)
    parser, titles = subcommands["convert"], ("the input", "reading", "the layout", "columns")
    groups = (group for group in parser._action_groups if group.title.startswith(titles))
    flags = {flag for group in groups for a in group._group_actions for flag in a.option_strings}
    without = {flag for flag in flags if "--match" + flag[1:] not in parser._option_string_actions}
    assert without == {"--against", "--dec-epoch", "--position-angle"}


def test_a_bad_row_of_the_modern_file(match):
    text = STARS.gaia_csv(ref_epoch=2016 * STARS.ones) + "1,x,2,3,4,2016\n"
    match(text).assert_fails("In modern.csv: Row 31", "--match-skip-bad")
    assert_found(run := match(text, "--match-skip-bad"))
    assert "left out, for a blank or a bad cell: 1" in run.err


@pytest.mark.parametrize("flags", [["--match-ra", "x"], ["--match-id", "x"], ["--match-no-cosdec"]])
def test_a_twin_needs_a_catalogue(convert, flags):
    convert(STARS.old(), *flags).assert_fails(" ".join(flags), "Name one with --match")


@pytest.mark.parametrize("indent", [None, 1])
def test_json_is_refused_by_name(match, convert, indent):
    rows = [[1, 10.5, 20.25, 1.5, 2.5, 3.5, 4.5]] * 40_000  # on one line, that is over 1 MB
    for content in ({"metadata": [{"name": "ra"}], "data": rows}, [{"ra": 1.5, "dec": 2.5}]):
        text = json.dumps(content, indent=indent)
        match(text).assert_fails("JSON", "VOTable")
        convert(text).assert_fails("JSON", "VOTable")


@pytest.mark.parametrize("name", ["Source", "main_id", "designation", "Name", "ID", "number"])
def test_the_identifier_has_a_usual_name(match, name):
    run = match(csv(**{name: STARS.ids}, **dict(zip(("ra", "dec"), STARS.at(1950), strict=True))))
    assert ("match_id" in run.rows[0]) == (name != "number")
    assert ("Identifier: none" in run.err) == (name == "number")


@pytest.mark.parametrize("kind", ["csv", "ecsv", "fits", "vot", "parquet"])
@pytest.mark.parametrize("ids", [STARS.ids, [f"HD {k}" for k in range(30)]], ids=["int", "text"])
def test_the_identifier_has_one_type_for_a_file_and_its_table(tmp_path, kind, ids):
    table, path = STARS.gaia(), tmp_path / f"modern.{kind}"
    table["source_id"] = ids
    table.write(path, format="votable" if kind == "vot" else None)
    old, units = ascii.read(STARS.old()), {"units": {"pmra": "mas/yr", "pmdec": "mas/yr"}}
    one, other = (
        f.convert_table(old, match=each, match_options=units)["match_id"]
        for each in (path, Table.read(path))
    )
    assert one.dtype == other.dtype
    assert one.tolist() == other.tolist() == list(ids)


def test_one_long_identifier_costs_memory_only_once(tmp_path):
    stars = Stars(1000)
    names = ["x" * 200_000, *(f"star {k}" for k in range(999))]
    text = stars.gaia_csv(ref_epoch=2016 * stars.ones, long=names)
    (path := tmp_path / "modern.csv").write_text(text)
    old = ascii.read(stars.old())
    f.convert_table(old[:2], match=stars.gaia())  # which imports SciPy
    tracemalloc.start()
    result = f.convert_table(old, match=path, match_id="long")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result["match_id"].tolist() == names
    assert peak < 1000 * 200_000 / 4


# Each file, its position, motion and epoch, and the guesses due for its path and for its Table
DOWNLOADS = [
    ("gaia_dr3.csv", "ra dec pmra pmdec", 2016, 0, 0),
    ("gaia_dr3.ecsv", "ra dec pmra pmdec", 2016, 0, 0),
    ("gaia_dr3.vot", "ra dec pmra pmdec", 2016, 0, 0),
    ("gaia_no_ref_epoch.ecsv.gz", "ra dec pmra pmdec", 2016, 0, 0),
    ("simbad_cone.xml", "ra dec pmra pmdec", 2000, 0, 1),  # Table.read drops the COOSYS
    ("ucac4.xml", "raj2000 dej2000 pmra pmde", 2000, 2, 2),
    ("tycho2/tyc2.dat", "RAmdeg DEmdeg pmRA pmDE", 2000, 0, 0),
    ("vizier_gaia.tsv", "RA_ICRS DE_ICRS pmRA pmDE", 2016, 0, 2),  # pandas drops the comments
]


def read_by_others(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if path.suffix == ".tsv":
            text = "".join(
                line for line in path.read_text().splitlines(True) if line[0] not in "#\n"
            )
            return pd.read_csv(io.StringIO(text), sep=";", skiprows=[1, 2])
        if path.suffix == ".dat":
            return Table.read(path, format="ascii.cds", readme=str(path.parent / "ReadMe"))
        return Table.read(path, format="ascii.ecsv" if path.suffix == ".gz" else None)


@pytest.mark.parametrize(("name", "columns", "epoch", "of_the_path", "of_the_table"), DOWNLOADS)
def test_real_downloads(name, columns, epoch, of_the_path, of_the_table):
    table = read_by_others(path := shared("modern/" + name))
    ra, dec, *motion = (np.ma.filled(np.ma.array(table[c], float), np.nan) for c in columns.split())
    then = shifted([ra, dec], *np.nan_to_num(motion) / 1000 * (1950 - epoch))
    old = Table(in_b1950(then).T, names=["RA1950", "DE1950"], units=["deg"] * 2)
    ways = [(path, {}, of_the_path), (table, {}, of_the_table)]
    if isinstance(table, pd.DataFrame):  # in which nothing tells its two positions apart
        ways[1] = table, {"ra": "_RA.icrs"}, of_the_table
    if name.endswith(".csv"):
        ways.append((pd.read_csv(path), {}, 0))
    for modern, twins, guesses in ways:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = f.convert_table(old, match=modern, match_options=twins)
        assert result["match_separation"].max() < NEAR
        # SIMBAD's file says that its query was cut short.
        said = [each.category for each in caught if "OVERFLOW" not in str(each.message)]
        assert said == [f.GuessWarning] * guesses
    if name.startswith("gaia"):
        result = f.convert_table(path, to="fk4", errors=True)
        moves = np.isfinite(motion[0])
        ours = np.radians([result["ra_b1950"], result["dec_b1950"]])
        assert apart(ours, np.radians([old["RA1950"], old["DE1950"]]))[moves].max() < NEAR * ARCSEC
        assert np.isfinite(result["ra_error_b1950"][moves]).all()

"""A date or a motion is used, or else named in a warning. None is passed over in silence."""

import re
import shlex

import erfa
import numpy as np
import pytest
from astropy.table import Table

import fk5transition as f
from tests.helpers import MAS, ROOT, apart
from tests.tables.skies import Stars, csv, in_b1950

STARS = Stars(12, speed=0)
RA, DEC = in_b1950(STARS.place, 1903.9)
DATE_NAMES = [
    *("Plate date", "UT date", "Year", "epochMean", "plate_epoch", "OBSDATE1", "Night", "T_obs"),
    *("Mean ep.", "yr", "DateOfPlate", "start_time", "exposure_date", "ObsYear", "tmid"),
]
MOTION_NAMES = [
    *("mu_{}", "gaia_pm{}", "PM {} (fk4)", "annual_motion_{}", "{}dot", "d{}/dt", "ProperMotion{}"),
    *("{}_rate", "mu{}1", "star_{}_pm"),
]


def fixtures():
    """Return tables of ours, each with the keywords that read it."""
    stars = Table.read(ROOT / "examples" / "fk4_stars.csv", format="ascii.csv", comment="#")
    dated = Table({"RA1950": RA, "DE1950": DEC})
    moving, years = Stars(12), np.linspace(1890, 1930, 12)
    two_epochs = Table({"RA1950": RA, "DE1950": DEC, "EpRA": years, "EpDE": years + 4})
    return [
        (stars, {}),
        (Table.read(moving.old(moving=True), format="csv"), {}),
        (Table([*dated.columns.values(), years], names=[*dated.colnames, "Epoch"]), {}),
        (Table({**dated.columns, "DATE-OBS": ["1903-11-22"] * 12}), {}),
        (Table({**dated.columns, "JD": [2416440.5] * 12}), {}),
        (Table({**dated.columns, "MJD": [16440.0] * 12}), {}),
        (two_epochs, {}),
        (moving.gaia(2010.0), {"to": "fk4"}),
        (moving.gaia(2010.0), {"input_system": "icrs", "to": "fk5"}),
    ]


def new_names(table, rng):
    """Return other names for the dates, or for the motions, that are in use."""
    dates = [n for n in table.colnames if re.match("(?i)ep|date|m?jd|ref_", n)]
    motions = [n for n in table.colnames if n.startswith("pm")]
    if dates and (not motions or rng.random() < 0.5):
        names = rng.choice(DATE_NAMES, rng.integers(1, 3), replace=False).tolist()
        return dict(zip(rng.permutation(dates).tolist(), names, strict=False))
    form, angles = rng.choice(MOTION_NAMES), [("ra", "dec"), ("RA", "DE")][rng.integers(2)]
    units = ["".join(re.findall(r" \(.*\)", name)) * int(rng.integers(2)) for name in motions]
    return {n: form.format(a) + unit for n, a, unit in zip(motions, angles, units, strict=True)}


@pytest.mark.filterwarnings("ignore::fk5transition.GuessWarning")
@pytest.mark.filterwarnings("ignore::fk5transition.ConversionWarning")
def test_another_name_gives_the_same_result_or_is_named():
    rng = np.random.default_rng(17)
    for table, keywords in fixtures():
        expected = f.convert_table(table, **keywords)
        added = expected.colnames[len(table.colnames) :][:2]
        for _ in range(12):
            renamed, names = table.copy(), new_names(table, rng)
            renamed.rename_columns(list(names), list(names.values()))
            try:
                result = f.convert_table(renamed, **keywords)
            except ValueError as error:  # which must name one of them
                assert any(name in str(error) for name in names.values()), names  # noqa: PT017
                continue
            if not all(np.array_equal(result[name], expected[name]) for name in added):
                summary = result.meta["fk5transition"]["summary"]
                said = " ".join(line for line in summary if line.startswith("Warning"))
                assert [name for name in names.values() if name not in said] == []


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("Plate date", "22 Nov 1903"),
        ("Year", 1903.9),
        ("HJD", 2416440.5),
        ("epochMean", 16440.0),
        ("when", "1903-11-22"),
    ],
)
def test_both_flags_of_the_warning_work(convert, name, cell):
    text = csv(RA1950=RA, DE1950=DEC, **{name: [cell] * 12})
    run = convert(text, "--strict")
    uses, dismisses = re.search(r"give (.*)\. Otherwise give (.*)\.", run.guesses[0]).groups()
    assert "0.23″ off" in run.guesses[0]  # 46 years of 5 mas
    used = convert(text, *shlex.split(uses), "--no-guess").position()
    assert apart(used, erfa.fk45z(*np.radians([RA, DEC]), 1903.9)).max() < MAS  # ERFA's route
    for flags in (shlex.split(dismisses), run.flags_to_repeat):
        assert convert(text, *flags, "--no-guess").out == run.out
    convert(text, "--no-guess").assert_fails(name)


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *[(name, 16440.0) for name in ("meanmjd", "w1mjdmean", "TSTART")],
        *[(name, 1903.9) for name in ("CEpRA", "tref", "yrs")],
        ("Julian day", 2416440.5),
        ("yyyymmdd", 19031122),
        ("gaiapmra", 25.1),
        ("Prop. mot.", 0.25),
    ],
)
def test_a_word_may_be_joined_to_others_or_shortened(convert, name, cell):
    assert name in convert(csv(RA1950=RA, DE1950=DEC, **{name: [cell] * 12})).guesses[0]


def test_a_motion_is_named_with_both_flags(convert):
    text = Stars(12).old(moving=True)
    other = text.replace("pmRA", "drift_RA").replace("pmDE", "drift_DE")
    run = convert(other, "--strict")
    assert "drift_RA (s/yr), drift_DE (arcsec/yr) may hold proper motions" in run.guesses[0]
    assert convert(other, *run.flags_to_repeat, "--no-guess").out == run.out
    used = convert(other, "--pm-ra", "col3", "--pm-dec", "col4", "--no-guess")
    assert apart(used.position(), convert(text).position()).max() == 0


@pytest.mark.parametrize(
    "columns",
    [
        {"Period": 5.3, "HD": 1903, "Candidate": "yes", "Update": "no", "Multiple": 2},
        {"n_epochs": 3, "e_Epoch": 1903, "exptime": 1800, "Time": 30, "Nobs": 1903},
        {"mu (mag/arcsec2)": 22.1, "e_pmRA (mas/yr)": 3, "Precession (s/yr)": 3.07},
        {"Discovery year": 1903, "Name": "12-10-33", "Year": 1950},
    ],
)
def test_other_columns_are_quiet(convert, columns):
    text = csv(RA1950=RA, DE1950=DEC, **{name: [cell] * 12 for name, cell in columns.items()})
    assert "Warning" not in convert(text).err


@pytest.mark.parametrize(("seconds", "is_named"), [("33.2 +02 19 43", 0), ("33.25 +02 19 43.4", 1)])
def test_an_error_below_the_rounding_is_none(convert, seconds, is_named):
    ra, dec = f"12 26 {seconds}".split(" +")
    assert len(convert(f"RA1950,DE1950,Year\n{ra},+{dec},1903\n").guesses) == is_named


def test_a_modern_source_at_rest_needs_a_date_only_for_the_fk4(convert):
    text = csv(RAJ2000=RA, DEJ2000=DEC, Year=[1903] * 12)
    assert not convert(text, "--to", "icrs").guesses
    run = convert(text, "--to", "fk4")
    assert "Year" in run.guesses[0]
    assert convert(text, *run.flags_to_repeat, "--no-guess", "--strict").out == run.out


def test_a_match_raises_the_stakes(convert, tmp_path):
    stars = Stars(12)
    stars.gaia().write(path := tmp_path / "gaia.ecsv")
    ra, dec = in_b1950(stars.at(1903.9), 1903.9).round(3)
    text = csv(RA1950=ra, DE1950=dec, Year=[1903.9] * 12)
    assert not convert(text).guesses
    assert "Year may hold the dates" in convert(text, "--match", path).guesses[0]

"""With a modern catalogue, the sky says where the position stands in raw cards."""

from itertools import pairwise

import numpy as np
import pytest
from astropy.table import Table

import fk5transition as f
from tests.helpers import shared
from tests.tables.match.made_up_cards import outcome_of
from tests.tables.match.made_up_skies import at_equinox
from tests.tables.skies import csv

RNG = np.random.default_rng(1855)
SKY = np.array([RNG.uniform(0, 360, 6000), np.degrees(np.arcsin(RNG.uniform(-1, 1, 6000)))])


@pytest.fixture(scope="module")
def modern(tmp_path_factory):
    path = tmp_path_factory.mktemp("sky") / "modern.csv"
    path.write_text(csv(RAJ2000=SKY[0], DEJ2000=SKY[1]))
    return path


def fields(value, count, decimals):
    """Split hours or degrees into ``count`` fields, of which the last has decimals."""
    rest, fraction = divmod(round(abs(value) * 60 ** (count - 1) * 10**decimals), 10**decimals)
    if count == 2:
        return *divmod(rest, 60), fraction
    return rest // 3600, rest // 60 % 60, rest % 60, fraction


def in_form(form, value, count, decimals, signs="+-"):
    return form.format(*fields(value, count, decimals), sign=signs[int(value < 0)])


def packed_ra(ra):
    return in_form("{:02}{:02}{:02}{:02}", ra / 15, 3, 2)


def packed_dec(dec, signs="+-"):
    return in_form("{sign}{:02}{:02}{:02}{}", dec, 3, 1, signs)


def packed_distance(distance):
    return in_form("{:03}{:02}{:02}{}", distance, 3, 1)


# Each writes a position, and says which stars its catalogue holds.
EVERYWHERE = (-89, 89)
LAYOUTS = {
    "packed": (lambda a, d: f"{packed_ra(a)}3071{packed_dec(d)}", EVERYWHERE),
    "no plus": (lambda a, d: f"{packed_ra(a)}3071{packed_dec(d, ' -')}", EVERYWHERE),
    "N and S": (lambda a, d: f"{packed_ra(a)}3071{packed_dec(d, 'NS')}", EVERYWHERE),
    "no sign": (lambda a, d: f"{packed_ra(a)}3071{packed_dec(d)[1:]}", (10, 50)),
    "declination first": (lambda a, d: f"{packed_dec(d)}3071{packed_ra(a)}", EVERYWHERE),
    "north pole": (lambda a, d: f"{packed_ra(a)}3071{packed_distance(90 - d)}", EVERYWHERE),
    "south pole": (lambda a, d: f"{packed_ra(a)}3071{packed_distance(90 + d)}", EVERYWHERE),
    "near the pole": (lambda a, d: f"{packed_ra(a)}3071{packed_distance(90 - d)[1:]}", (40, 89)),
    "blanks for zeros": (
        lambda a, d: (
            in_form("{:2}{:2}{:2}.{}", a / 15, 3, 1)
            + " 3.07"
            + in_form("{sign}{:2}{:2}.{}", d, 2, 1)
        ),
        EVERYWHERE,
    ),
    "spaces": (
        lambda a, d: (
            in_form(" {:2} {:2} {:2}.{:02}", a / 15, 3, 2)
            + " +3.071 "
            + in_form("{:3} {:2} {:2}.{}", 90 - d, 3, 1)
        ),
        EVERYWHERE,
    ),
    "minutes only": (
        lambda a, d: (
            in_form("{:02}{:02}{:02}", a / 15, 3, 0) + "1" + in_form("{sign}{:02}{:02}{}", d, 2, 1)
        ),
        EVERYWHERE,
    ),
}


def cards(layout, year, rows=200, seed=0):
    """Return the text of a catalogue, and the row of each of its stars in ``SKY``."""
    write, (south, north) = LAYOUTS[layout]
    rng = np.random.default_rng(seed)
    places = at_equinox(SKY, year)
    own = np.flatnonzero((south < places[1]) & (places[1] < north) & (places[0] < 359.9))[:rows]
    lines = [
        f"{k + 1:05}{rng.integers(50, 95)}{write(*places[:, row])}{rng.integers(1, 4)}"
        f"{rng.integers(10**9):09}\n"
        for k, row in enumerate(own)
    ]
    return "".join(lines), own


@pytest.mark.parametrize("layout", LAYOUTS)
def test_two_commands_are_enough(convert, modern, layout):
    year = 1800 + 13 * list(LAYOUTS).index(layout)
    text, stars = cards(layout, year)
    flags = convert(text, "--match", modern).flags_to_try
    assert flags[flags.index("--input-equinox") + 1] == f"B{year}"
    run = convert(text, *flags, "--input-epoch", "1950", "--strict", "--no-guess")
    assert run.column("match_index").tolist() == stars.tolist()
    # Every decimal is kept, so the rows are off only by the rounding of their last digits.
    is_coarse = layout in ("blanks for zeros", "minutes only")
    assert run.column("match_separation").max() < (9 if is_coarse else 0.2)


@pytest.mark.parametrize("seed", range(16))
def test_the_advice_holds_for_every_row_of_a_made_up_layout(seed):
    layout, outcome, said = outcome_of(seed)
    assert outcome == "right", (layout, said)


def test_the_last_line_is_searched_too(convert, modern):
    text, _ = cards("packed", 1900, rows=6)
    assert "6 of 6 rows" in convert(text, "--match", modern).err


def test_a_rare_hundred_of_a_polar_distance_is_found(convert, modern):
    ra, dec = at_equinox(SKY, 1850)
    own = np.flatnonzero((dec > -9) & (ra < 359.9))
    own = np.insert(own, [1000, 2001], np.flatnonzero(dec < -20)[:2])
    distances = (packed_distance(90 - d) for d in dec[own])
    lines = (
        f"{packed_ra(a)} {d.replace('0', ' ', d[0] == '0')}\n"
        for a, d in zip(ra[own], distances, strict=True)
    )
    text = "".join(lines)
    run = convert(text, *convert(text, "--match", modern).flags_to_try)
    assert run.column("match_index").tolist() == own.tolist()


def test_a_rare_letter_for_the_south_is_found(convert, modern):
    ra, dec = at_equinox(SKY, 1850)
    own = np.flatnonzero((dec > 0) & (ra < 359.9))
    own = np.insert(own, [1000, 2001], np.flatnonzero(dec < -20)[:2])
    text = "".join(
        f"{packed_ra(a)} {packed_dec(d)[1:]}{'S' * int(d < 0)}\n"
        for a, d in zip(ra[own], dec[own], strict=True)
    )
    run = convert(text, *convert(text, "--match", modern).flags_to_try)
    assert run.column("match_index").tolist() == own.tolist()


def test_the_flags_that_say_what_is_a_row_are_kept(convert, modern):
    text, stars = cards("packed", 1900)
    text = "; 12345678 is a remark\n".join([text[: len(text) // 2], text[len(text) // 2 :]])
    flags = convert(text, "--match", modern, "--comment", ";").flags_to_try
    assert "--skip-bad" not in flags
    assert convert(text, *flags).column("match_index").tolist() == stars.tolist()


def test_check_names_the_same_flags(command, convert, modern, tmp_path):
    flags = convert(cards("packed", 1875)[0], "--match", modern).flags_to_try
    assert command("check", tmp_path / "in.txt", "--match", modern).flags_to_try == flags
    assert command("check", tmp_path / "in.txt", *flags).status == 0


def test_in_python_the_error_names_keywords(modern, tmp_path):
    text, stars = cards("north pole", 1850)
    (tmp_path / "in.txt").write_text(text)
    with pytest.raises(ValueError, match=r"Try: .*polar_distance='north'") as caught:
        f.convert_table(tmp_path / "in.txt", match=modern)
    keywords = eval(f"dict({str(caught.value).split('Try: ')[1]})")
    assert f.convert_table(tmp_path / "in.txt", **keywords)["match_index"].tolist() == list(stars)


def test_the_other_flags_are_kept(convert, modern):
    text = cards("packed", 1900)[0]
    flags = convert(text, "--match", modern, "--to", "icrs", "--input-equinox", "1875").flags_to_try
    assert {"--to icrs", "--input-equinox B1900"} <= set(map(" ".join, pairwise(flags)))
    assert "1875" not in " ".join(flags[2:])


@pytest.mark.parametrize("seed", range(6))
def test_random_digits_get_no_offer(convert, modern, seed):
    """Each field may be part of an angle, so there are many cuts to try."""
    rng = np.random.default_rng(seed)
    numbers = rng.integers(0, rng.choice([24, 60, 60, 90], 20), (300, 20))
    run = convert(
        "".join("".join(f"{n:02}" for n in row) + "\n" for row in numbers), "--match", modern
    )
    assert run.status == 1
    assert "Try:" not in run.err
    assert "The lines were searched" in run.err


def test_strangers_get_no_offer(convert, tmp_path):
    (tmp_path / "other.csv").write_text(csv(RAJ2000=SKY[0, 3000:], DEJ2000=SKY[1, 3000:]))
    run = convert(cards("packed", 1900)[0], "--match", tmp_path / "other.csv")
    assert "Try:" not in run.err


def test_two_positions_are_both_named(convert, modern):
    new, old = (at_equinox(SKY[:, :200], year).T for year in (2000, 1900))
    lines = [
        f"{packed_ra(a % 360)}3{packed_distance(90 - d)}11"
        f"{packed_ra(b)}3{packed_distance(90 - e)}\n"
        for (a, d), (b, e) in zip(new, old, strict=True)
    ]
    run = convert("".join(lines), "--match", modern)
    run.assert_fails("another position", "@1-8", "J2000", "@20-27", "B1900")
    assert "@20-27" in run.flags_to_try


def test_a_position_that_was_chosen_by_its_looks_gives_way(convert, modern):
    """Each line starts with a time and an altitude, which look just like a position."""
    rng = np.random.default_rng(0)
    text, stars = cards("north pole", 1880)
    text = "".join(
        "{:02} {:02} {:02} +{:02} {:02} {:02}  {}\n".format(*rng.integers([24, *[60] * 5]), line)
        for line in text.splitlines()
    )
    run = convert(text, *convert(text, "--match", modern).flags_to_try)
    assert run.column("match_index").tolist() == stars.tolist()


@pytest.mark.parametrize(("pole", "sign"), [("north", -1), ("south", 1)])
@pytest.mark.parametrize("most", [85, 180])
def test_given_columns_may_hold_polar_distances(convert, modern, pole, sign, most):
    ra, dec = at_equinox(SKY[:, :600], 1850)
    distance = 90 + sign * dec
    own = np.flatnonzero(distance < most)
    text = csv(first=ra[own], second=distance[own])
    given = ["--ra", "first", "--dec", "second", "--unit", "first=deg", "--match", modern]
    flags = convert(text, *given).flags_to_try
    assert flags[flags.index("--polar-distance") + 1] == pole
    assert convert(text, *flags, "--strict").column("match_index").tolist() == own.tolist()


def test_a_table_in_python_may_hold_polar_distances(modern):
    ra, dec = at_equinox(SKY[:, :300], 1950)
    table = Table([ra, 90 - dec], names=["ra", "dec"], units=["deg", "deg"])
    with pytest.raises(ValueError, match=r"Try: .*polar_distance='north'"):
        f.convert_table(table, match=modern)


def test_a_misprint_does_not_cost_another_run(convert, modern):
    lines = cards("south pole", 1825)[0].splitlines(keepends=True)
    lines[77] = lines[77][:9] + "79" + lines[77][11:]
    first = convert("".join(lines), "--match", modern)
    first.assert_fails("line 78", "--skip-bad")
    assert convert("".join(lines), *first.flags_to_try).status == 0


def test_a_sign_that_we_cannot_read_is_not_left_out(convert, modern):
    """On punched cards & is a plus. Without its sign, each southern star would be in the north."""
    text, stars = cards("packed", 1900)
    text = text.replace("+", "&")
    run = convert(text, *convert(text, "--match", modern).flags_to_try)
    found = [
        (int(row["match_index"]), star)
        for row, star in zip(run.rows, stars, strict=True)
        if row["match_index"]
    ]
    assert len(found) > 50
    assert all(index == star for index, star in found)


def test_without_a_catalogue_a_ruler_helps_to_count(convert):
    text = cards("north pole", 1850)[0]
    run = convert(text)
    run.assert_fails("--match")
    tens, units, row = run.err.splitlines()[1:4]
    assert row in text.splitlines()
    assert units[:12] == "123456789012"
    assert tens.index("20") + 2 == 20 or tens[19] == "2"


def test_three_digits_of_degrees_need_a_pole(convert):
    flags = ["--ra", "@8-15", "--ra-format", "hhmmssss", "--dec", "@20-27", "--dec-format"]
    text = cards("north pole", 1850)[0]
    convert(text, *flags, "dddmmsss").assert_fails("--polar-distance north")
    assert convert(text, *flags, "dddmmsss", "--polar-distance", "north").status == 0


@pytest.mark.parametrize(
    ("name", "expected"),
    [  # from the notes that come with the files
        ("bd", "@16-23 @24-30 B1855"),
        ("cordoba_a", "@15-22 @35-42 B1900"),
        ("gc_zodiac", "@19-30 @39-50 B1950"),
        ("bac", "@20-27 @48-55 north B1850"),
        ("brisbane", "@25-32 @50-57 south B1825"),
        ("groombridge", "@10-17 @31-37 north B1810"),
    ],
)
def test_real_catalogues(command, name, expected):
    path = shared(f"lists/{name}.txt")
    flags = command("convert", path, "--match", shared("hipparcos.fits.gz")).flags_to_try
    assert set(expected.split()) <= set(flags)
    assert command("convert", path, *flags, "--strict", "--no-guess").status == 0

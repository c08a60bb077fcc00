"""A call that an earlier release answered has the same answer now, unless that answer was wrong.

Release 0.4 corrected some answers of 0.3. Those calls, and the calls that 0.4 added, are held to
the answers of 0.4. A seeded sample of the calls is tried. To try them all, which takes some
minutes, set the environment variable ``EVERY_RELEASED_CALL``.
"""

import os
import random
from itertools import product, zip_longest

import numpy as np
import pytest

from tests.releases.calls import HEADERS, answer, calls, recorded_answers

SAMPLE = 100  # for each release and each way in
# Rounding alone: 1 µas, in degrees, and 1 µas per century, in mas/yr
LIMITS = np.array([1 / 3.6e9] * 2 + [1e-5] * 2 + [1 / 3.6e9] * 2)


def why_a_catalogue_differs(way, mark, moving, keywords):
    """Return the reason that docs/reference/upgrading.rst gives for a catalogue's new answer."""
    given = keywords.get
    is_plain_b1950 = given("to") == "fk4" and not given("to_equinox")
    equinox = None if is_plain_b1950 else given("equinox")
    system = given("input_system") or {"J2000": "fk5", "J1975": "fk5", "ICRS": "icrs"}.get(mark)
    if given("to_equinox") and (equinox or "").startswith("J"):
        system = system or "fk5"
    is_to_fk4 = given("to") == "fk4" or (
        not given("to") and given("to_equinox") in ("B1900", "1975")
    )
    has_source_at_rest = (way == "table" or not moving) and not given("to_epoch")
    is_dated = given("epoch") or given("input_epoch")

    if given("epoch") and given("input_epoch") and not is_plain_b1950:
        return "two epochs for the input"
    if given("input_system") == "icrs" and equinox:
        return "an equinox for the ICRS"
    if (way, mark, equinox) in (("star", "1975", "J1975"), ("table", "J1975", "1975")):
        return "star and convert took B1975 and J1975 differently"
    if has_source_at_rest and system in ("fk5", "icrs") and is_to_fk4 and not is_dated:
        return None if is_plain_b1950 else "an undated source is at the FK4 equinox"
    if is_plain_b1950 and not moving and given("input_epoch") and not given("epoch"):
        return "a source with no motion keeps a stated epoch"
    has_spin = given("spin") or given("optical")
    if way == "table" and has_source_at_rest and has_spin and system == "icrs" and not is_to_fk4:
        return "the spin is taken at the epoch of the source"
    return None


def why_a_header_differs(name, keywords):
    """Return the reason that docs/reference/upgrading.rst gives for an image's new answer."""
    given, cards = keywords.get, HEADERS[name]
    equinox = None if given("to") == "fk4" else given("equinox")
    if given("system") == "fk5" and name == "icrs":
        return "the system that was given was ignored"
    if equinox == 2000 and not given("system"):
        return "the number 2000 was taken as B2000 in the FK5"
    is_undated = not given("obstime") and "DATE-OBS" not in cards
    is_of_1975 = equinox in ("B1925", "J1975", 1975) or cards.get("EQUINOX") == 1975
    if (
        given("spin")
        and given("to") == "icrs"
        and is_undated
        and is_of_1975
        and given("system") != "icrs"
    ):
        return "an undated FK5 image is at the epoch of its equinox"
    return None


def why_it_differs(way, given, keywords):
    if way == "header":
        return why_a_header_differs(given, keywords)
    return why_a_catalogue_differs(way, *given, keywords) if way in ("star", "table") else None


@pytest.fixture(scope="module")
def expected():
    """Return the calls and their answers, by the release whose answer holds."""
    by_release = {"0.3": [], "0.4": []}
    every = zip_longest(calls("0.4"), recorded_answers("0.3"), recorded_answers("0.4"))
    for call, older, newer in every:
        if older and not why_it_differs(*call):
            by_release["0.3"].append((call, older))
        elif older or newer:  # where 0.4 refused what 0.3 got wrong, the refusal must stay
            by_release["0.4"].append((call, newer))
    return by_release


@pytest.mark.parametrize(
    ("release", "way"),
    [
        *product(["0.3"], ["star", "table", "header", "to_j2000", "to_icrs", "to_b1950"]),
        *product(["0.4"], ["star", "table", "header", "convert", "rotation_matrix"]),
    ],
)
def test_the_answer_is_kept(release, way, expected):
    own = [(call, old) for call, old in expected[release] if call[0] == way]
    if not os.environ.get("EVERY_RELEASED_CALL"):
        own = random.Random(1984).sample(own, SAMPLE)
    for call, old in own:
        new = answer(call)
        assert (new is None) == (old is None), call
        if old:
            assert new[0] == old[0], call
            assert np.all(np.abs(np.subtract(new[1], old[1])) <= LIMITS[: len(old[1])]), call

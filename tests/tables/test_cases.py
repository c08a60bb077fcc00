"""Small made-up files in the layouts of real ones, with places from Astropy and ERFA."""

import json

import numpy as np
import pytest

from tests.helpers import ARCSEC, DATA, apart

CASES = json.loads((DATA / "cases" / "cases.json").read_text())
TOLERANCE = 0.05 * ARCSEC  # the expected places follow other routes, up to 0.02″ away


@pytest.mark.parametrize("case", CASES, ids=lambda case: " ".join([case["file"], *case["flags"]]))
def test_case(command, case):
    path, expect = DATA / "cases" / case["file"], case["expect"]
    run = command("convert", path, *case["flags"])
    if expect == "stop":
        run.assert_fails(*case["error"])
        return
    if expect == "unsure":  # of the cut
        assert [word for word in case["warning"] if word not in run.guesses[0]] == []
        command("convert", path, *case["flags"], "--no-guess").assert_fails(*case["warning"])
    elif expect == "warn":
        assert [word for word in case["warning"] if word not in run.warnings] == []
    else:
        expected = np.radians([place or [np.nan] * 2 for place in case["j2000"]]).T
        assert np.isnan(run.position()[0]).tolist() == np.isnan(expected[0]).tolist()
        assert np.nanmax(apart(np.nan_to_num(run.position()), np.nan_to_num(expected))) < TOLERANCE
    if columns := case.get("columns"):
        own = [name for name in run.rows[0] if not name.endswith("_j2000")]
        assert columns in (own, len(own))
    assert not {cell for row in run.rows for cell in row.values()} & set(case.get("never", ()))
    if expect == "quiet":
        assert "Warning" not in run.err
    if expect == "guess":
        assert run.guesses
        command("convert", path, *case["flags"], "--no-guess").assert_fails("--input-equinox")
    assert command("convert", path, *run.flags_to_repeat, "--no-guess").out == run.out

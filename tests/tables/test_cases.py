"""Small made-up files in the layouts of real ones, with places from Astropy and ERFA."""

import json

import numpy as np
import pytest

from ..helpers import ARCSEC, DATA, apart

CASES = json.loads((DATA / "cases" / "cases.json").read_text())
TOLERANCE = 0.05 * ARCSEC  # the expected places follow other routes, up to 0.02″ away


@pytest.mark.parametrize("case", CASES, ids=lambda case: " ".join([case["file"], *case["flags"]]))
def test_case(command, case):
    run = command("convert", DATA / "cases" / case["file"], *case["flags"])
    if case["expect"] == "stop" or (run.status and case["expect"] == "right or stop"):
        run.assert_fails("--")
    elif case["expect"] == "warn":
        assert run.warnings
    else:
        expected = np.radians([place or [np.nan] * 2 for place in case["j2000"]]).T
        assert np.isnan(run.position()[0]).tolist() == np.isnan(expected[0]).tolist()
        assert np.nanmax(apart(np.nan_to_num(run.position()), np.nan_to_num(expected))) < TOLERANCE

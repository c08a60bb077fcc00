"""Our frames work even if Astropy changes ``SkyCoord.transform_to``."""

import erfa
import pytest
from astropy.coordinates import SkyCoord
from astropy.utils.decorators import deprecated_renamed_argument

import fk5transition as f
from tests.helpers import MAS, apart, numbers

ORIGINAL = SkyCoord.transform_to
PLACE = 0.7, -1.1
FROM_ERFA = 0.5 * MAS  # whose route is up to 0.4 mas from the papers'


def wrapped(*arguments, **keywords):
    return ORIGINAL(*arguments, **keywords)


def renamed(self, target, merge=True):
    return ORIGINAL(self, target, merge)


DECORATED = deprecated_renamed_argument("merge", "merge_attributes", "9.0")(ORIGINAL)


@pytest.mark.parametrize("method", [DECORATED, wrapped, renamed])
@pytest.mark.parametrize("frame", ["fk4", "fk4newcomb1984"])
def test_a_changed_method_still_converts(monkeypatch, method, frame):
    monkeypatch.setattr(SkyCoord, "transform_to", method)
    result = SkyCoord(*PLACE, unit="rad", frame=frame).transform_to(f.FK5_J2000)
    assert apart(numbers(result, 2), erfa.fk45z(*PLACE, 1950)) < FROM_ERFA


def test_a_decorated_method_is_still_read(monkeypatch):
    monkeypatch.setattr(SkyCoord, "transform_to", DECORATED)
    with pytest.warns(f.ConversionWarning, match="no place for eterms"):
        SkyCoord(*PLACE, unit="rad", frame="fk4", eterms=False).transform_to(f.FK5_J2000)

"""The keywords are typed, and the signatures can be read."""

import inspect
import typing

import pytest

import fk5transition as f
from fk5transition._arrays.options import FK4_OPTIONS, OPTIONS
from fk5transition._request.keywords import FK4Keywords, HeaderKeywords, RequestKeywords, SystemName
from fk5transition._request.request import KEYWORDS
from fk5transition._request.short_forms import HEADER_FORMS
from fk5transition._text.marks import SYSTEMS


def test_the_types_have_every_keyword_and_every_choice():
    assert typing.get_args(SystemName) == SYSTEMS
    assert FK4Keywords.__optional_keys__ == set(FK4_OPTIONS)
    assert RequestKeywords.__optional_keys__ == set(KEYWORDS)
    assert HeaderKeywords.__optional_keys__ == {*KEYWORDS, *HEADER_FORMS} - {"to"}
    for name, kind in typing.get_type_hints(FK4Keywords).items():
        assert all(repr(c) in str(kind) for c in OPTIONS[name].choices if isinstance(c, str))


@pytest.mark.parametrize("function", [f.fk425, f.fk45z, f.fk425_covariance, f.classical.fk425])
def test_a_signature_is_short(function):
    assert len(str(inspect.signature(function))) < 300

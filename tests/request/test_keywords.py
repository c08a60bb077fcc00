"""The keywords are typed, and the signatures can be read."""

import inspect
import typing

import pytest

import fk5transition as f
from fk5transition._arrays.options import DEFAULTS, FK4_OPTIONS, OPTIONS
from fk5transition._request.keywords import FK4Keywords, HeaderKeywords, RequestKeywords, SystemName
from fk5transition._request.request import KEYWORDS
from fk5transition._request.short_forms import HEADER_FORMS
from fk5transition._text.flags import flag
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


def other_value(name):
    choices = OPTIONS[name].choices or ["B1950" if name == "transition_epoch" else 3.0]
    return next(value for value in choices if value != DEFAULTS[name])


@pytest.mark.parametrize("name", FK4_OPTIONS)
def test_the_classical_method_follows_each_option_or_refuses_it(name):
    star, option = (1.0, 0.5, 1e-6, 1e-6, 0.1, 20.0), {name: other_value(name)}
    try:
        result = f.classical.fk425(*star, **option)
    except (ValueError, f.ConversionWarning) as refusal:
        result = str(refusal)
    assert result != f.classical.fk425(*star)


@pytest.mark.parametrize("name", [name for name, option in OPTIONS.items() if option.fits_keyword])
def test_the_summary_names_each_option(convert, name):
    def summary(*more):
        flags = ["--to", "icrs", *["--spin"] * (name == "fk5_corrections"), *more]
        run = convert("RA1950,DE1950\n30,1\n", *flags)
        assert run.status == 0
        return [line for line in run.err.splitlines() if not line.startswith("To repeat:")]

    value = other_value(name)
    assert summary(*flag(name, "no" if value is False else value).split()) != summary()

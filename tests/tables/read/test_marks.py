"""Raised and lowered characters stay apart from a value, and out of an angle."""

import pytest

from tests.tables.stars import assert_at_rest

B = ("b", "01 15 00.0", "+45 15 00")


def latex(*rows):
    lines = "".join(" & ".join(row) + " \\\\\n" for row in rows)
    return "\\begin{tabular}{lcc}\n" + lines + "\\end{tabular}\n"


def html(head, *rows):
    lines = ["".join(f"<th>{cell}</th>" for cell in head)]
    lines += ["".join(f"<td>{cell}</td>" for cell in row) for row in rows]
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def markdown(head, *rows):
    return "".join(f"|{'|'.join(row)}|\n" for row in (head, ["--"] * len(head), *rows))


HEAD = ("Name", "RA1950", "DE1950")


@pytest.mark.parametrize(
    ("document", "typed", "cell"),
    [
        (latex, "NGC 253$^1$", "NGC 253^1"),
        (latex, "NGC 253$^{d}$", "NGC 253^d"),
        (latex, r"NGC 253\textsuperscript{12}", "NGC 253^12"),
        (latex, "$10^{-3}$", "10^-3"),
        (latex, "$12.9^{+0.1}_{-0.2}$", "12.9^+0.1_-0.2"),
        (latex, r"$^{12}\mathrm{CO}$", "^(12)CO"),
        (latex, "$5_2$", "5_2"),
        (html, "NGC 253<sup>1</sup>", "NGC 253^1"),
        (html, "10<sup><i>3</i></sup>", "10^3"),
        (html, "5<sub>2</sub>", "5_2"),
        (markdown, "NGC 253<sup>1</sup>", "NGC 253^1"),
        (markdown, "10^3^", "10^3"),
        (markdown, "$10^3$", "10^3"),
    ],
)
def test_a_raised_character_is_no_digit_of_the_value(convert, document, typed, cell):
    run = convert(document(HEAD, (typed, "12 30 36.0", "-00 30 18"), B))
    assert_at_rest(run)
    assert run.rows[0]["Name"] == cell


@pytest.mark.parametrize(
    ("document", "mark"),
    [
        *((latex, mark) for mark in ("$^2$", "$^{a,b}$", "$^d$", r"$^\dagger$", "$^*$", ":")),
        *((html, mark) for mark in ("<sup>2</sup>", "<sup>[12]</sup>", "²")),
        *((markdown, mark) for mark in ("<sup>2</sup>", "^2^", "[^2]")),
    ],
)
@pytest.mark.parametrize("angles", [("12 30 36", "-00 30 18"), ("187.65", "-0.505")])
def test_a_mark_is_left_out_of_an_angle(convert, document, mark, angles):
    ra, dec = angles
    second = B if " " in ra else ("b", "18.75", "45.25")
    assert_at_rest(
        convert(document(HEAD, ("a", ra + mark * ("d" not in mark), dec + mark), second))
    )


def test_a_mark_on_a_heading_or_on_a_field(convert):
    head = ("RAh", "RAm", "RAs$^a$", "DEd", "DEm", "DEs")
    rows = [("12", "30", "36$^2$", "-00", "30", "18:"), ("1", "15", "0", "+45", "15", "0")]
    assert_at_rest(convert(latex(head, *rows)))


@pytest.mark.parametrize(
    "first",
    [
        "12:30:36.0: -00:30:18:",
        "12 30 36.0 -00 30 18:",
        "12 30 36.0: -00 30 18",
        "12 30.6 -00 30.3::",
    ],
)
def test_a_colon_says_only_that_the_position_is_uncertain(convert, first):
    second = "01 15.0 +45 15.0" if "30.6" in first else " ".join(B[1:])
    run = convert(f"a {first} x\nb {second} y\n")
    assert_at_rest(run)
    assert f"{run.rows[0]['RA']} {run.rows[0]['Dec']}" == first

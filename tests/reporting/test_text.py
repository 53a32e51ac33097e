"""Prose and numbers are typeset, and a user's text stays text."""

import csv
import io

import pandas as pd
import pytest

from ruinlab.errors import InputError
from ruinlab.reporting.export import latex_text, safe_csv
from ruinlab.reporting.markup import inline, prose
from ruinlab.reporting.numbers import error_text, with_error


def test_prose_has_paragraphs_formulas_and_filled_fields():
    html = prose("If $x_{a}<1$ & <b>,\n\nthen {gap:.1e} in `f`.", {"gap": -1.23e-5})
    assert html.count("<p>") == 2
    assert "<mo>&lt;</mo>" in html
    assert "&amp; &lt;b&gt;" in html
    assert "−1.2\u202f×\u202f10⁻⁵ in <code>f</code>" in html


@pytest.mark.parametrize(
    "text", [r"$\nosuchmacro$", r"$$\begin{aligned}a&=b\end{aligned}$$", "$x^$", "costs $5"]
)
def test_a_formula_that_would_be_garbled_is_refused(text):
    with pytest.raises(InputError):
        inline(text)


@pytest.mark.parametrize(
    ("value", "error", "shown"),
    [
        (1.23456789, 3e-5, "1.23457"),
        (1.23456789e9, 250.0, "1234567890"),
        (1.23456789e-9, 2e-12, "1.235e-09"),
        (1e-12, 1e-6, "0.000000"),
        (1.0, 0.0, "1"),
    ],
)
def test_a_value_is_shown_down_to_its_error(value, error, shown):
    assert with_error(value, error) == shown


def test_an_error_is_rounded_up():
    assert [error_text(e) for e in (1.21e-7, 0.0121, 121.0)] == ["1.3e-07", "0.013", "1.3e+02"]


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "  =1", "\t1", "\n=1"])
@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_text_cannot_become_a_spreadsheet_formula(text, dtype):
    frame = pd.DataFrame(
        {text: pd.Series([text, "a\r=1"], dtype=dtype), "value": [-1.5, 0.1 + 0.2]}
    )
    assert list(csv.reader(io.StringIO(safe_csv(frame), newline=""))) == [
        ["'" + text, "value"],
        ["'" + text, "-1.5"],
        ["a\n=1", "0.30000000000000004"],
    ]


def test_text_cannot_become_a_latex_command():
    assert latex_text(r"\input{x} 5% $a_b$") == r"\textbackslash{}input\{x\} 5\% \$a\_b\$"

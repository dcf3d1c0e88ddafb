"""Placeholders and numbers in a solver's deck."""

import codecs

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from betasurf._user_model.external.number_formats import NumberFormat
from betasurf._user_model.external.templates import Template
from betasurf._user_model.raised import UnwritableError


def filled(text, style=None, **values):
    return Template.of("deck", text, style).filled(values)


@pytest.mark.parametrize(
    ("spec", "x", "text"),
    [
        ("", 0.1, "0.1"),
        ("", 20.0, "20.0"),
        ("", 1e-5, "1.0e-05"),
        ("", -1.2345678901234567e-105, "-1.234567890123e-105"),
        (".15e", 210000.0, "210000."),
        ("10.4f", 1.5, "    1.5000"),
        ("<10.4f", 1.5, "1.5000    "),
        ("010.2f", -1.5, "-000001.50"),
        ("10.4f", 1234567.891, "1234567.89"),
        ("8", 1.23456789e-5, "1.235e-5"),
        ("8.3E", -2.1e11, " -2.1E11"),
        ("+.2f", 1.0, "+1.00"),
        ("5d", 12.0, "   12"),
    ],
)
def test_a_number_in_its_field(spec, x, text):
    assert filled(f"{{x:{spec}}}", x=x) == text


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.floats(allow_nan=False, allow_infinity=False),
    st.sampled_from([("", 1e-11), ("16", 1e-7), ("12.9e", 1e-3), ("12.10g", 1e-3)]),
)
def test_no_number_exceeds_its_field_or_loses_more_digits_than_it_must(x, case):
    number_format, tolerance = NumberFormat.of(case[0]), case[1]
    text = number_format.write(x)
    assert len(text) <= (number_format.width or 20)
    assert float(text) == pytest.approx(x, rel=tolerance, abs=0)


@pytest.mark.parametrize(
    ("text", "x", "reason"),
    [
        ("{x}", np.nan, "not a finite number"),
        ("{x:10.3f}", -np.inf, "not a finite number"),
        ("{x:d}", 2.5, "not a whole number"),
        ("{x:3d}", 1000.0, "does not fit 3 characters"),
        ("{x:5.2f}", 123456.7, "does not fit 5 characters"),
        ("{x}", [1.0, 2.0], "one placeholder for each point"),
        ("{x[2]}", [1.0, 2.0], "beyond the last point"),
    ],
)
def test_what_cannot_be_written_is_refused(text, x, reason):
    with pytest.raises(UnwritableError, match=f"line 2, .*{reason}"):
        filled(f"*HEADING\n{text}", x=x)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "{t} ${HOME} {{a}} {} {1} {a b} {$a} $t {a:red}",
            "2.5 ${HOME} {{a}} {} {1} {a b} {$a} $t {a:red}",
        ),
        ('{"a": {"t": {t}}}', '{"a": {"t": 2.5}}'),
        ("list = {{t}, {t}}", "list = {2.5, 2.5}"),
        ("{{t}} {{ t:.2f }} ${HOME}", "2.5 2.50 ${HOME}"),
        ("${t}${t:5}", "2.5  2.5"),
        ("{σ[1]},{σ[-1]:d}", "2.0,3"),
    ],
)
def test_only_the_placeholders_change(text, expected):
    assert filled(text, t=2.5, σ=[1.0, 2.0, 3.0]) == expected


def test_a_stated_style_leaves_a_scripts_own_braces():
    assert filled('t = {{t}}; f"{t}"', "{{name}}", t=2.5) == 't = 2.5; f"{t}"'


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "cp1252"),
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
    ],
)
def test_encodings_and_line_ends_stay(mark, encoding):
    text = "** Träger, 20 °C\r\n{t}\r\t\n\x1a"
    template = Template.of("deck", mark + text.encode(encoding), None)
    written = template.encoded(template.filled({"t": 2.5}))
    assert written == mark + text.replace("{t}", "2.5").encode(encoding)

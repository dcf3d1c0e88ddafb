"""A formula means what a textbook means by it, and anything else is refused at its place."""

import inspect
import math
import pickle
import re
import time
import tracemalloc
from contextlib import suppress
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import betasurf as bs
from betasurf._user_model.formula.operations import FUNCTIONS, NAMES
from betasurf._user_model.interval_arithmetic import Bounds, ends, refusal_count


def value(text, **values):
    g = bs.formula(text)
    return g(**{name: ({"x": 3, "y": 2} | values)[name] for name in g.names})


# Worked by hand, with x = 3 and y = 2.
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *[("-x^2", -9), ("y*x^2", 18), ("2^3^2", 512), ("y^x^y", 512), ("y**-1", 0.5)],
        *[("2^-y^2", 1 / 16), ("-2^2", -4), ("(-2)^x", -8), ("x^1/2", 1.5), ("x - -y", 5)],
        *[("12/x/y", 2), ("12/x*y", 8), ("x-y-1", 0), ("1-2-x-4", -8), ("1e1 + .5 + 2.", 12.5)],
        *[("x² · y − 10⁻¹ × 5", 17.5), ("{x + [y – 1]} ÷ √(4)", 2), ("x\n  + y\n", 5)],
        *[("(x>0) + (y>0)", 2), ("-(x ≥ 3)", -1), ("(x == 3) - (x ≠ 3)", 1), ("(1 > 0)*x", 3)],
        *[("where(1 < x < 2, 1, 0)", 0), ("where(x > 0 | y > 5 & y > 6, 1, 0)", 1)],
        *[("where(x > 0 and y > 5 or 1 > 2, 1, 0)", 0), ("min(5, x, y, 4)", 2), ("max(0,1-x)", 0)],
        *[("clip(x, 0, y)", 2), ("cos(π) + cos(pi)", -2), ("x^40", 3.0**40), ("y^-2", 0.25)],
    ],
)
def test_text_has_its_mathematical_meaning(text, expected):
    assert value(text) == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize("name", sorted(FUNCTIONS.keys() - {"clip", "where"}))
def test_each_function_agrees_with_the_standard_library(name):
    own = {"ln": math.log, "abs": abs, "sign": lambda x: 1, "√": math.sqrt, "Γ": math.gamma}
    own |= {"Phi": NormalDist().cdf, "Φ": NormalDist().cdf, "Phi_inv": NormalDist().inv_cdf}
    reference = own.get(name) or getattr(math, name.replace("arc", "a"))
    point = {"x": 1.3 if name == "arccosh" else 0.3, "y": 0.7}
    names = list(point)[: FUNCTIONS[name][1]]
    expected = reference(*map(point.get, names))
    assert value(f"{name}({', '.join(names)})", **point) == pytest.approx(expected, rel=1e-13)


def test_the_manual_lists_every_function():
    page = (Path(__file__).parents[3] / "docs/reference/formulas.md").read_text("utf-8")
    assert set(NAMES) <= set(re.findall(r"`(\w+|√)[`(]", page))


def test_any_word_is_a_name_and_survives_pickling():
    names = ["lambda", "in", "E", "e", "gamma", "σ_y", "x₁", "self", "min", "or"]
    g = pickle.loads(pickle.dumps(bs.formula(" + ".join(names) + ", e")))
    assert list(inspect.signature(g).parameters) == names
    assert g(**dict.fromkeys(names, 2)) == (20, 2)
    with pytest.raises(TypeError, match="takes lambda"):
        g(E=1)


@pytest.mark.parametrize("x", [-8, -8.0, np.array([-8])])
def test_plain_numbers_behave_as_arrays_of_floats(x):
    with np.errstate(all="ignore"):
        assert np.isnan(value("x^(1/3)", x=x))
        assert value("1/(x + 8)", x=x) == np.inf
    assert value("x^x^2", x=x) == 8.0**64


@pytest.mark.parametrize(
    ("marked", "words"),
    [
        *[
            ("2▸x", "product"),
            ("(a+b)▸(a-b)", "product"),
            ("▸b(h - 1)", r"b \* "),
            ("a*▸", "missing"),
        ],
        *[("sin ▸x", r"sin\(x\)"), ("▸sqr(x)", "'sqrt'"), ("(a + b▸", "'\\)'"), ("[a▸)", "']'")],
        *[("a▸)", "closes nothing"), ("▸R > S", "R - S"), ("R, ▸(S < 1)", "R - S")],
        *[("g ▸= R - S", "right-hand"), ("R - 1▸,5*S", "point"), ("max(x, 0▸,5)", "point")],
        *[("▸sqrt(1,5)", "takes 1"), ("(R, ▸S)", "without brackets"), ("a, b, ▸c", "pair")],
        *[("x*▸(-8)^(1/3)", "cbrt"), ("9^▸9^9", "limit"), ("x + ▸10^400", "finite")],
        *[
            ("x*▸ln(0)", "finite"),
            ("x▸/(1 - 1)", "zero"),
            ("▸1e999", "range"),
            ("▸1e-999", "range"),
        ],
        *[
            ("where(▸x, 1, 2)", "comparison"),
            ("a ▸if b", "where"),
            ("▸|x|", "abs"),
            ("x²▸^3", "power"),
        ],
        *[
            ("t[▸1.5]", "whole"),
            ("t[▸i]", "whole"),
            ("▸mean(2)", "field"),
            ("▸sum(a, b)", "takes 1"),
        ],
        *[("▸sum(x[0] * mean(t))", "field"), ("gamma*▸gamma(x)", "both"), ("15▸%", "fraction")],
        *[
            ("x▸.__class__", "no meaning"),
            ("▸__import__(os)", "Unknown"),
            ("open▸'x'", "no meaning"),
        ],
    ],
)
def test_a_mistake_is_shown_at_its_place(marked, words):
    with pytest.raises(bs.InputError, match=words) as caught:
        bs.formula(marked.replace("▸", ""))
    assert f"position {marked.index('▸') + 1} of the formula: `{marked}`" in str(caught.value)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("fy * b\n - laod", "'laod' at line 2, position 4 .*Did you mean 'load'"),
        ("fy * bh", r"write b\*h"),
        ("e^b", r"exp\(x\)"),
        ("pi * b", "'pi' is both an input and a constant"),
    ],
)
def test_an_unknown_name_gets_the_nearest(text, expected):
    with pytest.raises(bs.InputError, match=expected):
        bs.formula(text).check_names(["fy", "b", "h", "load", "pi"])


def test_a_field_is_indexed_and_reduced_along_its_first_axis():
    t, x = np.array([[1.0, 8], [2, 4], [6, 3]]), np.array([1.0, 10])
    expected = {"t[0]": [1, 8], "t[-1]": [6, 3], "min(t*x)": [1, 30], "max(t) - mean(t)": [3, 3]}
    expected["largest(t) - smallest(t)"] = [5, 5]
    for text, values in (expected | {"sum(t > mean(t))": [1, 1]}).items():
        assert value(text, t=t, x=x).tolist() == values
        assert not bs.formula(text).check_fields(["t"])
    assert bs.formula("t - mean(t)").check_fields(["t"])
    for text in ("x[0] + t[0]", "min(x)", "sum(x * mean(t))"):
        with pytest.raises(bs.InputError, match="random field is needed at position 1"):
            bs.formula(text).check_fields(["t"])


def test_text_beyond_the_limits_is_refused_quickly_and_text_within_them_runs():
    start = time.process_time()
    for text in ("x+" * 10**7, "(" * 9000, "-" * 9000, "x^" * 4000, "abs(" * 41 + "x", "x^1e7"):
        with pytest.raises(bs.InputError, match="limit"):
            bs.formula(text)
    assert time.process_time() - start < 1
    assert value("+".join("x" * 5000)) == 15_000
    assert value("abs(1 + 1*" * 40 + "x" + ")" * 40) == 43


def test_a_formula_is_screened_as_tightly_as_its_terms_allow():
    refusals, time = refusal_count(), Bounds(np.zeros(1), np.full(1, 50.0))
    text = "max(30 - x*t, 0)^2 + 5*(t > 60) + where(-1 < t < 51, 1, 100) - floor(t/20)"
    low, high = ends(value(text, x=np.array([0.2, 1]), t=time))
    assert (low, high) == (pytest.approx([399, -1]), pytest.approx([901, 901]))
    assert refusal_count() == refusals


def test_temporaries_are_reused_as_in_numpy():
    def peak(function):
        tracemalloc.start()
        try:
            function(x=x, y=x)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    x = np.ones(100_000)
    by_hand = peak(lambda x, y: -((x * y / 2 + x - 1) ** 2) * y)
    assert peak(bs.formula("-(x*y/2 + x - 1)^2 * y")) < by_hand + x.nbytes / 2


EXPRESSIONS = st.recursive(
    st.sampled_from(["x", "y", "(x*0.5)", "(2.0+y)"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from(["+", "-", "*", "/", "**"]), inner).map(" ".join),
        st.tuples(st.sampled_from(["-{}", "({})", "abs({})", "{}**2"]), inner).map(
            lambda pair: pair[0].format(pair[1])
        ),
    ),
    max_leaves=8,
)


@settings(max_examples=120)
@given(EXPRESSIONS)
def test_precedence_is_pythons_to_the_last_bit(text):
    values = {"x": np.array([0.7, -1.3, 2.0]), "y": np.array([1.9, 2.0, -0.4])}
    with np.errstate(all="ignore"):
        np.testing.assert_array_equal(value(text.replace("**", "^"), **values), eval(text, values))


PIECES = [*"xy0129+-*/^()[],<>=.e²⁻√|\n ", "**", "pi", "min(", "where(", "sqrt(", "1e308", " and "]


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from(PIECES), max_size=9).map("".join)
    | st.text(st.characters(exclude_categories=["Cs"]), max_size=9)
)
def test_any_text_gives_a_formula_or_one_line_of_advice(text):
    try:
        g = bs.formula(text)
    except bs.InputError as error:
        assert len(str(error).splitlines()) == 1
        return
    with np.errstate(all="ignore"), suppress(IndexError):
        result = g(**dict.fromkeys(g.names, np.array([-1.5, 0, 2])))
        assert all(np.asarray(x).dtype == float for x in (result if g.is_pair else [result]))

"""Each feature of a study file, against the closed forms of R − S with normal inputs."""

import json

import numpy as np
import openpyxl
import pytest
import xarray as xr
from scipy import integrate, stats
from study_files import BETAS, MODEL, STUDY, write_study

import betasurf as bs

TIE = """\
title = "Corroding tie bar"
limit_state = "model.py:bar"        # beside this file
methods = ["fosm", "form", "monte_carlo"]
seed = 1
target_beta = 3.8

[axes]
rate = [1, 2, 4]
time = { start = 0, stop = 50, step = 1, units = "year" }     # stop included

[inputs]                          # text names an axis or a column of [table]
fy = { dist = "lognormal", mean = 440, cov = 0.08 }
diameter = 25
i_corr = { dist = "lognormal", mean = "rate", cov = 0.3 }
load = { dist = "gumbel", mean = 90e3, std = 15e3 }
time = "time"

[monte_carlo]                     # each method's options
samples = 200_000
"""
BAR = """\
def bar(fy, diameter, i_corr, load, time):
    remaining = (diameter - 0.0232 * i_corr * time).clip(min=0)
    return fy * 0.7854 * remaining**2, load
"""
NO_AXES = {"[axes]\ntime = [0, 10, 20]\n": "", 'time = "time"\n': ""}
MEMBERS = [("Member", "Strength", "Area"), ("heavy", 10, 30), ("light", 7, 10), ("mid", 9, 20)]

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")


@pytest.fixture
def run(tmp_path):
    """The result of a changed study, by its last method."""

    def run(changes=None, **more):
        return bs.run_study(write_study(tmp_path, changes, **more)).isel({"method": -1})

    return run


def test_a_study_equals_the_same_problem_in_a_script(tmp_path):
    result = bs.run_study(write_study(tmp_path, text=TIE, model=BAR))
    inputs = {
        "fy": bs.Lognormal(mean=440, cov=0.08),
        "diameter": 25,
        "i_corr": bs.Lognormal(mean=bs.axis("rate", [1, 2, 4]), cov=0.3),
        "load": bs.Gumbel(mean=90e3, std=15e3),
        "time": bs.axis("time", range(51)),
    }
    exec(BAR, script := {})
    expected = bs.compare(bs.Problem(script["bar"], inputs), seed=1, samples=200_000)
    xr.testing.assert_equal(result.beta, expected.beta)
    xr.testing.assert_equal(result.service_life, bs.service_life(expected, 3.8))
    assert result.time.attrs["units"] == "year"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["model.py", "study.toml"]


def test_the_result_records_its_study(run):
    result = run(top='title = "T"\ndescription = "D"', changes={"std = 0.8": 'std=0.8, basis="b"'})
    np.testing.assert_allclose(result.beta, BETAS, atol=1e-6)
    assert (result.title, result.description, result.seed) == ("T", "D", 1)
    assert json.loads(result.basis) == {"R": "from tests", "S": "b", "time": ""}
    assert "[inputs]" in result.study


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_file_as_windows_saves_it(tmp_path, encoding, line_end):
    path = write_study(tmp_path)
    path.write_bytes(f'title = "β"\n{STUDY}'.replace("\n", line_end).encode(encoding))
    result = bs.run_study(path)
    np.testing.assert_allclose(result.beta[0], BETAS, atol=1e-6)
    assert (result.title, json.loads(result.basis)["R"]) == ("β", "from tests")


def test_names_in_any_letter_case(run):
    changes = {'"form"': '"FORM", "Monte Carlo"', '"normal"': '"NORMAL"'}
    result = run(changes, end="[Monte-Carlo]\nsamples = 1e3")
    assert result["method"] == "monte_carlo"
    assert (result.calls == 1000).all()


@pytest.mark.parametrize(
    ("written", "values"),
    [
        ("[10]", [10]),
        ("{ start = 0, stop = 0.3, step = 0.1 }", [0, 0.1, 0.2, 0.3]),
        ("{ start = -0.3, stop = 0.1, step = 0.1 }", [-0.3, -0.2, -0.1, 0, 0.1]),
        ("{ start = 20, stop = 1, step = -10 }", [20, 10]),
        ("{ start = 0, stop = 1, num = 3 }", [0, 0.5, 1]),
        ('{ start = 0.1, stop = 10, num = 3, scale = "log" }', [0.1, 1, 10]),
    ],
)
def test_forms_of_an_axis(run, written, values):
    result = run({"[0, 10, 20]": written})
    assert result.time.values.tolist() == values
    np.testing.assert_allclose(result.beta, 3 - 0.1 * np.array(values), atol=1e-6)


def test_an_axis_with_labels(run):
    result = run({"[0, 10, 20]": '{ values = [0, 20], labels = ["new", "old"] }'})
    assert result.beta.sel(time="old") == pytest.approx(1)


def test_no_axes(run):
    assert run(NO_AXES).beta.item() == pytest.approx(3)


@pytest.mark.parametrize("file", ["members.csv", "members.xlsx"])
def test_a_table_and_its_lightest_member(tmp_path, run, file):
    if file.endswith(".csv"):
        (tmp_path / file).write_text("\n".join(";".join(map(str, row)) for row in MEMBERS))
    else:
        book = openpyxl.Workbook()
        for row in MEMBERS:
            book.active.append(row)
        book.save(tmp_path / file)
    tables = f'[table]\nfile = "{file}"\nindex = "member"\n[design]\nover = "member"\nby = "area"'
    result = run({"mean = 8": 'mean = "strength"'}, top="target_beta = 3.5", end=tables)
    assert result.beta.dims == ("member", "time")
    np.testing.assert_allclose(result.beta.sel(time=0), [5, 2, 4], atol=1e-6)
    assert result.design.values.tolist() == ["mid", "heavy", ""]
    assert result.design_status.values.tolist() == ["ok", "ok", "none"]


def test_an_interpolated_design(run):
    changes = {"mean = 8": 'mean = "size"', "[axes]": "[axes]\nsize = [6, 9, 12]"}
    result = run(
        changes, top="target_beta = 3.5", end='[design]\nover = "size"\ninterpolate = true'
    )
    np.testing.assert_allclose(result.design, [8.5, 9.5, 10.5], atol=1e-5)


def test_a_target_by_class_and_the_remaining_life(run):
    top = 'target_beta = { consequence_class = "cc2", years = 50, limit_state = "serviceability" }'
    result = run(top=top, end="[service_life]\nage = 4")
    assert result.target_beta == 1.5
    assert (result.service_life, result.remaining_life) == pytest.approx((15, 11))


def test_a_fitted_input(tmp_path, run):
    """A normal's maximum-likelihood fit is the readings' mean and std."""
    values = np.random.default_rng(1).normal(8, 0.6, 50)
    (tmp_path / "r.csv").write_text("\n".join(["R", *map(str, values)]))
    result = run({"mean = 8, std = 0.6": 'file = "r.csv", column = "r"'})
    assert result.beta[0] == pytest.approx((values.mean() - 5) / np.hypot(values.std(), 0.8), 1e-4)
    assert json.loads(result.basis)["R"] == "fitted to 50 readings in r.csv, column r; from tests"


@pytest.mark.parametrize(
    ("quantity", "value"),
    [("R", "7"), ("R", '{ file = "r.csv", column = "R" }'), ("model.py:strength", "[7]")],
)
def test_a_measurement(tmp_path, run, quantity, value):
    """Conjugate normal: a reading as sure as the prior halves the variance, and moves half way."""
    (tmp_path / "r.csv").write_text("R\n7\n")
    end = f'[[evidence]]\nkind = "Measurement"\nquantity = "{quantity}"\nvalue = {value}\nstd = 0.6'
    result = run(end=end, model=MODEL + "def strength(R):\n    return R")
    exact = (np.array(BETAS) - 0.5) / np.sqrt(0.18 + 0.64)
    np.testing.assert_allclose(result.pf, stats.norm.sf(exact), rtol=0.2)
    np.testing.assert_allclose(result.pf_prior, stats.norm.sf(BETAS), rtol=0.2)


@pytest.mark.parametrize(
    ("evidence", "likelihood"),
    [
        ('kind = "proof_load"\nat = { S = 8, time = 0 }', lambda r: r > 8),
        (
            'kind = "survival"\nage = 20\nrenewed = ["S"]',
            lambda r: stats.norm.cdf([r, r - 1, r - 2], 5, 0.8).prod(),
        ),
    ],
)
def test_a_proof_load_and_survival(run, evidence, likelihood):
    """By quadrature over the strength."""

    def integral(function):
        def weighted(r):
            return stats.norm.pdf(r, 8, 0.6) * likelihood(r) * function(r)

        return integrate.quad(weighted, 4, 12, points=[8])[0]

    exact = integral(lambda r: stats.norm.sf(r - 3, 5, 0.8)) / integral(lambda r: 1)
    result = run({"20]": "20, 30]"}, end=f"[update]\ntarget_cov = 0.01\n[[evidence]]\n{evidence}")
    assert result.pf.sel(time=30) == pytest.approx(exact, rel=0.04)
    assert exact < 0.95 * 0.5  # The prior's would not pass.


def test_lifetime(run):
    """With a fixed strength the steps are independent."""
    changes = {'"form"': '"lifetime"', "std = 0.6": "std = 0"}
    result = run(changes, end='[lifetime]\nrenewed = ["S"]')
    exact = 1 - stats.norm.cdf(np.array(BETAS) / 0.8).prod()
    assert result.pf.sel(time=20) == pytest.approx(exact, rel=0.1)


def test_the_analyses_of_the_problem(run):
    end = """\
[sensitivity]
[partial_factors]
fractiles = { R = 0.05 }
[sweep]
inputs = { S = [4, 6] }
at = { time = 0 }
[sobol]
at = { time = 0 }
"""
    model = MODEL + "def check(R, S, time):\n    return 1.5 * S / (R - 0.1 * time)"
    result = run(top='design_check = "model.py:check"', end=end, model=model)
    np.testing.assert_allclose(result.utilisation, 7.5 / np.array([8, 7, 6]))
    np.testing.assert_allclose(
        result.sweep_beta, [[4 / np.hypot(0.6, 0.64), 2 / np.hypot(0.6, 0.96)]]
    )
    np.testing.assert_allclose(result.sobol_first_order, [0.36, 0.64], atol=0.02)
    new = result.sel(time=0)
    np.testing.assert_allclose(new.importance, [0.36, 0.64], atol=1e-6)
    np.testing.assert_allclose(new.dbeta_dmean, [1, -1], atol=1e-3)
    np.testing.assert_allclose(new.partial_factor, [(8 - 1.64485 * 0.6) / 6.92, 6.92 / 5], 1e-5)


def test_a_swept_correlation(run):
    result = run({"[axes]": "[axes]\nrho = [0, 0.5]"}, top='correlation = [["R", "S", "rho"]]')
    np.testing.assert_allclose(result.beta.sel(time=0), 3 / np.sqrt([1, 0.52]), rtol=1e-5)


@pytest.mark.parametrize("more", ["", ", points = [0, 1], correlation_length = 1", "conditional"])
def test_a_copula_joins_the_inputs_that_it_names(run, more):
    """Clayton's C(½, ½) = (2·2^θ − 1)^(−1/θ), with a third input that comes first."""
    mean = '"1 + R^2"' if more == "conditional" else f"1{more}"
    changes = {
        '"form"': '"monte_carlo"',
        "[inputs]": f'[inputs]\nx = {{ dist = "exponential", mean = {mean} }}',
    }
    model = "import numpy\ndef margin(x, R, S, time):\n    return numpy.maximum(R - 8, S - 5)"
    end = '[copula]\nfamily = "Clayton"\ntheta = 2\ninputs = ["S", "R"]'
    np.testing.assert_allclose(run(changes, end=end, model=model).pf, 7**-0.5, atol=0.006)


def test_a_model_of_floats(run):
    model = "import math\ndef margin(R, S, time):\n    return math.fsum([R, -S, -0.1 * time])"
    np.testing.assert_allclose(run(top="vectorized = false", model=model).beta, BETAS, atol=1e-6)


@pytest.mark.parametrize("named", ['"model.py:modes"', '{ a = "model.py:a", b = "model.py:b" }'])
@pytest.mark.parametrize("system", ["series", "Parallel", "none"])
def test_modes(run, named, system):
    """Two independent modes, each with β = 1."""
    model = "a = lambda R: R - 7.4\nb = lambda S: 5.8 - S\nmodes = {'a': a, 'b': b}"
    result = run(NO_AXES | {'"model.py:margin"': named}, top=f'system = "{system}"', model=model)
    p = stats.norm.sf(1)
    joint = {"series": [1 - (1 - p) ** 2], "Parallel": [p**2], "none": []}[system]
    np.testing.assert_allclose(result.pf, [p, p, *joint], rtol=2e-3)


def test_a_doubt_names_its_input_once_and_stays_in_the_result(run):
    with pytest.warns(bs.BetasurfWarning, match="Input 'R': .* fraction") as caught:
        result = run({"std = 0.6": "cov = 3"})
    assert json.loads(result.warnings) == [str(warning.message) for warning in caught]
    assert len(caught) == 1


def test_load_problem(tmp_path):
    write_study(tmp_path)
    np.testing.assert_allclose(bs.form(bs.load_problem(tmp_path / "study")).beta, BETAS, atol=1e-6)

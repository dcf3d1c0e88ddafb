"""Problems that a study file states without Python, against closed forms and published values."""

import json
import re
from statistics import NormalDist

import numpy as np
import pytest
from study_files import BETAS, write_study

import betasurf as bs
from betasurf._execution.shipping import pack, unpack
from betasurf._study.reading.document import Document
from betasurf._study.reading.study import Study

PHI = NormalDist()
# R − S is normal with std 1, so β = 3 − 0.1·time exactly.
STUDY = """\
formula = "strength, S"
methods = ["form"]
[axes]
time = { values = [0, 10, 20], units = "year" }
[inputs]
R = { dist = "normal", mean = 8, std = 0.6 }  # from tests
S = { dist = "normal", mean = 5, std = 0.8 }
rate = 0.1
[derived]
strength = "R - loss"  # linear decay
loss = "rate * time"
"""
R, S = (f'{{ dist = "normal", mean = {x}, std = {y} }}' for x, y in ((8, 0.6), (5, 0.8)))
FORMULA = 'formula = "strength, S"'
OPPOSED = [[1, -0.5], [-0.5, 1]]
FIELD = R.replace(" }", ", points = [0, 1], correlation_length = 2 }")


@pytest.fixture
def study(tmp_path):
    (tmp_path / "m.csv").write_text("member,Mean load,d,max\nA,5,0,1\nB,6,1,1\n")
    return lambda changes=None, text=STUDY, **more: write_study(
        tmp_path, changes, text=text, **more
    )


def betas(path, **options):
    return bs.form(bs.load_problem(path, **options)).beta.values


def close(expected):
    return pytest.approx(np.array(expected), abs=1e-4)


def test_a_formula_names_derived_quantities_and_axes(study):
    result = bs.run_study(study())
    assert result.beta.values[0] == close(BETAS)
    assert result.time.units == "year"
    assert json.loads(result.attrs["basis"])["strength"] == "linear decay"


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"mean = 5": 'mean = "50 * rate"'}, BETAS),
        ({"mean = 5": 'mean = "where(time > 5, 4, 5)"'}, [3, 3, 2]),
        ({"mean = 5": 'mean = "5 - loss"'}, [3, 3, 3]),
        ({"rate = 0.1": 'rate = "1 / 10"'}, BETAS),
        ({"rate = 0.1": 'rate = "k / 2"\nk = 0.2'}, BETAS),
        # S = R/2 + 1 + noise, so g = R/2 − 1 − noise − loss, with variance 0.3² + 0.8².
        ({"mean = 5": 'mean = "R/2 + 1"'}, np.array(BETAS) / 0.73**0.5),
        (
            {"mean = 5, std = 0.8": 'mean = "R/2 + 1", std = "time / 25"', "[0, 10, ": "[10, "},
            [2 / 0.5, 1 / 0.73**0.5],
        ),
        ({"mean = 5": "median = 5"}, BETAS),
        ({"mean = 5": f'fractile = [{PHI.cdf(2)}, "6.5 + rate"]'}, BETAS),
        ({"methods": "correlation = [[1, 0.5], [0.5, 1]]\nmethods"}, np.array(BETAS) / 0.52**0.5),
        (
            {"methods": f"correlation = {{ inputs = ['S', 'R'], matrix = {OPPOSED} }}\nmethods"},
            np.array(BETAS) / 1.48**0.5,
        ),
    ],
)
def test_linear_margins_of_normal_inputs(study, changes, expected):
    assert betas(study(changes)) == close(expected)


def test_a_formula_names_columns_by_their_exact_headers(study):
    changes = {"mean = 5": 'mean = "mean load"', "rate * time": "max(rate * time, d)"}
    result = bs.run_study(study(changes, end='[table]\nfile = "m.csv"'))
    assert result.beta.values[0] == close([BETAS, [1, 1, 0]])
    with pytest.raises(bs.InputError, match=r"Unknown name 'D'.*'d'"):
        bs.load_problem(study({"rate * time": "rate * time * D"}, end='[table]\nfile = "m.csv"'))


def test_the_maximum_of_n_may_be_swept_or_fitted(study, tmp_path):
    text = 'formula = "3 - U"\n[axes]\nn = [0.5, 50]\n[inputs]\nU = { %s, maximum_of = "n" }'
    expected = [PHI.inv_cdf(PHI.cdf(3) ** n) for n in (0.5, 50)]
    assert betas(study(text=text % 'dist = "normal", mean = 0, std = 1')) == close(expected)
    values = np.random.default_rng(1).normal(size=200)
    (tmp_path / "u.csv").write_text("\n".join(map(str, ["u", *values])))
    one = bs.fit(values, ["normal"]).best
    expected = [PHI.inv_cdf(NormalDist(one.mean, one.std).cdf(3) ** n) for n in (0.5, 50)]
    fitted = 'file = "u.csv", column = "u", dist = "normal"'
    assert betas(study(text=text % fitted)) == close(expected)


def sampled(path, exact, samples=2e5):
    result = bs.monte_carlo(bs.load_problem(path), samples, seed=1, n_jobs=1)
    pf = (result.sel(mode="system") if "mode" in result.dims else result).pf.item()
    return pf == pytest.approx(exact, abs=3.5 * (exact / samples) ** 0.5)


def test_a_discrete_input(study):
    text = """formula = "D - U"
[inputs]
D = { dist = "discrete", values = [1, "2 * k"], probabilities = [0.25, 0.75] }
U = { dist = "normal", mean = 0, std = 1 }
k = 1"""
    assert sampled(study(text=text), 0.25 * PHI.cdf(-1) + 0.75 * PHI.cdf(-2))


def test_cut_sets_with_a_shared_load(study):
    """RP60 of the TNO challenge (otbenchmark); p_f by quadrature over the load."""
    text = """system = [["g1"], ["g2", "g7"], ["g3", "g7"], ["g4", "g5"], ["g4", "g6"]]
[formula]
g1 = "X1 - S"
g2 = "X2 - S/2"
g3 = "X3 - S/2"
g4 = "X4 - S/2"
g5 = "X2 - S"
g6 = "X3 - S"
g7 = "X4 - S"
[inputs]
S = { dist = "lognormal", mean = 1200, std = 480 }
"""
    for i, mean in enumerate([2200, 2100, 2300, 2000], 1):
        text += f'X{i} = {{ dist = "lognormal", mean = {mean}, cov = 0.1 }}\n'
    assert sampled(study(text=text), 4.48397e-2)


def test_at_least_three_of_six_modes_from_one_python_function(study):
    """Binomial, for modes that each fail with probability 0.05."""
    model = "def modes(**u):\n    return {name: 1.644854 - x for name, x in u.items()}"
    text = 'limit_state = "model.py:modes"\nsystem = { at_least = 3 }\n[inputs]\n'
    text += "\n".join(f'u{i} = {{ dist = "normal", mean = 0, std = 1 }}' for i in range(6))
    assert sampled(study(text=text, model=model), 2.22984375e-3)


def test_two_loads_with_annual_maxima_combine_over_half_years(study):
    """Sørensen (2004), example 4: Turkstra's rule has the FORM index 4.2975."""
    text = """formula = "3.0477*R - 0.4*G - 0.6*Q1 - 0.3*Q2"
[inputs]
R = { dist = "lognormal", mean = 1, cov = 0.15 }
G = { dist = "normal", mean = 1, std = 0.1 }
Q1 = { dist = "gumbel", mean = 1, std = 0.2, maximum_of = "1/2" }
Q2 = { dist = "gumbel", mean = 1, std = 0.4 }"""
    assert betas(study(text=text)) == close(4.2975)


def test_a_sea_state_with_a_conditional_period_reaches_workers(study):
    """Vanem and Bitner-Gregersen (2012): the largest period on the 25-year contour is 13.96 s."""
    text = """formula = "13.9597 - exp(lnT)"
[inputs]
W = { dist = "exponential", mean = 1 }
lnT = { dist = "normal", mean = "0.1 + 1.489*Hs^0.1901", std = "0.04 + 0.1748*exp(-0.2243*Hs)" }
[derived]
Hs = "0.8888 + 2.776 * W^(1/1.471)"
"""
    problem = bs.load_problem(study(text=text))
    assert "mean=0.1 + 1.489*Hs^0.1901" in repr(problem)
    assert bs.form(unpack(pack(problem))).beta.item() == close(4.194242)


@pytest.mark.parametrize(
    ("points", "distance"),
    [
        ("[0, 1, 3]", 3),
        ("{ start = 1, stop = 3, num = 5 }", 2),
        ("[[0, 0], [3, 4]]", 5),
        ("{ x = [0, 3], y = { start = 0, stop = 4, step = 2 } }", 5),
    ],
)
def test_the_ends_of_a_field_are_correlated_by_their_distance(study, points, distance):
    text = f"""formula = "3 - ends"
[axes]
length = [2, 4]
[inputs.t]
dist = "normal"
mean = 0
std = 1
points = {points}
correlation_length = "length"
kernel = "gaussian"
[derived]
ends = "half[0] + half[-1]"
half = "t / 2"
"""
    rho = np.exp(-((distance / np.array([2, 4])) ** 2))
    assert betas(study(text=text)) == close(3 / np.sqrt((1 + rho) / 2))


def test_a_load_process(study):
    """Sudret (2008), linear decay under a Gaussian process; 1.550e-2 on these 26 instants."""
    text = """formula = "R - 0.01*time - S"
methods = ["lifetime"]
seed = 1
[axes]
time = { start = 0, stop = 50, step = 2 }
[inputs]
R = { dist = "normal", mean = 5, std = 0.3 }
S = { dist = "normal", mean = 3, std = 0.5 }
[lifetime]
renewed = { S = { correlation_length = 10, kernel = "gaussian", step = 2 } }
samples = 30_000
"""
    pf = bs.run_study(study(text=text), n_jobs=1).pf.sel(time=50).item()
    assert pf == pytest.approx(1.550e-2, abs=3.5 * (1.55e-2 / 3e4) ** 0.5)
    survival = (
        '[[evidence]]\nkind = "survival"\nage = 4\nrenewed = { S = { correlation_length = 90 } }'
    )
    plan = Study(Document(study(end=survival))).plan
    assert plan["lifetime_updated"]["renewed"] == {"S": bs.Process(correlation_length=90)}


@pytest.mark.parametrize(
    ("quantity", "derived"),
    [("strength", ""), ("R - rate*time", ""), ("gauge", 'gauge = "R - 1"\n'), ("R - k", "")],
)
def test_a_measured_formula_updates_as_normal_theory_says(study, quantity, derived):
    changes = {'["form"]': '["update"]\nseed = 1', "[0, 10, 20]": "[10]"}
    changes |= {"rate = 0.1": "rate = 0.1\nk = 1"} if "k" in quantity else {}
    evidence = f'kind = "measurement"\nquantity = "{quantity}"\nvalue = 5\nstd = 0.6'
    end = f"{derived}[[evidence]]\n{evidence}\nat = {{ time = 10 }}"
    result = bs.run_study(study(changes, end=end), n_jobs=1)
    # R is read as 6, so that it has the mean 7 and the variance 0.18.
    assert result.beta.item() == pytest.approx(1 / 0.82**0.5, abs=0.1)


def test_a_design_check_may_have_inputs_of_its_own(study):
    changes = {"rate = 0.1": "rate = 0.1\ngamma_Q = 1.5", R: FIELD, "R - loss": "R[0] - loss"}
    changes["mean = 5"] = 'nominal = "mean(R) - 3", bias = 1.2'
    result = bs.run_study(study(changes, top='design_check = "gamma_Q * S / strength"'))
    assert result.utilisation.values == close([7.5 / 8, 7.5 / 7, 7.5 / 6])


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"strength, S": "strenght, S"}, "line 1, formula: .*position 1 .*mean 'strength'"),
        ({"* time": "* tmie"}, "line 11, derived.loss: .*position 8 .*mean 'time'"),
        ({"mean = 5": 'mean = "2 * rat"'}, "line 7, inputs.S: .*position 5 .*mean 'rate'"),
        ({"mean = 5": 'mean = "5, 2"'}, "line 7, inputs.S: .*pair"),
        ({"mean = 5": 'mean = "S + 1"'}, "line 7, inputs.S: .*itself"),
        ({"mean = 5": 'mean = "5 / time"'}, "line 7, inputs.S: .*finite.*time = 0"),
        ({"std = 0.8": 'std = "-rate"'}, "line 7, inputs.S: .*zero or more"),
        ({FORMULA: 'formula = { a = "R", b = "2S" }'}, "line 1, formula.b: .*position 2"),
        ({"* time": "* strength"}, "line 1[01], derived.*circle.*'loss'"),
        ({"[derived]": '[derived]\nspare = "2*R"'}, "line 10, derived.spare: Nothing uses"),
        ({"[derived]": '[derived]\nrate = "1"'}, r"line 10, derived.rate: .*\[inputs\] too"),
        ({"[derived]": '[derived]\ntime = "1"'}, "line 10, derived.time: .*axis too"),
        ({"[derived]": f"[derived]\nQ = {S}"}, r"line 10, derived.Q: .*under \[inputs\]"),
        ({"[derived]": "[derived]\nseed = 1"}, "line 10, derived.seed: .*top of the file"),
        ({"rate * time": "time"}, "line 8, inputs.rate: .*not among"),
        ({"rate * time": "rate"}, "line 4, axes.time: No input uses it"),
        ({"rate": "pi"}, "line 11, derived.loss: 'pi' is both"),
        (
            {"rate = 0.1": "rate = 0.1\ntime = 3", "mean = 5": 'mean = "2 * time"'},
            "line 7, inputs.S: .*input, or the axis",
        ),
        ({"formula": "limit_state"}, "line 1, limit_state: .*write formula ="),
        ({"strength, S": "rc_beam.shear"}, "line 1, formula: .*write limit_state ="),
        ({"methods": 'limit_state = "a.b"\nmethods'}, "line 1, formula: .*not both"),
        ({FORMULA: "", "[derived]": f"[derived]\n{FORMULA}"}, "line 10, .*top of the file"),
        ({FORMULA: ""}, ".*'formula' or 'limit_state' is missing"),
        ({"methods": "system = { at_least = 2 }\nmethods"}, "line 2, system: .*modes"),
        ({"methods": 'system = ["a"]\nmethods'}, "line 2, system: .*cut sets"),
        (
            {FORMULA: 'formula = { one = "strength", two = "S" }\nsystem = [["one", "tow"]]'},
            "line 2, system: .*mean 'two'",
        ),
        ({"methods": "correlation = [[1, 0.5]]\nmethods"}, "line 2, correlation: .*order R, S"),
        ({"methods": 'correlation = [["R", "S", "rate"]]\nmethods'}, "line 2, .*not the input"),
        ({R: FIELD}, r"line 1, formula: .*each point.*strength\[0\]"),
        ({R: FIELD, "strength, S": "strength[2], S"}, r"line 1, formula: .*to strength\[1\]"),
        ({"R - loss": "min(R) - loss"}, "line 10, derived.strength: .*field is needed"),
        ({R: FIELD, "mean = 8": 'mean = "rate"'}, "line 6, inputs.R: .*multiply it by that input"),
        ({R: FIELD, "points = [0, 1], ": ""}, "line 6, inputs.R: .*both points"),
        ({R: FIELD, "[0, 1]": "{ start = 0, stop = 1 }"}, "line 6, inputs.R.points: .*step"),
        ({"std = 0.8": "std = 0.8, maximum = 5"}, "line 7, .*mean 'maximum_of'"),
    ],
)
def test_a_slip_gets_its_place(study, changes, expected):
    path = study(changes)
    with pytest.raises(bs.InputError) as caught:
        bs.load_problem(path)
    assert re.match(expected, str(caught.value).removeprefix(f"{path}, "))


FOLLOWING = {"mean = 5": 'mean = "50 * rate"'}


@pytest.mark.parametrize(
    ("changes", "inputs", "expected"),
    [
        (FOLLOWING, {"rate": 0.06}, [5, 4.4, 3.8]),
        (FOLLOWING, {"rate": bs.axis("rate", [0.06, 0.1]), "time": 10}, [4.4, 2]),
        ({}, {"R": bs.Normal(mean=9, std=0.6)}, [4, 3, 2]),
        ({}, {"R": 9}, [5, 3.75, 2.5]),
        ({}, {"time": bs.axis("age", [5, 15])}, [2.5, 1.5]),
        ({}, {"time": bs.Normal(mean=10, std=10)}, 2**0.5),
        ({"mean = 5": 'mean = "time"'}, {"time": 4}, 3.6),
        ({}, {"strength": bs.formula("R - 1")}, 2),
        ({}, {"loss": 1}, 2),
    ],
)
def test_what_depends_on_a_replaced_input_follows(study, changes, inputs, expected):
    assert betas(study(changes), inputs=inputs) == close(expected)


def test_a_loaded_problem_follows_too(study):
    problem = bs.load_problem(study(FOLLOWING)).replace(rate=0.06)
    assert bs.form(problem).beta.values == close([5, 4.4, 3.8])


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [({"ratee": 1}, "replace 'rate'"), ({"loss": 1, "time": 2}, "'time'"), ([1], "a dict")],
)
def test_a_replacement_without_effect_is_refused(study, inputs, expected):
    with pytest.raises(bs.InputError, match=expected):
        bs.load_problem(study(), inputs=inputs)


def test_a_result_claims_no_replaced_input(study):
    path = study({"mean = 5": 'mean = "Mean load"'}, end='[table]\nfile = "m.csv"\nshow = ["d"]')
    load = bs.Normal(mean=bs.axis("member", {"B": 4, "C": 5}), std=0.8)
    result = bs.run_study(path, inputs={"R": bs.Normal(mean=9, std=0.6), "S": load})
    assert result.beta.sel(time=0).values[0] == close([5, 4])
    assert "d" not in result.coords
    assert "caller" in json.loads(result.attrs["basis"])["R"]
    assert result.attrs["study"].splitlines()[1] == "#   R = Normal(mean=9, std=0.6)"

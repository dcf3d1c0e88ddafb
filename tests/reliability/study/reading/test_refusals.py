"""A slip in a study gets one InputError, with its place in the file and the fix."""

import json
import re
import tomllib
import tracemalloc
from contextlib import suppress

import pytest
from exhaustive import usually
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from study_files import MODEL, write_study

import betasurf as bs
from betasurf._results.storage import to_netcdf
from betasurf._study.reading.catalogue import find_study
from betasurf._study.reading.reserved_names import check_column_name, column_in_result

AXIS, REFERENCE = "[0, 10, 20]", "model.py:margin"
TABLE = '[table]\nfile = "m.csv"\n'
MEMBERS = "member,strength,alpha,a/b\nA,8,1,1\nB,9.5,2,2\n"
COLUMN = {"mean = 8": 'mean = "strength"'}

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")


def refusal(folder, changes=None, **more):
    (folder / "m.csv").write_text(MEMBERS)
    with pytest.raises(bs.InputError) as caught:
        bs.run_study(write_study(folder, changes, **more), out=folder / "out")
    assert not (folder / "out").exists()
    return str(caught.value).removeprefix(f"{folder / 'study.toml'}, ")


@pytest.mark.parametrize(
    ("changes", "end", "line", "nearest"),
    [
        ({'time = "time"': 'tmie = "time"'}, "", 11, "time"),
        ({'"time"': '"tme"'}, "", 11, "time"),
        ({"seed": "sead"}, "", 3, "seed"),
        ({"std = 0.6": "sd = 0.6"}, "", 9, "std"),
        ({'"form"': '"monte_calro"'}, "", 2, "monte_carlo"),
        ({}, "[form]\nmax_iteration = 5", 13, "max_iterations"),
        ({'"normal", mean = 5': '"gumble", mean = 5'}, "", 10, "gumbel"),
        ({"mean = 8": 'mean = "strenght"'}, TABLE, 9, "strength"),
        (COLUMN, TABLE + 'index = "membre"', 12, "member"),
        (COLUMN, TABLE.replace("m.csv", "mm.csv"), 12, "m.csv"),
        ({REFERENCE: "rc_bem.flexure"}, "", 1, "rc_beam.flexure"),
        ({REFERENCE: "rc_beam.flexur"}, "", 1, "rc_beam.flexure"),
        ({REFERENCE: "modle.py:margin"}, "", 1, "model.py"),
        ({REFERENCE: "model.py:margn"}, "", 1, "margin"),
        ({}, '[[evidence]]\nkind = "proof"', 13, "proof_load"),
        ({}, '[design]\nover = "tim"', 13, "time"),
    ],
)
def test_a_misspelt_name_gets_the_nearest(tmp_path, changes, end, line, nearest):
    message = refusal(tmp_path, changes, end=end)
    assert message.startswith(f"line {line}, ")
    assert f"Did you mean '{nearest}'?" in message


@pytest.mark.parametrize(
    ("changes", "end", "expected"),
    [
        ({"\nS =": "\n# S ="}, "", "line 8, inputs: .*missing input 'S'"),
        ({"0.8": "-0.8"}, "", "line 10, inputs.S: .*zero or more"),
        ({"std = 0.8": "cov = 15"}, "", "line 10, inputs.S: .*0.15 for 15%"),
        ({"std = 0.8": 'cov = "15%"'}, "", "line 10, inputs.S: .*without quotes"),
        ({"std = 0.8": "cov = 15%"}, "", r"line 10, column \d+: this is not valid TOML"),
        ({"std = 0.8": "low = 0"}, "", "line 10, inputs.S: The parameters of normal are .*low"),
        ({"mean = 5": "mean = [4, 5]"}, "", "line 10, inputs.S.mean: Expected a number"),
        ({"mean = 5": f"mean = {10**400}"}, "", "line 10, inputs.S.mean: .*too large"),
        ({'"time"': "[1, 2]"}, "", r"line 11, inputs.time: .*under \[axes\]"),
        ({AXIS: "[]"}, "", "line 6, axes.time: .*empty"),
        ({AXIS: "{ start = 5, stop = 1, step = 1 }"}, "", "line 6, axes.time: .*empty"),
        ({AXIS: "[1, 1]"}, "", "line 6, axes.time: .*each value once"),
        ({AXIS: "[1]\ntime = [2]"}, "", "line 7, .*given once"),
        ({AXIS: "[1]\nspare = [2]"}, "", "line 7, axes.spare: No input uses it"),
        ({AXIS: '[1]\n"." = [2]'}, "", "line 7, axes.*Use a word"),
        ({"time = [": "mode = [", '"time"': '"mode"'}, "", "line 5, axes: .*Rename"),
        ({"seed = 1": "seed =\xa01"}, "", "line 3, column 7: .*no-break space"),
        ({}, "x = [1,", "line 12: .*never closed"),
        ({}, "target_beta = 3.8", "line 12, inputs.target_beta: .*top of the file"),
        ({}, "[form]\nseed = 2", "line 13, form.seed: .*top of the file"),
        ({}, "[sorm]\nstep = 0.1", 'line 12, sorm: .*Add "sorm" to methods'),
        ({"form": "lifetime"}, "[lifetime]\nrenewed = 3", "line 13, lifetime.renewed: .*a list"),
        ({"form": "estimate"}, "[estimate]\ntarget_cov = 5", "line 13, estimate.target_cov: .*5%"),
        ({"form": "update"}, "", r"line 2, methods: .*\[\[evidence\]\]"),
        ({"seed = 1": "target_beta = 1e-4"}, "", "line 3, target_beta: .*probability"),
        ({"seed = 1": 'correlation = [["R", "S", 80]]'}, "", "line 3, correlation: .*between"),
        ({"seed = 1": 'system = "parallel"'}, "", "line 3, system: .*modes"),
        ({}, "[sobol]", "line 12, sobol: Choose one cell"),
        ({}, "[service_life]", "line 12, service_life: .*target_beta"),
        (COLUMN, TABLE + 'show = ["alpha"]', "line 14, table.show: .*its own use"),
        ({REFERENCE: "model.margin"}, "", f'line 1, limit_state: Write it as "{REFERENCE}"'),
        ({REFERENCE: "rc_beam"}, "", "line 1, limit_state: .*rc_beam.flexure"),
    ],
)
def test_a_slip_gets_its_place(tmp_path, changes, end, expected):
    assert re.match(expected, refusal(tmp_path, changes, end=end))


def test_a_fraction_that_sweeps_past_one(tmp_path):
    bundled = find_study("rc_beam").read_text("utf-8")
    text = re.sub(r"(?m)^wc = \{ values.*", "wc = [0.5, 1.2]", bundled)
    line = 1 + next(i for i, x in enumerate(text.split("\n")) if x.startswith("wc = { dist"))
    assert refusal(tmp_path, text=text).startswith(f"line {line}, inputs.wc: 'wc' is 1.2")


@pytest.mark.parametrize(
    ("axes", "size"),
    [
        ("{ start = 1, stop = 1e12, step = 1 }", "1,000,000,000,000 values"),
        ("{ start = 1, stop = 9e6, step = 1 }\nx = [1, 2, 3, 4, 5]", "45,000,000 cells"),
    ],
)
def test_a_huge_grid_is_refused_before_memory_is_taken(tmp_path, axes, size):
    tracemalloc.start()
    try:
        assert size in refusal(tmp_path, {AXIS: axes})
        assert tracemalloc.get_traced_memory()[1] < 100e6  # Reading a file reserves 50 MB.
    finally:
        tracemalloc.stop()


EVERYTHING = """\
title = "All keys"
limit_state = { a = "model.py:margin" }
system = "none"
design_check = "model.py:check"
methods = ["fosm", "sorm", "monte_carlo", "lifetime", "estimate"]
seed = 1
target_beta = { consequence_class = "RC1", years = 50 }
correlation = []
[axes]
time = { start = 20, stop = 30, step = 10, units = "year" }
[table]
file = "m.csv"
index = "member"
show = ["strength"]
[inputs]
R = { dist = "truncated_normal", mean = "strength", cov = 0.1, low = 0 }
S = { dist = "gumbel", nominal = 5, bias = 1.2, std = 0.8 }
time = "time"
[[evidence]]
kind = "measurement"
quantity = "R"
value = [8.0]
std = 2.0
at = { time = 20 }
[monte_carlo]
samples = 100
on_nan = "fail"
[lifetime]
renewed = ["S"]
samples = 2000
[estimate]
target_cov = 0.3
[update]
target_cov = 0.3
[service_life]
age = 20
[design]
over = "member"
by = "strength"
[sensitivity]
[sweep]
inputs = { S = [4, 6] }
at = { member = "A" }
[sobol]
samples = 100
at = { member = "A", time = 20 }
[partial_factors]
fractiles = { R = 0.05 }
"""
WITHOUT_PYTHON = """\
formula = { a = "min(strength), S", b = "D - S/k - X" }
system = [["a"], ["a", "b"]]
design_check = "S / D"
correlation = { inputs = ["R", "Q"], matrix = [[1, 0.2], [0.2, 1]] }
axes = { time = [1, 2] }
derived = { strength = "R * t - time", k = 2 }
[inputs]
X = { dist = "uniform", low = 0, high = 1 }
R = { dist = "lognormal", fractile = [0.05, "8 * k"], cov = 0.1 }
Q = { dist = "gumbel", median = 2, std = 1, maximum_of = "time" }
S = { dist = "normal", mean = "Q + 1", std = "time / 9" }
D = { dist = "discrete", values = [8, 9], probabilities = [0.5, 0.5] }
t = { dist = "normal", mean = 1, std = 0.1, points = { x = [0, 1] }, correlation_length = 1 }
[[evidence]]
kind = "survival"
age = 1
renewed = { D = 1, X = { correlation_length = 5, kernel = "gaussian", step = 1 } }
"""
CHECKED = MODEL + "def check(R, S):\n    return S / 9"
ODD_VALUES = [
    *(0, -1, 3, 0.5, 1e308, 5e-324, float("nan"), float("inf"), 10**30, True),
    *("", "time", "R", "member", "m.csv", ".", "a\0", "~x/y", "model.py:", "truss.member"),
    *([], [[]], [1, "R"], ["R"], [["R", "S", 0.5]], [{}], {}, {"time": "x"}, {"member": 1}),
]
FUZZ = settings(
    derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)


@pytest.mark.slow
def test_no_column_can_replace_a_variable_of_a_result(tmp_path, no_report):
    (tmp_path / "m.csv").write_text(MEMBERS)
    result = bs.run_study(write_study(tmp_path, text=EVERYTHING, model=CHECKED), out=tmp_path)
    assert result.identical(bs.load(tmp_path / "result.nc"))
    for name in result.variables.keys() - {"strength"}:
        if (stored := column_in_result(name, result["method"].values)) != name:
            assert stored not in result.variables
            continue
        with pytest.raises(bs.InputError):
            check_column_name(name, ["member", "time"])


def as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f'"{key}" = {as_toml(x)}' for key, x in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_toml, value))}]"
    return repr(value) if isinstance(value, float) else json.dumps(value)


def places(value, key=()):
    if isinstance(value, dict | list):
        for part in value if isinstance(value, dict) else range(len(value)):
            yield (*key, part)
            yield from places(value[part], (*key, part))


def with_value(place, value, study=EVERYTHING):
    """The study with one value replaced, or for None left out."""
    data = parent = tomllib.loads(study)
    for part in place[:-1]:
        parent = parent[part]
    parent[place[-1]] = value
    if value is None:
        del parent[place[-1]]
    return "\n".join(f"{key} = {as_toml(x)}" for key, x in data.items())


def run_or_refuse(folder, study, table):
    path = write_study(folder, model=CHECKED)
    path.write_bytes(study)
    (folder / "m.csv").write_bytes(table)
    with suppress(bs.InputError):
        assert to_netcdf(bs.run_study(path))


def mangled(text):
    junk = st.sampled_from([bytes([byte]) for byte in b"\0\xff\n\r\"'=[]{},.;#-e \\"] + [b""])
    cuts = st.tuples(st.integers(0, len(text)), st.integers(0, 12), junk)
    data = text.encode()
    return cuts.map(lambda cut: data[: cut[0]] + cut[2] + data[cut[0] + cut[1] :])


@pytest.mark.slow
@settings(FUZZ, max_examples=usually(30, of=120))
@given(
    st.sampled_from(list(places(tomllib.loads(EVERYTHING)))), st.sampled_from([*ODD_VALUES, None])
)
def test_an_odd_value_only_gives_input_error(tmp_path, place, value):
    run_or_refuse(tmp_path, with_value(place, value).encode(), MEMBERS.encode())


@pytest.mark.slow
@settings(FUZZ, max_examples=80)
@given(st.sampled_from([*places(tomllib.loads(WITHOUT_PYTHON))]), st.sampled_from(ODD_VALUES))
def test_an_odd_value_among_formulas_only_gives_input_error(tmp_path, place, value):
    with suppress(bs.InputError):
        bs.load_problem(write_study(tmp_path, text=with_value(place, value, WITHOUT_PYTHON)))


def test_the_study_that_is_fuzzed_is_valid(tmp_path):
    assert bs.load_problem(write_study(tmp_path, text=WITHOUT_PYTHON)).sizes == {"time": 2}


@pytest.mark.slow
@settings(FUZZ, max_examples=usually(30, of=60))
@given(mangled(EVERYTHING))
def test_a_mangled_study_only_gives_input_error(tmp_path, study):
    run_or_refuse(tmp_path, study, MEMBERS.encode())


@pytest.mark.slow
@settings(FUZZ, max_examples=40)
@given(mangled(MEMBERS))
def test_a_mangled_table_only_gives_input_error(tmp_path, table):
    run_or_refuse(tmp_path, write_study(tmp_path, COLUMN, end=TABLE).read_bytes(), table)

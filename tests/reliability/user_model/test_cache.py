"""Reusing runs. A log counts them, and the same problem without a cache gives the numbers."""

import os
import signal
import subprocess
import sys
import time

import joblib
import numpy as np
import pytest
import xarray as xr
from dask_clusters import new_cluster
from exhaustive import usually
from hypothesis import given, settings
from hypothesis import strategies as st
from known_problems import N

import betasurf as bs
from betasurf._execution import pool
from betasurf._problem.observed_quantities import observed_function
from betasurf._user_model.cache import records
from betasurf._user_model.limit_state import outputs_of

pytestmark = pytest.mark.filterwarnings("error::betasurf._execution.journal.RunWarning")

INPUTS = {"R": N(10, 1), "S": N(7, 1), "t": bs.axis("time", [0, 5])}
RETURNS = {
    "margin": lambda R, S, t: R - 0.1 * t - S,
    "pair": lambda R, S, t: (R - 0.1 * t, S),
    "dict": lambda R, S, t: {"a": (R - 0.1 * t, S), "b": 9 - S, "fixed": 1.0},
}


class Log:
    """A line for each point at which a function has run, in any process."""

    def __init__(self, folder):
        self.path, self.cache = folder / "calls.log", folder / "runs.sqlite"
        self.path.touch()

    def of(self, function):
        path = self.path

        def logged(R, S, t):
            with path.open("a") as log:
                log.write("".join(f"{point}\n" for point in np.broadcast(R, S, t)))
            return function(R, S, t)

        return logged

    def problem(self, function=RETURNS["margin"], inputs=INPUTS, **options):
        return bs.Problem(self.of(function), inputs, cache=self.cache, **options)

    def take(self):
        lines = self.path.read_text().splitlines()
        self.path.write_text("")
        return lines


@pytest.fixture
def log(tmp_path):
    return Log(tmp_path)


def sample(problem, samples=20, n_jobs=1, **options):
    return bs.monte_carlo(problem, samples, seed=1, n_jobs=n_jobs, **options)


@pytest.mark.filterwarnings("ignore:Of .* result")
@pytest.mark.parametrize("vectorized", [True, False])
@pytest.mark.parametrize("kind", RETURNS)
def test_a_second_call_repeats_no_run(log, kind, vectorized):
    for method in (bs.fosm, sample):
        expected = method(bs.Problem(log.of(RETURNS[kind]), INPUTS, vectorized=vectorized))
        log.take()
        for is_first in (True, False):
            found = method(log.problem(RETURNS[kind], vectorized=vectorized))
            xr.testing.assert_identical(found, expected)
            runs = log.take()
            assert bool(runs) == is_first
            assert vectorized or len(set(runs)) == len(runs)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Of .* result")
@pytest.mark.parametrize("method", ["sorm", "estimate"])
def test_every_kind_of_method(log, method):
    seeded = {} if "orm" in method else {"seed": 1}
    expected = getattr(bs, method)(bs.Problem(RETURNS["pair"], INPUTS), **seeded)
    calls = []

    def margin(R, S, t):
        calls.append(1)
        return R - 0.1 * t, S

    for is_first in (True, False):
        calls.clear()
        found = getattr(bs, method)(bs.Problem(margin, INPUTS, cache=log.cache), **seeded)
        xr.testing.assert_identical(found, expected)
        assert bool(calls) == is_first


def test_a_vectorised_function_gets_only_the_missing_points(log):
    values = {"R": np.array([1.0, 2, 3, 2]), "S": np.array(1.0), "t": np.array([[0.0], [10]])}
    (mode,) = log.problem()._bare.modes
    mode.margin(values | {"t": np.array(0.0)})
    assert len(log.take()) == 3
    assert mode.margin(values).tolist() == [[0, 1, 2, 1], [-1, 0, 1, 0]]
    assert len(log.take()) == 3


@pytest.mark.filterwarnings("ignore:Of .* result")
def test_sel_and_replace_reuse_runs_at_equal_values(log):
    problem = log.problem(vectorized=False)
    sample(problem)
    log.take()
    sample(problem.sel(time=5))
    sample(problem.replace(t=bs.formula("tenths / 10"), tenths=0))
    assert not log.take()
    sample(problem.replace(t=bs.axis("time", [0, 5, 7])))
    assert len(log.take()) == 20


@pytest.mark.filterwarnings("ignore:Of .* result")
@pytest.mark.parametrize("vectorized", [True, False])
def test_fields_and_derived_quantities(log, vectorized):
    calls = []

    def capacity(R, t):
        calls.append(1)
        return R - 0.1 * t

    def margin(c, thin, S):
        calls.append(1)
        return c * (np.array([0.2, 0.3, 0.5]) @ thin) - S

    inputs = INPUTS | {
        "f": bs.RandomField(N(1, 0.1), [0, 1, 2], correlation_length=1),
        "thin": bs.formula("0.9 * f"),
        "c": bs.derived(capacity),
    }
    expected = sample(bs.Problem(margin, inputs, vectorized=vectorized))
    for is_first in (True, False):
        calls.clear()
        problem = bs.Problem(margin, inputs, vectorized=vectorized, cache=log.cache)
        xr.testing.assert_identical(sample(problem), expected)
        assert bool(calls) == is_first
    assert problem.inputs["c"] is inputs["c"]


@pytest.mark.parametrize("cached", [True, False])
@pytest.mark.parametrize("as_derived", [True, False])
def test_a_function_can_ask_for_floats_itself(log, as_derived, cached):
    def solver(R):
        assert type(R) is float
        return R

    solver.vectorized = False
    modes, inputs = {"a": lambda S: 10 - S, "b": solver}, {"R": N(2, 1), "S": N(7, 1)}
    if as_derived:
        modes["b"], inputs["r"] = bs.formula("r"), bs.derived(solver)
    problem = bs.Problem(modes, inputs, system=None, cache=log.cache if cached else None)
    assert bs.fosm(problem).beta.values == pytest.approx([3, 2])
    if as_derived:
        (step,) = problem._computed.steps
        assert step({"R": np.array([[1.0], [2]])}).tolist() == [[1], [2]]


@pytest.mark.filterwarnings("ignore:Of .* result")
@pytest.mark.parametrize("vectorized", [True, False])
@pytest.mark.parametrize("raises", [True, False])
def test_a_passing_failure_is_tried_again(log, tmp_path, raises, vectorized):
    def margin(R, S, t):
        fails = (S > 8) & (tmp_path / "busy").exists()
        if raises and np.any(fails):
            raise TimeoutError
        return np.where(fails, np.nan, R - S + t)

    def failures():
        problem = log.problem(margin, INPUTS | {"t": 9}, vectorized=vectorized)
        return round(20 * sample(problem, on_error="fail", on_nan="fail").pf.item())

    (tmp_path / "busy").touch()
    assert (failed := failures()) > 0
    (tmp_path / "busy").unlink()
    log.take()
    assert failures() == 0
    assert len(log.take()) == failed


@pytest.mark.parametrize(
    ("margin", "message"),
    [
        (lambda R, S, t: R - S.max(), "for a point alone"),
        (lambda R, S, t: R - S - np.max(t) * (R > 12), "for a cell alone"),
        (lambda R, S, t: np.sum(R - S), "one value per point"),
        (lambda R, S, t: R > S, "True or False"),
    ],
)
def test_the_checks_still_refuse_a_wrong_model(log, margin, message):
    for _ in range(2):
        with pytest.raises(bs.ModelError, match=message):
            bs.form(log.problem(margin))


def test_a_model_that_always_fails_is_tried_nine_times(log):
    with pytest.raises(bs.ModelError, match="all 8 points"):
        bs.form(log.problem(lambda R, S, t: 1 / 0, vectorized=False))
    assert len(log.take()) == 9


@settings(max_examples=30)
@given(st.lists(st.tuples(st.floats(), st.floats()), min_size=1, max_size=5))
def test_a_record_keeps_every_bit(pairs):
    first, second = np.array(pairs).T
    keys = records.Points.of({"a": first, "b": second}, ()).keys()
    assert len(set(keys)) == len({np.array(pair).tobytes() for pair in pairs})
    layout, table = records.as_table({"é\n": (first, second), "b": first}, first.shape)
    layout, runs = records.decode(records.encode(layout, keys, records.rows_of(table)))
    found_keys, rows = zip(*runs, strict=True)
    found = records.as_returned(layout, records.table_of(rows), first.shape)
    assert list(found_keys) == keys
    assert (
        np.array([*found["é\n"], found["b"]]).tobytes()
        == np.array([first, second, first]).tobytes()
    )


@pytest.fixture(
    scope="module", params=usually(["threading", "loky"], of=["threading", "loky", "dask"])
)
def backend(request):
    if request.param != "dask":
        yield request.param
        return
    with new_cluster(2) as cluster, cluster.get_client():
        yield "dask"


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Of .* result")
@pytest.mark.parametrize("vectorized", [True, False])
def test_workers_share_the_runs_and_are_checked_without_any(log, backend, vectorized):
    def in_workers(samples):
        with joblib.parallel_config(backend):
            return sample(log.problem(RETURNS["dict"], vectorized=vectorized), samples, n_jobs=2)

    expected = sample(log.problem(RETURNS["dict"], vectorized=vectorized))
    log.take()
    xr.testing.assert_identical(in_workers(20), expected)
    assert not log.take()
    expected = in_workers(30)
    runs = log.take()
    assert 20 <= len(set(runs)) == len(runs) <= 60
    found = sample(log.problem(RETURNS["dict"], vectorized=vectorized), 30)
    xr.testing.assert_identical(found, expected)
    assert not log.take()


class Forgetful:
    """Its pickle loses its state, without an error."""

    capacity = 9.0

    def __reduce__(self):
        return type(self), ()


@pytest.fixture
def sent(monkeypatch):
    """The tasks of each call to the workers, which unpack and run them in this process."""
    calls = []

    def in_workers(backend, n_jobs, call, tasks, prepare):
        calls.append(tasks)
        yield from (call(prepare(task)) for task in tasks)

    monkeypatch.setattr(pool, "in_workers", in_workers)
    return calls


def test_a_worker_with_another_model_is_caught_and_spoils_no_run(log, sent):
    member = Forgetful()
    member.capacity = 0.0
    problem = bs.Problem(lambda x: member.capacity - x, {"x": N(0, 1)}, cache=log.cache)
    with pytest.warns(bs.BetasurfWarning, match="does not get the same values"):
        assert sample(problem, 1000, n_jobs=2).pf == pytest.approx(0.5, abs=0.05)
    assert sample(problem, 1000).pf == pytest.approx(0.5, abs=0.05)


@pytest.mark.filterwarnings("ignore:Of .* result")
def test_workers_check_a_model_with_another_package_by_runs_only_once(log, sent):
    problem = log.problem(lambda R, S, t: R - S + joblib.effective_n_jobs(1))
    for is_first in (True, False):
        sample(problem, n_jobs=2)
        runs = log.take()
        assert (len(runs) - len(set(runs)) > 36) == bool(runs) == is_first


@pytest.mark.filterwarnings("ignore:Of .* result")
def test_a_slow_model_moves_to_workers_after_one_run_and_is_checked_without_any(
    log, sent, monkeypatch
):
    for name, value in [
        ("_WORTH_STARTING", 0),
        ("_WORTH_SENDING", 0),
        ("_SECONDS_PER_BATCH", 1e-9),
    ]:
        monkeypatch.setattr(pool, name, value)
    problem = bs.Problem(log.of(RETURNS["dict"]), INPUTS | {"t": 0}, vectorized=False)
    sample(problem, 100, n_jobs=None)
    assert [list(map(len, tasks)) for tasks in sent] == [[1] * 99]
    assert len(log.take()) == 1 + 100


KILLED = """\
import os, sys, time, betasurf as bs

def margin(x):
    with open("calls.log", "a") as log:
        log.write(f"{x}\\n")
    while os.path.exists("hang") and x > 1.5:
        open(f"hanging {os.getpid()}", "w").close()
        time.sleep(0.05)
    return 1 - x

problem = bs.Problem(margin, {"x": bs.Normal(mean=0, std=1)}, vectorized=False, cache="runs.sqlite")
print(bs.monte_carlo(problem, 100, seed=1, n_jobs=1).pf.item())
"""


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends signals")
def test_a_kill_loses_only_the_run_under_way(log, tmp_path):
    """Two processes start at once, so that both make the file."""
    (tmp_path / "hang").touch()
    command = [sys.executable, "-c", KILLED]
    processes = [subprocess.Popen(command, cwd=tmp_path) for _ in range(2)]
    try:
        while len(list(tmp_path.glob("hanging *"))) < 2:
            assert all(process.poll() is None for process in processes)
            time.sleep(0.05)
    finally:
        for process in processes:
            process.send_signal(signal.SIGKILL)
            process.wait()
    (tmp_path / "hang").unlink()
    before = log.take()
    pf = float(subprocess.check_output(command, cwd=tmp_path))
    after = log.take()
    assert set(before) & set(after) == {before[-1]}
    assert len({*before, *after}) == 1 + 100
    assert pf == sample(bs.Problem(lambda x: 1 - x, {"x": N(0, 1)}, vectorized=False), 100).pf


@pytest.mark.parametrize(
    "evidence",
    [
        lambda f: bs.Measurement(f, 3.5, std=1),
        lambda f: bs.Inspection(f, detectable=N(5, 1)),
        lambda f: bs.Likelihood(f),
    ],
    ids=["measurement", "inspection", "likelihood"],
)
def test_the_functions_of_evidence_are_stored_too(log, evidence):
    problem = bs.Problem(RETURNS["margin"], INPUTS | {"t": 5}, cache=log.cache)
    item = evidence(log.of(lambda R, S, t: -0.1 * (R - S - t) ** 2))
    point = {name: np.array([4.0]) for name in "RSt"}
    for _ in range(2):
        outputs_of([observed_function(problem, item)], point, False)
    assert len(log.take()) == 1

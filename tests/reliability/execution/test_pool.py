"""Workers on this machine. The expected numbers are those of a run in this process alone."""

import os
import signal
import threading
import time
from types import SimpleNamespace

import joblib
import numpy as np
import pytest
import xarray as xr
from study_files import start, wait_until, write_study

import betasurf as bs
from betasurf._execution import pool

INPUTS = {"x": bs.Normal(mean=0, std=1), "size": bs.axis("size", [1, 2, 3])}
SAMPLES = 200_000
# Read before conftest.py raises it for all tests.
WORTH_STARTING = pool._WORTH_STARTING


def sample(margin, n_jobs):
    return bs.monte_carlo(bs.Problem(margin, INPUTS), SAMPLES, seed=1, n_jobs=n_jobs)


@pytest.fixture(scope="module")
def expected():
    return sample(lambda x, size: size - x, 1)


@pytest.mark.parametrize(
    ("backend", "n_jobs"), [("threading", 2), ("multiprocessing", 2), ("loky", 4), ("loky", 2)]
)
def test_any_workers_count_alike(expected, backend, n_jobs):
    factor = np.ones(1)
    with joblib.parallel_config(backend, n_jobs=n_jobs):
        xr.testing.assert_identical(sample(lambda x, size: size - factor * x, None), expected)


def meeting(folder):
    """A margin whose workers each leave a file, and wait until there are two."""
    parent, met = os.getpid(), []

    def margin(x, size):
        if os.getpid() != parent and not met:
            (folder / str(os.getpid())).touch()
            for _ in range(6000):
                if len(list(folder.iterdir())) >= 2:
                    break
                time.sleep(0.02)
            met.append(True)
        return size - x

    return margin


def test_several_workers_really_run(tmp_path, expected):
    xr.testing.assert_identical(sample(meeting(tmp_path), 2), expected)
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    ("method", "options"), [(bs.form, {}), (bs.monte_carlo, {"samples": 600, "seed": 1})]
)
def test_a_model_of_floats_spreads_its_calls(tmp_path, method, options):
    problem = bs.Problem(meeting(tmp_path), INPUTS, vectorized=False)
    xr.testing.assert_identical(*(method(problem, n_jobs=n, **options) for n in (1, 2)))
    assert len(list(tmp_path.iterdir())) == 2


def test_no_two_chunks_are_alike(tmp_path):
    def margin(x, size):
        if x.size > 100:
            with (tmp_path / str(os.getpid())).open("ab") as file:
                file.write(x.tobytes())
        return size - x

    sample(margin, 2)
    drawn = np.concatenate([np.fromfile(path) for path in tmp_path.iterdir()])
    assert np.unique(drawn).size == drawn.size == SAMPLES


def test_a_small_job_starts_no_workers(monkeypatch, expected):
    monkeypatch.setattr(pool, "_WORTH_STARTING", WORTH_STARTING)
    monkeypatch.setattr(pool, "in_workers", None)
    clock = SimpleNamespace(perf_counter=iter(np.arange(1000) * 0.01).__next__)
    monkeypatch.setattr(pool, "time", clock)
    xr.testing.assert_identical(sample(lambda x, size: size - x, None), expected)


@pytest.fixture
def long_job(monkeypatch):
    monkeypatch.setattr(pool, "_WORTH_STARTING", 0)
    monkeypatch.setattr(pool, "_WORTH_SENDING", 0)
    monkeypatch.setattr(joblib._parallel_backends, "cpu_count", lambda: 2)


def test_a_long_job_moves_to_workers(tmp_path, long_job, expected):
    xr.testing.assert_identical(sample(meeting(tmp_path), None), expected)
    assert len(list(tmp_path.iterdir())) == 2


class Unloadable:
    def __reduce__(self):
        return __import__, ("a_solver_that_is_missing",)


@pytest.mark.parametrize(
    ("held", "message"),
    [
        (threading.Lock(), "cannot be sent to workers .*lock"),
        (Unloadable(), "worker could not load .*a_solver_that_is_missing"),
    ],
)
@pytest.mark.slow
def test_a_model_that_cannot_reach_the_workers(long_job, expected, held, message):
    def margin(x, size):
        return size - x if held else None

    with pytest.raises(bs.InputError, match=message):
        sample(margin, 2)
    with pytest.warns(bs.BetasurfWarning, match=f"{message}.* one core"):
        xr.testing.assert_identical(sample(margin, None), expected)


def in_a_worker(action):
    parent = os.getpid()

    def margin(x, size):
        if os.getpid() != parent:
            action()
        return size - x

    return margin


@pytest.mark.skipif(os.name != "posix", reason="sends signals")
@pytest.mark.slow
def test_a_killed_worker_is_survived(tmp_path, expected):
    def die_once():
        with (tmp_path / "calls").open("ab", buffering=0) as calls:
            calls.write(b".")
            if calls.tell() == 3:
                os.kill(os.getpid(), signal.SIGKILL)

    xr.testing.assert_identical(sample(in_a_worker(die_once), 2), expected)
    assert (tmp_path / "calls").stat().st_size > 3


@pytest.mark.parametrize(
    ("action", "error", "message"),
    [
        (lambda: 1 / 0, bs.ModelError, "ZeroDivisionError"),
        (lambda: exec("raise SystemExit"), bs.ModelError, "sys.exit"),
        (lambda: os._exit(1), bs.BetasurfError, "Workers died 3 times"),
    ],
)
@pytest.mark.slow
def test_a_failure_in_a_worker(action, error, message):
    with pytest.raises(error, match=message):
        sample(in_a_worker(action), 2)


def test_workers_follow_a_change_of_folder(tmp_path, monkeypatch, expected):
    sample(lambda x, size: size - x, 2)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "here").touch()
    xr.testing.assert_identical(sample(in_a_worker(lambda: os.lstat("here")), 2), expected)


@pytest.mark.parametrize("n_jobs", [0, 1.5, "all"])
def test_n_jobs_is_checked(n_jobs):
    with pytest.raises(bs.InputError, match="number of workers"):
        sample(lambda x, size: size - x, n_jobs)


@pytest.mark.skipif(os.name != "posix", reason="sends signals")
@pytest.mark.slow
def test_ctrl_c_while_workers_start_gives_one_line(tmp_path):
    # Every Python process runs sitecustomize first. In a worker it stands for a slow start.
    (tmp_path / "sitecustomize.py").write_text(
        "import pathlib, sys, time\n"
        "if any('popen_loky' in word for word in sys.orig_argv):\n"
        "    pathlib.Path(__file__).with_name('starting').touch()\n"
        "    time.sleep(1)\n"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    study = write_study(tmp_path / "own")
    process = start("run", study, "--out", tmp_path / "out", "--jobs", 2, env=environment)
    wait_until((tmp_path / "starting").exists)
    os.killpg(process.pid, signal.SIGINT)
    errors = process.communicate()[1]
    assert process.returncode == 130
    assert len(errors.strip().splitlines()) == 1, errors

"""A real cluster of worker processes on loopback, against the same run in this process."""

import shutil
import socket
import threading

import generated_problems
import joblib
import pytest
import xarray as xr
from dask_clusters import new_cluster
from exhaustive import usually
from study_files import command, refusal, wait_until, write_study

import betasurf as bs

dask = pytest.importorskip("dask")
pytestmark = pytest.mark.slow

METHODS = ["monte_carlo", "form", "estimate"]
# In a worker, each call adds a byte to "calls" and then does as the test says.
MODEL = """\
import os, pathlib, time as clock
import helper
PARENT, MARKS = os.getpid(), pathlib.Path({marks!r})

def margin(R, S, time):
    from late import RATE
    if os.getpid() != PARENT:
        with (MARKS / "calls").open("ab", buffering=0) as calls:
            calls.write(b".")
            count = calls.tell()
        {action}
    return helper.same(R) - RATE * time, S
"""


def study(folder, action="pass"):
    model = MODEL.format(marks=str(folder), action=action)
    path = write_study(folder / "own", {'["form"]': str(METHODS)}, model=model)
    (path.parent / "helper.py").write_text("def same(x):\n    return x")
    (path.parent / "late.py").write_text("RATE = 0.1")
    return path


@pytest.mark.parametrize("action", ["pass", "count == 5 and os._exit(1)"], ids=["whole", "killed"])
def test_the_numbers_are_those_of_a_local_run(tmp_path, on_cluster, action):
    path = study(tmp_path, action)
    problem = bs.load_problem(path)
    local = bs.compare(problem, METHODS, seed=1, n_jobs=1)
    shutil.rmtree(path.parent)  # As on another machine.
    xr.testing.assert_identical(bs.compare(problem, METHODS, seed=1), local)
    assert (tmp_path / "calls").stat().st_size > 20


def test_the_command_uses_a_scheduler_and_keeps_a_checkpoint(tmp_path, cluster, no_report):
    # It fails in the last method: by then the tasks of the others are surely in the checkpoint.
    kept = "any(MARKS.glob('out/.checkpoint/estimate.*'))"
    path = study(tmp_path, f"assert not ((MARKS / 'fail').exists() and {kept})")
    (tmp_path / "out" / ".checkpoint").mkdir(parents=True)
    arguments = ["run", path, "--out", tmp_path / "out", "--scheduler", cluster.scheduler_address]
    (tmp_path / "fail").touch()
    assert "AssertionError" in refusal(command(*arguments))
    (tmp_path / "fail").unlink()
    assert "resumed" in command(*arguments).out
    xr.testing.assert_identical(bs.load(tmp_path / "out" / "result.nc"), bs.run_study(path))


@pytest.mark.parametrize(
    ("action", "error", "message"),
    [
        ("1 / 0", bs.ModelError, "ZeroDivisionError"),
        ("raise SystemExit", bs.ModelError, "sys.exit"),
        ("os._exit(1)", bs.BetasurfError, "workers kept dying"),
    ],
)
def test_a_failure_in_a_worker_ends_the_run(tmp_path, on_cluster, action, error, message):
    with pytest.raises(error, match=message):
        bs.form(bs.load_problem(study(tmp_path, action)))


def test_a_lost_scheduler_ends_the_run(tmp_path):
    path = study(tmp_path, "while not (MARKS / 'closed').exists(): clock.sleep(0.05)")
    with new_cluster(1) as cluster:

        def lose_scheduler():
            wait_until((tmp_path / "calls").exists)
            cluster.sync(cluster.scheduler.close)

        thread = threading.Thread(target=lose_scheduler)
        thread.start()
        outcome = command(
            "run", path, "--out", tmp_path / "out", "--scheduler", cluster.scheduler_address
        )
        (tmp_path / "closed").touch()
        thread.join()
        with dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
            cluster.close()  # It tries the scheduler first.
    assert outcome.status == 2
    assert "Error: The Dask cluster failed" in outcome.err


def test_a_scheduler_that_is_not_there(tmp_path, monkeypatch):
    monkeypatch.setattr("betasurf._cli.run._CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        arguments = ["run", study(tmp_path), "--out", tmp_path / "out", "--scheduler", address]
        assert "No Dask scheduler answers" in refusal(command(*arguments))
        assert "Leave out --jobs" in refusal(command(*arguments, "--jobs", 2))
    assert not (tmp_path / "out").exists()


@pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")
@pytest.mark.parametrize("method", usually(["sorm", "update"], of=generated_problems.METHODS))
def test_every_method_gives_the_same_on_a_cluster(on_cluster, method):
    inputs = generated_problems.random_inputs(generated_problems.generator(method), times=[2])
    problem = bs.Problem(generated_problems.MODES, inputs, correlation={("web", "strength"): 0.3})
    here, there = (generated_problems.solve(method, problem, n_jobs) for n_jobs in (1, None))
    xr.testing.assert_identical(there, here)


def test_a_cluster_without_workers_ends_the_run_after_a_stated_wait(tmp_path):
    problem = bs.load_problem(study(tmp_path))
    with (
        new_cluster(0) as cluster,
        cluster.get_client(),
        dask.config.set({"distributed.scheduler.no-workers-timeout": "0.5s"}),
        joblib.parallel_config("dask", wait_for_workers_timeout=0),
        pytest.raises(bs.BetasurfError, match=r"no workers for 0\.5 seconds"),
    ):
        bs.form(problem)

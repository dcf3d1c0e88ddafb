"""A solver's command as a limit state. The solvers are small shell scripts."""

import inspect
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import joblib
import numpy as np
import psutil
import pytest
from dask_clusters import new_cluster
from exhaustive import usually

import betasurf as bs
from betasurf._execution.reads import watching_reads
from betasurf._user_model.external.failed_runs import MOST_KEPT

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the solvers are shell scripts")

INPUTS = {"R": bs.Normal(mean=10, std=1), "S": bs.Normal(mean=5, std=1)}
EXACT = 5 / np.sqrt(2)
ECHO = "cat deck.inp"


@pytest.fixture(autouse=True)
def runs(tmp_path, monkeypatch):
    """The folder that holds the runs' folders. The user's files are beside it."""
    (folder := tmp_path / "runs").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.chdir(tmp_path)
    return folder


def printed(folder, R):
    return R, float((folder / "stdout.txt").read_text())


def solver(script=ECHO, deck="{S}\n", **options):
    Path("solver.sh").write_text(script)
    Path("deck.inp").write_text(deck)
    options = {"template": "deck.inp", "output": printed} | options
    return bs.External(["sh", "solver.sh"], **options)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def family(tmp_path):
    """A script that hangs with a child and a daemon, and a function that waits for their ids."""
    notes = tmp_path / "pids"
    daemon = "import os, time; os.setsid(); print(os.getpid(), flush=True); time.sleep(90)"
    script = f"""
        echo $$ >> {notes}
        env -i sleep 90 & echo $! >> {notes}
        ({sys.executable} -S -c '{daemon}' >> {notes} &)
        echo meshing
        wait
    """

    def pids():
        wait_until(lambda: notes.exists() and len(notes.read_text().split()) >= 3)
        return list(map(int, notes.read_text().split()))

    return script, pids


def test_form_on_five_printed_digits(runs, monkeypatch):
    g = solver("printf %.4e $(cat deck.inp)")
    monkeypatch.chdir(runs)
    result = bs.form(bs.Problem(g, INPUTS), n_jobs=1)
    assert result.status == "ok"
    assert result.beta == pytest.approx(EXACT, abs=0.002)
    assert not list(runs.iterdir())


def test_inputs_come_from_decks_arguments_and_output():
    Path("mesh").mkdir()
    Path("mesh/nodes").write_text("{kept} ")
    g = bs.External(
        ["sh", "-c", 'cat mesh/nodes a/b.inp; echo "$0"', "{n:d};$HOME"],
        template={"a/b.inp": "{lambda} "},
        files="mesh",
        output=lambda folder, R, factor=2: (R * factor, (folder / "stdout.txt").read_text()),
    )
    assert list(inspect.signature(g).parameters) == ["lambda", "n", "R", "factor"]
    assert g(**{"lambda": 0.5}, n=3.0, R=1) == (2, "{kept} 0.5 3;$HOME\n")


def test_a_command_that_names_the_template_gets_its_filled_copy(tmp_path):
    (deck := tmp_path / "deck.inp").write_text("{S}")
    assert bs.External(["cat", deck], template=deck, output=printed)(R=1, S=2) == (1, 2)


def test_pythons_f_strings_are_no_placeholders():
    code = """S = {S}  # it's the load
half = S / 2; print('%.0f' % {S}, f'{half:.1f}', f"{S}", sep='0')"""
    for command, template in ((["-c", code], None), (["run.py"], {"run.py": code})):
        g = bs.External(
            [sys.executable, "-S", *command],
            template=template,
            output=lambda folder: (folder / "stdout.txt").read_text(),
        )
        assert g(S=3) == "301.503.0\n"


def test_the_program_may_be_a_template():
    g = bs.External(["./run"], template={"run": "#!/bin/sh\necho {S}"}, output=printed)
    assert g(R=1, S=2) == (1, 2)


def test_the_points_of_a_field():
    g = solver(deck="{S[1]}")
    field = bs.RandomField(INPUTS["S"], [0, 1], correlation_length=1)
    result = bs.fosm(bs.Problem(g, INPUTS | {"S": field}), "normal", n_jobs=1)
    assert result.beta == pytest.approx(EXACT)


@pytest.mark.parametrize(
    ("command", "options", "message"),
    [
        ("cat 'my deck.inp'", {}, r"Write command=\['cat', 'my deck.inp'\]"),
        (["cat", "deck.inp", ">", "out"], {}, "does not run in a shell"),
        (["no-such-solver"], {}, "'no-such-solver' was not found"),
        (["sh", "missing.sh"], {}, "script missing.sh in the command is not in"),
        (["cat"], {"template": "missing.inp"}, "missing.inp, given as template"),
        (["cat"], {"template": "S = {S}"}, "name its file"),
        (["cat"], {"template": {"../deck": "{S}"}}, "inside the folder"),
        (["cat"], {"files": "deck.inp"}, "Two files would be named deck.inp"),
        (["cat"], {"output": "out.txt"}, "output must be a function"),
        (["cat"], {"timeout": 0}, "timeout must be a positive"),
        (["cat"], {"template": None, "output": lambda folder: 1}, "No input reaches"),
    ],
)
def test_bad_arguments(command, options, message):
    Path("deck.inp").write_text("{S}")
    with pytest.raises(bs.InputError, match=message):
        bs.External(command, **{"template": "deck.inp", "output": printed} | options)


@pytest.mark.parametrize(
    ("deck", "message"),
    [
        ("*LOAD\n{s}", r"\{s\} in deck.inp, line 2, is not among the inputs. Did you mean 'S'"),
        ("{R} {S:10.4q}", r"\{S:10.4q\} in deck.inp is not a placeholder"),
        ("{R} ${S}", r"\$\{S\} in deck.inp is not a placeholder"),
    ],
)
def test_a_miswritten_placeholder(deck, message):
    with pytest.raises(bs.InputError, match=message):
        bs.Problem(solver(deck=deck), INPUTS)


def test_a_second_mention_that_is_no_placeholder_is_warned_of():
    with pytest.warns(bs.BetasurfWarning, match=r"\{S/2\} in deck.inp is not a placeholder"):
        solver(deck="{S} {S/2}")


@pytest.mark.parametrize(
    ("S", "message"),
    [(bs.Normal(mean=5, std=0.01), "rounds 'S' by 100% of its"), (3e-7, "writes 3e-07 as 0.0")],
)
def test_a_coarse_format_is_warned_of_before_any_run(S, message):
    with pytest.warns(bs.BetasurfWarning, match=message):
        bs.Problem(solver("exit 1", "{S:8.1f}"), INPUTS | {"S": S})


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        ("exit 3", "exit code 3"),
        ("kill -9 $$", "killed by signal 9"),
        ("true", "output raised FileNotFoundError"),
    ],
)
def test_a_failed_run_keeps_its_folder_and_shows_the_end_of_its_output(runs, script, reason):
    noise = "read nothing; seq 200000; echo singular matrix >&2; "
    g = solver(noise + script, output=lambda folder: (folder / "out.dat").read_text())
    with pytest.raises(bs.ModelError, match=reason) as caught:
        g(S=2.5)
    (folder,), message = runs.iterdir(), str(caught.value)
    assert all(part in message for part in (str(folder), "S=2.5", "200000", "singular matrix"))
    assert len(message) < 1500
    assert (folder / "deck.inp").read_text() == "2.5\n"


def test_a_file_that_was_left_behind_is_pointed_out():
    Path("mesh.msh").write_text("")
    with pytest.raises(bs.ModelError, match=r"'mesh.msh' is in your folder .* files="):
        bs.External(["cat", "mesh.msh"], output=printed)(R=1)


def test_failed_runs_count_as_failures_on_request_and_do_not_fill_the_disk(runs):
    problem = bs.Problem(
        solver("read S < deck.inp; case $S in [5-9].*) exit 1;; esac; echo $S"), INPUTS
    )
    with pytest.raises(bs.ModelError, match=r"(?s)exit code 1.*on_error"):
        bs.monte_carlo(problem, 80, seed=1, n_jobs=1)
    with pytest.warns(bs.BetasurfWarning) as caught:
        result = bs.monte_carlo(problem, 80, seed=1, n_jobs=1, on_error="fail")
    same = bs.monte_carlo(bs.Problem(lambda R, S: 5 - S + 0 * R, INPUTS), 80, seed=1)
    assert result.pf == same.pf
    assert any(f"only its last {MOST_KEPT}" in str(warning.message) for warning in caught)
    assert len(list(runs.iterdir())) == MOST_KEPT


@pytest.mark.parametrize(
    ("script", "deck", "message"),
    [
        ("case $(cat deck.inp) in [6-9].*) no-such-solver;; *) echo 1;; esac", "{S}", "code 127"),
        ("rm $0; echo 1", "{S}", "solver.sh was not found"),
        ("echo 1", "{S:d}", "not a whole number"),
    ],
)
def test_a_solver_that_never_ran_is_no_failure_of_the_structure(script, deck, message):
    problem = bs.Problem(solver(script, deck), INPUTS)
    with pytest.raises(bs.ModelError, match=message):
        bs.monte_carlo(problem, 50, seed=1, n_jobs=1, on_error="fail")


def test_the_identity_follows_contents_and_not_folders(tmp_path, monkeypatch):
    def identity(folder, mesh="1", **options):
        (tmp_path / folder).mkdir()
        monkeypatch.chdir(tmp_path / folder)
        Path("mesh").write_text(mesh)
        return pickle.loads(pickle.dumps(solver(files="mesh", output=float, **options)))._identity()

    others = identity("c", script="true"), identity("d", deck="{S} "), identity("e", mesh="2")
    assert identity("a") == identity("b", timeout=5)
    assert len({identity("f"), *others}) == 4


@pytest.mark.parametrize("name", ["deck.inp", "solver.sh"])
def test_a_file_that_changes_later_is_never_mixed_with_its_old_self(name):
    g = solver()
    os.utime(name, (0, 0))
    assert g(R=1, S=2) == (1, 2)
    Path(name).write_text("echo {S} 1")
    for use in (lambda: g(R=1, S=2), g._identity):
        with pytest.raises(bs.ModelError, match=f"{name} has changed"):
            use()


def test_a_checkpoint_does_not_wait_for_a_runs_files():
    g, reads = solver(), {}
    with watching_reads(reads):
        g(R=1, S=2)
    assert not [name for name in reads if "betasurf-run-" in name]


@pytest.mark.slow
def test_a_timeout_ends_the_solvers_children(runs, family):
    script, pids = family
    with pytest.raises(bs.ModelError, match=r"(?s)timeout of 2 s.*meshing"):
        solver(script, timeout=2)(R=1, S=2)
    wait_until(lambda: all(map(is_gone, pids())))
    assert len(list(runs.iterdir())) == 1


@pytest.mark.slow
@pytest.mark.parametrize("sent", usually(["SIGKILL"], of=["SIGKILL", "SIGINT"]))
def test_the_end_of_python_ends_the_solvers_children(runs, family, sent):
    script, pids = family
    solver(script)
    code = """
import signal, betasurf as bs
signal.signal(signal.SIGINT, signal.default_int_handler)
bs.External(["sh", "solver.sh"], template="deck.inp", output=float)(S=1)
"""
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.DEVNULL) as python:
        started = pids()
        python.send_signal(signal.Signals[sent])
    wait_until(lambda: all(map(is_gone, started)) and not list(runs.iterdir()))


@pytest.mark.slow
@pytest.mark.filterwarnings("error::betasurf.BetasurfWarning")
@pytest.mark.parametrize("backend", usually(["loky"], of=["loky", "dask"]))
def test_workers_give_the_same_result(backend):
    problem = bs.Problem(solver(), INPUTS | {"R": bs.Normal(mean=6, std=1)})
    alone = bs.monte_carlo(problem, 40, seed=1, n_jobs=1)
    with ExitStack() as stack:
        if backend == "dask":
            stack.enter_context(stack.enter_context(new_cluster(1)).get_client())
        stack.enter_context(joblib.parallel_config(backend))
        assert bs.monte_carlo(problem, 40, seed=1, n_jobs=2).pf == alone.pf

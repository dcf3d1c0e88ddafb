"""Resuming. The expected numbers are always those of an unbroken run with no checkpoint."""

import errno
import os
import re
import signal
import subprocess
from pathlib import Path

import psutil
import pytest
import xarray as xr
from study_files import COMMAND, command, contents, refusal, start, wait_until, write_study

import betasurf as bs
from betasurf._study.running import folder as output_folder
from betasurf._study.running import run as running

# A thousand samples add a byte to "calls". A file springs a trap part way through the sampling.
TRAPPED = """\
import os, pathlib, time as clock
import helper
HERE, SEEN = pathlib.Path(__file__).parent, []

def margin(R, S, time):
    if R.size > 1000:
        with (HERE / "calls").open("a") as calls:
            calls.write("." * (R.size // 1000))
        SEEN.append(R.size)
        if sum(SEEN) >= 160_000:
            if (HERE / "interrupt").exists():
                raise KeyboardInterrupt
            if (HERE / "fail").exists():
                raise OSError("no licence")
            while (HERE / "hang").exists():
                (HERE / "hanging").touch()
                clock.sleep(0.05)
        # Only sampling gets here, so no check before the run sees these two.
        import late
        return R - 0.1 * time, S + late.SHIFT + float((HERE / "shift.txt").read_text())
    return R - 0.1 * time, S
"""
BESIDE = {"helper.py": "A = 0", "late.py": "SHIFT = 0", "shift.txt": "0", "m.csv": "m,mean\na,8\n"}
OPTIONS = '[table]\nfile = "m.csv"\n[monte_carlo]\nsamples = 400_000\n'
UNSEEDED = {"seed = 1\n": ""}

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")


class Case:
    def __init__(self, folder):
        self.folder, self.out = folder, folder / "out"
        for name, text in BESIDE.items():
            (folder / name).write_text(text)
        self.write()

    def write(self, changes=None, options=OPTIONS):
        changes = {'"form"': '"form", "monte_carlo"', "8, std": '"mean", std'} | (changes or {})
        self.study = write_study(self.folder, changes, end=options, model=TRAPPED)
        self.arguments = ["run", self.study, "--out", self.out]

    def run(self, *more, trap=None):
        (self.folder / "calls").write_text("")
        if trap:
            (self.folder / trap).touch()
        outcome = command(*self.arguments, *more)
        if trap:
            (self.folder / trap).unlink()
        self.calls = (self.folder / "calls").stat().st_size
        return outcome

    def interrupt(self, *more):
        assert self.run(*more, trap="interrupt").status == 130

    def finish(self, *more):
        """Run to the end, and give the share of the sampling that had to be done."""
        self.outcome = self.run(*more)
        assert self.outcome.status == 0, self.outcome
        self.result = bs.load(self.out / "result.nc")
        xr.testing.assert_identical(self.result, bs.run_study(self.study, seed=self.result.seed))
        return self.calls / ((self.folder / "calls").stat().st_size - self.calls)

    def journals(self):
        return list(self.out.glob(".checkpoint/monte_carlo.*.journal"))


@pytest.fixture
def case(tmp_path, no_report):
    return Case(tmp_path)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.skipif(os.name != "posix", reason="sends signals")
@pytest.mark.slow
@pytest.mark.parametrize(
    ("stop", "jobs", "changes", "target"),
    [
        ("SIGINT", 1, {}, "target_cov = 0.05"),
        ("SIGINT", 2, UNSEEDED, ""),
        ("SIGKILL", 1, UNSEEDED, ""),
        ("SIGKILL", 2, {}, "target_cov = 0.05"),
    ],
)
def test_a_stopped_process_is_resumed(case, stop, jobs, changes, target):
    case.write(changes, OPTIONS + target)
    (case.folder / "hang").touch()
    with start(*case.arguments, "--jobs", jobs) as process:
        try:
            wait_until((case.folder / "hanging").exists)
            wait_until(lambda: b"NUMPY" in case.journals()[0].read_bytes())
            workers = psutil.Process(process.pid).children(recursive=True)
            assert jobs == 1 or len(workers) >= jobs
            assert "Another run is writing" in refusal(command(*case.arguments, "--fresh"))
            # Ctrl-C goes to the whole group, and a kill to the command alone.
            (os.killpg if stop == "SIGINT" else os.kill)(process.pid, signal.Signals[stop])
            wait_until(lambda: not any(map(is_alive, workers)))
            errors = process.communicate(timeout=120)[1]
        finally:
            process.kill()
            (case.folder / "hang").unlink()
    if stop == "SIGINT":
        assert (process.returncode, errors) == (
            130,
            "Stopped. The same command carries on from here.\n",
        )
    assert not (case.out / "result.nc").exists()
    assert 0 < case.finish("--jobs", jobs) < 1
    assert re.search(r"resumed \d+ tasks", case.outcome.out)


@pytest.mark.parametrize("changes", [{}, UNSEEDED])
def test_more_samples_reuse_a_finished_run(case, changes):
    case.write(changes)
    case.finish()
    case.write(changes, OPTIONS.replace("400_000", "800_000"))
    assert 0.4 < case.finish() < 0.65


def test_a_finished_run_without_a_seed_is_repeated_with_a_new_one(case):
    case.write(UNSEEDED)
    case.finish()
    first = case.result.seed
    assert case.finish() == 1
    assert case.result.seed != first
    assert len(case.journals()) == 1


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("study.toml", "0, 10, 20", "0, 11, 20"),
        ("study.toml", "seed = 1", "seed = 2"),
        ("model.py", "S + late", "1.1 * S + late"),
        ("helper.py", "0", "1"),
        ("late.py", "0", "1"),
        ("m.csv", "8", "7"),
        ("shift.txt", "0", "1"),
    ],
)
@pytest.mark.slow
def test_a_change_is_never_resumed(case, file, old, new):
    case.interrupt()
    path = case.folder / file
    path.write_text(path.read_text().replace(old, new))
    assert case.finish() == 1


def test_work_is_resumed_only_for_the_same_replaced_inputs(tmp_path, monkeypatch):
    """These two differ only far in the tail, where no trial point of the fingerprint lies."""
    monkeypatch.setattr(running, "write_outputs", lambda *_: None)
    study = write_study(tmp_path, {'"form"': '"monte_carlo"'}, end="[monte_carlo]\nsamples = 1000")
    reused = []
    for rare in (9, 9, 90):
        load = bs.Discrete(values=[5, rare], probabilities=[0.99, 0.01])
        run = running.Run(study, None, 1, False, {"S": load})
        run.into(tmp_path / "out", fresh=False)
        reused.append(run.reused > 0)
    assert reused == [False, True, False]


@pytest.mark.slow
def test_a_file_that_only_workers_read_counts_too(case):
    case.finish("--jobs", 2)
    assert case.finish() == 0
    (case.folder / "shift.txt").write_text("1")
    assert case.finish() == 1


@pytest.mark.slow
def test_runs_from_a_cache_still_tell_the_checkpoint_which_files_matter(case):
    case.write(
        {"seed = 1\n": 'seed = 1\ncache = "runs.sqlite"\n'}, OPTIONS.replace("400_000", "2000")
    )
    failures = []
    for shift, more in [("0", []), ("0", ["--fresh"]), ("1", [])]:
        (case.folder / "shift.txt").write_text(shift)
        assert case.run(*more).status == 0
        assert bool(case.calls) != bool(more)
        failures.append(bs.load(case.out / "result.nc").pf.sel(method="monte_carlo").sum())
    assert failures[0] == failures[1] < failures[2]


def test_fresh_ignores_the_checkpoint(case):
    case.interrupt()
    assert case.finish("--fresh") == 1


@pytest.mark.parametrize("changes", [{}, UNSEEDED])
@pytest.mark.slow
def test_failed_commands_leave_the_checkpoint_to_the_corrected_one(case, changes):
    case.write(changes)
    case.interrupt()
    refusal(case.run("--jobs", 0, "--fresh"))
    case.interrupt("--seed", 9)
    case.write(changes | {"mean = 5": "mean = 50"})
    refusal(case.run(trap="fail"))
    case.write(changes)
    assert case.finish() < 0.7
    assert len(case.journals()) == 1


@pytest.mark.parametrize(("seconds", "kept"), [(float("inf"), False), (0, True)])
def test_a_first_run_that_fails_leaves_only_work_worth_keeping(case, monkeypatch, seconds, kept):
    monkeypatch.setattr(output_folder, "_SECONDS_WORTH_KEEPING", seconds)
    assert "no licence" in refusal(case.run(trap="fail"))
    assert case.out.exists() == kept
    assert (case.finish() < 1) == kept


def flipped(data):
    middle = data.index(b"NUMPY") + 125  # In the first array of a task.
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


def other_seed(data):
    return data.replace(b'"seed": ', b'"seed": 1')


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [
        ("monte_carlo.*", lambda data: data[:-9]),
        ("monte_carlo.*", flipped),
        ("*.json", lambda data: data[:-9]),
        ("*.json", lambda data: b"[]"),
        ("*.json", other_seed),
    ],
)
@pytest.mark.slow
def test_damage_is_reported_and_redone(case, pattern, damage):
    case.write(UNSEEDED)
    case.interrupt()
    (path,) = (case.out / ".checkpoint").glob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    case.finish()
    assert case.outcome.err.count(f"The checkpoint {path} is damaged") == 1


def test_a_full_disk_leaves_the_earlier_result_and_the_work(case, monkeypatch):
    case.finish("--seed", 2)
    earlier, open_file = contents(case.out), Path.open

    def open_until_full(path, *arguments, **options):
        if "report.html" in path.name:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return open_file(path, *arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", open_until_full)
        assert "No space left" in refusal(case.run())
    assert contents(case.out) == earlier
    assert case.finish() == 0


@pytest.mark.slow
def test_a_checkpoint_that_cannot_grow(case):
    resource = pytest.importorskip("resource")
    case.finish("--seed", 2)
    earlier = contents(case.out)
    done = subprocess.run(
        [*COMMAND, *case.arguments],
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (8192, 8192)),
    )
    assert done.returncode == 2
    assert re.fullmatch(
        r"Error: Cannot write the checkpoint \S+journal: .* is kept.*\n", done.stderr
    )
    assert contents(case.out) == earlier
    assert 0 < case.finish() < 1

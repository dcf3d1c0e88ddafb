"""The cache's file: its format, and what happens when it cannot be read or written."""

import os
import shutil
import sqlite3
import struct
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from known_problems import N

import betasurf as bs
from betasurf._execution.store import Store
from betasurf._user_model.formula import Formula

SAMPLE = Path(__file__).with_name("cache_format_1.sqlite")
INPUTS = {"R": N(10, 1), "S": N(7, 1)}


@pytest.fixture
def cache(tmp_path):
    return Path(shutil.copy(SAMPLE, tmp_path / "runs.sqlite"))


def margins(cache, resistances=(10.0, 12.5)):
    """The sample was made by this call. A formula's identity is the same in every Python."""
    problem = bs.Problem(bs.formula("R, 2 * S"), INPUTS, vectorized=False, cache=cache)
    (mode,) = problem._bare.modes
    return mode.margin({"R": np.array(resistances), "S": np.array(3.0)}).tolist()


def execute(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        connection.execute(statement)


def test_the_stored_sample_of_format_1_is_reused(cache, monkeypatch):
    monkeypatch.setattr(Formula, "__call__", lambda self, **_: 1 / 0)
    assert margins(cache) == [4, 6.5]
    assert cache.read_bytes() == SAMPLE.read_bytes()


def foreign(path):
    path.unlink()
    execute(path, "CREATE TABLE records (name)")


def altered(path):
    path.write_bytes(path.read_bytes().replace(struct.pack("<d", 12.5), struct.pack("<d", 13.5)))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_text("R,S\n1,2\n" * 100), "is not a run cache"),
        (lambda path: path.write_text("x"), "is not a run cache"),
        (lambda path: path.write_bytes(path.read_bytes()[:-1024]), "is damaged"),
        (altered, "does not match its checksum"),
        (foreign, "another program's database"),
        (lambda path: execute(path, "PRAGMA user_version = 2"), "format 2.*newer betasurf"),
    ],
)
def test_a_file_that_cannot_serve_is_refused_and_left_alone(cache, spoil, message):
    spoil(cache)
    before = cache.read_bytes()
    with pytest.raises(bs.InputError, match=message):
        margins(cache)
    assert cache.read_bytes() == before


@pytest.mark.filterwarnings("ignore:.*has changed")
def test_no_altered_byte_gives_a_wrong_number(cache):
    sound = SAMPLE.read_bytes()
    used = np.flatnonzero(np.frombuffer(sound, np.uint8))
    for place in np.random.default_rng(1).choice(used, 30, replace=False):
        cache.write_bytes(sound[:place] + bytes([sound[place] ^ 1]) + sound[place + 1 :])
        try:
            found = margins(cache)
        except bs.InputError:
            continue
        assert found == [4, 6.5]


def test_a_read_only_file_is_refused(cache, monkeypatch):
    cache.chmod(0o444)
    if os.access(cache, os.W_OK):  # An administrator may write to any file.
        monkeypatch.setattr(os, "access", lambda path, _: path != cache)
    with pytest.raises(bs.InputError, match="read-only"):
        margins(cache)


@pytest.mark.parametrize("given", [True, "", ":memory:", "."])
def test_the_cache_must_name_a_file(given):
    with pytest.raises(bs.InputError, match=r"path of a file|it is a folder"):
        margins(given)


def test_a_deleted_file_is_made_again(tmp_path):
    calls, path = [], tmp_path / "new folder" / "runs.sqlite"
    problem = bs.Problem(lambda R, S: calls.append(1) or R - S, INPUTS, cache=path)
    assert not path.parent.exists()
    for _ in range(2):
        calls.clear()
        bs.fosm(problem)
        assert calls
        path.unlink()


@pytest.mark.parametrize("vectorized", [True, False])
def test_a_full_disk_is_no_failure_of_the_structure_and_loses_no_run(
    tmp_path, monkeypatch, vectorized
):
    """SQLite's limit on pages gives the error that a full disk does."""
    calls, connect = [], sqlite3.connect

    def connect_with_little_room(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.execute("PRAGMA max_page_count = 6")
        return connection

    def margin(R, S):
        calls.append(1)
        return R - S - 3

    def run(samples, **options):
        calls.clear()
        problem = bs.Problem(margin, INPUTS, vectorized=vectorized, **options)
        return bs.monte_carlo(problem, samples, seed=1, on_error="fail", n_jobs=1).pf

    expected, cache = run(150), tmp_path / "runs.sqlite"
    run(3, cache=cache)
    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", connect_with_little_room)
        with pytest.raises(bs.InputError, match=r"disk is full. All that was stored .* is kept"):
            run(150, cache=cache)
    done = len(calls)
    run(3, cache=cache)
    assert not calls
    assert run(150, cache=cache) == expected
    assert done + len(calls) <= (2 if vectorized else 151)


def test_many_may_make_the_file_at_once(tmp_path):
    def write(number):
        with closing(Store(tmp_path / "store", "store")) as store:
            store.append("numbers", bytes([number]))

    with ThreadPoolExecutor(8) as threads:
        list(threads.map(write, range(8)))
    with closing(Store(tmp_path / "store", "store")) as store:
        assert sorted(record.data[0] for record in store.read("numbers")) == list(range(8))

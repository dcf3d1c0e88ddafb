"""A user's model file, with the files beside it, here and in worker processes."""

import sys
import types

import numpy as np
import pytest
from study_files import BETAS, write_study

import betasurf as bs

HELPER = """\
import functools
from dataclasses import dataclass

@dataclass(frozen=True)
class Rate:
    value: float

@functools.lru_cache
def rate():
    return Rate({})
"""
AT_THE_TOP = """\
from __future__ import annotations
import dataclasses, functools
import helper
from parts.loads import same

@dataclasses.dataclass
class Bar:
    share: float = 1.0

@functools.cache
def bar():
    return Bar()

def margin(R, S, time):
    return bar().share * R - helper.rate().value * time, same(S)
"""
INSIDE = """\
def margin(R, S, time):
    import helper
    from parts import loads
    return R - helper.rate().value * time, loads.same(S)
"""


def with_neighbours(folder, model, rate=0.1):
    path = write_study(folder, model=model)
    (folder / "helper.py").write_text(HELPER.format(rate))
    (folder / "parts").mkdir(exist_ok=True)
    (folder / "parts" / "__init__.py").write_text("ONE = 1")
    (folder / "parts" / "loads.py").write_text("import parts\nsame = lambda x: parts.ONE * x")
    return path


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize("model", [AT_THE_TOP, INSIDE], ids=["top", "inside"])
@pytest.mark.slow
def test_each_model_keeps_its_own_neighbours(tmp_path, monkeypatch, model, n_jobs):
    namesake = types.ModuleType("helper")
    namesake.__file__ = str(tmp_path / "helper.py")
    monkeypatch.setitem(sys.modules, "helper", namesake)
    search_path = list(sys.path)
    slow, fast = (
        bs.load_problem(with_neighbours(tmp_path / str(rate), model, rate)) for rate in (0.1, 0.2)
    )
    np.testing.assert_allclose(bs.form(slow, n_jobs=n_jobs).beta, BETAS, atol=1e-6)
    np.testing.assert_allclose(bs.form(fast, n_jobs=n_jobs).beta, [3, 1, -1], atol=1e-6)
    assert (sys.modules["helper"], sys.path) == (namesake, search_path)
    assert "parts" not in sys.modules
    assert not list(tmp_path.rglob("__pycache__"))


def test_an_edited_neighbour_is_read_again(tmp_path):
    betas = [
        bs.run_study(with_neighbours(tmp_path, AT_THE_TOP, rate)).beta.values[0, -1]
        for rate in (0.1, 0.2)
    ]
    assert betas == pytest.approx([1, -1])


@pytest.mark.parametrize(
    ("model", "error", "message"),
    [
        ("x = 1\nx / 0", bs.InputError, "model.py, line 2 raised ZeroDivisionError"),
        ("def margin(", bs.InputError, "SyntaxError.*line 1"),
        ("import sys\nsys.exit()", bs.InputError, r"model.py, line 2 called sys.exit\(None\)"),
        ("def margin(R, S, time):\n    [][0]", bs.ModelError, "IndexError.* model.py, line 2"),
        ("def margin(R, S, time):\n    raise SystemExit(0)", bs.ModelError, "sys.exit.* line 2"),
    ],
)
def test_a_model_that_fails_gets_its_line(tmp_path, model, error, message):
    with pytest.raises(error, match=message):
        bs.run_study(write_study(tmp_path, model=model))

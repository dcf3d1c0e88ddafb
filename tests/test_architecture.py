"""Imports run one way, and the public surface is the one that is documented."""

import ast
import re
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter
from operator import attrgetter
from pathlib import Path

import pytest

import betasurf as bs
from betasurf import models

ROOT = Path(__file__).parents[1]
# In each package, a part may import only those before it.
LAYERS = {
    (): """_version _types _errors _status _time _files _inputs _execution _user_model _sourced
        _problem _algorithms _results _judging _methods _analysis _decisions plot _report
        _explore _workbook _study _cli""",
    ("_algorithms",): """batching systems moments design_points approximations sampling
        rare_events sampler_choice time_and_evidence surrogates openturns""",
    ("_study",): "reading running",
    ("_user_model",): "raised messages derived formula external cache",
    ("_judging",): "wording loading periods windows targets verdict tables decisions",
    ("_decisions",): """bounds builder plain_steps quick_form trial_checks on_axes calibration
        life_cycle optimal_design""",
}
ENGINE = {
    path.relative_to(ROOT / "reliability").with_suffix("").parts: path
    for path in (ROOT / "reliability").rglob("*.py")
}


@cache
def imports(path):
    """(level, module) of every import in a file."""
    found = []
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            found += [(node.level, node.module or alias.name) for alias in node.names]
        elif isinstance(node, ast.Import):
            found += [(0, alias.name) for alias in node.names]
    return found


def engine_imports(module):
    """The modules and packages of the engine that this one imports, as tuples of names."""
    return [
        (*module[:-level], *name.split(".")) for level, name in imports(ENGINE[module]) if level
    ]


def test_every_subpackage_has_its_place_in_the_layers():
    for module in ENGINE:
        for depth, package in enumerate(module[:-1]):
            assert package in LAYERS[module[:depth]].split(), module


@pytest.mark.parametrize("package", LAYERS, ids=lambda package: "/".join(package) or "engine")
def test_the_engine_imports_one_way(package):
    order, depth = LAYERS[package].split(), len(package)
    for module in ENGINE:
        if module[:depth] == package and module[depth] in order:
            for target in engine_imports(module):
                if target[:depth] == package:
                    assert order.index(target[depth]) <= order.index(module[depth]), (
                        module,
                        target,
                    )


def test_modules_import_each_other_by_relative_name_and_in_no_cycle():
    TopologicalSorter({module: engine_imports(module) for module in ENGINE}).prepare()
    for path in ENGINE.values():
        assert not any(name.startswith("betasurf") for _, name in imports(path)), path


def test_every_module_says_what_it_is_for():
    for path in ENGINE.values():
        assert ast.get_docstring(ast.parse(path.read_text("utf-8"))), path


def test_models_import_only_numpy_and_scipy():
    allowed = {"numpy", "scipy", *sys.stdlib_module_names}
    for path in (ROOT / "models").rglob("*.py"):
        depth = len(path.relative_to(ROOT / "models").parts)
        for level, module in imports(path):
            assert level <= depth if level else module.partition(".")[0] in allowed, path


def test_scripts_use_only_the_public_names():
    for path in (ROOT / "studies").glob("*.py"):
        assert not any(module.startswith("betasurf._") for _, module in imports(path)), path


def test_every_public_name_is_documented():
    """The site's API reference holds what this page lists."""
    page = (ROOT / "docs/reference/api.md").read_text("utf-8")
    names = {*bs.__all__, *(f"plot.{x}" for x in bs.plot.__all__)} - {"__version__", "plot"}
    assert set(re.findall(r"^\| `bs\.([\w.]+)`", page, re.M)) == names
    assert all(attrgetter(name)(bs).__doc__ for name in names)
    of_models = (ROOT / "docs/reference/api-models.md").read_text("utf-8")
    assert set(re.findall(r"^\| `betasurf\.models\.(\w+)`", of_models, re.M)) == {*models.__all__}


def test_form_and_sampling_load_no_heavy_library():
    script = """
import sys, betasurf as bs
problem = bs.Problem(lambda x: 2 - x, {"x": bs.Gumbel(mean=0, std=1)})
bs.compare(problem, seed=1)
print({"openturns", "scipy.stats", "matplotlib", "pydantic"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"

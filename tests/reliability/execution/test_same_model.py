"""Workers compute the caller's model as it is now. One process gives the expected numbers."""

import importlib
import sys

import joblib
import pytest
import xarray as xr
from known_problems import N
from scipy import special, stats

import betasurf as bs


@pytest.fixture(params=["joblib", "dask"])
def in_workers(request):
    """Runs a problem in workers that earlier runs have used, and holds it against one process."""

    def run(problem):
        samples = 200_000 if problem._vectorized else 2000
        with joblib.parallel_config("loky"):
            here = bs.monte_carlo(problem, samples, seed=1, n_jobs=1)
        there = bs.monte_carlo(problem, samples, seed=1, n_jobs=2)
        xr.testing.assert_identical(there, here)
        return there.pf.item()

    if request.param == "dask":
        request.getfixturevalue("on_cluster")
    return run


@pytest.fixture
def own_module(tmp_path, monkeypatch):
    """Writes a module of the user's, and imports it afresh."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    names = set()

    def write(name, text):
        (tmp_path / f"{name}.py").write_text(text)
        names.add(name)
        sys.modules.pop(name, None)
        importlib.invalidate_caches()
        return importlib.import_module(name)

    yield write
    for name in names:
        sys.modules.pop(name, None)


# A run that fell back to one core would agree too, and would say so.
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::betasurf.BetasurfWarning")]


@pytest.mark.parametrize(
    "load",
    [
        lambda: stats.Normal(mu=5, sigma=1.5),
        lambda: 1.5 * stats.Normal() + 5,
        lambda: stats.Mixture([stats.Normal(mu=5, sigma=1.5)] * 2),
    ],
    ids=["stated", "transformed", "mixture"],
)
def test_scipys_random_variables_arrive_whole(in_workers, load):
    problem = bs.Problem(lambda R, S: R - S, {"R": N(10, 1), "S": load()})
    assert in_workers(problem) == pytest.approx(special.ndtr(-5 / 3.25**0.5), rel=0.15)


CLASSES = """\
import openturns as ot
from scipy import special, stats

class Shifted(stats.rv_continuous):
    def _cdf(self, x): return special.ndtr(x - 1)
    def _ppf(self, q): return special.ndtri(q) + 1
    def _stats(self): return 1.0, 1.0, 0.0, 0.0

class Level(ot.PythonDistribution):
    def __init__(self): super().__init__(1)
    def getRange(self): return ot.Interval(0.0, 2.0)
    def computeCDF(self, x): return min(max(x[0] / 2, 0.0), 1.0)
    def computePDF(self, x): return 0.5 * (0 <= x[0] <= 2)
    def computeQuantile(self, p, tail=False): return [2 * (1 - p if tail else p)]
    def getMean(self): return [1.0]
    def getStandardDeviation(self): return [3**-0.5]

LAWS = {"scipy": Shifted()(), "openturns": ot.Distribution(Level())}

def margin(x):
    return 1 - x
"""


@pytest.mark.parametrize("library", ["scipy", "openturns"])
def test_a_distribution_class_beside_the_model(in_workers, own_module, tmp_path, library):
    model = own_module("beside", CLASSES)
    (tmp_path / "beside.py").unlink()  # As on another machine.
    problem = bs.Problem(model.margin, {"x": model.LAWS[library]}, vectorized=library == "scipy")
    assert in_workers(problem) == pytest.approx(0.5, abs=0.04)


CHANGING = """\
import functools, os, pathlib

@functools.cache
def stored():
    return float(pathlib.Path(__file__).with_name("capacity.txt").read_text())

def margin(x):
    from late import FACTOR
    return FACTOR * stored() + float(os.environ["EXTRA_CAPACITY"]) - x
"""


@pytest.mark.parametrize(
    ("in_workers", "vectorized"),
    [("joblib", True), ("joblib", False), ("dask", True)],
    indirect=["in_workers"],
)
def test_a_changed_variable_file_or_module(
    in_workers, own_module, tmp_path, monkeypatch, vectorized
):
    for extra, stored, factor in [(0, 1, 1), (-0.5, 1, 1), (-0.5, 2, 1), (-0.5, 2, 0.25)]:
        monkeypatch.setenv("EXTRA_CAPACITY", str(extra))
        (tmp_path / "capacity.txt").write_text(str(stored))
        own_module("late", f"FACTOR = {factor}")
        model = own_module("changing", CHANGING)
        pf = in_workers(bs.Problem(model.margin, {"x": N(0, 1)}, vectorized=vectorized))
        assert pf == pytest.approx(special.ndtr(-factor * stored - extra), abs=0.03)


class Forgetful:
    """Its pickle loses its state, without an error."""

    capacity = 9.0

    def __reduce__(self):
        return type(self), ()


@pytest.mark.parametrize("vectorized", [True, False])
def test_workers_that_get_other_values_are_not_trusted(in_workers, vectorized):
    member = Forgetful()
    member.capacity = 1.0
    problem = bs.Problem(lambda x: member.capacity - x, {"x": N(0, 1)}, vectorized=vectorized)
    with pytest.warns(bs.BetasurfWarning, match="does not get the same values.*one core"):
        assert in_workers(problem) == pytest.approx(special.ndtr(-1), abs=0.03)

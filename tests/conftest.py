import gc
import os

import pytest
from hypothesis import settings

from betasurf._workbook.sheet import Sheet
from betasurf._workbook.xlsx import to_xlsx

os.environ.setdefault("MPLBACKEND", "Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    # Workers share out the end of the list, where each would run these tests' costly fixtures anew.
    items.sort(key=lambda item: not item.nodeid.startswith("tests/studies/"))


def pytest_collection_finish():
    # The garbage collector would otherwise go through every imported module again and again.
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session", autouse=True)
def no_workers_unless_asked_for():
    """The tests fill the cores already, so workers would only cost their start."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("betasurf._execution.pool._WORTH_STARTING", float("inf"))
        yield


@pytest.fixture
def no_figures(monkeypatch):
    """For a test of a report's words. The plots are still made, but not laid out and drawn."""
    monkeypatch.setattr(
        "matplotlib.figure.Figure.savefig", lambda _, file, **__: file.write("<svg></svg>")
    )


@pytest.fixture
def rough_sobol_intervals():
    """Their bootstrap is nearly all the cost of Sobol' indices, and does not change those."""
    from openturns import ResourceMap

    key = "SobolIndicesAlgorithm-DefaultBootstrapSize"
    size = ResourceMap.GetAsUnsignedInteger(key)
    ResourceMap.SetAsUnsignedInteger(key, 4)
    yield
    ResourceMap.SetAsUnsignedInteger(key, size)


@pytest.fixture
def no_report(monkeypatch):
    """Making the report, the explorer and the workbook is most of a small study's run."""
    workbook = to_xlsx([Sheet("Empty", ["a", "b"], [], 0, [9, 9])])
    output = "betasurf._study.running.output"
    for name in ("render_report", "render_explorer"):
        monkeypatch.setattr(f"{output}.{name}", lambda result: str(result.seed))
    monkeypatch.setattr(f"{output}.render_workbook", lambda _: workbook)

import gc
import os

import pytest
from hypothesis import settings

os.environ.setdefault("MPLBACKEND", "Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    # The garbage collector would otherwise go through every imported module again and again.
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def no_workers_unless_asked_for():
    """The tests fill the cores already, so workers would only cost their start."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("betasurf._execution.pool._WORTH_STARTING", float("inf"))
        yield


@pytest.fixture
def no_report(monkeypatch):
    """Drawing the report is most of a small study's run."""
    monkeypatch.setattr(
        "betasurf._study.running.output.render_report", lambda result: str(result.seed)
    )

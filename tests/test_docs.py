"""The examples in the README, the docs and the docstrings run, and their links lead somewhere."""

import doctest
import importlib
import pkgutil
import re
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import betasurf

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "results/README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def page_name(page):
    return str(page.relative_to(ROOT))


def python_blocks(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


# test_tutorials.py runs the tutorials, as notebooks.
WITH_EXAMPLES = [page for page in PAGES if python_blocks(page) and page.parent.name != "tutorials"]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=page_name)
def test_examples_run_and_print_what_their_comments_say(page, tmp_path, monkeypatch, capsys):
    """A comment of the form `# prints TEXT` must be found in its block's output."""
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for block in python_blocks(page):
        exec(compile(block, page_name(page), "exec"), names)
        printed = capsys.readouterr().out
        for claim in re.findall(r"# prints (.*)", block):
            assert claim in printed
    plt.close("all")


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_lead_to_files(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_docstring_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = pkgutil.walk_packages(betasurf.__path__, "betasurf.")
    modules = (importlib.import_module(module.name) for module in found)
    docstrings = (text for module in modules for text in doctest.DocTestFinder().find(module))
    # A run takes its time even where there are no examples, as in most docstrings.
    runner = doctest.DocTestRunner(verbose=False)
    outcomes = [runner.run(text) for text in docstrings if text.examples]
    plt.close("all")
    assert sum(outcome.attempted for outcome in outcomes) > 50
    assert sum(outcome.failed for outcome in outcomes) == 0

"""The site's build fails on each kind of fault. `.ci/run` builds the real site."""

import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[1] / "docs" / "build_site.py"
INDEX = "# Manual\n\n## Part\n\n| page |\n| --- |\n| [One](one.md) |\n"
PAGE = r"""# One

[fine](index.md#part), [no page](missing.md), [no heading](index.md#absent), ![no figure](lost.png)

$\beta^2$ can be set, and $\nosuchcommand$ cannot.
"""


@pytest.mark.slow
def test_broken_links_and_formulas_fail_the_build(tmp_path):
    pytest.importorskip("sphinx", reason="the site needs the extra [docs]")
    (tmp_path / "docs").mkdir()
    for name, text in {"index": INDEX, "one": PAGE, "unlisted": "# Unlisted\n"}.items():
        (tmp_path / "docs" / f"{name}.md").write_text(text, "utf-8")
    build = "import runpy, sys; sys.exit(runpy.run_path(sys.argv[1])['build'](*sys.argv[2:]))"
    command = [sys.executable, "-c", build, SCRIPT, tmp_path, tmp_path / "site"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == 1
    faults = ["missing.md", "absent", "lost.png", "nosuchcommand", "unlisted.md"]
    assert [fault for fault in faults if fault not in done.stderr] == []
    assert done.stderr.count("WARNING") == len(faults)
    assert "<msup>" in (tmp_path / "site/docs/one.html").read_text("utf-8")

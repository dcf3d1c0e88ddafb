"""Build the manual as a searchable site: python docs/build_site.py [folder]

It needs the extra [docs]. A broken link, or a formula or docstring that cannot be set, fails it.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

DOCS = Path(__file__).resolve().parent
HOME = """<!DOCTYPE html>
<title>betasurf</title>
<meta http-equiv="refresh" content="0; url=docs/index.html">
"""


def build(source: Path, out: Path) -> int:
    """`source` is the top of a checkout, as the manual links to the README and the gallery."""
    with tempfile.TemporaryDirectory() as parsed:
        options = ["--quiet", "--fail-on-warning", "--conf-dir", DOCS / "_site"]
        status = build_main([str(x) for x in (*options, "--doctree-dir", parsed, source, out)])
    if status == 0:
        (out / "index.html").write_text(HOME, "utf-8")
        print(f"Open {out / 'index.html'} in a browser.")
    return status


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=DOCS.parent / "site")
    sys.exit(build(DOCS.parent, parser.parse_args().folder))

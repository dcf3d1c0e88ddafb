"""On the API pages, each table of names is followed by those names' docstrings."""

import inspect
import pkgutil
import re

from sphinx.application import Sphinx

_NAME = re.compile(r"^\| `(bs|betasurf)\.([\w.]+)`", re.M)


def _directive(name: str) -> str:
    thing = pkgutil.resolve_name(f"betasurf.{name}")
    if inspect.ismodule(thing):
        return f".. rubric:: betasurf.{name}\n\n.. automodule:: betasurf.{name}\n   :members:"
    if inspect.isclass(thing):
        kind = "exception" if issubclass(thing, Exception) else "class"
        return f".. auto{kind}:: betasurf.{name}\n   :members:"
    return f".. autofunction:: betasurf.{name}"


def _with_docstrings(section: str) -> str:
    directives = "\n\n".join(_directive(name) for _, name in _NAME.findall(section))
    linked = _NAME.sub(r"| {py:obj}`\1.\2 <betasurf.\2>`", section)
    return f"{linked}\n\n```{{eval-rst}}\n{directives}\n```\n" if directives else section


def _expand(_: Sphinx, page: str, source: list[str]) -> None:
    if page.startswith("docs/reference/api"):
        source[0] = "\n## ".join(map(_with_docstrings, source[0].split("\n## ")))


def setup(app: Sphinx) -> None:
    app.connect("source-read", _expand)

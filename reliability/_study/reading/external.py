"""A study's [external]: a solver's command as its limit state."""

from contextlib import chdir
from typing import Any

from ..._errors import InputError
from ..._types import Function
from ..._user_model.external import External
from .document import Document
from .parsing import parse
from .schema import ExternalSpec
from .sources import Sources

# The words by which an error is known to be about a key.
_TOPICS = ("timeout", "placeholder", "output")


def read_external(data: dict[str, Any], document: Document, sources: Sources) -> External:
    spec: Any = parse(ExternalSpec, data, document, "external")
    with document.at("external", "output"):
        if ".py" not in spec.output:
            raise InputError(
                "Name the function that reads the solver's results, as in "
                'output = "model.py:read".'
            )
        output = sources.function(spec.output)
    options = spec.model_dump(exclude={"output"})
    try:
        # External finds its program and files from the working folder, and only now.
        with chdir(document.path.parent):
            return External(**options, output=output)
    except InputError as error:
        raise document.error(("external", _blamed(str(error), options)), str(error)) from error


def solvers_among(functions: list[Function]) -> list[External]:
    """Also those that a Python file defines, or that give a derived quantity."""
    inner = (getattr(f, "function", f) for f in functions)
    return [x for f in inner if isinstance(x := getattr(f, "__wrapped__", f), External)]


def _blamed(message: str, options: dict[str, Any]) -> str:
    for key in _TOPICS:
        if message.startswith((key, f"Unknown {key}")):
            return key
    for key in ("files", "template"):
        given = options[key] or []
        names = [given] if isinstance(given, str) else given
        paths = names.values() if isinstance(names, dict) else names
        if any(path.rpartition("/")[2] in message for path in paths if path):
            return key
    return "template" if "template" in message and options["template"] else "command"

"""Checking a table of a study file against its schema, with one message for what is wrong."""

import inspect
import reprlib
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, TypeVar

from pydantic import ValidationError, create_model

from ..._errors import suggest
from ..._methods.compare import METHODS, option_names
from .document import Document
from .schema import Section, StudySpec

Spec = TypeVar("Spec", bound=Section)

TOP_LEVEL_KEYS = frozenset(StudySpec.model_fields) - {"inputs"}
_MOVE_UP = "Move it to the top of the file, above the first heading in brackets."
_TYPE_NAMES = {
    "float_type": "a number",
    "int_type": "a whole number",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "list_type": "a list in brackets",
    "dict_type": "a table of keys",
    "sequence_str": "a list in brackets",
    "is_instance_of": "a list in brackets",
}
_FORMS = {
    "correlation": ' Write it as [["R", "S", 0.8]].',
    "system": ' Write "series", cut sets as [["a", "b"], ["c"]], or { at_least = 2 }.',
    "fractile": " Write the probability, then the value: [0.98, 1.2].",
    "bounds": " Write each constant with its least and greatest value: { depth = [200, 600] }.",
    "command": ' Write the program and each argument apart: ["ccx", "-i", "plate"].',
    "weights": " Write a formula of the axes, or the name of a column or of an axis with labels.",
    "evidence": " Head each item with [[evidence]], in double brackets.",
    "target_beta": ' Write 3.8, or { consequence_class = "RC2" }.',
}


def parse(
    model: type[Spec],
    data: dict[str, Any],
    document: Document,
    *key: str | int,
    also: Iterable[str] = (),
) -> Spec:
    """Validate one table of the file. `also` are further keys to suggest for a misspelt one."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        # A misspelt key is also a missing one, and the misspelling is the cause.
        problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
    kind, name = problems[0]["type"], str(problems[0]["loc"][0])
    if kind == "missing":
        # Below a heading, a key belongs to that table.
        astray = not key and any(isinstance(x, dict) and name in x for x in data.values())
        table = f" to the table [{key[0]}]" if len(key) == 1 else ""
        advice = _MOVE_UP if astray else f"Add it{table}."
        raise document.error(key, f"The key '{name}' is missing. {advice}")
    if kind != "extra_forbidden":
        message = _expected([problem for problem in problems if problem["loc"][0] == name])
        message += _FORMS.get(name, "")
    elif key and name in TOP_LEVEL_KEYS:
        message = misplaced(name)
    else:
        message = f"Unknown key '{name}'. {suggest(name, [*model.model_fields, *also])}"
    raise document.error((*key, name), message)


@cache
def options_schema(method: str) -> type[Section]:
    """The table of a method's options, from its signature. Evidence has tables of its own."""
    parameters = inspect.signature(METHODS[method], eval_str=True).parameters
    fields: dict[str, Any] = {
        name: (parameters[name].annotation, ... if required else None)
        for name, required in option_names(method).items()
        if name != "evidence"
    }
    return create_model(method, __base__=Section, **fields)


def misplaced(name: str) -> str:
    """The message for one of `TOP_LEVEL_KEYS` that stands in a table."""
    return f"'{name}' does not belong in this table. {_MOVE_UP}"


def _expected(problems: Sequence[Any]) -> str:
    """What a key should hold. A key of several types has one problem for each."""
    # The type that got furthest into a list or table is the one that was meant.
    deepest = max(len(problem["loc"]) for problem in problems)
    meant = [problem for problem in problems if len(problem["loc"]) == deepest]
    wanted = dict.fromkeys(map(_wanted, meant))
    if "a number" in wanted:
        wanted.pop("a whole number", None)
    return f"Expected {' or '.join(wanted)}; got {reprlib.repr(meant[0]['input'])}."


def _wanted(problem: Any) -> str:
    own = problem["msg"].removeprefix("Input should be ").replace("greater", "a number greater")
    return _TYPE_NAMES.get(problem["type"], str(own))

"""A study's limit state, design check and measured quantities, as formulas or from Python."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..._errors import InputError
from ..._types import Function
from ..._user_model.formula import Formula
from .document import Document, Key
from .external import read_external
from .names import Names
from .parsing import misplaced
from .schema import StudySpec
from .sources import Sources

# "file.py:function" and "model.function" are never valid formulas.
_REFERENCE = re.compile(r".*\.py(:.*)?|[^\W\d]\w*\.\w+|.*:\w+")


@dataclass
class Functions:
    """`placed` holds each function that has been read, by its key in the file."""

    document: Document
    names: Names
    sources: Sources
    placed: dict[Key, Function] = field(default_factory=dict)

    def limit_state(self, spec: StudySpec) -> Function | Mapping[str, Function]:
        if spec.external is not None:
            return self._solver(spec, spec.external)
        key = "limit_state" if spec.formula is None else "formula"
        stated = self._one_statement(spec)
        with self.document.at(key):
            if isinstance(stated, str):
                found = self._mode(stated, key)
            else:
                found = {mode: self._mode(text, key, mode) for mode, text in stated.items()}
            if isinstance(found, Mapping) and (not found or "system" in found):
                raise InputError("Give at least one mode, and name none of them 'system'.")
            for function in modes_of(found):
                self.names.imply_required(function)
        return found  # type: ignore[no-any-return]

    def quantity(self, text: str, *key: str | int) -> Function:
        """A function that gives one value."""
        with self.document.at(*key):
            is_python = _REFERENCE.fullmatch(text)
            found = self.sources.function(text) if is_python else self.names.quantity(text)
        self.placed[key] = found
        return found

    def check_fields(self, fields: Mapping[str, int]) -> None:
        for key, function in self.placed.items():
            with self.document.at(*key):
                if isinstance(function, Formula) and function.check_fields(fields):
                    name = function.kept_fields(fields)[0]
                    raise InputError(
                        "This formula gives a value at each point of a field, but must give a "
                        "single number. Take min(...), max(...) or mean(...) over the points, or "
                        f"one point such as {name}[0]."
                    )

    def _solver(self, spec: StudySpec, table: dict[str, Any]) -> Function:
        for key in spec.model_fields_set & {"formula", "limit_state"}:
            message = f"[external] is the limit state already, so remove {key}."
            raise self.document.error((key,), message)
        solver = read_external(table, self.document, self.sources)
        with self.document.at("external"):
            self.names.imply_required(solver)
        return solver

    def _one_statement(self, spec: StudySpec) -> str | dict[str, str]:
        if spec.formula is not None and spec.limit_state is not None:
            raise self.document.error(("formula",), "Give formula or limit_state, not both.")
        if (stated := spec.limit_state if spec.formula is None else spec.formula) is not None:
            return stated
        for table, data in self.document.data.items():
            for name in ("formula", "limit_state"):
                if isinstance(data, dict) and name in data and table != "sorm":
                    raise self.document.error((table, name), misplaced(name))
        raise self.document.error(
            (),
            "The key 'formula' or 'limit_state' is missing. Add one, such as formula = \"R - S\".",
        )

    def _mode(self, text: str, *key: str) -> Any:
        with self.document.at(*key):
            is_python = bool(_REFERENCE.fullmatch(text))
            if key[0] == "limit_state":
                if not is_python and re.search(r"[-+*/^,]", text):
                    raise InputError(f'For a formula, write formula = "{" ".join(text.split())}".')
                return self.sources.function(text) if key[1:] else self.sources.resolve(text)
            if is_python:
                raise InputError(f'For a function, write limit_state = "{text}".')
            self.placed[key] = self.names.formula(text)
        return self.placed[key]


def modes_of(limit_state: Function | Mapping[str, Function]) -> list[Function]:
    return list(limit_state.values()) if isinstance(limit_state, Mapping) else [limit_state]

"""The bundled studies and built-in models, found by name so that the engine never imports them."""

from collections.abc import Mapping
from importlib import import_module
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any

from ..._errors import InputError, check_choice, suggest
from ..._files.paths import as_path

_PACKAGE = __name__.partition(".")[0]


def _folder(subpackage: str) -> Path:
    return Path(str(import_module(f"{_PACKAGE}.{subpackage}").__file__)).parent


def bundled_studies() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_folder("studies").glob("*.toml"))}


def model_files() -> list[Path]:
    """The code and tables of the built-in models."""
    return [path for kind in ("*.py", "*.csv") for path in _folder("models").rglob(kind)]


def find_study(study: str | PathLike[str]) -> Path:
    """A path, with or without .toml, or else a bundled study's name."""
    path, bundled = as_path(study), bundled_studies()
    try:
        for candidate in (path, Path(f"{path}.toml")):
            if candidate.is_file():
                return candidate
        nearby = [str(other) for other in path.parent.glob("*.toml")]
    except OSError as error:
        raise InputError(f"Cannot look for the study {study}: {error.strerror}.") from error
    if str(study) in bundled:
        return bundled[str(study)]
    if path.is_dir():
        inside = ", ".join(sorted(map(str, path.glob("*.toml")))) or "it has none"
        raise InputError(f"{study} is a folder. Name a study file in it: {inside}.")
    raise InputError(
        f"There is no study file or bundled study '{study}'. {suggest(study, [*nearby, *bundled])}"
    )


def model_names() -> list[str]:
    return list(import_module(f"{_PACKAGE}.models").__all__)


def model(name: str) -> ModuleType:
    check_choice("model", name, model_names())
    return import_module(f"{_PACKAGE}.models.{name}")


def method_checks() -> dict[str, Any]:
    """By model, what gives the comparisons that need a reliability method."""
    return dict(import_module(f"{_PACKAGE}.studies._method_checks").CHECKS)


def limit_states(name: str) -> dict[str, Any]:
    """A model's functions of named inputs and its tables of modes, by their names in a study."""
    module = model(name)
    members = {f"{name}.{member}": getattr(module, member) for member in module.__all__}
    return {key: member for key, member in members.items() if _has_glossary(member)}


def _has_glossary(member: Any) -> bool:
    functions = list(member.values()) if isinstance(member, Mapping) else [member]
    return bool(functions) and all(hasattr(function, "glossary") for function in functions)


def builtin(reference: str) -> Any:
    """What a name such as "rc_beam.flexure" stands for."""
    name, _, member = reference.partition(".")
    if name in model_names() and member in model(name).__all__:
        return getattr(model(name), member)
    if reference in model_names():
        raise InputError(
            f"'{name}' is a whole model. Name one of its limit states: "
            f"{', '.join(limit_states(name))}."
        )
    if name in model_names():
        known = [f"{name}.{other}" for other in model(name).__all__]
    else:
        known = [key for other in model_names() for key in limit_states(other)]
    raise InputError(
        f"There is no built-in '{reference}'. {suggest(reference, known)} A function of your own "
        'is named as "file.py:function".'
    )

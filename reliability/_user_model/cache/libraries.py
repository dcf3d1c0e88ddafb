"""Telling the user's own code from installed packages, which are known by their release."""

import functools
import hashlib
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from types import ModuleType

from ..._execution.reads import file_digest, is_users_file

OWN_PACKAGE = __name__.partition(".")[0]
# A new release of these changes only rounding, which is not worth the loss of every stored run.
_NEUTRAL = {*sys.stdlib_module_names, "numpy", "scipy", "pandas", "xarray"}


def package_of(module_name: object) -> str:
    return str(module_name or "builtins").partition(".")[0]


def is_users_code(file: str) -> bool:
    """Code from a console or a notebook has a made-up file name, which counts as the user's."""
    return not file.startswith("<frozen") and is_users_file(file)


def is_library(module: ModuleType | None) -> bool:
    if module is None:
        return False
    members = vars(module)
    if place := members.get("__file__") or next(iter(members.get("__path__", ())), None):
        return not is_users_code(place)
    return module.__name__ != "__main__" and (
        module.__name__ in sys.builtin_module_names
        or ("." in module.__name__ and is_library(sys.modules.get(package_of(module.__name__))))
    )


def is_compiled(module: ModuleType | None) -> bool:
    return str(getattr(module, "__dict__", {}).get("__file__")).endswith(tuple(EXTENSION_SUFFIXES))


def is_neutral(module_name: object) -> bool:
    """Whether a library's release and settings have no bearing on a model."""
    package = package_of(module_name)
    if package == OWN_PACKAGE:
        return not str(module_name).startswith(f"{OWN_PACKAGE}.models")
    return package in _NEUTRAL


@functools.cache
def release(package: str) -> str:
    """A digest of what was installed, since a package of one's own may keep its version."""
    from importlib import metadata

    try:
        found = [metadata.distribution(package)]
    except (metadata.PackageNotFoundError, ValueError):
        found = [
            metadata.distribution(x) for x in metadata.packages_distributions().get(package, [])
        ]
    lines = sorted(
        line
        for distribution in found
        for line in (distribution.read_text("RECORD") or distribution.version).splitlines()
        # Scripts and the installer's notes differ between two installations of one release.
        if not line.startswith("..") and ".dist-info" not in line and ".pyc" not in line
    )
    if not lines and (file := getattr(sys.modules.get(package), "__file__", None)):
        files = Path(file).parent.rglob("*.py") if file.endswith("__init__.py") else [Path(file)]
        lines = sorted(map(file_digest, files))
    return hashlib.sha256(repr(lines).encode()).hexdigest()

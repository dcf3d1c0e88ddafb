"""betasurf new."""

import os
import shlex
from pathlib import Path

from .._errors import InputError, check_choice
from .._files.atomic import write_files
from .._study.reading.catalogue import bundled_studies
from .terminal import say

_BLANK = Path(__file__).with_name("blank.toml")


def write_study(name: str, source: str | None) -> None:
    """Nothing is overwritten. A bundled study's name, without --from, copies that study."""
    path, bundled = Path(name.removesuffix(".toml") + ".toml"), bundled_studies()
    if path.name == ".toml":
        raise InputError("Give the study a name, as in: betasurf new bridge")
    if source is None and path.stem not in bundled:
        files = {path: _BLANK.read_bytes()}
    else:
        check_choice("bundled study", source or path.stem, bundled)
        files = _copy(bundled[source or path.stem], path)
    for target in files:
        if os.path.lexists(target):
            raise InputError(f"{target} exists already. Choose another name, or remove it.")
    write_files(files)
    say(f"Wrote {', '.join(map(str, files))}.")
    say(f"Edit the study in any text editor. To run it: betasurf run {shlex.quote(str(path))}")


def _copy(study: Path, path: Path) -> dict[Path, bytes]:
    """A study with the data files that it names, but for those that are there already."""
    files = {path: study.read_bytes()}
    for data in study.parent.glob("data/*.*"):
        copy, content = path.parent / "data" / data.name, data.read_bytes()
        named = f'"data/{data.name}"'.encode() in files[path]
        if named and not (copy.is_file() and copy.read_bytes() == content):
            files[copy] = content
    return files

"""A study's input that takes its figures from `typical`."""

from dataclasses import dataclass
from typing import Any

from ..._errors import InputError
from ..._inputs.base import Distribution
from ..._sourced.catalogue import figure
from ..._sourced.typical import typical
from .distributions import Law
from .sweeps import Sweeps


@dataclass(frozen=True)
class _Sourced:
    """A figure with those of its options that are not numbers."""

    name: str
    chosen: dict[str, Any]

    @property
    def __name__(self) -> str:
        return self.name

    def __call__(self, **numbers: Any) -> Distribution:
        return typical(self.name, **self.chosen, **numbers)


def typical_law(entry: dict[str, Any], sweeps: Sweeps) -> Law:
    """A choice is its own text, or the name of an axis or a column that holds such texts."""
    if "dist" in entry:
        raise InputError("A typical input has its own distribution. Remove either dist or typical.")
    given = {key: x for key, x in entry.items() if key not in ("typical", "basis")}
    forms = figure(entry["typical"]).whole_forms()
    numeric = {key for form in forms for key, x in form.options.items() if not x.rows}
    numeric |= {"scale", "years"}
    for key, x in given.items():
        if isinstance(x, list | dict):
            raise InputError(
                f"To get a result for each value of {key}, put it under [axes], and write "
                f'{key} = "{key}" here.'
            )
    chosen = {
        key: sweeps.texts(x) if isinstance(x, str) and sweeps.has(x) else x
        for key, x in given.items()
        if key not in numeric
    }
    return Law(_Sourced(entry["typical"], chosen), {k: given[k] for k in given if k in numeric})

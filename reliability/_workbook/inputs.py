"""The sheet of inputs: each one's value or distribution, units and source."""

import re

import xarray as xr

from .._results.access import stored
from .sheet import Sheet

_NUMBER = r"-?(?:inf|\d+(?:\.\d*)?(?:e[-+]\d+)?)"
_STATED = re.compile(rf"(\w+)=(?:({_NUMBER})|\(({_NUMBER}), ({_NUMBER})\))(?=, |\)$)")
# A distribution inside another, as in a maximum, has parameters that are not the input's own.
_DISTRIBUTION = re.compile(r"([A-Z]\w*)\((?!.*\w\()[a-z_]+=.*\)")
_USUAL = ("value", "mean", "std", "cov")


def inputs_sheet(result: xr.Dataset) -> Sheet:
    texts, units, basis = (stored(result, name, {}) for name in ("inputs", "input_units", "basis"))
    read = {name: _kind_and_numbers(text) for name, text in texts.items()}
    stated = dict.fromkeys(key for _, numbers in read.values() for key in numbers)
    keys = [key for key in _USUAL if key in stated] + [key for key in stated if key not in _USUAL]
    rows = [
        [name, units.get(name), kind, *map(numbers.get, keys), texts[name], basis.get(name)]
        for name, (kind, numbers) in read.items()
    ]
    longest = max(map(len, texts), default=0)
    return Sheet(
        "Inputs",
        ["input", "units", "kind", *keys, "as stated", "source"],
        rows,
        len(rows),
        [min(max(longest + 2, 10), 40), 10, 16, *(max(len(key) + 2, 11) for key in keys), 45, 80],
        is_prose=True,
    )


def _kind_and_numbers(text: str) -> tuple[str, dict[str, float]]:
    """A result records each input as text. A swept parameter has no one number."""
    if re.fullmatch(_NUMBER, text):
        return "constant", {"value": float(text)}
    if re.fullmatch(rf"{_NUMBER}…{_NUMBER} over .*", text):
        return "swept", {}
    if text.startswith(("formula(", "derived(")):
        return "derived", {}
    if not (distribution := _DISTRIBUTION.fullmatch(text)):
        return "", {}
    numbers = {}
    for key, number, probability, fractile in _STATED.findall(text):
        if number:
            numbers[key] = float(number)
        else:
            numbers |= {f"{key} probability": float(probability), key: float(fractile)}
    return distribution[1], numbers

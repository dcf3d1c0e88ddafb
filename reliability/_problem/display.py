"""A problem in words, for its repr and for the record in a result."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from .._inputs.parameters import Parameter, show_parameter
from .systems import System


def summary(
    title: str,
    system: System | None,
    sizes: Mapping[str, int],
    inputs: Mapping[str, str],
    dependence: Iterable[str],
) -> str:
    axes = " × ".join(f"{dim} ({length})" for dim, length in sizes.items())
    link = " in " if isinstance(system, str) else "; "
    lines = [f"Problem: {title}" + (f"{link}{system}" if system else ""), f"cells: {axes or 1}"]
    return "\n  ".join([*lines, *(f"{name} = {x}" for name, x in inputs.items()), *dependence])


def input_texts(stated: Mapping[str, Any], constants: Collection[str]) -> dict[str, str]:
    return {n: show_parameter(x) if n in constants else repr(x) for n, x in stated.items()}


def dependence_texts(correlation: Mapping[tuple[str, str], Parameter], copula: Any) -> list[str]:
    texts = [f"correlation({a}, {b}) = {show_parameter(x)}" for (a, b), x in correlation.items()]
    return texts if copula is None else [*texts, f"copula = {' '.join(str(copula).split())}"]

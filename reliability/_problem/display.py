"""A problem in words, for its repr and for the record in a result."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from .._inputs.parameters import show_parameter

if TYPE_CHECKING:
    from .problem import Problem


def summary(problem: "Problem") -> str:
    limit_state = problem._limit_state
    # Showing a problem must not run its model.
    is_known = isinstance(limit_state, Mapping) or bool(problem._called)
    system = problem._system if is_known else None
    name = getattr(limit_state, "__name__", type(limit_state).__name__)
    title = ", ".join(problem._mode_names if is_known else []) or name
    axes = " × ".join(f"{dim} ({length})" for dim, length in problem.sizes.items())
    link = " in " if isinstance(system, str) else "; "
    lines = [f"Problem: {title}" + (f"{link}{system}" if system else "")]
    lines.append(f"  cells: {axes or 1}")
    lines += [f"  {name} = {text}" for name, text in input_texts(problem).items()]
    lines += [f"  {text}" for text in dependence_texts(problem)]
    return "\n".join(lines)


def input_texts(problem: "Problem") -> dict[str, str]:
    constants = problem._constants
    return {
        name: show_parameter(value) if name in constants else repr(value)
        for name, value in problem._stated.items()
    }


def dependence_texts(problem: "Problem") -> list[str]:
    texts = [
        f"correlation({a}, {b}) = {show_parameter(rho)}"
        for (a, b), rho in problem._correlation.items()
    ]
    if problem._copula is not None:
        texts.append(f"copula = {' '.join(str(problem._copula).split())}")
    return texts + problem._computed.dependence_texts()

"""Doubts that hold for a problem only under some methods."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._problem.copula_map import TRUSTED_BETA
from .._problem.dependence import CopulaDependence
from .._problem.problem import Problem
from .._user_model.arguments import taken_inputs


def method_doubts(problem: Problem, method: str, beta: Any) -> list[str]:
    doubts = [_lent_moments(problem) if method == "fosm" else _beyond_the_copula(problem, beta)]
    if method in ("fosm", "form", "sorm"):
        doubts += _of_the_model(problem)
    return list(dict.fromkeys(filter(None, doubts)))


def _of_the_model(problem: Problem) -> Iterator[str]:
    """What a model's `check_approximation` says, told which of its inputs are random."""
    for function in problem._functions.values():
        if check := getattr(function, "check_approximation", None):
            taken = taken_inputs("The limit state", function, problem.inputs)
            yield from check({name: problem._is_random(name) for name in taken})


def _lent_moments(problem: Problem) -> str:
    laws = {name: problem.inputs[name] for name in problem.variables}
    names = [f"'{name}'" for name, x in laws.items() if getattr(x, "marginal", x)._stand_in]
    if not names:
        return ""
    return (
        f"FOSM takes {' and '.join(names)} as lognormal, since a predictive lognormal has no "
        "finite mean or std. That leaves out the heavy tails, which can lower β a great deal."
    )


def _beyond_the_copula(problem: Problem, beta: Any) -> str | None:
    if not isinstance(problem._space.dependence, CopulaDependence):
        return None
    if not (np.abs(beta[np.isfinite(beta)]) > TRUSTED_BETA).any():
        return None
    return (
        f"OpenTURNS' copulas lose their digits beyond |β| = {TRUSTED_BETA:g}. Read a larger β only "
        f"as above {TRUSTED_BETA:g}, or state the dependence with correlation=."
    )

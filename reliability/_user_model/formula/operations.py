"""All that a formula can do, as small functions of the inputs' values.

Each operator meets its operands as unnamed temporaries, as in a hand-written expression, so
NumPy works in their memory and allocates no more than it would there.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from scipy import special

from ..._types import Function

Evaluate: TypeAlias = Callable[[Mapping[str, Any]], Any]

CONSTANTS = {"pi": math.pi, "π": math.pi}
COMPARISONS = {
    **{"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal},
    **{"==": np.equal, "!=": np.not_equal},
}
LOGIC = {"or": np.logical_or, "and": np.logical_and}
_OF_ONE = """sqrt cbrt exp expm1 log log1p log2 log10 abs sign floor ceil radians degrees
    sin cos tan arcsin arccos arctan sinh cosh tanh arcsinh arccosh arctanh"""
# Each function, with its number of arguments.
FUNCTIONS: dict[str, tuple[Function, int]] = {
    **{name: (getattr(np, name), 1) for name in _OF_ONE.split()},
    **{name: (getattr(special, name), 1) for name in ("erf", "erfc", "gamma")},
    **{"ln": (np.log, 1), "√": (np.sqrt, 1), "Γ": (special.gamma, 1)},
    **{"asin": (np.arcsin, 1), "acos": (np.arccos, 1), "atan": (np.arctan, 1)},
    **{"Phi": (special.ndtr, 1), "Φ": (special.ndtr, 1), "Phi_inv": (special.ndtri, 1)},
    **{"arctan2": (np.arctan2, 2), "atan2": (np.arctan2, 2), "hypot": (np.hypot, 2)},
    **{"clip": (np.clip, 3), "where": (np.where, 3)},
}
EXTREMES = {"min": np.minimum, "minimum": np.minimum, "max": np.maximum, "maximum": np.maximum}
# Over a field's points, which lie along its first axis.
REDUCTIONS: dict[str, Function] = {
    **{name: partial(getattr(np, name), axis=0) for name in ("min", "max", "mean", "sum")},
    **{"smallest": partial(np.min, axis=0), "largest": partial(np.max, axis=0)},
}
NAMES = list(dict.fromkeys([*FUNCTIONS, *EXTREMES, *REDUCTIONS]))

_STEPS: dict[str, Callable[[list[Any], Evaluate, Mapping[str, Any]], Any]] = {
    "+": lambda held, term, values: held.pop() + term(values),
    "-": lambda held, term, values: held.pop() - term(values),
    "*": lambda held, term, values: held.pop() * term(values),
    "/": lambda held, term, values: held.pop() / term(values),
}


def constant(number: Any) -> Evaluate:
    return lambda _: number


def chain(signs: Sequence[str], first: Evaluate, *rest: Evaluate) -> Evaluate:
    """A sum or product from left to right. It is a loop, so that its length costs no depth."""
    steps = [(_STEPS[sign], term) for sign, term in zip(signs, rest, strict=True)]

    def evaluate(values: Mapping[str, Any]) -> Any:
        held = [first(values)]
        for step, term in steps:
            held.append(step(held, term, values))
        return held.pop()

    return evaluate


def negative(term: Evaluate) -> Evaluate:
    return lambda values: -term(values)


def power(base: Evaluate, exponent: Evaluate) -> Evaluate:
    return lambda values: base(values) ** exponent(values)


def call(function: Function, *arguments: Evaluate) -> Evaluate:
    if len(arguments) == 1:
        (only,) = arguments
        return lambda values: function(only(values))
    return lambda values: function(*[argument(values) for argument in arguments])


def fold(function: Function, *arguments: Evaluate) -> Evaluate:
    """A function of two arguments, over any number of them."""
    return lambda values: reduce(function, (argument(values) for argument in arguments))


def compare(tests: Sequence[Function], *terms: Evaluate) -> Evaluate:
    """As in a < x <= b, which holds where each neighbouring pair does."""

    def evaluate(values: Mapping[str, Any]) -> Any:
        pairs = zip(tests, pairwise(term(values) for term in terms), strict=True)
        return reduce(np.logical_and, (test(*pair) for test, pair in pairs))

    return evaluate


def indicator(condition: Evaluate) -> Evaluate:
    """1 or 0. NumPy's own True + True is True."""
    return lambda values: np.where(condition(values), 1.0, 0.0)


def point(name: str, index: int) -> Evaluate:
    return lambda values: values[name][index]

"""An input that takes one of a few values."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from .._errors import BetasurfWarning, InputError
from .._types import Array, Mask
from .base import Distribution, by_keyword
from .families import Family
from .parameters import Parameter, require, show_parameter

_SUM_TOLERANCE = 1e-5
# A state this much rarer than one on each side of it is too thin a slice of normal space to meet.
_THIN = 1e-3
_MOST_SHOWN = 12


class DiscreteFamily(Family):
    """A table with one row for each cell of the parameters. Its one parameter is the row.

    `values` rise along a row, and each of `steps` is the u above which the next value holds.
    """

    least_u = -np.inf

    def __init__(self, values: Array, steps: Array) -> None:
        self._values, self._steps = values, steps

    @property
    def has_atoms(self) -> bool:
        return True

    def steps(self, *parameters: Array) -> Array:
        steps: Array = self._steps[np.atleast_1d(parameters[0])[..., 0].astype(np.intp)]
        return steps

    def from_normal(self, u: Array, *parameters: Array) -> Array:
        rows, count = parameters[0].astype(np.intp), self._steps.shape[1]
        if len(self._values) == 1:
            passed = np.searchsorted(self._steps[0], u)
        else:
            # A binary search in every row at once.
            passed = np.zeros(np.broadcast_shapes(np.shape(u), rows.shape), np.intp)
            for power in reversed(range(count.bit_length())):
                further = np.minimum(passed + 2**power, count)
                passed = np.where(u > self._steps[rows, further - 1], further, passed)
        values: Array = self._values[rows, passed]
        return values


class Discrete(Distribution):
    """A variable that takes one of a few values, such as the states of a weld.

    Use a sampling method with it. FORM and SORM cannot follow the jumps between states.

    Parameters
    ----------
    values : list
        The possible values, in any order. Any of them may be an axis.
    probabilities : list
        The probability of each value. They must sum to 1. Any of them may be an axis.

    Examples
    --------
    >>> Discrete(values=[0, 10], probabilities=[0.75, 0.25]).mean
    2.5
    """

    @by_keyword
    def __init__(self, *, values: Sequence[Parameter], probabilities: Sequence[Parameter]) -> None:
        given = _numbered("values", values), _numbered("probabilities", probabilities)
        if (count := len(given[0])) != len(given[1]):
            raise InputError(
                f"Discrete has {count} values and {len(given[1])} probabilities. Give one "
                "probability for each value."
            )
        stated = list(self._state(**given[0], **given[1]).values())
        for probability in stated[count:]:
            require(probability >= 0, probability, "Discrete's probabilities must be zero or more")
        total: Any = sum(stated[count:])
        require(abs(total - 1) <= _SUM_TOLERANCE, total, "Discrete's probabilities must sum to 1")
        rows, self.mean, self.std = xr.apply_ufunc(
            self._tabulate, *stated, output_core_dims=[[]] * 3
        )
        self._parameters = (rows,)

    def __repr__(self) -> str:
        texts = [show_parameter(x) for x in self._stated.values()]
        values, probabilities = _listed(texts[: len(texts) // 2]), _listed(texts[len(texts) // 2 :])
        return f"Discrete(values={values}, probabilities={probabilities})"

    def _tabulate(self, *stated: Any) -> tuple[Any, ...]:
        """Set the family. Returns each cell's row, mean and std."""
        table = np.stack(np.broadcast_arrays(*stated), axis=-1)
        values, masses = np.split(table.reshape(-1, len(stated)), 2, axis=1)
        # A value that cannot occur takes the likeliest's place, so that no u leads to it.
        likeliest = np.take_along_axis(values, masses.argmax(axis=1, keepdims=True), 1)
        values = np.where(masses > 0, values, likeliest)
        order = values.argsort(axis=1)
        values, masses = (np.take_along_axis(x, order, 1) for x in (values, masses))
        masses = _pooled(values, masses / masses.sum(axis=1, keepdims=True))
        # Each tail is summed from its far end, so that a rare state keeps its digits.
        below, above = masses.cumsum(axis=1)[:, :-1], masses[:, :0:-1].cumsum(axis=1)[:, ::-1]
        steps = np.copysign(special.ndtri(np.minimum(below, above)), below - above)
        self._family = DiscreteFamily(values, steps)
        if not any(isinstance(x, np.ndarray) for x in self._stated.values()):
            _warn_of_thin_states(values, masses)
        mean = likeliest + (masses * (values - likeliest)).sum(axis=1, keepdims=True)
        std = np.sqrt((masses * (values - mean) ** 2).sum(axis=1))
        found = (x.reshape(table.shape[:-1]) for x in (np.arange(float(len(values))), mean, std))
        return tuple(x if x.ndim else float(x) for x in found)


def _numbered(key: str, entries: Any) -> dict[str, Any]:
    is_list = hasattr(entries, "__len__") and getattr(entries, "ndim", 1) > 0
    if not is_list or isinstance(entries, str | Mapping | set | xr.DataArray) or not len(entries):
        raise InputError(
            f"Discrete's {key} must be a list with an entry for each state. To sweep one, make "
            "that entry an axis, as in probabilities=[1 - p, p]."
        )
    return {f"{key}[{i}]": np.nan if x is None else x for i, x in enumerate(entries)}


def _listed(texts: list[str]) -> str:
    shown = texts if len(texts) <= _MOST_SHOWN else [*texts[:3], f"… {len(texts) - 3} more"]
    return f"[{', '.join(shown)}]"


def _pooled(values: Array, masses: Array) -> Array:
    """The masses of sorted values, with those of a repeated value gathered at its first place."""
    places = np.arange(values.size).reshape(values.shape)
    first = np.maximum.accumulate(np.where(np.diff(values, prepend=-np.inf) > 0, places, 0), axis=1)
    pooled = np.bincount(first.ravel(), masses.ravel(), values.size)
    return pooled.reshape(values.shape).astype(float)


def is_between_likelier(masses: Array, share: float) -> Mask:
    """The states with less than this share of the probability of some state on each side."""
    before = np.maximum.accumulate(masses, axis=-1)
    after = np.maximum.accumulate(masses[..., ::-1], axis=-1)[..., ::-1]
    between: Mask = (masses > 0) & (masses < share * np.minimum(before, after))
    return between


def _warn_of_thin_states(values: Array, masses: Array) -> None:
    if (thin := is_between_likelier(masses, _THIN)).any():
        warnings.warn(
            f"Discrete's value {values[thin][0]:g} is rare ({masses[thin][0]:g}) and lies between "
            "common ones, where methods other than monte_carlo can miss it. That matters if it is "
            "more dangerous than its neighbours: then make it the first or the last value.",
            BetasurfWarning,
            stacklevel=6,
        )

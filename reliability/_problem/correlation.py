"""Reading `correlation=`: a dict of pairs, a DataFrame or a matrix."""

from collections.abc import Collection, Iterable, Mapping
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._errors import InputError, check_choice
from .._inputs.parameters import Parameter, as_parameter, require

# np.corrcoef leaves rounding errors on the diagonal and between the two triangles.
_ROUNDING = 1e-9


def correlation_pairs(correlation: Any, variables: list[str]) -> dict[tuple[str, str], Parameter]:
    """Pearson's correlation of each pair of random inputs that has one."""
    if correlation is None or (isinstance(correlation, list | tuple) and not correlation):
        return {}
    if not isinstance(correlation, Mapping):
        correlation = _matrix_pairs(*_named_matrix(correlation, variables))
    pairs: dict[tuple[str, str], Any] = {}
    for pair, value in correlation.items():
        if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
            raise InputError(f"A correlation needs two inputs, as in ('R', 'S'); got {pair!r}.")
        for name in pair:
            check_choice("random input in correlation:", name, variables)
        if pair[::-1] in pairs:
            raise InputError(f"The correlation of {pair} is given twice. Keep one.")
        rho = pairs[pair] = as_parameter(f"The correlation of {pair}", value)
        require(np.abs(rho) <= 1, rho, f"The correlation of {pair} must lie between -1 and 1")
    return pairs


def doubts_about_pairs(pairs: Iterable[tuple[str, str]], inputs: Mapping[str, Any]) -> list[str]:
    return [
        f"'{name}' has no finite std, so Pearson's correlation is not defined for it, and the "
        "dependence may be far from what is meant. Give copula= instead."
        for name in dict.fromkeys(name for pair in pairs for name in pair)
        if not np.all(np.isfinite(inputs[name].std))
    ]


def refuse_computed(correlation: Any, computed: Collection[str]) -> None:
    """`computed` are the fields and the conditional inputs."""
    named = (
        correlation if isinstance(correlation, Mapping) else [getattr(correlation, "columns", ())]
    )
    for name in (x for pair in named if isinstance(pair, Iterable) for x in pair):
        if name in computed:
            raise InputError(
                f"'{name}' is a field or depends on other inputs, so it cannot also have a "
                "correlation or a copula. To link it with another input, add a random input that "
                "the two share, and combine them in the limit state."
            )


def _named_matrix(table: Any, variables: list[str]) -> tuple[Any, list[str]]:
    """The matrix, and the input that each of its rows and columns stands for."""
    if isinstance(table, xr.DataArray) and table.ndim == 2:
        table = table.to_pandas()
    if not isinstance(table, pd.DataFrame):
        return table, variables
    rows, columns = (
        None if labels == list(range(len(labels))) else labels
        for labels in (list(table.index), list(table.columns))
    )
    names = columns or rows or variables
    for name in names:
        check_choice("random input in correlation:", name, variables)
    if len(set(names)) < len(names) or (rows and sorted(map(str, rows)) != sorted(names)):
        raise InputError(
            "The rows and the columns of the correlation table must name the same inputs, each "
            f"once; got {list(table.index)} and {list(table.columns)}."
        )
    return table.loc[names] if rows else table, names


def _matrix_pairs(table: Any, names: list[str]) -> dict[tuple[str, str], float]:
    try:
        matrix = np.asarray(table, dtype=float)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.shape != (len(names), len(names)):
        raise InputError(
            "correlation must be a dict, as in {('R', 'S'): 0.8}, a DataFrame, or a "
            f"{len(names)} × {len(names)} matrix of numbers in the order {', '.join(names)}"
            + (f"; got the shape {matrix.shape}." if matrix.size > 1 else ".")
        )
    for name, own in zip(names, matrix.diagonal(), strict=True):
        if not abs(own - 1) <= _ROUNDING:
            raise InputError(
                f"The correlation matrix must have 1 on its diagonal; got {own:g} for '{name}'. "
                "Divide a covariance matrix by the standard deviations first."
            )
    pairs = {}
    for i, j in combinations(range(len(names)), 2):
        if not abs(matrix[i, j] - matrix[j, i]) <= _ROUNDING:
            raise InputError(
                f"The correlation matrix must be symmetric; got {matrix[i, j]:g} and "
                f"{matrix[j, i]:g} for '{names[i]}' and '{names[j]}'. Fill in both triangles alike."
            )
        if matrix[i, j]:
            pairs[names[i], names[j]] = float(matrix[i, j])
    return pairs

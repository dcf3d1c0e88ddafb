"""A study's correlation and [copula]."""

from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError, canonical, check_choice
from ..._inputs.base import Distribution
from ..._problem.computed_inputs import ComputedInputs
from ..._problem.correlation import refuse_computed
from ..._sourced.correlations import typical_correlation
from .document import Document
from .names import Names
from .parsing import parse
from .schema import CopulaSpec, MatrixSpec, StudySpec

_COPULAS = {"clayton": "ClaytonCopula", "frank": "FrankCopula", "gumbel": "GumbelCopula"}


def read_correlation(
    spec: StudySpec, names: Names, values: dict[str, Any], document: Document
) -> Any:
    """Pairs, or a matrix that carries its inputs' names."""
    rows = spec.correlation
    if isinstance(rows, str):
        if rows != "typical":
            raise InputError(f'Write it as [["R", "S", 0.8]], or as "typical"; got "{rows}".')
        # A caller's own inputs may have taken the place of those that were correlated.
        if not (sourced := typical_correlation(values)) and not names.has_replacements:
            raise InputError(
                "No source correlates two of these inputs. Remove this line, or give your own "
                'correlations, as in [["R", "S", 0.8]].'
            )
        return sourced
    if isinstance(rows, dict):
        table = parse(MatrixSpec, rows, document, "correlation")
        return _matrix(table.matrix, table.inputs)
    if rows and not any(isinstance(x, str) for row in rows for x in row):
        # The order is the file's, whichever inputs a caller has made random or constant.
        entries = {name: x for name, x in spec.inputs.items() if isinstance(x, dict)}
        return _matrix(rows, [n for n, x in entries.items() if not x.keys() & {"value", "points"}])
    pairs: dict[Any, Any] = {}
    for row in rows:
        if len(row) != 3 or tuple(row[:2]) in pairs:
            raise InputError(f'Give each pair once, as in [["R", "S", 0.8]]; got {row}.')
        pairs[tuple(row[:2])] = names.swept("A correlation", row[2])
    return pairs


def _matrix(rows: list[list[Any]], inputs: list[str]) -> pd.DataFrame:
    if {len(rows), *map(len, rows)} != {len(inputs)}:
        raise InputError(
            f"The matrix needs {len(inputs)} rows of {len(inputs)} numbers, in the order "
            f"{', '.join(inputs)}."
        )
    return pd.DataFrame(rows, index=inputs, columns=inputs)


def read_copula(
    data: dict[str, Any], values: dict[str, Any], document: Document
) -> tuple[Any, dict[str, Any]]:
    """A copula of two inputs with the others independent, and the inputs in its order."""
    import openturns as ot

    spec = parse(CopulaSpec, data, document, "copula")
    family = canonical("copula family", spec.family, _COPULAS)
    computed = {step.name for step in ComputedInputs(values).steps}
    random = [n for n, x in values.items() if isinstance(x, Distribution) and n not in computed]
    refuse_computed({tuple(spec.inputs): spec.theta}, computed)
    for name in spec.inputs:
        check_choice("random input", name, random)
    others = [name for name in random if name not in spec.inputs]
    if not (len(spec.inputs) == len(set(spec.inputs)) == 2 and np.isfinite(spec.theta)):
        raise InputError("A copula needs two different inputs and a finite theta.")
    try:
        copula = getattr(ot, _COPULAS[family])(spec.theta)
    except (TypeError, RuntimeError) as error:
        raise InputError(f"The {family} copula cannot have theta = {spec.theta:g}.") from error
    if others:
        copula = ot.BlockIndependentCopula([copula, ot.IndependentCopula(len(others))])
    return copula, {name: values[name] for name in spec.inputs} | values

"""A study's [inputs], and the dependence between them."""

import inspect
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._errors import InputError, check_choice
from ..._inputs.base import Distribution
from ..._inputs.distributions import FAMILIES
from ..._inputs.parameters import as_parameter
from .data_files import FittedSpec, fitted_input
from .document import Document
from .parsing import canonical, parse
from .schema import (
    ConstantSpec,
    CopulaSpec,
    DistributionSpec,
    StudySpec,
)
from .sources import Sources
from .sweeps import Sweeps
from .warning_notes import noting_warnings

_COPULAS = {"clayton": "ClaytonCopula", "frank": "FrankCopula", "gumbel": "GumbelCopula"}


def named_columns(spec: StudySpec) -> list[str]:
    """The text among the inputs and correlations, which names axes and columns."""
    entries = (x if isinstance(x, dict) else {"value": x} for x in spec.inputs.values())
    named = [
        value
        for entry in entries
        if "file" not in entry
        for key, value in entry.items()
        if isinstance(value, str) and key not in ("dist", "basis")
    ]
    return named + [rho for row in spec.correlation for rho in row[2:] if isinstance(rho, str)]


@dataclass
class Inputs:
    """The inputs as `Problem` takes them, with where each comes from."""

    document: Document
    sweeps: Sweeps
    sources: Sources
    values: dict[str, Any] = field(default_factory=dict)
    basis: dict[str, str] = field(default_factory=dict)
    fits: dict[str, Any] = field(default_factory=dict)

    def add(self, name: str, data: Any) -> None:
        entry = data if isinstance(data, dict) else {"value": data}
        with self.document.at("inputs", name), noting_warnings([], f"Input '{name}': "):
            if isinstance(data, list):
                raise InputError(
                    f'To sweep it, put the list under [axes] and write {name} = "{name}".'
                )
            self.values[name] = self._value(name, entry)
        source = self.fits[name]["source"] if name in self.fits else ""
        stated = entry.get("basis") or self.document.comment("inputs", name)
        self.basis[name] = "; ".join(filter(None, [source, stated]))

    def correlation(self, rows: list[list[float | str]]) -> dict[Any, Any]:
        pairs: dict[Any, Any] = {}
        for row in rows:
            if len(row) != 3 or tuple(row[:2]) in pairs:
                raise InputError(f'Give each pair once, as in [["R", "S", 0.8]]; got {row}.')
            pairs[tuple(row[:2])] = self._parameter(row[2])
        return pairs

    def copula(self, data: dict[str, Any]) -> Any:
        """A copula of two inputs, joined with the independence of the others."""
        import openturns as ot

        spec = parse(CopulaSpec, data, self.document, "copula")
        family = canonical("copula family", spec.family, _COPULAS)
        random = [name for name, value in self.values.items() if isinstance(value, Distribution)]
        for name in spec.inputs:
            check_choice("random input", name, random)
        others = [name for name in random if name not in spec.inputs]
        if not (len(spec.inputs) == len(set(spec.inputs)) == 2 and np.isfinite(spec.theta)):
            raise InputError("A copula needs two different inputs and a finite theta.")
        try:
            pair = getattr(ot, _COPULAS[family])(spec.theta)
        except (TypeError, RuntimeError) as error:
            raise InputError(f"The {family} copula cannot have theta = {spec.theta:g}.") from error
        # A copula's dimensions follow the order of the inputs.
        self.values = {name: self.values[name] for name in spec.inputs} | self.values
        return (
            ot.BlockIndependentCopula([pair, ot.IndependentCopula(len(others))]) if others else pair
        )

    def _value(self, name: str, entry: dict[str, Any]) -> Any:
        place = (self.document, "inputs", name)
        if "file" in entry:
            fitted, self.fits[name] = fitted_input(parse(FittedSpec, entry, *place), self.sources)
            return fitted
        if "value" in entry:
            value = parse(ConstantSpec, entry, *place).value
            return as_parameter("The value", self._parameter(value))
        return self._distribution(parse(DistributionSpec, entry, *place, also=["file", "value"]))

    def _parameter(self, value: float | str) -> Any:
        return self.sweeps.lookup(value) if isinstance(value, str) else value

    def _distribution(self, spec: DistributionSpec) -> Distribution:
        name = canonical("distribution", spec.dist, FAMILIES)
        accepted = inspect.signature(FAMILIES[name]).parameters
        given = spec.model_dump(exclude_none=True, exclude={"dist", "basis"})
        required = {key for key, parameter in accepted.items() if parameter.default is not None}
        if not required <= given.keys() <= accepted.keys():
            raise InputError(
                f"{name} takes {', '.join(accepted)}; got {', '.join(given) or 'none'}."
            )
        return FAMILIES[name](**{key: self._parameter(value) for key, value in given.items()})

"""A study's [[evidence]], and the renewed loads that it shares with [lifetime]."""

from typing import Any

from ..._errors import canonical
from ..._problem.evidence import (
    Evidence,
    Inspection,
    Likelihood,
    Measurement,
    ProofLoad,
    Survival,
    evidence_items,
)
from ..._problem.evidence_binding import BoundEvidence
from ..._problem.problem import Problem
from ..._problem.process import Process
from . import schema
from .data_files import ReadingsSpec, readings
from .distributions import stated_law
from .document import Document
from .functions import Functions
from .parsing import parse

_KINDS = ("measurement", "inspection", "likelihood", "proof_load", "survival")


def read_evidence(tables: list[dict[str, Any]], functions: Functions) -> list[Evidence]:
    document, items = functions.document, []
    for i, data in enumerate(tables):
        with document.at("evidence", i, "kind"):
            kind = canonical("kind", data.get("kind"), _KINDS)
        with document.at("evidence", i):
            items.append(_item(kind, data, functions, "evidence", i))
    return items


def check_evidence(items: list[Evidence], problem: Problem, document: Document) -> None:
    """Binding the items so far gives an error the place of the one that brought it."""
    for i in range(len(items)):
        with document.at("evidence", i):
            BoundEvidence(problem, evidence_items(items[: i + 1]))


def read_renewed(renewed: Any, document: Document, *key: str | int) -> Any:
    """With a Process in place of each load's table of keys."""
    if not isinstance(renewed, dict):
        return renewed
    loads = dict(renewed)
    for name, data in renewed.items():
        if isinstance(data, dict):
            spec = parse(schema.ProcessSpec, data, document, *key, "renewed", name)
            with document.at(*key, "renewed", name):
                length, kernel = spec.correlation_length, spec.kernel.lower()
                loads[name] = Process(correlation_length=length, kernel=kernel, step=spec.step)
    return loads


def read_inspection(
    spec: schema.DetectionSpec, functions: Functions, *key: str | int, **outcome: Any
) -> Inspection:
    document, names = functions.document, functions.names
    quantity = _quantity(spec.quantity, functions, *key)

    def swept(_: str, value: Any) -> Any:
        return names.swept("The detectable size", value, advice=" Scale the quantity instead.")

    with document.at(*key, "detectable"):
        if isinstance(spec.detectable, dict):
            law = parse(schema.DistributionSpec, spec.detectable, document, *key, "detectable")
            detectable = stated_law(law).mapped(swept)()
        else:
            detectable = swept("", spec.detectable)
        return Inspection(quantity, detectable, at=spec.at, **outcome)


def _quantity(text: str, functions: Functions, *key: str | int) -> Any:
    return text if text in functions.names.stated else functions.quantity(text, *key, "quantity")


def _item(kind: str, data: dict[str, Any], functions: Functions, *key: str | int) -> Evidence:
    document = functions.document
    if kind == "proof_load":
        proof = parse(schema.ProofLoadSpec, data, document, *key)
        return ProofLoad(proof.at, for_each=proof.for_each)
    if kind == "survival":
        survival = parse(schema.SurvivalSpec, data, document, *key)
        renewed = read_renewed(survival.renewed, document, *key)
        return Survival(survival.age, renewed=renewed, over=survival.over)
    if kind == "inspection":
        look = parse(schema.InspectionSpec, data, document, *key)
        return read_inspection(look, functions, *key, found=look.found, for_each=look.for_each)
    if kind == "likelihood":
        stated = parse(schema.LikelihoodSpec, data, document, *key)
        function = functions.quantity(stated.log_likelihood, *key, "log_likelihood")
        return Likelihood(function, stated.at, for_each=stated.for_each)
    spec = parse(schema.MeasurementSpec, data, document, *key)
    value: Any = spec.value
    if isinstance(value, dict):
        value = readings(parse(ReadingsSpec, value, document, *key, "value"), functions.sources)
    quantity = _quantity(spec.quantity, functions, *key)
    return Measurement(quantity, value, spec.std, spec.at, for_each=spec.for_each)

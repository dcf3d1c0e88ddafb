"""A study's [[evidence]]."""

from typing import Any

from ..._problem.evidence import Evidence, Measurement, ProofLoad, Survival, evidence_items
from ..._problem.evidence_binding import BoundEvidence
from ..._problem.problem import Problem
from . import schema
from .data_files import ReadingsSpec, readings
from .document import Document
from .parsing import canonical, parse
from .sources import Sources

_KINDS = ("measurement", "proof_load", "survival")


def read_evidence(
    tables: list[dict[str, Any]], document: Document, sources: Sources, problem: Problem
) -> list[Evidence]:
    items: list[Evidence] = []
    for i, data in enumerate(tables):
        key = ("evidence", i)
        with document.at(*key, "kind"):
            kind = canonical("kind", data.get("kind"), _KINDS)
        with document.at(*key):
            if kind == "proof_load":
                proof = parse(schema.ProofLoadSpec, data, document, *key)
                items.append(ProofLoad(proof.at, for_each=proof.for_each))
            elif kind == "survival":
                survival = parse(schema.SurvivalSpec, data, document, *key)
                items.append(Survival(survival.age, renewed=survival.renewed, over=survival.over))
            else:
                spec = parse(schema.MeasurementSpec, data, document, *key)
                value: Any = spec.value
                if isinstance(value, dict):
                    file = parse(ReadingsSpec, value, document, *key, "value")
                    value = readings(file, sources)
                is_function = "." in spec.quantity and spec.quantity not in problem.inputs
                quantity = sources.function(spec.quantity) if is_function else spec.quantity
                items.append(
                    Measurement(quantity, value, spec.std, spec.at, for_each=spec.for_each)
                )
            # Binding the items so far gives an error the place of the one that brought it.
            BoundEvidence(problem, evidence_items(items))
    return items

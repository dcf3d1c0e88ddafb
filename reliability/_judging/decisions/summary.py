"""A study's decisions beside its verdict."""

from dataclasses import replace

import xarray as xr

from ..._errors import InputError
from ..._results.access import labels, require_result
from ..tables import TextTable
from ..verdict import Fact, Verdict, as_judged, verdict
from . import costs, factors, optimum, plan
from .parts import Part, parts_of
from .phrases import sentences, show_design

TITLES = {
    "plan_inspections": "Inspection plan",
    "optimize": "Optimum",
    "calibrate": "Calibrated factors",
    "expected_cost": "Expected cost",
}
_OF_A_DECISION = {"optimum", "beta_uninspected"}
_WORDING = {
    "plan_inspections": plan,
    "optimize": optimum,
    "calibrate": factors,
    "expected_cost": costs,
}


def judge_study(result: xr.Dataset) -> tuple[xr.Dataset, Verdict]:
    """The result as it is judged, and its whole verdict, for the terminal and the files."""
    require_result(result, "pf", "status")
    if not _OF_A_DECISION.isdisjoint(result.data_vars):
        raise InputError(
            "This result is from a decision such as bs.optimize, and has no report of its own. "
            "Draw it with bs.plot, or ask for the decision in a study file, whose report shows it."
        )
    judged = as_judged(result)
    return judged, with_decisions(verdict(judged), judged)


def with_decisions(verdict: Verdict, result: xr.Dataset) -> Verdict:
    """The verdict says what it is not about, and each decision follows its facts."""
    parts = parts_of(result)
    facts = [(TITLES[table], decision_sentence(table, x, result)) for table, x in parts.items()]
    return replace(
        verdict,
        headline=sentences(verdict.headline, scope_sentence(result)),
        facts=verdict.facts + _model_runs(result) + facts,
    )


def decision_sentence(table: str, part: Part, result: xr.Dataset) -> str:
    if part.data is None:
        return f"There is no result. {part.failure}"
    return str(_WORDING[table].sentence(part.data, part.asked, as_judged(result)))


def decision_table(table: str, part: Part, result: xr.Dataset, most: int) -> TextTable | None:
    """At most so many cells, if the sentence cannot tell of them all."""
    return None if part.data is None else _WORDING[table].table(part.data, result, most)


def scope_sentence(result: xr.Dataset) -> str:
    """What the methods' own β leaves out."""
    parts, scopes = parts_of(result), []
    for table, what, other in (
        ("optimize", "design", "the optimum"),
        ("calibrate", "factors", "the calibrated ones"),
    ):
        if part := parts.get(table):
            stated = show_design(result, part.asked["stated"])
            scopes.append(f"This is for the study's own {what} ({stated}), not for {other}.")
    if "plan_inspections" in parts:
        scopes.append("This is without the planned inspections.")
    return sentences(*scopes)


def _model_runs(result: xr.Dataset) -> list[Fact]:
    if "model_runs" not in result.attrs or "active_learning" not in labels(result, "method"):
        return []
    text = f"{result.attrs['model_runs']:,} in all, for active learning"
    return [("Model runs", text + "; the other methods ran it too" * (result.sizes["method"] > 1))]

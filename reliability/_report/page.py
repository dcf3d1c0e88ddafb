"""The report of a result as one HTML page."""

import re
from importlib import resources

import xarray as xr

from .._errors import InputError
from .._judging.decisions.summary import with_decisions
from .._judging.verdict import Verdict, as_judged, cells_sentence, verdict
from .._results.access import require_result, stored
from . import decisions, evidence, figures, outcomes, record, sensitivity
from .blocks import Block, Failure, Section

_SECTIONS: dict[str, Section] = {
    **outcomes.SECTIONS,
    "Reliability": figures.reliability,
    "Runs of the model": figures.learning,
    "Agreement of the methods": figures.agreement,
    "Design check": decisions.design_check,
    "Design": decisions.design,
    "Sensitivity": sensitivity.at_worst_cell,
    "One input at a time": sensitivity.sweep,
    "Shares of the variance": sensitivity.sobol,
    "Partial factors": sensitivity.partial_factors,
    "Fitted inputs": decisions.fits,
    "Evidence": evidence.evidence,
    "Inputs": record.inputs,
    "Warnings and statuses": record.cautions,
    "How it was computed": record.provenance,
}
_OF_A_DECISION = {"optimum", "beta_uninspected"}
_OUTCOMES = {"met": "✓", "missed": "✗", "undecided": "?", "no_target": ""}
# Lone surrogates come from file names, and cannot be encoded.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff]")


def render_report(result: xr.Dataset) -> str:
    """The page needs nothing but the dataset, so a stored result gives the same one."""
    import jinja2

    require_result(result, "pf", "status")
    if not _OF_A_DECISION.isdisjoint(result.data_vars):
        raise InputError(
            "This result is from a decision such as bs.optimize, and has no report of its own. "
            "Draw it with bs.plot, or ask for the decision in a study file, whose report shows it."
        )
    result = as_judged(result)
    judged = with_decisions(verdict(result), result)
    sections = {title: _blocks(make, result, judged) for title, make in _SECTIONS.items()}
    folder = resources.files(__package__)
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    page = environment.from_string((folder / "page.jinja").read_text("utf-8")).render(
        title=result.attrs.get("title", "Reliability report"),
        description=result.attrs.get("description"),
        verdict=judged,
        cells=cells_sentence(result),
        sign=_OUTCOMES[judged.outcome],
        warnings=len(stored(result, "warnings", [])),
        sections={title: blocks for title, blocks in sections.items() if blocks},
        style=(folder / "page.css").read_text("utf-8"),
    )
    return _UNPRINTABLE.sub("\ufffd", page)


def _blocks(make: Section, result: xr.Dataset, judged: Verdict) -> list[Block]:
    blocks: list[Block] = []
    try:
        blocks.extend(make(result, judged))
    except Exception as error:
        blocks.append(Failure("Part of this section", error))
    return blocks

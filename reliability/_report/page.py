"""The report of a result as one HTML page."""

import xarray as xr

from .._judging.decisions.summary import judge_study
from .._judging.verdict import Verdict, cells_sentence
from .._results.access import stored
from . import decisions, evidence, figures, outcomes, record, sensitivity
from .blocks import Block, Failure, Section
from .html import printable, render_page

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
_OUTCOMES = {"met": "✓", "missed": "✗", "undecided": "?", "no_target": ""}


def render_report(result: xr.Dataset) -> str:
    """The page needs nothing but the dataset, so a stored result gives the same one."""
    result, judged = judge_study(result)
    sections = {title: _blocks(make, result, judged) for title, make in _SECTIONS.items()}
    page = render_page(
        __package__,
        title=result.attrs.get("title", "Reliability report"),
        description=result.attrs.get("description"),
        verdict=judged,
        cells=cells_sentence(result),
        sign=_OUTCOMES[judged.outcome],
        warnings=len(stored(result, "warnings", [])),
        sections={title: blocks for title, blocks in sections.items() if blocks},
    )
    # The figures hold users' text too.
    return printable(page)


def _blocks(make: Section, result: xr.Dataset, judged: Verdict) -> list[Block]:
    blocks: list[Block] = []
    try:
        blocks.extend(make(result, judged))
    except Exception as error:
        blocks.append(Failure("Part of this section", error))
    return blocks

"""The whole search in every cell: a survey, local searches by FORM, and their correction."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..builder import quietly
from .correction import Checked, Corrector
from .evaluation import Evaluator, Point
from .local_search import LocalSearch
from .lockstep import Ask, in_lockstep
from .starts import choose_starts, distinct_ends, survey_places

_MOST_STARTS = 16
_MOST_CORRECTED = 3
# FORM's word that nothing is safe stands if it is this near the checked β at its safest design.
_TRUSTED_WITHIN = 0.2


def find_optima(evaluator: Evaluator, starts: int | None) -> list[Checked]:
    """The best design of each cell, which is the safest one where none meets the target."""
    statement = evaluator.statement
    free = np.asarray((statement.high > statement.low).any(axis=0))
    count = starts or min(4 * max(int(free.sum()), 1), _MOST_STARTS)
    with quietly():
        surveys = evaluator.survey(survey_places(free, count))
        chosen = [choose_starts(survey, count) for survey in surveys]
        searches = [
            partial(_search_from, evaluator, cell, start)
            for cell, own in enumerate(chosen)
            for start in own
        ]
        ended = iter(in_lockstep(searches, evaluator.services))
        corrections = [
            partial(_best_checked, evaluator, cell, [next(ended) for _ in own], surveys[cell])
            for cell, own in enumerate(chosen)
        ]
        return in_lockstep(corrections, evaluator.services)


def _search_from(evaluator: Evaluator, cell: int, start: Point, ask: Ask) -> LocalSearch:
    own = Corrector(evaluator, cell, ask)
    return _new_search(own, own.point_at(start.place * own.free, start.design_points)).run()


def _new_search(corrector: Corrector, start: Point) -> LocalSearch:
    return LocalSearch(corrector.point_at, start, 0 * corrector.free, corrector.free)


def _best_checked(
    evaluator: Evaluator, cell: int, searches: list[LocalSearch], survey: list[Point], ask: Ask
) -> Checked:
    """Correct the best local optimum, and each other one that could then be cheaper."""
    corrector, found = Corrector(evaluator, cell, ask), list[Checked]()
    for ended in distinct_ends(searches)[:_MOST_CORRECTED]:
        if found and not _could_improve(ended.best, found):
            continue
        search = _new_search(corrector, ended.best)
        search.converged = ended.converged
        checked = corrector.correct(search.polish(corrector.costs).best, is_optimum=True)
        # Where the check leaves the design as it is, nothing has made up for a failed search.
        is_moved = checked.disagreement > corrector.window or bool(checked.point.shortfall)
        is_moved |= not np.array_equal(checked.point.place, search.best.place)
        found.append(
            replace(checked, converged=checked.converged and (search.converged or is_moved))
        )
    best = min(found, key=lambda x: x.point.rank)
    if best.point.shortfall and best.disagreement > _TRUSTED_WITHIN:
        start = _best_of_checked_survey(corrector, survey)
        start = corrector.point_at(start.place, start.design_points)
        found.append(corrector.correct(start, is_optimum=False))
    settled = [x for x in found if x.converged and not x.point.shortfall]
    best = min(found, key=lambda x: x.point.rank)
    return corrector.completed(replace(best, converged=best.converged or bool(settled)))


def _could_improve(quick: Point, found: list[Checked]) -> bool:
    best = min(found, key=lambda x: x.point.rank)
    if best.point.shortfall:
        return quick.shortfall < best.point.shortfall + best.disagreement
    # FORM may be as far out there as it is here, and in the other direction.
    steepest = np.linalg.norm(best.point.slack_slopes[best.point.is_index], axis=1).max(initial=0)
    price = np.linalg.norm(best.point.cost_slopes) / steepest if steepest else 0.0
    doubt = min(best.disagreement, 10)
    return bool(quick.shortfall <= doubt and quick.cost - price * doubt < best.point.cost)


def _best_of_checked_survey(corrector: Corrector, survey: list[Point]) -> Point:
    """A new start where FORM has misled the search."""
    usable = [point for point in survey if not np.isnan(point.cost)] or survey[:1]
    places, is_index = np.array([point.place for point in usable]), usable[0].is_index
    slack = corrector.slack_of(corrector.ask_check(places, is_index & False, is_index))
    checked = (
        replace(point, slack=np.where(is_index, own, point.slack))
        for point, own in zip(usable, slack, strict=True)
    )
    return min(checked, key=lambda point: point.rank)

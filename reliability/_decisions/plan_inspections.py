"""The latest times of inspection that keep β on target."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr
from scipy import special

from .._algorithms.time_and_evidence.load_histories import HistoryPlan
from .._algorithms.time_and_evidence.plan_periods import Periods
from .._algorithms.time_and_evidence.plan_sampling import Planning, plan_cell
from .._algorithms.time_and_evidence.plan_schedule import Demand
from .._algorithms.time_and_evidence.timeline import build_timeline
from .._analysis.checks import dated_target, target_attributes
from .._execution.pool import open_pool
from .._execution.streams import settle_seed
from .._methods.evidence_doubts import warn_of_undefined_evidence
from .._methods.lifetime import map_histories, renewal_and_age
from .._methods.options import SAMPLING_NAMES, ErrorPolicy, NanPolicy, prepare, sampling_options
from .._problem.axis_values import space_at, tied_to_axis
from .._problem.evidence import Evidence, Inspection, Survival, evidence_items
from .._problem.evidence_binding import BoundEvidence
from .._problem.observed_quantities import with_axes_of
from .._problem.problem import Problem
from .._problem.renewal import Renewed
from .._problem.space import Space, Tile
from .._results.build import add_warnings, describe
from .._results.method_doubts import method_doubts
from .._status import warn_unless_held
from .._types import Fields
from .plan_result import LONG_NAMES, doubt_about_status, doubts_about_plan, labelled_plan
from .plan_setting import (
    PlannedInspection,
    check_evidence,
    check_inspection,
    judged_period,
    present_and_choices,
)

# A CoV of 2% in p_f is 0.005 in β at 3.8.
_WANTED_COV, _ENOUGH_COV = 0.02, 0.05
_USUAL_BYTES, _MOST_BYTES = 250e6, 1e9


def plan_inspections(
    problem: Problem,
    inspection: Inspection,
    target_beta: float,
    renewed: Renewed | None = None,
    *,
    over: str = "time",
    years: float | None = None,
    evidence: Evidence | Sequence[Evidence] | None = None,
    samples: float | None = None,
    target_cov: float | None = None,
    seed: int | None = None,
    on_nan: NanPolicy = "raise",
    on_error: ErrorPolicy = "raise",
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    r"""Find the latest times of inspection that keep β on target.

    An inspection that finds nothing makes heavy damage less likely, so β rises. The plan holds only
    while nothing is found: after a finding, plan again with it as evidence. Inspections fall on the
    values of the time axis.

    Parameters
    ----------
    problem : Problem
        A problem with a time axis. Each cell of its other axes gets its own plan.
    inspection : Inspection
        What is looked for, and how well it is found. Give it no time.
    target_beta : float
        The target reliability index. A value from `target_beta` brings its reference period.
    renewed : dict or list of str, optional
        The loads that take new values, as in `lifetime`. By default they are those of a `Survival`
        in the evidence. Without one, every input keeps its value for life.
    over : str
        The name of the time axis.
    years : float, optional
        The reference period of a target that is a plain number, as in `service_life`.
    evidence : optional
        What is known already, as in `lifetime`. Nothing is planned before the latest of it.
    samples : int, optional
        Simulated lives for each cell. By default there are 100,000 to 250,000, until the values
        that decide the plan have a CoV of 2%. With `target_cov`, it is the upper limit, and
        1,000,000 by default.
    target_cov, seed, on_nan, on_error, n_jobs, progress
        As in `monte_carlo`.

    Returns
    -------
    xarray.Dataset
        - `inspected`: whether an inspection is planned at each time;
        - `beta`, `pf`, `status`: for the target's period, if the earlier inspections found nothing;
        - `beta_uninspected`: the same β without the planned inspections;
        - `nothing_found`: the probability that all inspections so far find nothing;
        - `outcome`: ``not_needed``, ``held``, ``unattainable``, or ``unknown`` if no simulated life
          agrees with the evidence;
        - `missed_from`: the first time at which no inspection can keep β on target.

    Notes
    -----
    Let T be the time of first failure, and N(t) the event that nothing was found before t. With
    the target's period starting at :math:`t_0`, the plan keeps this probability on target:

    .. math:: p_f(t) = P(T \le t \mid T > t_0, N(t), \text{evidence})

    For the field of inspection planning, see Straub and Faber (2006).

    Examples
    --------
    >>> import betasurf as bs
    >>> inputs = {"rate": bs.Lognormal(mean=0.1, cov=0.6), "time": bs.axis("time", range(1, 31))}
    >>> problem = bs.Problem(bs.formula("6 - rate * time"), inputs)
    >>> gauge = bs.Inspection(bs.formula("rate * time"), bs.Lognormal(mean=2, cov=0.5))
    >>> plan = bs.plan_inspections(problem, gauge, 3.1, seed=1)
    >>> plan.time[plan.inspected].values.tolist()
    [12, 21]
    """
    options = sampling_options(
        samples, target_cov, on_nan, on_error, default=250_000, budget=1_000_000, least=1000
    )
    seed, target = settle_seed(seed), dated_target(target_beta, years)
    check_inspection(inspection)
    items = [] if evidence is None else evidence_items(evidence)
    if isinstance(problem, Problem):
        problem = with_axes_of(problem, [*items, inspection])
    prepare(problem, [*SAMPLING_NAMES, *LONG_NAMES, "unattainable"], on_error)
    if renewed is None:
        renewed = next((item.renewed for item in items if isinstance(item, Survival)), [])
    renewal, age = renewal_and_age(problem, over, renewed, items)
    observations = [item for item in items if not isinstance(item, Survival)]
    bound = BoundEvidence(problem, observations, renewal, on_error)
    check_evidence(observations, bound.space)
    planned = PlannedInspection.of(problem, inspection, renewal)
    present, judged, allowed = present_and_choices(renewal, items)
    timeline, record = build_timeline(renewal, age, not tied_to_axis(problem, over, problem.inputs))
    options |= renewal.options() | record
    options |= {"evidence": [str(item) for item in items]} if items else {}
    period = judged_period(problem, options, target)
    by_year = bool(np.isclose(period.span or np.nan, record["hazard_span"] or np.nan))
    periods = Periods.of(timeline, options["since"], present, period.span, by_year)
    demand = Demand(float(special.ndtr(-target)), periods, judged, allowed)
    # A number of samples that is given alone is drawn in full.
    wanted = target_cov or (_WANTED_COV if samples is None else None)
    planning = Planning(
        HistoryPlan(timeline, seed, options["samples"], wanted, on_nan),
        demand,
        target_cov or _ENOUGH_COV,
        _MOST_BYTES if samples or target_cov else _USUAL_BYTES,
    )
    space = space_at(problem, bound.space, over, timeline.times)
    kernel = partial(_one_plan, planning, bound if observations else None, planned)
    with open_pool("Planning", n_jobs, progress, not problem._vectorized) as pool:
        renewal.warn_of_doubts()
        fields = map_histories(pool, kernel, space, problem._grid.dims.index(over))
    unused = {"nan_count": on_nan == "raise", "error_count": on_error == "raise"}
    fields = {name: x for name, x in fields.items() if not unused.get(name)}
    plan = labelled_plan(problem, fields, over, period)
    plan.attrs = describe(
        problem, "plan_inspections", options | {"inspection": str(inspection)}, seed
    )
    plan.attrs |= target_attributes(target)
    plan.attrs |= {"period": period.name, "period_sentence": period.sentence}
    doubts = [period.doubt, *method_doubts(problem, "lifetime", plan["beta"].values)]
    if over in inspection.at:
        doubts.append(
            f"The plan chooses the times, so the inspection's at={{'{over}': …}} is ignored. Give "
            "an inspection that has been made as evidence."
        )
    if periods.is_interpolated:
        doubts.append(
            f"Some of the target's periods begin between the steps along '{over}', where p_f is "
            "interpolated. Use a finer axis, with the loads' durations in renewed."
        )
    doubts += doubts_about_plan(plan, over, target, renewal.axis[judged][0])
    add_warnings(plan, filter(None, doubts))
    for doubt in [*doubts, doubt_about_status(plan)]:
        warn_unless_held(doubt, stacklevel=2)
    warn_of_undefined_evidence(plan, bound, seed)
    return plan


def _one_plan(
    planning: Planning,
    bound: BoundEvidence | None,
    planned: PlannedInspection,
    space: Space,
    tile: Tile,
) -> Fields:
    return plan_cell(
        planning, bound.likelihood(tile) if bound else None, planned.detector(tile), space
    )

"""`optimize` by FORM, against the same optimiser around OpenTURNS' FORM.

The problem is that of Youn and Choi (2004): two parameters and three modes. The peer runs SLSQP
from the starts that `optimize` chose, to the same tolerances, with finite differences. In the
second row it is given those starts, and in the first it also pays for the survey that finds them.
"""

import time
import warnings
from functools import cache, partial
from statistics import median
from unittest import mock

import numpy as np
import openturns as ot
from measuring import against, agree, best_of, heading, row, show_ratio, show_seconds
from scipy import optimize

import betasurf as bs
from betasurf._decisions.optimal_design import local_search, search

STD, TARGET, HIGH = 0.6, 2.0, 10.0
MODES = {
    "g1": lambda X1, X2: X1**2 * X2 / 20 - 1,
    "g2": lambda X1, X2: (X1 + X2 - 5) ** 2 / 30 + (X1 - X2 - 12) ** 2 / 120 - 1,
    "g3": lambda X1, X2: 80 / (X1**2 + 8 * X2 + 5) - 1,
}
FUNCTIONS = [ot.PythonFunction(2, 1, lambda x, g=g: [g(*x)]) for g in MODES.values()]


def build(d1, d2):
    return bs.Problem(MODES, {"X1": bs.Normal(mean=d1, std=STD), "X2": bs.Normal(mean=d2, std=STD)})


def ours():
    bounds = {"d1": (0, HIGH), "d2": (0, HIGH)}
    result = bs.optimize(build, bounds, lambda d1, d2: d1 + d2, TARGET, method="form", n_jobs=1)
    return result.cost.item()


def survey_and_starts():
    """The designs that `optimize` surveys, and those that it starts from."""
    with mock.patch.object(search, "choose_starts", wraps=search.choose_starts) as spy:
        ours()
    survey, count = spy.call_args.args
    chosen = search.choose_starts(survey, count)
    return [[HIGH * point.place for point in points] for points in (survey, chosen)]


def openturns_betas(d1, d2):
    inputs = ot.RandomVector(ot.Normal([d1, d2], [STD, STD]))
    betas = []
    for function in FUNCTIONS:
        event = ot.ThresholdEvent(ot.CompositeRandomVector(function, inputs), ot.Less(), 0.0)
        solver = ot.AbdoRackwitz()
        solver.setStartingPoint([d1, d2])
        # The same limit and tolerance as in the descents that guide `optimize`.
        solver.setMaximumIterationNumber(30)
        solver.setMaximumAbsoluteError(1e-4)
        solver.setMaximumConstraintError(1e-4)
        analysis = ot.FORM(solver, event)
        try:
            analysis.run()
            betas.append(analysis.getResult().getGeneralisedReliabilityIndex())
        except (RuntimeError, TypeError):
            betas.append(np.copysign(10, function([d1, d2])[0]))
    return np.array(betas)


def theirs(survey, starts):
    betas = cache(openturns_betas)
    for design in survey:
        betas(*design)
    ends = [
        optimize.minimize(
            np.sum,
            start,
            method="SLSQP",
            jac=np.ones_like,
            bounds=[(0, HIGH)] * 2,
            constraints={"type": "ineq", "fun": lambda d: betas(*d) - TARGET},
            options={"ftol": local_search.TOLERANCE, "eps": 1e-4, "maxiter": 50},
        )
        for start in starts
    ]
    return min(end.fun for end in ends if end.success)


def main():
    warnings.simplefilter("ignore")
    ot.Log.Show(ot.Log.NONE)
    survey, starts = survey_and_starts()
    cpu = partial(best_of, repeats=1, clock=time.process_time)
    heading("peer's work", "`optimize`", "SLSQP around OpenTURNS", "ratio", "target")
    for name, peer, has_target in (
        (
            f"survey of {len(survey)} and {len(starts)} starts",
            partial(theirs, survey, starts),
            True,
        ),
        (f"{len(starts)} starts", partial(theirs, [], starts), False),
        ("the best start", partial(theirs, [], starts[:1]), False),
    ):
        agree(abs(ours() / peer() - 1) < 1e-4, name)
        times = [(cpu(ours)[0], cpu(peer)[0]) for _ in range(7)]
        ratio = median(slow / quick for quick, slow in times)
        seconds = map(show_seconds, np.median(times, axis=0))
        row(name, *seconds, show_ratio(ratio), against(ratio, 10) if has_target else "")


if __name__ == "__main__":
    main()

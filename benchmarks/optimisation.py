"""`optimize` by FORM, against the same optimiser around OpenTURNS' FORM.

The problem is that of Youn and Choi (2004): two parameters and three modes. The peer surveys the
same designs, and runs SLSQP from the same starts to the same tolerance, with finite differences.
Only `optimize` ends with a search for further design points, about a quarter of its time.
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

STD, HIGH = 0.6, 10.0
BOUNDS = {"d1": (0, HIGH), "d2": (0, HIGH)}
MODES = {
    "g1": lambda X1, X2: X1**2 * X2 / 20 - 1,
    "g2": lambda X1, X2: (X1 + X2 - 5) ** 2 / 30 + (X1 - X2 - 12) ** 2 / 120 - 1,
    "g3": lambda X1, X2: 80 / (X1**2 + 8 * X2 + 5) - 1,
}
FUNCTIONS = [ot.PythonFunction(2, 1, lambda x, g=g: [g(*x)]) for g in MODES.values()]


def build(d1, d2):
    return bs.Problem(MODES, {"X1": bs.Normal(mean=d1, std=STD), "X2": bs.Normal(mean=d2, std=STD)})


def ours(targets, starts=None):
    target = bs.axis("target", targets) if len(targets) > 1 else targets[0]
    result = bs.optimize(build, BOUNDS, "d1 + d2", target, method="form", starts=starts, n_jobs=1)
    return result.cost.values.ravel()


def surveys_and_starts(targets, starts):
    """For each target, the designs that `optimize` surveys and those that it starts from."""
    with mock.patch.object(search, "choose_starts", wraps=search.choose_starts) as spy:
        ours(targets, starts)
    pairs = [(call.args[0], search.choose_starts(*call.args)) for call in spy.call_args_list]
    return [[[HIGH * point.place for point in points] for points in pair] for pair in pairs]


def openturns_betas(d1, d2):
    inputs = ot.RandomVector(ot.Normal([d1, d2], [STD, STD]))
    betas = []
    for function in FUNCTIONS:
        event = ot.ThresholdEvent(ot.CompositeRandomVector(function, inputs), ot.Less(), 0.0)
        solver = ot.AbdoRackwitz()
        solver.setStartingPoint([d1, d2])
        # About the limit and tolerance of the descents that guide `optimize`.
        solver.setMaximumIterationNumber(25)
        solver.setMaximumAbsoluteError(1e-4)
        solver.setMaximumConstraintError(1e-4)
        analysis = ot.FORM(solver, event)
        try:
            analysis.run()
            betas.append(analysis.getResult().getGeneralisedReliabilityIndex())
        except (RuntimeError, TypeError):
            betas.append(np.copysign(10, function([d1, d2])[0]))
    return np.array(betas)


def betasurf_openturns_betas(d1, d2):
    """The same solver behind `form`, with its checks of the design point."""
    beta = bs.form(build(d1, d2), engine="openturns", n_jobs=1).beta.values[:-1]
    return np.where(np.isnan(beta), np.copysign(10, [g(d1, d2) for g in MODES.values()]), beta)


def theirs(solver, targets, designs):
    betas, costs = cache(solver), []
    for target, (survey, starts) in zip(targets, designs, strict=True):
        for design in survey:
            betas(*design)
        ends = [
            optimize.minimize(
                np.sum,
                start,
                method="SLSQP",
                jac=np.ones_like,
                bounds=list(BOUNDS.values()),
                constraints={"type": "ineq", "fun": lambda d, t=target: betas(*d) - t},
                options={"ftol": local_search.TOLERANCE, "eps": 1e-4, "maxiter": 30},
            )
            for start in starts
        ]
        costs.append(min(end.fun for end in ends if end.success))
    return np.array(costs)


def main():
    warnings.simplefilter("ignore")
    ot.Log.Show(ot.Log.NONE)
    cpu = partial(best_of, repeats=1, clock=time.process_time)
    heading("job", "peer's FORM", "`optimize`", "peer", "ratio", "target")
    for name, targets, starts, solver, repeats in (
        ("one optimum", [2.0], None, openturns_betas, 5),
        ("one optimum", [2.0], None, betasurf_openturns_betas, 1),
        ("one optimum, 32 starts", [2.0], 32, openturns_betas, 2),
        ("10 targets", np.linspace(1, 2.8, 10), None, openturns_betas, 1),
    ):
        peer = partial(theirs, solver, targets, surveys_and_starts(targets, starts))
        runs = [(cpu(partial(ours, targets, starts)), cpu(peer)) for _ in range(repeats)]
        agree(np.allclose(runs[0][0][1], runs[0][1][1], rtol=1e-4), name)
        times = [(quick[0], slow[0]) for quick, slow in runs]
        ratio = median(slow / quick for quick, slow in times)
        label = "`ot.FORM`" if solver is openturns_betas else '`form(engine="openturns")`'
        seconds = map(show_seconds, np.median(times, axis=0))
        row(name, label, *seconds, show_ratio(ratio), against(ratio, 10))


if __name__ == "__main__":
    main()

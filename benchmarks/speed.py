"""betasurf beside its peers on the speed workload, one core each."""

from functools import partial
from importlib import metadata, util

import numpy as np
import peers
from known_problems import beam_problem, corroding_beam
from measuring import against, agree, heading, in_turn, row, show_ratio, show_seconds

import betasurf as bs

SURFACE = beam_problem()
AXES = [25, 35, 45, 55, 65], [0.40, 0.45, 0.50, 0.55, 0.60], list(range(51))
CELLS = 1275
ONE_CELL = (45, 0.45, 50)
# The peers solve every 26th cell, which walks along all three axes.
SUBSET = np.arange(0, CELLS, 26)
PEER_CELLS = [
    tuple(values[i] for values, i in zip(AXES, np.unravel_index(cell, (5, 5, 51)), strict=True))
    for cell in SUBSET
]


def compare(job, ours, peer, theirs, target=None):
    ratio = theirs / ours
    goal = "" if target is None else against(ratio, target)
    row(job, show_seconds(ours), f"{peer} {show_seconds(theirs)}", show_ratio(ratio), goal)


def on_subset(solve, *arguments):
    return lambda: np.array([solve(*cell, *arguments) for cell in PEER_CELLS])


def form():
    others = {"OpenTURNS": peers.openturns_form}
    if util.find_spec("pystra"):
        others[f"Pystra {metadata.version('pystra')}"] = peers.pystra_form
    ours = [partial(bs.form, SURFACE, multistart=on, n_jobs=1) for on in (True, False)]
    timed = in_turn([*ours, *map(on_subset, others.values())])
    jobs = ("FORM, per cell", 300), ("FORM with one start, per cell", 1000)
    for (job, target), (seconds, result) in zip(jobs, timed[:2], strict=True):
        for peer, (theirs, beta) in zip(others, timed[2:], strict=True):
            agree(np.abs(result.beta.values.flat[SUBSET] - beta).max() < 1e-3, f"{job}, {peer}")
            goal = target if peer == "OpenTURNS" else None
            compare(job, seconds / CELLS, peer, theirs / len(SUBSET), goal)


def same_probability(a, samples_a, b, samples_b):
    """Within five standard errors."""
    return np.all(np.abs(a - b) <= 5 * np.sqrt((a + b) / 2 * (1 / samples_a + 1 / samples_b)))


def needing_arrays(time, **others):
    """The workload as a model that cannot run on bounds, so that no sample is screened out."""
    return corroding_beam(time=np.asarray(time), **others)


def crude():
    few, many, shared = 500_000, 2**21, 2**16
    by_hand = [partial(peers.numpy_surface, *AXES, shared, width) for width in (32, 64, 128, 512)]
    opaque = bs.Problem(needing_arrays, SURFACE.inputs)
    openturns, cell, drawing, surface, unscreened, *hand = in_turn(
        [
            partial(peers.openturns_crude, *ONE_CELL, few),
            partial(bs.monte_carlo, beam_problem(*ONE_CELL), many, seed=1, n_jobs=1),
            partial(peers.draw_only, many),
            partial(bs.monte_carlo, SURFACE, shared, seed=1, n_jobs=1),
            partial(bs.monte_carlo, opaque, shared, seed=1, n_jobs=1),
            *by_hand,
        ],
        repeats=10,
    )
    agree(same_probability(cell[1].pf.item(), many, openturns[1], few), "crude, one cell")
    job = "crude, one cell, per sample"
    compare(job, cell[0] / many, "OpenTURNS", openturns[0] / few)
    compare(job, cell[0] / many, "drawing only", drawing[0] / many)

    seconds, pf = min(hand, key=lambda timed: timed[0])
    agree(same_probability(surface[1].pf.values, shared, pf, shared), "crude, the surface")
    agree(surface[1].pf.equals(unscreened[1].pf), "crude, with and without screening")
    for job, (ours, _), targets in (
        ("crude, the surface, per cell-sample", surface, (100, 1)),
        ("the same, for a g that cannot be screened", unscreened, (None, None)),
    ):
        compare(job, ours / shared / CELLS, "OpenTURNS", openturns[0] / few, targets[0])
        compare(job, ours / shared / CELLS, "NumPy by hand", seconds / shared / CELLS, targets[1])


def estimate():
    ours = partial(bs.estimate, SURFACE, 0.02, seed=1, n_jobs=1)
    (seconds, result), (theirs, pf) = in_turn([ours, on_subset(peers.openturns_importance, 0.02)])
    agree((result.status == "ok").all(), "estimate is not ok in every cell")
    agree(
        np.abs(result.pf.values.flat[SUBSET] / pf - 1).max() < 5 * np.hypot(0.02, 0.02), "estimate"
    )
    job = "`estimate` to 2% CoV, per cell"
    compare(job, seconds / CELLS, "OpenTURNS FORM and IS", theirs / len(SUBSET), 150)


def main():
    heading("job", "betasurf", "peer", "ratio", "target")
    form()
    crude()
    estimate()

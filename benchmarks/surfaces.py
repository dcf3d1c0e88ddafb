"""Whole surfaces to a CoV of 2%, beside OpenTURNS' FORM and importance sampling in each cell."""

import time
from functools import partial
from statistics import geometric_mean

import numpy as np
import other_surfaces
import peers
from measuring import against, agree, best_of, heading, row, show_ratio, show_seconds

import betasurf as bs
from betasurf.models import rc_beam

TARGET_COV = 0.02
PEER_CELLS = 40
BUNDLED = ("rc_beam", "corroded_plate_ageing", "buried_arch_ageing", "slab_crack")
OPTIONS = {"target_cov": TARGET_COV, "seed": 1, "n_jobs": 1, "progress": False}
timed = partial(best_of, repeats=1, clock=time.process_time)


def random_cells(pf):
    """Places in the result, and their labels."""
    chosen = np.random.default_rng(1).choice(pf.size, PEER_CELLS, replace=False)
    places = zip(*np.unravel_index(chosen, pf.shape), strict=True)
    return chosen, [
        {dim: pf[dim].values[i] for dim, i in zip(pf.dims, place, strict=True)} for place in places
    ]


def solve(problems, cells):
    """The peer's seconds, p_f and CoV, as (3, problems, cells). Stating an event is not timed."""
    events = [problem.to_openturns(**cell) for problem in problems for cell in cells]
    runs = [timed(partial(peers.openturns_estimate, event, TARGET_COV)) for event in events]
    return np.array([(seconds, *found) for seconds, found in runs]).T.reshape(3, -1, len(cells))


def compare(name, ours, problems, target=None):
    """Print a row and return its ratio. `problems` gives the peer's problem for each variable."""
    result = ours()
    agree((result.status == "ok").all(), f"{name} is not ok in every cell")
    chosen, cells = random_cells(result.pf)
    turns = [(timed(ours)[0], solve(problems.values(), cells)) for _ in range(3)]
    seconds = min(own for own, _ in turns) / result.pf.size
    theirs, pf, cov = min((peer for _, peer in turns), key=lambda peer: peer[0].sum())
    own_pf = np.array([result[variable].values.flat[chosen] for variable in problems])
    reached = (cov <= TARGET_COV).all(axis=0)
    alike = (np.abs(pf / own_pf - 1) < 4 * np.hypot(TARGET_COV, TARGET_COV)).all(axis=0)
    agree(alike[reached].mean() > 0.75, name)
    theirs = theirs.sum(axis=0)
    row(
        name,
        f"{result.pf.size:,}",
        show_seconds(seconds),
        show_seconds(theirs.mean()),
        f"{(~reached).sum()}, {(reached & ~alike).sum()}",
        show_ratio(theirs.mean() / seconds),
        show_ratio(theirs[reached].mean() / seconds),
        against(theirs.mean() / seconds, target) if target else "",
    )
    return theirs.mean() / seconds


def estimate(name, problem, target=None):
    return compare(name, partial(bs.estimate, problem, **OPTIONS), {"pf": problem}, target)


def update():
    """A reading of a normal input, so that the peer can be given the posterior in closed form."""
    prior = bs.load_problem("rc_beam")
    mean, std, reading, error = 460, 30, 440, 15
    gain = std**2 / (std**2 + error**2)
    fy = bs.Normal(mean=mean + gain * (reading - mean), std=std * np.sqrt(1 - gain))
    modes = {"flexure": rc_beam.flexure, "shear": rc_beam.shear}
    posterior = bs.Problem(modes, {**prior.inputs, "fy": fy})
    ours = partial(bs.update, prior, bs.Measurement("fy", reading, error), **OPTIONS)
    compare("`update` of `rc_beam`", ours, {"pf": posterior, "pf_prior": prior})


def lifetime():
    """The peer finds only each year's own p_f, which is one of the things that `lifetime` gives."""
    problem = bs.load_problem("rc_beam_lifetime")
    ours = partial(bs.lifetime, problem, renewed={"live_factor": 1}, **OPTIONS)
    compare("`lifetime` of `rc_beam_lifetime`", ours, {"pf_annual": problem})


def main():
    heading(
        "surface", "results", "betasurf", "OpenTURNS", "short, off", "ratio", "not short", "target"
    )
    ratio = geometric_mean([estimate(f"`{name}`", bs.load_problem(name), 10) for name in BUNDLED])
    row("their geometric mean", "", "", "", "", show_ratio(ratio), "", against(ratio, 30))
    estimate("pipeline", other_surfaces.pipeline())
    estimate("footing", other_surfaces.footing())
    update()
    lifetime()

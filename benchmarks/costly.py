"""Active learning: the model's runs, counted outside it, and the error in β, over ten seeds."""

import resource
import time
from statistics import median

import numpy as np
from costly_problems import COSTLY, counted
from known_problems import beam_problem, corroding_beam
from measuring import heading, row
from scipy import special

import betasurf as bs

SEEDS = range(1, 11)
BEAM_RUNS, USUAL_BUDGET = 300, 500


def spread(values, style):
    return f"{median(values):{style}}, {max(values):{style}}"


def learned(g, inputs, pf, budget):
    """For each seed: the runs, every cell's error, if it is ok and if covered, and the seconds."""
    for seed in SEEDS:
        problem, function = counted(g, inputs)
        start = time.process_time()
        result = bs.active_learning(problem, budget, seed=seed, n_jobs=1)
        seconds = time.process_time() - start
        ok = np.ravel(result.status == "ok")
        covered = np.ravel((result.pf_low <= pf) & (pf <= result.pf_high))
        yield function.runs, np.ravel(abs(result.beta + special.ndtri(pf))), ok, covered, seconds


def show(name, limit, outcomes):
    runs, errors, ok, covered, seconds = zip(*outcomes, strict=True)
    ok, covered = np.concatenate(ok), np.concatenate(covered)
    row(
        name,
        f"{limit:,}" + " **missed**" * (max(runs) > limit),
        spread(runs, ".0f"),
        spread([error.max() for error in errors], ".3f"),
        f"{ok.mean():.0%}",
        f"{covered[ok].mean():.0%}" if ok.any() else "–",
        spread(seconds, ".0f"),
    )
    return errors


def main():
    figures = ("runs", "greatest error in β")
    each = (f"{figure}: median, worst" for figure in figures)
    heading("problem", "runs allowed", *each, "ok", "ok intervals that hold", "own seconds")
    beam = beam_problem()
    truth = bs.estimate(beam, 0.004, seed=1, n_jobs=1).pf
    outcomes = learned(corroding_beam, dict(beam.inputs), truth, USUAL_BUDGET)
    errors = show("symbolic beam, 1,275 cells", BEAM_RUNS, outcomes)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    for name, known in COSTLY.items():
        budget = max(known.runs, USUAL_BUDGET)
        show(name, known.runs, learned(known.g, known.inputs, known.pf, budget))
    usual = spread([np.quantile(error, 0.95) for error in errors], ".3f")
    print(f"\nOn the beam, 95% of cells are within {usual}; the process peaked at {peak:.0f} MB.")

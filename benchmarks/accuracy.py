"""Each method's error and calls on problems with known answers."""

import numpy as np
from known_problems import HARD
from measuring import heading, row
from other_problems import OTHERS

import betasurf as bs

METHODS = {
    "FOSM": bs.fosm,
    "FORM": bs.form,
    "SORM": bs.sorm,
    "importance": lambda problem: bs.importance_sampling(problem, seed=1),
    "lines": lambda problem: bs.line_sampling(problem, seed=1),
    "subset": lambda problem: bs.subset_simulation(problem, seed=1),
    "`estimate`": lambda problem: bs.estimate(problem, 0.02, seed=1),
}


def show(result, truth):
    ratio, calls = result.pf.item() / truth, result.calls.item()
    if np.isnan(ratio) or ratio == 0:
        return "–"
    error = f"{ratio - 1:+z.0%}" if 0.5 < ratio < 2 else f"×{float(f'{ratio:.2g}'):,g}"
    count = f"{calls / 1000:,.0f}k" if calls >= 1000 else calls
    return f"{error}{'†' * (result.status.item() != 'ok')} ({count})"


def main():
    heading("problem", "p_f", *METHODS)
    for name, (problem, truth, _) in (HARD | OTHERS).items():
        row(name, f"{truth:.1e}", *(show(method(problem), truth) for method in METHODS.values()))

"""A quick version of `benchmarks/run.py intervals`, which runs 200 seeds of more problems."""

import pytest
from exhaustive import usually
from interval_cases import CASES, holds_truth

QUICK = [
    ("monte_carlo", "3 − U", 200),
    ("importance_sampling", "3 − U", 200),
    ("importance_sampling", "RP22", 100),
    ("line_sampling", "RP22", 100),
    ("line_sampling", "RP31", 100),
    ("subset_simulation", "3 − U", 60),
    ("estimate", "3 − U", 200),
    ("estimate", "RP28", 100),
    ("lifetime", "20 years at 2e-6", 100),
]


@pytest.mark.slow
@pytest.mark.parametrize(("sampler", "problem", "seeds"), QUICK)
def test_intervals_hold_the_truth(sampler, problem, seeds):
    seeds = usually(seeds // 2, of=seeds)
    held = sum(holds_truth(CASES[sampler][problem], seed) for seed in range(seeds))
    assert held >= 0.9 * seeds

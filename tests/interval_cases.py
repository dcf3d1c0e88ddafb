"""Samplers with problems of known p_f, for checking that their intervals are honest."""

from functools import partial

import numpy as np
from known_problems import HARD, Known, N, standard
from other_problems import OTHERS
from scipy import integrate, stats

import betasurf as bs

R_MINUS_S = bs.Problem(lambda R, S: R - S, {"R": N(10, 1), "S": N(5, 1)})
AGEING = bs.Problem(
    lambda R, S, time: R - 0.05 * time - S,
    {"R": N(10, 1), "S": N(5, 1), "time": bs.axis("time", range(1, 21))},
)


def survival_of_ageing(years, mean=10):
    """P(no failure in the years 1 to `years`) for AGEING, by quadrature over R."""
    losses = 0.05 * np.arange(1, years + 1)

    def given(r):
        return stats.norm.pdf(r, mean) * stats.norm.cdf(r - losses, 5).prod()

    return integrate.quad(given, mean - 12, mean + 12, epsabs=0, epsrel=1e-13, points=[mean])[0]


def _lifetime(problem, seed):
    return bs.lifetime(problem, renewed=["S"], samples=10_000, seed=seed).isel(time=-1)


def _updated(evidence, problem, seed):
    return bs.update(problem, evidence, seed=seed, n_jobs=1)


_KNOWN = {"3 − U": Known(standard(lambda u: 3 - u), 1.349898e-3)} | HARD | OTHERS
_STRONG = bs.Problem(lambda R, S, time: R - 0.05 * time - S, {**AGEING.inputs, "R": N(13, 1)})


def _cases(sampler, *names, **options):
    return {name: (partial(sampler, **options), _KNOWN[name]) for name in ("3 − U", *names)}


CASES = {
    "monte_carlo": _cases(bs.monte_carlo, "R-S", "RP22", "RP75", samples=20_000),
    "importance_sampling": _cases(
        bs.importance_sampling, "RP22", "RP25", "RP28", "RP31", "RP54", "RP107"
    ),
    "line_sampling": _cases(bs.line_sampling, "RP22", "RP25", "RP28", "RP31", "RP54", "RP107"),
    "subset_simulation": _cases(bs.subset_simulation, "RP22", "RP25", "RP75", "RP107"),
    "estimate": _cases(
        bs.estimate,
        "R-S",
        "RP22",
        "RP25",
        "RP28",
        "RP31",
        "RP54",
        "RP110",
        "jump (RP77)",
        "orthant",
    ),
    "lifetime": {
        "20 years at 1e-2": (_lifetime, Known(AGEING, 1 - survival_of_ageing(20))),
        "20 years at 2e-6": (_lifetime, Known(_STRONG, 1 - survival_of_ageing(20, mean=13))),
    },
    "update": {
        "measurement": (
            partial(_updated, bs.Measurement("R", 8.5, 0.5)),
            Known(R_MINUS_S, 2.6129e-4),
        ),
        "proof load": (partial(_updated, bs.ProofLoad({"S": 9})), Known(R_MINUS_S, 2.4602e-6)),
    },
}


def holds_truth(case, seed):
    sampler, known = case
    result = sampler(known.problem, seed=seed)
    return bool(result.pf_low <= known.pf <= result.pf_high)

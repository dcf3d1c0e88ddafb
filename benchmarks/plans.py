"""The CPU time of a 50-year inspection plan over that of one `lifetime` on the same problem."""

import time
import warnings
from functools import partial
from statistics import median

import numpy as np
from measuring import against, agree, best_of, heading, row, show_ratio

import betasurf as bs

TIME = bs.axis("time", range(1, 51), units="year")
ANNUAL = {"S": 1}


def crack(a0, S, log_C, time):
    """Leroy, Morato et al. (2023), in mm."""
    left = a0**-0.75 - 0.75e6 * np.exp(log_C) * (np.sqrt(np.pi) * np.abs(S)) ** 3.5 * time
    return np.maximum(left, 1e-12) ** (-4 / 3)


def joint():
    inputs = {
        "a0": bs.Exponential(mean=1),
        "S": bs.Normal(mean=70, std=10),
        "log_C": bs.Normal(mean=-35.2, std=0.5),
        "time": TIME,
    }
    problem = bs.Problem(lambda a0, S, log_C, time: 20 - crack(a0, S, log_C, time), inputs)
    return problem, bs.Inspection(crack, bs.Exponential(mean=8)), []


def plate(strength):
    inputs = {
        "R": bs.Lognormal(mean=strength, cov=0.08),
        "rate": bs.Lognormal(mean=0.004, cov=0.6),
        "S": bs.Gumbel(mean=100, std=12),
        "time": TIME,
    }
    gauge = bs.Inspection(bs.formula("rate * time"), bs.Lognormal(mean=0.1, cov=0.4))
    return bs.Problem(bs.formula("R * (1 - rate * time) - S"), inputs), gauge, ANNUAL


def main():
    warnings.simplefilter("ignore", bs.BetasurfWarning)
    cpu = partial(best_of, repeats=1, clock=time.process_time)
    heading("plan", "inspections", "widest CoV at one", "time over `lifetime`'s", "target")
    for name, ((problem, inspection, renewed), target, years) in {
        "fatigue crack, β = 2.3": (joint(), 2.3, None),
        "fatigue crack, β = 3.8": (joint(), 3.8, None),
        "corroding plate, β = 4.7 a year": (plate(300), 4.7, 1),
        "thinner plate, β = 4.7 a year": (plate(260), 4.7, 1),
    }.items():
        options = {"renewed": renewed, "seed": 1, "n_jobs": 1}
        life = partial(bs.lifetime, problem, **options)
        planning = partial(bs.plan_inspections, problem, inspection, target, years=years, **options)
        alone, ratios = life(), []
        for _ in range(3):
            seconds, plan = cpu(planning)
            ratios.append(seconds / cpu(life)[0])
        due = bs.service_life(alone, target, years=years)
        agree(abs(plan.time[plan.inspected][0] - due) < 2, f"the first inspection of {name}")
        row(
            name,
            int(plan.inspected.sum()),
            f"{plan['cov'][plan.inspected].max():.1%}",
            show_ratio(median(ratios)),
            against(median(ratios), 10, at_most=True),
        )


if __name__ == "__main__":
    main()

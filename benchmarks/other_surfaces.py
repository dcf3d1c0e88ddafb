"""Two surfaces that no setting of `estimate` was chosen on. Every number in them is assumed."""

import numpy as np

import betasurf as bs


def _burst(strength, wall, depth, depth_rate, length, length_rate, pressure, model, time):
    """A corrosion pit that deepens and lengthens in a pipe of 610 mm, in mm, MPa and years."""
    relative = np.clip((depth + depth_rate * time) / wall, 0, 1)
    bulging = np.sqrt(1 + 0.31 * (length + length_rate * time) ** 2 / (610 * wall))
    intact = 2 * wall * strength / (610 - wall)
    return model * intact * (1 - relative) / (1 - relative / bulging) - pressure


def pipeline():
    inputs = {
        "strength": bs.Lognormal(mean=bs.axis("grade", [480, 540, 600]), cov=0.04),
        "wall": bs.Normal(mean=bs.axis("nominal_wall", [8, 9, 10, 11, 12]), cov=0.03),
        "depth": bs.Weibull(mean=1.5, cov=0.3),
        "depth_rate": bs.Gamma(mean=0.08, cov=0.4),
        "length": bs.Lognormal(mean=120, cov=0.35),
        "length_rate": bs.Lognormal(mean=2, cov=0.5),
        "pressure": bs.Gumbel(mean=8, cov=0.05),
        "model": bs.Normal(mean=1.05, cov=0.08),
        "time": bs.axis("time", range(0, 41, 2)),
    }
    return bs.Problem(_burst, inputs, correlation={("depth_rate", "length_rate"): 0.5})


def _bearing(friction, cohesion, weight, dead, live, wind, width, embedment):
    """A strip footing under an inclined load, in kN, m and degrees."""
    angle, vertical = np.radians(friction), dead + live
    n_q = np.exp(np.pi * np.tan(angle)) * np.tan(np.pi / 4 + angle / 2) ** 2
    upright = np.maximum(1 - wind / vertical, 0)
    pressure = (cohesion * (n_q - 1) / np.tan(angle) + weight * embedment * n_q) * upright**2
    pressure = pressure + weight * width * (n_q - 1) * np.tan(angle) * upright**3
    return width * pressure - vertical


def _sliding(friction, cohesion, dead, wind, width):
    return dead * np.tan(np.radians(0.8 * friction)) + 0.5 * cohesion * width - wind


def footing():
    inputs = {
        "friction": bs.Beta(mean=bs.axis("soil", [28, 31, 34, 37]), std=2.5, low=18, high=48),
        "cohesion": bs.Lognormal(mean=8, cov=0.4),
        "weight": bs.Normal(mean=18, cov=0.05),
        "dead": bs.Normal(mean=300, cov=0.1),
        "live": bs.Gamma(mean=80, cov=0.4),
        "wind": bs.Frechet(mean=35, cov=0.25),
        "width": bs.axis("width", np.linspace(1.2, 3, 10)),
        "embedment": bs.axis("embedment", [0.5, 1.0, 1.5]),
    }
    modes = {"bearing": _bearing, "sliding": _sliding}
    return bs.Problem(modes, inputs, correlation={("cohesion", "friction"): -0.4})

"""Published problems of active learning, with the runs that published methods needed.

Each p_f is a closed form, quadrature, or from sampling with a standard error of 0.3% or less.
"""

from typing import NamedTuple

import numpy as np
from known_problems import LN, ROOT2, N, U

import betasurf as bs


class Costly(NamedTuple):
    g: object
    inputs: dict
    pf: float
    runs: int


class Counted:
    """A function that counts the points at which it is called."""

    def __init__(self, g, names):
        self.g, self.names, self.runs = g, names, 0

    def __call__(self, **x):
        self.runs += np.broadcast(*list(x.values())[:32]).size
        return self.g(*(x[name] for name in self.names))


def counted(g, inputs, **options):
    """The problem, and its function with `runs`. g takes the inputs by position."""
    function = Counted(g, list(inputs))
    return bs.Problem(function, inputs, **options), function


def _named(*laws):
    return {f"x{i + 1}": law for i, law in enumerate(laws)}


def _four_branch(a, b):
    return np.minimum(3 + 0.1 * (a - b) ** 2 - abs(a + b) / ROOT2, 6 / ROOT2 - abs(a - b))


def _oscillator(m, c1, c2, r, t, force):
    omega = np.sqrt((c1 + c2) / m)
    return 3 * r - abs(2 * force / (m * omega**2) * np.sin(omega * t / 2))


def _oscillator_inputs(force):
    return _named(N(1, 0.05), N(1, 0.1), N(0.1, 0.01), N(0.5, 0.05), N(1, 0.2), force)


def _rastrigin(*u):
    return 10 - sum(x**2 - 5 * np.cos(2 * np.pi * x) for x in u)


def _truss(e1, e2, a1, a2, *loads):
    chords = sum(h * p for h, p in zip((36, 100, 140, 140, 100, 36), loads, strict=True))
    diagonals = sum(d * p for d, p in zip((2, 6, 10, 10, 6, 2), loads, strict=True))
    return 0.12 - chords / (e1 * a1) - ROOT2 * diagonals / (e2 * a2)


def _two_masses(mp, ms, kp, ks, zp, zs, intensity, force):
    wp, ws = np.sqrt(kp / mp), np.sqrt(ks / ms)
    wa, za = (wp + ws) / 2, (zp + zs) / 2
    tuning = (wp - ws) / wa
    coupling = za * zs / (zp * zs * (4 * za**2 + tuning**2) + za**2 * ms / mp)
    energy = (zp * wp**3 + zs * ws**3) * wp / (4 * za * wa**4)
    return force - 3 * ks * np.sqrt(np.pi * intensity / (4 * zs * ws**3) * coupling * energy)


def _two_masses_inputs(force):
    masses_and_springs = LN(1.5, 0.15), LN(0.01, 0.001), LN(1, 0.2), LN(0.01, 0.002)
    rest = LN(0.05, 0.02), LN(0.02, 0.01), LN(100, 10), LN(force, force / 10)
    return _named(*masses_and_springs, *rest)


_TRUSS_INPUTS = _named(
    *[LN(2.1e11, 2.1e10)] * 2, LN(2e-3, 2e-4), LN(1e-3, 1e-4), *[bs.Gumbel(mean=5e4, std=7.5e3)] * 6
)

COSTLY = {
    # Echard, Gayton and Lemaire 2011; Echard et al. 2013.
    "four branches": Costly(_four_branch, _named(U, U), 4.457331e-3, 126),
    "oscillator": Costly(_oscillator, _oscillator_inputs(N(1, 0.2)), 2.860e-2, 58),
    "oscillator, rare": Costly(_oscillator, _oscillator_inputs(N(0.6, 0.1)), 9.12e-6, 67),
    "oscillator, very rare": Costly(_oscillator, _oscillator_inputs(N(0.45, 0.075)), 1.514e-8, 67),
    "Gayton's hat": Costly(
        lambda a, b: 0.5 * (a - 2) ** 2 - 1.5 * (b - 5) ** 3 - 3, _named(U, U), 2.874538e-5, 26
    ),
    "Rastrigin": Costly(_rastrigin, _named(U, U), 7.2979e-2, 700),
    # Marelli and Sudret 2018.
    "23-bar truss": Costly(_truss, _TRUSS_INPUTS, 1.517e-3, 300),
    # Dubourg 2011.
    "two masses": Costly(_two_masses, _two_masses_inputs(15), 4.78e-3, 1064),
    "two masses, rare": Costly(_two_masses, _two_masses_inputs(27.5), 3.78e-7, 680),
    # After Rackwitz 2001. p_f by numerical convolution.
    "40 lognormals": Costly(
        lambda *x: 40 + 0.6 * np.sqrt(40) - sum(x), _named(*[LN(1, 0.2)] * 40), 1.98e-3, 110
    ),
}

"""The paper's trend lines. They describe its one slab, and inherit the slip in Table 1."""

import numpy as np

from .._limit_state import Array, Value, require
from .._printed import read_rows
from ._slab import Slab
from ._width import base_width

# Printed: coefficient, exponent of fs, the stress (MPa) up to which they hold, and the plateau.
DEPTH_FIT = (0.0037, 0.2533, 104.0, 0.012)
OPENING_FIT = (0.9999, 0.007, 101.0, 1.0327)


def fitted_relative_depth(steel_stress: Value) -> Value:
    """The paper's trend line for crack depth over thickness, on first loading.

    It is 0.0037·fs^0.2533 up to a `steel_stress` of 104 MPa, and 0.012 above (eq. 16). It holds
    only for the paper's slab, and includes the mistake in its Table 1.
    """
    return _power_then_plateau(steel_stress, *DEPTH_FIT)


def fitted_first_width(slab: Slab, steel_stress: Value) -> Value:
    """The paper's trend line for the crack width (mm) on first loading to `steel_stress` MPa.

    This is eq. 18, with the factor Q from eq. 17. It includes the mistake in the paper's Table 1.
    """
    return base_width(slab, steel_stress) * _power_then_plateau(steel_stress, *OPENING_FIT)


def fitted_opening_factor(stress_ratio: Value, cycles: Value) -> Value:
    """The paper's trend line for Q, the factor by which a crack's depth widens it.

    Q = c·N^k after N `cycles` (eq. 25), for the paper's slab only. `stress_ratio` is the steel's
    stress over its yield strength, and must be one of 0.1, 0.2, ... 1.0. `cycles` must be from 1 to
    the paper's fatigue limit at that stress.
    """
    fit = _printed_fit(stress_ratio, cycles)
    below = fit["q_coefficient_below"] * cycles ** fit["q_exponent_below"]
    above = fit["q_coefficient_above"] * cycles ** fit["q_exponent_above"]
    return np.where(cycles < fit["n_transition_cycles"], below, above)


def fitted_width(stress_ratio: Value, cycles: Value) -> Value:
    """The paper's trend line for the crack width (mm) after N `cycles`.

    The width is constant at first, and then c·(log₁₀N)^k (eq. 26). The arguments and their limits
    are those of `fitted_opening_factor`.
    """
    fit = _printed_fit(stress_ratio, cycles)
    above = fit["w_coefficient_above_mm"] * np.log10(cycles) ** fit["w_exponent_above"]
    return np.where(cycles < fit["n_transition_cycles"], fit["w_below_mm"], above)


def _power_then_plateau(
    stress: Value, coefficient: float, exponent: float, end: float, plateau: float
) -> Value:
    return np.where(stress <= end, coefficient * np.power(stress, exponent), plateau)


def _printed_fit(stress_ratio: Value, cycles: Value) -> dict[str, Array]:
    """The columns of eqs. 25 and 26 at each stress ratio."""
    pairs = zip(read_rows("slab_crack_q_fits"), read_rows("slab_crack_width_fits"), strict=True)
    rows = [opening | width for opening, width in pairs]
    columns = {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}
    matches = np.isclose(np.expand_dims(stress_ratio, -1), columns["fs_over_fy"])
    require(
        matches.any(axis=-1),
        f"'stress_ratio' is {stress_ratio}; the fits exist only for fs/fy = 0.1, 0.2, ... 1.0. "
        "Use depth_after and crack_width for any other stress.",
    )
    fit = {name: column[matches.argmax(axis=-1)] for name, column in columns.items()}
    require(
        (cycles >= 1) & (cycles <= fit["n_fatigue_cycles"]),
        f"'cycles' is {cycles}; the fits run from 1 to {fit['n_fatigue_cycles']} cycles. "
        "Use depth_after and crack_width beyond that.",
    )
    return fit

"""An arch unlike the paper's, against values worked out separately from the printed equations."""

from collections.abc import Iterator

from .._printed import Comparison
from ._design import hinge_utilisation, seam_utilisation, utilisation, wall_utilisation
from ._limit_states import hinge, seam, wall

DERIVED = "worked out separately from eqs. 1 to 26, for a corroded 12 m arch"
RELATIVE_TOLERANCE = 2e-5

# After 16 years of zinc, 1.2 mm is lost: k = 0.9 − 1.2/7.11 = 0.73122.
# R = 6100 mm, W = 1073.15 kN/m and C_s = 0.07968, so T_D = 638.760; T_L = 31.746; DLA = 0.1.
# R_e = 9659.7 mm, so f_c = 220.167 MPa by eq. 6.
# N_F = 5597.5, so M_1 = 27.6411, M_D = −24.5699 and M_L = 4.2258 kN·m/m.
ARCH = {
    "span": 12.0,
    "rise": 5.0,
    "cover": 3.0,
    "corrugation_depth": 140.0,
    "thickness": 7.11,
    "area": 9.807,
    "inertia": 24_124.5,
    "plastic_modulus": 420.0,
    "seam_strength": 2101.0,
    "fy": 275.0,
    "thickness_ratio": 0.9,
    "soil_modulus": 12.0,
    "arching_factor": 1.2,
    "fill_unit_weight": 20.0,
    "pavement_thickness": 0.2,
    "pavement_unit_weight": 23.0,
    "truck_load": 400.0,
    "truck_length": 8.0,
    "truck_width": 2.4,
    "axle_load": 175.0,
    "time": 66.0,
    "zinc_thickness": 86.0,
    "steel_loss_rate": 12.0,
    "exposed_faces": 2.0,
}


def limit_state_rows() -> Iterator[Comparison]:
    """Both sides of each limit state, and the ratio of each design check."""
    loaded = ARCH | {"live_multiplier": 1.5, "thrust_model_factor": 1.1}
    capacity, wall_thrust = wall(**loaded, wall_model_factor=0.9)
    strength, seam_thrust = seam(**loaded)
    bent = loaded | {"moment_model_factor": 1.3}
    fy, needed = hinge(**bent)
    _, needed_apart = hinge(**bent, side_fill_moment_factor=0.8, cover_moment_factor=1.2)
    for item, expected, computed in (
        ("wall: capacity, kN/m", 1420.96, capacity),  # 0.9·220.167·9.807·k
        ("wall: thrust, kN/m", 760.255, wall_thrust),  # T = 1.1·(638.760 + 1.5·31.746·1.1)
        ("seam: strength, kN/m", 1536.30, strength),  # 2101·k
        ("seam: thrust, kN/m", 760.255, seam_thrust),
        ("hinge: strength, MPa", 201.086, fy),  # 275·k
        # The root f of (T/(9.807·f))² + 1000·M/(420·f) = 1, with M = 1.3·(3.0712 + 6.9725).
        ("hinge: strength needed, MPa", 94.609, needed),
        # The same, with M = |0.8·27.6411 − 1.2·24.5699| + 1.3·6.9725 = 16.435.
        ("hinge, a factor on each moment: strength needed, MPa", 99.518, needed_apart),
        # T_f = 1.25·638.760 + 1.75·31.746·1.1 = 859.561, over 0.8·220.167·9.807·k or 0.7·2101·k.
        ("wall_utilisation", 0.68053, wall_utilisation(**ARCH)),
        ("seam_utilisation", 0.79929, seam_utilisation(**ARCH)),
        # (T_f/(0.85·9.807·275·k))² + 1000·M_f/(0.85·420·275·k), with M_f = 11.974.
        ("hinge_utilisation", 0.42974, hinge_utilisation(**ARCH)),
        ("utilisation", 0.79929, utilisation(**ARCH)),
    ):
        tolerance = RELATIVE_TOLERANCE * expected
        yield Comparison(
            "Limit states", item, expected, float(computed), tolerance, derived=DERIVED
        )

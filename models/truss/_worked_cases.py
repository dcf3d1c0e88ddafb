"""Every limit state against values worked out separately, outside this package."""

from collections.abc import Iterator
from dataclasses import asdict

from .._limit_state import Value
from .._printed import Comparison
from ._ageing import compression_over_time, tie_over_time
from ._limit_states import compression, member, strut, tension, tie
from ._paper import paper_angle, paper_system, physical_system

RELATIVE_TOLERANCE = 2e-5
# The resistance is multiplied by 0.9, and the force by 1.2·1.1 = 1.32.
FACTORS = {"model_factor": 0.9, "load_factor": 1.2, "load_model_factor": 1.1}

Case = tuple[str, tuple[Value, Value], float, float]


def limit_state_rows() -> Iterator[Comparison]:
    for name, computed, *expected in (*_ties(), *_struts(), *_ageing(), *_given_forces()):
        for side, value, wanted in zip(("resistance", "load"), computed, expected, strict=True):
            yield Comparison(
                "Limit states",
                f"{name}: {side}",
                wanted,
                float(value),
                RELATIVE_TOLERANCE * wanted,
                derived="worked out separately from the equations",
            )


def _ties() -> Iterator[Case]:
    steel = {"fy": 355.0, "fu": 490.0, "force": 100e3} | FACTORS
    # 0.9·0.98·355·960, as 490·700 is more.
    pair = tension(**steel, angle_area=480, effective_area=700, area_factor=0.98)
    yield "tension, yield", pair, 300_585.6, 132e3
    # 0.9·490·600
    yield "tension, rupture", tension(**steel, angle_area=480, effective_area=600), 264_600, 132e3
    # 0.9·355·2000, and 0.9·490·1200
    yield "tie, yield", tie(**steel, area=2000, effective_area=1800), 639_000, 132e3
    yield "tie, rupture", tie(**steel, area=2000, effective_area=1200), 529_200, 132e3


def _struts() -> Iterator[Case]:
    angles = asdict(paper_angle("2L40x40x3")) | {"fy": 2400, "elastic_modulus": 2e6} | FACTORS
    # Q = 0.98897 and KL/r = 133.99 give F_cr = 961.604; 0.9·0.98·4.672·961.604
    pair = compression(**angles, length=164.805, connector_spacing=50, force=1e3, area_factor=0.98)
    yield "compression, flexural", pair, 3962.48, 1320
    # F_cry = 2092.95, F_crz = 3922.98 and H = 0.84865 give 1845.009; 0.9·4.672·1845.009
    pair = compression(**angles, length=80, connector_spacing=20, force=1e3)
    yield "compression, twisting", pair, 7757.90, 1320

    column = {"fy": 355.0, "elastic_modulus": 210e3, "area": 2000.0, "radius": 40.0} | FACTORS
    # KL/r = 80, so F_e = 323.846; 0.9·2000·0.658^(319.5/323.846)·319.5
    pair = strut(**column, length=4000, length_factor=0.8, local_factor=0.9, force=100e3)
    yield "strut, inelastic", pair, 380_547.5, 132e3
    # 0.9·2000·0.877·π²·210,000/150²
    yield "strut, elastic", strut(**column, length=6000, force=100e3), 145_414.8, 132e3


def _ageing() -> Iterator[Case]:
    exposure = {"fy": 235.0, "first_year_loss": 50.0, "force": 10e3} | FACTORS
    # From 10 to 50 years a face loses 50·(8.54979 − 3.33426) = 260.776 µm;
    # 0.9·235·(2000 − 420·0.260776)
    bar = {"fu": 360.0, "area": 2000.0, "effective_area": 1800.0, "perimeter": 420.0}
    pair = tie_over_time(**exposure, **bar, time=40, prior_exposure=10)
    yield "tie_over_time", pair, 399_835.3, 13.2e3

    # In 50 years 2L40x40x3 loses 2·50·8.54979 µm, which leaves A_g = 330.342 and Q = 0.86458.
    angles = {"leg": 40.0, "thickness": 3.0, "angle_area": 233.6, "centroid": 10.9, "gusset": 6.0}
    angles |= {"inertia": 35_300, "radius": 12.3, "least_radius": 7.9, "elastic_modulus": 2e5}
    aged = exposure | angles | {"faces": 2, "time": 50}
    # F_cry = 181.491, F_crz = 208.807 and H = 0.84542 give 138.868; 0.9·330.342·138.868
    pair = compression_over_time(**aged, length=800, connector_spacing=200)
    yield "compression_over_time, twisting", pair, 41_286.5, 13.2e3
    # r = 12.1511; 0.9·330.342·0.877·π²·200,000/(2000/12.1511)²
    pair = compression_over_time(**aged, length=2000, connector_spacing=400)
    yield "compression_over_time, flexural", pair, 18_998.1, 13.2e3


def _given_forces() -> Iterator[Case]:
    yield "member", member(4050, 1654, load_factor=1.2), 4050, 1984.8
    # By the equilibrium of joint A under 949 kgf: 1.2·949/sin 35° and 1.2·949/tan 35°.
    rafter, chord = 1985.437, 1626.375
    yield "paper_system, S2", paper_system["S2"](resistance_S2=4050, load_factor=1.2), 4050, rafter
    # 0.9·2400·2.854, and 0.9·4.672·961.604
    pair = physical_system["S1"](fy=2400, fu=3700, model_factor_S1=0.9, load_factor=1.2)
    yield "physical_system, S1", pair, 6164.64, chord
    pair = physical_system["S2"](fy=2400, elastic_modulus=2e6, model_factor_S2=0.9, load_factor=1.2)
    yield "physical_system, S2", pair, 4043.35, rafter

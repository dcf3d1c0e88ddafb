import inspect

import cloudpickle
import numpy as np
import pytest
from scipy.special import ndtr

from betasurf.models import truss

STEEL = {"fy": 2400.0, "fu": 3700.0, "elastic_modulus": 2e6}
SECTION = truss.paper_angle("2L40x40x3")
TRIANGLE = truss.PlaneTruss(
    {"A": (0, 0), "B": (160, 0), "C": (80, 60)},
    {"tie": ("A", "B"), "left": ("A", "C"), "right": ("B", "C")},
    {"A": "pin", "B": "roller"},
)
DESIGN = {
    "sections": dict.fromkeys(TRIANGLE.members, SECTION),
    "effective_areas": {"tie": 3.0},
    "connector_bays": 3,
}


def nominal(mode, **changes):
    parameters = inspect.signature(mode).parameters
    return {name: STEEL.get(name, parameters[name].default) for name in parameters} | changes


def test_paper_system_fails_with_the_probability_found_by_quadrature():
    # Given the shared load the members are independent, which leaves one integral: 7.247e-7.
    u, weights = np.polynomial.hermite_e.hermegauss(80)
    sigma_r, sigma_s = np.sqrt(np.log1p([0.15**2, 0.10**2]))
    load_factor = np.exp(sigma_s * u - sigma_s**2 / 2)
    table = truss.paper_members()
    log_survival = 0
    for name, mean in zip(table["member"], table["resistance"], strict=True):
        own = {f"resistance_{name}": mean}
        resistance, load = truss.paper_system[name](load_factor=load_factor, **own)
        log_survival += np.log(ndtr((np.log(resistance / load) - sigma_r**2 / 2) / sigma_r))
    assert weights @ -np.expm1(log_survival) / weights.sum() == pytest.approx(7.247e-7, rel=5e-4)


def test_physical_system_has_the_printed_forces_and_unfactored_strengths():
    # Worked out separately: Fy·A_g for ties, and φP_n/0.9 for struts (with Q for L40x40x3).
    tie, rafter, web = 6849.6, 4043.35 / 0.9, 1885.336 / 0.9
    pairs = np.array([mode(**nominal(mode)) for mode in truss.physical_system.values()])
    half = [tie, rafter, rafter, web, tie]
    assert pairs[:, 0] == pytest.approx([*half, tie, tie, rafter, web, rafter, tie], rel=2e-5)
    assert pairs[:, 1] == pytest.approx(truss.paper_members()["load"], abs=0.05)
    for mode in truss.physical_system.values():
        assert list(mode.check_inputs(nominal(mode))) == []


def test_any_truss_gets_modes_by_the_sign_of_its_forces():
    # A 3-4-5 triangle: 600 down gives 400 in the tie and 500 in each strut.
    modes = truss.double_angle_modes(TRIANGLE, {"C": (0, -600)}, **DESIGN)
    tie = modes["tie"](fy=2400, fu=3700, model_factor_tie=0.5, load_factor=2)
    assert tie == pytest.approx((0.5 * 3700 * 3, 800))
    assert modes["left"](fy=2400, elastic_modulus=2e6)[1] == pytest.approx(500)
    assert set(modes["left"].glossary) == set(inspect.signature(modes["left"]).parameters)


def test_unloaded_members_have_no_mode_and_any_name_serves():
    modes = truss.resistance_modes({"1-2": -5.0, "idle": 0.0})
    assert list(modes) == ["1-2"]
    assert cloudpickle.loads(cloudpickle.dumps(modes))["1-2"](resistance_1_2=7) == (7, 5)


def test_a_mode_refuses_inputs_outside_its_signature():
    with pytest.raises(TypeError, match="load"):
        truss.paper_system["S1"](resistance_S1=1, load=3)


def test_checks_name_the_member():
    mode = truss.physical_system["S2"]
    with pytest.raises(ValueError, match="'model_factor_S2' is 0"):
        list(mode.check_inputs(nominal(mode, model_factor_S2=0)))
    with pytest.raises(ValueError, match="S2: 'elastic_modulus' / 'fy'"):
        list(mode.check_inputs(nominal(mode, fy=240)))
    (doubt,) = mode.check_inputs(nominal(mode, length_factor=2))
    assert doubt.startswith("S2: The slenderness")


@pytest.mark.parametrize("name", ["S1", "S2"])
@pytest.mark.parametrize("per_kgf_cm2", [0.0980665, 14.2233], ids=["MPa", "psi"])
def test_the_papers_truss_refuses_steel_in_other_units(name, per_kgf_cm2):
    mode = truss.physical_system[name]
    steel = {key: per_kgf_cm2 * value for key, value in STEEL.items() if key in mode.glossary}
    with pytest.raises(ValueError, match="give it in kgf/cm2"):
        list(mode.check_inputs(nominal(mode, **steel)))


def test_only_the_papers_systems_claim_its_units():
    assert truss.physical_system["S2"].glossary["fy"][0] == "kgf/cm2"
    assert truss.paper_system["S2"].glossary["resistance_S2"][0] == "kgf"
    modes = truss.double_angle_modes(TRIANGLE, {"C": (0, -600)}, **DESIGN)
    assert modes["left"].glossary["fy"][0] == "[stress]"
    assert truss.resistance_modes({"a": 1})["a"].glossary["resistance_a"][0] == "[force]"


@pytest.mark.parametrize(
    ("forces", "message"),
    [({"a": 0}, "No member"), ({"a": np.nan}, "finite"), ({"a b": 1, "a-b": 1}, "rename one")],
)
def test_bad_forces_are_refused(forces, message):
    with pytest.raises(ValueError, match=message):
        truss.resistance_modes(forces)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sections": {"tie": SECTION}}, r"\['left', 'right'\] have no section"),
        ({"effective_areas": {}}, "'tie' is in tension"),
        ({"connector_bays": 0}, "'connector_bays' is 0"),
    ],
)
def test_incomplete_designs_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        truss.double_angle_modes(TRIANGLE, {"C": (0, -600)}, **DESIGN | change)

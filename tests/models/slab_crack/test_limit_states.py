import inspect
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import betasurf as bs
from betasurf.models import slab_crack as model
from betasurf.models.slab_crack import PAPER_SLAB

PAPER = vars(PAPER_SLAB) | {"steel_stress": 234.0, "cycles": 1e6, "width_limit": 0.3}
LIVES = [model.life, model.life_true_polynomials]
WIDTHS = [model.width, model.width_true_polynomials]
FAR_TAILS = {
    "steel_stress": (-400, 3000),
    "cycles": (-1e6, 1e12),
    "thickness": (-100, 1000),
    "cover_to_centre": (-50, 300),
    "bar_spacing": (-100, 1000),
    "bar_area": (-300, 3000),
    "concrete_strength": (-30, 300),
    "width_limit": (-1, 3),
    "model_factor": (-3, 30),
    "initial_depth_factor": (-3, 30),
    "paris_coefficient": (-1e-14, 1e-12),
    "aggregate_size": (-40, 1e5),
    "steel_modulus": (-1e5, 5e5),
}


def margin(state, **changes):
    result = state(**PAPER | changes)
    return result[0] - result[1] if isinstance(result, tuple) else result


def doubts(state, **changes):
    defaults = {name: each.default for name, each in inspect.signature(state).parameters.items()}
    nominal = defaults | PAPER | changes
    arrays = {name: None if value is None else np.asarray(value) for name, value in nominal.items()}
    return list(state.check_inputs(arrays))


def test_widths_match_an_independent_recomputation():
    limit, width = model.width(**PAPER | {"cycles": 4e6, "initial_depth": 2.4, "model_factor": 2.0})
    assert (limit, width / 2) == pytest.approx((0.3, 0.20988), abs=5e-6)
    first = model.width_true_polynomials(**PAPER | {"cycles": 0.0})[1]
    assert first == pytest.approx(0.26218, abs=5e-6)


def test_lives_match_an_independent_recomputation():
    published = margin(model.life, width_limit=None, initial_depth=2.4)
    assert 1e6 * np.exp(published) == pytest.approx(4.9051e6, abs=50)
    true = margin(model.life_true_polynomials, width_limit=None)
    assert 1e6 * np.exp(true) == pytest.approx(57_562, abs=0.5)
    before, after = margin(model.life, initial_depth=2.4, cycles=np.array([4.8811e6, 4.8813e6]))
    assert before > 0 > after


def test_default_variant_starts_from_table_1():
    scaled = margin(model.life, initial_depth_factor=2.0)
    assert scaled == pytest.approx(margin(model.life, initial_depth=2 * 2.1834), abs=1e-4)


@pytest.mark.parametrize(("life", "width"), list(zip(LIVES, WIDTHS, strict=True)))
def test_life_fails_exactly_where_the_crack_is_too_wide_or_too_deep(life, width):
    random = np.random.default_rng(1)
    sample = {
        "steel_stress": random.uniform(30, 390, 20_000),
        "cycles": 10 ** random.uniform(0, 9, 20_000),
        "model_factor": random.lognormal(0, 0.5, 20_000),
        "initial_depth_factor": random.lognormal(0, 0.8, 20_000),
    }
    too_wide = margin(width, **sample) <= 0
    too_deep = margin(life, **sample, width_limit=None) <= 0
    assert np.any(too_wide & ~too_deep) and np.any(too_deep & ~too_wide)
    assert np.array_equal(margin(life, **sample) <= 0, too_wide | too_deep)


@pytest.mark.parametrize("life", LIVES)
@pytest.mark.parametrize("cycles", [0.0, 1.0, 1e4])
def test_life_keeps_a_steady_slope_through_too_wide_on_first_loading(life, cycles):
    log_factor = np.linspace(-0.5, 2, 5001)
    g = margin(life, cycles=cycles, model_factor=np.exp(log_factor))
    slope = np.diff(g) / np.diff(log_factor)
    assert g[0] > 0 > g[-1]
    # The margin in width alone has the slope −m, in closed form.
    assert np.all((slope > -3.03) & (slope < -0.3))


@pytest.mark.parametrize("state", LIVES + WIDTHS)
@settings(derandomize=True, max_examples=80, deadline=None)
@given(
    sample=st.fixed_dictionaries(
        {"paris_exponent": st.sampled_from([-1.0, 3.02, 20.0])},
        optional={name: st.floats(*bounds) for name, bounds in FAR_TAILS.items()},
    ),
    depth_only=st.booleans(),
)
def test_margin_is_finite_and_never_rises_with_cycles_in_the_far_tails(state, sample, depth_only):
    if depth_only and state in LIVES:
        sample = sample | {"width_limit": None}
    cycles = np.sort([sample.get("cycles", 0.0), *np.geomspace(1, 1e12, 25)])
    g = margin(state, **sample | {"cycles": cycles})
    assert np.all(np.isfinite(g))
    assert np.all(np.diff(g) <= 1e-9 * (1 + np.abs(g[1:])))


@pytest.mark.parametrize("width_limit", [None, 0.3])
@pytest.mark.parametrize("cycles", [1.0, 1e5, 1e8])
def test_deeper_crack_never_recovers_and_fails_beyond_the_range(width_limit, cycles):
    depth = np.linspace(0.5, 250, 1000)
    g = margin(model.life, initial_depth=depth, width_limit=width_limit, cycles=cycles)
    assert np.all(g[depth > 120] < 0)
    assert np.all(np.diff(np.sign(g)) <= 0)


@pytest.mark.parametrize("state", LIVES + WIDTHS)
def test_broadcast_grid_equals_single_points(state):
    stress, cycles = np.array([[100.0], [250.0]]), np.array([1e3, 1e5, 1e7])
    points = [[margin(state, steel_stress=s, cycles=n) for n in cycles] for s in stress[:, 0]]
    assert margin(state, steel_stress=stress, cycles=cycles) == pytest.approx(np.array(points))


@pytest.mark.parametrize("state", LIVES + WIDTHS)
def test_limit_state_pickles_by_name_and_accepts_the_papers_slab(state):
    assert pickle.loads(pickle.dumps(state)) is getattr(model, state.__name__) is state
    assert doubts(state) == []


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("thickness", 0.2),
        ("steel_stress", [234, 234e6]),
        ("steel_modulus", 210),
        ("width_limit", 3e-4),
        ("cycles", -1),
        ("cover_to_centre", 170),
        ("initial_depth", 130),
        ("paris_coefficient", 0),
        ("paris_exponent", 12),
    ],
)
def test_impossible_nominal_input_is_refused_by_name(name, value):
    with pytest.raises(ValueError, match=f"'{name}' is"):
        doubts(model.life, **{name: value})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"steel_stress": 450}, "never lets the bar yield"),
        ({"concrete_strength": 60}, "35 MPa only"),
        ({"paris_exponent": 4}, "goes with your exponent"),
        ({"thickness": 120, "bar_area": 113, "width_limit": None}, "no crack depth balances"),
        ({"thickness": 150, "steel_stress": 150}, "higher 'steel_stress' lengthens the life"),
    ],
)
def test_doubtful_nominal_input_gets_one_warning(changes, words):
    (doubt,) = doubts(model.life_true_polynomials, **changes)
    assert words in doubt


@pytest.mark.parametrize("state", LIVES + WIDTHS)
@pytest.mark.parametrize(
    ("spacing", "area", "code"), [(100, 283.64, 0.174), (150, 283.64, 0.2), (235, 113, 0.232)]
)
def test_a_width_far_from_the_papers_steel_quotes_equation_2(state, spacing, area, code):
    # 11e-6·1.2·234·∛(2·30²·s). The paper's own slab stands first in the sweep, and is not quoted.
    sweep = {"bar_spacing": [235, spacing], "bar_area": [283.64, area], "initial_depth": 2.4}
    (doubt,) = doubts(state, **sweep)
    assert f"is {area / spacing:.3g} mm²/mm" in doubt
    assert f"eq. 2 gives {code:.3f} mm" in doubt


def test_a_deep_cover_is_doubted_although_the_steel_is_the_papers():
    # 11e-6·1.2·234·∛(2·50²·235) = 0.326
    (doubt,) = doubts(model.width, cover_to_centre=50)
    assert "it is 0.200 mm, where eq. 2 gives 0.326 mm" in doubt


def test_a_life_without_a_width_is_not_doubted_for_it():
    assert doubts(model.life, bar_area=113, width_limit=None) == []


def test_the_warning_reaches_the_result():
    inputs = PAPER | {"bar_area": 113, "model_factor": bs.Lognormal(mean=1, cov=0.3)}
    with pytest.warns(bs.BetasurfWarning, match="eq. 2 gives 0.232 mm"):
        result = bs.form(bs.Problem(model.life, inputs))
    assert "eq. 2 gives 0.232 mm" in str(result.attrs["warnings"])


@pytest.fixture(scope="module")
def real_slabs():
    random = np.random.default_rng(1)
    ranges = {
        "steel_stress": (80, 350),
        "thickness": (120, 500),
        "cover_to_centre": (25, 55),
        "bar_spacing": (75, 300),
        "bar_area": (78, 491),
        "concrete_strength": (20, 50),
    }
    return {name: random.uniform(*ends, 2000) for name, ends in ranges.items()}


@pytest.mark.parametrize("name", ["steel_stress", "cycles"])
@pytest.mark.parametrize("state", [model.width, model.life])
def test_more_stress_or_cycles_never_helps(real_slabs, state, name):
    inputs = real_slabs | {"cycles": 1e6, "width_limit": 0.3 if state is model.width else None}
    assert np.all(
        margin(state, **inputs | {name: 1.03 * inputs[name]}) < margin(state, **inputs) + 1e-12
    )


@pytest.mark.parametrize("state", WIDTHS)
def test_no_real_slab_is_silently_much_narrower_than_equation_2(real_slabs, state):
    slab = model.Slab(**{name: v for name, v in real_slabs.items() if name != "steel_stress"})
    code = model.code_crack_width(slab, real_slabs["steel_stress"], 1.2)
    narrow = np.flatnonzero(state(**real_slabs, cycles=0, width_limit=0.3)[1] < 0.75 * code)
    assert len(narrow) > 40
    for index in narrow[:40]:
        one = {name: values[index] for name, values in real_slabs.items()}
        assert any("eq. 2 gives" in doubt for doubt in doubts(state, **one))

import inspect

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

from betasurf.models import rc_beam
from betasurf.models.rc_beam import _girder, deflection, flexure, initiation, shear, utilisation

COAST = {"surface_chloride": 2.95, "critical_chloride": 0.9}
TOP_BARS = {
    "compression_bar_count": 3,
    "compression_bar_diameter": 20,
    "compression_bar_offset": 22,
}
FLANGE = {"flange_width": 900.0, "flange_thickness": 60.0}
AXLES = {"axle_load": 200.0, "axle_count": 3.0, "axle_spacing": 1500.0, "lane_load": 5.0}
OPTIONS = [
    {},
    {"i_corr": 5.0},
    {"decay_exponent": 0.29},
    {"pitting_factor": 6.0},
    {"bar_count": 20},
    COAST,
    TOP_BARS,
    FLANGE | AXLES | {"initiation_time": 10.0},
    COAST | TOP_BARS | {"diffusion": 70.0, "pitting_factor": 6.0, "decay_exponent": 0.29},
]
CAPACITIES = [flexure, shear, deflection]
seeds = st.integers(0, 2**32 - 1)
quick = settings(derandomize=True, max_examples=40, deadline=None)


@pytest.fixture(scope="module")
def capacity(girder):
    return lambda function, **changes: function(**girder(function, **changes))[0]


@pytest.mark.parametrize(
    ("cover", "wc", "moments", "forces", "life"),
    [
        (25, 0.5, [1387.44, 995.76], [551.30, 323.01], 27.50),
        (25, 0.4, [1387.44, 1093.45], [551.30, 369.11], 37.09),
        (65, 0.5, [1305.08, 1160.84], [522.61, 424.27], 47.63),
        (65, 0.4, [1305.08, 1197.77], [522.61, 447.87], 64.23),
    ],
)
def test_reference_section(capacity, cover, wc, moments, forces, life):
    # Eqs. 10-15 and 34-37 worked separately, new and at 50 years.
    case = {"cover": cover, "wc": wc}
    time = np.array([0.0, 50.0])
    assert 0.8 * capacity(flexure, time=time, **case) == approx(moments, abs=0.01)
    assert 0.7 * capacity(shear, time=time, **case) == approx(forces, abs=0.01)
    spent = brentq(lambda t: 0.8 * capacity(flexure, time=t, **case) - 1167.581, 0, 99)
    assert spent == approx(life, abs=0.01)
    # The paper's verdict; 399.6 kN is the factored shear under the tandem.
    assert (0.7 * capacity(shear, **case) >= 399.6) == (cover == 65)


def test_load_effects(girder):
    # Statics: one lane's peak moment and shear, both from the truck.
    lane_moment, lane_shear = 767.6401, 303.7583
    for function, dead, lane in (
        (flexure, 343.656, lane_moment),
        (shear, 114.552, lane_shear),
        (deflection, 0, lane_moment),
    ):
        for span in (12e3, np.array([12e3])):
            load = function(**girder(function, live_factor=1.25, span=span))[1]
            assert load == approx(dead + 1.25 * 0.526 * lane)


def test_deflection_limit_is_reached_at_the_moment_returned(capacity):
    # 400.46 kN·m deflects the cracked girder 15.46 and 20.17 mm; the limit is 15 mm.
    moment = capacity(deflection, time=np.array([0.0, 50.0]))
    assert 15 * 400.46 / moment == approx([15.46, 20.17], abs=0.005)


def test_utilisation_is_the_worse_of_bending_and_shear(girder):
    # Factored loads of 1173.55 kN·m and 436.51 kN over the reference capacities.
    ratio = utilisation(**girder(utilisation, time=np.array([0.0, 50.0])))
    assert ratio == approx([1173.55 / 1387.44, 436.51 / 323.01], rel=1e-4)


@pytest.mark.parametrize("function", CAPACITIES)
def test_options_amount_to_another_current_or_age(capacity, function):
    # The current is Table 2's; the years are those checked in the corrosion and chloride tests.
    def same(one, other):
        return capacity(function, **one) == approx(capacity(function, **other), rel=5e-5)

    assert same({"i_corr": 4.7124, "wc": None}, {})
    assert same({"corrosion_factor": 2}, {"time": 100})
    assert same({"decay_exponent": 0.29}, {"time": 19.250})
    assert same(COAST, {"time": 50 - 4.18})
    assert same(COAST | {"diffusion": 17.728 / 2, "diffusion_factor": 2}, {"time": 50 - 16.76})
    assert same(COAST | {"time": 4}, {"time": 0})
    assert same(COAST | {"surface_chloride": 0.5}, {"time": 0})
    assert same({"initiation_time": 20}, {"time": 30})
    assert same({"initiation_time": 20, "decay_exponent": 0.29, "time": 70}, {"time": 19.250})
    for never in (50, 500, np.inf):
        assert same({"initiation_time": never, "pitting_factor": 6}, {"time": 0})
    # A sample below zero cannot corrode before it is built.
    assert same({"initiation_time": -5}, {})


def test_the_weaker_of_pit_and_uniform_loss_governs(capacity):
    # Pits 16 mm deep take 314.463 mm² from each bar.
    force = 8 * (np.pi * 256 - 314.463) * 400
    deep = capacity(flexure, i_corr=2 / 0.58, pitting_factor=8)
    assert deep == approx(force * (768.5 - force / (1.7 * 40 * 400)) / 1e6)
    assert capacity(flexure, pitting_factor=2) == capacity(flexure)


@pytest.mark.parametrize(("count", "top"), [(8, {}), (20, {}), (8, TOP_BARS), (20, TOP_BARS)])
def test_flexure_is_the_section_capacity_of_the_corroded_bars(capacity, count, top):
    time = np.arange(0.0, 400, 10)
    one, top_one = (1.1 * rc_beam.bar_area(size, i_corr=4, years=time) for size in (32, 20))
    expected = rc_beam.moment_capacity(
        area=count * one,
        depth=768.5,
        width=400,
        fc=40,
        fy=400,
        compression_area=3 * top_one if top else 0,
        compression_depth=47,
    )
    factors = {"flexure_factor": 0.9, "bar_area_factor": 1.1}
    computed = capacity(flexure, time=time, i_corr=4, bar_count=count, **factors, **top)
    assert computed == approx(0.9 * expected)
    assert computed[-1] == 0


def scattered(arguments, seed, cov):
    """Every input up to ten deviations out, read-only as in a run."""
    rng = np.random.default_rng(seed)
    samples = {}
    for name, mean in arguments.items():
        if mean is not None:
            samples[name] = (mean or 0.3) * (1 + cov * rng.uniform(-10, 10, 200))
            samples[name].flags.writeable = False
    return samples


@quick
@given(seed=seeds, options=st.sampled_from(OPTIONS), cov=st.sampled_from([0.02, 0.1, 0.5]))
def test_finite_in_the_far_tails(girder, seed, options, cov):
    for function in (*CAPACITIES, utilisation, initiation):
        extra = COAST if function is initiation else {}
        samples = scattered(girder(function, **extra | options), seed, cov)
        assert np.isfinite(function(**samples)).all()


@quick
@given(seed=seeds, options=st.sampled_from(OPTIONS), cov=st.sampled_from([0.02, 0.1, 0.5]))
def test_capacity_never_rises_with_corrosion(girder, seed, options, cov):
    rising = np.append(0, np.geomspace(0.01, 1e4, 60))[:, None]
    for function in CAPACITIES:
        samples = scattered(girder(function, **options), seed, cov)
        for name in ("time", "corrosion_factor"):
            resistance = function(**samples | {name: rising})[0]
            assert np.all(resistance >= 0)
            # Round-off, plus 1 N·mm for sections that have no strength to begin with.
            assert np.all(np.diff(resistance, axis=0) <= 1e-12 * resistance[0] + 1e-6)


@pytest.mark.parametrize("function", CAPACITIES)
@pytest.mark.parametrize("options", [OPTIONS[0], *OPTIONS[-2:]])
def test_any_input_may_have_an_axis_of_its_own(girder, function, options):
    base = girder(function, **options)
    time, scales = np.array([10.0, 30.0, 50.0]), np.array([[0.9], [1.1]])
    for name in [name for name, value in base.items() if value and name != "time"]:
        swept = np.subtract(*function(**base | {"time": time, name: base[name] * scales}))
        for row, column in np.ndindex(2, 3):
            cell = base | {"time": time[column], name: base[name] * scales[row, 0]}
            alone = np.subtract(*function(**cell))
            assert np.broadcast_to(swept, (2, 3))[row, column] == approx(alone, rel=1e-12)


def test_a_misspelt_option_is_refused(girder):
    with pytest.raises(TypeError, match="piting_factor"):
        flexure(**girder(flexure), piting_factor=6)


def test_a_type_checker_and_the_run_time_see_the_same_arguments():
    """Editors read the class that a limit state is declared with; a problem reads its signature."""

    for function, kind in (
        (rc_beam.flexure, _girder.Flexure),
        (rc_beam.shear, _girder.Shear),
        (rc_beam.section_flexure, _girder.SectionFlexure),
        (rc_beam.section_shear, _girder.SectionShear),
        (rc_beam.deflection, _girder.Deflection),
        (rc_beam.utilisation, _girder.DesignCheck),
    ):
        declared = dict(inspect.signature(kind).parameters)
        assert dict(inspect.signature(function).parameters) == declared

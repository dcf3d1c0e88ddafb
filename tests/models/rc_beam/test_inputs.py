import numpy as np
import pytest

import betasurf as bs
from betasurf.models.rc_beam import (
    deflection,
    flexure,
    initiation,
    section_flexure,
    section_shear,
    shear,
    utilisation,
)

COAST = {"surface_chloride": 2.95, "critical_chloride": 0.9}
FLANGE = {"flange_width": 2000, "flange_thickness": 180}
AXLES = {"axle_load": 200, "axle_count": 3, "axle_spacing": 1500}


@pytest.fixture
def doubts(girder):
    def run(function, changes):
        nominal = {
            name: None if value is None else np.asarray(value, float)
            for name, value in girder(function, **changes).items()
        }
        return list(function.check_inputs(nominal))

    return run


@pytest.mark.parametrize("function", [flexure, shear, deflection, initiation, utilisation])
def test_a_sweep_of_the_reference_girder_raises_no_doubt(doubts, function):
    sweep = {"cover": [[[25]], [[65]]], "wc": [[0.4], [0.6]], "time": [0, 25, 50]}
    assert doubts(function, sweep | (COAST if function is initiation else {})) == []


@pytest.mark.parametrize("function", [flexure, shear, deflection, section_shear])
def test_approximations_are_doubted_where_the_start_of_corrosion_is_random(function):
    def is_doubted(**is_random):
        return bool(list(function.check_approximation({"fy": True, "cover": True} | is_random)))

    assert is_doubted(initiation_time=True)
    assert is_doubted(surface_chloride=False, critical_chloride=False)
    assert not is_doubted(initiation_time=False)
    assert not is_doubted(wc=True)


def test_what_an_argument_is_derived_from_is_not_checked(girder):
    inputs = girder(section_flexure, moment=bs.formula("live * span^2 / 8 + settlement"))
    inputs = {name: value for name, value in inputs.items() if value is not None}
    # Neither a span in metres nor a negative term is an argument of this limit state.
    others = {"live": bs.Normal(mean=50, std=5), "span": 12, "settlement": -100}
    result = bs.fosm(bs.Problem(section_flexure, inputs | others), "normal")
    # 1244.70 kN·m against N(800, 90).
    assert result.beta.item() == pytest.approx(444.70 / 90, abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cover": [25, 4.5]}, "'cover' is 4.5.*in mm"),
        ({"span": 12}, "'span' is 12.*in mm"),
        ({"fc": 5800}, "'fc' is 5800.*in MPa"),
        ({"wc": [0.5, 1.0]}, "'wc' is 1.*fraction"),
        ({"dynamic_allowance": 33}, "'dynamic_allowance' is 33.*fraction"),
        ({"time": -1}, "'time' is -1"),
        ({"bar_count": 0}, "'bar_count' is 0"),
        ({"decay_exponent": 0}, "'decay_exponent' is 0"),
        ({"height": 80}, "effective depth of -1.5"),
        ({"wc": None}, "'wc' or 'i_corr'"),
        ({"surface_chloride": 2.95}, "both 'surface_chloride' and 'critical_chloride'"),
        ({"diffusion": 70}, "both 'surface_chloride' and 'critical_chloride'"),
        (COAST | {"diffusion": 1e-12}, "'diffusion' is 1e-12.*mm²/year"),
        (COAST | {"wc": None, "i_corr": 2}, "'wc' or 'diffusion'"),
        (COAST | {"wc": 0.25}, "'wc' is 0.25.*give 'diffusion'"),
        ({"flange_width": 2000}, "both or none"),
        (FLANGE | {"flange_width": 300}, "less than 'width'"),
        (FLANGE | {"flange_thickness": 850}, "must include the flange"),
        (FLANGE | {"flange_thickness": 0.18}, "'flange_thickness' is 0.18.*in mm"),
        ({"axle_load": 200}, "give all three"),
        ({"lane_load": 5}, "give all three"),
        (AXLES | {"axle_count": 2.5}, "whole number"),
        (AXLES | {"axle_spacing": 1.5}, "'axle_spacing' is 1.5.*in mm"),
        ({"initiation_time": -1}, "'initiation_time' is -1"),
        (COAST | {"initiation_time": 10}, "both say when corrosion starts"),
        ({"compression_bar_count": 2}, "all three or none"),
        (
            {
                "compression_bar_count": 2,
                "compression_bar_diameter": 20,
                "compression_bar_offset": 800,
            },
            "below the tension bars",
        ),
    ],
)
def test_the_impossible_is_refused(doubts, changes, message):
    with pytest.raises(ValueError, match=message):
        doubts(utilisation, changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cover": 120}, "'cover' is 120"),
        ({"wc": None, "i_corr": 0.004}, "µA/cm²"),
        ({"i_corr": 2}, "'wc' has no effect"),
        ({"time": 120}, "takes all of 'stirrup_diameter'"),
        # 12,868 mm² over 0.85 × 40 × 400 × 0.77 × 0.6 × 768.5 / 400.
        ({"bar_count": 16}, "1.07 times the balanced"),
        ({"stirrup_spacing": 50}, "web may crush"),
        ({"stirrup_spacing": 900, "stirrup_diameter": 16}, "miss the stirrups"),
        ({"width": 1000, "dead_load": 30}, "If it is a flange's width"),
        ({"stirrup_legs": 0}, "few stirrups or none"),
        ({"stirrup_diameter": 8, "stirrup_spacing": 400}, "few stirrups or none"),
        ({"span": 3000}, "so deep a beam"),
        ({"dead_load": 1.9092}, "less than the section's own weight"),
        # The web alone weighs less than this, and with the flange more.
        (FLANGE | {"dead_load": 10}, "less than the section's own weight"),
        (FLANGE | {"span": 6000}, "effective width"),
        (AXLES | {"axle_load": 20}, "in kN"),
        (COAST | {"surface_chloride": 0.5, "time": 0}, "never starts"),
    ],
)
def test_the_doubtful_is_named(doubts, changes, message):
    (doubt,) = doubts(utilisation, changes)
    assert message in doubt


@pytest.mark.parametrize(
    "changes",
    [
        # Twice the bars that the web alone could balance.
        FLANGE | {"bar_count": 30},
        AXLES | {"lane_load": 0},
        {"time": 120, "initiation_time": [60, 100]},
        {"time": 0, "initiation_time": [0, np.inf]},
        # A slab strip needs no stirrups, and a wide beam has more legs.
        {"width": 1000, "height": 350, "stirrup_legs": 0},
        {"width": 1000, "dead_load": 30, "stirrup_legs": 4},
    ],
)
def test_other_sound_girders_raise_no_doubt(doubts, changes):
    assert doubts(utilisation, changes) == []


def test_a_given_load_effect_is_checked(doubts):
    assert doubts(section_flexure, {"moment": [0, 900]}) == []
    with pytest.raises(ValueError, match="hogging"):
        doubts(section_flexure, {"moment": -900})
    with pytest.raises(ValueError, match="in kN·m"):
        doubts(section_flexure, {"moment": 900e6})
    with pytest.raises(ValueError, match="in kN"):
        doubts(section_shear, {"shear_force": 400e3})

"""Every limit state against values that were worked out separately, outside this package."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from .._printed import Comparison
from . import _limit_states as states
from ._axles import train_moment, train_shear

_DERIVED = "statics and section mechanics, worked out separately"
_RELATIVE_TOLERANCE = 1e-5

# After 50 years at 4.71239 µA/cm² every diameter has lost 5.46637 mm. d = 768.5 mm.
_OLD = {
    "time": 50,
    "cover": 25,
    "wc": 0.5,
    "width": 400,
    "height": 850,
    "bar_offset": 56.5,
    "fc": 40,
}
_BARS = {"bar_count": 8, "bar_diameter": 32}
_STIRRUPS = {"stirrup_diameter": 12, "stirrup_spacing": 150, "fy": 400}
# With the allowance, one lane of HL-93 gives 966.334 kN·m and 385.585 kN, both from the truck.
_HL93 = {
    "span": 12_000,
    "distribution_factor": 0.526,
    "dynamic_allowance": 0.33,
    "live_factor": 1.25,
}
_LOADS = _HL93 | {"dead_load": 19.092}

# A new T-girder: d = 980 mm, and its bars' 9650.97 mm² yield at 4439.45 kN.
_WEB = {
    "time": 0,
    "i_corr": 2,
    "cover": 40,
    "width": 400,
    "height": 1100,
    "bar_offset": 80,
    "fc": 25,
}
_TEE = _WEB | {"bar_count": 12, "bar_diameter": 32, "flange_width": 2000, "flange_thickness": 180}
_LINKS = _WEB | {"stirrup_diameter": 12, "stirrup_spacing": 200, "fy": 460}
# These give 600·12/4 − 200·1.5 = 1500 kN·m, and 200·(1 + 0.875 + 0.75) = 525 kN.
_AXLES = {"axle_load": 200, "axle_count": 3, "axle_spacing": 1500, "span": 12_000}
_TRIDEM = _AXLES | {"distribution_factor": 0.6, "dynamic_allowance": 0.25}
# Two unlike axles, which peak with midspan halfway between the heavier and their resultant.
_PAIR = {"span": 12_000, "axle_loads": (100, 200), "axle_spacings": (3000,)}

_Case = tuple[str, Callable[..., Any], Mapping[str, Any], dict[str, float]]
_CASES: tuple[_Case, ...] = (
    # 1.02·4423.57·400·(768.5 − 130.105/2), against 343.656 + 1.25·0.526·966.334.
    (
        "flexure",
        states.flexure,
        _OLD | _BARS | _LOADS | {"fy": 400, "flexure_factor": 1.02},
        {"capacity (kN·m)": 1269.595, "moment (kN·m)": 979.020},
    ),
    # 1.075·(324.028 + 137.417), against 114.552 + 1.25·0.526·385.585.
    (
        "shear",
        states.shear,
        _OLD | _STIRRUPS | _LOADS | {"shear_factor": 1.075},
        {"capacity (kN)": 496.054, "force (kN)": 368.074},
    ),
    # 48·E·I·15/(5·L²) with E = 29,725.4 and I = 1.002007e10, against 1.25·0.526·966.334.
    (
        "deflection",
        states.deflection,
        _OLD | _BARS | _HL93,
        {"moment at the limit (kN·m)": 297.851, "moment (kN·m)": 635.364},
    ),
    # 45 − 2·0.725202·√(70·10), as erfc(0.725202) = 0.9/2.95.
    (
        "initiation",
        states.initiation,
        {
            "time": 10,
            "cover": 45,
            "diffusion": 70,
            "surface_chloride": 2.95,
            "critical_chloride": 0.9,
        },
        {"margin (mm)": 6.62593},
    ),
    # 605.257/(0.7·461.445).
    ("utilisation", states.utilisation, _OLD | _BARS | _STIRRUPS | _LOADS, {"in shear": 1.87379}),
    # With three times the stirrups, 1590.41/(0.8·1244.70).
    (
        "utilisation",
        states.utilisation,
        _OLD | _BARS | _STIRRUPS | _LOADS | {"stirrup_legs": 6},
        {"in bending": 1.59718},
    ),
    # 4439.45·(980 − 104.458/2), against 25·12²/8 + 0.6·(1.25·1500 + 5·12²/8).
    (
        "flexure, T-girder under three axles",
        states.flexure,
        _TEE | _TRIDEM | {"fy": 460, "dead_load": 25, "lane_load": 5},
        {"capacity (kN·m)": 4118.79, "moment (kN·m)": 1629.0},
    ),
    # 326.667 + 509.843 from the web alone, against 25·6 + 0.6·(1.25·525 + 5·6).
    (
        "shear, T-girder under three axles",
        states.shear,
        _LINKS | _TRIDEM | {"dead_load": 25, "lane_load": 5},
        {"capacity (kN)": 836.509, "force (kN)": 561.75},
    ),
    # The axis lies 252.930 mm down, in the web: I = 5.399993e10 and E = 23,500. 0.6·1.25·1500.
    (
        "deflection, T-girder under three axles",
        states.deflection,
        _TEE | _TRIDEM,
        {"moment at the limit (kN·m)": 1268.998, "moment (kN·m)": 1125.0},
    ),
    # The overhangs carry 1530 kN and the web the rest: 1530·920 + 2909.45·(980 − 342.288/2).
    (
        "section_flexure, block below the flange",
        states.section_flexure,
        _TEE | {"flange_width": 1000, "flange_thickness": 120, "fy": 460, "moment": 2500},
        {"capacity (kN·m)": 3760.92, "moment (kN·m)": 2500.0},
    ),
    # In 30 years a pit 5.568 mm deep leaves 74.2111 mm² of a leg: 326.667 + 2·74.2111·460·4.9.
    (
        "section_shear, pitted after a late start",
        states.section_shear,
        _LINKS | {"time": 50, "initiation_time": 20, "pitting_factor": 8, "shear_force": 400},
        {"capacity (kN)": 661.210, "force (kN)": 400.0},
    ),
    # 300·5.5²/12, and 200 + 100·9/12.
    ("train_moment", train_moment, _PAIR, {"two unlike axles (kN·m)": 756.25}),
    ("train_shear", train_shear, _PAIR, {"two unlike axles (kN)": 275.0}),
)


def worked_values() -> Iterator[Comparison]:
    for case, function, inputs, expected in _CASES:
        results = np.atleast_1d(function(**inputs))
        for (name, value), computed in zip(expected.items(), results, strict=True):
            yield Comparison(
                "Limit states",
                f"{case}: {name}",
                value,
                float(computed),
                _RELATIVE_TOLERANCE * value,
                derived=_DERIVED,
            )

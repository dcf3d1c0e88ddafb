"""Range checks on nominal inputs. Unless a limit state fixes its units, they test only ratios."""

from collections.abc import Iterator

import numpy as np

from .._limit_state import Nominal, Value, require, require_positive
from .._shared import call_with, first_outside, require_plausible
from ..corroded_plate._common_checks import doubt_rate
from ..corroded_plate._corrosion import thickness_loss
from ._glossary import IN_KGF_AND_CM, IN_N_AND_MM

# Assumed: bounds that hold for any structural steel and rolled angle, and fail on a unit slip.
MODULUS_TO_YIELD = (100.0, 2500.0)
SHEAR_TO_ELASTIC = (0.2, 0.5)
AREA_TO_LEG_AREA = (0.7, 1.3)
RADIUS_AGREEMENT = (0.9, 1.1)
RADIUS_TO_LEG = (0.1, 0.4)
RADIUS_TO_ROOT_AREA = (0.01, 20.0)
RADIUS_TO_LENGTH = (0.0, 0.5)
# Assumed: an area in mm² taken for cm² is 100 times too large, and a length in cm taken for mm
# brings a slenderness of 200 down to 20.
LOAD_RATIO_DOUBT = 100.0
LEAST_SLENDERNESS = 20.0
# Assumed: where the units are fixed, values beyond these are taken for a slip.
PLAUSIBLE_IN_KGF_AND_CM = {"fy": (800.0, 20_000.0), "elastic_modulus": (1e6, 3e6)}
PLAUSIBLE_IN_N_AND_MM = {
    "fy": (120.0, 1500.0),
    "elastic_modulus": (1e5, 3e5),
    "leg": (15.0, 500.0),
    "thickness": (1.0, 100.0),
    "area": (10.0, 1e6),
}
# Assumed: a smaller share of the nominal area is corrosion, not rolling tolerance.
LEAST_AREA_FACTOR = 0.95
# Recalled, not confirmed: the advised greatest slenderness (E2), and the connector rule (E6.2).
SLENDERNESS_LIMIT = 200.0
CONNECTOR_SHARE = 0.75

_FACTORS = ("area_factor", "model_factor", "load_factor", "load_model_factor")
_YIELD_AND_FORCE = "The yield force ('fy' times the area) and 'force'"


def check_member(nominal: Nominal) -> Iterator[str]:
    require_positive(nominal, "resistance", "load_factor")
    _require_magnitude(nominal, "load")
    yield from _doubt_units(nominal["resistance"], nominal["load"], "'resistance' and 'load'")


def check_tension(nominal: Nominal) -> Iterator[str]:
    require_positive(nominal, "angle_area")
    yield from _check_tie(nominal, 2 * nominal["angle_area"], "(2·'angle_area')")


def check_tie(nominal: Nominal) -> Iterator[str]:
    require_positive(nominal, "area")
    yield from _check_tie(nominal, nominal["area"], "'area'")


def check_compression(nominal: Nominal) -> Iterator[str]:
    _require_column(nominal)
    _check_section(nominal)
    if (shear := nominal["shear_modulus"]) is not None:
        ratio = shear / nominal["elastic_modulus"]
        _require_within("'shear_modulus' / 'elastic_modulus'", ratio, SHEAR_TO_ELASTIC)
    length, spacing = nominal["length"], nominal["connector_spacing"]
    _require_within("'leg' / 'length'", nominal["leg"] / length, (0.0, 0.5))
    _require_within("'connector_spacing' / 'length'", spacing / length, (0.0, 1.0))

    yield from _doubt_column(nominal, 2 * nominal["angle_area"])
    if np.any(spacing / nominal["least_radius"] > CONNECTOR_SHARE * _slenderness(nominal)):
        yield (
            "One angle may buckle between its connectors, which this model leaves out. Reduce "
            "'connector_spacing' until it is at most 3/4 of 'least_radius' times the strut's "
            "slenderness KL/r."
        )
    if (share := np.min(nominal["area_factor"])) < LEAST_AREA_FACTOR:
        yield (
            f"'area_factor' is {share:.3g}. It reduces the area but not the buckling stress, and "
            "so overrates thinned legs. For corrosion, give the thinned section's own sizes, or "
            "use 'compression_over_time'."
        )


def check_strut(nominal: Nominal) -> Iterator[str]:
    _require_column(nominal)
    require_positive(nominal, "area", "radius", "local_factor")
    area, radius = nominal["area"], nominal["radius"]
    _require_within("'radius' / √'area'", radius / np.sqrt(area), RADIUS_TO_ROOT_AREA)
    _require_within("'radius' / 'length'", radius / nominal["length"], RADIUS_TO_LENGTH)
    if (local := nominal["local_factor"]) is None:
        yield (
            "'strut' checks flexural buckling only. Thin walls may buckle first, and an angle, "
            "tee, channel or cross may twist. Check both, then give 'local_factor' (1 for stocky "
            "walls); for double angles use 'compression'."
        )
    else:
        require(local <= 1, f"'local_factor' is {np.max(local):g}; it must be at most 1.")
    yield from _doubt_column(nominal, area)


def check_tie_over_time(nominal: Nominal) -> Iterator[str]:
    require_plausible(nominal, PLAUSIBLE_IN_N_AND_MM, IN_N_AND_MM)
    require_positive(nominal, "perimeter")
    yield from check_tie(nominal)
    area, perimeter = nominal["area"], nominal["perimeter"]
    # No outline is shorter than a circle's; 1 % allows for a round bar's rounded figures.
    if np.any(perimeter < 0.99 * np.sqrt(4 * np.pi * area)):
        yield (
            "'perimeter' is too short to enclose 'area', which is right only if part of the "
            "surface is protected; give them in mm and mm2."
        )
    yield from _check_corrosion(nominal, 1.0, area / perimeter)


def check_compression_over_time(nominal: Nominal) -> Iterator[str]:
    require_plausible(nominal, PLAUSIBLE_IN_N_AND_MM, IN_N_AND_MM)
    require_positive(nominal, "faces")
    faces = nominal["faces"]
    require(faces <= 2, f"'faces' is {np.max(faces):g}; each leg corrodes on 1 or 2 faces.")
    yield from check_compression(nominal)
    yield from _check_corrosion(nominal, faces, nominal["thickness"])


def require_kgf_and_cm(nominal: Nominal) -> None:
    """For the paper's own truss, whose sizes and forces are built in."""
    require_plausible(nominal, PLAUSIBLE_IN_KGF_AND_CM, IN_KGF_AND_CM)


def _check_tie(nominal: Nominal, gross_area: Value, label: str) -> Iterator[str]:
    require_positive(nominal, "fy", "fu", "effective_area", *_FACTORS)
    _require_magnitude(nominal, "force")
    _require_within("'fu' / 'fy'", nominal["fu"] / nominal["fy"], (1.0, 3.0))
    _require_within(
        f"'effective_area' (of the whole section) / {label}",
        nominal["effective_area"] / gross_area,
        (0.05, 1.0),
    )
    yield from _doubt_units(nominal["fy"] * gross_area, nominal["force"], _YIELD_AND_FORCE)


def _require_column(nominal: Nominal) -> None:
    require_positive(nominal, "fy", "elastic_modulus", "length", "length_factor", *_FACTORS)
    _require_magnitude(nominal, "force")
    ratio = nominal["elastic_modulus"] / nominal["fy"]
    _require_within("'elastic_modulus' / 'fy'", ratio, MODULUS_TO_YIELD)


def _slenderness(nominal: Nominal) -> Value:
    slenderness: Value = nominal["length_factor"] * nominal["length"] / nominal["radius"]
    return slenderness


def _doubt_column(nominal: Nominal, gross_area: Value) -> Iterator[str]:
    if (greatest := np.max(_slenderness(nominal))) > SLENDERNESS_LIMIT:
        yield (
            f"The slenderness KL/r reaches {greatest:.0f}, above the usual limit of "
            f"{SLENDERNESS_LIMIT:.0f}; check 'length' and 'radius'."
        )
    if (least := np.min(nominal["length"] / nominal["radius"])) < LEAST_SLENDERNESS:
        yield (
            f"'length' is only {least:.3g} times 'radius', which is short for a pin-jointed "
            "member; check that they share their units."
        )
    yield from _doubt_units(nominal["fy"] * gross_area, nominal["force"], _YIELD_AND_FORCE)


def _check_corrosion(nominal: Nominal, faces: Value, thickness: Value) -> Iterator[str]:
    require_positive(nominal, "first_year_loss", "time", "prior_exposure", or_zero=True)
    yield from doubt_rate(nominal)
    loss = call_with(thickness_loss, nominal, faces=faces)
    if np.any(loss >= thickness):
        yield "At its mean rate the member corrodes away within 'time', and then carries nothing."


def _check_section(nominal: Nominal) -> None:
    require_positive(
        nominal, "leg", "thickness", "angle_area", "centroid", "inertia", "radius", "least_radius"
    )
    require_positive(nominal, "gusset", "connector_spacing", or_zero=True)
    leg, thickness, area = nominal["leg"], nominal["thickness"], nominal["angle_area"]
    for name in ("thickness", "centroid"):
        _require_within(f"'{name}' / 'leg'", nominal[name] / leg, (0.0, 0.5))
    for name in ("radius", "least_radius"):
        _require_within(f"'{name}' / 'leg'", nominal[name] / leg, RADIUS_TO_LEG)
    _require_within("'gusset' / 'leg'", nominal["gusset"] / leg, (0.0, 1.0))
    _require_within(
        "'angle_area' (one angle) / ((2·'leg' − 'thickness')·'thickness')",
        area / ((2 * leg - thickness) * thickness),
        AREA_TO_LEG_AREA,
    )
    _require_within(
        "√('inertia' / 'angle_area') / 'radius'",
        np.sqrt(nominal["inertia"] / area) / nominal["radius"],
        RADIUS_AGREEMENT,
    )


def _require_magnitude(nominal: Nominal, name: str) -> None:
    lowest = np.min(nominal[name])
    require(lowest > 0, f"'{name}' is {lowest:g}; give it as positive, in compression too.")


def _require_within(label: str, ratio: Value, bounds: tuple[float, float]) -> None:
    if (stray := first_outside(ratio, *bounds)) is not None:
        raise ValueError(
            f"{label} is {stray:.4g}, outside {bounds[0]:g} to {bounds[1]:g}; check these "
            "inputs, and that all are in one set of units."
        )


def _doubt_units(strength: Value, force: Value, names: str) -> Iterator[str]:
    factor = np.max(np.maximum(strength / force, force / strength))
    if factor > LOAD_RATIO_DOUBT:
        yield f"{names} differ by a factor of {factor:.0f}; check that they share their units."

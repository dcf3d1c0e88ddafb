"""Limit states of one member: the paper's R–S form, and the physical form with no φ.

They take any consistent units.
"""

from functools import partial

import numpy as np

from .._limit_state import Value, limit_state
from .._shared import VANISHING, positive
from ._checks import check_compression, check_member, check_strut, check_tension, check_tie
from ._glossary import ANY_STRUT, GLOSSARY
from ._sections import DoubleAngle
from ._strength import (
    critical_stresses,
    flexural_buckling_stress,
    local_buckling_factor,
    tension_strength,
)

_positive = partial(positive, floor=VANISHING)


@limit_state(GLOSSARY, check_member)
def member(resistance: Value, load: Value, load_factor: Value = 1.0) -> tuple[Value, Value]:
    """A member's resistance against its force, both given directly, as in the paper.

    Returns `resistance`, and `load` times `load_factor`, in any one unit of force.
    """
    return resistance, load * load_factor


@limit_state(GLOSSARY, check_tension)
def tension(
    *,
    fy: Value,
    fu: Value,
    angle_area: Value,
    effective_area: Value,
    force: Value,
    area_factor: Value = 1.0,
    model_factor: Value = 1.0,
    load_factor: Value = 1.0,
    load_model_factor: Value = 1.0,
) -> tuple[Value, Value]:
    """Yield or rupture of a double-angle tie.

    Returns
    -------
    strength
        The `tension_strength` of both angles (D2), times `model_factor` and `area_factor`.
    force
        `force` times `load_factor` and `load_model_factor`.
    """
    strength = tension_strength(*map(_positive, (fy, fu, 2 * angle_area, effective_area)))
    return (
        _positive(model_factor) * _positive(area_factor) * strength,
        _load_effect(force, load_factor, load_model_factor),
    )


@limit_state(GLOSSARY, check_compression)
def compression(
    *,
    fy: Value,
    elastic_modulus: Value,
    leg: Value,
    thickness: Value,
    angle_area: Value,
    centroid: Value,
    inertia: Value,
    radius: Value,
    least_radius: Value,
    gusset: Value,
    length: Value,
    connector_spacing: Value,
    force: Value,
    length_factor: Value = 1.0,
    shear_modulus: Value | None = None,
    area_factor: Value = 1.0,
    model_factor: Value = 1.0,
    load_factor: Value = 1.0,
    load_model_factor: Value = 1.0,
) -> tuple[Value, Value]:
    """Flexural, flexural-torsional or local buckling of a double-angle strut.

    Returns
    -------
    strength
        The gross area times the smaller of the `critical_stresses` (E3, E4), times `model_factor`
        and `area_factor`. It allows for snug-tight connectors (E6) and local buckling (E7).
    force
        `force` times `load_factor` and `load_model_factor`.
    """
    leg, fy, elastic_modulus = map(_positive, (leg, fy, elastic_modulus))
    thickness = np.minimum(_positive(thickness), leg)
    others = map(_positive, (angle_area, centroid, inertia, radius, least_radius, gusset))
    section = DoubleAngle(leg, thickness, *others)
    about_x, about_y = critical_stresses(
        section,
        _positive(length_factor) * _positive(length),
        fy * local_buckling_factor(fy, elastic_modulus, leg / thickness),
        elastic_modulus,
        _positive(connector_spacing),
        None if shear_modulus is None else _positive(shear_modulus),
    )
    area = section.gross_area * _positive(area_factor)
    return (
        _positive(model_factor) * area * np.minimum(about_x, about_y),
        _load_effect(force, load_factor, load_model_factor),
    )


@limit_state(GLOSSARY, check_tie)
def tie(
    *,
    fy: Value,
    fu: Value,
    area: Value,
    effective_area: Value,
    force: Value,
    model_factor: Value = 1.0,
    load_factor: Value = 1.0,
    load_model_factor: Value = 1.0,
) -> tuple[Value, Value]:
    """Yield or rupture of a tie of any section; not its connection, bending or fatigue.

    Returns
    -------
    strength
        The `tension_strength` (D2), times `model_factor`.
    force
        `force` times `load_factor` and `load_model_factor`.
    """
    strength = tension_strength(*map(_positive, (fy, fu, area, effective_area)))
    return _positive(model_factor) * strength, _load_effect(force, load_factor, load_model_factor)


@limit_state(ANY_STRUT, check_strut)
def strut(
    *,
    fy: Value,
    elastic_modulus: Value,
    area: Value,
    radius: Value,
    length: Value,
    force: Value,
    length_factor: Value = 1.0,
    local_factor: Value | None = None,
    model_factor: Value = 1.0,
    load_factor: Value = 1.0,
    load_model_factor: Value = 1.0,
) -> tuple[Value, Value]:
    """Flexural buckling of a strut of any section; not twisting, thin walls or bending.

    The area and radius of gyration cannot show whether a section twists or buckles locally first.
    So a run warns until you give `local_factor`, which multiplies `fy`.

    Returns
    -------
    strength
        `area` times the `flexural_buckling_stress` (E3), times `model_factor`.
    force
        `force` times `load_factor` and `load_model_factor`.
    """
    if local_factor is not None:
        fy = _positive(local_factor) * fy
    slenderness = _positive(length_factor) * _positive(length) / _positive(radius)
    stress = flexural_buckling_stress(_positive(fy), _positive(elastic_modulus), slenderness)
    return (
        _positive(model_factor) * _positive(area) * stress,
        _load_effect(force, load_factor, load_model_factor),
    )


def _load_effect(force: Value, load_factor: Value, load_model_factor: Value) -> Value:
    return force * _positive(load_model_factor) * _positive(load_factor)

"""Members that thin evenly with time, by the corroded plate's law.

That law gives millimetres, so these limit states take N, mm and MPa only.
"""

from .._limit_state import Value, limit_state
from .._shared import VANISHING, not_negative, positive
from ..corroded_plate._corrosion import thickness_loss
from ._checks import check_compression_over_time, check_tie_over_time
from ._glossary import IN_N_AND_MM
from ._limit_states import compression, tie
from ._sections import DoubleAngle, thinned


@limit_state(IN_N_AND_MM, check_tie_over_time)
def tie_over_time(
    *,
    fy: Value,
    fu: Value,
    area: Value,
    effective_area: Value,
    perimeter: Value,
    first_year_loss: Value,
    time: Value,
    force: Value,
    prior_exposure: Value = 0.0,
    model_factor: Value = 1.0,
    load_factor: Value = 1.0,
    load_model_factor: Value = 1.0,
) -> tuple[Value, Value]:
    """Yield or rupture of a tie of any section that corrodes evenly, in N, mm and MPa.

    Returns the strength and the force, as `tie` does, after `time` years bare. The area falls by
    `perimeter` times the depth of corrosion, which follows ISO 9224. The effective area is assumed
    to lose the same share. Pits, the connection and fatigue are not checked.
    """
    depth = thickness_loss(first_year_loss, 1.0, time, prior_exposure)
    share = 1 - not_negative(perimeter) / positive(area, VANISHING) * depth
    strength, load = tie(
        fy=fy,
        fu=fu,
        area=area,
        effective_area=effective_area,
        force=force,
        model_factor=model_factor,
        load_factor=load_factor,
        load_model_factor=load_model_factor,
    )
    return positive(share, VANISHING) * strength, load


@limit_state(IN_N_AND_MM, check_compression_over_time)
def compression_over_time(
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
    first_year_loss: Value,
    faces: Value,
    time: Value,
    force: Value,
    prior_exposure: Value = 0.0,
    length_factor: Value = 1.0,
    shear_modulus: Value | None = None,
    area_factor: Value = 1.0,
    model_factor: Value = 1.0,
    load_factor: Value = 1.0,
    load_model_factor: Value = 1.0,
) -> tuple[Value, Value]:
    """Buckling of a double-angle strut that corrodes evenly, in N, mm and MPa.

    Returns the strength and the force, as `compression` does, after `time` years bare. The legs
    thin by the law of ISO 9224, and so twist and buckle locally sooner. Pits, rust packed between
    the angles and loss of the connectors are not checked.
    """
    section = thinned(
        DoubleAngle(leg, thickness, angle_area, centroid, inertia, radius, least_radius, gusset),
        thickness_loss(first_year_loss, faces, time, prior_exposure),
    )
    return compression(
        **vars(section),
        fy=fy,
        elastic_modulus=elastic_modulus,
        length=length,
        connector_spacing=connector_spacing,
        force=force,
        length_factor=length_factor,
        shear_modulus=shear_modulus,
        area_factor=area_factor,
        model_factor=model_factor,
        load_factor=load_factor,
        load_model_factor=load_model_factor,
    )

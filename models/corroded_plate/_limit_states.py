"""Limit states θ·P_cr − N, as surveyed and over time. The paper itself is deterministic."""

from .._limit_state import Value, limit_state
from .._shared import not_negative
from ._buckling import EULER_COEFFICIENT, PIT_COEFFICIENT, buckling_load
from ._checks import check_buckling, check_buckling_over_time
from ._corrosion import thickness_loss
from ._glossary import GLOSSARY, NECK_GLOSSARY
from ._neck import corroded_neck, neck_buckling_load
from ._neck_checks import check_neck, check_neck_over_time


@limit_state(GLOSSARY, check_buckling)
def buckling(
    *,
    width: Value,
    length: Value,
    t_0: Value,
    t_avg: Value,
    elastic_modulus: Value,
    fy: Value,
    load: Value,
    t_min: Value | None = None,
    pit_coefficient: Value = PIT_COEFFICIENT,
    eccentricity: Value | None = None,
    rigid_end: Value | None = None,
    length_factor: Value = 1.0,
    coefficient: Value = EULER_COEFFICIENT,
    model_factor: Value = 1.0,
) -> tuple[Value, Value]:
    """Buckling of a corroded flat bar, from its surveyed thicknesses.

    Returns the capacity and the `load`, in N. The capacity is `model_factor` times `buckling_load`,
    the paper's eq. 12. For a bar with a neck, use `neck_buckling`.
    """
    # P_cr is proportional to E and fy together, and they are smaller arrays than P_cr.
    model_factor = not_negative(model_factor)
    capacity = buckling_load(
        width=width,
        length=length,
        t_0=t_0,
        t_avg=t_avg,
        elastic_modulus=model_factor * elastic_modulus,
        fy=model_factor * fy,
        t_min=t_min,
        pit_coefficient=pit_coefficient,
        eccentricity=eccentricity,
        rigid_end=rigid_end,
        length_factor=length_factor,
        coefficient=coefficient,
    )
    return capacity, load


@limit_state(GLOSSARY, check_buckling_over_time)
def buckling_over_time(
    *,
    width: Value,
    length: Value,
    t_0: Value,
    first_year_loss: Value,
    faces: Value,
    time: Value,
    elastic_modulus: Value,
    fy: Value,
    load: Value,
    t_avg: Value | None = None,
    t_min: Value | None = None,
    prior_exposure: Value = 0.0,
    pit_coefficient: Value = PIT_COEFFICIENT,
    eccentricity: Value | None = None,
    rigid_end: Value | None = None,
    length_factor: Value = 1.0,
    coefficient: Value = EULER_COEFFICIENT,
    model_factor: Value = 1.0,
) -> tuple[Value, Value]:
    """Buckling of a flat bar that thins with time, from its original or surveyed thickness.

    Returns the capacity and the `load`, in N. This is `buckling` at the `mean_thickness` that is
    left after `time` years. `t_min` is assumed to fall as fast as the mean.
    """
    loss = thickness_loss(first_year_loss, faces, time, prior_exposure)
    return buckling(
        t_avg=(t_0 if t_avg is None else t_avg) - loss,
        # Assumed: the deepest pit deepens as fast as the mean surface.
        t_min=None if t_min is None else t_min - loss,
        width=width,
        length=length,
        t_0=t_0,
        elastic_modulus=elastic_modulus,
        fy=fy,
        load=load,
        pit_coefficient=pit_coefficient,
        eccentricity=eccentricity,
        rigid_end=rigid_end,
        length_factor=length_factor,
        coefficient=coefficient,
        model_factor=model_factor,
    )


@limit_state(NECK_GLOSSARY, check_neck)
def neck_buckling(
    *,
    width: Value,
    length: Value,
    thickness: Value,
    neck_thickness: Value,
    neck_length: Value,
    elastic_modulus: Value,
    fy: Value,
    load: Value,
    neck_position: Value | None = None,
    eccentricity: Value = 0.0,
    asymmetry: Value | None = None,
    model_factor: Value = 1.0,
) -> tuple[Value, Value]:
    """Buckling or yielding of a pinned flat bar with a neck, from its least thickness.

    Returns the capacity and the `load`, in N. The capacity is `model_factor` times
    `neck_buckling_load`. It rests on beam theory alone, and was not compared with tests.
    """
    capacity = neck_buckling_load(
        width=width,
        length=length,
        thickness=thickness,
        neck_thickness=neck_thickness,
        neck_length=neck_length,
        elastic_modulus=elastic_modulus,
        fy=fy,
        neck_position=neck_position,
        eccentricity=eccentricity,
        asymmetry=0.0 if asymmetry is None else asymmetry,
    )
    return not_negative(model_factor) * capacity, load


@limit_state(NECK_GLOSSARY, check_neck_over_time)
def neck_buckling_over_time(
    *,
    width: Value,
    length: Value,
    thickness: Value,
    neck_thickness: Value,
    neck_length: Value,
    first_year_loss: Value,
    faces: Value,
    neck_loss_factor: Value,
    time: Value,
    elastic_modulus: Value,
    fy: Value,
    load: Value,
    prior_exposure: Value = 0.0,
    neck_position: Value | None = None,
    eccentricity: Value = 0.0,
    asymmetry: Value | None = None,
    model_factor: Value = 1.0,
) -> tuple[Value, Value]:
    """Buckling or yielding of a pinned flat bar with a neck, as both go on corroding.

    Returns the capacity and the `load`, in N. This is `neck_buckling`, `time` years after the
    survey. Each of the `faces` thins by `corrosion_depth`, and the neck `neck_loss_factor` times as
    fast. If only one face corrodes, half of the loss is added to the eccentricity.
    """
    corroded = corroded_neck(
        thickness=thickness,
        neck_thickness=neck_thickness,
        eccentricity=eccentricity,
        asymmetry=0.0 if asymmetry is None else asymmetry,
        loss=thickness_loss(first_year_loss, faces, time, prior_exposure),
        faces=faces,
        neck_loss_factor=neck_loss_factor,
    )
    return neck_buckling(
        **corroded,
        width=width,
        length=length,
        neck_length=neck_length,
        elastic_modulus=elastic_modulus,
        fy=fy,
        load=load,
        neck_position=neck_position,
        model_factor=model_factor,
    )

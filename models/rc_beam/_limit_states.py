"""The girder's limit states and its design check."""

import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np

from .._limit_state import Array, Value, limit_state, quantity
from .._shared import declare_keywords, positive
from ._chloride import front_advance, resolve_diffusion
from ._girder import (
    Deflection,
    DesignCheck,
    Flexure,
    Loaded,
    Section,
    SectionFlexure,
    SectionShear,
    Shear,
)
from ._glossary import GLOSSARY
from ._inputs import check, check_approximation
from ._loads import uniform_moment, uniform_shear
from ._resistance import bottom_bars, corroded_moment, corroded_shear
from ._section import cracked_inertia, midspan_deflection

Keywords = ParamSpec("Keywords")
Result = TypeVar("Result")


def _taking(
    kind: Callable[Keywords, Section],
) -> Callable[[Callable[..., Result]], Callable[Keywords, Result]]:
    """Make a limit state whose `**inputs` are the fields of `kind`, for editors as at run time."""

    def declare(function: Callable[..., Result]) -> Callable[Keywords, Result]:
        own = inspect.signature(kind).parameters
        declare_keywords(function, [own[name] for name in GLOSSARY if name in own])
        vars(function)["check_approximation"] = check_approximation
        return limit_state(GLOSSARY, check)(function)

    return declare


@_taking(Flexure)
def flexure(**inputs: Any) -> tuple[Array, Value]:
    """Bending of a corroding girder: moment capacity against dead load and traffic (kN·m).

    Returns
    -------
    capacity
        `flexure_factor` times the `moment_capacity` of the corroded section (Roberth's eqs. 10 to
        29).
    moment
        The dead load's moment at midspan plus the traffic's largest, on a simple span. The traffic
        is HL-93, unless you give your own axles.
    """
    girder = Flexure(**inputs)
    return corroded_moment(girder, girder.flexure_factor), _moment(girder)


@_taking(Shear)
def shear(**inputs: Any) -> tuple[Array, Value]:
    """Shear at the support of a corroding girder: capacity against dead load and traffic (kN).

    Returns
    -------
    capacity
        `shear_factor` times the sum of `concrete_shear` and `stirrup_shear`, for the corroded
        stirrups (Roberth's eqs. 34 to 37).
    force
        The shear from dead load and traffic, on a simple span. The traffic is HL-93, unless you
        give your own axles.
    """
    girder = Shear(**inputs)
    return corroded_shear(girder, girder.shear_factor), _shear_force(girder)


@_taking(SectionFlexure)
def section_flexure(**inputs: Any) -> tuple[Array, Value]:
    """Bending of a corroding section: moment capacity against a moment that you give (kN·m).

    Returns the same capacity as `flexure`, and your `moment`, to which no dead load is added. For a
    hogging moment, give its size, take the top bars as the tension bars, and leave out the flange.
    """
    section = SectionFlexure(**inputs)
    return corroded_moment(section, section.flexure_factor), section.moment


@_taking(SectionShear)
def section_shear(**inputs: Any) -> tuple[Array, Value]:
    """Shear of a corroding section: capacity against a shear force that you give (kN).

    Returns the same capacity as `shear`, and the size of your `shear_force`, to which no dead load
    is added.
    """
    section = SectionShear(**inputs)
    return corroded_shear(section, section.shear_factor), np.abs(section.shear_force)


@_taking(Deflection)
def deflection(**inputs: Any) -> tuple[Array, Value]:
    """Deflection of the cracked girder: the moment that reaches the limit against traffic (kN·m).

    Returns the moment at which `midspan_deflection` equals `span` over `deflection_ratio`, and the
    traffic's moment. Moments are compared because the deflection itself is infinite once the bars
    are gone. The default limit of span/800 is Roberth's, and the formula is assumed.
    """
    girder = Deflection(**inputs)
    bars, span = bottom_bars(girder, girder.bar_count, girder.bar_diameter), positive(girder.span)
    inertia = cracked_inertia(
        area=girder.corrosion().area(bars.diameter, bars.effective_count),
        depth=bars.depth,
        width=girder.width,
        fc=girder.fc,
        steel_modulus=girder.steel_modulus,
        flange_width=girder.flange_width,
        flange_thickness=girder.flange_thickness,
    )
    limit = span / positive(girder.deflection_ratio)
    compliance = midspan_deflection(moment=1.0, span=span, fc=girder.fc, inertia=1.0)
    return limit / compliance * inertia, girder.traffic_moment()


@limit_state(GLOSSARY, check)
def initiation(
    *,
    time: Value,
    cover: Value,
    surface_chloride: Value,
    critical_chloride: Value,
    wc: Value | None = None,
    diffusion: Value | None = None,
    diffusion_factor: Value = 1.0,
) -> Array:
    """Start of corrosion: the cover that the critical chloride content has yet to cross (mm).

    Returns one margin, by Fick's law. It is positive before the `initiation_time`, and negative
    after it. Unlike that time, it stays finite where corrosion never starts.
    """
    coefficient = resolve_diffusion(wc, diffusion, diffusion_factor)
    advance = front_advance(coefficient, surface_chloride, critical_chloride)
    return positive(cover) - advance * np.sqrt(np.maximum(time, 0.0))


@quantity
@_taking(DesignCheck)
def utilisation(**inputs: Any) -> Array:
    """Design check: factored load over factored capacity, the worse of bending and shear.

    The girder passes at 1 or less. By default the load is 1.3 × dead + 1.8 × live, which was
    recovered from Roberth's results. The factors on the capacities, 0.8 in bending and 0.7 in
    shear, are recalled. This is neither a limit state nor a code check.
    """
    girder = DesignCheck(**inputs)
    girder.dead_load = girder.dead_load_factor * girder.dead_load
    girder.live_factor = girder.live_load_factor * girder.live_factor
    bending = _moment(girder) / positive(corroded_moment(girder, girder.flexure_phi))
    shearing = _shear_force(girder) / positive(corroded_shear(girder, girder.shear_phi))
    return np.maximum(bending, shearing)


def _moment(girder: Loaded) -> Value:
    return uniform_moment(load=girder.dead_load, span=girder.span) + girder.traffic_moment()


def _shear_force(girder: Loaded) -> Value:
    return uniform_shear(load=girder.dead_load, span=girder.span) + girder.traffic_shear()

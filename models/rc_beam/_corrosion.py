"""How fast the steel corrodes, and how much of a bar is left."""

from dataclasses import dataclass

import numpy as np

from .._limit_state import Array, Value
from .._shared import not_negative, positive
from ._arrays import overwrite
from ._chloride import initiation_time, resolve_diffusion

# Printed.
RATE_COEFFICIENT = 37.8  # µA/cm² · mm
RATE_EXPONENT = -1.64
PENETRATION_PER_CURRENT = 0.0116  # mm/year for 1 µA/cm²
BOLOMEY_SLOPE = 27.0  # MPa
BOLOMEY_OFFSET = 13.5  # MPa
# Recalled, not confirmed; the exponent that goes with it is 0.29.
DECAY_COEFFICIENT = 0.85
# Stands in for an infinite initiation time, on which screening has no bounds.
_NEVER = 1e9  # years


def water_cement_ratio(fc: Value) -> Value:
    """Water-cement ratio of a concrete whose compressive strength is `fc` MPa.

    It is 27/(fc + 13.5), Bolomey's formula and Roberth's eq. 9. The limit states do not apply it.
    """
    return BOLOMEY_SLOPE / (fc + BOLOMEY_OFFSET)


def corrosion_current(*, wc: Value, cover: Value) -> Array:
    """Corrosion current density (µA/cm²) of bars under `cover` mm of concrete.

    It is 37.8·(1 − wc)^−1.64/cover, Roberth's eq. 4, where `wc` is the water-cement ratio.
    """
    return RATE_COEFFICIENT * positive(1 - wc) ** RATE_EXPONENT / positive(cover)


def penetration(i_corr: Value, years: Value) -> Value:
    """Loss of a bar's radius (mm) after `years` of corrosion at `i_corr` µA/cm².

    It is 0.0116·i_corr·years, Roberth's eqs. 1 and 5.
    """
    return PENETRATION_PER_CURRENT * years * i_corr


def equivalent_years(years: Value, decay_exponent: Value) -> Array:
    """Years at a constant corrosion rate that do the same damage as `years` at a falling one.

    The falling current is 0.85·i_corr·T^−n, where n is `decay_exponent`. The result is
    0.85·T^(1 − n)/(1 − n). This law is not in Roberth's paper. Its constants, with n = 0.29, are
    recalled and were not confirmed.
    """
    power = positive(1 - decay_exponent)
    return DECAY_COEFFICIENT / power * np.maximum(years, 0.0) ** power


def pitted_area(diameter: Value, pit_depth: Value) -> Array:
    """Area (mm²) that is left of one bar at a pit, for a `diameter` and `pit_depth` in mm.

    This is Val and Melchers' hemispherical pit, quoted second-hand. In the bar's section the pit is
    a circle centred on the surface, and the area lost is the overlap of the two circles.
    """
    diameter = positive(diameter)
    x = np.clip(pit_depth / diameter, 0.0, 1.0)
    share = (0.5 - x * x) * np.arccos(x) + 0.5 * x * np.sqrt(1 - x * x)
    area: Array = diameter * diameter * np.maximum(share, 0.0)
    return area


def bar_area(diameter: Value, *, i_corr: Value, years: Value) -> Array:
    """Area (mm²) that is left of one bar after `years` of uniform corrosion.

    It is (π/4)·(D − 0.0232·i_corr·years)² until the bar is gone, by Roberth's eqs. 2, 3, 6 to 8 and
    13. D is the `diameter` of the new bar in mm, and `i_corr` is in µA/cm².
    """
    return Corrosion(np.maximum(i_corr, 0.0), np.maximum(years, 0.0)).area(diameter, 1.0)


@dataclass(frozen=True)
class Corrosion:
    """The attack on every bar of a section.

    Current and duration stay apart, as only their product has the shape of the whole surface.
    """

    i_corr: Value
    years: Value
    pitting_factor: Value | None = None

    def area(self, diameter: Value, weight: Value) -> Array:
        """A new array of `weight` (zero or more) times the area left of one bar."""
        # The weight goes inside the square, where it meets only the small arrays.
        root = np.sqrt(np.pi / 4 * weight)
        work = penetration(self.i_corr, 2 * root) * self.years
        work = overwrite(work, np.subtract, root * diameter, work)
        work = overwrite(work, np.maximum, work, 0.0)
        uniform = overwrite(work, np.square, work)
        if self.pitting_factor is None:
            return uniform
        # A shallow pit alone removes less than the average loss, which no worst section can do.
        pit_depth = penetration(self.pitting_factor * self.i_corr, self.years)
        return np.minimum(uniform, weight * pitted_area(diameter, pit_depth))


@dataclass(kw_only=True)
class Exposure:
    """The arguments that every corroding limit state takes."""

    time: Value
    cover: Value
    wc: Value | None = None
    i_corr: Value | None = None
    corrosion_factor: Value = 1.0
    decay_exponent: Value | None = None
    pitting_factor: Value | None = None
    initiation_time: Value | None = None
    surface_chloride: Value | None = None
    critical_chloride: Value | None = None
    diffusion: Value | None = None
    diffusion_factor: Value = 1.0

    def corrosion(self) -> Corrosion:
        if self.i_corr is not None:
            current = np.maximum(self.i_corr, 0.0)
        elif self.wc is not None:
            current = corrosion_current(wc=self.wc, cover=self.cover)
        else:
            raise ValueError("The corrosion rate needs 'wc' or 'i_corr'; give one of them.")

        start, decay = self.start(), self.decay_exponent
        time = self.time if start is None else self.time - start
        years = not_negative(time) if decay is None else equivalent_years(time, decay)
        return Corrosion(current * np.maximum(self.corrosion_factor, 0), years, self.pitting_factor)

    def start(self) -> Array | None:
        """The age at which corrosion starts, unless it does so at once."""
        surface, critical = self.surface_chloride, self.critical_chloride
        if surface is None and critical is None and self.diffusion is None:
            given = self.initiation_time
            return None if given is None else np.minimum(not_negative(given), _NEVER)
        if self.initiation_time is not None:
            raise ValueError(
                "'initiation_time' and the chloride inputs both say when corrosion starts; leave "
                "out either it, or 'surface_chloride', 'critical_chloride' and 'diffusion'."
            )
        if surface is None or critical is None:
            raise ValueError(
                "Chloride initiation needs both 'surface_chloride' and 'critical_chloride'; give "
                "both, or leave out every chloride input for corrosion to start at age 0."
            )
        return initiation_time(
            cover=self.cover,
            diffusion=resolve_diffusion(self.wc, self.diffusion, self.diffusion_factor),
            surface_chloride=surface,
            critical_chloride=critical,
        )

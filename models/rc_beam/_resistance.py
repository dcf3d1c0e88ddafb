"""Capacities of the corroded section, arranged so that few operations touch the whole surface."""

from typing import NamedTuple

import numpy as np

from .._limit_state import Array, Value
from .._shared import not_negative, positive
from . import _section
from ._arrays import overwrite
from ._girder import InBending, InShear, Section


class Bars(NamedTuple):
    """Like bars as built, and the depth (mm) from the compressed face at which they act."""

    number: Value
    diameter: Value
    depth: Value
    area_factor: Value

    @property
    def effective_count(self) -> Array:
        """How many bars of nominal area they amount to."""
        return positive(self.number) * positive(self.area_factor)


def bottom_bars(girder: Section, count: Value, diameter: Value) -> Bars:
    """The tension bars, or the stirrups that reach down to them."""
    depth = girder.height - girder.bar_offset - girder.cover
    return Bars(count, diameter, depth, girder.bar_area_factor)


def compression_bars(
    count: Value | None, diameter: Value | None, offset: Value | None, cover: Value, factor: Value
) -> Bars | None:
    """The compression bars, if the section has any."""
    if count is None and diameter is None and offset is None:
        return None
    if count is None or diameter is None or offset is None:
        raise ValueError(
            "Compression bars need 'compression_bar_count', 'compression_bar_diameter' and "
            "'compression_bar_offset'; give all three or none."
        )
    return Bars(count, diameter, cover + offset, factor)


def corroded_moment(girder: InBending, factor: Value) -> Array:
    """`factor` times the nominal moment (kN·m)."""
    corrosion = girder.corrosion()
    tension = bottom_bars(girder, girder.bar_count, girder.bar_diameter)
    top = girder.compression_bar_count, girder.compression_bar_diameter
    compression = compression_bars(
        *top, girder.compression_bar_offset, girder.cover, tension.area_factor
    )
    width, fc, fy, factor = map(positive, (girder.width, girder.fc, girder.fy, factor))
    count, depth = tension.effective_count, positive(tension.depth)
    section = {"depth": depth, "width": width, "fc": fc, "fy": fy}
    section["steel_modulus"] = positive(girder.steel_modulus)
    if flange := _section.overhang(width, girder.flange_width, girder.flange_thickness):
        section |= {"flange_width": width + flange.width, "flange_thickness": flange.thickness}
    if compression is None:
        intact = np.pi / 4 * tension.diameter * tension.diameter * count
        # Bars that yield when new yield at every age, so this is settled without the time axis.
        if (intact <= _section.balanced_area(**section)).all():
            # Eqs. 10-15 are factor·T·(d − T/k) for the bars' force T. Scaled, that is z·(c − z).
            k = 2 * _section.BLOCK_STRESS * section.get("flange_width", width) * fc
            scale = np.sqrt(factor / (_section.KNM * k))
            z = corrosion.area(tension.diameter, count * fy * scale)
            lever = k * scale * depth - z
            moment = overwrite(lever, np.multiply, lever, z)
            if flange is None:
                return moment
            # The force that the flange cannot balance deepens the block faster, in the web.
            beyond = not_negative(z - k * scale / 2 * flange.thickness)
            return moment - flange.width / width * np.square(beyond)
    else:
        top_area = corrosion.area(compression.diameter, compression.effective_count)
        section |= {
            "compression_area": top_area,
            "compression_depth": np.asarray(compression.depth),
        }
    area = corrosion.area(tension.diameter, count)
    return factor * _section.moment_capacity(area=area, **section)


def corroded_shear(girder: InShear, factor: Value) -> Array:
    """`factor` times the nominal shear (kN)."""
    legs = bottom_bars(girder, girder.stirrup_legs, girder.stirrup_diameter)
    # Both parts are proportional to the depth, which can therefore carry the factor.
    depth = positive(factor) * positive(legs.depth)
    per_area = _section.stirrup_shear(
        area=legs.effective_count, spacing=girder.stirrup_spacing, depth=depth, fy=girder.fy
    )
    steel = girder.corrosion().area(legs.diameter, per_area)
    concrete = _section.concrete_shear(depth=depth, width=girder.width, fc=girder.fc)
    return overwrite(steel, np.add, steel, concrete)

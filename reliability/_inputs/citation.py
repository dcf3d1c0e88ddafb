"""Where a distribution's figures come from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Citation:
    """`period` is the years over which a load is a maximum, or for which one value lasts.

    `shortest` is the least period that the figure can be given, and `lasts` the least time after
    which its values are independent. An `instantaneous` load is no maximum, but one value. An
    `accompanying` one is meant to have another period than its use. `remarks` say what is chosen,
    assumed or interpolated.
    """

    name: str
    source: str
    mark: str
    units: str | None = None
    period: Any = None
    shortest: float = 0.0
    lasts: float = 0.0
    instantaneous: bool = False
    accompanying: bool = False
    remarks: tuple[str, ...] = ()

    def __str__(self) -> str:
        return "; ".join([f"{self.name}, after {self.source} ({self.mark})", *self.remarks])


def citations(inputs: Mapping[str, Any]) -> dict[str, Citation]:
    return {name: x._citation for name, x in inputs.items() if getattr(x, "_citation", None)}

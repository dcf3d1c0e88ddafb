"""Choosing cells of a decision's result, which has no methods and no worst cell."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from .._errors import check_choice
from ._view import cell_note, positions

MARKED: dict[str, Any] = {"marker": "x", "markersize": 8, "linestyle": "none", "color": "black"}


def selected(
    data: xr.Dataset, dims: list[str], selection: Mapping[str, Any]
) -> tuple[xr.Dataset, list[str]]:
    """The chosen part, and notes for the title. A list of labels keeps its axis."""
    notes = []
    for dim, wanted in selection.items():
        check_choice("axis to select:", dim, dims)
        found = positions(data, dim, wanted)
        data = data.isel({dim: found if np.ndim(wanted) else found[0]})
        if dim not in data.dims:
            notes.append(cell_note(data, dim, data[dim].item()))
    return data, notes

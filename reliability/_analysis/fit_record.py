"""What a result keeps of a fit, so that its report can show the ranking and the plot."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._files.censored import CensoredReadings
from .._types import Array
from .fit import Fit, candidate

# Of more readings, so many are kept, evenly spread by rank.
_STORED_READINGS = 2000


def as_record(fitted: Fit) -> dict[str, Any]:
    """Plain lists and numbers."""
    # Exact values and limits are thinned alike, to keep their proportion. A fit needs three.
    share = min(max(_STORED_READINGS / len(fitted.readings), 3 / fitted.values.size), 1)

    def thinned(values: Array) -> list[float]:
        count = max(round(share * values.size), min(values.size, 1))
        ranks = ((np.arange(count) + 0.5) * values.size / max(count, 1)).astype(int)
        return list(np.sort(values)[ranks].tolist())

    return {
        "values": thinned(fitted.values),
        "below": thinned(fitted.below),
        "above": thinned(fitted.above),
        "predictive": fitted.predictive,
        "ranking": [
            {"name": each.name, "bic": each.bic, "ks": each.ks, "parameters": dict(each.parameters)}
            for each in fitted.ranking
        ],
        "notes": fitted.notes,
    }


def from_record(record: Mapping[str, Any]) -> Fit:
    """The fit again. Records of earlier releases have exact values only."""
    values, below, above = (np.array(record.get(key, [])) for key in ("values", "below", "above"))
    predictive = record.get("predictive", False)
    data = CensoredReadings(values, below, above) if predictive else None
    ranking = [candidate(**each, data=data) for each in record["ranking"]]
    return Fit(values, ranking, record["notes"], 0, below, above, predictive)

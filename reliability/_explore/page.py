"""The explorer of a result as one HTML page, with Plotly and the numbers inside it."""

import re
from importlib import resources, util
from pathlib import Path
from typing import Any

import xarray as xr

from .._errors import InputError
from .._judging.decisions.summary import with_decisions
from .._judging.verdict import as_judged, cells_sentence, verdict
from .._judging.wording import show_cell
from .._results.access import require_result, stored
from .contents import contents

# They share one scope, and each uses only those before it.
_SCRIPTS = ("cells", "wording", "scales", "overlays", "figures", "panels", "controls")
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff]")


def render_explorer(result: xr.Dataset) -> str:
    """The page needs nothing but the dataset, so a stored result gives the same one."""
    import jinja2

    require_result(result, "pf", "status")
    if not {"optimum", "beta_uninspected"}.isdisjoint(result.data_vars):
        raise InputError("This is the result of a decision. Draw it with bs.plot.")
    judged = as_judged(result)
    found = with_decisions(verdict(judged), judged)
    fixed = {str(name): x.item() for name, x in judged.coords.items() if not x.ndim}
    folder = resources.files(__package__)
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_printable,
    )
    return environment.from_string((folder / "page.jinja").read_text("utf-8")).render(
        title=result.attrs.get("title", "Reliability explorer"),
        verdict=found,
        selection=show_cell(judged, fixed),
        cells=cells_sentence(judged),
        warnings=stored(result, "warnings", []),
        contents=contents(result, judged, found),
        style=(folder / "page.css").read_text("utf-8"),
        plotly=_plotly(),
        script="\n".join((folder / f"{name}.js").read_text("utf-8") for name in _SCRIPTS),
    )


def _printable(value: Any) -> Any:
    """Users' text without control characters. The page's own markup is left as it is."""
    return value if hasattr(value, "__html__") else _UNPRINTABLE.sub("\ufffd", str(value))


def _plotly() -> str:
    """Plotly's JavaScript, found without importing its Python."""
    spec = util.find_spec("plotly")
    if spec is None or spec.origin is None:
        raise InputError("The explorer needs the package plotly. Run: pip install plotly")
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8")

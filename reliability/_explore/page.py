"""The explorer of a result as one HTML page, with Plotly and the numbers inside it."""

from importlib import resources, util
from pathlib import Path

import xarray as xr

from .._errors import InputError
from .._judging.decisions.summary import judge_study
from .._judging.verdict import cells_sentence
from .._judging.wording import show_cell
from .._report.html import render_page
from .._results.access import stored
from .contents import contents

# They share one scope, and each uses only those before it.
_SCRIPTS = ("cells", "wording", "scales", "overlays", "figures", "panels", "controls")


def render_explorer(result: xr.Dataset) -> str:
    """The page needs nothing but the dataset, so a stored result gives the same one."""
    judged, found = judge_study(result)
    fixed = {str(name): x.item() for name, x in judged.coords.items() if not x.ndim}
    folder = resources.files(__package__)
    return render_page(
        __package__,
        title=result.attrs.get("title", "Reliability explorer"),
        verdict=found,
        selection=show_cell(judged, fixed),
        cells=cells_sentence(judged),
        warnings=stored(result, "warnings", []),
        contents=contents(result, judged, found),
        plotly=_plotly(),
        script="\n".join((folder / f"{name}.js").read_text("utf-8") for name in _SCRIPTS),
    )


def _plotly() -> str:
    """Plotly's JavaScript, found without importing its Python."""
    spec = util.find_spec("plotly")
    if spec is None or spec.origin is None:
        raise InputError("The explorer needs the package plotly. Run: pip install plotly")
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8")

"""betasurf fit."""

import io
import warnings
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from .._analysis.fit import fit
from .._errors import BetasurfWarning, check_choice
from .._files.atomic import write_files
from .._files.cells import name_key
from .._files.readings import read_survey
from ..plot._probability import probability
from .terminal import say


def fit_and_show(
    file: Path,
    column: str | list[str] | None,
    families: list[str] | None,
    plot: Path,
    *,
    predictive: bool,
    censored: bool,
    **reader: Any,
) -> None:
    kind = plot.suffix.lower().removeprefix(".")
    check_choice("kind of plot file", kind, ["png", "svg", "pdf"])
    survey = read_survey(file, column, censored=censored, **reader)
    say(f"{survey.source}: read {survey.readings.count_in_words()}.")
    say(f"Skipped {'; '.join(filter(None, [*survey.notes, survey.gaps])) or 'nothing'}.\n")
    # The fit's own notes, printed below, repeat its warnings.
    with warnings.catch_warnings(action="ignore", category=BetasurfWarning):
        fitted = fit(survey.readings, families or None, predictive=predictive)
    say(repr(fitted))
    name = survey.names[0] if len(survey.names) == 1 else file.stem
    if isinstance(column, str) and name_key(column) == name_key(name):
        name = column
    say("\nTo use the best fit, paste this line under [inputs] in a study file:")
    say(fitted.study_line(name, file=file.as_posix(), column=column, **reader), "bold")
    figure, picture = Figure(layout="constrained"), io.BytesIO()
    probability(fitted, figure.add_subplot()).set_xlabel(name, parse_math=False)
    figure.savefig(picture, format=kind, dpi=150)
    write_files({plot: picture.getvalue()})
    say(f"\nWrote a probability plot to {plot}")

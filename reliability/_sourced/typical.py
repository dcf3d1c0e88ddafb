"""A published figure as a distribution."""

from typing import Any, Never

import numpy as np

from .._errors import InputError
from .._inputs.base import Distribution
from .._inputs.citation import Citation
from .._inputs.distributions import FAMILIES
from .._inputs.maximum import maximum
from .._inputs.parameters import as_parameter, require, shared_axes, show_parameter
from .._inputs.poisson_maximum import PoissonMaximum
from .._inputs.predictive import LogStudent
from .._time import show_years
from .catalogue import Figure, figure
from .options import Choices, fitting_form

_LAWS: dict[str, Any] = FAMILIES | {"log_student": LogStudent}
_IN_PROPORTION = {"mean", "median", "nominal", "std", "low", "high"}


def typical(name: str, /, *unnamed: Never, **options: Any) -> Distribution:
    """Look up a published distribution of a load, a material property or a model factor.

    Use it where you have no measurements of your own. The command ``betasurf list typical`` shows
    the names, and ``betasurf list NAME`` the options of one.

    Parameters
    ----------
    name : str
        Such as ``"jcss.steel.yield"``.
    *unnamed
        Refused: give every option by keyword.
    **options
        The options of that name. Where the source gives a range, you choose the value. Any may be
        an axis. There are three more:

        - `scale` multiplies the variable, to change its units.
        - `years` converts a load to its maximum over that period. A load's period must match the
          time for which it is renewed, or else the target's period.
        - ``accompanying=True`` lifts that check, for a load that acts beside the leading one
          (Turkstra's rule).

    Returns
    -------
    Distribution
        It also has `source`, `mark` ("primary" or "second-hand"), `units` and, for a load, `period`
        in years. The report cites the source.

    Examples
    --------
    >>> fy = typical("jcss.steel.yield", nominal=355)
    >>> round(fy.mean, 1), fy.units, fy.mark
    (381.3, 'MPa', 'primary')
    >>> typical("codecal.snow", years=1).period
    1.0
    """
    entry = figure(name)
    if unnamed:
        raise InputError(f"Name each option of {name}. `betasurf list {name}` shows them.")
    given = {key: x for key, x in options.items() if x is not None}
    for key, x in given.items():
        if isinstance(x, Distribution) or (isinstance(x, np.ndarray) and x.ndim):
            raise InputError(
                f"{name}'s {key} must be a number or an axis from bs.axis, and cannot be random."
            )
    common = {key: given.pop(key) for key in common_options(entry) if key in given}
    form = fitting_form(name, entry.whole_forms(), given, list(common_options(entry)))
    choices = Choices(name, form, given)
    choices.settle()
    remarks = choices.remarks + [f"assumed: {entry.assumed}"] * bool(entry.assumed)
    parameters = {key: choices.evaluate(term) for key, term in form.law.items()}
    if "scale" in common:
        scale = _positive(name, "scale", common["scale"], parameters)
        parameters = _scaled(parameters, scale)
        remarks.append(f"scaled by {show_parameter(scale)}")
    law, timing = _LAWS[entry.dist](**parameters), dict[str, Any]()
    if entry.period is not None:
        own = choices.evaluate(entry.period)
        years = _positive(name, "years", common.get("years"), parameters | {"period": own})
        law, timing = _over_years(name, entry, law, own, years)
        if not isinstance(accompanying := common.get("accompanying", False), bool | np.bool_):
            raise InputError(f"{name}'s accompanying must be true or false; got {accompanying!r}.")
        timing["accompanying"] = bool(accompanying)
    units = None if "scale" in common else entry.units
    law._citation = Citation(name, entry.source, entry.mark, units, remarks=(*remarks,), **timing)
    return law  # type: ignore[no-any-return]


def common_options(entry: Figure) -> dict[str, str]:
    """What a figure takes besides its own options, with their meanings."""
    options = {"scale": "multiplies the variable, as for other units"}
    if entry.period is not None:
        options["years"] = "converts the load to its maximum over this period"
        options["accompanying"] = "true if the load's period is meant to differ from its use"
    return options


def _positive(name: str, key: str, value: Any, beside: dict[str, Any]) -> Any:
    if value is None:
        return None
    value = as_parameter(f"{name}'s {key}", value)
    require(value > 0, value, f"{name}'s {key} must be above zero")
    shared_axes({f"{name}'s {other}": x for other, x in (beside | {key: value}).items()})
    return value


def _scaled(parameters: dict[str, Any], scale: Any) -> dict[str, Any]:
    scaled = {key: x * scale if key in _IN_PROPORTION else x for key, x in parameters.items()}
    if "log_mean" in scaled:
        scaled["log_mean"] = scaled["log_mean"] + np.log(scale)
    return scaled


def _over_years(
    name: str, entry: Figure, law: Distribution, own: Any, years: Any
) -> tuple[Distribution, dict[str, Any]]:
    """The load's maximum over `years`, or over its `own` period, and what to cite of that."""
    if entry.arrivals == "pulses":
        years = 1.0 if years is None else years
        return PoissonMaximum(law, years / own, first=False), {"period": years}
    if entry.arrivals == "renewals":
        lasts = float(np.min(own))
        if years is None:
            return law, {"period": own, "lasts": lasts, "instantaneous": True}
        return PoissonMaximum(law, years / own, first=True), {"period": years, "lasts": lasts}
    years = own if years is None else years
    require(
        years >= entry.shortest,
        years,
        f"{name} cannot be split into independent periods shorter than "
        f"{show_years(entry.shortest)}. Give at least that for years, and renew the load at the "
        "same interval",
    )
    timing = {"period": years, "shortest": entry.shortest, "lasts": entry.shortest}
    return (law if np.all(years == own) else maximum(law, years / own)), timing

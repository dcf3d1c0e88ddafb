"""One limit state per member of any truss, sharing the load, for use as a series system."""

import inspect
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict
from typing import Any

from .._limit_state import Nominal, Value, limit_state, require, require_positive
from .._shared import declare_keywords
from ._checks import require_kgf_and_cm
from ._glossary import GLOSSARY, KGF_AND_CM, in_units
from ._limit_states import compression, member, tension
from ._sections import DoubleAngle
from ._solver import PlaneTruss, Point

Mode = Callable[..., tuple[Value, Value]]


def resistance_modes(forces: Mapping[str, float]) -> dict[str, Mode]:
    """Make a limit state like `member` for each member of a truss.

    `forces` gives each member's force under the reference loads, as in `Solution.forces`. Returns a
    dict of limit states by member name, for a series system. A member with no force cannot fail,
    and is left out.

    A member named S1 takes its own input `resistance_S1`, in the units of the forces. All members
    share `load_factor`.
    """
    return {
        name: _mode(member, name, {"load": abs(force)}, own="resistance")
        for name, force in _loaded(forces).items()
    }


def double_angle_modes(
    truss: PlaneTruss,
    loads: Mapping[str, Point],
    sections: Mapping[str, DoubleAngle],
    effective_areas: Mapping[str, float],
    connector_bays: int,
) -> dict[str, Mode]:
    """Make a limit state like `tension` or `compression` for each member of a truss.

    A member named S1 takes its own input `model_factor_S1`. All members share the steel, the area
    factor and the factors on the load. In an indeterminate truss, the series system fails with its
    first member, which need not mean collapse.

    Parameters
    ----------
    truss : PlaneTruss
        The geometry.
    loads
        The load (x, y) by joint name.
    sections
        A `DoubleAngle` by name, for every member.
    effective_areas
        The effective net area by name, for every member in tension.
    connector_bays
        The number of equal lengths into which connectors divide each strut.

    Returns
    -------
    dict
        The limit states by member name, for a series system. A member with no force is left out.
    """
    require(connector_bays >= 1, f"'connector_bays' is {connector_bays}; it must be 1 or more.")
    missing = [name for name in truss.members if name not in sections]
    require(not missing, f"Members {missing} have no section; add them to 'sections'.")
    stiffness = {name: float(section.gross_area) for name, section in sections.items()}
    lengths = truss.lengths
    modes = {}
    for name, force in _loaded(truss.solve(loads, stiffness).forces).items():
        if force > 0:
            require(
                name in effective_areas,
                f"Member {name!r} is in tension; add its effective area to 'effective_areas'.",
            )
            tie = {"angle_area": sections[name].angle_area, "effective_area": effective_areas[name]}
            modes[name] = _mode(tension, name, tie | {"force": force}, own="model_factor")
        else:
            strut = {"length": lengths[name], "connector_spacing": lengths[name] / connector_bays}
            fixed = asdict(sections[name]) | strut | {"force": -force}
            modes[name] = _mode(compression, name, fixed, own="model_factor")
    return modes


def in_paper_units(modes: dict[str, Any]) -> dict[str, Mode]:
    """Mark modes whose built-in values are in kgf and cm, so that they refuse other units."""

    def mark(mode: Any) -> Mode:
        general_check = mode.check_inputs

        def check(nominal: Nominal) -> Iterator[str]:
            yield from general_check(nominal)
            require_kgf_and_cm(nominal)

        marked: Mode = limit_state(in_units(mode.glossary, *KGF_AND_CM), check)(mode)
        return marked

    return {name: mark(mode) for name, mode in modes.items()}


def _suffix(name: str) -> str:
    return re.sub(r"[^0-9A-Za-z]", "_", str(name))


def _loaded(forces: Mapping[str, float]) -> dict[str, float]:
    loaded = {name: force for name, force in forces.items() if force != 0}
    require(len(loaded) > 0, "No member carries a force; load a joint that is free to move.")
    owners: dict[str, str] = {}
    for name, force in loaded.items():
        require(abs(force) < float("inf"), f"The force in {name!r} is {force}; it must be finite.")
        first = owners.setdefault(_suffix(name), name)
        require(
            first == name,
            f"Members {first!r} and {name!r} would share inputs ending in '_{_suffix(name)}'; "
            "rename one, using ASCII letters and digits.",
        )
    return loaded


def _mode(general: Any, name: str, fixed: Mapping[str, Value], own: str) -> Mode:
    """The limit state `general` with `fixed` filled in and `own` renamed for this member."""
    own_name = f"{own}_{_suffix(name)}"
    parameters = [
        parameter.replace(name=own_name) if parameter.name == own else parameter
        for parameter in inspect.signature(general).parameters.values()
        if parameter.name not in fixed
    ]

    def arguments(inputs: Nominal) -> dict[str, Any]:
        return {**fixed, **{own if key == own_name else key: inputs[key] for key in inputs}}

    def check(nominal: Nominal) -> Iterator[str]:
        require_positive(nominal, own_name)
        try:
            yield from (f"{name}: {doubt}" for doubt in general.check_inputs(arguments(nominal)))
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None

    def mode(**inputs: Value) -> tuple[Value, Value]:
        pair: tuple[Value, Value] = general(**arguments(signature.bind(**inputs).arguments))
        return pair

    signature = declare_keywords(mode, parameters)
    mode.__name__ = mode.__qualname__ = f"{general.__name__}_{_suffix(name)}"
    mode.__doc__ = f"{name}: {general.__doc__}"
    units, meaning = GLOSSARY[own]
    return limit_state(GLOSSARY | {own_name: (units, f"{meaning}, for {name}")}, check)(mode)

"""A study file, read and checked in full before anything is computed."""

import re
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

from ..._analysis.checks import check_target, dated_target
from ..._analysis.targets import target_beta
from ..._errors import InputError, canonical
from ..._files.paths import as_path
from ..._methods.compare import METHODS
from ..._problem.evidence import Evidence, Inspection, Likelihood, Measurement
from ..._problem.input_records import checked_units, load_periods
from ..._problem.observed_quantities import with_axes_of
from ..._problem.problem import Problem
from ..._problem.systems import check_system
from ..._time import period_misfit, years_of
from .catalogue import find_study
from .decision_tables import DecisionTables
from .dependence import read_copula, read_correlation
from .document import Document, Key
from .evidence import check_evidence, read_evidence
from .external import solvers_among
from .functions import Functions, modes_of
from .inputs import Inputs, checked_replacements
from .method_plan import MethodPlan, method_tables
from .names import Names, named_columns
from .parsing import parse
from .schema import StudySpec, TargetSpec
from .sources import Sources
from .sweeps import Sweeps

# The words by which a problem's error is known to be about a top-level key.
_TOPICS = {
    "cache": r"\bcache\b",
    "correlation": r"\bcorrelat(ion|ed)\b",
    "copula": r"\bcopula\b",
    "system": r"\b(system|at_least)\b",
    "inputs": "missing input|no random input",
}


class Study:
    """`plan`, `implied` and `frugal` are those of `MethodPlan`."""

    def __init__(self, document: Document, replaced: Mapping[str, Any] | None = None) -> None:
        self.document = document
        self.replaced = checked_replacements(replaced)
        self.tables = method_tables(document)
        rest = {key: x for key, x in document.data.items() if key not in self.tables.values()}
        spec = self.spec = parse(StudySpec, rest, document, also=METHODS)
        self.sources = Sources(document.path.parent)
        self.sweeps = Sweeps(document, spec, self.sources, named_columns(spec))
        names = Names(spec, self.sweeps, self.replaced)
        self.inputs = Inputs(document, spec, names, self.sources, self.replaced)
        functions = Functions(document, names, self.sources)
        limit_state = functions.limit_state(spec)
        self.inputs.refuse_misplaced(modes_of(limit_state))
        self.inputs.read()
        with document.at("correlation"):
            correlation = read_correlation(spec, names, self.inputs.values, document)
        self.evidence = read_evidence(spec.evidence, functions)
        self.decisions = DecisionTables(functions, self.inputs)
        self.decisions.read()
        self.design_check = None
        if spec.design_check is not None:
            self.design_check = functions.quantity(spec.design_check, "design_check")
        solvers = solvers_among([*modes_of(limit_state), *self.inputs.values.values()])
        for solver in solvers:
            self.sources.files.update(solver._sources)
            with document.at("external" if spec.external else "limit_state"):
                solver._check_names([*self.inputs.values, *names.implied])
        self.inputs.settle(modes_of(limit_state), self._quantities(), self.decisions.names)
        functions.check_fields(self.inputs.fields())
        with self.sources.running():
            self.problem = with_axes_of(self._problem(limit_state, correlation), self.evidence)
        if not self.replaced:
            self.sweeps.refuse_unused()
        with document.at("target_beta"):
            self.target_beta = self._target()
        is_costly = bool(solvers) or spec.cache is not None
        methods = MethodPlan(document, spec, self.evidence, self.decisions.loads, is_costly)
        self.plan, self.implied, self.frugal = methods.options, methods.implied, methods.frugal
        check_evidence(self.evidence, self.problem, document)
        self._check_load_periods()

    @property
    def title(self) -> str:
        return self.spec.title or self.document.path.stem

    def method_error(self, method: str, error: InputError) -> InputError:
        """The error at the option that it names, or else at the method."""
        key, message = self.tables.get(method), str(error)
        if key is None:
            return self.document.error(("methods",), message)
        option = first_named(message.split(". ")[0], self.document.data[key])
        return self.document.error((key, *option), message)

    def _quantities(self) -> dict[str, Any]:
        """What takes inputs, besides the limit state."""
        measured: dict[str, Any] = {}
        for i, item in enumerate(self.evidence, 1):
            measured |= _observed(item, i)
        if inspection := self.decisions.inspection:
            measured["quantity to inspect"] = inspection.quantity
        over = self.document.data.get(self.tables.get("lifetime", ""), {}).get("over", "time")
        if "lifetime" in self.tables and self.sweeps.is_unused(over):
            # A member that does not age still meets more loads with time.
            measured["time of the loads"] = self.inputs.names.formula(over)
        return measured | ({"design check": self.design_check} if self.design_check else {})

    def _problem(self, limit_state: Any, correlation: Any) -> Problem:
        document, spec, values = self.document, self.spec, self.inputs.values
        options: dict[str, Any] = {"vectorized": spec.vectorized, "correlation": correlation}
        with document.at("units"):
            # A caller's value may have made an input needless.
            kept = {
                n: x for n, x in spec.units.items() if n in self.inputs.every or not self.replaced
            }
            self.units = checked_units(kept, self.inputs.every | values)
            options["units"] = {name: x for name, x in self.units.items() if name in values}
        if spec.cache is not None:
            with document.at("cache"):
                if not spec.cache.strip():
                    raise InputError('Give the name of a file, as in cache = "runs.sqlite".')
                options["cache"] = document.path.parent / as_path(spec.cache)
        with document.at("system"):
            system: Any = spec.system
            if isinstance(system, str):
                system = canonical("system", system, ["series", "parallel", "none"])
            options["system"] = None if system == "none" else system
            check_system(options["system"])
        if spec.copula is not None:
            with document.at("copula"):
                options["copula"], values = read_copula(spec.copula, values, document)
        try:
            return Problem(limit_state, values, **options)
        except InputError as error:
            raise document.error(self._blame(str(error)), str(error)) from error

    def _blame(self, message: str) -> Key:
        """The key that a problem's error is about: its messages name the input they mean."""
        for key, words in _TOPICS.items():
            if getattr(self.spec, key) and key in self.document.data and re.search(words, message):
                return (key,)
        named = first_named(message, self.inputs.names.stated)
        return self.inputs.key(named[0]) if named else ("inputs",)

    def _target(self) -> float | None:
        given = self.spec.target_beta
        if isinstance(given, dict):
            spec: Any = parse(TargetSpec, given, self.document, "target_beta")
            if (spec.beta is None) == (spec.consequence_class is None and spec.source is None):
                raise InputError(
                    'Give either a published target, as in { consequence_class = "RC2" }, or your '
                    "own with its reference period, as in { beta = 4.2, years = 1 }."
                )
            if spec.beta is not None:
                if spec.model_fields_set != {"beta", "years"}:
                    raise InputError(
                        "Give beta with years and no other key: { beta = 4.2, years = 1 }."
                    )
                return dated_target(spec.beta, spec.years)
            return target_beta(**spec.model_dump(exclude_unset=True))
        if given is not None:
            check_target(given)
        return given

    def _check_load_periods(self) -> None:
        """Where loads are renewed, the methods hold their periods against their durations."""
        renews = any(x.get("renewed") for x in (*self.plan.values(), *self.spec.evidence))
        if not renews and (years := years_of(self.target_beta)):
            for name, periods in load_periods(self.problem.inputs).items():
                if misfit := period_misfit(name, periods, years):
                    raise self.document.error(self.inputs.key(name), misfit)


def _observed(item: Evidence, number: int) -> dict[str, Any]:
    if isinstance(item, Likelihood):
        return {f"log-likelihood {number}": item.log_likelihood}
    if isinstance(item, Measurement | Inspection):
        return {f"measured quantity {number}": item.quantity}
    return {}


def first_named(message: str, names: Iterable[str]) -> list[str]:
    """The name that comes first in a message as a word, if any does."""
    found = {
        match.start(): name
        for name in names
        if (match := re.search(rf"(?<!\w){re.escape(name)}(?!\w)", message))
    }
    return [found[min(found)]] if found else []


def load_problem(study: str | PathLike[str], *, inputs: Mapping[str, Any] | None = None) -> Problem:
    """Read a study's problem, so that a script can analyse it.

    The file is checked, but its methods are not run. A study that names a Python file runs that
    code.

    Parameters
    ----------
    study : str or path-like
        A study file, or the name of a bundled study.
    inputs : dict, optional
        Values to use in place of some of the study's, as in `run_study`.

    Returns
    -------
    Problem
        The limit state with its inputs and axes. The study's target, evidence and methods are not
        part of it.

    Examples
    --------
    >>> load_problem("truss").sizes
    {'member': 11}
    """
    return Study(Document(find_study(study)), inputs).problem

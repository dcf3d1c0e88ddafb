"""Which methods a study runs, and with which options."""

from typing import Any

from ..._errors import InputError, canonical, spelling
from ..._judging.targets import is_approximation
from ..._methods.compare import METHODS
from ..._problem.evidence import Evidence, Survival
from .document import Document
from .evidence import read_renewed
from .parsing import options_schema, parse
from .schema import StudySpec

_WITH_EVIDENCE = ("update", "lifetime_updated")
_SURROGATE = "active_learning"


def method_tables(document: Document) -> dict[str, str]:
    """The key of each method's table of options, as the file spells it."""
    methods, tables = {spelling(name): name for name in METHODS}, {}
    for key, options in document.data.items():
        if method := methods.get(spelling(key)):
            if method in tables or not isinstance(options, dict):
                raise document.error((key,), f"Give its options in one table, under [{method}].")
            tables[method] = key
    return tables


class MethodPlan:
    """`options` gives each method's, in the order in which they run.

    `implied` are the methods that the file did not ask for, and that it can do without. `loads` are
    those of [plan_inspections]. A study is `frugal` if its model is costly, and none of the methods
    that it lists samples that model.
    """

    def __init__(
        self,
        document: Document,
        spec: StudySpec,
        evidence: list[Evidence],
        loads: dict[str, Any],
        is_costly: bool,
    ) -> None:
        self._document, self._evidence, self._loads = document, evidence, loads
        self._tables = method_tables(document)
        self.implied: list[str] = []
        listed = [spec.methods] if isinstance(spec.methods, str) else spec.methods
        if is_costly and "methods" not in spec.model_fields_set:
            listed = [_SURROGATE]
        with document.at("methods"):
            methods = [canonical("method", name, METHODS) for name in listed]
            self.frugal = is_costly and all(is_approximation(x) or x == _SURROGATE for x in methods)
            methods = self._completed(methods)
        for name, key in self._tables.items():
            if name not in methods:
                message = f'These options would be ignored. Add "{name}" to methods.'
                raise document.error((key,), message)
        self.options = {name: self._options(name) for name in methods}

    def _completed(self, methods: list[str]) -> list[str]:
        if self._evidence and "update" not in methods:
            self._refuse_if_frugal("The evidence", "update")
            methods.append("update")
        if "renewed" in self._loads and not {"lifetime", "lifetime_updated"} & {*methods}:
            # Otherwise the verdict and the plan would be for different loads.
            self._refuse_if_frugal("A plan under renewed loads", "lifetime")
            methods.append("lifetime")
        if not methods or len(set(methods)) < len(methods):
            raise InputError("List at least one method, and none twice.")
        for name in _WITH_EVIDENCE:
            if name in methods and not self._evidence:
                raise InputError(f"The method {name} needs an [[evidence]] table.")
        survived = any(isinstance(x, Survival) and x.renewed for x in self._evidence)
        renews = "lifetime" in methods or survived
        if self._evidence and renews and "lifetime_updated" not in methods:
            methods.append("lifetime_updated")
            self.implied += ["lifetime_updated"] * ("lifetime_updated" not in self._tables)
        return methods

    def _refuse_if_frugal(self, what: str, method: str) -> None:
        if self.frugal:
            raise InputError(
                f"{what} needs the method {method}, which runs the model itself many thousands of "
                f'times. If this model can afford that, add "{method}" to methods.'
            )

    def _options(self, method: str) -> dict[str, Any]:
        document, key = self._document, self._tables.get(method, method)
        options = dict(document.data.get(key, {}))
        if method == "lifetime_updated":
            # The loads are those of the survived past, unless a table says more.
            past = [x for x in self._evidence if isinstance(x, Survival)]
            shared = {"over": past[0].over, "renewed": past[0].renewed} if past else {}
            options = shared | document.data.get(self._tables.get("lifetime", ""), {}) | options
        if "renewed" in options:
            options["renewed"] = read_renewed(options["renewed"], document, key)
        if method.startswith("lifetime"):
            options = self._loads | options
            for name in (name for name, x in self._loads.items() if options[name] != x):
                message = (
                    f"This differs from {name} of {method}. Remove it here, and the plan uses that."
                )
                raise document.error(("plan_inspections", name), message)
        parse(options_schema(method), options, document, key)
        return options | ({"evidence": self._evidence} if method in _WITH_EVIDENCE else {})

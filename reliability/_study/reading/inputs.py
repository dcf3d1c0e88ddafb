"""A study's [inputs] and [derived], and a caller's values in place of some."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from ..._errors import InputError
from ..._inputs.conditional import Conditional
from ..._inputs.foreign import as_input
from ..._inputs.parameters import as_parameter
from ..._inputs.random_field import RandomField
from ..._types import Function
from ..._user_model.arguments import named_parameters, refuse_unused, unused_input
from ..._user_model.derived import Derived, derived
from ..._user_model.formula import Formula
from .amounts import sources_of
from .data_files import FittedSpec, fitted_input
from .distributions import Law, Named, random_input, stated_law
from .document import Document, Key
from .names import Names, mentioned
from .parsing import TOP_LEVEL_KEYS, misplaced, parse
from .schema import ConstantSpec, DistributionSpec, FunctionSpec, RandomSpec, StudySpec
from .sources import Sources
from .typical_inputs import typical_law
from .warning_notes import noting_warnings

_REPLACED = "given by the caller, in place of the study file's"


def checked_replacements(inputs: Mapping[str, Any] | None) -> dict[str, Any]:
    if not isinstance(inputs, Mapping | None):
        raise InputError(f"inputs must be a dict from names to values; got {inputs!r}.")
    return {n: x if isinstance(x, Derived) else as_input(n, x) for n, x in (inputs or {}).items()}


@dataclass
class Inputs:
    """`values` are the inputs as `Problem` takes them. `every` also has those `of_costs` alone."""

    document: Document
    spec: StudySpec
    names: Names
    sources: Sources
    replaced: dict[str, Any]
    values: dict[str, Any] = field(default_factory=dict)
    every: dict[str, Any] = field(default_factory=dict)
    of_costs: list[str] = field(default_factory=list)
    basis: dict[str, str] = field(default_factory=dict)
    fits: dict[str, Any] = field(default_factory=dict)

    def read(self) -> None:
        for name in self.names.stated:
            if name in self.spec.inputs and name in self.spec.derived:
                message = f"'{name}' is under [inputs] too. Remove one of the two lines."
                raise self.document.error(("derived", name), message)
            if name in self.replaced:
                self.values[name] = value = self.replaced[name]
                if isinstance(value, Formula):
                    self.names.formula(value.text)
            else:
                with self.at(name), noting_warnings([], f"Input '{name}': "):
                    self._add(name)
        self.basis |= dict.fromkeys(self.replaced, _REPLACED)

    def key(self, name: str) -> Key:
        """Where the file states an input."""
        if name in self.replaced or name not in self.names.stated:
            return ()
        return ("derived" if name in self.spec.derived else "inputs", name)

    @contextmanager
    def at(self, name: str) -> Iterator[None]:
        with self.document.at(*self.key(name)):
            yield

    def refuse_misplaced(self, modes: Collection[Function]) -> None:
        """A top-level key that slipped below a heading is not a faulty input."""
        entries = self.spec.inputs | self.spec.derived
        for name in sorted(TOP_LEVEL_KEYS.intersection(entries)):
            others = mentioned([x for other, x in entries.items() if other != name])
            if unused_input(modes, [name]) and name not in others:
                raise self.document.error(self.key(name), misplaced(name))

    def settle(
        self, modes: Collection[Function], others: Mapping[str, Any], priced: Collection[str]
    ) -> None:
        """Complete the inputs, and refuse one that has no effect.

        `others` are the design check and the measured quantities, by a label. `priced` are the
        names in costs and weights.
        """
        self.values |= self.names.implied
        users = [*modes, *(Named(x) if isinstance(x, str) else x for x in others.values())]
        self.every = dict(self.values)
        spare = sources_of(priced, self.every)
        self._drop_freed(users, spare)
        while (name := unused_input(self._takers(users), spare)) is not None:
            spare.remove(name)
            self.of_costs.append(name)
            del self.values[name]
        for label, function in others.items():
            if isinstance(function, str):
                function = Named(function)
            # A problem admits an input that g does not take only through a derived quantity.
            taken = [name for name in named_parameters(label, function) if name in self.values]
            plain = [name for name in taken if not isinstance(self.values[name], Derived)]
            if unused_input(self._takers(modes), plain):
                self.values[label] = derived(function)
        stated = [name for name in self.names.stated if name in self.values]
        computed = [name for name in stated if isinstance(self.values[name], Derived)]
        plain = [name for name in stated if name not in computed]
        if (unused := unused_input(self._takers(modes), plain)) is not None:
            with self.at(unused):
                refuse_unused(self._takers(modes), [*plain, *computed])
        if (unused := unused_input(self._takers(users), computed)) is not None:
            with self.at(unused):
                raise InputError(f"Nothing uses '{unused}'. Name it in a formula, or remove it.")
        for name in sorted(self.names.idle):
            raise InputError(f"Nothing in the study uses '{name}', so it cannot be replaced.")

    def fields(self) -> dict[str, int]:
        """The number of points of each field, and of each derived quantity that keeps them."""
        fields = {n: len(x.points) for n, x in self.values.items() if isinstance(x, RandomField)}
        formulas = {name: x for name, x in self.values.items() if isinstance(x, Derived)}
        while more := {
            name: fields[kept[0]]
            for name, x in formulas.items()
            if name not in fields and (kept := x.kept_fields(fields))
        }:
            fields |= more
        for name, formula in formulas.items():
            with self.at(name):
                formula.check_fields(fields)
        return fields

    def _takers(self, functions: Collection[Function]) -> list[Function]:
        inner = (x.function if isinstance(x, Conditional) else x for x in self.values.values())
        return [*functions, *filter(callable, inner)]

    def _drop_freed(self, functions: Collection[Function], kept: Collection[str]) -> None:
        """What only a replaced input had use for is no slip of the file's."""
        entries, gone = self.spec.inputs | self.spec.derived, list(self.replaced)
        for name in gone:
            for other in self._sources_of(entries.get(name)):
                is_ours = other in self.values and other not in (*self.replaced, *kept)
                if is_ours and unused_input(self._takers(functions), [other]):
                    gone.append(other)
                    for table in (self.values, self.basis, self.fits):
                        table.pop(other, None)

    def _sources_of(self, entry: Any) -> Iterable[str]:
        if isinstance(entry, dict) and isinstance(entry.get("function"), str):
            return derived(self.sources.function(entry["function"])).names
        return mentioned(entry)

    def _add(self, name: str) -> None:
        data = (self.spec.inputs | self.spec.derived)[name]
        entry = data if isinstance(data, dict) else {"value": data}
        if name in self.spec.derived:
            self.values[name] = self._derived(name, entry)
        elif isinstance(data, list):
            raise InputError(
                "An input cannot be a list. To get a result for each of these values, put the "
                f'list under [axes], and write {name} = "{name}" here.'
            )
        else:
            self.values[name] = self._value(name, entry)
        source = self.fits[name]["source"] if name in self.fits else ""
        stated = entry.get("basis") or self.document.comment(*self.key(name))
        self.basis[name] = "; ".join(filter(None, [source, stated]))

    def _derived(self, name: str, entry: dict[str, Any]) -> Any:
        if entry.keys() & {"dist", "file", "typical"}:
            raise InputError("A random input belongs under [inputs]. Move it there.")
        if name in self.spec.axes:
            raise InputError(f"'{name}' is an axis too. Rename one of them.")
        place = (self.document, "derived", name)
        if "function" in entry:
            function = self.sources.function(parse(FunctionSpec, entry, *place).function)
            self.names.imply_required(function)
            return derived(function)
        value = parse(ConstantSpec, entry, *place, also=["function"]).value
        if not isinstance(value, str):
            return as_parameter("The value", value)
        return self.names.quantity(value)

    def _value(self, name: str, entry: dict[str, Any]) -> Any:
        place = (self.document, "inputs", name)
        if "function" in entry:
            raise InputError("A quantity from a function belongs under [derived]. Move it there.")
        if "value" in entry and not entry.keys() & {"file", "dist", "typical"}:
            value = self.names.parameter(parse(ConstantSpec, entry, *place).value, name)
            return value if isinstance(value, Formula) else as_parameter("The value", value)
        shared = {key: x for key, x in entry.items() if key in RandomSpec.model_fields}
        own = {key: x for key, x in entry.items() if key not in shared}
        also = ["file", "value", "typical", *RandomSpec.model_fields]
        if "typical" in entry:
            law = typical_law(own, self.names.sweeps)
        elif "file" in entry:
            spec = parse(FittedSpec, own, *place, also=also)
            fitted, self.fits[name] = fitted_input(spec, self.sources)
            law = Law(fitted, {})
        else:
            law = stated_law(parse(DistributionSpec, own, *place, also=also))
        return random_input(name, law, parse(RandomSpec, shared, *place), self.names, self.document)

"""What a function's compiled code does, and which names it uses for what.

The source text may be missing, as in a console, or newer than the code that runs.
"""

import dis
import functools
import hashlib
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from types import CodeType
from typing import Any, NamedTuple

_SCOPES = {
    "LOAD_GLOBAL": "global",
    "LOAD_NAME": "global",
    "LOAD_FROM_DICT_OR_GLOBALS": "global",
    "LOAD_DEREF": "closure",
    "LOAD_CLASSDEREF": "closure",
    "LOAD_FROM_DICT_OR_DEREF": "closure",
}
_ATTRIBUTES = ("LOAD_ATTR", "LOAD_METHOD")
_CONSTANTS = ("LOAD_CONST", "LOAD_SMALL_INT", "RETURN_CONST", "KW_NAMES")
_FILLERS = ("NOP", "EXTENDED_ARG", "PRECALL", "PUSH_NULL")
_ADDERS = ("append", "extend", "add")
_APPENDING = ("a", "ab", "at")
# The line and column at which an expression starts and ends; empty if Python has not kept them.
Span = tuple[tuple[int, int], ...]


class Use(NamedTuple):
    """A variable with the attributes and constant keys that follow it, as in ``self.calls``.

    An `idle` use only adds to that value, names a log to append to, or sets a pause.
    """

    scope: str
    names: tuple[Any, ...]
    idle: bool


@dataclass(frozen=True)
class Behaviour:
    """`digest` ignores the name, layout, comments and docstring, and leaves the `texts` apart.

    `read` holds every attribute and text that is used other than idly.
    """

    digest: bytes
    texts: tuple[str, ...]
    uses: tuple[Use, ...]
    read: frozenset[str]
    imports: tuple[tuple[str, int, tuple[str, ...]], ...]


@functools.lru_cache(maxsize=1024)
def behaviour(code: CodeType) -> Behaviour:
    """That of a function, with the functions and comprehensions inside it."""
    steps = [x for x in dis.get_instructions(code) if x.opname not in _FILLERS]
    inner = [behaviour(x) for x in code.co_consts if isinstance(x, CodeType)]
    idle, uses = set[int](), []
    quiet, increased, extended = _idle_steps(steps)
    for start, stop, scope, names in _chains(steps):
        extends = (start, stop) in extended
        uses.append(
            Use(scope, names[: -1 if extends else None], extends or start in quiet | increased)
        )
        idle.update(range(start, stop) if uses[-1].idle else ())
    uses += [use for one in inner for use in one.uses if use.scope != "local"]
    # A variable that inner functions share is still this function's own.
    own = [use.scope == "closure" and use.names[0] not in code.co_freevars for use in uses]
    uses = [use._replace(scope="local") if x else use for use, x in zip(uses, own, strict=True)]
    texts = [_texts_in(_constant(code, x)) if x.opname in _CONSTANTS else [] for x in steps]
    busy = set(range(len(steps))) - idle - quiet
    read = {steps[i].argval for i in busy if steps[i].opname in _ATTRIBUTES}
    imports = [
        (x.argval, steps[i - 2].argval, steps[i - 1].argval or ())
        for i, x in enumerate(steps)
        if x.opname == "IMPORT_NAME"
    ]
    return Behaviour(
        _digest(code, steps, inner),
        tuple(chain(*texts, *(one.texts for one in inner))),
        tuple(dict.fromkeys(uses)),
        frozenset(chain(read, *(texts[i] for i in busy), *(one.read for one in inner))),
        tuple(chain(imports, *(one.imports for one in inner))),
    )


def _digest(code: CodeType, steps: Sequence[dis.Instruction], inner: Sequence[Behaviour]) -> bytes:
    place = functools.partial(bisect_left, [x.offset for x in steps])
    rows: list[Any] = [code.co_argcount, code.co_kwonlyargcount, code.co_varnames]
    for x in steps:
        if x.opcode in dis.hasjrel:
            rows.append((x.opname, place(x.argval)))
        elif x.opname in _CONSTANTS:
            rows.append((x.opname, _shown(_constant(code, x))))
        else:
            rows.append((x.opname, x.argrepr or x.arg))
    handlers = dis.Bytecode(code).exception_entries  # type: ignore[attr-defined]
    rows += [(place(x.start), place(x.end), place(x.target)) for x in handlers]
    return hashlib.sha256(repr((rows, [one.digest for one in inner])).encode()).digest()


def _constant(code: CodeType, step: dis.Instruction) -> Any:
    # Python 3.11 does not look up the names of keyword arguments.
    return code.co_consts[step.arg or 0] if step.opname == "KW_NAMES" else step.argval


def _shown(value: Any) -> str:
    """A constant, apart from the text in it, in a form that is the same in every process."""
    if isinstance(value, tuple | frozenset):
        return f"{type(value).__name__}({', '.join(map(_shown, _in_order(value)))})"
    return type(value).__name__ if isinstance(value, str | CodeType) else repr(value)


def _texts_in(value: Any) -> list[str]:
    if isinstance(value, tuple | frozenset):
        return [text for part in _in_order(value) for text in _texts_in(part)]
    return [value] if isinstance(value, str) else []


def _in_order(values: tuple[Any, ...] | frozenset[Any]) -> Sequence[Any]:
    return values if isinstance(values, tuple) else sorted(values, key=repr)


def _chains(steps: Sequence[dis.Instruction]) -> Iterator[tuple[int, int, str, tuple[Any, ...]]]:
    """Each load of a variable: its first and last steps, its scope and its names."""
    for start, step in enumerate(steps):
        scope = "local" if "LOAD_FAST" in step.opname else _SCOPES.get(step.opname)
        if scope is None:
            continue
        # From Python 3.13, one step may load two variables.
        *others, name = step.argval if isinstance(step.argval, tuple) else [step.argval]
        yield from ((-1, -1, scope, (other,)) for other in others)
        names, stop = [name], start + 1
        while True:
            # `x.a += 1` and `x["a"] += 1` copy their operands first.
            ahead = [i for i in range(stop, min(stop + 4, len(steps))) if steps[i].opname != "COPY"]
            first, second = (*(steps[i] for i in ahead), step, step)[:2]
            if first.opname in _ATTRIBUTES:
                stop = ahead[0] + 1
            elif first.opname in _CONSTANTS and type(first.argval) is str and _is_lookup(second):
                stop = ahead[1] + 1
            else:
                break
            names.append(first.argval)
        yield start, stop, scope, tuple(names)


def _is_lookup(step: dis.Instruction) -> bool:
    return step.opname == "BINARY_SUBSCR" or (step.opname, step.argrepr) == ("BINARY_OP", "[]")


def _idle_steps(
    steps: Sequence[dis.Instruction],
) -> tuple[set[int], set[int], set[tuple[int, int]]]:
    """The steps that cannot bear on a result, found by their places in the source.

    They are all those of ``sleep(...)`` and ``open(..., "a")``, the first of each ``x += ...``, and
    the start and stop of each ``x.append`` that is called.
    """
    spans = list(map(_span, steps))
    quiet, increased, extended = set[int](), set[int](), set[tuple[int, int]]()
    for i, (step, whole) in enumerate(zip(steps, spans, strict=True)):
        increases = (step.opname, step.argrepr) == ("BINARY_OP", "+=")
        if not whole or not (increases or step.opname in ("CALL", "CALL_KW")):
            continue
        first = i
        while first and _is_within(spans[first - 1], whole):
            first -= 1
        parts = [j for j in range(first, i) if spans[j] != whole]
        leading = [j for j in parts if spans[j][0] == whole[0]]
        if leading[:1] != [first]:
            continue
        called = leading[-1]
        is_method = steps[called].opname in _ATTRIBUTES
        name = steps[called].argval if is_method or steps[called].opname in _SCOPES else None
        if increases:
            increased.add(first)
        elif is_method and name in _ADDERS:
            extended.add((first, called + 1))
        elif name in ("sleep", "open"):
            later = [j for j in parts if j > called]
            arguments = [
                steps[j].argval if steps[j].opname == "LOAD_CONST" else None
                for j in later
                if not any(k > j and _is_within(spans[j], spans[k]) for k in later)
            ]
            # The mode is the first argument of a path's method, and the second of the function.
            mode = arguments[0 if is_method else 1 :][:1]
            if name == "sleep" or any(x in _APPENDING for x in mode):
                quiet.update(range(first, i))
    return quiet, increased, extended


def _span(step: dis.Instruction) -> Span:
    at: Any = step.positions
    if at is None or None in at:
        return ()
    return (at.lineno, at.col_offset), (at.end_lineno, at.end_col_offset)


def _is_within(span: Span, whole: Span) -> bool:
    return bool(span) and whole[0] <= span[0] and span[1] <= whole[1]

"""What a function's compiled code does, and which names it uses for what.

The source text may be missing, as in a console, or newer than the code that runs.
"""

import dis
import functools
import hashlib
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from types import CodeType
from typing import Any, Literal, NamedTuple

_SCOPES: dict[str, Literal["global", "closure", "local"]] = {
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


class Use(NamedTuple):
    """A variable with the attributes and constant keys that follow it, as in ``self.calls``.

    An `idle` use only adds to that value, names a log to append to, or sets a pause.
    """

    scope: str
    names: tuple[Any, ...]
    idle: bool


@dataclass(frozen=True)
class Behaviour:
    """`digest` ignores the name, layout, comments and docstring, and the texts themselves.

    `read` holds every attribute and text that is used other than idly.
    """

    digest: bytes
    texts: tuple[str, ...]
    uses: tuple[Use, ...]
    read: frozenset[Any]
    imports: tuple[tuple[str, int, tuple[str, ...]], ...]


@functools.lru_cache(maxsize=1024)
def behaviour(code: CodeType) -> Behaviour:
    """That of a function, with the functions and comprehensions inside it."""
    steps = [x for x in dis.get_instructions(code) if x.opname not in _FILLERS]
    inner = [behaviour(x) for x in code.co_consts if isinstance(x, CodeType)]
    quiet, added_to = _idle_steps(steps)
    uses, idle = [], set(quiet)
    for start, stop, scope, names in _chains(steps):
        if start in added_to and names[-1] in _ADDERS:
            names = names[:-1]
        uses.append(Use(scope, names, start in quiet or start in added_to))
        idle |= set(range(start, stop)) if uses[-1].idle else set()
    busy = [x for i, x in enumerate(steps) if i not in idle]
    texts = [text for x in busy if x.opname in _CONSTANTS for text in _texts_in(_constant(code, x))]
    imports = [
        (x.argval, steps[i - 2].argval, steps[i - 1].argval or ())
        for i, x in enumerate(steps)
        if x.opname == "IMPORT_NAME"
    ]
    # An inner function's own variables are of no concern here, and its others may be arguments.
    uses += [
        use._replace(scope="local") if use.names[0] in code.co_cellvars and is_free else use
        for one in inner
        for use in one.uses
        if (is_free := use.scope == "closure") or use.scope == "global"
    ]
    uses = [
        use._replace(scope="local")
        if use.scope == "closure" and use.names[0] not in code.co_freevars
        else use
        for use in uses
    ]
    read = {x.argval for x in busy if x.opname in _ATTRIBUTES}
    return Behaviour(
        _digest(code, steps, idle, inner),
        (*texts, *(text for one in inner for text in one.texts)),
        tuple(dict.fromkeys(uses)),
        frozenset(read).union(texts, *(one.read for one in inner)),
        (*imports, *(x for one in inner for x in one.imports)),
    )


def _digest(
    code: CodeType, steps: Sequence[dis.Instruction], idle: set[int], inner: Sequence[Behaviour]
) -> bytes:
    place = functools.partial(bisect_left, [x.offset for x in steps])
    rows: list[Any] = [code.co_argcount, code.co_kwonlyargcount, code.co_varnames]
    for i, x in enumerate(steps):
        if x.opcode in dis.hasjrel:
            rows.append((x.opname, place(x.argval)))
        elif x.opname in _CONSTANTS:
            value = _constant(code, x)
            rows.append((x.opname, "" if i in idle and type(value) is str else _shown(value)))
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


def _idle_steps(steps: Sequence[dis.Instruction]) -> tuple[set[int], set[int]]:
    """The steps of ``sleep(...)`` and ``open(..., "a")``; the first of each ``x += ...`` or
    ``x.append(...)``. A step belongs to an expression if its place in the source does.
    """
    spans = list(map(_span, steps))
    quiet, added_to = set(), set()
    for i, step in enumerate(steps):
        adds = (step.opname, step.argrepr) == ("BINARY_OP", "+=")
        if not (adds or step.opname in ("CALL", "CALL_KW")) or not (whole := spans[i]):
            continue
        first = i
        while first and (span := spans[first - 1]) and whole[0] <= span[0] and span[1] <= whole[1]:
            first -= 1
        leading = [j for j in range(first, i) if (span := spans[j]) and span[0] == whole[0]]
        if leading[:1] != [first]:
            continue
        called = steps[leading[-1]]
        name = called.argval if called.opname in (*_ATTRIBUTES, *_SCOPES) else None
        arguments = [x.argval for x in steps[leading[-1] + 1 : i] if x.opname == "LOAD_CONST"]
        if adds or (name in _ADDERS and called.opname in _ATTRIBUTES):
            added_to.add(first)
        elif name == "sleep" or (name == "open" and any(x in _APPENDING for x in arguments)):
            quiet.update(range(first, i))
    return quiet, added_to


def _span(step: dis.Instruction) -> tuple[tuple[int, int], tuple[int, int]] | None:
    at: Any = step.positions
    if at is None or None in at:
        return None
    return (at.lineno, at.col_offset), (at.end_lineno, at.end_col_offset)

"""Timing, and printing what was measured as Markdown."""

import time
from statistics import median


def best_of(function, repeats=3, clock=time.perf_counter):
    """The shortest of several runs, in seconds, and the function's result."""
    times = []
    for _ in range(repeats):
        start = clock()
        result = function()
        times.append(clock() - start)
    return min(times), result


def in_turn(functions, repeats=5):
    """`best_of` for several functions, taking turns so that a slow spell falls on all alike."""
    rounds = [[best_of(function, 1) for function in functions] for _ in range(repeats)]
    return [min(runs, key=lambda run: run[0]) for runs in zip(*rounds, strict=True)]


def paired_ratio(first, second, repeats):
    """The median of one function's time over another's, from runs side by side."""
    return median(best_of(first, 1)[0] / best_of(second, 1)[0] for _ in range(repeats))


def agree(holds, what):
    """A ratio means nothing unless both sides got the same answer."""
    if not holds:
        raise SystemExit(f"The answers disagree: {what}")


def show_seconds(seconds):
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 0)):
        if seconds >= size:
            return f"{seconds / (size or 1e-9):.3g} {unit}"
    raise ValueError(seconds)


def show_ratio(ratio):
    return f"{ratio:,.0f}×" if ratio >= 20 else f"{ratio:.2f}×"


def heading(*names):
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def against(value, target, *, at_most=False):
    """A target, marked if it is missed."""
    met = value <= target if at_most else value >= target
    return f"{'at most ' * at_most}{target:,g}×" + ("" if met else " **missed**")

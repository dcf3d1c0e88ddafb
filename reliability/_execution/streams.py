"""Random streams that depend only on the seed and on what they are for."""

import secrets
from enum import IntEnum
from numbers import Integral

import numpy as np

from .._errors import InputError


class Purpose(IntEnum):
    """Part of a stream's key. The numbers fix every seeded result: never reassign one."""

    CRUDE = 0
    IMPORTANCE = 1
    GUARD = 2
    ADAPTIVE = 3
    SUBSET = 4
    LIFETIME = 5
    POSTERIOR = 6
    SOBOL = 7
    PROBES = 8
    LINES = 9
    SURROGATE = 10


def stream(seed: int, purpose: Purpose, *index: int) -> np.random.Generator:
    """An independent generator, the same in any process."""
    sequence = np.random.SeedSequence(seed, spawn_key=(int(purpose), *index))
    return np.random.Generator(np.random.SFC64(sequence))


def settle_seed(seed: object) -> int:
    """The seed given, or a new one. Digits as text are how a result stores a very long seed."""
    if seed is None:
        return secrets.randbits(53)
    if isinstance(seed, str) and seed.isdecimal():
        return int(seed)
    if isinstance(seed, Integral) and not isinstance(seed, bool) and int(seed) >= 0:
        return int(seed)
    raise InputError(f"seed must be a whole number, zero or more; got {seed!r}.")

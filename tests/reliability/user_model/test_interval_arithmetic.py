"""Bounds must hold what NumPy itself gives for values within them."""

import numpy as np
import pytest
from scipy import special

from betasurf._user_model.interval_arithmetic import Bounds, ends


def in_place(a, b):
    total = alias = a + 0
    total -= b
    return alias


OPERATIONS = [
    *(np.add, np.subtract, np.multiply, np.divide, np.maximum, np.minimum, np.power, in_place),
    *(
        lambda a, b, f=f: f(a)
        for f in (
            *(np.negative, np.absolute, np.square, np.sqrt, np.cbrt, np.tanh, np.arctan),
            *(np.exp, np.expm1, np.log, np.log1p, np.log2, np.log10),
            *(np.floor, np.ceil, np.sign, np.radians, np.degrees, np.sinh, np.cosh),
            *(np.arcsin, np.arccos, np.arcsinh, np.arccosh, np.arctanh),
            *(special.erf, special.erfc, special.ndtr, special.ndtri),
        )
    ),
    *(lambda a, b, k=k: a**k for k in (2, 3, 4, 0, -1, -2, 0.5, -1.64)),
    np.hypot,
    lambda a, b: 1**a,
    lambda a, b: np.interp(a, [-1, 0.2, 1, 1.3, 3], [2, -1, 4, 0.5, 1]),
    lambda a, b: a * np.inf,
    lambda a, b: np.clip(a, b, 1.5),
    lambda a, b: np.clip(a, 0, np.inf),
    lambda a, b: (a + 0).clip(max=b),
    lambda a, b: np.where(a < b, a, 2.0),
    lambda a, b: np.where((a >= 0) & ~(b > 1), b, -a),
    lambda a, b: np.where((a <= 0) | (b > 0), 1.0, 0.0),
]


@pytest.mark.parametrize("seed", range(4))
def test_any_expression_stays_within_its_bounds_and_hides_no_nan(seed):
    rng, known = np.random.default_rng(seed), []
    for _ in range(150):
        # Rounding puts many values on zeros, ties and the ends of domains.
        swept = (rng.normal(1, 1.5, (2, 1, 200)) + rng.normal(0, 0.4, (2, 12, 200))).round(1)
        plain = rng.normal(1, 1, 200).round(1)
        terms = [(x, Bounds(x.min(axis=0), x.max(axis=0))) for x in swept] + [(plain, plain)]
        for _ in range(8):
            operation = OPERATIONS[rng.integers(len(OPERATIONS))]
            first, second = terms[rng.integers(len(terms))], terms[rng.integers(len(terms))]
            if isinstance(first[1], Bounds):
                with np.errstate(all="ignore"):
                    terms.append(tuple(map(operation, first, second)))
                    exact, (low, high) = terms[-1][0], ends(terms[-1][1])
                assert (np.isnan(low) | (low <= exact) & (exact <= high)).all()
                known.append(np.isfinite(low).mean())
    assert np.mean(known) > 0.6


def test_a_monotonic_expression_is_bounded_tightly():
    time = Bounds(np.zeros(1), np.full(1, 50.0))
    low, high = ends(np.maximum(30 - np.array([0.2, 1]) * time, 0) ** 2)
    assert (low, high) == (pytest.approx([400, 0]), pytest.approx([900, 900]))


@pytest.mark.parametrize(
    "use",
    [
        np.asarray,
        np.sin,
        np.sum,
        np.shape,
        bool,
        float,
        lambda x: max(x, 0),
        lambda x: x == 1,
        lambda x: (x > 0) * 2,
        lambda x: (x > 0.5).all(),
        lambda x: np.interp(x, [0, 1], [0, 1], period=2),
        lambda x: np.interp(x, [1, 0], [0, 1]),
        lambda x: np.interp(0.5, [0, 1], x),
        lambda x: np.add(x, 1, out=np.zeros(2)),
        lambda x: x + np.ma.masked_array([1, 2], [0, 1]),
        lambda x: x + 1j,
    ],
)
def test_what_has_no_sound_rule_is_refused(use):
    with pytest.raises(TypeError):
        use(Bounds(np.zeros(2), np.ones(2)))

import math
from statistics import NormalDist

import pytest

from betasurf._analysis.targets import target_beta
from betasurf._errors import InputError


def test_tabulated_values():
    # EN 1990 Annexes B and C, from the sources named in the function's docstring.
    assert [target_beta(name, 1) for name in ("RC1", "cc2", " Rc 3")] == [4.2, 4.7, 5.2]
    assert [target_beta(name) for name in ("CC1", "rc2", "CC3")] == [3.3, 3.8, 4.3]
    assert [target_beta(years=n, limit_state="Serviceability") for n in (1, 50.0)] == [2.9, 1.5]


@pytest.mark.parametrize("years", [0.5, 15, 100])
def test_other_periods(years):
    # The closed form, through the standard library's normal distribution.
    normal = NormalDist()
    assert target_beta("RC2", years) == pytest.approx(normal.inv_cdf(normal.cdf(4.7) ** years))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"consequence_class": "RC4"}, "Choose from: RC1"),
        ({"consequence_class": "RC3", "limit_state": "serviceability"}, "Choose from: RC2"),
        ({"limit_state": "fatigue"}, "Unknown limit state"),
        *[({"years": bad}, "above zero") for bad in (0, -1, math.nan, math.inf, "50", True)],
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        target_beta(**arguments)


@pytest.mark.parametrize(
    ("options", "beta", "years"),
    [
        ({"source": "JCSS", "consequence_class": "moderate"}, 4.2, 1),
        ({"source": "jcss", "consequence_class": "minor", "cost": "small"}, 4.2, 1),
        ({"source": "JCSS", "consequence_class": "large", "cost": "large"}, 3.7, 1),
        ({"source": "JCSS", "limit_state": "serviceability", "cost": "high"}, 1.3, 1),
        ({"source": "NEN8700", "consequence_class": "CC1b", "level": "rejection"}, 1.8, 15),
        ({"source": "NEN 8700", "consequence_class": "CC3", "level": "renovation"}, 3.8, 15),
        ({"source": "fib 80", "consequence_class": "CC3"}, 3.89, 1),
        ({"source": "AASHTO"}, 3.5, 75),
        ({"source": "fib34", "years": 100}, 1.28, 100),
        # 1 − Φ(4.2)^50 = 6.67e-4.
        ({"source": "JCSS", "consequence_class": "moderate", "years": 50}, 3.21, 50),
    ],
)
def test_other_sources_printed_targets_keep_their_period(options, beta, years):
    target = target_beta(**options)
    assert (round(target, 2), target.years) == (beta, years)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"source": "JCSS"}, "minor, moderate, large"),
        ({"source": "NEN 8700", "consequence_class": "CC2"}, "needs level"),
        ({"source": "fib 34", "limit_state": "ultimate"}, "depassivation"),
        ({"source": "AASHTO", "consequence_class": "CC3"}, "does not depend"),
        ({"level": "rejection"}, "does not depend"),
        ({"source": "ISO 13822"}, "Unknown source"),
    ],
)
def test_a_target_that_no_source_gives_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        target_beta(**options)

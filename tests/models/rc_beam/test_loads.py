import numpy as np
import pytest
from pytest import approx

from betasurf.models import rc_beam

SPANS = np.array([1.0, 2.0, 2.2, 4.0, 7.5, 10.0, 12.0, 13.0, 20.0, 45.0])
VEHICLES = [
    ([110, 110], [0, 1.2]),
    *(([35, 145, 145], [0, 4.3, 4.3 + rear]) for rear in (4.3, 6.0, 9.0)),
]


def moving_load(span, allowance):
    """Drive each vehicle across in 1 cm steps: peak moment, peak at midspan, peak reaction."""
    x = np.linspace(0, span, 401)[:, None]
    moments, reactions = [], []
    for loads, offsets in VEHICLES:
        at = (np.arange(-1400, round(span * 100) + 1)[:, None] / 100 + offsets).round(6)
        on = (1 + allowance) * np.array(loads) * ((at >= 0) & (at <= span))
        left = (on * (1 - at / span)).sum(-1)
        reactions += [left.max(), (on.sum(-1) - left).max()]
        passed = sum(on[:, i] * np.maximum(x - at[:, i], 0) for i in range(len(loads)))
        moments.append((left * x - passed).max(-1))
    envelope = np.max(moments, axis=0) + 9.3 * (x * (span - x)).ravel() / 2
    return envelope.max(), envelope[200], max(reactions) + 9.3 * span / 2


@pytest.mark.parametrize("allowance", [0, 0.33])
def test_closed_forms_match_a_moving_load(allowance):
    moment, midspan, shear = np.transpose([moving_load(span, allowance) for span in SPANS])
    exact = rc_beam.hl93_moment(SPANS * 1e3, allowance)
    # A grid can only fall short of the peak.
    assert np.all(exact >= moment - 1e-9)
    assert exact == approx(moment, rel=2e-4)
    assert rc_beam.hl93_midspan_moment(SPANS * 1e3, allowance) == approx(midspan)
    assert rc_beam.hl93_shear(SPANS * 1e3, allowance) == approx(shear)


def test_the_papers_span():
    # Printed: 34.3656 and 76.14 t·m.
    assert rc_beam.uniform_moment(load=19.092, span=12e3) == approx(343.656, abs=1e-9)
    assert rc_beam.hl93_midspan_moment(12e3, 0) == approx(761.4, abs=1e-9)
    # Closed form: off midspan the truck overtakes the tandem. Its resultant is 473/325 m from the
    # middle axle, under which the moment is 325·x·(12 − 473/325 − x)/12 − 150.5 + 4.65·x·(12 − x).
    peak = (325 - 473 / 12 + 55.8) ** 2 / (4 * (325 / 12 + 4.65)) - 150.5
    assert rc_beam.hl93_moment(12e3, 0) == approx(peak)


def test_factored_shear_of_the_papers_girder():
    # Statics, with the truck's rear axle on the support.
    dead = rc_beam.uniform_shear(load=19.092, span=12e3)
    live = 400.460 / 761.4 * rc_beam.hl93_shear(12e3, 0)
    assert [dead, live] == approx([114.55, 159.76], abs=0.005)
    assert 1.3 * dead + 1.8 * live == approx(436.5, abs=0.05)

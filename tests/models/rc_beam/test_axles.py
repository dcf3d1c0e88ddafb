import numpy as np
import pytest
from pytest import approx

from betasurf.models import rc_beam


def moving_train(span, loads, spacings, lane_load):
    """Drive the train across in 2 cm steps, in metres: the peak moment and the peak reaction."""
    offsets = np.append(0, np.cumsum(spacings))
    steps = np.arange(-round(offsets[-1] * 50), round(span * 50) + 1)
    at = (steps[:, None] / 50 + offsets).round(6)
    on = loads * ((at >= 0) & (at <= span))
    left = (on * (1 - at / span)).sum(-1)
    x = at.clip(0, span)
    passed = (on[:, None] * np.maximum(x[..., None] - at[:, None], 0)).sum(-1)
    moment = left[:, None] * x - passed + lane_load * x * (span - x) / 2
    return moment.max(), max(left.max(), (on.sum(-1) - left).max()) + lane_load * span / 2


def effects(**train):
    return np.array([rc_beam.train_moment(**train), rc_beam.train_shear(**train)])


def test_three_like_axles():
    # 600·12/4 − 200·1.5, and 200·(1 + 0.875 + 0.75).
    assert effects(span=12e3, axle_loads=[200] * 3, axle_spacings=[1500] * 2) == approx([1500, 525])


@pytest.mark.parametrize("count", [1, 2, 3, 5, 9])
def test_any_train_matches_a_moving_load(count):
    rng = np.random.default_rng(count)
    spans = np.array([2.0, 5.0, 12.0, 31.0])
    for lane_load in (0, 27):
        loads, gaps = rng.uniform(20, 250, count), rng.uniform(1, 7, count - 1).round(1)
        moment, force = np.transpose([moving_train(span, loads, gaps, lane_load) for span in spans])
        train = {"axle_loads": loads, "axle_spacings": gaps * 1e3, "lane_load": lane_load}
        exact = effects(span=spans * 1e3, **train)
        # A grid can only fall short of the peak.
        assert np.all(exact[0] >= moment - 1e-9)
        assert exact[0] == approx(moment, rel=1e-4)
        assert exact[1] == approx(force)
        assert effects(span=5e3, **train) == approx(exact[:, 1])


def test_like_axles_in_the_limit_states_are_that_train(girder):
    span, counts = np.geomspace(1e3, 60e3, 40), [1, 2, 3, 4, 7]
    axles = {"axle_load": 150, "axle_spacing": 1400, "axle_count": np.c_[counts], "lane_load": 6}
    loads = {"span": span, "dead_load": 0, "dynamic_allowance": 0.2, "distribution_factor": 1}
    found = [f(**girder(f, **axles, **loads))[1] for f in (rc_beam.flexure, rc_beam.shear)]
    for row, n in enumerate(counts):
        train = {"axle_loads": [180] * n, "axle_spacings": [1400] * (n - 1), "lane_load": 6}
        assert np.array(found)[:, row] == approx(effects(span=span, **train))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"span": 12}, "'span'.*in mm"),
        ({"axle_spacings": [1.5]}, "'axle_spacings'.*in mm"),
        ({"axle_spacings": [0, 1500]}, "one spacing for each gap"),
        ({"axle_spacings": [-1500]}, "'axle_spacings'"),
        ({"axle_loads": [-100, -200]}, "as positive"),
    ],
)
def test_a_slip_in_a_train_is_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        effects(**{"span": 12e3, "axle_loads": [100, 200], "axle_spacings": [1500]} | changes)


def test_a_shear_force_counts_whatever_its_sign(girder):
    inputs = girder(rc_beam.section_shear, shear_force=np.array([-300.0, 300.0]))
    assert rc_beam.section_shear(**inputs)[1].tolist() == [300, 300]

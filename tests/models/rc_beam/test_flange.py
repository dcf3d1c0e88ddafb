import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import betasurf as bs
from betasurf.models import rc_beam

COUNT = 300


@pytest.fixture
def tees():
    rng = np.random.default_rng(2)
    width = rng.uniform(150, 600, COUNT)
    return {
        "area": np.exp(rng.uniform(np.log(500), np.log(60_000), COUNT)),
        "depth": rng.uniform(300, 1500, COUNT),
        "width": width,
        "fc": rng.uniform(15, 70, COUNT),
        "flange_width": width * rng.uniform(1, 6, COUNT),
        "flange_thickness": rng.uniform(50, 280, COUNT),
    }


def by_root_search(area, depth, width, fc, flange_width, flange_thickness, top_area):
    """The moment about the top face, and whether the block is in the web and the bars yield."""
    ratio = np.clip(0.85 - 0.008 * (fc - 30), 0.65, 0.85)

    def forces(c):
        """Tension, and the depth at which it acts: the two layers, the flange, and the web."""
        upper = min(ratio * c, flange_thickness)
        lower = ratio * c - upper
        bars = [
            a * np.clip(600 * (d - c) / c, -450, 450) for a, d in ((area, depth), (top_area, 50))
        ]
        concrete = [-0.85 * fc * flange_width * upper, -0.85 * fc * width * lower]
        return np.array(bars + concrete), [depth, 50, upper / 2, upper + lower / 2]

    c = brentq(lambda c: forces(c)[0].sum(), 1e-9, depth)
    return np.dot(*forces(c)) / 1e6, ratio * c > flange_thickness, 600 * (depth - c) / c >= 450


@pytest.mark.parametrize("top_area", [0, 1500])
def test_the_moment_matches_a_root_search_in_every_state(tees, top_area):
    moments, in_web, yields = zip(
        *map(by_root_search, *tees.values(), [top_area] * COUNT), strict=True
    )
    assert len(set(zip(in_web, yields, strict=True))) == 4
    top = {"compression_area": top_area, "compression_depth": 50} if top_area else {}
    assert rc_beam.moment_capacity(**tees, **top, fy=450) == approx(moments, rel=1e-9)
    if not top:
        area = tees.pop("area")
        assert np.array_equal(area <= rc_beam.balanced_area(**tees, fy=450), yields)


def test_the_cracked_inertia_matches_a_sum_over_strips(tees):
    def by_strips(area, depth, width, fc, flange_width, flange_thickness):
        y = np.append(
            np.linspace(0, flange_thickness, 300), np.linspace(flange_thickness, depth, 600)[1:]
        )
        middle, steel = (y[1:] + y[:-1]) / 2, area * 200_000 / (4700 * np.sqrt(fc))
        strips = np.diff(y) * np.where(middle < flange_thickness, flange_width, width)
        c = brentq(lambda c: strips @ np.maximum(c - middle, 0) - steel * (depth - c), 0, depth)
        inertia = strips @ np.maximum(c - middle, 0) ** 2 + steel * (depth - c) ** 2
        return inertia, c > flange_thickness

    inertias, in_web = zip(*map(by_strips, *tees.values()), strict=True)
    assert 0.2 < np.mean(in_web) < 0.8
    assert rc_beam.cracked_inertia(**tees) == approx(inertias, rel=1e-5)


@pytest.mark.parametrize("count", [12, 40])
def test_flexure_follows_the_block_back_into_the_flange_as_the_bars_corrode(girder, count):
    # Twelve bars yield at every age, and forty only once they have corroded.
    time, flange = np.arange(0.0, 400, 10), {"flange_width": 1000, "flange_thickness": 80}
    area = count * rc_beam.bar_area(32, i_corr=4, years=time)
    expected = rc_beam.moment_capacity(area=area, depth=768.5, width=400, fc=40, fy=400, **flange)
    inputs = girder(
        rc_beam.flexure, time=time, i_corr=4, bar_count=count, flexure_factor=0.9, **flange
    )
    assert rc_beam.flexure(**inputs)[0] == approx(0.9 * expected)


def test_the_flange_bends_and_the_web_shears():
    # Worked out separately, with a = 104 mm inside the flange and only the web in shear.
    inputs = {
        "time": 0,
        "i_corr": 0,
        "cover": 40,
        "width": 400,
        "height": 1100,
        "bar_offset": 80,
        "fc": 25,
    }
    inputs |= {"flange_width": 2000, "flange_thickness": 180, "bar_count": 12, "bar_diameter": 32}
    inputs |= {"stirrup_diameter": 12, "stirrup_spacing": 200, "fy": bs.Normal(mean=460, std=30)}
    inputs |= {"span": 18_000, "dead_load": bs.Normal(mean=25, cov=0.1), "distribution_factor": 0.6}
    inputs |= {"dynamic_allowance": 0.33, "live_factor": bs.Gumbel(mean=1.25, cov=0.18)}
    result = bs.form(bs.Problem({"flexure": rc_beam.flexure, "shear": rc_beam.shear}, inputs))
    assert result.beta.sel(mode=["flexure", "shear"]).values == approx([3.60, 2.84], abs=0.005)

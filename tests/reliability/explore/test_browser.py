"""The explorer in Chromium, worked with real keys and a real mouse.

Expected values are the dataset's own, or the closed form β = size + extra − 0.05·time.
"""

import os
import re

import numpy as np
import pytest
import xarray as xr
from explorer_pages import CHROMIUM, along, explorer_in, result_with
from scipy import special

import betasurf as bs
from betasurf._explore import thinning
from betasurf._explore.page import render_explorer

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")]

SIZES, TIMES = [1.5, 2.5, 3.0, 5.0], np.arange(0, 22, 2)


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    """Playwright holds an event loop while it runs, so it must end before other modules' tests."""
    if not CHROMIUM and not os.environ.get("CI"):
        pytest.skip("Chromium is not on PATH")
    assert CHROMIUM, "CI needs chromium on PATH"
    with explorer_in(tmp_path_factory.mktemp("explorer")) as explorer:
        yield explorer


@pytest.fixture
def explore(tab):
    yield lambda result, **window: tab.open(render_explorer(result), **window)
    assert tab.faults == []


@pytest.fixture(scope="module")
def result():
    inputs = {
        "x": bs.Normal(mean=0, std=1),
        "size": bs.axis("size", SIZES[::-1], "mm"),
        "extra": bs.axis("member", {"strong": 0.5, "weak": 0.0}),
        "time": bs.axis("time", TIMES, "year"),
    }
    modes = {
        "bending": "size + extra - 0.05 * time - x",
        "shear": "1 + size + extra - 0.05 * time - x",
    }
    problem = bs.Problem({name: bs.formula(g) for name, g in modes.items()}, inputs)
    found = bs.compare(problem, ["form", "monte_carlo"], samples=2000, seed=1)
    return found.assign_attrs(target_beta=2.23)


def drawn_beta(own):
    """β, or its lower bound where no sample failed."""
    return own.beta.where(own.status != "no_failures", -special.ndtri(own.pf_high))


def contour(explorer):
    path = explorer.plot("surface", "plot.layout.shapes?.[0]?.path ?? ''")
    return np.array(re.findall(r"[ML]([^,]+),([^ML]+)", path), dtype=float)


def test_the_keyboard_alone_reaches_every_choice(explore, result):
    explorer = explore(result)
    own = result.sel({"method": "monte_carlo", "mode": "system"}).sortby("size")
    assert explorer.text("#place").strip() == "size = 1.5 mm, member = weak, time = 20 years"
    assert f"Monte Carlo, system: β = {own.beta.min():.3f} " in explorer.text("[role=status]")
    weak = own.sel(member="weak").transpose("size", "time", ...)
    assert explorer.trace("surface", "values", "z") == pytest.approx(drawn_beta(weak).values)
    marked = {tuple(x) for x in np.c_[*(explorer.trace("surface", "higher", k) for k in "yx")]}
    failures = weak.status.to_series()
    assert marked == set(failures[failures == "no_failures"].index) != set()

    curve = weak.sel(size=1.5)
    assert explorer.trace("curve", "values", "y") == pytest.approx(curve.beta.values)
    ends = -special.ndtri(np.r_[curve.pf_high, curve.pf_low[::-1]])
    assert explorer.trace("curve", "interval", "y")[:-1] == pytest.approx(ends)

    # From the top of the page: past the verdict, to FORM, and then to the first mode.
    explorer.press(None, "Tab", "Tab", "ArrowUp", "Tab", "Home")
    assert "FORM, bending: β = 0.500; p_f = 0.309; misses" in explorer.text("#readout")
    time, size = contour(explorer).T
    inside = (time >= 0) & (time <= 20)
    assert inside.sum() > 20
    assert size[inside] - 0.05 * time[inside] == pytest.approx(2.23, abs=1e-5)

    # To p_f, then the member across, then each slider.
    explorer.press(None, "Tab", "ArrowDown", "Tab", "ArrowUp", "Tab", "Tab")
    explorer.press(None, "Tab", "ArrowRight", "Tab", "Home", "Tab", "ArrowLeft")
    assert explorer.text("#place").strip() == "size = 2.5 mm, member = strong, time = 18 years"
    assert explorer.page.get_by_label("time", exact=True).get_attribute("aria-valuetext") == (
        "18 years"
    )
    exact = special.ndtr(-(np.add.outer(SIZES, [0.5, 0]) - 0.9))
    assert 10 ** explorer.trace("surface", "values", "z") == pytest.approx(exact, rel=1e-4)
    # Between names the contour keeps to the cells' borders, which are 0.5, 2.75 and 4.
    assert all(x == 0.5 or y in (2.75, 4) for x, y in contour(explorer))

    explorer.press(None, "Tab", "Enter", "Tab", "ArrowUp", "ArrowUp", "ArrowLeft")
    assert explorer.text("#readout").startswith(
        "size = 3 mm, member = strong, time = 20 years. FORM, bending: β = 2.500; "
        "p_f = 6.21e-03; meets the target; status: ok"
    )
    sampled = result.beta.sel({"method": "monte_carlo", "mode": "bending", "member": "strong"})
    assert f"{sampled.sel(size=3, time=20):.3f}" in explorer.texts("tbody tr")[1]


def test_the_mouse_reads_selects_and_zooms(explore, result):
    explorer = explore(result)
    mouse, own = explorer.page.mouse, result.sel({"method": "monte_carlo", "mode": "system"})
    mouse.move(*explorer.pixel("surface", 4, 5))
    explorer.page.wait_for_selector("#tip:has-text('size = 5 mm, member = weak, time = 4 years')")
    bound = drawn_beta(own).sel(size=5, member="weak", time=4)
    assert f"β > {bound:.3f}" in explorer.text("#tip")
    assert "status: no_failures" in explorer.text("#tip")

    mouse.move(*explorer.pixel("curve", 10, 1))
    explorer.page.wait_for_selector("#tip:has-text('size = 1.5 mm, member = weak, time = 10')")
    assert f"β = {own.beta.sel(size=1.5, member='weak', time=10):.3f}" in explorer.text("#tip")

    mouse.click(*(point := explorer.pixel("surface", 6, 2.5)))
    explorer.page.wait_for_selector("#place:has-text('size = 2.5 mm, member = weak, time = 6')")
    explorer.settle()
    ring = explorer.page.locator("#surface .ring").bounding_box()
    assert (ring["x"] + 9, ring["y"] + 9) == pytest.approx(point, abs=2)

    mouse.move(*explorer.pixel("surface", 3, 2))
    mouse.down()
    mouse.move(*explorer.pixel("surface", 9, 4), steps=2)
    mouse.up()
    explorer.page.wait_for_selector("#unzoom")
    explorer.settle()
    assert explorer.plot("surface", "plot.layout.xaxis.range") == pytest.approx([3, 9], abs=0.2)
    explorer.press("#surface .plot", "End")
    assert explorer.plot("surface", "plot.layout.xaxis.range") == [-1, 21]


def test_labels_stay_text_on_a_narrow_screen(explore):
    names = ["<b>a</b>", "</script>", "%{x}", "$x_1$", "&amp;", "<!--", "1e3", "W" * 200]
    time = along("<i>t</i>", [0, 10])
    time[time.dims[0]].attrs["units"] = "<br>"
    modes = xr.DataArray([0, 1], {"mode": ["<u>m</u>", "n" * 200]})
    beta = modes + xr.DataArray(np.arange(8.0), {"%{y} $a$": names}) - time / 10
    title = "</title><b>A&B</b>" + "x" * 200
    explorer = explore(result_with(beta).assign_attrs(title=title), width=360)
    assert explorer.text("h1") == explorer.page.title() == title
    assert explorer.texts("#surface .ytick text") == [*names[:-1], "W" * 15 + "…"]
    assert explorer.texts("#surface :is(.xtitle, .ytitle)") == ["<i>t</i> (<br>)", "%{y} $a$"]
    assert explorer.texts("#mode option")[0] == "<u>m</u>"
    assert explorer.text("#readout").startswith(
        "%{y} $a$ = <b>a</b>, <i>t</i> = 10 <br>. FORM, <u>"
    )
    explorer.press("#surface .plot", "Shift+ArrowDown")
    explorer.press("#mode", "End")
    assert names[-1] in explorer.text("#place")
    assert explorer.page.locator("body :is(i, u, br, .modebar-btn), :not(li) > b").count() == 0
    assert explorer.page.evaluate("document.documentElement.scrollWidth") == 360


def test_infinite_missing_and_tiny_values_are_not_passed_off_as_numbers(explore):
    cases = {
        "β = 37.000; p_f = 5.73e-300; meets the target; status: ok": (37, np.nan, "ok"),
        "β = 50.000; p_f < 1e-300; meets": (50, np.nan, "ok"),
        "β = ∞; p_f = 0; meets": (np.inf, np.nan, "ok"),
        "β > 2.326; p_f < 0.01; undecided": (np.inf, 0.01, "no_failures"),
        "β: no answer; p_f: no answer; undecided": (np.nan, np.nan, "not_converged"),
        "β = −∞; p_f = 1; misses": (-np.inf, np.nan, "ok"),
        "β = 3.000; p_f = 1.35e-03; misses the target; status: not_smooth (": (
            3,
            np.nan,
            "not_smooth",
        ),
    }
    beta, high, status = (
        xr.DataArray(list(x), {"case": range(7)}).expand_dims(copy=[0, 1])
        for x in zip(*cases.values(), strict=True)
    )
    explorer = explore(result_with(beta, status=status, pf_high=high, pf_low=0 * high))
    explorer.press("#surface .plot", "Home")
    for words in cases:
        assert words in explorer.text("#readout")
        explorer.press(None, "ArrowRight")
    for figure in ("surface", "curve"):
        kinds = ("higher", "unknown", "lower", "notOk")
        marked = [set(explorer.trace(figure, kind, "x")) for kind in kinds]
        assert marked == [{2, 3}, {4}, {5}, {6}]
    assert np.isnan(explorer.trace("surface", "values", "z")[0]).nonzero()[0].tolist() == [3, 4]
    assert np.isfinite(explorer.trace("curve", "values", "y")).nonzero()[0].tolist() == [0, 1, 6]
    # No cell that meets the target has a neighbour that is known to miss it.
    assert contour(explorer).size == 0


def test_an_annual_target_is_drawn_on_the_annual_beta(explore):
    inputs = {
        "x": bs.Normal(mean=0, std=1),
        "size": bs.axis("size", [1.5, 2.5]),
        "time": bs.axis("time", range(1, 9), "year"),
    }
    problem = bs.Problem(bs.formula("size - x + 0 * time"), inputs)
    found = bs.lifetime(problem, renewed=["x"], seed=1)
    explorer = explore(found.assign_attrs(target_beta=2.0, target_years=1))
    explorer.page.get_by_label("Quantity").select_option(label="cumulative β")
    explorer.settle()
    stored = found.beta.transpose("size", "time").values
    assert explorer.trace("surface", "values", "z") == pytest.approx(stored, abs=1e-6)
    # Each year has β = size, although the cumulative β of both sizes ends below the target.
    assert stored[:, -1].max() < 2
    assert contour(explorer)[:, 1] == pytest.approx(2, abs=0.05)
    assert "on the annual β: met in 8, missed in 8" in explorer.text("#surface .legend")
    assert explorer.trace("curve", "target", "y").size == 0


def test_a_beta_for_too_short_a_period_is_not_shown_as_safe(explore):
    # The load is the maximum of one year, and the target is for fifty.
    stated = {"load_periods": '{"wind": [1, 1, 1]}', "target_years": 50}
    beta = along("size", [3, 5, 6]) + along("extra", [0.0, 0.1])
    explorer = explore(result_with(beta).assign_attrs(stated))
    assert "wind" in explorer.page.inner_text("#caution")
    assert "missed in 2, undecided in 4 of these cells" in explorer.text("#surface .legend")
    assert explorer.plot("surface", "plot.data[0].colorscale") == "Viridis"
    assert contour(explorer).size


def test_without_axes_there_is_just_the_result(explore):
    explorer = explore(result_with(along("size", [4.0])).drop_attrs().assign_attrs(method="form"))
    assert explorer.text("#readout") == "size = 4. FORM: β = 4.000; p_f = 3.17e-05; status: ok."
    assert explorer.page.locator(":is(figure, select, input, button):visible").count() == 0


def test_a_thinned_result_says_so(explore, monkeypatch):
    monkeypatch.setattr(thinning, "MOST_CELLS", 10)
    time = along("time", range(100))
    beta = (4 + 0.0 * time).where(time != 41, 1).where(time != 43, 2)
    explorer = explore(result_with(beta, status=xr.where(beta == 2, "not_smooth", "ok")))
    assert explorer.text("#readout").startswith("time = 41. FORM: β = 1.000")
    assert "holds 10 of its 100 cells" in explorer.page.inner_text("#thinned")
    assert "not ok: 1; missing the target: 1" in explorer.text("#thinned")
    assert explorer.page.is_hidden("#surface")

"""Expected values: the study's R − 0.05·time − S has β = size − 5 − 0.05·time."""

import html
import os
import re
import subprocess

import numpy as np
import pytest
from explorer_pages import CHROMIUM

import betasurf as bs
from betasurf._report.page import render_report

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")

TITLE = "<b>A&B</b> $x_"
MODEL = """
def margin(R, S, time, extra):
    return R - 0.05 * time - S + 0 * extra

def check(R, S):
    return 1.9 * S / R
"""
STUDY = f"""
title = "{TITLE}"
limit_state = "model.py:margin"
design_check = "model.py:check"
methods = ["fosm", "form"]
seed = 1
target_beta = 2.8
[table]
file = "members.csv"
[axes]
time = {{ values = [0, 10, 20], units = "year" }}
[inputs]
R = {{ dist = "normal", mean = "size", std = 0.6 }}  # <i>mill</i> tests
S = {{ dist = "normal", mean = 5, std = 0.8 }}
extra = {{ file = "readings.csv", column = "x", dist = "normal" }}
time = "time"
[design]
over = "member"
[sensitivity]
[partial_factors]
[sweep]
inputs = ["R", "S"]
[sobol]
samples = 200
at = {{ member = "=1+1", time = 0 }}
"""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    files = {
        "model.py": MODEL,
        "study.toml": STUDY,
        "members.csv": "member,size\n=1+1,8\n$x_$,10\n_b,8.5\n",
        "readings.csv": "x\n" + "\n".join(map(str, range(1, 25))),
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    bs.run_study(folder / "study.toml", out=folder / "out")
    return folder / "out"


@pytest.fixture(scope="module")
def page(out):
    return (out / "report.html").read_text(encoding="utf-8")


def rows(page):
    cells = (re.findall("<td.*?>(.*?)</td>", row) for row in re.findall("<tr>.*</tr>", page))
    return [[html.unescape(text) for text in row] for row in cells]


def assert_whole(page):
    assert re.findall('class="failure">(.*)', page) == []
    assert not re.search(r"\bnan\b", re.sub('"data:[^"]*"', "", page))
    assert len(page) < 700_000


def test_the_verdict_comes_first_and_then_what_the_study_asked_for(page):
    assert_whole(page)
    assert page.index("is missed in 3 of 9 cells, according to FORM") < page.index("<h2>")
    assert re.findall("<h2>(.*)</h2>", page) == [
        "Reliability",
        "Agreement of the methods",
        "Design check",
        "Design",
        "Sensitivity",
        "One input at a time",
        "Shares of the variance",
        "Partial factors",
        "Fitted inputs",
        "Inputs",
        "Warnings and statuses",
        "How it was computed",
    ]


def test_the_tables_hold_the_closed_forms(page):
    table = rows(page)
    assert ["$x_$", "4.00", "not_monotonic"] in table
    assert "a later value does not" in page
    assert "9 cells, one for each combination of member and time (3 × 3)" in page
    assert ["passes the check", "3", "0"] in table
    assert ["fails the check", "3", "3"] in table
    # At β = 2: α² = 0.8², ∂β/∂mean = −1 and ∂β/∂std = −β·0.8.
    assert ["S", "", "0.640", "-1", "-1.6"] in table
    # The cells nearest the target have β = 3, where S is at 5 + 3·0.8².
    assert ["S", "", "load", "5", "1.38"] in table


def test_a_stored_result_gives_the_same_page(out, page):
    assert render_report(bs.load(out / "result.nc")) == page


def test_the_page_needs_no_network_and_no_script(page):
    links = re.findall(r'(?:href|src)="([^"]*)"|url\(([^)]*)\)', page)
    assert links
    assert all((a or b).startswith(("#", "data:")) for a, b in links)
    assert not re.search("<script|@import|https?:", page)


def test_users_text_stays_text(page):
    assert f"<h1>{html.escape(TITLE)}</h1>" in page
    assert not re.search("<b>|<i>", page)
    assert {"=1+1", "$x_$", "_b"} <= set(re.findall("<text[^>]*>([^<]*)</text>", page))


@pytest.mark.slow
def test_in_a_browser(page, tmp_path):
    if not CHROMIUM and not os.environ.get("CI"):
        pytest.skip("Chromium is not on PATH")
    assert CHROMIUM, "CI needs chromium on PATH"
    probe = """<script>
    const box = x => x.getBoundingClientRect(), all = (x, name) => [...x.querySelectorAll(name)];
    const cross = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
    const figures = all(document, "svg").filter(x => box(x).height > 150);
    const overlaps = figures.flatMap(svg => all(svg, "text").flatMap((a, i, texts) =>
        texts.slice(0, i).filter(b => cross(box(a), box(b)))));
    const wide = document.documentElement.scrollWidth > innerWidth;
    document.body.textContent = ["seen", document.querySelector("h1").innerText,
        figures.length, overlaps.length, wide].join("|");
    </script></body>"""
    probed = tmp_path / "probed.html"
    probed.write_text(page.replace("</body>", probe), encoding="utf-8")
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --window-size=900,900 --dump-dom"
    )
    command = [CHROMIUM, *flags.split(), f"--user-data-dir={tmp_path / 'profile'}", probed.as_uri()]
    command += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120)
    seen = f"seen|{TITLE}|{page.count('<figure>')}|0|false"
    assert re.findall(r"<body>(seen.*)", html.unescape(done.stdout))[0].startswith(seen)


def problem(size=3, time=0, modes=0, **options):
    def ageing(x, y, size, time, more=0):
        return size + more - 0.05 * time - x - y

    limit_state = {
        f"m{i}": lambda x, y, size, time, i=i: ageing(x, y, size, time, i / 9) for i in range(modes)
    }
    inputs = {
        "x": bs.Normal(mean=0, std=0.6),
        "y": bs.Normal(mean=0, std=0.8),
        "size": size,
        "time": time,
    }
    return bs.Problem(limit_state or ageing, inputs, **options)


def sampled(problem):
    return bs.compare(problem, ["form", "monte_carlo"], samples=200, seed=1)


def unanswered(result):
    lost = {name: result[name] * np.nan for name in ("beta", "pf", "alpha")}
    return result.assign(**lost, status=result.status.where(False, "not_converged"))


TIME = bs.axis("time", [1, 2, 3])
SHAPES = {
    "no axes": lambda: bs.fosm(problem()),
    "axes of one value": lambda: sampled(problem(bs.axis("size", [2]), bs.axis("time", [0]))),
    "no answer": lambda: unanswered(bs.compare(problem(time=TIME), ["fosm", "form"])),
    "no failures": lambda: sampled(problem(bs.axis("size", [50, 60, 70]), TIME)),
    "all failures": lambda: sampled(problem(bs.axis("size", [-50, -60, -70]), TIME)),
    "30 modes": lambda: bs.fosm(problem(time=TIME, modes=30)),
    "30 modes side by side": lambda: bs.fosm(problem(modes=30, system=None)),
    "long names": lambda: bs.fosm(
        problem(bs.axis("梁" * 99, {"W" * 300 + str(i): i for i in range(12)}), TIME)
    ),
    "text axes": lambda: bs.fosm(
        problem(bs.axis("a", {"p": 3, "q\0": 4}), bs.axis("b", {"r": 0, "s": 9}))
    ),
    "5,000 rows": lambda: bs.fosm(
        problem(bs.axis("size", {f"m{i}": i / 999 for i in range(5000)}))
    ),
    "lifetime": lambda: bs.lifetime(problem(time=TIME), renewed=["x"], samples=200, seed=1),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.filterwarnings("error::UserWarning", "ignore::betasurf.BetasurfWarning")
@pytest.mark.slow
def test_odd_shapes(shape):
    result = SHAPES[shape]()
    page = render_report(result if shape == "30 modes" else result.assign_attrs(target_beta=3.8))
    assert_whole(page)
    assert ("<svg" in page) == (shape != "no answer")


def test_evidence_is_shown_with_its_p_value_and_the_prior():
    result = bs.update(problem(2, TIME), bs.Measurement("x", 0.6, std=0.8), 0.2, seed=1)
    page = render_report(result)
    assert_whole(page)
    # The reading is 0.6 standard deviations from its prior mean: 2·Φ(−0.6) = 0.549.
    assert float(re.search(r"p-value\) is (0\.\d+)", page)[1]) == pytest.approx(0.549, abs=0.02)
    before, after = (f"{result[name][0].item():.2f}" for name in ("beta_prior", "beta"))
    assert ["1", before, after] in [[row[0], *row[1::2]] for row in rows(page)]


def test_an_input_without_moments_gets_a_dash_and_a_reason(no_figures):
    """The exponential of Student's t has no finite mean."""
    factor = bs.PredictiveLognormal(log_mean=0, log_std=0.1, n=8)
    inputs = {"x": bs.Normal(mean=0, std=1), "factor": factor}
    heavy = bs.Problem(lambda x, factor: factor - x, inputs)
    page = render_report(bs.update(heavy, bs.Measurement("x", 0.6, std=0.8), 0.2, seed=1))
    assert ["factor", "", "–", "–", "–", "–"] in rows(page)
    assert "infinite or undefined" in page


def test_a_figure_that_fails_is_reported_and_the_rest_is_kept(monkeypatch):
    monkeypatch.setattr(bs.plot, "catalogue", lambda *given, **options: 1 / 0)
    page = render_report(bs.fosm(problem()))
    assert "A figure could not be made (ZeroDivisionError" in page
    assert ["3.000", "1.35e-03"] in rows(page)

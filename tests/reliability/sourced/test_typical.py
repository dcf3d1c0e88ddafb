"""Expected values are the sources' own figures, or closed forms and SciPy, as each test says."""

import json
import pickle

import numpy as np
import pytest
from scipy import special, stats
from study_files import command, refusal, write_study

import betasurf as bs
from betasurf._sourced.catalogue import figures
from betasurf._sourced.correlations import correlations

BINDERS = bs.axis("binder", ["CEM I", "fly ash", "CEM III/B"])
OFFICE = {"use": "office", "area": 40, "kappa": 2}


@pytest.mark.parametrize(
    ("name", "options", "mean", "std"),
    [
        ("jcss.steel.yield", {"nominal": 355}, 381.3, 0.07 * 381.3),
        ("jcss.steel.yield", {"nominal": 235, "u": -2, "part": "web"}, 263.83, 18.468),
        ("jcss.steel.ultimate", {"nominal_yield": 355, "steel": "low-alloy"}, 533.8, 21.35),
        ("jcss.rebar.yield", {"nominal": 500}, 560, 30),
        ("jcss.density", {"material": "Concrete"}, 24, 0.96),
        ("jcss.live.sustained", OFFICE, 0.5, np.sqrt(0.3**2 + 0.6**2)),
        ("jcss.snow.shape", {"pitch": 25, "wind_speed": 0, "high": 2}, 1, 0.15),
        ("jcss.snow.shape", {"pitch": 42.5, "wind_speed": 10, "high": 1}, 0.40518, 0.060777),
        ("jcss.dimension.concrete", {"nominal": 300}, 300.9, 5.8),
        ("jcss.dimension.concrete", {"nominal": 2000}, 2003, 10),
        ("jcss.model.concrete", {"resistance": "shear"}, 1.4, 0.35),
        ("nowak.dead_load", {"part": "slab", "nominal": 20}, 21, 2.1),
        ("mc2020.corrosion_rate", {"exposure": "tidal", "scale": 1 / 11.6}, 4.3103, 8.6207),
        ("stewart.pitting", {"diameter": 10, "length": 100}, 5.646, 0.2227 * 5.646),
        ("stewart.pitting", {"diameter": 27, "length": 1000}, 9.2414, 1.1986),
        (
            "iso9223.steel_from_climate",
            {"temperature": 10, "humidity": 80, "sulphur": 10, "chloride": 30, "cov": 0.5},
            46.6,
            23.3,
        ),
        ("fib34.chloride.convection_depth", {"zone": "splash"}, 8.9, 5.6),
        ("fib34.chloride.convection_depth", {"zone": "spray"}, 0, 0),
        ("fib34.chloride.migration_coefficient", {"binder": "CEM I", "wc": 0.55}, 19.7, 3.94),
        ("fib34.chloride.migration_coefficient", {"binder": "fly ash", "wc": 0.475}, 7.95, 1.59),
        ("fib34.carbonation.inverse_resistance", {"test_depth": 8}, 36.281, 3582.7 / 315.36),
        ("duracrete.chloride.surface_content", {"zone": "submerged", "wc": 0.5}, 5.174, 0.68106),
    ],
)
def test_the_sources_figures_and_check_values(name, options, mean, std):
    law = bs.typical(name, **options)
    assert (law.mean, law.std) == pytest.approx((mean, std), rel=3e-4)


def some_options(form):
    """Each row of each table in turn, with numbers from the middle of what is allowed."""
    fixed = {"mean": 0.3, "high": 3, "wc": 0.4, "distance": 10, "height": 10, "nominal": 40}
    numbers = {}
    for key, option in form.options.items():
        ends = [x for x in (option.range, option.plausible) if x]
        if any(isinstance(end, str) for pair in ends for end in pair):
            return
        if not option.rows:
            low, high = max([0, *(x[0] for x in ends)]), min([1e3, *(x[1] for x in ends)])
            usual = fixed.get(key, 0.3)
            numbers[key] = usual if low <= usual <= high else (low + high) / 2
    numbers |= {"u": -2} if "u" in numbers else {}
    tables = {key: list(x.rows) for key, x in form.options.items() if x.rows}
    for i in range(max([1, *map(len, tables.values())])):
        yield numbers | {key: rows[i % len(rows)] for key, rows in tables.items()}


def test_every_figure_can_be_made_and_names_its_source():
    made = set()
    for name, entry in figures().items():
        for form in entry.whole_forms():
            for option in form.options.values():
                assert not option.columns or {*map(len, option.rows.values())} == {
                    len(option.columns)
                }
            for options in some_options(form):
                law = pickle.loads(pickle.dumps(bs.typical(name, **options)))
                assert (np.diff(law.from_normal([-5.0, 0, 5])) >= 0).all(), name
                assert law.mark == ("second-hand" if "through" in law.source else "primary")
                made.add(name)
    # The ranges of these depend on a choice, and other tests make them.
    assert figures().keys() - made == {
        "jcss.density",
        "jcss.live.sustained",
        "jcss.wind.factor",
        "jcss.dimension.cover",
        "iso9223.first_year_loss",
        "duracrete.chloride.surface_content",
    }
    assert {name for pair in correlations() for name in pair} <= made


@pytest.mark.parametrize(
    ("name", "options", "key", "inside", "outside"),
    [
        ("jcss.wind.factor", {"factor": "gust"}, "cov", 0.15, 0.2),
        ("jcss.dimension.cover", {"nominal": 40, "position": "top", "offset": 5}, "std", 12, 8),
        ("iso9223.first_year_loss", {"category": "C3", "metal": "zinc", "cov": 0.3}, "mean", 2, 30),
        ("jcss.live.sustained", OFFICE | {"use": "library"}, "duration", 20, 5),
    ],
)
def test_the_user_chooses_within_the_sources_range(name, options, key, inside, outside):
    assert bs.typical(name, **options, **{key: inside}).std > 0
    with pytest.raises(bs.InputError, match="gives a range, so choose"):
        bs.typical(name, **options)
    with pytest.raises(bs.InputError, match="In the source"):
        bs.typical(name, **options, **{key: outside})


def test_concrete_follows_students_t_and_the_product_of_its_factors():
    u = np.array([-4.0, 0, 2])
    expected = np.exp(3.65 + 0.12 * np.sqrt(4 / 3) * stats.t(10).ppf(special.ndtr(u)))
    assert bs.typical("jcss.concrete.strength", grade="C25").from_normal(u) == pytest.approx(
        expected, rel=1e-6
    )
    cylinder = bs.typical("jcss.concrete.lognormal_strength", grade="C25")
    assert np.log(cylinder.from_normal(1.0)) - 3.65 == pytest.approx(0.164, abs=5e-4)
    u = np.random.default_rng(1).standard_normal((2, 200_000))
    factor = bs.typical("jcss.concrete.factor", property="in-situ").from_normal(u[1])
    product = 0.8 * (0.6 + 0.12 * np.log(90)) * cylinder.from_normal(u[0]) ** 0.96 * factor
    law = bs.typical("jcss.concrete.in_situ_strength", grade="C25", age_at_loading=90)
    assert (law.mean, law.std) == pytest.approx((product.mean(), product.std()), rel=5e-3)


@pytest.mark.parametrize("load", ["wind", "snow"])
def test_the_characteristic_load_is_the_98_percent_fractile_of_a_year(load):
    """By quadrature over the model factor."""
    annual = bs.typical(f"codecal.{load}", nominal=2.5, years=1)
    u, weights = np.polynomial.hermite_e.hermegauss(60)
    limits = 2.5 / bs.typical("codecal.load_model", load=load).from_normal(u)
    scale = annual.std * np.sqrt(6) / np.pi
    cdf = stats.gumbel_r(annual.mean - np.euler_gamma * scale, scale).cdf(limits)
    assert np.average(cdf, weights=weights) == pytest.approx(0.98, abs=1e-5)
    assert annual.nominal == 2.5


@pytest.mark.parametrize("years", [0.5, 50, 1000])
def test_floor_loads_follow_their_poisson_arrivals(years):
    """The closed forms, with SciPy's gamma and exponential laws."""
    u = np.array([-1.0, 0.5, 3, 7])
    one = stats.gamma(0.25 / 0.45, scale=0.45 / 0.5)
    x = bs.typical("jcss.live.sustained", **OFFICE, years=years).from_normal(u)
    log_cdf = np.log1p(-one.sf(x)) - years / 5 * one.sf(x)
    assert log_cdf == pytest.approx(special.log_ndtr(u), rel=1e-6, abs=0)
    x = bs.typical("jcss.live.intermittent", **OFFICE, pulse="exponential", years=years)
    expected = np.maximum(0.2 * np.log(years / 0.3 / -special.log_ndtr(u)), 0)
    assert x.from_normal(u) == pytest.approx(expected, rel=1e-6)


def test_options_may_be_axes_and_cells_keep_the_source():
    wc = bs.axis("wc", [0.4, 0.6])
    law = bs.typical("fib34.chloride.migration_coefficient", binder=BINDERS, wc=wc)
    assert law.mean.values == pytest.approx(np.array([[8.9, 25], [5.6, 14.9], [1.4, 3.4]]), 1e-5)
    cell = bs.Problem(lambda D: 30 - D, {"D": law}).sel(binder="CEM I", wc=0.6)
    result = bs.form(cell)
    assert result.beta == pytest.approx(1, abs=1e-4)
    assert "fib Bulletin 34" in json.loads(result.attrs["basis"])["D"]
    assert json.loads(result.attrs["input_units"]) == {"D": "1e-12 m2/s"}


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("jcss.steel.yeild", {}, "Did you mean 'jcss.steel.yield'"),
        ("jcss.steel.yield", {}, "needs nominal"),
        ("jcss.steel.yield", {"nominal": 460}, "runs from 0 to 380"),
        ("jcss.steel.yield", {"nominal": 36}, "100 or more"),
        ("jcss.steel.yield", {"nominl": 355}, "Did you mean 'nominal'"),
        ("jcss.steel.yield", {"nominal": 355, "years": 1}, "no option 'years'"),
        ("jcss.steel.yield", {"nominal": bs.Normal(mean=355, std=1)}, "cannot be random"),
        ("codecal.imposed", {"years": 1}, "shorter than 5 years"),
        ("stewart.pitting", {"diameter": 20, "length": 100}, "no diameter '20'"),
        ("stewart.pitting", {"diameter": 1.6, "length": 100}, "no diameter '1.6'"),
        ("fib34.chloride.ageing_exponent", {"binder": "silica fume"}, "no binder"),
        ("fib34.chloride.migration_coefficient", {"binder": "CEM I", "wc": 0.65}, "tabulated"),
        ("fib34.chloride.migration_coefficient", {"binder": "silica fume", "wc": 0.5}, "tabulated"),
        ("fib34.chloride.migration_coefficient", {"binder": "CEM I", "mean": 5}, "either"),
        (
            "fib34.chloride.surface_content_road",
            {"distance": 2e4, "height": 0, "cement_share": 0.1},
            "must give a mean above zero",
        ),
    ],
)
def test_what_the_source_does_not_cover_is_refused(name, options, message):
    with pytest.raises(bs.InputError, match=message):
        bs.typical(name, **options)


def windy(times=(10, 30, 50), units="year", **options):
    inputs = {"W": bs.typical("codecal.wind", **options), "time": bs.axis("time", times, units)}
    return bs.Problem(lambda W, time: 1.5 - W + 0 * time, inputs)


def floor(**options):
    return windy([5]).replace(W=bs.typical("jcss.live.sustained", **OFFICE, **options))


def test_a_load_whose_period_the_user_states_is_converted_from_that():
    annual = bs.typical("jcss.wind.pressure", nominal=1, cov=0.25, period=1)
    longer = bs.typical("jcss.wind.pressure", nominal=1, cov=0.25, period=1, years=50)
    assert longer.from_normal(0.0) == pytest.approx(annual.from_normal(special.ndtri(0.5**0.02)))


def test_a_converted_load_renewed_for_50_years_is_the_sources_maximum():
    """The source's Gumbel law, in closed form."""
    scale = 0.14 * np.sqrt(6) / np.pi
    pf = stats.gumbel_r(1 - np.euler_gamma * scale, scale).sf(1.5)
    result = bs.lifetime(windy([600], "month", years=5), renewed={"W": 60}, seed=1, n_jobs=1)
    assert result.pf.item() == pytest.approx(pf, rel=4 * result["cov"].item())
    assert bs.maximum(bs.typical("codecal.wind", years=1), 50).period == 50


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bs.lifetime(windy(), renewed={"W": 1}), "the option years=1"),
        (lambda: bs.lifetime(windy(years=1), renewed=["W"]), "renewed every 20 years"),
        (lambda: bs.lifetime(windy(years=1), renewed=[]), "is not renewed"),
        (lambda: bs.lifetime(windy(units="cycles"), renewed={"W": 50}), "cannot be measured"),
        (lambda: bs.update(windy(), bs.Survival(10, renewed=[])), "is not renewed"),
        (lambda: bs.service_life(bs.form(floor()), 2.5, years=5), "at one instant"),
        (lambda: bs.lifetime(floor(), renewed=[]), "is not renewed"),
        (lambda: bs.lifetime(floor(years=1), renewed={"W": 1}), "Leave out its option years"),
        (lambda: bs.maximum(bs.typical("codecal.imposed"), 1 / 50), "lasts 5 years"),
        (
            lambda: windy().replace(
                R=bs.Normal(mean=1, std=1), W=bs.Conditional(lambda R: bs.typical("codecal.snow"))
            ),
            "could then not be checked",
        ),
        (lambda: bs.service_life(bs.form(windy(years=1)), bs.target_beta()), "years=50"),
        (lambda: bs.design(bs.form(windy()), 4.7, "time", years=1), "years=1"),
        (
            lambda: bs.design(bs.form(windy(years=bs.axis("n", [1, 50]))), bs.target_beta(), "n"),
            "periods from 1 to 50 years",
        ),
    ],
)
def test_a_load_of_another_period_is_refused(call, message):
    with pytest.raises(bs.InputError, match=message):
        call()


def test_an_accompanying_load_keeps_its_own_period():
    with pytest.warns(bs.BetasurfWarning, match="Every load .* is marked as accompanying"):
        result = bs.form(windy(years=1, accompanying=True))
    assert bs.service_life(result, 2, years=50).item() == np.inf
    assert "accompanying" in result.attrs["basis"]


def test_the_sources_correlation_is_offered_and_its_absence_warns():
    inputs = {
        "A": bs.typical("jcss.rebar.area", nominal=100),
        "fy": bs.typical("jcss.rebar.yield", nominal=500),
    }
    g = bs.formula("(A - 100) / 2 + (fy - 560) / 30 + 3")
    with pytest.warns(bs.BetasurfWarning, match="correlates 'A' and 'fy' by 0.5"):
        bs.Problem(g, inputs)
    other = inputs | {"x": bs.Normal(mean=1, std=1)}
    with pytest.warns(bs.BetasurfWarning, match="correlates 'A' and 'fy'"):
        bs.Problem(lambda A, fy, x: A, other, correlation={("x", "A"): 0.1})
    result = bs.form(bs.Problem(g, inputs, correlation=bs.typical_correlation(inputs)))
    assert result.beta == pytest.approx(3 / np.sqrt(1 + 1 + 2 * 0.5), abs=1e-5)
    with pytest.raises(bs.InputError, match="are both"):
        bs.typical_correlation(inputs | {"other": inputs["fy"]})


def test_units_that_disagree_warn_and_a_dimension_claims_none():
    def g(fy, load):
        return fy - load

    g.glossary = {"fy": ("kgf/cm2", ""), "load": ("[stress]", "")}
    inputs = {"fy": bs.typical("jcss.steel.yield", nominal=355), "load": 100}
    with pytest.warns(bs.BetasurfWarning, match="takes it in kgf/cm2, and .* gives it in MPa"):
        bs.Problem(g, inputs)
    g.glossary["fy"] = ("N/mm²", "")
    result = bs.fosm(bs.Problem(g, inputs))
    assert (result.attrs["warnings"], result.attrs["input_units"]) == ("[]", '{"fy": "MPa"}')
    stated = bs.Problem(g, inputs, units={"load": "MPa"}).replace(load=90)
    assert json.loads(bs.fosm(stated).attrs["input_units"])["load"] == "MPa"


STUDY = """\
formula = "fy - 60 * W"
methods = ["form"]
target_beta = { source = "JCSS", consequence_class = "moderate" }
[axes]
part = ["other", "web"]
grade = [235, 355]
[inputs]
fy = { typical = "jcss.steel.yield", nominal = "grade", part = "part" }  # mill sheets agree
W = { typical = "codecal.wind", years = 1 }
"""


def test_a_study_sweeps_typical_inputs_and_its_report_cites_them(tmp_path):
    path = write_study(tmp_path, text=STUDY)
    means = bs.load_problem(path).inputs["fy"].mean.sel(grade=355)
    assert means.values == pytest.approx([381.3, 401.3], abs=0.05)
    assert command("run", path, "--out", tmp_path / "out").status == 0
    page = (tmp_path / "out/report.html").read_text("utf-8")
    for words in ("Structural Steel (primary)", "-1.75 assumed", "mill sheets", "part 1 (primary)"):
        assert words in page


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({", years = 1": ""}, "line 9"),
        ({", years = 1": ", years = 1, dist = 'normal'"}, "its own distribution"),
        ({'"grade",': "[235, 355],"}, "put it under [axes]"),
        ({'"grade",': '"part",'}, "holds text"),
        ({"[axes]": 'correlation = "typical"\n[axes]'}, "No source correlates"),
        ({"[axes]": "[units]\nfu = 'MPa'\n[axes]"}, "Unknown input in units"),
    ],
)
def test_a_studys_slips_are_refused(tmp_path, changes, message):
    path = write_study(tmp_path, changes, text=STUDY)
    assert message in refusal(command("run", path, "--out", tmp_path / "out"))


def test_a_member_that_does_not_age_has_a_lifetime_and_a_short_axis_is_named(tmp_path):
    """Ten of the source's 50 years, in closed form."""
    text = """formula = "1.5 - W"
methods = ["lifetime"]
seed = 1
target_beta = { beta = 2, years = 50 }
[axes]
time = [5, 10]
[inputs]
W = { typical = "codecal.wind", years = 1 }
[lifetime]
renewed = { W = 1 }
"""
    outcome = command("run", write_study(tmp_path, text=text), "--out", tmp_path / "out")
    assert "covers only 10 years of that period" in " ".join(outcome.out.split())
    cell = bs.load(tmp_path / "out/result.nc").sel(time=10)
    scale = 0.14 * np.sqrt(6) / np.pi
    pf = 1 - stats.gumbel_r(1 - np.euler_gamma * scale, scale).cdf(1.5) ** 0.2
    assert cell.pf.item() == pytest.approx(pf, rel=4 * cell["cov"].item())


def test_the_list_shows_every_figure():
    listed = command("list", "typical").out
    assert all(name in listed for name in figures())
    shown = command("list", "fib34.chloride.migration_coefficient").out
    assert all(words in shown for words in ("second-hand", "1e-12 m2/s", "19.7", "from a test"))

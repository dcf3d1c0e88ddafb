"""Expected values: g = size − 0.05·time − x with standard normal x has β = size − 0.05·time."""

import pytest

import betasurf as bs
from betasurf._judging.tables import design_table, life_table, main_table, spread
from betasurf._judging.verdict import verdict

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")


def ageing(x, size, time):
    return size - 0.05 * time - x


def problem(size, time=0, limit_state=ageing):
    return bs.Problem(limit_state, {"x": bs.Normal(mean=0, std=1), "size": size, "time": time})


def table_of(result, make=main_table):
    return make(result, verdict(result))


def test_few_cells_are_all_listed():
    table = table_of(bs.form(problem(bs.axis("size", [2, 3], "mm"))))
    assert table.headings == ["size (mm)", "FORM\nβ", "\np_f"]
    assert table.rows == [["2", "2.000", "0.0228"], ["3", "3.000", "1.35e-03"]]


def test_no_failures_and_all_failures_are_bounds():
    # The exact binomial limit for none of 1,000 is 3.68e-3, or β = 2.680.
    table = table_of(bs.monte_carlo(problem(bs.axis("size", [9, -9])), 1000, seed=1))
    assert table.rows == [["9", ">2.680*", "<3.68e-03"], ["-9", "<-2.680", "1"]]


def test_a_long_axis_is_shown_at_even_steps():
    table = table_of(bs.fosm(problem(bs.axis("size", [5, 6]), bs.axis("time", range(101)))))
    assert table.headings == ["size", "0", "20", "40", "60", "80", "100"]
    assert table.rows[1] == ["6", "6.00", "5.00", "4.00", "3.00", "2.00", "1.00"]


def test_of_many_cells_the_worst_are_listed():
    table = table_of(bs.fosm(problem(bs.axis("size", {f"m{i}": 9 - i / 100 for i in range(500)}))))
    assert [row[0] for row in table.rows] == [f"m{i}" for i in range(499, 491, -1)]


def test_of_many_modes_the_system_and_the_weakest_are_listed():
    modes = {f"m{i}": lambda x, size, time, i=i: ageing(x, size + i, time) for i in range(30)}
    table = table_of(bs.fosm(problem(2, limit_state=modes)))
    assert [row[0] for row in table.rows] == [*list(modes)[:25], "system"]


def test_lives_and_design_choices():
    result = bs.form(problem(bs.axis("size", [3, 4.5, 9]), bs.axis("time", [0, 40], "year")))
    choice = bs.design(result, 3.8, "size")
    result["service_life"] = bs.service_life(result, 3.8)
    result = result.assign(design=choice).reset_coords(["design_beta", "design_status"])
    lives = table_of(result, life_table)
    assert (lives.caption, lives.rows) == (
        "Service life (years). Columns: size",
        [["0", "14", ">40"]],
    )
    facts = dict(verdict(result).facts)
    assert (facts["Service life"], facts["Design choice"]) == (
        "0 to >40 years, depending on size",
        "size = 9 at time = 40 years",
    )
    timeless = result.drop_vars("service_life")
    assert table_of(timeless, design_table).rows == [["4.5", "9"]]
    assert (
        dict(verdict(timeless).facts)["Design choice"]
        == "size = 4.5 for time = 0 years, 9 for time = 40 years"
    )


@pytest.mark.parametrize("most", [3, 7, 120])
def test_spread_keeps_both_ends_and_repeats_nothing(most):
    for size in range(1, 300):
        found = spread(size, most)
        assert found == sorted(set(found))
        assert (found[0], found[-1]) == (0, size - 1)
        assert min(size, most // 2) <= len(found) <= most

"""Expected values: g = size − x with standard normal x has β = size."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import betasurf as bs
from betasurf._judging.verdict import cells_sentence, verdict

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")

MODES = {"strong": lambda x, size: size + 1 - x, "weak": lambda x, size: size - x}


def problem(sizes, limit_state=MODES["weak"], **options):
    inputs = {"x": bs.Normal(mean=0, std=1), "size": bs.axis("size", sizes, "year")}
    return bs.Problem(limit_state, inputs, **options)


def judged(result, target=3.8):
    return verdict(result.assign_attrs(target_beta=target))


@settings(derandomize=True, max_examples=15, deadline=None)
@given(st.lists(st.integers(-3, 9), min_size=2, max_size=6, unique=True))
def test_the_target_is_met_only_if_every_cell_meets_it(sizes):
    found = judged(bs.fosm(problem(sizes)))
    assert found.outcome == ("met" if min(sizes) >= 4 else "missed")
    assert found.cell == {"size": min(sizes)}


def test_the_sentences():
    found = judged(bs.form(problem([5, 2, 4], MODES)))
    assert found.headline == (
        "The target β ≥ 3.8 is missed in 1 of 3 cells, according to FORM. "
        'This is an approximation. To check it by sampling, add the method "estimate".'
    )
    assert dict(found.facts) == {
        "Worst cell": "β = 2.00, p_f = 0.0228, at size = 2 years",
        "Governing mode": "weak, with β = 2.00 in that cell",
    }


def test_the_governing_mode_names_its_cell_where_several_always_fail():
    failing = problem([-9.5, -9], MODES | {"strong": lambda x: 9 - x})
    facts = dict(judged(bs.monte_carlo(failing, 100, seed=1)).facts)
    assert facts["Governing mode"] == "weak, with p_f = 1 at size = -9.5 years"


def test_the_strongest_mode_governs_a_parallel_system():
    found = judged(bs.form(problem([2], MODES, system="parallel")))
    assert dict(found.facts)["Governing mode"] == "strong, with β = 3.00 in that cell"


def test_modes_side_by_side_each_have_a_worst_cell_and_none_governs():
    found = judged(bs.form(problem([3, 4], MODES, system=None)))
    assert list(dict(found.facts)) == ["Worst for strong", "Worst for weak"]
    assert (found.mode, found.outcome) == ("weak", "missed")


def test_the_headline_counts_what_the_sentence_on_cells_defines():
    side_by_side = bs.form(problem([3, 4], MODES, system=None))
    assert "missed in 1 of 4 cases" in judged(side_by_side).headline
    assert cells_sentence(side_by_side) == (
        "There are 2 cells, one for each value of size. Each mode is judged alone, which makes "
        "4 cases."
    )
    one_cell = side_by_side.sel(size=3, drop=True)
    assert "missed in 1 of 2 modes" in judged(one_cell).headline
    assert cells_sentence(one_cell) == ""
    grid = bs.form(problem([3, 4], MODES)).expand_dims(span=[1, 2, 3])
    assert "6 cells, one for each combination of span and size (3 × 2)." in cells_sentence(grid)


def test_a_tie_at_certain_failure_is_counted_and_broken_by_another_method():
    result = bs.compare(problem([-7, -9, -8, 1]), ["form", "monte_carlo"], samples=500, seed=1)
    found = verdict(result)
    assert (found.outcome, found.cell) == ("no_target", {"size": -9})
    assert dict(found.facts)["Worst cell"] == "p_f = 1 in 3 of 4 cells"


def test_no_failures_meet_only_a_target_that_the_upper_bound_meets():
    result = bs.monte_carlo(problem([9]), 1000, seed=1)  # 1 − 0.025^(1/1000) = 3.68e-3, β = 2.68
    assert (judged(result, 2.6).outcome, judged(result, 2.7).outcome) == ("met", "undecided")
    assert "Caution" not in dict(judged(result, 2.6).facts)
    assert "takes more samples" in dict(judged(result, 2.7).facts)["Caution"]
    assert dict(verdict(result).facts)["Worst cell"] == "no sample failed, so p_f < 3.68e-03"


def test_a_cell_without_an_answer_is_never_met():
    result = bs.form(problem([5, 6]))
    result.beta[1], result.status[1] = np.nan, "not_converged"
    found = judged(result)
    assert found.outcome == "undecided"
    assert dict(found.facts)["Caution"] == "the status is not_converged in 1 cell"


def test_an_imprecise_estimate_is_not_taken_for_a_missed_target():
    result = bs.form(problem([5]))
    result["status"] = result.status.where(False, "target_missed")
    facts = dict(judged(result).facts)
    assert all("less precisely than asked" in facts[x] for x in ("Worst cell", "Caution"))


def test_a_target_within_the_interval_is_pointed_out():
    found = judged(bs.monte_carlo(problem([0.5, 2]), 1000, seed=1), 2)
    assert dict(found.facts)["Caution"] == (
        "β could be on either side of the target in 1 cell, given its 95% interval"
    )


def test_an_update_is_said_to_rest_on_the_evidence():
    result = bs.update(problem([1]), bs.Measurement("x", 0, std=1), 0.2, seed=1)
    assert judged(result).headline == "The target β ≥ 3.8 is missed, given the evidence."


def test_the_headline_doubts_a_result_whose_evidence_conflicts():
    result = bs.fosm(problem([5, 6]))
    assert "Do not rely" not in judged(result).headline
    conflicting = result.assign(status=result.status.copy(data=["ok", "evidence_conflict"]))
    assert "Do not rely on this yet" in judged(conflicting).headline
    assert (judged(result).outcome, judged(conflicting).outcome) == ("met", "undecided")

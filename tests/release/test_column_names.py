"""A column of [table] that 0.1.0 could show is still shown, though results have more variables."""

import pytest
from study_files import BETAS, write_study

import betasurf as bs

EVIDENCE = '[[evidence]]\nkind = "measurement"\nquantity = "R"\nvalue = 8.0\nstd = 0.5\n'


@pytest.mark.parametrize(
    ("column", "evidence", "in_result"),
    [
        ("hazard_class", "", "hazard_class"),
        ("prior_mean", "", "prior_mean"),
        ("prior_mean", EVIDENCE, "input_prior_mean"),
        ("error_count", "", "input_error_count"),
    ],
    ids=["a prefix", "without evidence", "with evidence", "always looked for"],
)
def test_a_column_named_like_a_later_variable(tmp_path, column, evidence, in_result):
    (tmp_path / "m.csv").write_text(f"member,mu,{column}\na,8,5\nb,9,4\n")
    end = f'[table]\nfile = "m.csv"\nshow = ["{column}"]\n'
    end += f'[design]\nover = "member"\nby = "{column}"\n{evidence}'
    study = write_study(tmp_path, {"mean = 8": 'mean = "mu"'}, top="target_beta = 0.5", end=end)
    result = bs.run_study(study).sel({"method": "form"})
    assert result[in_result].values.tolist() == [5, 4]
    assert result["beta"].sel(member="a").values == pytest.approx(BETAS)
    assert set(result["design"].values) == {"b"}

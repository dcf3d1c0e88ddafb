"""An axis may have the name of a variable that only other results hold."""

import pytest

import betasurf as bs
from betasurf._explore.page import render_explorer
from betasurf._report.page import render_report
from betasurf._workbook.book import render_workbook

NAMES = "design service_life remaining_life utilisation hazard importance alpha partial_factor cov"


@pytest.mark.parametrize("name", NAMES.split())
def test_it_is_never_taken_for_that_variable(name, no_figures):
    def pages(axis):
        inputs = {"x": bs.Normal(mean=bs.axis(axis, [0.5, 5]), std=1)}
        result = bs.compare(bs.Problem(lambda x: x, inputs), ["fosm", "fosm_normal"])
        result = result.assign_attrs(target_beta=3.0)
        assert render_workbook(result)
        return render_report(result), render_explorer(result).count('"key"')

    report, quantities = pages("QQ")
    assert pages(name) == (report.replace("QQ", name), quantities)

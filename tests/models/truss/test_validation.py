import re
from collections import Counter

import numpy as np
import pytest

from betasurf.models import truss


def test_the_printed_table_is_reproduced_but_for_two_zeros():
    comparisons = truss.validate()
    assert len([c for c in comparisons if not c.derived]) == 11 * 7
    assert [(c.table, c.item, c.verdict) for c in comparisons if c.verdict != "ok"] == [
        ("probability of failure", "S5", "erratum"),
        ("probability of failure", "S7", "erratum"),
    ]


def test_rows_that_rest_on_recovered_inputs_say_so():
    marked = Counter(c.table for c in truss.validate() if c.calibrated)
    assert marked == {"length (cm)": 11, "axial force (kgf)": 11, "resistance (kgf)": 11}


def test_every_limit_state_has_a_worked_case():
    worked = {re.split("[,:]", c.item)[0] for c in truss.validate() if c.table == "Limit states"}
    exported = {name for name in truss.__all__ if hasattr(getattr(truss, name), "glossary")}
    assert worked == exported | {"paper_system", "physical_system"}


@pytest.mark.parametrize(
    ("constant", "value"),
    [
        ("_strength.PHI_RUPTURE", 0.751),
        ("_strength.PHI_COMPRESSION", 0.89),
        ("_strength.INELASTIC_BASE", 0.65),
        ("_strength.ELASTIC_FACTOR", 0.87),
        ("_strength.LEG_SLOPE", 0.75),
        ("_strength.SHEAR_TO_ELASTIC_MODULUS", 0.38),
        ("_paper.PITCH_DEGREES", 35.01),
        ("_validation.LOAD_COV", 0.101),
    ],
)
def test_a_perturbed_constant_is_a_mismatch(monkeypatch, constant, value):
    monkeypatch.setattr(f"betasurf.models.truss.{constant}", value)
    assert "mismatch" in {comparison.verdict for comparison in truss.validate()}


def test_the_catalogue_gives_the_printed_indices():
    table = truss.paper_members()
    resistance, load = truss.member(table["resistance"], table["load"])
    beta = np.log(resistance / load) / np.hypot(0.15, 0.10)
    assert beta == pytest.approx(table["beta_printed"], abs=0.001)
    assert table["pf_printed"][table["member"].index("S2")] == 3.42105e-7

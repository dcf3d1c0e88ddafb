"""Eq. 2 as a limit state."""

import numpy as np
import pytest

import betasurf as bs
from betasurf.models.slab_crack import code_width

BARS = {
    "steel_stress": 234.0,
    "cover_to_centre": 30.0,
    "bar_spacing": 235.0,
    "gradient_ratio": 1.2,
    "width_limit": 0.3,
}


def test_a_study_names_it_and_meets_the_closed_form(tmp_path):
    study = tmp_path / "slab.toml"
    study.write_text(
        """
        limit_state = "slab_crack.code_width"
        methods = ["form"]
        [inputs]
        steel_stress = { dist = "lognormal", mean = 234, cov = 0.15 }
        model_factor = { dist = "lognormal", mean = 1, cov = 0.3 }
        cover_to_centre = 30
        bar_spacing = 235
        gradient_ratio = 1.2
        width_limit = 0.3
        """
    )
    # A product of lognormals, whose mean is 11e-6·1.2·234·∛(2·30²·235) = 0.231866 mm.
    variance = np.log(1 + 0.15**2) + np.log(1 + 0.3**2)
    exact = (np.log(0.3 / 0.231866) + variance / 2) / np.sqrt(variance)
    assert bs.run_study(study).beta.item() == pytest.approx(exact, abs=1e-4)


@pytest.mark.parametrize("name", [*list(BARS)[:-1], "model_factor"])
def test_every_input_widens_the_crack_and_a_negative_sample_gives_none(name):
    widths = code_width(**BARS | {name: np.linspace(-1, 3, 9) * BARS.get(name, 1)})[1]
    assert np.all(widths[:3] == 0)
    assert np.all(np.diff(widths[2:]) > 0)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("cover_to_centre", 0.03),
        ("steel_stress", 234e6),
        ("gradient_ratio", 0.8),
        ("width_limit", 300),
    ],
)
def test_a_slip_of_units_is_refused_by_name(name, value):
    inputs = BARS | {name: value, "model_factor": bs.Lognormal(mean=1, cov=0.3)}
    with pytest.raises(ValueError, match=f"'{name}' is"):
        bs.Problem(code_width, inputs)

"""Large batches read some maps from tables. The expected values are SciPy's own quantiles."""

import numpy as np
import pytest
import xarray as xr
from scipy import special, stats

import betasurf as bs
from betasurf._inputs.map_tables import from_table

U = np.append(np.random.default_rng(1).normal(0, 3, 3000), [0, -9, 9, 8.999999999999999, 11])


def quantiles(law, u):
    return np.where(u > 0, law.isf(special.ndtr(-u)), law.ppf(special.ndtr(u)))


def values(distribution, u):
    return bs.Problem(lambda x: x, {"x": distribution})._space.physical([u])["x"]


@pytest.mark.parametrize(
    ("ours", "law"),
    [
        (bs.Gumbel(mean=50 + np.euler_gamma, std=np.pi / np.sqrt(6)), stats.gumbel_r(50)),
        *(
            (bs.Gamma(mean=2, std=2 * k**-0.5), stats.gamma(k, scale=2 / k))
            for k in (0.3, 1, 6, 4e4)
        ),
        *(
            (bs.Beta(mean=law.mean(), std=law.std()), law)
            for law in (stats.beta(2, 5), stats.beta(0.3, 0.4), stats.beta(300, 1.5))
        ),
    ],
)
def test_a_large_batch_keeps_its_digits(ours, law):
    u = U[abs(U) < 12]
    assert values(ours, u) == pytest.approx(quantiles(law, u), rel=1e-10, abs=1e-300)


def test_each_cell_reads_the_table_of_its_own_shape():
    cov = xr.DataArray([0.5, 0.1, 0.5, 0.3], {"cell": range(4)})
    shape = cov.values[:, None] ** -2
    expected = quantiles(stats.gamma(shape, scale=1 / shape), U)
    assert values(bs.Gamma(mean=1, cov=cov), U) == pytest.approx(expected, rel=1e-10)


def test_nan_stays_nan():
    assert np.isnan(from_table(np.sin, np.append(U, np.nan))).nonzero()[0].tolist() == [len(U)]


def test_a_function_that_the_pieces_cannot_follow_gets_no_table():
    assert from_table(lambda u: np.abs(u - 0.01), U) is None

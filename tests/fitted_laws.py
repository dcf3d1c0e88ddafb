"""One of SciPy's laws for each family that can be fitted."""

from scipy import stats

TRUTH = {
    "normal": stats.norm(10, 2),
    "lognormal": stats.lognorm(0.6, scale=3),
    "gumbel": stats.gumbel_r(1, 2),
    "weibull": stats.weibull_min(6, scale=3),
    "gamma": stats.gamma(3, scale=2),
    "frechet": stats.invweibull(5, scale=3),
    "exponential": stats.expon(scale=3),
    "uniform": stats.uniform(2, 3),
}

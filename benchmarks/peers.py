"""The speed workload in OpenTURNS, Pystra and plain NumPy, each set up to run its best."""

import numpy as np
import openturns as ot
from known_problems import corroding_beam

NAMES = ["fy", "fc", "cover", "me", "mr", "wc", "md", "ml"]
FORMULA = """
var rate := me * 37.8 * (1 - wc)^(-1.64) / cover;
var area := 2 * pi_ * max(32 - 0.0232 * rate * {time}, 0)^2;
g := mr * area * fy * (850 - cover - area * fy / (1.7 * fc * 450)) * 1e-6 - md - ml
"""

ot.Log.Show(ot.Log.NONE)
ot.TBB.SetThreadsNumber(1)


def _moments(cover, wc):
    return {
        "fy": ("lognormal", 440, 0.08),
        "fc": ("lognormal", 35, 0.15),
        "cover": ("lognormal", cover, 0.2),
        "me": ("lognormal", 1, 0.2),
        "mr": ("lognormal", 1, 0.08),
        "wc": ("normal", wc, 0.05),
        "md": ("normal", 360, 0.1),
        "ml": ("gumbel", 600, 0.2),
    }


def _openturns_event(cover, wc, time):
    families = {
        "normal": ot.Normal,
        "lognormal": lambda mean, std: ot.LogNormalMuSigma(mean, std).getDistribution(),
        "gumbel": lambda mean, std: ot.GumbelMuSigma(mean, std).getDistribution(),
    }
    joint = ot.JointDistribution(
        [families[name](mean, mean * cov) for name, mean, cov in _moments(cover, wc).values()]
    )
    function = ot.SymbolicFunction(NAMES, ["g"], FORMULA.format(time=time))
    # A formula with max has no symbolic gradient; one-sided differences halve the calls.
    steps = joint.getStandardDeviation() * 1e-5
    function.setGradient(ot.NonCenteredFiniteDifferenceGradient(steps, function.getEvaluation()))
    margin = ot.CompositeRandomVector(function, ot.RandomVector(joint))
    return ot.ThresholdEvent(margin, ot.LessOrEqual(), 0.0)


def _openturns_design_point(event, constraint_error=1e-2):
    solver = ot.AbdoRackwitz()
    solver.setMaximumCallsNumber(100_000)
    solver.setMaximumIterationNumber(1000)
    # As loose as the agreement of 1e-3 in β allows.
    solver.setMaximumAbsoluteError(1e-3)
    solver.setMaximumRelativeError(1e-3)
    solver.setMaximumResidualError(1e-3)
    solver.setMaximumConstraintError(constraint_error)
    solver.setStartingPoint(event.getAntecedent().getDistribution().getMean())
    analysis = ot.FORM(solver, event)
    analysis.run()
    return analysis.getResult()


def openturns_form(cover, wc, time):
    event = _openturns_event(cover, wc, time)
    return _openturns_design_point(event).getGeneralisedReliabilityIndex()


def _simulate(algorithm, block, blocks, target_cov):
    algorithm.setBlockSize(block)
    algorithm.setMaximumOuterSampling(blocks)
    algorithm.setMaximumCoefficientOfVariation(target_cov)
    algorithm.run()
    return algorithm.getResult()


def openturns_crude(cover, wc, time, samples):
    ot.RandomGenerator.SetSeed(1)
    event = _openturns_event(cover, wc, time)
    algorithm = ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
    return _simulate(algorithm, 10_000, samples // 10_000, 0.0).getProbabilityEstimate()


def openturns_importance(cover, wc, time, target_cov):
    ot.RandomGenerator.SetSeed(1)
    point = _openturns_design_point(_openturns_event(cover, wc, time))
    algorithm = ot.PostAnalyticalImportanceSampling(point)
    return _simulate(algorithm, 1000, 1000, target_cov).getProbabilityEstimate()


def openturns_estimate(event, target_cov):
    """p_f and its CoV. It stops at 100,000 samples, so that no slow cell inflates its time."""
    ot.RandomGenerator.SetSeed(1)
    try:
        point = _openturns_design_point(event, constraint_error=1e-3)
    except RuntimeError:
        return np.nan, np.inf
    result = _simulate(ot.PostAnalyticalImportanceSampling(point), 1000, 100, target_cov)
    cov = result.getCoefficientOfVariation()
    return result.getProbabilityEstimate(), cov if cov >= 0 else np.inf


def pystra_form(cover, wc, time):
    import pystra

    model = pystra.StochasticModel()
    add = getattr(model, "add_variable", None) or model.addVariable
    for name, (family, mean, cov) in _moments(cover, wc).items():
        add(getattr(pystra, family.title())(name, mean, mean * cov))

    def g(fy, fc, cover, me, mr, wc, md, ml):
        return corroding_beam(fy, fc, cover, me, mr, wc, md, ml, time)

    if hasattr(pystra, "FORM"):
        return pystra.FORM(model, pystra.LimitState(g)).run().beta
    analysis = pystra.Form(stochastic_model=model, limit_state=pystra.LimitState(g))
    analysis.run()
    return analysis.getBeta()


def draw_only(samples):
    """Eight normal numbers a sample, from NumPy's quickest generator, and nothing else."""
    rng = np.random.Generator(np.random.SFC64(1))
    for _ in range(samples // 8192):
        rng.standard_normal((8, 8192))


def numpy_surface(covers, wcs, times, samples, width):
    """Crude sampling of the surface as one would write it by hand, `width` samples at a time."""
    rng = np.random.Generator(np.random.SFC64(1))
    covers, wcs, times = (x[..., None] for x in np.ix_(covers, wcs, np.array(times, float)))

    def lognormal(mean, cov, size):
        return (
            mean / np.hypot(1, cov) * np.exp(np.sqrt(np.log1p(cov**2)) * rng.standard_normal(size))
        )

    scale = 120 * np.sqrt(6) / np.pi
    failures = 0
    for start in range(0, samples, width):
        size = min(width, samples - start)
        g = corroding_beam(
            fy=lognormal(440, 0.08, size),
            fc=lognormal(35, 0.15, size),
            cover=covers * lognormal(1, 0.2, size),
            me=lognormal(1, 0.2, size),
            mr=lognormal(1, 0.08, size),
            wc=wcs * rng.normal(1, 0.05, size),
            md=rng.normal(360, 36, size),
            ml=rng.gumbel(600 - np.euler_gamma * scale, scale, size),
            time=times,
        )
        failures = failures + np.count_nonzero(g <= 0, axis=-1)
    return failures / samples

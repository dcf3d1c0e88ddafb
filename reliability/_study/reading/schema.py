"""The keys of a study file, and their types."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

Label = float | int | str
Cell = dict[str, Label]
Cells = dict[str, Label | list[Label]]


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", strict=True, frozen=True, arbitrary_types_allowed=True
    )


class AxisSpec(Section):
    values: list[float | int] | list[str] | None = None
    labels: list[str] | None = None
    start: float | int | None = None
    stop: float | int | None = None
    step: float | int | None = None
    num: Annotated[int, Field(ge=2)] | None = None
    scale: Literal["linear", "log"] = "linear"
    units: str | None = None


class ConstantSpec(Section):
    value: float | bool | str
    basis: str | None = None


class FunctionSpec(Section):
    function: str
    basis: str | None = None


class DistributionSpec(Section):
    dist: str
    mean: float | str | None = None
    std: float | str | None = None
    cov: float | str | None = None
    nominal: float | str | None = None
    bias: float | str | None = None
    low: float | str | None = None
    high: float | str | None = None
    median: float | str | None = None
    fractile: list[float | str] | None = None
    values: list[float | str] | None = None
    probabilities: list[float | str] | None = None
    results: list[float] | None = None
    log_mean: float | str | None = None
    log_std: float | str | None = None
    n: int | None = None
    basis: str | None = None


class RandomSpec(Section):
    """What a stated or a fitted distribution may add."""

    maximum_of: float | str | None = None
    points: list[float] | list[list[float]] | dict[str, Any] | None = None
    correlation_length: float | str | None = None
    kernel: str = "exponential"


class ProcessSpec(Section):
    correlation_length: float
    kernel: str = "exponential"
    step: float | None = None


class MatrixSpec(Section):
    inputs: list[str]
    matrix: list[list[float]]


class MeasurementSpec(Section):
    kind: str
    quantity: str
    value: float | list[float] | dict[str, Any]
    std: float
    at: Cell = {}
    for_each: list[str] = []


class ProofLoadSpec(Section):
    kind: str
    at: Cell
    for_each: list[str] = []


class DetectionSpec(Section):
    quantity: str
    detectable: float | str | dict[str, Any]
    at: Cell = {}


class InspectionSpec(DetectionSpec):
    kind: str
    found: bool = False
    for_each: list[str] = []


class LikelihoodSpec(Section):
    kind: str
    log_likelihood: str
    at: Cell = {}
    for_each: list[str] = []


class SurvivalSpec(Section):
    kind: str
    age: float
    renewed: list[str] | dict[str, float | dict[str, Any]]
    over: str = "time"


class ServiceLifeSpec(Section):
    over: str = "time"
    age: Annotated[float, Field(allow_inf_nan=False)] | None = None


class DesignSpec(Section):
    over: str
    by: str | None = None
    interpolate: bool = False


class SensitivitySpec(Section):
    step: float | None = None


class SweepSpec(Section):
    inputs: list[str] | dict[str, list[float]] | None = None
    change: float = 0.1
    at: Cell = {}


class SobolSpec(Section):
    samples: float = 20_000
    at: Cell = {}


class PartialFactorsSpec(Section):
    fractiles: dict[str, float] = {}


class SamplingSpec(Section):
    """The options that a decision passes on, if the file gives them."""

    samples: float | None = None
    target_cov: float | None = None
    on_nan: str | None = None
    on_error: str | None = None


class PlanSpec(DetectionSpec, SamplingSpec):
    renewed: list[str] | dict[str, float | dict[str, Any]] | None = None
    over: str | None = None


class OptimizeSpec(SamplingSpec):
    bounds: dict[str, list[float | str]]
    cost: str
    constraints: list[str] | str = []
    target_beta: float | dict[str, float] | None = None
    at: Cells = {}
    method: str | None = None
    starts: int | None = None


class CalibrateSpec(Section):
    bounds: dict[str, list[float | str]]
    weights: str = "1"
    by: list[str] | str | None = None
    at: Cells = {}
    method: str | None = None
    target_cov: float | None = None


class ExpectedCostSpec(Section):
    initial: float | str = 0.0
    failure: float | str | dict[str, float | str]
    discount: float | str = 0.0
    over: list[str] | str | None = None


class ExternalSpec(Section):
    command: list[str]
    template: str | list[str] | dict[str, str] | None = None
    files: str | list[str] | None = None
    output: str
    timeout: float | None = None
    placeholder: str | None = None


class StudySpec(Section):
    """The top level, without the tables of the methods' options."""

    title: str | None = None
    description: str = ""
    formula: str | dict[str, str] | None = None
    limit_state: str | dict[str, str] | None = None
    system: str | list[list[str]] | dict[str, int] = "series"
    external: dict[str, Any] | None = None
    vectorized: bool = True
    cache: str | None = None
    design_check: str | None = None
    methods: list[str] | str = ["fosm", "form", "monte_carlo"]
    seed: Annotated[int, Field(ge=0)] | None = None
    target_beta: float | dict[str, Any] | None = None
    correlation: list[list[float | str]] | dict[str, Any] | str = []
    copula: dict[str, Any] | None = None
    axes: dict[str, Any] = {}
    table: dict[str, Any] | None = None
    inputs: dict[str, Any]
    derived: dict[str, Any] = {}
    units: dict[str, str] = {}
    evidence: list[dict[str, Any]] = []
    service_life: dict[str, Any] | None = None
    design: dict[str, Any] | None = None
    sensitivity: dict[str, Any] | None = None
    sweep: dict[str, Any] | None = None
    sobol: dict[str, Any] | None = None
    partial_factors: dict[str, Any] | None = None
    plan_inspections: dict[str, Any] | None = None
    optimize: dict[str, Any] | None = None
    calibrate: dict[str, Any] | None = None
    expected_cost: dict[str, Any] | None = None


class TargetSpec(Section):
    consequence_class: str | None = None
    beta: float | None = None
    years: float = 50
    limit_state: str = "ultimate"
    source: str | None = None
    cost: str | None = None
    level: str | None = None


class CopulaSpec(Section):
    family: str
    theta: float
    inputs: list[str]

"""The result of a fit. What is undefined is null. Ranks are numbered as the request had them.

A field that an earlier release did not store has a default, so that its results still open.
"""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from rankmix.sampler.options import RankingMethod
from rankmix.worker.fits.schemas.data_report import DataReport
from rankmix.worker.fits.schemas.options import FitOptions, PriorOptions
from rankmix.worker.schemas.notice import Notice

Matrix = list[list[float]]


class Summary(BaseModel):
    """One quantity's posterior. `lower` and `upper` bound the shortest credible interval."""

    mean: float
    sd: float
    median: float
    mode: float
    lower: float
    upper: float
    r_hat: float | None
    ess_bulk: float | None
    ess_tail: float | None
    mcse: float | None


class Parameters(BaseModel):
    """One summary a component, on the fitted scale. A common sd is repeated."""

    weight: list[Summary]
    mean: list[Summary]
    sd: list[Summary]


class AlphaEstimate(BaseModel):
    """Rows are judged ranks, columns true ranks. `em` gives a point estimate and no interval."""

    set_size: int
    alpha: Matrix
    alpha_lower: Matrix | None
    alpha_upper: Matrix | None


class Ranking(AlphaEstimate):
    method: RankingMethod
    correlation: Summary | None = Field(
        description="With `bayes`: the ρ of the α that fits. It runs high for a real ranker."
    )
    ranker_correlation: Summary | None = Field(
        default=None, description="With `bayes`: the correlation of the ranker and the value."
    )
    alpha_last: Matrix | None = Field(description="With `em`: the first chain's last state.")
    failed_m_steps: int | None = Field(description="With `em`: sweeps that kept the previous α.")
    by_set_size: list[AlphaEstimate] | None = Field(description="With several set sizes.")


class ShareBelow(Summary):
    threshold: float
    empirical: float | None = Field(description="The mean of the ranks' own shares; no model.")
    equivalent_sample_size: float | None = Field(
        default=None, description="How many measurements, simply counted, would be as precise."
    )
    model: Summary | None = Field(default=None, description="With covariates: the mean risk.")
    assisted: Summary | None = Field(
        default=None, description="With covariates: `model`, corrected by the measured rows."
    )


class Band(Summary):
    """The share above `from` and at or below `to`. An open end is null."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    from_: float | None = Field(alias="from")
    to: float | None
    empirical: float | None


class Quantile(Summary):
    probability: float


class Population(BaseModel):
    mean: Summary
    sd: Summary
    below: list[ShareBelow] = Field(description="The share at or below each threshold.")
    bands: list[Band] = Field(default=[], description="Between and beyond the thresholds.")
    quantiles: list[Quantile]


class Density(BaseModel):
    """The population's density on a grid, with a pointwise equal-tailed band."""

    x: list[float]
    mean: list[float]
    lower: list[float]
    upper: list[float]
    components: Matrix = Field(description="Each component's part of `mean`.")


class Candidate(BaseModel):
    components: int
    log_likelihood: float = Field(description="Maximised.")
    bic: float
    elpd_loo: float
    elpd_loo_se: float
    unreliable_loo_rows: int = Field(description="Rows whose Pareto k is above 0.7.")
    selected: bool


class RankCheck(BaseModel):
    """One rank's values, against those of samples replicated from the posterior."""

    set_size: int
    rank: int
    rows: int
    predicted_quantiles: list[float] = Field(description="At 5%, 25%, 50%, 75% and 95%.")
    position: float = Field(description="Where its values lie in the sample, on average: 0 to 1.")
    position_lower: float = Field(description="The replicates' central range of that position.")
    position_upper: float
    position_p_value: float = Field(description="Two-sided.")
    shape_p_value: float


class PredictiveCheck(BaseModel):
    """Small p-values say that the model does not reproduce the data."""

    shape_p_value: float = Field(description="For the histogram of all values together.")
    ranking_p_value: float | None = Field(description="For how the ranks differ from each other.")
    ranks: list[RankCheck]


class Diagnostics(BaseModel):
    converged: bool
    max_r_hat: float | None
    min_ess_bulk: float | None
    min_ess_tail: float | None
    acceptance: dict[str, float] = Field(description="The share accepted of each move used.")
    sampling_seconds: float = Field(description="Warm-up included.")
    chains: int
    iterations: int = Field(description="Each chain's sweeps, burn-in included.")
    burn_in: int
    thin: int
    draws: int = Field(description="Kept, over all chains.")


class Group(BaseModel):
    """A group that could not be fitted has a `reason` and no figures."""

    name: str
    rows: int
    population: Population | None
    parameters: Parameters | None = Field(description="Null too with covariates: the fit is one.")
    converged: bool | None
    warnings: list[Notice]
    ranks_used: bool = Field(default=False, description="Only with `sets_within_groups`.")
    reason: str | None = None


class Contrast(BaseModel):
    group: str
    reference: str
    quantity: Literal["below", "median"]
    threshold: float | None
    difference: Summary = Field(description="The group's figure less the reference's.")
    probability_greater: float


class Covariate(BaseModel):
    name: str
    level: str | None = Field(description="Of a column of text, against its commonest level.")
    slope: Summary = Field(description="On the fitted scale, for one of the covariate's units.")
    reference: str | None = Field(default=None, description="The level that this is set against.")
    missing: int = Field(default=0, description="Rows of the roster that lack this covariate.")


class Effect(BaseModel):
    """The typical value along one covariate, with the others at their average.

    It is in the data's unit: the expected value, or under `log` the geometric mean.
    """

    name: str
    x: list[float] | None = Field(description="For a column of numbers: a grid over most rows.")
    levels: list[str] | None = Field(description="For a column of text.")
    mean: list[float]
    lower: list[float]
    upper: list[float]


class HeldOutBin(BaseModel):
    """Ten or more measured rows with like predictions, and their typical values."""

    rows: int
    predicted: float
    observed: float
    lower: float = Field(description="With `upper`, a confidence interval of `observed`.")
    upper: float


class HeldOut(BaseModel):
    """Each measured value against its prediction from the other rows."""

    explained: float = Field(description="The share of the variance, on the fitted scale.")
    bins: list[HeldOutBin]


class CountBelow(Summary):
    threshold: float


class Roster(BaseModel):
    rows: int
    measured: int
    below: list[CountBelow] = Field(description="How many on this list are at or below each.")


class FitResult(BaseModel):
    components: int = Field(description="The number fitted, or chosen by `auto`.")
    fitted_scale: Literal["value", "log"] = Field(
        default="value", description="What `parameters`, `priors` and slopes are measured on."
    )
    parameters: Parameters
    ranking: Ranking
    population: Population
    groups: list[Group] | None = Field(default=None, description="With `by`.")
    contrasts: list[Contrast] | None = Field(default=None, description="With `by`.")
    covariates: list[Covariate] | None = Field(default=None, description="With `covariates`.")
    effects: list[Effect] | None = Field(default=None, description="With `covariates`.")
    held_out: HeldOut | None = Field(default=None, description="With `covariates`.")
    roster: Roster | None = Field(default=None, description="With `covariates`.")
    density: Density
    comparison: list[Candidate] | None = Field(description="With `auto` only.")
    predictive_check: PredictiveCheck
    diagnostics: Diagnostics
    data: DataReport
    priors: PriorOptions = Field(description="Those of the reported fit, on the fitted scale.")
    settings: FitOptions = Field(description="Sent back with the data, these repeat the fit.")
    warnings: list[Notice]
    version: str


class PersonRisk(Summary):
    extrapolated: bool = Field(
        description="A covariate is over five sds from the roster's mean. Check it for a slip."
    )


class Prediction(BaseModel):
    value: float
    membership: list[float] = Field(description="The chance of each component.")
    density: Summary
    cdf: Summary
    risk: list[PersonRisk] | None = Field(
        default=None,
        exclude_if=lambda risk: risk is None,
        description="With `covariates`: each person's chance of being at or below the value.",
    )

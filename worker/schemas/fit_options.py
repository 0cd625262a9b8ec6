"""Everything in a fit request but its data. None means left to the preset or the default."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from rankmix.sampler.options import (
    MAX_SEED,
    Order,
    PriorRule,
    RankingMethod,
    Relabel,
    Sampler,
    Variance,
)


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class RankingOptions(Strict):
    method: RankingMethod | None = None
    order: Order = "ascending"
    alpha: list[list[float]] | None = None


class PriorOptions(Strict):
    rule: PriorRule | None = None
    kappa: float | list[float] | None = None
    tau: float | list[float] | None = None
    nu: float | list[float] | None = None
    beta: float | list[float] | None = None
    gamma: float | list[float] | None = None


class McmcOptions(Strict):
    sampler: Sampler | None = None
    chains: int = Field(default=4, ge=1)
    iterations: int | None = Field(default=None, ge=1)
    burn_in: int | None = Field(default=None, ge=0)
    thin: int | None = Field(default=None, ge=1)
    seed: int | None = Field(default=None, ge=0, le=MAX_SEED)
    target_ess: int = Field(default=1000, ge=1)
    require_convergence: bool = False


class FitOptions(Strict):
    """The options that decide a fit's numbers."""

    set_size: int | None = Field(default=None, ge=1)
    components: int | Literal["auto"] = 2
    max_components: int = Field(default=4, ge=1)
    variance: Variance = "common"
    ranking: RankingOptions = Field(default_factory=RankingOptions)
    priors: PriorOptions = Field(default_factory=PriorOptions)
    mcmc: McmcOptions = Field(default_factory=McmcOptions)
    preset: Literal["paper"] | None = None
    relabel: Relabel = "order"
    thresholds: list[float] = Field(default=[], max_length=100)
    quantiles: list[float] = Field(default=[0.05, 0.5, 0.95], max_length=100)
    credible_level: float = Field(default=0.95, gt=0, lt=1)

"""The options of a fit."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from numpy.typing import ArrayLike

Variance = Literal["common", "separate"]
RankingMethod = Literal["bayes", "em", "fixed", "perfect", "ignore"]
Order = Literal["ascending", "descending"]
Sampler = Literal["collapsed", "augmented"]
Relabel = Literal["order", "stephens"]
PriorRule = Literal["default", "paper", "robust"]
Preset = Literal["paper", "robust"]
Transform = Literal["none", "log", "auto"]
PerComponent = float | Sequence[float]

MAX_SEED = 2**53 - 1
FEWEST_KEPT_DRAWS = 4
PRIOR_RANGE = {"tau": (1e-12, 1e12), "nu": (1e-6, 1e9), "gamma": (1e-3, 1e9)}


@dataclass(frozen=True)
class Priors:
    """σ² ~ InverseGamma(nu, beta), μ | σ² ~ Normal(kappa, σ²/tau), weights ~ Dirichlet(gamma).

    Each is one number or one per component, in the data's unit; `rule` fills in the rest.
    """

    rule: PriorRule | None = None
    kappa: PerComponent | None = None
    tau: PerComponent | None = None
    nu: PerComponent | None = None
    beta: PerComponent | None = None
    gamma: PerComponent | None = None


@dataclass(frozen=True)
class Options:
    """What `fit` documents. None leaves a choice to the preset, the default or the run."""

    components: int | Literal["auto"] = 2
    max_components: int = 4
    variance: Variance = "common"
    ranking: RankingMethod | None = None
    alpha: ArrayLike | None = None
    order: Order = "ascending"
    priors: Priors = field(default_factory=Priors)
    sampler: Sampler | None = None
    chains: int = 4
    iterations: int | None = None
    burn_in: int | None = None
    thin: int | None = None
    target_ess: int = 1000
    seed: int | None = None
    relabel: Relabel = "order"
    preset: Literal["paper"] | None = None
    max_iterations: int = 1_000_000
    max_draws: int = 1_000_000


def draw_seed() -> int:
    return secrets.randbelow(10**12)  # few enough digits to survive a spreadsheet

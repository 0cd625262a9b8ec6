"""What a study estimates."""

from typing import Literal, NamedTuple

import numpy as np

from rankmix.worker.studies.study import Study

Quantity = Literal["weight", "mean", "sd", "population.mean", "population.sd", "below", "quantile"]
OF_COMPONENTS = ("weight", "mean", "sd")


class Estimand(NamedTuple):
    quantity: Quantity
    at: float | None = None  # a component from 1, a threshold or a probability

    @property
    def name(self) -> str:
        if self.at is None:
            return self.quantity
        return f"{self.quantity}[{repr(self.at + 0.0).removesuffix('.0')}]"

    @property
    def component(self) -> int:
        """From 0."""
        return int(self.at or 1) - 1


def estimands(study: Study) -> list[Estimand]:
    fit = study.settings.fit
    return [
        *_of_components(study),
        Estimand("population.mean"),
        Estimand("population.sd"),
        *(Estimand("below", threshold) for threshold in dict.fromkeys(fit.thresholds)),
        *(Estimand("quantile", probability) for probability in dict.fromkeys(fit.quantiles)),
    ]


def why_no_components(study: Study) -> str | None:
    """Why the fit's components cannot be matched with the population's, if they cannot."""
    fitted, mixture = study.settings.fit.components, study.mixture
    if fitted == "auto":
        return "With `auto` the number of components differs from sample to sample"
    if mixture is not None and len(mixture.mean) != fitted:
        return f"The population's number of components is {len(mixture.mean)}, the fit's {fitted}"
    if mixture is not None and np.any(np.diff(mixture.mean) == 0):
        return "Components are told apart by their means, and two of the population's are equal"
    return None


def lacks_true_sd(study: Study) -> bool:
    """Whether one common sd is fitted to components whose sds differ."""
    differ = study.mixture is not None and np.ptp(study.mixture.sd) > 0
    return bool(differ) and study.settings.fit.variance == "common"


def _of_components(study: Study) -> list[Estimand]:
    fit = study.settings.fit
    if fit.components == "auto" or why_no_components(study):
        return []
    numbers = range(1, fit.components + 1)
    sds = numbers if fit.variance == "separate" else [] if lacks_true_sd(study) else [1]
    return [
        *(Estimand("weight", number) for number in numbers if fit.components > 1),
        *(Estimand("mean", number) for number in numbers),
        *(Estimand("sd", number) for number in sds),
    ]

"""Simulation-based calibration of the model with covariates, as `benchmarks.calibration` does it.

python -m benchmarks.covariate_calibration [--replicates 1000]
"""

import zlib
from typing import NamedTuple

import click
import numpy as np
from scipy.special import softmax
from scipy.stats import norm

from benchmarks import calibration
from benchmarks.calibration import BETA, DRAWS, GAMMA, KAPPA, NU, TAU, Figure
from rankmix.sampler import Priors, RosterFit, fit
from rankmix.sampler.arrays import Floats
from rankmix.sampler.options import Variance

SCALE, TILT_SD, TERMS, BURN_IN, THIN = 1.5, 2.0, 2, 600, 8
LIMITS = (-3.0, 5.0)


class Configuration(NamedTuple):
    components: int
    variance: Variance
    censored: bool
    rows: int = 48

    @property
    def name(self) -> str:
        return f"{self.components}-{self.variance}-{'censored' if self.censored else 'exact'}"


CONFIGURATIONS = [
    Configuration(2, "separate", False),
    Configuration(2, "common", True),
    Configuration(4, "separate", True),
    Configuration(1, "separate", False),
]


def quantities(
    parameters: list[Floats], z: Floats, value: Floats, side: Floats
) -> dict[str, Floats]:
    """From weights, means, sds, tilts and slopes, each with the draws first."""
    weight, mean, sd, tilt = (array[:, None] for array in parameters[:-1])
    eta = (parameters[-1] @ z)[..., None]
    scores = (value[:, None] - mean - eta) / sd
    chance = np.where(side[:, None], norm.sf(side[:, None] * scores), norm.pdf(scores) / sd)
    tilted = softmax(np.log(weight) + tilt * eta / SCALE, axis=-1)
    found = {"log_likelihood": np.log((tilted * chance).sum(-1)).sum(-1)}
    for name, array in zip(("weight", "mean", "sd", "tilt", "slope"), parameters, strict=True):
        if name != "weight" or array.shape[1] > 1:
            found |= {f"{name}[{j + 1}]": column for j, column in enumerate(array.T)}
    return found


def ranks_of_truth(rng: np.random.Generator, configuration: Configuration) -> dict[str, int]:
    components, variance, censored, rows = configuration
    sd = np.sqrt(BETA / rng.gamma(NU, size=components if variance == "separate" else 1))
    sd = sd * np.ones(components)
    mean, weight = rng.normal(KAPPA, sd / np.sqrt(TAU)), rng.dirichlet(np.full(components, GAMMA))
    tilt, slope = rng.normal(0, TILT_SD, components), rng.normal(0, SCALE, TERMS)
    z = rng.standard_normal((TERMS, rows))
    z = (z - z.mean(1, keepdims=True)) / z.std(1, keepdims=True)
    eta = slope @ z
    own = (
        np.log(weight) + tilt * eta[:, None] / SCALE + rng.gumbel(size=(rows, components))
    ).argmax(1)
    value, side = rng.normal(mean[own] + eta, sd[own]), np.zeros(rows)
    if censored:  # some rows have no limit, so that there are always values to fit
        limited = np.where(np.arange(rows) < 8, value, value.clip(*LIMITS))
        value, side = limited, np.sign(value - limited)
    fitted = fit(
        value,
        censored=[{-1: "below", 0: None, 1: "above"}[int(each)] for each in side.tolist()],
        covariates={f"z{k}": column for k, column in enumerate(z)},
        curves=False,
        transform="none",
        resolution="none",
        components=components,
        variance=variance,
        priors=Priors(kappa=KAPPA, tau=TAU, nu=NU, beta=BETA, gamma=GAMMA, scale=SCALE),
        chains=1,
        iterations=BURN_IN + DRAWS * THIN,
        burn_in=BURN_IN,
        thin=THIN,
        seed=int(rng.integers(2**53)),
    )
    assert isinstance(fitted, RosterFit)
    draws, order = fitted.draws, np.argsort(mean)
    drawn = [array[0] for array in (draws.weight, draws.mean, draws.sd, draws.tilt, draws.slope)]
    truth = [*(array[None, order] for array in (weight, mean, sd, tilt)), slope[None]]
    true, found = (quantities(each, z, value, side) for each in (truth, drawn))
    return {name: int((found[name] < true[name]).sum()) for name in found}


def calibrate(configuration: Configuration, replicates: int) -> list[Figure]:
    rng = np.random.default_rng(zlib.crc32(configuration.name.encode()))
    results = [ranks_of_truth(rng, configuration) for _ in range(replicates)]
    return calibration.uniformity(configuration.name, results)


@click.command()
@click.option("--replicates", default=1000, show_default=True, help="For each configuration.")
def main(replicates: int) -> None:
    """Fails if some quantity's ranks are not uniform."""
    figures = [figure for each in CONFIGURATIONS for figure in calibrate(each, replicates)]
    calibration.print_table(figures)
    raise SystemExit(bool(calibration.failures(figures)))


if __name__ == "__main__":
    main()

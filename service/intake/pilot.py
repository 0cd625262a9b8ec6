"""The one mixture that stands for a pilot fit's posterior."""

import numpy as np

from rankmix.sampler.inference.simulate import Mixture
from rankmix.worker.jobkind import Json

TOLERANCE = 0.5  # posterior sds, in the population's mean and sd
EM_ROUNDS = 200
NOTE = (
    "The pilot's components are too uncertain for their posterior means to describe its "
    "population, so the mixture nearest to its fitted density was simulated."
)


def pilot_mixture(result: Json) -> tuple[Json, list[str]]:
    """The weights, means and sds, and a note if they are not the posterior means."""
    means = {name: [s["mean"] for s in row] for name, row in result["parameters"].items()}
    mixture, population = Mixture.of(**means), result["population"]
    implied = {"mean": mixture.population_mean, "sd": mixture.population_sd}
    if all(
        abs(figure - population[name]["mean"]) <= TOLERANCE * population[name]["sd"]
        for name, figure in implied.items()
    ):
        return means, []
    return _nearest(result["density"], result["settings"]["variance"] == "common"), [NOTE]


def _nearest(density: Json, common: bool) -> Json:
    """By EM on the density's grid, which keeps the density's mean and sd."""
    x = np.array(density["x"])
    shares = np.array(density["components"]) * np.gradient(x) + 1e-300
    mass = shares.sum(0) / shares.sum()
    for _ in range(EM_ROUNDS):
        shares = mass * shares / shares.sum(0) + 1e-300
        weight = shares.sum(1, keepdims=True)
        mean = (shares * x).sum(1, keepdims=True) / weight
        squares = (shares * (x - mean) ** 2).sum(1, keepdims=True)
        sd = np.sqrt(np.full_like(weight, squares.sum()) if common else squares / weight)
        sd = np.maximum(sd, np.diff(x).min())
        shares = weight / sd * np.exp(-0.5 * ((x - mean) / sd) ** 2) + 1e-300
    found = {"weight": weight, "mean": mean, "sd": sd}
    return {name: numbers.ravel().tolist() for name, numbers in found.items()}

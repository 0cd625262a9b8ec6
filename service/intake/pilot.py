"""The one mixture that stands for a pilot fit's posterior."""

import numpy as np

from rankmix.sampler.inference.nearest import nearest_mixture
from rankmix.sampler.inference.simulate import Mixture
from rankmix.worker.jobkind import Json

TOLERANCE = 0.5  # posterior sds, in the population's mean and sd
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
    x, curves = (np.array(result["density"][name]) for name in ("x", "components"))
    nearest = nearest_mixture(x, curves, result["settings"]["variance"] == "common")
    return {name: getattr(nearest, name).tolist() for name in means}, [NOTE]

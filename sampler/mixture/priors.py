"""The two prior rules, and the model that the kernels see."""

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.sampler.mixture.grouping import k_means_edges
from rankmix.sampler.mixture.measurements import Measurements
from rankmix.sampler.mixture.structs import MODEL, Structs
from rankmix.sampler.options import PRIOR_RANGE, Options, Priors

NU = 1.28


def k_means(measured: Measurements, clusters: int) -> tuple[Floats, Floats]:
    """The centres, ascending, and the ranges of the best clusters, in the data's unit."""
    value, count = measured.distinct
    standard = (value - measured.centre) / measured.scale
    sums = np.zeros((3, len(value) + 1))
    np.cumsum([count, count * standard, count * standard**2], axis=1, out=sums[:, 1:])
    edges = k_means_edges(sums, clusters)
    centres = np.diff(sums[1, edges]) / np.diff(sums[0, edges])
    return measured.centre + measured.scale * centres, value[edges[1:] - 1] - value[edges[:-1]]


def resolve_priors(
    measured: Measurements, options: Options, centres: Floats, ranges: Floats
) -> Priors:
    """Every prior as one number a component, in the data's unit. The user's own come first."""
    components = len(centres)
    rule: dict[str, Floats | float] = {"kappa": centres, "tau": 0.1, "nu": NU, "gamma": 1.0}
    rule["beta"] = 1.44 * measured.scale**2 / components**2
    if options.priors.rule == "paper":
        ranges = np.where(ranges > 0, ranges, np.ptp(measured.value))
        least, most = PRIOR_RANGE["tau"]
        rule["tau"] = np.clip(2.6 / np.maximum(ranges, 1e-100) ** 2, least, most)
        rule["beta"] = 0.36 * measured.scale**2
    chosen = {}
    for name, default in rule.items():
        given = getattr(options.priors, name)
        chosen[name] = (np.zeros(components) + (default if given is None else given)).tolist()
    return Priors(rule=options.priors.rule, **chosen)


def standard_model(
    measured: Measurements, options: Options, priors: Priors, components: int
) -> Structs:
    """One MODEL record, with resolved priors put on the standardised scale."""
    models = np.zeros(1, MODEL)
    model = models[0]
    variances = components if options.variance == "separate" else 1
    samples_kendall = options.ranking == "bayes" and measured.set_sizes[-1] > 1
    model["components"], model["variances"] = components, variances
    model["samples_kendall"] = samples_kendall
    model["permutes"] = options.relabel == "stephens" and components > 1
    model["dimension"] = 2 * components - 1 + variances + samples_kendall
    model["kappa"][:components] = (np.asarray(priors.kappa) - measured.centre) / measured.scale
    model["beta"][:components] = np.asarray(priors.beta) / measured.scale**2
    for name in ("tau", "nu", "gamma"):
        model[name][:components] = getattr(priors, name)
    return models

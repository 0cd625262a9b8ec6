"""Warnings that are judged from the fit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rankmix.sampler.inference.conflict import prior_conflict
from rankmix.sampler.inference.fitting import Fit
from rankmix.sampler.inference.predictive import PredictiveCheck
from rankmix.sampler.mixture.priors import resolve_priors
from rankmix.sampler.options import Priors
from rankmix.worker.fits.data_warnings import listed
from rankmix.worker.schemas.notice import Notice

SMALL_P = 0.01
CONFLICT = 9.21  # χ² with 2 degrees of freedom, at that p
CLOSE_BIC = 2.0  # a difference not worth more than a mention (Kass and Raftery, 1995)
SEPARATION = 2.0  # in sd; two equal normals that are closer have a single peak
OVERLAP_CHANCE = 0.25  # of being that close
STRONG_PRIOR_SHARE = 0.5  # of a component's own rows
MOST_OCCUPANCY_ROWS, OCCUPANCY_DRAWS = 2000, 200


def fit_warnings(fitted: Fit, check: PredictiveCheck) -> Iterator[Notice]:
    if not fitted.converged:
        yield not_converged(fitted)
    if _chance_of_an_empty_component(fitted) > 0.5:
        yield Notice(
            code="empty_component",
            message="In most draws some component holds no row, so its figures come from the "
            "prior and not from the data. Fit fewer components, or set `components` to `auto`.",
        )
    if overlapping := _overlapping(fitted):
        yield Notice(
            code="overlapping_components",
            message=f"{listed('Component', overlapping)} overlap heavily. The data can hardly "
            "tell them apart, so do not read them as distinct groups; the overlap itself does "
            "no harm to the population's mean, shares and quantiles. Set `components` to `auto` to "
            "see if fewer will do.",
        )
    if rivals := _close_rivals(fitted):
        yield Notice(
            code="close_choice",
            message=f"BIC chose {fitted.posterior.components}, but finds "
            f"{' or '.join(map(str, rivals))} almost as good a number of components. Fit each, "
            "and rely on the figures that they agree on.",
        )
    if check.shape_p_value < SMALL_P:
        yield Notice(
            code="poor_fit",
            message="Samples drawn from the fitted model do not look like this one "
            f"(p = {check.shape_p_value:.3f}). Try more components, separate variances or a "
            "transformation such as the logarithm, and compare each share with its `empirical` "
            "figure. In a very large sample even a slight misfit shows.",
        )
    if check.ranking_p_value is not None and check.ranking_p_value < SMALL_P:
        advice = "Check the ranks, the set size and `ranking.order`"
        if fitted.posterior.options.ranking != "bayes":
            advice += ", or estimate the ranking error with `ranking.method` set to `bayes`"
        yield Notice(
            code="ranking_misfit",
            message="The ranks differ from each other in a way that the ranking model does not "
            f"reproduce (p = {check.ranking_p_value:.3f}). {advice}.",
        )
    if _own_priors(fitted) and prior_conflict(fitted.posterior, fitted.run) > CONFLICT:
        yield Notice(
            code="prior_conflict",
            message="Your priors hold the fit away from the data's own centre or spread. Check "
            "that `priors.kappa` and `priors.beta` are in the data's unit (`beta` is on the scale "
            "of a variance), and compare with a fit that leaves the priors out.",
        )
    if worth := _strong_prior(fitted):
        yield Notice(
            code="strong_prior",
            message="The paper's prior depends on the unit of the data, and here counts for as "
            f"much as {worth:,.0f} rows of a component's mean, which makes its interval too "
            "narrow. Set `priors.rule` to `default` unless you are repeating the paper.",
        )


def not_converged(fitted: Fit) -> Notice:
    run, options = fitted.run, fitted.posterior.options
    found = "the chains did not move"
    if run.max_r_hat is not None:
        least = min(run.min_ess_bulk or 0, run.min_ess_tail or 0)
        found = f"R-hat is up to {run.max_r_hat:.3f}, and there are {least:,.0f} effective draws"
    cures = ["fit fewer components"] if fitted.posterior.components > 1 else []
    if options.sampler == "augmented":
        cures.insert(0, "use the `collapsed` sampler, with a ranking method other than `em`")
    longer = "set `mcmc.iterations` and `mcmc.burn_in` for a longer run"
    if options.iterations and not options.preset:  # a preset would fill them in again
        longer = "leave `mcmc.iterations` out or raise it"
    cures.insert(0, longer)
    if _own_priors(fitted):
        cures.insert(0, "try the default priors, as vague ones let a spare component run off")
    return Notice(
        code="not_converged",
        message=f"The chains have not converged after {run.iterations:,} iterations: {found}. "
        f"Do not rely on these figures; {', or '.join(cures)}.",
    )


def _chance_of_an_empty_component(fitted: Fit) -> float:
    """Over draws of the parameters and then of each row's component."""
    measured, draws = fitted.posterior.measured, fitted.draws.at_most(OCCUPANCY_DRAWS)
    value, count = measured.distinct
    step = -(-len(value) // MOST_OCCUPANCY_ROWS)
    # Both ends are kept whole, since a few outlying rows may be all that a component has.
    edge = min(MOST_OCCUPANCY_ROWS // 20, len(value))
    starts = np.unique(np.r_[:edge, : len(value) : step, len(value) - edge : len(value)])
    chances = draws.membership(draws.standardise(value[starts]))
    with np.errstate(divide="ignore"):
        empty = np.exp(np.log1p(-chances) @ np.add.reduceat(count, starts).astype(np.float64))
    # Nearly independent, and erring low: one component's being empty makes another's less likely.
    return float(1 - np.prod(1 - empty, axis=1).mean())


def _overlapping(fitted: Fit) -> list[int]:
    mean, sd = fitted.draws.standard_mean, fitted.draws.standard_sd
    pooled = np.sqrt(0.5 * (sd[..., 1:] ** 2 + sd[..., :-1] ** 2))
    close = np.flatnonzero(
        (np.abs(np.diff(mean)) < SEPARATION * pooled).mean(axis=(0, 1)) > OVERLAP_CHANCE
    )
    return np.union1d(close + 1, close + 2).tolist()


def _close_rivals(fitted: Fit) -> list[int]:
    candidates = fitted.comparison or []
    best = min((candidate.bic for candidate in candidates), default=0.0)
    return [c.components for c in candidates if not c.selected and c.bic - best < CLOSE_BIC]


def _own_priors(fitted: Fit) -> set[str]:
    """Judged by the numbers, since `settings` that are sent back spell out the rule's own."""
    posterior = fitted.posterior
    rule_alone = replace(posterior.options, priors=Priors(posterior.options.priors.rule))
    by_rule = resolve_priors(posterior.measured, rule_alone, *posterior.clusters)
    return {name for name, used in vars(fitted.priors).items() if used != getattr(by_rule, name)}


def _strong_prior(fitted: Fit) -> float:
    """The largest τ that the paper's rule set, if it is a large part of its component's rows."""
    posterior, tau = fitted.posterior, np.asarray(fitted.priors.tau)
    if "tau" in _own_priors(fitted):
        return 0.0
    rows = posterior.measured.rows * np.array([weight.mean for weight in fitted.weight])
    return float(tau[tau > np.maximum(STRONG_PRIOR_SHARE * rows, 1)].max(initial=0.0))

"""Filling in a fit's options from their preset and defaults, and checking the outcome."""

from dataclasses import replace
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from rankmix.sampler.capacity import MAX_COMPONENTS
from rankmix.sampler.errors import InputError
from rankmix.sampler.mixture.measurements import Measurements
from rankmix.sampler.options import (
    FEWEST_KEPT_DRAWS,
    MAX_SEED,
    PRIOR_RANGE,
    Options,
    Order,
    PriorRule,
    Priors,
    RankingMethod,
    Relabel,
    Sampler,
    Variance,
    draw_seed,
)
from rankmix.sampler.ranking.fixed import fixed_alpha

PAPER_ITERATIONS, PAPER_BURN_IN, PAPER_THIN = 15_000, 5_000, 5


def resolve(options: Options, measured: Measurements | None = None) -> Options:
    """Apply the preset and the defaults, draw a missing seed, and check the outcome.

    With `design`, also check that the options suit those data. Raises InputError.
    """
    _check_choices(options)
    options = _with_defaults(options)
    _check_ranking(options)
    _check_run(options)
    _check_priors(options)
    if measured is not None:
        _check_against(options, measured)
    return options


def _check_choices(options: Options) -> None:
    if not isinstance(options.priors, Priors):
        raise InputError("priors", "`priors` must be a Priors, such as Priors(gamma=2).")
    choices = {
        "variance": (options.variance, get_args(Variance)),
        "ranking": (options.ranking or "bayes", get_args(RankingMethod)),
        "order": (options.order, get_args(Order)),
        "sampler": (options.sampler or "collapsed", get_args(Sampler)),
        "relabel": (options.relabel, get_args(Relabel)),
        "preset": (options.preset or "paper", ("paper",)),
        "priors.rule": (options.priors.rule or "default", get_args(PriorRule)),
    }
    for name, (given, allowed) in choices.items():
        if given not in allowed:
            raise InputError(name, f"`{name}` must be one of: {', '.join(allowed)}.")
    ranges = {
        "components": (1, MAX_COMPONENTS),
        "max_components": (1, MAX_COMPONENTS),
        "chains": (1, options.max_draws),
        "iterations": (1, options.max_iterations),
        "burn_in": (0, options.max_iterations),
        "thin": (1, options.max_iterations),
        "target_ess": (1, options.max_draws),
        "seed": (0, MAX_SEED),
    }
    for name, (low, high) in ranges.items():
        number = getattr(options, name)
        if number is None or (name == "components" and number == "auto"):
            continue
        if not isinstance(number, int | np.integer) or not low <= number <= high:
            raise InputError(name, f"`{name}` must be a whole number from {low} to {high:,}.")


def _with_defaults(options: Options) -> Options:
    paper = options.preset == "paper"
    ranking: RankingMethod = "em" if paper and options.sampler != "collapsed" else "bayes"
    ranking = options.ranking or (ranking if options.alpha is None else "fixed")
    iterations, burn_in, thin = options.iterations, options.burn_in, options.thin
    if paper:
        iterations = iterations or min(PAPER_ITERATIONS, options.max_iterations)
        thin = thin or PAPER_THIN
    if iterations is not None:
        thin = thin or 1
        if burn_in is None:
            burn_in = min(iterations // 3, PAPER_BURN_IN if paper else 1000)
    return replace(
        options,
        ranking=ranking,
        sampler=options.sampler or ("augmented" if paper or ranking == "em" else "collapsed"),
        priors=replace(options.priors, rule=options.priors.rule or options.preset or "default"),
        iterations=iterations,
        burn_in=burn_in,
        thin=thin,
        seed=draw_seed() if options.seed is None else options.seed,
    )


def _check_ranking(options: Options) -> None:
    if options.ranking == "em" and options.sampler == "collapsed":
        raise InputError(
            "sampler",
            "The ranking method `em` runs only on the `augmented` sampler. "
            "Leave the sampler out, or choose another ranking method.",
        )
    if options.ranking == "fixed":
        if options.alpha is None:
            raise InputError("alpha", "The ranking method `fixed` needs the matrix `alpha`.")
        fixed_alpha(options)
    elif options.alpha is not None:
        raise InputError(
            "alpha", "`alpha` goes only with the ranking method `fixed`. Choose it, or drop alpha."
        )


def _check_run(options: Options) -> None:
    sweeps = options.iterations or options.max_iterations
    kept = (sweeps - (options.burn_in or 0)) // (options.thin or 1)
    if kept < FEWEST_KEPT_DRAWS:
        raise InputError(
            "iterations",
            f"{sweeps:,} iterations, less a burn-in of {options.burn_in or 0:,} and thinned by "
            f"{options.thin or 1}, keep fewer than {FEWEST_KEPT_DRAWS} draws a chain. Iterations "
            "include the burn-in: raise them, or lower `burn_in` or `thin`.",
        )
    total = options.chains * (FEWEST_KEPT_DRAWS if options.iterations is None else kept)
    if total > options.max_draws:
        raise InputError(
            "iterations",
            f"This would keep {total:,} draws, past the limit of {options.max_draws:,} in all "
            "(max_draws). Raise `thin`, or lower `iterations` or `chains`.",
        )


def _check_priors(options: Options) -> None:
    for name in ("kappa", "tau", "nu", "beta", "gamma"):
        given = getattr(options.priors, name)
        if given is None:
            continue
        where, numbers = f"priors.{name}", np.atleast_1d(np.asarray(given, dtype=np.float64))
        if numbers.ndim > 1 or len(numbers) not in (1, options.components):
            count = "" if options.components == "auto" else f", or {options.components}"
            raise InputError(
                where,
                f"`{where}` has {numbers.size} numbers, but `components` is {options.components}."
                f" Give one number{count}.",
            )
        if not np.isfinite(numbers).all():
            raise InputError(where, f"`{where}` must be finite.")
        if name in PRIOR_RANGE:
            _check_range(where, numbers, *PRIOR_RANGE[name])
        if name in ("nu", "beta") and options.variance == "common" and np.ptp(numbers) > 0:
            raise InputError(
                where,
                f"A common variance has one `{name}`. Give one number, or set `variance` to "
                "`separate`.",
            )


def _check_range(where: str, given: ArrayLike, low: float, high: float, why: str = "") -> None:
    numbers = np.asarray(given, dtype=np.float64)
    if not np.all((numbers >= low) & (numbers <= high)):
        raise InputError(where, f"`{where}` must be between {low:.3g} and {high:.3g}{why}.")


def _check_against(options: Options, measured: Measurements) -> None:
    distinct = len(measured.distinct[0])
    if options.components != "auto" and distinct < options.components:
        raise InputError(
            "components",
            f"There are fewer distinct values ({distinct}) than components "
            f"({options.components}). Lower `components`.",
        )
    if options.ranking in ("fixed", "em") and len(measured.set_sizes) > 1:
        raise InputError(
            "ranking",
            f"The ranking method `{options.ranking}` needs a single set size, and these rows have "
            f"{', '.join(map(str, measured.set_sizes))}. Use `bayes`.",
        )
    if options.ranking == "fixed" and (size := len(fixed_alpha(options))) != measured.set_sizes[0]:
        raise InputError(
            "alpha",
            f"alpha is {size} by {size}, but the set size is {measured.set_sizes[0]}. "
            "Correct alpha, or give `set_size`.",
        )
    why = " for these data: priors are in the data's unit"
    if options.priors.kappa is not None:
        reach = 1e12 * measured.scale
        low, high = measured.centre - reach, measured.centre + reach
        _check_range("priors.kappa", options.priors.kappa, low, high, why)
    if options.priors.beta is not None:
        variance = measured.scale**2
        _check_range("priors.beta", options.priors.beta, 1e-12 * variance, 1e12 * variance, why)

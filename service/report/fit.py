"""Gather what the report of a fit shows. Its words are in the templates."""

from typing import Any

from rankmix.service import headline
from rankmix.service.report import chains, fit_charts
from rankmix.service.report.phrases import level
from rankmix.service.report.rendering import render
from rankmix.service.report.share_charts import shares_chart
from rankmix.service.rounding import exact
from rankmix.worker.fits.answers import draw_columns
from rankmix.worker.fits.sample import Sample
from rankmix.worker.fits.schemas.result import FitResult, RankCheck
from rankmix.worker.jobkind import Json

MOST_GROUP_ROWS = 300  # of groups times thresholds; the CSV has them all


def fit_report(result: Json, draws: bytes, sample: Sample | None, label: str | None) -> str:
    """`sample` is None once the rows have expired; the pictures then show the model alone."""
    fit = FitResult.model_validate(result)
    urgent, warnings = headline.split_warnings(fit)
    return render(
        "fit/report.html",
        fit=fit,
        label=label,
        outcome=headline.outcome_name(fit),
        unit=f"\N{NO-BREAK SPACE}{fit.data.unit}" if fit.data.unit else "",
        level=level(fit.settings.credible_level),
        log=fit.fitted_scale == "log",
        robust=headline.is_robust(fit),
        urgent=urgent,
        warnings=warnings,
        headline=headline,
        savings=headline.savings(fit),
        has_rows=sample is not None,
        judged=list(chains.judged(fit)),
        traces=chains.traces(fit, draw_columns(draws)),
        **_values(fit, sample),
        **_groups(fit),
    )


def _values(fit: FitResult, sample: Sample | None) -> dict[str, Any]:
    """For the sections that draw the values: all together, and by rank."""
    sizes = sorted({check.set_size for check in fit.predictive_check.ranks})
    shown_sizes = fit_charts.shown_set_sizes(fit)
    checks = {
        _rank_name(check, len(sizes) > 1): check
        for check in fit.predictive_check.ranks
        if check.set_size in shown_sizes
    }
    across = fit_charts.value_scale(fit, sample)
    title = headline.outcome_title(fit) + (", on a log scale" if across.log else "")
    alphas = fit.ranking.by_set_size or [fit.ranking]
    return {
        "reweighted": fit_charts.rank_weights(fit, sample) is not None,
        "ranked": sizes != [1],
        "sizes": sizes,
        "cycles": _cycles(fit) if len(sizes) == 1 else None,
        "shown_sizes": shown_sizes,
        "checks": checks,
        "most_dots": fit_charts.dots_a_rank(list(checks.values())),
        "alphas": [one for one in alphas if one.set_size > 1 and one.set_size in shown_sizes],
        "far_thresholds": [
            exact(at) for at in fit.settings.thresholds if not across.low <= at <= across.high
        ],
        "density_chart": fit_charts.density_chart(fit, sample, across, title),
        "rank_chart": fit_charts.rank_chart(checks, sample, across, title),
    }


def _groups(fit: FitResult) -> dict[str, Any]:
    answered = {group.name: group.population for group in fit.groups or [] if group.population}
    charts = []
    for index, whole in enumerate(fit.population.below[: MOST_GROUP_ROWS // max(len(answered), 1)]):
        shares = [(name, population.below[index]) for name, population in answered.items()]
        description = f"Each group’s share at or below {exact(whole.threshold)}"
        charts += [(shares, shares_chart(shares, description))] if shares else []
    return {
        "answered_groups": answered,
        "group_shares": charts,
        "group_notices": headline.group_notices(fit),
        "most_group_rows": MOST_GROUP_ROWS,
    }


def _cycles(fit: FitResult) -> int | None:
    """Of a design that was drawn with every rank equally often, whatever was then lost."""
    drawn = {sum(rank) for rank in zip(fit.data.counts, fit.data.missing, strict=True)}
    return drawn.pop() if len(drawn) == 1 else None


def _rank_name(check: RankCheck, several_sizes: bool) -> str:
    if several_sizes:
        return f"{check.rank} of {check.set_size}"
    return f"Rank {check.rank}" if check.set_size > 1 else "All"

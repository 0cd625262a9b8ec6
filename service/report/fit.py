"""Gather what the report of a fit shows. Its words are in the templates."""

from collections.abc import Iterator
from typing import NamedTuple

from rankmix.sampler.arrays import Floats
from rankmix.service.report import fit_charts
from rankmix.service.report.phrases import level
from rankmix.service.report.rendering import render
from rankmix.service.rounding import exact
from rankmix.worker.fits.answers import draw_columns
from rankmix.worker.fits.sample import Sample
from rankmix.worker.fits.schemas.result import FitResult, RankCheck, Summary
from rankmix.worker.jobkind import Json


class Sampled(NamedTuple):
    name: str
    summary: Summary
    draws: Floats  # (chain, draw)


def fit_report(result: Json, draws: bytes, sample: Sample | None, label: str | None) -> str:
    """`sample` is None once the rows have expired; the pictures then show the model alone."""
    fit = FitResult.model_validate(result)
    variable = fit.data.columns.get("value", "value")
    sizes = sorted({check.set_size for check in fit.predictive_check.ranks})
    shown_sizes = fit_charts.shown_set_sizes(fit)
    checks = {
        _rank_name(check, len(sizes) > 1): check
        for check in fit.predictive_check.ranks
        if check.set_size in shown_sizes
    }
    across = fit_charts.value_scale(fit, sample)
    sampled = list(_sampled(fit, draw_columns(draws)))
    alphas = fit.ranking.by_set_size or [fit.ranking]
    return render(
        "fit/report.html",
        fit=fit,
        label=label,
        variable=variable,
        level=level(fit.settings.credible_level),
        has_rows=sample is not None,
        reweighted=fit_charts.rank_weights(fit, sample) is not None,
        ranked=sizes != [1],
        sizes=sizes,
        shown_sizes=shown_sizes,
        checks=checks,
        most_dots=fit_charts.dots_a_rank(list(checks.values())),
        alphas=[one for one in alphas if one.set_size > 1 and one.set_size in shown_sizes],
        far_thresholds=[
            exact(at) for at in fit.settings.thresholds if not across.low <= at <= across.high
        ],
        density_chart=fit_charts.density_chart(fit, sample, across, variable),
        rank_chart=fit_charts.rank_chart(checks, sample, across, variable),
        sampled=sampled,
        traces=fit_charts.traces(list(sampled)),
    )


def _rank_name(check: RankCheck, several_sizes: bool) -> str:
    if several_sizes:
        return f"{check.rank} of {check.set_size}"
    return f"Rank {check.rank}" if check.set_size > 1 else "All"


def _sampled(fit: FitResult, columns: dict[str, Floats]) -> Iterator[Sampled]:
    """The quantities that the chains move, each once."""
    single = fit.components == 1
    for field, name in (("weight", "Weight"), ("mean", "Mean"), ("sd", "SD")):
        summaries = getattr(fit.parameters, field)
        if field == "weight" and single:
            continue
        if single or (field == "sd" and fit.settings.variance == "common"):
            yield Sampled(name, summaries[0], columns[field][..., 0])
        else:
            for index, summary in enumerate(summaries):
                yield Sampled(f"{name} {index + 1}", summary, columns[field][..., index])
    if fit.ranking.correlation and "correlation" in columns:
        yield Sampled("Ranking correlation", fit.ranking.correlation, columns["correlation"])

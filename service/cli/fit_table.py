"""A fit's result as a terminal shows it."""

from collections.abc import Iterator
from functools import partial

from rich import box
from rich.console import Console
from rich.table import Table

from rankmix.service.cli.running import print_wrapped
from rankmix.service.readers.table import counted
from rankmix.service.rounding import rounded
from rankmix.worker.fits.schemas.result import FitResult, Summary

SHOWN_SKIPPED = 10


def print_fit(result: FitResult, label: str | None, terminal: Console) -> None:
    say = partial(print_wrapped, terminal)
    if label:
        say(label, "bold")
    for sentence in _data_lines(result):
        say(sentence)
    for table in filter(None, (_estimates(result), _comparison(result))):
        terminal.print()
        terminal.print(table)
    terminal.print()
    say(_run_line(result), "" if result.diagnostics.converged else "bold red")
    for warning in result.warnings:
        say(f"Warning ({warning.code}): {warning.message}", "yellow", "  ")


def _data_lines(result: FitResult) -> Iterator[str]:
    data = result.data
    by_rank = ", ".join(f"{count:,}" for count in data.counts)
    design = f"by rank: {by_rank}" if data.ranked else "with no ranks"
    model = f"{counted(result.components, 'component')}, {result.settings.variance} variance"
    yield f"{counted(data.rows, 'value')}, {design}. {model}."
    renamed = [f'{role} is "{header}"' for role, header in data.columns.items() if role != header]
    if sentences := [*data.notes, *([f"Columns: {', '.join(renamed)}."] if renamed else [])]:
        yield " ".join(sentences)
    if data.skipped:
        rows = ", ".join(str(row.row) for row in data.skipped[:SHOWN_SKIPPED])
        more = ", ..." if len(data.skipped) > SHOWN_SKIPPED else ""
        yield f"Skipped {counted(len(data.skipped), 'row')}: {rows}{more}."


def _table(first: str, *others: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.add_column(first)
    for header in others:
        table.add_column(header, justify="right", overflow="fold")
    return table


def _quantities(result: FitResult) -> Iterator[tuple[str, Summary]]:
    parameters, population = result.parameters, result.population
    common = result.settings.variance == "common" and result.components > 1
    for name, summaries in (("weight", parameters.weight), ("mean", parameters.mean)):
        yield from ((f"{name} {number}", summary) for number, summary in enumerate(summaries, 1))
    if common:
        yield "sd, common", parameters.sd[0]
    else:
        yield from ((f"sd {number}", summary) for number, summary in enumerate(parameters.sd, 1))
    yield "population mean", population.mean
    yield "population sd", population.sd
    yield from ((f"share at or below {share.threshold:.10g}", share) for share in population.below)
    yield from ((f"{100 * q.probability:.6g}% quantile", q) for q in population.quantiles)
    if result.ranking.correlation:
        yield "ranker's correlation", result.ranking.correlation


def _estimates(result: FitResult) -> Table:
    interval = f"{100 * result.settings.credible_level:.6g}% interval"
    table = _table("", "estimate", "sd", interval, "R-hat", "ESS")
    for name, summary in _quantities(result):
        mean, sd, lower, upper = (
            rounded(number, summary.sd)
            for number in (summary.mean, summary.sd, summary.lower, summary.upper)
        )
        r_hat = "" if summary.r_hat is None else f"{summary.r_hat:.3f}"
        ess = "" if summary.ess_bulk is None else f"{summary.ess_bulk:,.0f}"
        table.add_row(name, mean, sd, f"{lower} to {upper}", r_hat, ess)
    return table


def _comparison(result: FitResult) -> Table | None:
    if not result.comparison:
        return None
    table = _table("components", "log-likelihood", "BIC", "ELPD (LOO)", "its s.e.")
    for tried in result.comparison:
        figures = tried.log_likelihood, tried.bic, tried.elpd_loo, tried.elpd_loo_se
        name = f"{tried.components}{' (chosen)' if tried.selected else ''}"
        table.add_row(name, *(f"{figure:.1f}" for figure in figures))
    return table


def _run_line(result: FitResult) -> str:
    run = result.diagnostics
    return (
        f"{'Converged' if run.converged else 'NOT CONVERGED'}: {run.draws:,} draws from "
        f"{counted(run.chains, 'chain')} in {run.sampling_seconds:.2g} s, seed "
        f"{result.settings.mcmc.seed}. Estimates are posterior means."
    )

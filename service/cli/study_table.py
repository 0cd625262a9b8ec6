"""A study's result as a terminal shows it."""

from collections.abc import Iterator
from functools import partial

from rich import box
from rich.console import Console
from rich.table import Table

from rankmix.service.cli.running import print_wrapped
from rankmix.service.readers.table import counted
from rankmix.service.rounding import rounded
from rankmix.worker.studies.advice import design_name
from rankmix.worker.studies.schemas.result import Cell, Estimand, StudyResult


def print_study(result: StudyResult, label: str | None, terminal: Console) -> None:
    say = partial(print_wrapped, terminal)
    if label:
        say(label, "bold")
    say(" ".join(_set_up(result)))
    for cell in result.cells:
        terminal.print()
        say(_heading(cell), "bold")
        terminal.print(_table(cell))
    terminal.print()
    say(
        f"Width is the median of the {100 * result.settings.fit.credible_level:.6g}% intervals. "
        "Efficiency is against a simple random sample of the same size, ± its Monte Carlo error; "
        "worth is the size of simple random sample that would do as well."
    )
    if result.recommendation:
        terminal.print()
        say(result.recommendation, "bold")
    for warning in result.warnings:
        say(f"Warning ({warning.code}): {warning.message}", "yellow", "  ")


def _set_up(result: StudyResult) -> Iterator[str]:
    settings, population = result.settings, result.population
    yield f"{counted(settings.replicates, 'sample')} of each design, seed {settings.seed}."
    if population.units is not None:
        columns = ", ".join(f'{role} is "{header}"' for role, header in population.columns.items())
        yield f"Drawn from {counted(population.units, 'unit')}: {columns}."
    yield from population.notes


def _heading(cell: Cell) -> str:
    facts = [f"Cost {cell.cost:,.10g}"]
    if cell.true_correlation not in (None, cell.correlation):
        facts.append(f"true correlation {cell.true_correlation:.3f}")
    if cell.not_converged:
        facts.append(f"{cell.not_converged:,} not converged")
    if cell.failed:
        facts.append(f"{cell.failed:,} not fitted")
    if cell.components_chosen:
        chosen = enumerate(cell.components_chosen, 1)
        facts += [f"{counted(number, 'component')} in {count:,}" for number, count in chosen]
    return f"{design_name(cell).capitalize()}. {', '.join(facts)}."


def _table(cell: Cell) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.add_column("", overflow="fold")
    headers = ["truth", "bias", "RMSE", "width", "coverage"]
    headers += ["efficiency", "worth"] if cell.design == "rss" else []
    for header in headers:
        table.add_column(header, justify="right", overflow="fold")
    for estimand in cell.estimands:
        table.add_row(estimand.name, *_figures(estimand)[: len(headers)])
    return table


def _figures(estimand: Estimand) -> list[str]:
    if estimand.mse is None or estimand.bias is None or estimand.width is None:
        return [f"{estimand.truth:.6g}"]
    error = estimand.mse**0.5
    numbers = estimand.truth, estimand.bias, error, estimand.width[1]
    figures = [*(rounded(number, error) for number in numbers), f"{estimand.coverage:.3f}"]
    if estimand.relative_efficiency is not None:
        doubt = estimand.relative_efficiency_se
        figures.append(f"{estimand.relative_efficiency:.2f}" + (f" ± {doubt:.2f}" if doubt else ""))
        figures.append(f"{estimand.equivalent_sample_size:,.0f}")
    return figures

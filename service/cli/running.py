"""Run a job in this process, with a progress bar on standard error."""

import io
import sys
import textwrap
from collections.abc import Iterable
from contextlib import nullcontext
from functools import partial

import click
from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table

from rankmix import sampler
from rankmix.sampler.compiled.cores import usable_cores
from rankmix.service.cli.flags import printable
from rankmix.worker.errors import JobFailedError
from rankmix.worker.jobkind import JobKind, Outcome, Submission
from rankmix.worker.schemas.notice import Notice

NOT_CONVERGED = 3

threads_flag = click.option(
    "--threads",
    type=click.IntRange(min=1),
    metavar="N",
    help="How many cores to use. It changes the speed, not the numbers.  [default: all]",
)


class NotConvergedError(click.ClickException):
    exit_code = NOT_CONVERGED


def console(stderr: bool = False) -> Console:
    """One that shows text as it is, and does not fail on a terminal that lacks a character."""
    stream = sys.stderr if stderr else sys.stdout
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="replace")
    terminal = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not terminal.is_terminal:
        terminal.width = 100
    return terminal


def print_wrapped(terminal: Console, text: str, style: str = "", indent: str = "") -> None:
    lines = textwrap.fill(printable(text), terminal.width, subsequent_indent=indent)
    terminal.print(lines, style=style, soft_wrap=True)


def print_warnings(terminal: Console, warnings: Iterable[Notice], style: str = "yellow") -> None:
    for warning in warnings:
        print_wrapped(terminal, f"Warning ({warning.code}): {warning.message}", style, "  ")


def new_table(first: str, *others: str) -> Table:
    """Names under the first header, and figures under the others."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.add_column(first, overflow="fold")
    for header in others:
        table.add_column(header, justify="right", overflow="fold")
    return table


def run_here(kind: JobKind, submission: Submission, threads: int | None, doing: str) -> Outcome:
    """Run the parts in turn and join them, as the workers would."""
    terminal = console(stderr=True)
    if not sampler.is_compiled(everything=False):
        terminal.print("Compiling the sampler. This takes a minute or two, once for each install.")
        with terminal.status("Compiling"):
            sampler.warm_up(everything=False)
    options, data = submission.options, submission.data
    count = kind.plan(options)
    columns = TextColumn(doing), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    bar = Progress(*columns, console=terminal, transient=True)
    with bar if terminal.is_terminal else nullcontext():
        task = bar.add_task(doing, total=count)

        def advance(index: int, share: float) -> None:
            bar.update(task, completed=index + share)

        try:
            parts, cores = [], threads or usable_cores()
            for index in range(count):
                parts.append(kind.run_part(options, data, index, cores, partial(advance, index)))
                advance(index, 1)
            return kind.combine(options, data, parts)
        except JobFailedError as error:
            failure = NotConvergedError if error.code == "not_converged" else click.ClickException
            raise failure(str(error)) from None

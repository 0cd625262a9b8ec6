"""Repeat the paper's studies, and print the tables behind docs/method/paper.md.

python -m benchmarks.paper run FOLDER [--nhanes FILE] [--only 'paper-*.default']
python -m benchmarks.paper tables FOLDER [--nhanes FILE]
"""

import time
from fnmatch import fnmatch
from pathlib import Path

import click

from benchmarks.paper import saved, studies
from benchmarks.paper.tables import all_tables

folder_argument = click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
nhanes_option = click.option(
    "--nhanes",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="The NHANES extract (see docs/method/paper.md). Without it, only the simulations.",
)


@click.group(help=__doc__)
def main() -> None: ...


@main.command()
@folder_argument
@nhanes_option
@click.option("--only", multiple=True, default=["*"], help="A pattern for the studies' names.")
@click.option("--replicates", default=2000, help="Stop each study at so many.")
def run(folder: Path, nhanes: Path | None, only: list[str], replicates: int) -> None:
    """Fit what FOLDER lacks, on one core. Empty FOLDER after any change to the samplers."""
    chosen = {
        name: studies.checked(request)
        for name, request in studies.requests(nhanes).items()
        if any(fnmatch(name, pattern) for pattern in only)
    }
    # The studies advance together, so a run that is cut short still has every table.
    for block in range(replicates // saved.BLOCK):
        for name, study in chosen.items():
            if block < saved.block_count(study):
                started = time.process_time()
                saved.run_block(folder, study, block)
                spent = time.process_time() - started
                click.echo(f"{name}: {(block + 1) * saved.BLOCK} replicates (+{spent:.1f} s)")


@main.command()
@folder_argument
@nhanes_option
def tables(folder: Path, nhanes: Path | None) -> None:
    """Print the tables, from what FOLDER holds so far."""
    chosen = {name: studies.checked(request) for name, request in studies.requests(nhanes).items()}
    for title, table in all_tables(folder, chosen):
        click.echo(f"## {title}\n\n{table}\n")


if __name__ == "__main__":
    main()

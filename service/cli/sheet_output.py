"""Where a drawn sheet goes. It never replaces a file, which might hold measurements."""

from pathlib import Path
from typing import BinaryIO

import click

from rankmix.service.cli import flags

flag = click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, writable=True, path_type=Path),
    help="Write to this new file, not to standard output.",
)


def check(output: Path | None, source: BinaryIO) -> None:
    flags.check_output(output, source)
    if output and output.is_file():
        raise click.ClickException(f"{output} exists. Choose another name, or remove it.")


def write(output: Path | None, text: str, account: list[str]) -> None:
    if output:
        flags.write_output(output, text)
    else:
        click.echo(text.encode(), nl=False)
    for sentence in account:
        click.echo(flags.printable(sentence), err=True)

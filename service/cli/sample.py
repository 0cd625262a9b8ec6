"""`rankmix sample`."""

from pathlib import Path
from typing import Any, BinaryIO

import click

from rankmix.service.cli import flags
from rankmix.service.intake import draw_sample, sample_csv
from rankmix.service.readers.table import counted, quoted
from rankmix.worker.limits import Limits
from rankmix.worker.schemas.sample_answer import SampleAnswer
from rankmix.worker.schemas.sample_request import SampleParameters


@click.command("sample", context_settings=flags.SETTINGS)
@click.argument("roster", type=click.File("rb"))
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, writable=True, path_type=Path),
    help="Write to this new file, not to standard output.",
)
@click.option(
    "--include",
    type=click.Choice(["all"]),
    help="List the set-mates too, with the columns ranker and measure.",
)
@click.option("--json", "as_json", is_flag=True, help="Give every set and the settings as JSON.")
@flags.request_flags(SampleParameters)
def command(
    roster: BinaryIO, output: Path | None, include: str | None, as_json: bool, **options: Any
) -> None:
    """Choose the units of ROSTER to measure.

    ROSTER lists each unit's id and a ranker's value, in any format that the service reads; - is
    standard input. The answer is a CSV: fill in its values, and give it to `rankmix fit`.
    """
    limits = Limits()
    flags.check_output(output, roster)
    if output and output.is_file():
        # It may be an earlier draw whose values have been filled in.
        raise click.ClickException(f"{output} exists. Choose another name, or remove it.")
    with flags.refusals():
        answer = draw_sample(flags.read_request(roster, options, limits), limits)
    if as_json:
        text = answer.model_dump_json(indent=2) + "\n"
    else:
        text = sample_csv(answer, include_all=include == "all")
    if output:
        flags.write_output(output, text)
    else:
        click.echo(text.encode(), nl=False)
    for sentence in _account(answer):
        click.echo(flags.printable(sentence), err=True)


def _account(answer: SampleAnswer) -> list[str]:
    roster, settings = answer.roster, answer.settings
    measured = sum(unit.measure for unit in answer.units)
    sentences = [" ".join(roster.notes)] if roster.notes else []
    if roster.skipped:
        sentences.append(f"Left out {counted(len(roster.skipped), 'unit')} with no ranker.")
    sentences.append(
        f"Drew {counted(measured, 'set')} of {settings.set_size} from {roster.eligible:,} units, "
        f"ranked by {quoted(roster.columns['ranker'])}, with seed {settings.seed}. Measure one "
        "unit of each."
    )
    return sentences

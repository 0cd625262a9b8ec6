"""python -m benchmarks.coverage [TABLE ...] [--rows 150] [--replicates 100] [--only NAME]"""

import click

from benchmarks.coverage import values
from benchmarks.coverage.populations import OTHERS, POPULATIONS

TABLES = {
    "shares": values.shares,
    "sexes": values.by_sex,
    "disagreement": values.disagreement,
    "rankers": values.rankers,
}
QUICK = {"chains": 1, "iterations": 1200, "burn_in": 200}


@click.command()
@click.argument("tables", nargs=-1, type=click.Choice(list(TABLES)))
@click.option("--rows", multiple=True, default=(30, 150, 600), help="Measured in each sample.")
@click.option("--replicates", default=100, show_default=True, help="Samples of each population.")
@click.option("--only", multiple=True, type=click.Choice([*POPULATIONS, *OTHERS]))
@click.option("--others", is_flag=True, help="Use the awkward populations from outside medicine.")
@click.option("--quick", is_flag=True, help="One chain of 1,000 draws, in under half the time.")
def main(
    tables: tuple[str, ...],
    rows: tuple[int, ...],
    replicates: int,
    only: tuple[str, ...],
    others: bool,
    quick: bool,
) -> None:
    """Print the TABLES, or all of them."""
    chosen = {
        name: (POPULATIONS | OTHERS)[name] for name in only or (OTHERS if others else POPULATIONS)
    }
    options = {"preset": "robust"} | (QUICK if quick else {})
    for table in tables or TABLES:
        for size in rows:
            click.echo(f"\n{table}, {size} rows\n")
            for line in TABLES[table](chosen, size, replicates, options):
                click.echo(line)


if __name__ == "__main__":
    main()

"""Columns that a request names for a use of its own: covariates and groups."""

from collections.abc import Sequence

from rankmix.sampler.arrays import Floats
from rankmix.service.intake.columns.roles import Roles
from rankmix.service.readers.cells import as_number, is_missing, read_labels, read_numbers
from rankmix.worker.fits.sample import Labels
from rankmix.worker.schemas.read_options import DecimalMark


def read_covariates(
    roles: Roles, headers: Sequence[str], decimal: DecimalMark | None
) -> dict[str, Floats | Labels]:
    """An entry for each row of the table: numbers with NaN, or labels with None."""
    return {header: _covariate(roles, header, decimal) for header in headers}


def read_groups(roles: Roles, header: str) -> Labels:
    """Each row's group, or None."""
    return [None if is_missing(label) else label for label in read_labels(roles.table, header)]


def _covariate(roles: Roles, header: str, decimal: DecimalMark | None) -> Floats | Labels:
    cells = [cell for cell in roles.table.cells(header) if not is_missing(cell)]
    if sum(as_number(cell) is not None for cell in cells) * 2 > len(cells):
        return read_numbers(roles.table, header, "covariates", decimal)
    return read_groups(roles, header)

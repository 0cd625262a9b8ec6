"""A study's recommendation and warnings, in plain words."""

import math
from collections.abc import Iterator, Sequence

from rankmix.worker.schemas.notice import Notice
from rankmix.worker.studies.estimands import lacks_true_sd, why_no_components
from rankmix.worker.studies.schemas.request import StudyOptions
from rankmix.worker.studies.schemas.result import Cell, Estimand
from rankmix.worker.studies.study import Study

COVERAGE_ALLOWANCE = 0.02  # below the credible level
FEW_REPLICATES = 200


def design_name(cell: Cell) -> str:
    if cell.design == "srs":
        return f"a simple random sample of {cell.sample_size:,}"
    ranker = "" if cell.correlation is None else f" and a ranker of {cell.correlation:g}"
    return f"a ranked set sample of {cell.sample_size:,} with sets of {cell.set_size}{ranker}"


def recommend(settings: StudyOptions, cells: Sequence[Cell]) -> tuple[int | None, str | None]:
    """The cheapest design that meets the target; then the smaller roster and the weaker ranker."""
    name, width = settings.target.estimand, settings.target.width
    if name is None or width is None:
        return None, None
    goal = f"a median interval for {name} no wider than {width:g}"
    meeting = [cell for cell in cells if cell.meets_target]
    if not meeting:
        widths = [(found[1], cell) for cell in cells if (found := _named(cell, name).width)]
        if not widths:
            return None, f"No design gives {goal}: no sample could be fitted."
        narrowest, cell = min(widths, key=lambda pair: pair[0])
        return None, (
            f"No design that was tried gives {goal}. The nearest is {design_name(cell)}, at "
            f"{narrowest:.3g}. Try larger samples."
        )
    best = min(meeting, key=lambda cell: (cell.cost, cell.roster_size, cell.correlation or 0))
    roster = f" from {best.roster_size:,} ranked units" if best.design == "rss" else ""
    return cells.index(best), (
        f"Of the designs tried, the cheapest that gives {goal} is {design_name(best)}. It "
        f"measures {best.sample_size:,} units{roster} and costs {best.cost:,.10g}, and "
        f"{best.target_share:.0%} of its intervals were that narrow."
    )


def study_warnings(study: Study, cells: Sequence[Cell], recommended: int | None) -> list[Notice]:
    found = [*_of_fits(cells), *_of_set_up(study, cells), *_of_coverage(study, cells, recommended)]
    return [Notice(code=code, message=message) for code, message in found]


def _named(cell: Cell, name: str) -> Estimand:
    return next(estimand for estimand in cell.estimands if estimand.name == name)


def _of_fits(cells: Sequence[Cell]) -> Iterator[tuple[str, str]]:
    total = sum(cell.replicates for cell in cells)
    if count := sum(cell.not_converged for cell in cells):
        message = (
            f"{count:,} of {total:,} fits did not converge. They are in every figure. If they are "
            "more than a few in a hundred, lengthen the chains or leave `fit.mcmc.iterations` out."
        )
        yield "not_converged", message
    if count := sum(cell.failed for cell in cells):
        message = (
            f"{count:,} of {total:,} samples could not be fitted, and are in no figure. The usual "
            "cause is a sample with too few distinct values: try larger samples or fewer "
            "components, and check that any priors are in the population's unit."
        )
        yield "failed_replicates", message
    if cells[0].replicates < FEW_REPLICATES:
        message = (
            f"With fewer than {FEW_REPLICATES} replicates, chance alone can put the designs in the "
            "wrong order. Use 1,000 or more before choosing one."
        )
        yield "few_replicates", message


def _of_set_up(study: Study, cells: Sequence[Cell]) -> Iterator[tuple[str, str]]:
    if reason := why_no_components(study):
        message = (
            f"{reason}, so a fitted component has no true value to be judged by. Only the "
            "population's own quantities are reported."
        )
        yield "unmatched_components", message
    elif lacks_true_sd(study):
        message = (
            "One common sd is fitted to components whose sds differ, so it has no true value and "
            "is not reported. Set `fit.variance` to `separate` to judge the sds."
        )
        yield "unmatched_components", message
    if any((cell.true_correlation or 0) < 0 for cell in cells):
        other = "ascending" if study.settings.ranker_order == "descending" else "descending"
        message = (
            "The ranker runs against the values, so its ranks are wasted or misleading. Set "
            f"`ranker_order` to `{other}`."
        )
        yield "ranks_reversed", message
    if study.population.skipped:
        message = (
            f"{study.population.skipped:,} of the rows lacked a value or a ranker, and are not "
            "part of the population."
        )
        yield "missing_values", message


def _of_coverage(
    study: Study, cells: Sequence[Cell], recommended: int | None
) -> Iterator[tuple[str, str]]:
    """Three standard errors, since a study has many figures that could be low by chance."""
    level = study.settings.fit.credible_level
    least = max(level - COVERAGE_ALLOWANCE, 0)
    low = [
        (estimand.coverage, estimand.name, index)
        for index, cell in enumerate(cells)
        for estimand in cell.estimands
        if estimand.coverage is not None
        and least - estimand.coverage
        > 3 * math.sqrt(least * (1 - least) / (cell.replicates - cell.failed))
    ]
    if not low:
        return
    worst, name, index = min(low)
    names = ", ".join(dict.fromkeys(each for _, each, _ in low))
    message = (
        f"In some designs the {100 * level:g}% intervals hold the truth too seldom for: {names}. "
        f"The lowest share is {worst:.0%}, for {name} from {design_name(cells[index])}. Such "
        "intervals are narrower than they should be, or in the wrong place: check the model and "
        "the ranking method, or try larger samples."
    )
    if (study.settings.target.estimand, recommended) in [each[1:] for each in low]:
        message += " This affects the target in the recommended design."
    yield "low_coverage", message

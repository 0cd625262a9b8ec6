"""Gather what the report of a study shows. Its words are in the templates."""

import math
import re
from typing import NamedTuple

from rankmix.service.report import drawing
from rankmix.service.report.drawing import Chart, Label
from rankmix.service.report.phrases import level
from rankmix.service.report.rendering import render
from rankmix.worker.jobkind import Json
from rankmix.worker.studies.schemas.result import Cell, Estimand, StudyResult

MOST_ROWS = 1500  # of designs times quantities; the CSV has them all
FEWEST_JUDGED = 30  # replicates; with fewer, the Monte Carlo error is itself a guess
CLEAR_ERRORS = 2  # Monte Carlo errors by which an efficiency must differ from 1


class Row(NamedTuple):
    """How one design did for one quantity."""

    design: str
    cell: Cell
    figures: Estimand

    @property
    def verdict(self) -> str:
        """Against a simple random sample: `better`, `worse` or `unclear`."""
        ratio, error = self.figures.relative_efficiency, self.figures.relative_efficiency_se
        if self.cell.replicates - self.cell.failed < FEWEST_JUDGED:
            return "unclear"
        # A ratio's error is symmetric on the scale of its logarithm.
        if not ratio or error is None or abs(math.log(ratio)) <= CLEAR_ERRORS * error / ratio:
            return "unclear"
        return "better" if ratio > 1 else "worse"


class Quantity(NamedTuple):
    name: str
    words: str
    rows: list[Row]

    @property
    def compared(self) -> list[Row]:
        """The ranked designs that have an efficiency, from the least efficient."""
        found = [r for r in self.rows if r.cell.design == "rss" and r.figures.relative_efficiency]
        return sorted(found, key=lambda row: row.figures.relative_efficiency or 0)


def study_report(result: Json, label: str | None) -> str:
    study = StudyResult.model_validate(result)
    names = [estimand.name for estimand in study.cells[0].estimands]
    quantities = [
        Quantity(
            name,
            in_words(name, study.settings.fit.variance == "common"),
            [Row(design_name(cell), cell, cell.estimands[index]) for cell in study.cells],
        )
        for index, name in enumerate(names)
    ]
    focus = quantities[names.index(study.settings.target.estimand or "population.mean")]
    others = sorted((q for q in quantities if q is not focus), key=_is_of_a_component)
    shown = [focus, *others][: MOST_ROWS // len(study.cells)]
    return render(
        "study/report.html",
        study=study,
        label=label,
        level=level(study.settings.fit.credible_level),
        focus=focus,
        fewest_judged=FEWEST_JUDGED,
        quantities=quantities,
        shown=[(quantity, box_plots(quantity)) for quantity in shown],
        recommendation=(study.recommendation or "").replace(focus.name, focus.words),
    )


def _is_of_a_component(quantity: Quantity) -> bool:
    return quantity.name.startswith(("weight[", "mean[", "sd["))


def design_name(cell: Cell) -> str:
    if cell.design == "srs":
        return f"n {cell.sample_size:,} · SRS"
    ranker = "" if cell.correlation is None else f" · ρ {cell.correlation:g}"
    return f"n {cell.sample_size:,} · H {cell.set_size}{ranker}"


def in_words(name: str, common_sd: bool) -> str:
    match re.split(r"[\[\]]", name)[:2]:
        case ["population.mean"]:
            return "the population’s mean"
        case ["population.sd"]:
            return "the population’s standard deviation"
        case ["below", threshold]:
            return f"the share at or below {threshold}"
        case ["quantile", "0.5"]:
            return "the median"
        case ["quantile", probability]:
            return f"the {level(float(probability))} quantile"
        case ["sd", _] if common_sd:
            return "the components’ standard deviation"
        case ["sd", component]:
            return f"the standard deviation of component {component}"
        case ["weight" | "mean" as parameter, component]:
            return f"the {parameter} of component {component}"
    return name


def box_plots(quantity: Quantity) -> Chart:
    """A row for each design: the spread of its estimates, around the truth."""
    pitch, half, truth = 24, 7, quantity.rows[0].figures.truth
    estimates = [value for row in quantity.rows for value in row.figures.estimate or []]
    across = drawing.spanning([truth, *estimates])
    description = f"Box plots of each design’s estimates of {quantity.words}"
    chart = Chart(pitch * len(quantity.rows) + 4, description, drawing.ticks(across, 30))
    for index, row in enumerate(quantity.rows):
        middle = pitch * (index + 0.5)
        chart.labels.append(Label(0, middle + 4, row.design, "row"))
        if row.figures.estimate:
            low, first, median, third, high = across(row.figures.estimate)
            style = "inner" if row.cell.design == "rss" else "plain"
            chart.draw("whisker", drawing.line([low, high], middle))
            chart.draw(style, drawing.box(first, third, middle - half, middle + half))
            chart.draw("middle", drawing.line(median, [middle - half, middle + half]))
    chart.draw("threshold", drawing.line(across.at(truth), [0, chart.height]))
    return chart

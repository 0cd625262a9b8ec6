"""The pictures of a fit. Their size does not grow with the number of rows or draws."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.service.report import drawing
from rankmix.service.report.drawing import Chart, Label, Scale
from rankmix.service.report.phrases import counted
from rankmix.service.rounding import exact, rounded
from rankmix.worker.fits.sample import Sample
from rankmix.worker.fits.schemas.result import FitResult, RankCheck, Summary

MOST_BINS = 70
MOST_RANKS_SHOWN = 30
MOST_DOTS, MOST_DOTS_A_RANK = 2400, 200
MOST_TRACE_POINTS = 14_000
MOST_THRESHOLD_LABELS = 6
UNSEEN_TAIL = 0.001  # of the fitted population, beyond each end of the axis
GOLDEN_RATIO = (5**0.5 - 1) / 2  # its multiples spread dots evenly


class Trace(NamedTuple):
    name: str
    span: str
    chart: Chart


def value_scale(result: FitResult, sample: Sample | None) -> Scale:
    """Covers the data, nearly all of the population, and the thresholds that are near them."""
    x, density = np.array(result.density.x), np.array(result.density.mean)
    below = np.r_[0, np.cumsum(np.diff(x) * (density[1:] + density[:-1]))]
    ends = np.interp(below[-1] * np.array([UNSEEN_TAIL, 1 - UNSEEN_TAIL]), below, x).tolist()
    if sample is not None:
        ends += [sample.value.min(), sample.value.max()]
    low, high = min(ends), max(ends)
    reach = (high - low) / 2
    near = [at for at in result.settings.thresholds if low - reach <= at <= high + reach]
    return drawing.spanning([low, high, *near])


def rank_weights(result: FitResult, sample: Sample | None) -> Floats | None:
    """Weights that make an unbalanced sample stand for the population; None if it needs none."""
    if sample is None or result.ranking.method == "ignore":
        return None
    stratum = sample.set_size * (sample.set_size.max() + 1) + sample.rank
    in_size, in_rank = (np.bincount(group)[group] for group in (sample.set_size, stratum))
    weights = np.asarray(in_size / (sample.set_size * in_rank), dtype=np.float64)
    return weights if np.ptp(weights) > 0 else None


def histogram(values: Floats, weights: Floats | None) -> tuple[Floats, Floats]:
    """The edges of the bins, and the density in each."""
    low, span = values.min(), np.ptp(values)
    middle = np.ptp(np.quantile(values, [0.25, 0.75])) or span
    width = max(min(span, 3 * middle) / (2 * len(values) ** 0.45), span / MOST_BINS)
    # Each bin holds a whole number of rounding steps, or rounded values would make a comb.
    step = min(np.diff(np.unique(values)).min(), span / 10)
    if step > width / 1000:
        width = step * max(round(width / step), 1)
    edges = np.arange(int((span + step / 2) / width + 1e-6) + 2) * width - step / 2
    return low + edges, np.histogram(values - low, edges, weights=weights, density=True)[0]


def density_chart(result: FitResult, sample: Sample | None, across: Scale, name: str) -> Chart:
    height, density = 250, result.density
    description = f"The distribution of {name}, fitted with {result.components} normal components"
    chart = Chart(height, description, drawing.ticks(across), name)
    x, mean = across(density.x), np.array(density.mean)
    edges, bars = np.zeros(1), np.zeros(0)
    if sample is not None:
        edges, bars = histogram(sample.value, rank_weights(result, sample))
    top = max(min(max(density.upper), 2 * mean.max()), mean.max(), bars.max(initial=0))
    up = Scale(0, top, height, 26)
    sides = across(edges)
    tops = up(bars).clip(max=height - 3)  # a lone value must show
    chart.draw(
        "bars",
        *(drawing.box(sides[i], sides[i + 1], tops[i], height) for i in np.flatnonzero(bars)),
    )
    chart.draw("band", drawing.area(x, up(density.upper), up(density.lower)))
    if result.components > 1:
        chart.draw("component", *(drawing.line(x, up(curve)) for curve in density.components))
        for number, curve in enumerate(density.components, 1):
            peak = int(np.argmax(curve))
            down = min(up.at(curve[peak] / 2) + 4, height - 8)
            if 0 <= x[peak] <= drawing.WIDTH:
                chart.labels.append(Label(x[peak], down, str(number), "component"))
    chart.draw("fitted", drawing.line(x, up(mean)))
    _mark_thresholds(chart, sorted(set(result.settings.thresholds)), across)
    return chart


def _mark_thresholds(chart: Chart, thresholds: list[float], across: Scale) -> None:
    shown = [at for at in thresholds if across.low <= at <= across.high]
    for index, at in enumerate(shown):
        x, top = across.at(at), 16 + 15 * (index % 3)
        chart.draw("threshold", drawing.line(x, [top, chart.height]))
        if len(shown) <= MOST_THRESHOLD_LABELS:
            side = "start" if x < 80 else "end" if x > drawing.WIDTH - 80 else ""
            chart.labels.append(Label(x, top - 5, exact(at), f"threshold {side}"))


def shown_set_sizes(result: FitResult) -> list[int]:
    """All of them, or as many of the commonest as there is room for."""
    rows: Counter[int] = Counter()
    for check in result.predictive_check.ranks:
        rows[check.set_size] += check.rows
    sizes: list[int] = []
    for size, _ in rows.most_common():
        if not sizes or sum(sizes) + size <= MOST_RANKS_SHOWN:
            sizes.append(size)
    return sorted(sizes)


def dots_a_rank(checks: list[RankCheck]) -> int:
    return min(MOST_DOTS // len(checks), MOST_DOTS_A_RANK)


def rank_chart(
    checks: dict[str, RankCheck], sample: Sample | None, across: Scale, name: str
) -> Chart:
    """A row for each named rank: its values, over the range that the model predicts for it."""
    pitch = 46 if len(checks) <= 6 else 26
    description = f"Values of {name} in each of {counted(len(checks), 'rank')}, and the model's"
    chart = Chart(pitch * len(checks) + 4, description, drawing.ticks(across), name)
    most = dots_a_rank(list(checks.values()))
    for index, (title, check) in enumerate(checks.items()):
        middle, half = pitch * (index + 0.5), 0.34 * pitch
        low, first, median, third, high = across(check.predicted_quantiles)
        chart.draw("outer", drawing.box(low, high, middle - half, middle + half))
        chart.draw("inner", drawing.box(first, third, middle - half, middle + half))
        chart.draw("median", drawing.line(median, [middle - half, middle + half]))
        chart.labels.append(Label(0, middle + 4, title, "row"))
        if sample is not None:
            own = (sample.set_size == check.set_size) & (sample.rank == check.rank)
            values = _evenly(np.sort(sample.value[own]), most)
            jitter = (np.arange(len(values)) * GOLDEN_RATIO + 0.5) % 1 - 0.5
            style = "dots" if len(values) <= pitch else "dots small"
            chart.draw(style, drawing.dots(across(values), middle + 1.4 * half * jitter))
    return chart


def _evenly(values: Floats, most: int) -> Floats:
    """The first, the last and evenly spaced ones between."""
    return values[np.linspace(0, len(values) - 1, min(most, len(values))).round().astype(int)]


def traces(series: list[tuple[str, Summary, Floats]]) -> list[Trace]:
    """Each series is a name, a summary and its draws as (chain, draw)."""
    height, found = 64, []
    for name, summary, chains in series:
        most = int(np.clip(MOST_TRACE_POINTS / (len(series) * len(chains)), 25, 200))
        shown = np.array([_evenly(chain, most) for chain in chains])
        low, high = float(shown.min()), float(shown.max())
        up, x = Scale(low, high, height - 2, 2), np.linspace(0, drawing.WIDTH, shown.shape[1])
        chart = Chart(height, f"{name}, draw by draw, in {counted(len(chains), 'chain')}")
        for index, chain in enumerate(shown):
            chart.draw(f"chain chain-{index % 6}", drawing.line(x, up(chain), 0))
        span = " to ".join(rounded(end, summary.sd, 1) for end in (low, high))
        found.append(Trace(name, span, chart))
    return found

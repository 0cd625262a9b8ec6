"""The shares, the mean and the warnings of fits with no covariates."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.stats import gmean

from benchmarks.coverage.populations import FEMUR, SET_SIZE, RealPopulation, generator
from rankmix.sampler import Fit, Summary, fit

Options = dict[str, Any]
FAR_OFF = 3  # of the count's standard errors


@dataclass
class Tally:
    """One figure over many samples."""

    truth: float
    errors: list[float] = field(default_factory=list)
    held: list[bool] = field(default_factory=list)

    def add(self, summary: Summary) -> None:
        self.errors.append(summary.mean - self.truth)
        self.held.append(summary.lower <= self.truth <= summary.upper)

    @property
    def coverage(self) -> float:
        return float(np.mean(self.held))

    @property
    def squared_error(self) -> float:
        return float(np.mean(np.square(self.errors)))

    def efficiency(self, rows: float) -> float:
        """Of a share, over counting a simple random sample."""
        return self.truth * (1 - self.truth) / rows / self.squared_error


def fits(
    population: RealPopulation, rows: int, replicates: int, by: str | None = None, **options: Any
) -> Iterator[Fit]:
    """The same samples, whatever the options."""
    for replicate in range(replicates):
        chosen, rank = population.draw(rows, generator(population.outcome, rows, replicate))
        value, censored = population.reported(chosen)
        groups = by and population.units[by].to_numpy()[chosen]
        asked: Options = {"thresholds": population.thresholds, "seed": replicate, "threads": 1}
        yield fit(value, rank, SET_SIZE, censored=censored, by=groups, **asked | options)


def share_tallies(value: np.ndarray, thresholds: Sequence[float]) -> dict[float, Tally]:
    return {at: Tally(float(np.mean(value <= at))) for at in thresholds}


def shares(
    populations: dict[str, RealPopulation], rows: int, replicates: int, options: Options
) -> Iterator[str]:
    yield "| population | coverage | efficiency | mean under `log`: coverage, error | warnings |"
    yield "| --- " * 5 + "|"
    covered, efficient, means = {}, [], []
    for name, population in populations.items():
        tallies = share_tallies(population.value, population.thresholds)
        mean, plain, warned = Tally(population.value.mean()), [], Counter[str]()
        for fitted in fits(population, rows, replicates, **options):
            warned.update(notice.code for notice in fitted.warnings)
            for at, tally in tallies.items():
                tally.add(fitted.population.below(at))
            if fitted.transform == "log":
                mean.add(fitted.population.mean())
                plain.append((fitted.plan.rows.value.mean() - mean.truth) ** 2)
        covered[name] = np.mean([tally.coverage for tally in tallies.values()])
        efficient += [tally.efficiency(rows) for tally in tallies.values()]
        about_mean = ""
        if 2 * len(plain) >= replicates:
            means.append((mean.coverage, mean.squared_error / np.mean(plain)))
            about_mean = "{:.2f}, {:.2f}".format(*means[-1])
        yield _line(
            name,
            " ".join(f"{tally.coverage:.2f}" for tally in tallies.values()),
            " ".join(f"{tally.efficiency(rows):.2f}" for tally in tallies.values()),
            about_mean,
            ", ".join(f"{code} {count / replicates:.0%}" for code, count in warned.most_common()),
        )
    worst = min(covered, key=lambda name: covered[name])
    yield (
        f"\nCoverage {np.mean(list(covered.values())):.3f} on average, "
        f"and {covered[worst]:.3f} for {worst}. Efficiency {gmean(efficient):.2f}."
    )
    if means:
        coverages, errors = np.transpose(means)
        yield (
            f"The mean under `log`: coverage {coverages.mean():.3f}, and squared error "
            f"{gmean(errors):.2f} times the sample mean's (at most {errors.max():.2f})."
        )


def by_sex(
    populations: dict[str, RealPopulation], rows: int, replicates: int, options: Options
) -> Iterator[str]:
    yield "| population | sex | coverage |\n| --- | --- | --- |"
    covered = []
    for name, population in populations.items():
        if "sex" not in population.units:
            continue
        sex, value = population.units["sex"].astype(str).to_numpy(), population.value
        tallies = {s: share_tallies(value[sex == s], population.thresholds) for s in np.unique(sex)}
        for fitted in fits(population, rows, replicates, by="sex", **options):
            for group in fitted.groups or ():
                for at, tally in tallies[group.name].items() if group.fit else ():
                    tally.add(group.fit.population.below(at))  # type: ignore[union-attr]
        for label, own in tallies.items():
            covered.append(np.mean([tally.coverage for tally in own.values()]))
            yield _line(name, label, " ".join(f"{tally.coverage:.2f}" for tally in own.values()))
    yield f"\nCoverage {np.mean(covered):.3f} on average, and {min(covered):.3f} at worst."


def disagreement(
    populations: dict[str, RealPopulation], rows: int, replicates: int, options: Options
) -> Iterator[str]:
    """With the default model: whether `share_disagrees` fires when a share is far off."""
    yield "| population | coverage | far off | of those, warned | of the rest, warned |"
    yield "| --- " * 5 + "|"
    everything = []
    for name, population in populations.items():
        tallies, counts, warned = share_tallies(population.value, population.thresholds), [], []
        for fitted in fits(population, rows, replicates, **options | {"preset": None}):
            counts.append([fitted.empirical(at) or 0.0 for at in tallies])
            warned.append(any(notice.code == "share_disagrees" for notice in fitted.warnings))
            for at, tally in tallies.items():
                tally.add(fitted.population.below(at))
        errors = np.abs([tally.errors for tally in tallies.values()]).T
        off, fired = (errors > FAR_OFF * np.std(counts, axis=0)).any(1), np.array(warned)
        everything += fired[off].tolist()
        coverage = " ".join(f"{tally.coverage:.2f}" for tally in tallies.values())
        rates = (f"{some.mean():.0%}" if len(some) else "" for some in (fired[off], fired[~off]))
        yield _line(name, coverage, str(off.sum()), *rates)
    yield f"\nIt fired on {sum(everything)} of the {len(everything)} fits that were far off."


def rankers(
    _: dict[str, RealPopulation], rows: int, replicates: int, options: Options
) -> Iterator[str]:
    yield "| ranker of bone density | truth | `ranker_correlation` | `correlation` |"
    yield "| --- " * 4 + "|"
    for ranker in ("weight_kg", "age", "total_femur_bmd"):
        population = RealPopulation(FEMUR, "femoral_neck_bmd", ranker)
        truth = abs(np.corrcoef(population.value, population.units[ranker])[0, 1])
        found = [
            (fitted.ranker_correlation.mean, fitted.correlation.mean)
            for fitted in fits(population, rows, replicates, **options | {"preset": None})
            if fitted.ranker_correlation and fitted.correlation
        ]
        yield _line(ranker, *(f"{rho:.3f}" for rho in (truth, *np.mean(found, axis=0))))


def _line(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"

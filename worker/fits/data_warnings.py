"""Warnings that are judged from the data alone. They name rows, and never quote a value."""

from collections.abc import Iterator, Sequence

import numpy as np

from rankmix.sampler.arrays import Floats, Ints
from rankmix.sampler.mixture.measurements import Measurements
from rankmix.worker.fits.sample import Sample
from rankmix.worker.fits.schemas.options import FitOptions
from rankmix.worker.prose import joined
from rankmix.worker.schemas.notice import Notice

# In interquartile ranges. For a normal, a gap of 4 sd, and 8.8 or 28 sd from the mean.
GAP, FAR, REMOTE = 3, 6, 20
FEW_ROWS, FEW_SHARE = 4, 0.01
SLIP_FACTOR = 4  # a slipped decimal point leaves a gap of about this, or more
REVERSED_Z = -2.33  # a useless ranker gets this far once in a hundred
TIED_SHARE = 0.5  # of rows that repeat another's value
COARSE_STEP = 0.1  # of the sd: finer rounding changes the variance by under 0.1%
HEAP_SHARE, HEAP_ROWS = 0.15, 5
RANKER_TIED_SHARE = 0.25
MOST_LISTED = 10


def data_warnings(sample: Sample, measured: Measurements, options: FitOptions) -> Iterator[Notice]:
    report = sample.report
    if _rank_trend(measured) < REVERSED_Z:
        other = "descending" if options.ranking.order == "ascending" else "ascending"
        yield Notice(
            code="ranks_reversed",
            message="The values run against their ranks, so the ranking seems to be the other "
            f"way round. If it is, fit again with `ranking.order` set to `{other}`.",
        )
    if outliers := _outlying_rows(sample, measured):
        yield Notice(
            code="outlier",
            message=f"{listed('Row', outliers)} {'is' if len(outliers) == 1 else 'are'} very far "
            "from the other values, enough to take a component and change every figure. Check for "
            "a slip of unit or of typing, and fit again with the value corrected or left out.",
        )
    if repeats := _repeated_rows(sample):
        yield Notice(
            code="repeated_ids",
            message=f"{listed('Row', repeats)} {'has' if len(repeats) == 1 else 'have'} the id of "
            "an earlier row. Every row counts as another unit, so rows pasted twice, or a person "
            "measured again, make the intervals too narrow. Keep one row for each unit.",
        )
    if remote := _remote_thresholds(measured, options.thresholds):
        yield Notice(
            code="remote_threshold",
            message="A threshold is far outside the values: "
            f"{', '.join(f'{at:g}' for at in remote)}. "
            "Give thresholds in the unit of the values, not as T-scores, and with a decimal point: "
            "a comma parts two thresholds.",
        )
    if report.skipped:
        yield Notice(
            code="missing_values",
            message=f"{listed('Row', [skipped.row for skipped in report.skipped])} had no value "
            "and did not enter the fit. If being absent is related to the outcome, the answer is "
            "biased: find out why they are missing, and fill them in if you can.",
        )
    if not report.ranked:
        yield Notice(
            code="no_ranks",
            message="The data give no ranks, so they were fitted as a simple random sample. If "
            "they were ranked, add a `rank` column, or name it with `columns.rank`.",
        )
    if empty := _empty_ranks(sample):
        yield Notice(
            code="empty_rank",
            message=f"There is no value for {empty}. Check `set_size`; left out, it is the "
            "largest rank, so one mistyped rank changes it. If it is right, the fit leans on the "
            "model for the part of the population that was not seen: measure some units of every "
            "rank if you can.",
        )
    if _many_ties(measured):
        yield Notice(
            code="many_ties",
            message=f"The {measured.rows:,} rows hold only {len(measured.distinct[0]):,} distinct "
            "values. The model takes values as exact, so coarse rounding, or a heap at a detection "
            "limit, can look like a component. Use unrounded values if you have them; if not, "
            "keep `variance` common and distrust a narrow component.",
        )
    if report.ranker_ties > RANKER_TIED_SHARE * measured.rows:
        yield Notice(
            code="ranker_ties",
            message=f"In {report.ranker_ties:,} of {measured.rows:,} sets the measured unit tied "
            "with another on the ranker, and the seed decided its rank. If you know the ranks "
            "that were used, give them in a `rank` column.",
        )


def listed(noun: str, numbers: Sequence[int]) -> str:
    """Such as "Rows 2, 5 and 9"."""
    words = [str(number) for number in numbers[:MOST_LISTED]]
    if len(numbers) > MOST_LISTED:
        words.append(f"{len(numbers) - MOST_LISTED:,} more")
    return f"{noun}{'' if len(words) == 1 else 's'} {joined(words)}"


def _rank_trend(measured: Measurements) -> float:
    """The z score of the rank correlation between judged rank and value."""
    value, count = measured.distinct
    middle = (count.cumsum() - count / 2)[np.searchsorted(value, measured.value)]
    place = measured.rank / (measured.set_size + 1)
    if np.ptp(place) == 0:
        return 0.0
    return float(np.corrcoef(middle, place)[0, 1] * np.sqrt(measured.rows - 1))


def _outlying_rows(sample: Sample, measured: Measurements) -> list[int]:
    # In a sample taken mostly from one rank, the quartiles of all rows would be that rank's.
    weights = np.concatenate(
        [np.full(n := at.stop - at.start, n**-0.5) for _, _, at in measured.strata]
    )
    low, high = np.quantile(measured.value, [0.25, 0.75], weights=weights, method="inverted_cdf")
    if low == high:
        low, high = np.quantile(measured.distinct[0], [0.25, 0.75])
    (value, count), unit = measured.distinct, high - low
    top = _first_far((value - high) / unit, count)
    bottom = len(value) - _first_far((low - value[::-1]) / unit, count[::-1])
    if value[0] >= 0:
        # A positive value in too large a unit lands near zero, which need not be far in sd.
        slips = (
            (value[:-1] * SLIP_FACTOR < value[1:]) & (np.diff(value) > unit) & (value[1:] <= low)
        )
        bottom = max(bottom, np.flatnonzero(slips).max(initial=-1) + 1)
    outlying = np.isin(sample.value, np.r_[value[:bottom], value[top:]])
    return sorted(sample.row[outlying].tolist())


def _first_far(distance: Floats, count: Ints) -> int:
    """Where the outliers begin, among ascending distances beyond a quartile.

    They lie past a gap, which a long tail does not leave. Many such rows are a component, and
    no mistake, unless they are remote.
    """
    few = count[::-1].cumsum()[::-1] <= max(FEW_ROWS, FEW_SHARE * count.sum())
    apart = np.diff(distance, prepend=distance[0]) > GAP
    starts = np.flatnonzero(apart & (distance > np.where(few, FAR, REMOTE)))
    return int(starts.min(initial=len(distance)))


def _repeated_rows(sample: Sample) -> list[int]:
    if sample.ids is None:
        return []
    first: dict[str, int] = {}
    named = ((row, sample.ids[row - 1]) for row in sample.row.tolist())
    return [row for row, name in named if name is not None and first.setdefault(name, row) != row]


def _remote_thresholds(measured: Measurements, thresholds: Sequence[float]) -> list[float]:
    """Those further from the values than their whole range."""
    low, high = measured.distinct[0][[0, -1]].tolist()
    return [at for at in thresholds if not 2 * low - high <= at <= 2 * high - low]


def _empty_ranks(sample: Sample) -> str:
    sizes = np.flatnonzero(np.bincount(sample.set_size)).tolist()
    phrases = []
    for size in sizes:
        counts = np.bincount(sample.rank[sample.set_size == size], minlength=size + 1)
        if empty := (np.flatnonzero(counts[1:] == 0) + 1).tolist():
            phrases.append(
                listed("rank", empty) + (f" in sets of {size}" if len(sizes) > 1 else "")
            )
    return "; ".join(phrases)


def _many_ties(measured: Measurements) -> bool:
    """A large sample has many ties at any precision, so the rounding must also be coarse."""
    value, count = measured.distinct
    coarse = np.median(np.diff(value)) > COARSE_STEP * measured.scale
    heaped = count.max() >= max(HEAP_SHARE * measured.rows, HEAP_ROWS)
    return bool(heaped or (coarse and 1 - len(value) / measured.rows >= TIED_SHARE))

"""R-hat and effective sample size, as in Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).

These give arviz-stats' figures, and are tested against it. They are compiled here because a
small fit would otherwise spend longer on its diagnostics than on its draws.
"""

import numpy as np

from rankmix.sampler.arrays import Floats, Ints
from rankmix.sampler.compiled.compiler import kernel, routine
from rankmix.sampler.compiled.vectors import WIDTH, fill, load_run, total

PLAIN, RANKED, LOW_TAIL, HIGH_TAIL, FOLDED, SERIES = range(6)


@routine
def _score(ordered: Floats, order: Ints, scores: Floats, into: Floats) -> None:
    """Normal scores of ranks, with ties given their average rank."""
    start = 0
    for stop in range(1, len(order) + 1):
        if stop == len(order) or ordered[stop] != ordered[start]:
            for position in range(start, stop):
                into[order[position]] = scores[start + stop - 1]
            start = stop


@kernel
def derived_series(draws: Floats, order: Ints, scores: Floats, low: float, high: float) -> Floats:
    """The five series that the diagnostics look at, as (SERIES, draws).

    `order` sorts `draws`; scores[k] is the normal score of rank k/2 + 1; `low` and `high` are
    the 5% and 95% quantiles.
    """
    size = len(draws)
    series, ordered = np.empty((SERIES, size)), np.empty(size)
    for i in range(size):
        series[PLAIN, i], ordered[i] = draws[i], draws[order[i]]
        series[LOW_TAIL, i], series[HIGH_TAIL, i] = draws[i] <= low, draws[i] <= high
    _score(ordered, order, scores, series[RANKED])
    # Distances from the median are two sorted runs, so a merge sorts them.
    median = 0.5 * (ordered[size // 2 - 1] + ordered[size // 2])
    distance, by_distance = np.empty(size), np.empty(size, np.int64)
    left, right = size // 2 - 1, size // 2
    for i in range(size):
        if right == size or (left >= 0 and median - ordered[left] <= ordered[right] - median):
            distance[i], by_distance[i] = median - ordered[left], order[left]
            left -= 1
        else:
            distance[i], by_distance[i] = ordered[right] - median, order[right]
            right += 1
    _score(distance, by_distance, scores, series[FOLDED])
    return series


@routine
def _autocovariance(centred: Floats, lag: int) -> float:
    chains, length = centred.shape
    vector, rest = fill(0.0), 0.0
    whole = (length - lag) // WIDTH * WIDTH
    for chain in range(chains):
        for start in range(0, whole, WIDTH):
            vector += load_run(centred, chain, start) * load_run(centred, chain, start + lag)
        for i in range(whole, length - lag):
            rest += centred[chain, i] * centred[chain, i + lag]
    return (total(vector) + rest) / (chains * length)


@kernel
def centre_chains(series: Floats) -> tuple[float, float]:
    """Centre each chain in place. Return the variance within chains and the pooled variance."""
    chains, length = series.shape
    first, second = 0.0, 0.0
    origin = series[0, 0]
    for chain in range(chains):
        mean = 0.0
        for i in range(length):
            mean += series[chain, i] - origin
        mean /= length
        for i in range(length):
            series[chain, i] -= origin + mean
        first, second = first + mean, second + mean * mean
    spread = _autocovariance(series, 0)
    between = max(second - first * first / chains, 0.0) / (chains - 1)
    return spread * length / (length - 1), spread + between


@kernel
def effective_size(
    centred: Floats, within: float, pooled: float, known: Floats, most_lags: int
) -> float:
    """Geyer's initial monotone sequence. NaN if it needs more than `most_lags`.

    Autocovariances are computed only as they are needed, unless `known` has them all.
    """
    chains, length = centred.shape
    size = chains * length
    if not pooled > 0:
        return float(size)
    time, lag, last_pair = -1.0, 0, np.inf
    while True:
        if lag + 1 > most_lags:
            return np.nan
        even = known[lag] if len(known) else _autocovariance(centred, lag)
        odd = known[lag + 1] if len(known) else _autocovariance(centred, lag + 1)
        even, odd = 1 - (within - even) / pooled if lag else 1.0, 1 - (within - odd) / pooled
        if even + odd <= 0 or lag + 1 >= length - 3:
            time += even if even > 0 or even + odd >= 0 else 0.0
            return float(size / max(time, 1 / np.log10(size)))
        last_pair = min(last_pair, even + odd)
        time, lag = time + 2 * last_pair, lag + 2

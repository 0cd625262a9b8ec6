"""Other estimators of a share from the same measured rows and roster, each with a 95% interval."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from ppi_py import ppi_mean_ci
from scipy.special import ndtr

from rankmix.sampler.arrays import Floats, Ints

FOLDS, Z = 10, 1.96


class Estimate(NamedTuple):
    mean: float
    lower: float
    upper: float


def peers(
    terms: Floats, measured: Ints, outcome: Floats, cut: float
) -> Iterator[tuple[str, Estimate]]:
    """terms: (roster, terms). `outcome` and `cut` are on the scale that rankmix chose."""
    design, below = np.c_[np.ones(len(terms)), terms], (outcome <= cut).astype(np.float64)
    own = design[measured]
    yield "counting", _about(below.mean(), below)
    linear = design @ np.linalg.lstsq(own, below)[0]
    yield "linear regression", _about(linear.mean(), below - linear[measured], own.shape[1])
    risk = _normal_risks(own, outcome, design, cut)
    miss = below - risk[measured]
    yield "normal regression", _about(risk.mean() + miss.mean(), miss, own.shape[1])
    # PPI++ wants predictions that have not seen the row's own label, so they are cross-fitted.
    fold, unseen, others = np.arange(len(below)) % FOLDS, np.empty(len(below)), []
    for left_out in range(FOLDS):
        risk = _normal_risks(own[fold != left_out], outcome[fold != left_out], design, cut)
        unseen[fold == left_out] = risk[measured][fold == left_out]
        others.append(np.delete(risk, measured))
    lower, upper = (
        end.item() for end in ppi_mean_ci(below, unseen, np.mean(others, 0), alpha=0.05)
    )
    yield "PPI++", Estimate(min(max(0.5 * (lower + upper), 0), 1), lower, upper)


def _normal_risks(own: Floats, outcome: Floats, everyone: Floats, cut: float) -> Floats:
    slope = np.linalg.lstsq(own, outcome)[0]
    sd = np.sqrt(np.square(outcome - own @ slope).sum() / (len(own) - own.shape[1]))
    return np.asarray(ndtr((cut - everyone @ slope) / sd))


def _about(mean: float, errors: Floats, fitted: int = 1) -> Estimate:
    margin = Z * errors.std(ddof=fitted) / np.sqrt(len(errors))
    return Estimate(min(max(mean, 0), 1), mean - margin, mean + margin)

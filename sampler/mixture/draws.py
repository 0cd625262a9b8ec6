"""Draws from a posterior."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rankmix.sampler.arrays import Floats


@dataclass(frozen=True)
class Draws:
    """`weight`, `mean` and `sd` are (chains, draws, components), in the data's unit.

    They are held standardised, as (value - centre) / scale, so that data near 1e9 lose no digits.
    """

    weight: Floats
    standard_mean: Floats
    standard_sd: Floats
    kendall: Floats | None  # (chains, draws), Kendall's τ of ranker and value, if it was sampled
    centre: float
    scale: float

    @property
    def components(self) -> int:
        return int(self.weight.shape[2])

    @property
    def count(self) -> int:
        return int(self.weight.shape[0] * self.weight.shape[1])

    @property
    def mean(self) -> Floats:
        return self.centre + self.scale * self.standard_mean

    @property
    def sd(self) -> Floats:
        return self.scale * self.standard_sd

    @cached_property
    def correlation(self) -> Floats | None:
        return None if self.kendall is None else correlation_of(self.kendall)

    def standardise(self, value: Floats) -> Floats:
        # Past 1e100 sd every answer is at its limit, and a square would overflow.
        reach = 1e100 * self.scale
        return np.clip(value - self.centre, -reach, reach) / self.scale

    def at_most(self, count: int) -> "Draws":
        """Evenly spaced draws from every chain."""
        step = -(-self.count // count)
        if step == 1:
            return self
        kendall = None if self.kendall is None else self.kendall[:, ::step]
        arrays = (
            self.weight[:, ::step],
            self.standard_mean[:, ::step],
            self.standard_sd[:, ::step],
        )
        return Draws(*arrays, kendall, self.centre, self.scale)

    def membership(self, standard: Floats, which: slice = slice(None)) -> Floats:
        """Each component's chance at standardised values, as (draws, components, values)."""
        weight, mean, sd = (
            array.reshape(self.count, -1, 1)[which]
            for array in (self.weight, self.standard_mean, self.standard_sd)
        )
        power = np.log(np.maximum(weight, 1e-300) / sd) - 0.5 * np.square((standard - mean) / sd)
        chances = np.exp(power - power.max(1, keepdims=True))
        return np.asarray(chances / chances.sum(1, keepdims=True))

    def kernel_rows(self) -> Floats:
        """As the kernels hold them: (draws, 3J + 1)."""
        kendall = np.zeros(self.weight.shape[:2]) if self.kendall is None else self.kendall
        log_weight = np.log(np.maximum(self.weight, 1e-300))
        parts = [log_weight, self.standard_mean, np.log(self.standard_sd), kendall[..., None]]
        return np.concatenate(parts, axis=2).reshape(self.count, -1)


def from_kernel_rows(rows: Floats, samples_kendall: bool, centre: float, scale: float) -> Draws:
    """From (chains, draws, 3J + 1)."""
    components = rows.shape[2] // 3
    return Draws(
        weight=np.exp(rows[..., :components]),
        standard_mean=rows[..., components : 2 * components].copy(),
        standard_sd=np.exp(rows[..., 2 * components : -1]),
        kendall=rows[..., -1].copy() if samples_kendall else None,
        centre=centre,
        scale=scale,
    )


def correlation_of(kendall: Floats) -> Floats:
    """The Gaussian copula's ρ."""
    return np.sin(0.5 * np.pi * kendall)

"""exp, log and the normal tail on vectors, each good to a few units in the last place."""

import math

import numpy as np

from rankmix.sampler.compiled.compiler import inline, routine
from rankmix.sampler.compiled.vectors import (
    Vector,
    absolute,
    exponent,
    mantissa,
    polynomial,
    scale_by_low_bits,
    vector_of,
    where_less,
)

LOG_2 = math.log(2)
LOG_2_HIGH, LOG_2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
ROOT_2 = math.sqrt(2)
ROOT_2_PI = math.sqrt(2 * math.pi)
LOG_ROOT_2_PI = math.log(ROOT_2_PI)
ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the lowest bits
LOWEST_POWER = -660.0  # e to this is 2e-287: products of it stay clear of slow subnormal numbers

EXP_SERIES = tuple(1 / math.factorial(k) for k in range(13))
ATANH_SERIES = tuple(2 / (2 * k + 1) for k in range(10))

# A rational function fitted to (1 - Φ(z)) exp(z²/2) over all z ≥ 0: relative error 4e-16.
TAIL_NUMERATOR = (
    0.5, 0.8020618588403203, 0.6341256047298754, 0.3184043011366377, 0.11095092401158727,
    0.02773741336242633, 0.004978962759981327, 0.0006216612219111268, 4.945466220101424e-05,
    1.9451801730967117e-06,
)  # fmt: skip
TAIL_DENOMINATOR = (
    1.0, 2.402008278483459, 2.6847765297840778, 1.843907725598438, 0.864580862507482,
    0.29034520184960266, 0.0710759065344625, 0.012604373286768673, 0.0015631494397072567,
    0.0001239644545853823, 4.8758436211358435e-06,
)  # fmt: skip


@inline
def larger(a: Vector, b: Vector) -> Vector:
    return where_less(a, b, b, a)


@inline
def exp(x: Vector) -> Vector:
    """For x up to 700. Below LOWEST_POWER it stops falling."""
    x = where_less(x, LOWEST_POWER, LOWEST_POWER, x)
    rounded = x * (1 / LOG_2) + ROUNDER
    power = rounded - ROUNDER
    rest = x - power * LOG_2_HIGH - power * LOG_2_LOW
    return scale_by_low_bits(polynomial(rest, EXP_SERIES), rounded)


@inline
def log(x: Vector) -> Vector:
    """For positive x. Zero gives -709, so that a count of zero times it is still zero."""
    fraction, power = mantissa(x), exponent(x)
    power = where_less(fraction, ROOT_2, power, power + 1.0)
    fraction = where_less(fraction, ROOT_2, fraction, fraction * 0.5)
    ratio = (fraction - 1.0) / (fraction + 1.0)
    return power * LOG_2 + ratio * polynomial(ratio * ratio, ATANH_SERIES)


@inline
def tail_factor(z: Vector) -> Vector:
    """The smaller normal tail at z, over exp(-z²/2): the density's one exp serves Φ as well."""
    distance = absolute(z)
    distance = where_less(distance, 1e30, distance, 1e30)
    return polynomial(distance, TAIL_NUMERATOR) / polynomial(distance, TAIL_DENOMINATOR)


@inline
def normal(z: Vector) -> tuple[Vector, Vector, Vector]:
    """exp(-z²/2), Φ(z) and 1 - Φ(z). The smaller tail never comes from a subtraction."""
    bell = exp(-0.5 * z * z)
    small = bell * tail_factor(z)
    return bell, where_less(z, 0.0, small, 1.0 - small), where_less(z, 0.0, 1.0 - small, small)


@inline
def log_tails(z: Vector) -> tuple[Vector, Vector]:
    """log Φ(z) and log(1 - Φ(z)), however far out z is."""
    power, factor = -0.5 * z * z, tail_factor(z)
    small, large = power + log(factor), log(1.0 - exp(power) * factor)
    return where_less(z, 0.0, small, large), where_less(z, 0.0, large, small)


@routine
def log_add(a: Vector, b: Vector) -> Vector:
    """log(e^a + e^b)."""
    return larger(a, b) + log(1.0 + exp(0.0 - absolute(a - b)))


@inline
def uniforms(rng: np.random.Generator) -> Vector:
    return vector_of(
        (
            rng.random(), rng.random(), rng.random(), rng.random(),
            rng.random(), rng.random(), rng.random(), rng.random(),
        )
    )  # fmt: skip


@routine
def log_gamma_variate(rng: np.random.Generator, shape: float) -> float:
    """The log of a Gamma(shape) draw, which for a small shape would itself round to zero."""
    if shape >= 1:
        return math.log(rng.standard_gamma(shape))
    return math.log(rng.standard_gamma(shape + 1)) - rng.standard_exponential() / shape


@inline
def accepts(rng: np.random.Generator, log_ratio: float) -> bool:
    """The Metropolis test. It refuses NaN."""
    return log_ratio + rng.standard_exponential() > 0


@inline
def pick(rng: np.random.Generator, count: int) -> int:
    """One of 0 to count - 1."""
    return int(rng.random() * count)


@routine
def log_normal_cdf(z: float) -> float:
    """log Φ(z) of one number, by the asymptotic series where Φ would underflow."""
    if z > -30:
        return math.log(0.5 * math.erfc(-z / ROOT_2))
    return -0.5 * z * z - math.log(-z) - LOG_ROOT_2_PI + math.log1p((3 / z**2 - 1) / z**2)


@routine
def normal_below(rng: np.random.Generator, bound: float) -> float:
    """A standard normal draw, given that it is below `bound`. The tail is by Robert (1995)."""
    while bound > 0:
        z = rng.standard_normal()
        if z < bound:
            return z
    reach = 2 / (math.sqrt(bound * bound + 4) - bound)  # one over the best exponential's rate
    while True:
        excess = reach * rng.standard_exponential()
        if not 0.5 * (excess - reach) ** 2 > rng.standard_exponential():  # NaN ends it too
            return bound - excess

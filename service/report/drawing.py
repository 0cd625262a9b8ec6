"""Charts as plain data, which `parts.html` turns into SVG.

Across, a position is a share of the width, so that a chart fits any screen while its text keeps
its size. Down, it is in pixels.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rankmix.sampler.arrays import Floats
from rankmix.service.report.phrases import typeset
from rankmix.service.rounding import rounded

WIDTH = 1000
AXIS_CHARACTERS = 42  # of tick labels and their gaps, on a phone


class Scale(NamedTuple):
    """Maps values from `low` to `high` onto positions from `start` to `end`."""

    low: float
    high: float
    start: float = 0
    end: float = WIDTH

    def __call__(self, values: ArrayLike) -> Floats:
        share = (np.asarray(values, dtype=np.float64) - self.low) / (self.high - self.low or 1.0)
        return self.start + share.clip(-1, 2) * (self.end - self.start)

    def at(self, value: float) -> float:
        return float(self(value))


class Label(NamedTuple):
    x: float
    y: float
    text: str
    style: str = ""


@dataclass
class Chart:
    height: int
    description: str
    ticks: list[tuple[float, str]] = field(default_factory=list)
    axis_title: str = ""
    paths: list[tuple[str, str]] = field(default_factory=list)  # a style and its outline
    labels: list[Label] = field(default_factory=list)

    def draw(self, style: str, *outlines: str) -> None:
        if outline := "".join(outlines):
            self.paths.append((style, outline))


def spanning(values: Iterable[float], margin: float = 0.03) -> Scale:
    values = list(values)
    low, high = min(values), max(values)
    room = margin * (high - low) or abs(high) / 10 or 1.0
    return Scale(low - room, high + room)


def ticks(scale: Scale, characters: int = AXIS_CHARACTERS) -> list[tuple[float, str]]:
    """The finest round steps whose labels have room."""
    power = 10.0 ** math.floor(math.log10((scale.high - scale.low) / 10))
    found: list[tuple[float, str]] = []
    for step in (power * factor for factor in (1, 2, 5, 10, 20, 50)):
        counts = range(math.ceil(scale.low / step), math.floor(scale.high / step) + 1)
        if found and len(counts) < 2:
            break
        found = [(scale.at(n * step), typeset(rounded(n * step, step, 1))) for n in counts]
        if len(found) <= 9 and sum(len(text) + 2 for _, text in found) <= characters:
            break
    return found


def line(x: ArrayLike, y: ArrayLike, places: int = 1) -> str:
    across, down = (np.round(part, places).tolist() for part in np.broadcast_arrays(x, y))
    return "M" + " ".join(f"{a:g} {b:g}" for a, b in zip(across, down, strict=True))


def area(x: Floats, top: ArrayLike, bottom: ArrayLike) -> str:
    x, upper, lower = np.broadcast_arrays(x, top, bottom)
    return line(np.r_[x, x[::-1]], np.r_[upper, lower[::-1]]) + "Z"


def box(left: float, right: float, top: float, bottom: float) -> str:
    return f"M{left:.1f} {top:.1f}H{right:.1f}V{bottom:.1f}H{left:.1f}Z"


def dots(x: ArrayLike, y: ArrayLike) -> str:
    """Strokes of almost no length, which round caps make into circles at any width."""
    across, down = np.broadcast_arrays(np.atleast_1d(x), y)
    return "".join(f"M{a:.0f} {b:.0f}h.01" for a, b in zip(across, down, strict=True))

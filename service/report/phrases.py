"""Small pieces of prose."""

from collections.abc import Iterable

from rankmix.service.readers.table import counted
from rankmix.service.rounding import rounded

__all__ = ["UNDEFINED", "counted", "fixed", "level", "listed", "p_value", "significant"]

UNDEFINED = "–"


def fixed(number: float | None, places: int) -> str:
    return UNDEFINED if number is None else f"{round(number, places) + 0.0:,.{places}f}"


def level(probability: float) -> str:
    return f"{100 * probability:.10g}%"


def listed(things: Iterable[object]) -> str:
    *others, last = map(str, things)
    return f"{', '.join(others)} and {last}" if others else last


def p_value(p: float) -> str:
    return f"{p:.2f}" if p >= 0.095 else f"{max(p, 0.001):.3f}"


def significant(number: float | None, digits: int = 3) -> str:
    return UNDEFINED if number is None else rounded(number, abs(number), digits)

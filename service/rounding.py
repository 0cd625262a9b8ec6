"""Write numbers with the precision that they have."""

import math


def rounded(number: float, uncertainty: float, digits: int = 2) -> str:
    """To that significant digit of the uncertainty: further digits would be noise."""
    if not uncertainty > 0:
        return f"{number:.6g}"
    places = digits - 1 - math.floor(math.log10(float(f"{uncertainty:.{digits}g}")))
    number = round(number, places) + 0.0
    if -6 <= places <= 7:
        return f"{number:.{max(places, 0)}f}"
    if not number:
        return "0"
    return f"{number:.{min(max(places + math.floor(math.log10(abs(number))), 0), 16)}e}"


def percent(share: float, uncertainty: float) -> str:
    """To the first digit of the uncertainty, and never 0% or 100%, which no estimate is."""
    places = 0 if uncertainty >= 0.01 else 1 if uncertainty >= 0.001 else 2
    least = 10.0**-places
    shown = round(100 * share, places)
    if shown < least:
        return f"<{least:.{places}f}%"
    if shown > 100 - least / 2:
        return f">{100 - least:.{places}f}%"
    return f"{shown:.{places}f}%"


def exact(number: float) -> str:
    """A number that the user gave, as it was probably typed."""
    return f"{number:.15g}"

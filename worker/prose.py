"""Pieces of sentences that warnings and reports share."""

from collections.abc import Iterable


def joined(things: Iterable[object]) -> str:
    """Such as "2, 5 and 9"."""
    *others, last = map(str, things)
    return f"{', '.join(others)} and {last}" if others else last

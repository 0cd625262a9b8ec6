"""Pieces of sentences that warnings and reports share."""

from collections.abc import Iterable, Sequence

MOST_LISTED = 10


def joined(things: Iterable[object]) -> str:
    """Such as "2, 5 and 9"."""
    *others, last = map(str, things)
    return f"{', '.join(others)} and {last}" if others else last


def listed(noun: str, numbers: Sequence[int]) -> str:
    """Such as "Rows 2, 5 and 9"."""
    words = [str(number) for number in numbers[:MOST_LISTED]]
    if len(numbers) > MOST_LISTED:
        words.append(f"{len(numbers) - MOST_LISTED:,} more")
    return f"{noun}{'' if len(words) == 1 else 's'} {joined(words)}"

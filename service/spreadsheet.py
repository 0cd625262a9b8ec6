"""Text that stays text when a spreadsheet opens our CSV, and is unchanged when it comes back."""

import re

# Apostrophes already in front count too, so that the guard can always be taken off again.
_FORMULA = re.compile(r"'*\s*[=+\-@\t\r＝＋－＠]")


def guard_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard_text(text: str) -> str:
    """Undo `guard_text`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text

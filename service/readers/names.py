"""The names that people give to each role's column."""

import re
import unicodedata

# For each role, patterns from the surest to the weakest. A weaker one counts only in the
# absence of a surer one.
_NUMBER = "( ?(id|no|nr|num|number|index))?"
_PATTERNS = {
    "measure": ["(to )?measured?"],
    "set_size": ["set ?sizes?"],
    "set": [f"sets?{_NUMBER}"],
    "cycle": [f"cycles?{_NUMBER}"],
    "ranker": ["rankers?|concomitant|auxiliary|(ranking|concomitant|auxiliary) var(iable)?"],
    "rank": [
        "ranks?",
        "(judged|judge?ment|rss|design) ?rank|rank ?(no|number|in set)|ranking|rang|rango",
        r"r|(r|rank|ranker|ranking) ?\d+|(.* )?rank( .*)?",
    ],
    "id": [
        "ids?",
        "(patient|subject|participant|unit|record|sample|person) ?(id|no|nr|number)?"
        "|seqn|u?subjid|mrn|pid|identifier",
        ".* id|id .*",
    ],
    "value": ["values?", "y|outcome|response|result|measurements?|measured value|aval"],
}
ROLE_NAMES = {role: [re.compile(name) for name in names] for role, names in _PATTERNS.items()}

_UNNAMED = re.compile(r"column \d+|Unnamed: \d+|\.\.\.\d+")
_BRACKETED = re.compile(r"(?<=.)[(\[][^()\[\]]*[)\]]")


def plain_name(header: str) -> str:
    """A header without its case, punctuation or bracketed unit: "Set_Size (n)" is "set size"."""
    text = _BRACKETED.sub(" ", unicodedata.normalize("NFKC", header))
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def is_role_name(header: str) -> bool:
    name = plain_name(header)
    return any(pattern.fullmatch(name) for names in ROLE_NAMES.values() for pattern in names)


def is_unnamed(header: str) -> bool:
    """True of the stand-ins that we, pandas and readr give to a column with no header."""
    return bool(_UNNAMED.fullmatch(header))

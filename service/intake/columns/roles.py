"""Find which column plays each role: the one named by an option, by its header, or by default."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cached_property

from rankmix.service.readers.cells import as_number, is_meant_as_number, is_missing
from rankmix.service.readers.names import ROLE_NAMES, is_unnamed, plain_name
from rankmix.service.readers.table import Cell, Table, cell_text, listed, quoted
from rankmix.worker.errors import InvalidRequestError
from rankmix.worker.schemas.read_options import Columns

SNIFFED_ROWS = 200
YES, NO = {"true", "t", "yes", "y", "1", "x"}, {"false", "f", "no", "n", "0", ""}
NOUNS = {"value": "measured values", "measure": "marks of the units to measure"}
_BOOKKEEPING = re.compile(r"(.* )?(date|datum|id)( .*)?|row( names?)?|index|obs|no|nr|")
_COUNTERS = ("x", "i", "n", "number")


class Roles:
    """The columns settled so far, which a preview shows even when the next cannot be."""

    def __init__(self, table: Table, named: Columns) -> None:
        self.table = table
        self.chosen: dict[str, str] = {}
        self.named = {role: name for role, name in named if name is not None}
        self.reserved: set[str] = set()  # named for another use, so never guessed to be the value
        self._measurable: dict[str, bool] = {}

    def __contains__(self, role: str) -> bool:
        return role in self.chosen

    def __getitem__(self, role: str) -> str:
        return self.chosen[role]

    @cached_property
    def names(self) -> dict[str, str]:
        return {header: plain_name(header) for header in self.table.headers}

    @property
    def free(self) -> list[str]:
        taken = set(self.chosen.values())
        return [header for header in self.table.headers if header not in taken]

    def is_open(self, role: str) -> bool:
        """False once a role has a column, or the request has said that it has none."""
        return role not in self.chosen and role not in self.named

    def take_named(self, roles: Sequence[str]) -> None:
        if not self.table.rows:
            raise InvalidRequestError(
                self.table.field_name, "There are no rows of data. Check that they were saved."
            )
        for role, name in self.named.items():
            if not name:
                continue
            if role not in roles:
                raise InvalidRequestError(
                    f"columns.{role}",
                    f"`columns.{role}` has no use here. The roles are {', '.join(roles)}.",
                )
            header = self.header(f"columns.{role}", name)
            if header not in self.free:
                raise self.ask(role, f"The column {quoted(header)} is named for two roles.")
            self.chosen[role] = header

    def take_usual(self, role: str) -> None:
        """Take the column with the role's usual name, if there is one."""
        for weakness, pattern in enumerate(ROLE_NAMES[role] if self.is_open(role) else []):
            found = [header for header in self.free if pattern.fullmatch(self.names[header])]
            if role == "measure":
                found = [header for header in found if self._holds_flags(header)]
            elif role == "rank" and weakness == 2:
                found = [header for header in found if self.holds_ranks(header, lowest=0)]
            elif role == "value" and weakness and found:
                # R's packages disagree on which of x and y is the outcome.
                found += [header for header in self.candidates() if self.names[header] == "x"]
            if len(found) == 1:
                self.chosen[role] = found[0]
            elif found and role != "id":
                raise self._which(role, found)
            if found:
                return

    def take_only_numbers(self, role: str) -> None:
        """Take the one column of numbers that is left, unless the role has its column."""
        if role in self.chosen:
            return
        numeric = [header for header in self.candidates() if not self._is_other_ranks(header)]
        numeric = [header for header in numeric if header not in self.reserved] or numeric
        found = numeric or [h for h in self.free if not self.is_bookkeeping(h)]
        if len(found) == 1 and not self._is_other_ranks(found[0]):
            self.chosen[role] = found[0]
        elif numeric:
            raise self._which(role, found)
        else:
            raise self.ask(role, f"No column seems to hold the {NOUNS.get(role, f'{role}s')}.")

    def refuse_misspelt(self, roles: Sequence[str]) -> None:
        """An ignored "rnak" would turn a ranked sample into a simple one."""
        wanted = [role for role in roles if self.is_open(role)]
        for header in self.free:
            name = self.names[header].replace(" ", "_")
            for role in get_close_matches(name, wanted, n=1, cutoff=0.75):
                if len(name) <= len(role) + 1 and self.holds_ranks(header):
                    raise InvalidRequestError(
                        f"columns.{role}",
                        f"Is the column {quoted(header)} meant to be `{role}`? Rename it, or name "
                        f"it with `columns.{role}`; leave that option empty to ignore the column.",
                        choices=[header, ""],
                    )

    def candidates(self) -> list[str]:
        """The free columns that could be a measurement."""
        for header in self.free:
            if header not in self._measurable:
                measurable = not self.is_bookkeeping(header) and self._holds_numbers(header)
                self._measurable[header] = measurable
        found = [header for header in self.free if self._measurable[header]]
        return [header for header in found if not is_unnamed(header)] or found

    def is_bookkeeping(self, header: str) -> bool:
        """True of ids, dates, and the row names that R, pandas and SAS write."""
        name, first = self.names[header], header == self.table.headers[0]
        if len(self.table.headers) == 1:
            return False
        if first and is_unnamed(header) and not all(map(is_unnamed, self.table.headers)):
            return True
        if name in _COUNTERS or (first and is_unnamed(header)):
            numbers = [as_number(cell) for cell in self._filled(header)]
            return any(numbers == list(range(s, s + len(numbers))) for s in (0, 1))
        return bool(_BOOKKEEPING.fullmatch(name) or ROLE_NAMES["id"][1].fullmatch(name))

    def holds_ranks(self, header: str, lowest: int = 1, highest: int = 30) -> bool:
        """True if most cells are small whole numbers: one slip should not hide a column."""
        numbers = [as_number(cell) for cell in self._filled(header)]
        ranks = sum(n is not None and n.is_integer() and lowest <= n <= highest for n in numbers)
        return ranks > 0.75 * len(numbers) or (ranks > 1 and ranks == len(numbers) - 1)

    def ask(self, role: str, cause: str) -> InvalidRequestError:
        headers = self.table.headers
        return InvalidRequestError(
            f"columns.{role}",
            f"{cause} Set `columns.{role}` to one of {listed(headers)}.",
            choices=headers,
        )

    def _which(self, role: str, found: list[str]) -> InvalidRequestError:
        wide = role == "value" and not {"rank", "set", "ranker"} & self.chosen.keys()
        return InvalidRequestError(
            f"columns.{role}",
            f"Several columns could hold the {NOUNS.get(role, f'{role}s')}: {listed(found)}. Say "
            f"which with `columns.{role}`."
            + (" If each column is a rank, set `layout` to `wide`." if wide else ""),
            choices=found,
        )

    def reserve(self, option: str, names: Sequence[str]) -> list[str]:
        """The headers that an option such as `covariates` names."""
        headers = list(dict.fromkeys(self.header(option, name) for name in names))
        self.reserved.update(headers)
        return headers

    def header(self, option: str, name: str) -> str:
        headers, wanted = self.table.headers, " ".join(name.split())
        for found in (
            [header for header in headers if header == wanted],
            [header for header in headers if header.casefold() == wanted.casefold()],
            [header for header in headers if self.names[header] == (plain_name(name) or None)],
            [header for position, header in enumerate(headers, 1) if str(position) == wanted],
        ):
            if len(found) == 1:
                return found[0]
        raise InvalidRequestError(
            option,
            f"There is no single column called {quoted(name)}. Set `{option}` to one of "
            f"{listed(headers)}.",
            choices=headers,
        )

    def _filled(self, header: str) -> list[Cell]:
        cells = [cell for cell in self.table.cells(header, SNIFFED_ROWS) if not is_missing(cell)]
        # A column may begin with a long run of missing values.
        return cells or [c for c in self.table.cells(header) if not is_missing(c)][:SNIFFED_ROWS]

    def _is_other_ranks(self, header: str) -> bool:
        """True of the ranks from another ranker, once the request has said which to use."""
        named = any(pattern.fullmatch(self.names[header]) for pattern in ROLE_NAMES["rank"])
        return "rank" in self.named and named and self.holds_ranks(header)

    def _holds_numbers(self, header: str) -> bool:
        cells = self._filled(header)
        return sum(map(is_meant_as_number, cells)) * 4 >= len(cells) > 0

    def _holds_flags(self, header: str) -> bool:
        texts = {cell_text(cell).lower() for cell in self.table.cells(header, SNIFFED_ROWS)}
        return texts <= YES | NO and bool(texts & YES)

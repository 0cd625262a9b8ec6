"""Several writes for the price of one statement."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from functools import cache
from typing import Any, Literal, NamedTuple

from sqlalchemy import (
    JSON,
    Connection,
    Executable,
    Insert,
    Integer,
    LargeBinary,
    Numeric,
    Table,
    Text,
    bindparam,
    cast,
    column,
    delete,
    func,
    insert,
    select,
    update,
)

from rankmix.worker.store.database import upsert

Values = Mapping[str, Any]
_Verb = Literal["insert", "insert_rows", "insert_missing", "add", "update", "delete"]


class _Shape(NamedTuple):
    """All of a write but its values, so that its statement is built only once."""

    verb: _Verb
    table: Table
    key: tuple[str, ...]
    changed: tuple[str, ...]


class Writes:
    """Writes of which none reads or changes a row that another changes.

    None is conditional, so the caller must hold the locks that make them right.
    """

    def __init__(self, db: Connection) -> None:
        self._db = db
        self._dialect = db.dialect.name
        self._pending: list[tuple[_Shape, Any]] = []

    def insert(self, table: Table, row: Values) -> None:
        self._put("insert", table, {}, row)

    def insert_missing(self, table: Table, row: Values) -> None:
        self._put("insert_missing", table, {}, row)

    def insert_rows(self, table: Table, rows: Sequence[Values]) -> None:
        """Any number of rows, without blobs. A column that a row lacks is null."""
        if not rows:
            return
        names = tuple(each.name for each in table.c if not isinstance(each.type, LargeBinary))
        shape = _Shape("insert_rows", table, (), names)
        if self._dialect == "sqlite":
            self._pending.append((shape, [{name: row.get(name) for name in names} for row in rows]))
        else:
            text = json.dumps(rows, ensure_ascii=False, default=datetime.isoformat)
            self._pending.append((shape, {"rows": text}))

    def add(self, table: Table, key: Values, amounts: Values) -> None:
        """Add to the row with this key, which starts from zero if there is none."""
        self._put("add", table, key, amounts)

    def update(self, table: Table, key: Values, values: Values) -> None:
        self._put("update", table, key, values)

    def delete(self, table: Table, key: Values) -> None:
        self._put("delete", table, key, {})

    def send(self) -> None:
        pending, self._pending = self._pending, []
        if self._dialect == "sqlite":
            for shape, values in pending:
                many = shape.verb == "insert_rows"
                self._db.execute(_for_sqlite(shape), values if many else _bound(0, values))
        elif pending:
            bound: dict[str, Any] = {}
            for place, (_, values) in enumerate(pending):
                bound |= _bound(place, values)
            self._db.execute(_for_postgres(tuple(shape for shape, _ in pending)), bound)

    def _put(self, verb: _Verb, table: Table, key: Values, values: Values) -> None:
        self._pending.append((_Shape(verb, table, tuple(key), tuple(values)), {**key, **values}))


@contextmanager
def together(db: Connection) -> Iterator[Writes]:
    """When the block ends, PostgreSQL gets its writes as one statement, and SQLite in order."""
    writes = Writes(db)
    yield writes
    writes.send()


def _bound(place: int, values: Values) -> dict[str, Any]:
    return {f"w{place}_{name}": value for name, value in values.items()}


@cache
def _for_sqlite(shape: _Shape) -> Executable:
    return insert(shape.table) if shape.verb == "insert_rows" else _statement("sqlite", 0, shape)


@cache
def _for_postgres(shapes: tuple[_Shape, ...]) -> Executable:
    writes = (_statement("postgresql", *each).cte() for each in enumerate(shapes))
    return select(1).add_cte(*writes)


def _statement(dialect: str, place: int, shape: _Shape) -> Any:
    verb, table = shape.verb, shape.table
    if verb == "insert_rows":
        return _insert_from_json(table, shape.changed, f"w{place}_rows")
    key, changed = (
        {name: bindparam(f"w{place}_{name}", type_=table.c[name].type) for name in names}
        for names in (shape.key, shape.changed)
    )
    found = [table.c[name] == value for name, value in key.items()]
    if verb == "update":
        return update(table).where(*found).values(changed)
    if verb == "delete":
        return delete(table).where(*found)
    row = upsert(dialect, table).values(key | changed)
    if verb == "add":
        sums = {name: table.c[name] + row.excluded[name] for name in changed}
        return row.on_conflict_do_update(index_elements=shape.key, set_=sums)
    return row.on_conflict_do_nothing() if verb == "insert_missing" else row


def _insert_from_json(table: Table, names: Sequence[str], parameter: str) -> Insert:
    types = {name: table.c[name].type for name in names}
    # JSON's 2.0 is no integer to PostgreSQL, but a numeric converts to one.
    columns = [column(n, Numeric if isinstance(t, Integer) else t) for n, t in types.items()]
    rows = func.json_to_recordset(cast(bindparam(parameter, type_=Text), JSON))
    typed = rows.table_valued(*columns).render_derived(with_types=True)
    return insert(table).from_select(names, select(typed))

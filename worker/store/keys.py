"""API keys. Only a hash is stored; a key is 256 random bits, so a fast hash is enough."""

import hashlib
import re
import secrets
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, insert, select, update

from rankmix.worker.errors import InvalidRequestError
from rankmix.worker.store.database import now, storable
from rankmix.worker.store.tables import api_keys

PREFIX = "rmx_"
CLIENT_NAME = re.compile(r"\w[\w .@-]{0,63}")
CLIENT_NAME_RULE = "A client's name is up to 64 letters, digits, spaces and . @ _ - signs."


class Key(NamedTuple):
    id: str  # public, and also the start of the secret, so that a key can be recognised
    client: str
    read_only: bool
    created_at: datetime
    revoked_at: datetime | None


_KEYS = select(*(api_keys.c[name] for name in Key._fields))
_LIVE_KEY = _KEYS.where(
    api_keys.c.secret_hash == bindparam("hash"), api_keys.c.revoked_at.is_(None)
)
_ANY_KEY = select(api_keys.c.id).limit(1)


def create(db: Connection, client: str, *, read_only: bool = False) -> tuple[Key, str]:
    """A new key and its secret, which cannot be had again."""
    if not CLIENT_NAME.fullmatch(client):
        raise InvalidRequestError("client", CLIENT_NAME_RULE)
    key = Key(secrets.token_hex(6), client, read_only, now(db), None)
    secret = f"{PREFIX}{key.id}_{secrets.token_urlsafe(32)}"
    db.execute(insert(api_keys), {**key._asdict(), "secret_hash": _hash(secret)})
    return key, secret


def find(db: Connection, secret: str) -> Key | None:
    """The key with this secret, unless it has been revoked."""
    row = db.execute(_LIVE_KEY, {"hash": _hash(secret)}).first()
    return Key(*row) if row else None


def any_made(db: Connection) -> bool:
    """Revoked keys count: revoking the last key must not open the server to everyone."""
    return db.execute(_ANY_KEY).first() is not None


def list_keys(db: Connection) -> list[Key]:
    return [Key(*row) for row in db.execute(_KEYS.order_by(api_keys.c.created_at))]


def revoke(db: Connection, key_id: str) -> Key | None:
    """The key, now revoked, or None if there is none with this id."""
    if not storable(key_id):
        return None
    live = update(api_keys).where(api_keys.c.id == key_id, api_keys.c.revoked_at.is_(None))
    db.execute(live.values(revoked_at=now(db)))
    row = db.execute(_KEYS.where(api_keys.c.id == key_id)).first()
    return Key(*row) if row else None


def _hash(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="surrogatepass")).hexdigest()

"""A warning, as every kind of result gives it."""

from pydantic import BaseModel


class Notice(BaseModel):
    code: str
    message: str

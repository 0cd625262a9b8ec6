"""Failures that are the user's to mend, or to be told about in plain words."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from rankmix.worker.schemas.answer import Answer

# Every code that a built-in kind of job can fail with.
FAILURE_CODES = (
    *("not_converged", "time_limit", "memory_limit", "crashed", "worker_lost"),
    *("storage_full", "unknown_kind", "internal_error"),
)


class Fault(NamedTuple):
    location: str
    message: str


class _PicklableError(Exception):
    """Crosses between processes whole, whatever arguments its class is made with."""

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).__new__, (type(self), *self.args), self.__dict__


class InvalidRequestError(_PicklableError):
    """A request that cannot be run (422). Each message names the cause and the cure.

    A message may quote one cell of patient data, so it goes to the caller and never to a log.
    Where the option at `location` would settle the matter, `choices` has its likely values.
    `answers` has the same with a label each, and any that set other options.
    """

    def __init__(
        self,
        location: str,
        message: str,
        *,
        code: str = "invalid_request",
        more: Sequence[Fault] = (),
        choices: Sequence[str] = (),
        answers: Sequence[Answer] = (),
    ) -> None:
        super().__init__(message)
        self.code = code
        self.faults = [Fault(location, message), *more]
        self.answers = list(answers) or [
            Answer(label=choice or "None of these", options={location: choice})
            for choice in choices
        ]
        self.choices = [a.options[location] for a in self.answers if location in a.options]


class TooLargeError(InvalidRequestError):
    """A body, or a workbook once unpacked, that is past its limit (413)."""

    def __init__(self, location: str, message: str) -> None:
        super().__init__(location, message, code="too_large")


class JobFailedError(_PicklableError):
    """Ends a job as failed, with a message that holds no patient data."""

    def __init__(self, code: str, message: str, *, retryable: bool = False) -> None:
        super().__init__(message)
        self.code = code
        self.retryable = retryable

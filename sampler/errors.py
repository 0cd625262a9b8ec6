"""The one error that the library raises for bad input."""


class InputError(ValueError):
    """Data or an option that cannot be fitted. `field` is the argument at fault."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field

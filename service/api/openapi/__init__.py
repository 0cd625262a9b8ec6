"""The OpenAPI document.

Routes read raw bodies and pass stored JSON through, so FastAPI sees little of their shapes.
This package adds them from the same models that check requests and build results.
"""

from rankmix.service.api.openapi.document import describe_api

__all__ = ["describe_api"]

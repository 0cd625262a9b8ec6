"""The web page. It is a client of the API like any other, so it is served with no key."""

from rankmix.service.web.routes import router

__all__ = ["router"]

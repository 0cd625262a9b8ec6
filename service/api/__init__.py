"""The HTTP API: the application, its routes, and what every route shares."""

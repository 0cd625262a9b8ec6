"""The shapes of a fit's request and result."""

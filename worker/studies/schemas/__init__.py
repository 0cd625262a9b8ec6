"""The shapes of a study's request and result."""

"""The shapes that requests of several kinds share, and those of drawing a sample."""

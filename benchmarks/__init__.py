"""Measurements of speed, cost and accuracy. Each is a command: `python -m benchmarks.NAME`."""

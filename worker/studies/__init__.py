"""Simulation studies: many samples of each design, each fitted, and how well they did."""

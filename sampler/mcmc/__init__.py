"""Moves, warm-up, chains and diagnostics. It knows a model only through `model.py`."""

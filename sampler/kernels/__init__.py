"""Compiled code. It works on standardised values, and holds neither the GIL nor any state."""

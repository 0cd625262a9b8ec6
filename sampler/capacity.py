"""The largest model that the compiled kernels have room for."""

MAX_COMPONENTS = 16
MAX_SET_SIZE = 30

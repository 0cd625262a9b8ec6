"""Machinery: vectors, special functions, and compiling and caching kernels."""

"""Public data that is not part of the project. Tests that need it skip when it is absent."""

import pytest

from benchmarks.rig import ROOT, SHARED

__all__ = ["ROOT", "SHARED", "shared_file"]


def shared_file(name):
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"{name} is not beside the checkout")
    return path

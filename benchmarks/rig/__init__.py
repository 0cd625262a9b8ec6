"""Real servers, processes and jobs on loopback, which the benchmarks and the tests share."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"  # public data that is not part of the project, and may be absent

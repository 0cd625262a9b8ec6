"""The servers that tests share with the benchmarks."""

from benchmarks.rig.servers import Postgres, Redis, find_program, free_port, wait_until

__all__ = ["Postgres", "Redis", "find_program", "free_port", "wait_until"]

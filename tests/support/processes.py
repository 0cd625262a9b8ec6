"""The processes that tests share with the benchmarks."""

from benchmarks.rig.processes import COMPILE_SECONDS, Deployment, Process, Server, have_ended

__all__ = ["COMPILE_SECONDS", "Deployment", "Process", "Server", "have_ended"]

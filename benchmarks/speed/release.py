"""This checkout beside the first release, taken by turns in one run."""

import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from benchmarks.rig import ROOT
from benchmarks.rig.processes import Deployment
from benchmarks.speed.service import post
from rankmix.worker.jobkind import Json

RELEASE = "eae8d96"
ROUNDS = 15
COMPILE = "from rankmix.sampler import warm_up; warm_up({})"
# It answers each line of keywords with the CPU seconds of that fit.
FITTER = """
import json, sys, time
from rankmix.sampler import fit, warm_up
warm_up()
for line in sys.stdin:
    keywords, started = json.loads(line), time.process_time()
    fitted = fit(**keywords, threads=1)
    fitted.weight, fitted.mean, fitted.sd, fitted.correlation
    print(time.process_time() - started, flush=True)
"""


def unpack_release(folder: Path) -> Path:
    """A folder that, on PYTHONPATH, hides this checkout's package."""
    if not (package := folder / "release" / "rankmix").exists():
        names = ["sampler", "worker", "service", "migrations"]
        archive = subprocess.check_output(["git", "archive", RELEASE, *names], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(package, filter="data")
        (package / "__init__.py").touch()
    return package.parent


def first_compile(folder: Path) -> Iterator[str]:
    """Side by side, so that the machine's speed is the same for both. It also warms the release."""
    cache = {"RANKMIX_CACHE_DIR": str(folder / "cache")}
    theirs = {"PYTHONPATH": str(unpack_release(folder))}

    def start(arguments: str, environment: Json) -> int:
        command = [sys.executable, "-c", COMPILE.format(arguments)]
        return subprocess.Popen(command, cwd=folder, env=os.environ | environment).pid

    def seconds(pid: int) -> float:
        _, status, usage = os.wait4(pid, 0)
        if status:
            raise RuntimeError("The compile failed.")
        return usage.ru_utime + usage.ru_stime

    release, common = start("", theirs), start("everything=False", cache)
    ours, before = seconds(common), seconds(release)
    yield f"the release: {before:.1f} CPU seconds"
    yield f"what `make run` compiles: {ours:.1f}, {ours / before:.2f} times that"


def sampling(requests: dict[str, Json], folder: Path) -> Iterator[str]:
    with ExitStack() as stack:
        release, ours = (
            stack.enter_context(_fitter(folder, environment))
            for environment in ({"PYTHONPATH": str(unpack_release(folder))}, {})
        )
        for name, request in requests.items():
            for sampler, more in (("collapsed", {}), ("augmented", {"iterations": 1500})):
                keywords = {**request["data"], "sampler": sampler}
                if more and len(keywords["value"]) > 150:
                    continue
                keywords |= {k: request[k] for k in ("set_size", "variance") if k in request} | more
                ratios = [
                    _time(ours, keywords | {"seed": seed})
                    / _time(release, keywords | {"seed": seed})
                    for seed in range(ROUNDS)
                ]
                yield f"{name}, {sampler}: {statistics.median(ratios):.2f} times the release's CPU"


def requests_beside(bodies: dict[str, Json], default: Json, folder: Path) -> Iterator[str]:
    """Each body on a warm server, against `default` on the release's."""
    with Deployment(folder / "before") as before, Deployment(folder / "after") as after:
        before.launcher = ["env", f"PYTHONPATH={unpack_release(folder)}"]
        release, ours = before.serve().wait_until_warm(), after.serve().wait_until_warm()
        for name, body in bodies.items():
            pairs = [(post(release, default, k)[0], post(ours, body, k)[0]) for k in range(ROUNDS)]
            theirs, own = 1000 * np.median(pairs, axis=0)
            yield f"{name}: {own:.0f} ms, {own / theirs:.2f} times the release's {theirs:.0f} ms"


def _fitter(folder: Path, environment: Json) -> "subprocess.Popen[str]":
    return subprocess.Popen(
        [sys.executable, "-c", FITTER],
        cwd=folder,
        env=os.environ | environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def _time(fitter: "subprocess.Popen[str]", keywords: Json) -> float:
    assert fitter.stdin
    assert fitter.stdout
    print(json.dumps(keywords), file=fitter.stdin, flush=True)
    return float(fitter.stdout.readline())

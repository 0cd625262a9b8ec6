"""Where compiled kernels are kept. The library writes nothing else to the disk."""

import hashlib
import os
import re
import sys
import tempfile
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

SOURCE = Path(__file__).parents[1]
COMPILES = re.compile(rb"^from (numba|rankmix\.sampler\.compiled\.compiler)\b", re.MULTILINE)
IMPORTS = re.compile(rb"^from rankmix\.sampler\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def cache_folder() -> Path:
    """A writable folder for this build of the kernels.

    numba's own cache fails in a read-only install, and misses a change to a function that a
    kernel calls in another file, so the folder is named after all the kernels' source.
    """
    build = hashlib.sha256(f"{sys.version}{version('numba')}{SOURCE}".encode())
    build.update(_processor().encode())
    for path in compiled_sources():
        build.update(path.read_bytes())
    for root in (os.environ.get("RANKMIX_CACHE_DIR"), user_cache_path("rankmix")):
        if root and _writable(folder := Path(root) / build.hexdigest()[:16]):
            return folder
    # Cached kernels are executed, so a guessable name in a shared folder would not be safe.
    return Path(tempfile.mkdtemp(prefix="rankmix-kernels-"))


def compiled_sources() -> list[Path]:
    """Every module with compiled code, and all that those import: constants are compiled in."""
    texts = {path: path.read_bytes() for path in SOURCE.rglob("*.py")}
    found = {path for path, text in texts.items() if COMPILES.search(text)}
    waiting = list(found)
    while waiting:
        for module, names in IMPORTS.findall(texts[waiting.pop()]):
            stem = module.decode().replace(".", "/")
            inside = (f"{stem}/{name}" for name in re.findall(r"\w+", names.decode()))
            new = {SOURCE / f"{name}.py" for name in (stem, *inside)} & (texts.keys() - found)
            found |= new
            waiting += new
    return sorted(found)


def compiled_marker(everything: bool = True) -> Path:
    return cache_folder() / ("compiled" if everything else "compiled-common")


def is_compiled(everything: bool = True) -> bool:
    """Whether `warm_up` will load the kernels, in a second or so, and not compile them."""
    return compiled_marker(everything).exists()


def _processor() -> str:
    """What numba compiles for. An image or a home folder may be shared by unlike machines."""
    from llvmlite import binding  # slow to import, and most commands never ask

    words = [os.environ.get(name, "") for name in ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES")]
    with suppress(RuntimeError):
        words += [binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()]
    return " ".join(words)


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True

"""Named arrays and a JSON note as one blob: a NumPy .npz archive, which never holds a pickle."""

import io
import json
import math
import zipfile
from collections.abc import Mapping
from typing import IO, Any

import numpy as np

NOTE = "note.json"
# Compressing a small fit's draws would take a sixth as long as the fit, to save 70 kB.
WORTH_COMPRESSING = 100_000  # bytes of one array


def pack(arrays: Mapping[str, np.ndarray], note: Any = None, *, compress: bool = True) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:

        def add(name: str, content: bytes) -> None:
            large = compress and len(content) >= WORTH_COMPRESSING
            method = zipfile.ZIP_DEFLATED if large else zipfile.ZIP_STORED
            # A ZipInfo carries a fixed date, so equal contents give equal bytes.
            archive.writestr(zipfile.ZipInfo(name), content, method, 1)

        add(NOTE, json.dumps(note, allow_nan=False).encode())
        for name, array in arrays.items():
            member = io.BytesIO()
            # Row by row, which ArrayStream needs.
            np.save(member, np.asarray(array, order="C"), allow_pickle=False)
            add(f"{name}.npy", member.getvalue())
    return buffer.getvalue()


def unpack(blob: bytes) -> tuple[dict[str, np.ndarray], Any]:
    members, note = open_members(io.BytesIO(blob))
    return {name: np.lib.format.read_array(each) for name, each in members.items()}, note


def open_members(file: IO[bytes]) -> tuple[dict[str, IO[bytes]], Any]:
    """Each array as an open .npy file, and the note."""
    archive = zipfile.ZipFile(file)
    note = json.loads(archive.read(NOTE))
    names = [name for name in archive.namelist() if name != NOTE]
    return {name.removesuffix(".npy"): archive.open(name) for name in names}, note


class ArrayStream:
    """The numbers of a packed array, in order and as many at a time as are asked for."""

    def __init__(self, member: IO[bytes]) -> None:
        np.lib.format.read_magic(member)
        self.shape, by_columns, self.dtype = np.lib.format.read_array_header_1_0(member)
        if by_columns:
            raise ValueError("The array is not stored row by row.")
        self.member = member

    def read(self, shape: tuple[int, ...]) -> np.ndarray:
        content = self.member.read(math.prod(shape) * self.dtype.itemsize)
        return np.frombuffer(content, self.dtype).reshape(shape)

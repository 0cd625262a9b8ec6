"""Named arrays and a JSON note as one blob: a NumPy .npz archive, which never holds a pickle."""

import io
import json
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np

NOTE = "note.json"


def pack(arrays: Mapping[str, np.ndarray], note: Any = None) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:

        def add(name: str, content: bytes) -> None:
            # A ZipInfo carries a fixed date, so equal contents give equal bytes.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 1)

        add(NOTE, json.dumps(note, allow_nan=False).encode())
        for name, array in arrays.items():
            member = io.BytesIO()
            np.save(member, array, allow_pickle=False)
            add(f"{name}.npy", member.getvalue())
    return buffer.getvalue()


def unpack(blob: bytes) -> tuple[dict[str, np.ndarray], Any]:
    with zipfile.ZipFile(io.BytesIO(blob)) as archive:
        arrays = {
            name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)), allow_pickle=False)
            for name in archive.namelist()
            if name != NOTE
        }
        return arrays, json.loads(archive.read(NOTE))

"""Replicates, saved in blocks so that a run can be stopped and taken up again."""

import hashlib
import os
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

import numpy as np

from rankmix.worker.studies.replicates import run_replicates
from rankmix.worker.studies.result import describe
from rankmix.worker.studies.schemas.result import StudyResult
from rankmix.worker.studies.study import Design, Study

BLOCK = 50


def block_count(study: Study) -> int:
    return study.settings.replicates // BLOCK


def run_block(folder: Path, study: Study, block: int) -> None:
    """That block of every design, unless it is saved already."""
    for design in study.designs:
        path = _path(folder, study, design, block)
        if not path.exists():
            numbers = range(block * BLOCK, (block + 1) * BLOCK)
            replicates = run_replicates(study, design, numbers, lambda share: None)
            path.parent.mkdir(parents=True, exist_ok=True)
            unfinished = path.with_suffix(f".{os.getpid()}")
            with unfinished.open("wb") as file:
                np.save(file, replicates)
            unfinished.replace(path)


def saved_replicates(folder: Path, study: Study, most: int | None = None) -> list[np.ndarray]:
    """For each design, the replicates that every design has. Empty if there are none."""

    def is_whole(block: int) -> bool:
        return all(_path(folder, study, design, block).exists() for design in study.designs)

    blocks = list(takewhile(is_whole, range(block_count(study))))
    return [
        np.concatenate([np.load(_path(folder, study, design, block)) for block in blocks])[:most]
        for design in (study.designs if blocks else [])
    ]


def saved_result(folder: Path, study: Study, most: int | None = None) -> StudyResult | None:
    """What the service would answer for that many replicates."""
    replicates = saved_replicates(folder, study, most)
    if not replicates:
        return None
    settings = study.settings.model_copy(update={"replicates": len(replicates[0])})
    return describe(replace(study, settings=settings), replicates)


def _path(folder: Path, study: Study, design: Design, block: int) -> Path:
    """Named by all that decides the numbers, so that studies share their simple random samples."""
    settings = study.settings
    fit = settings.fit.model_dump(exclude={"ranking": {"order"}})
    deciding: list[object] = [settings.population, settings.seed, settings.point_estimate, fit]
    columns = ["value"]
    if design.ranked:
        deciding += [settings.sampling, settings.ranker_noise, settings.ranker_order]
        columns += ["ranker"]
    digest = hashlib.sha256(repr(deciding).encode())
    for name in columns:
        digest.update(study.arrays.get(name, np.empty(0)).tobytes())
    cell = "-".join(str(each) for each in design if each is not None)
    return folder / f"{digest.hexdigest()[:12]}-{cell}" / f"{block}.npy"

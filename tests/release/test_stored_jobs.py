"""Jobs that 1.0.0 stored, with every kind of option, read as they did. Its queued ones run."""

import csv
import json
from pathlib import Path

import pytest

from tests.migrations.test_saved_stores import assert_holds, unpacked
from tests.release.save_jobs import answers

HERE = Path(__file__).parent
SAVED = json.loads(unpacked(HERE / "1.0.0-jobs.json.gz"))


@pytest.fixture(scope="module")
def data_dir(data_dir):
    (data_dir / "rankmix.db").write_bytes(unpacked(HERE / "1.0.0-jobs.db.gz"))
    return data_dir


@pytest.mark.parametrize("name", SAVED)
def test_a_finished_job_reads_as_it_did(name, api):
    then = dict(SAVED[name]["finished"])
    now = answers(api.http, then["job"]["id"])
    header, *rows = csv.reader(then.pop("csv").splitlines())
    cut = [row[: len(header)] for row in csv.reader(now["csv"].splitlines())]
    assert [row for row in [header, *rows] if row not in cut] == []
    assert_holds(now, then)


@pytest.mark.parametrize("name", SAVED)
def test_a_queued_job_runs_with_its_options(name, api):
    then = SAVED[name]["finished"]["job"]["result"]
    now = answers(api.http, api.finish(SAVED[name]["queued"]))["job"]["result"]
    assert_holds(now["settings"], then["settings"])
    described = "data" if "data" in then else "population"
    assert_holds(now[described], then[described])

import pandas as pd
import pyreadstat
import pytest

from rankmix.worker.limits import Limits
from tests.support.intake import DATA, assert_clean, read, refusal
from tests.support.shared import shared_file

WRITERS = [getattr(pyreadstat, f"write_{kind}") for kind in ("xport", "sas7bdat", "sav", "dta")]


def written(write, columns, folder):
    write(pd.DataFrame(columns), folder / "file")
    return (folder / "file").read_bytes()


@pytest.mark.parametrize("write", WRITERS)
def test_the_clean_sample(write, tmp_path):
    content = written(write, DATA, tmp_path)
    assert_clean(read(content))
    assert "max_rows" in refusal(content, limits=Limits(max_rows=11)).message
    assert "cut off" in refusal(content[:-50]).message


@pytest.mark.parametrize("write", WRITERS)
def test_zeros_are_zeros_and_missing_is_skipped(write, tmp_path):
    columns = {"SEQN": [7, 8, 9, 10], "LEVEL": [0.0, None, -1.5, 0.0]}
    sample = read(written(write, columns, tmp_path))
    assert sample.value.tolist() == [0.0, -1.5, 0.0]
    assert sample.ids == ["7", "8", "9", "10"]
    assert [row.row for row in sample.report.skipped] == [2]


def test_a_real_transport_file():
    content = shared_file("data/clinical/VID_H.xpt").read_bytes()
    assert "LBXVIDMS" in refusal(content).choices
    report = read(content, {"columns.value": "lbxvidms"}).report
    assert (report.rows, len(report.skipped)) == (9422 - 985, 985)
    assert set(read(content, {"columns.value": "LBDVD2LC"}).value) == {0.0, 1.0}

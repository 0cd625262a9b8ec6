import csv
import io
import json

import numpy as np
import pytest
import xarray

from rankmix.service.api import exports

LENGTH = 2 * exports.ROWS_PER_PIECE + 1


def table(pieces):
    return list(csv.DictReader(io.StringIO("".join(pieces), newline="")))


@pytest.fixture
def draws():
    random = np.random.default_rng(1)
    by_component = {name: random.normal(size=(2, LENGTH, 3)) for name in ("weight", "mean", "sd")}
    return by_component | {"correlation": random.random((2, LENGTH))}


def test_draws_are_exact_in_every_format(draws):
    from_json = json.loads("".join(exports.draws_json(draws)))
    assert from_json == {name: array.tolist() for name, array in draws.items()}

    rows = table(exports.draws_csv(draws))
    places = [(chain, draw) for chain in (1, 2) for draw in range(1, LENGTH + 1)]
    assert [(int(row["chain"]), int(row["draw"])) for row in rows] == places
    assert [float(row["mean[2]"]) for row in rows] == draws["mean"][..., 1].ravel().tolist()
    assert [float(row["correlation"]) for row in rows] == draws["correlation"].ravel().tolist()

    file = io.BytesIO(exports.draws_netcdf(draws))
    with xarray.open_datatree(file, engine="h5netcdf") as tree:
        assert tree.posterior["sd"].dims == ("chain", "draw", "component")
        assert tree.posterior["component"].values.tolist() == [1, 2, 3]
        for name, array in draws.items():
            np.testing.assert_array_equal(tree.posterior[name], array)


def test_membership_has_every_row_across_pieces():
    probability = np.random.default_rng(2).random((LENGTH, 2))
    probability[exports.ROWS_PER_PIECE] = np.nan
    expected = [None if np.isnan(row[0]) else row for row in probability.tolist()]
    records = json.loads("".join(exports.membership_json(probability, None)))
    assert records == [{"row": n, "id": None, "probability": p} for n, p in enumerate(expected, 1)]
    rows = table(exports.membership_csv(probability, [f"{n:05}" for n in range(LENGTH)]))
    assert [row["probability_2"] for row in rows] == [repr(p[1]) if p else "" for p in expected]
    assert (rows[-1]["row"], rows[-1]["id"]) == (str(LENGTH), f"{LENGTH - 1:05}")


def test_text_stays_text_in_a_spreadsheet_and_numbers_stay_numbers():
    formulas, plain = ["=1+1", "+1", "-a", "@A1", " =1", "\t=1"], ['a,"b"\n=c', "00123"]
    rows = table(exports.membership_csv(np.ones((8, 1)), formulas + plain))
    assert [row["id"] for row in rows] == [f"'{text}" for text in formulas] + plain
    text = exports.table_csv([{"name": "=1+1", "mean": -0.5}], ["name", "mean", "sd"])
    assert table([text]) == [{"name": "'=1+1", "mean": "-0.5", "sd": ""}]

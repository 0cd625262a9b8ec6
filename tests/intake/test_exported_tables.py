"""Tables as laboratory systems and spreadsheets export them, under headers that we do not know."""

import numpy as np
import pytest

from tests.support.intake import RANK, VALUE, read, refusal, text, workbook


def lines(header, rows):
    return "\n".join([header, *(";".join(map(str, row)) for row in rows)]) + "\n"


def test_two_tests_are_not_pooled_though_neither_they_nor_the_id_are_named():
    rows = [
        (f"P{n}", rank, test, number)
        for n, (rank, value) in enumerate(zip(RANK, VALUE, strict=True))
        for test, number in (("DMO", value), ("Calcium", value + 2))
    ]
    table = lines("IPP;Rang;Libellé;Valeur", rows)
    assert refusal(table).location == "code"
    assert read(table, {"code": "DMO"}).value.tolist() == VALUE


def test_groups_that_lie_apart_are_not_taken_for_tests():
    rows = [(f"P{n}", RANK[n], "AB"[n % 2], VALUE[n] + 2 * (n % 2)) for n in range(12)]
    assert len(read(lines("IPP;Rang;Service;Valeur", rows)).value) == 12


@pytest.mark.parametrize(
    ("header", "below", "others", "censored"),
    [
        ("Q", "LT", ["EQ"], 2),
        ("Qualifier", "LT", [""], 2),
        ("Flag", "<", ["", "H", "H", "haemolysed"], 2),
        ("Side", "LT", [""], 0),
        ("Side", "LT", ["RT"], 0),
    ],
)
def test_signs_as_codes_or_among_other_flags(header, below, others, censored):
    marks = [below] * 2 + np.resize(others, 10).tolist()
    sample = read(lines(f"rank;{header};Result", zip(RANK, marks, VALUE, strict=True)))
    assert sample.value.tolist() == VALUE
    assert sample.report.censored.below == censored


@pytest.mark.parametrize(("label", "figure"), [("{} Total", np.sum), ("Mittelwert", np.mean)])
def test_subtotals_among_named_rows_are_passed_over(label, figure):
    rows = [("ward", "value")]
    for ward, values in (("A", VALUE[:6]), ("B", VALUE[6:])):
        rows += [*((ward, x) for x in values), (label.format(ward), round(figure(values), 3))]
    assert read(workbook(sheet=rows)).value.tolist() == VALUE


def test_a_label_that_only_sounds_like_a_total_is_data():
    rows = [("hip total" if n % 2 else "hip neck", x) for n, x in enumerate(VALUE)]
    assert read(lines("remark;value", rows)).value.tolist() == VALUE


def test_a_repeated_header_is_passed_over():
    header, *rows = text().splitlines()
    assert read("\n".join([header, *rows[:6], header, *rows[6:]])).value.tolist() == VALUE


def test_a_second_table_is_warned_of_and_a_copy_is_refused():
    header, *rows = text().splitlines()
    stacked = read("\n".join([header, *rows[:6], "", header, *rows[6:]]))
    assert [warning.code for warning in stacked.warnings] == ["mixed_tests"]
    assert "second time" in refusal("\n".join([header, *rows, header, *rows])).message


def test_a_wide_table_in_german():
    rows = [(cycle + 1, *VALUE[3 * cycle : 3 * cycle + 3]) for cycle in range(4)]
    sample = read(lines("Zyklus;Rang 1;Rang 2;Rang 3", rows))
    assert (sample.value.tolist(), sample.rank.tolist()) == (VALUE, RANK)

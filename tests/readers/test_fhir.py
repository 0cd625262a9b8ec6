import json

import pytest

from tests.support.intake import RANK, VALUE, assert_clean, changed, read, refusal
from tests.support.shared import shared_file


def observation(value, rank=None, code="80954-1", unit="g/cm2", **more):
    resource = {
        "resourceType": "Observation",
        "status": "final",
        "code": {"coding": [{"system": "http://loinc.org", "code": code}]},
        "valueQuantity": {"value": value, "code": unit},
    }
    if rank:
        resource["component"] = [{"code": {"text": "Rank"}, "valueInteger": rank}]
    return resource | more


def bundle(resources, **more):
    return {"resourceType": "Bundle", "entry": [{"resource": r} for r in resources], **more}


CLEAN = [observation(value, rank) for value, rank in zip(VALUE, RANK, strict=True)]


def test_a_bundle_and_ndjson():
    assert_clean(read(bundle([{"resourceType": "Patient"}, *CLEAN])))
    assert_clean(read({"data": bundle([bundle(CLEAN[:5]), bundle(CLEAN[5:])])}))
    assert_clean(read("\n".join(map(json.dumps, CLEAN))))


def test_the_design_may_travel_in_extensions():
    def extensions(rank):
        base = "https://hospital.example/fhir/StructureDefinition"
        design = {"rss-rank": rank, "rss-set-size": 4}
        return [{"url": f"{base}/{name}", "valueInteger": n} for name, n in design.items()]

    resources = [observation(v, extension=extensions(r)) for v, r in zip(VALUE, RANK, strict=True)]
    sample = read(bundle(resources))
    assert (sample.rank.tolist(), set(sample.set_size)) == (RANK, {4})


def test_mixed_codes_are_listed_and_chosen_by_code():
    mixed = bundle([observation(-1.4, code="80948-3", unit="{Tscore}"), *CLEAN])
    error = refusal(mixed)
    assert (error.location, error.choices) == ("code", ["80954-1", "80948-3"])
    assert_clean(read(mixed, {"code": "80954-1"}))
    assert_clean(read(mixed, {"code": "http://loinc.org|80954-1"}))
    assert refusal(mixed, {"code": "1-8"}).choices == error.choices


def test_mixed_units_are_listed_and_never_pooled():
    mixed = bundle(
        [*changed(CLEAN, 1, observation(0.47, 1, unit="g/cm²")), observation(9, 1, unit="mg")]
    )
    error = refusal(mixed)
    assert (error.location, error.choices) == ("unit", ["g/cm2", "mg"])
    sample = read(mixed, {"unit": "g/cm2"})
    assert sample.value.tolist() == VALUE
    assert [(row.row, row.reason) for row in sample.report.skipped] == [
        (13, "It is in another unit.")
    ]


def test_withdrawn_and_absent_results_are_skipped():
    absent = observation(None, 2, valueQuantity=None, dataAbsentReason={"text": "refused"})
    withdrawn = observation(970, 1, unit="mg", status="entered-in-error")
    sample = read(bundle([*CLEAN, absent, withdrawn]))
    assert sample.value.tolist() == VALUE
    assert [row.row for row in sample.report.skipped] == [13, 14]
    assert "entered-in-error" in sample.report.skipped[1].reason


def test_a_comparator_is_not_dropped():
    bound = observation(0, 1, valueQuantity={"value": 0.3, "comparator": "<", "code": "g/cm2"})
    sample = read(bundle([*CLEAN, bound]))
    assert (sample.value[-1], sample.censored.tolist()) == (0.3, [0] * 12 + [-1])


def test_a_panel_is_read_by_its_components_code():
    def panel(value):
        parts = [observation(value, code="8480-6"), observation(value - 40, code="8462-4")]
        return observation(None, code="85354-9", valueQuantity=None, component=parts)

    panels = bundle(map(panel, (120, 135, 150)))
    assert refusal(panels).choices == ["8480-6", "8462-4"]
    assert read(panels, {"code": "8462-4"}).value.tolist() == [80, 95, 110]


def test_a_further_page_is_warned_of():
    resources = [r | {"subject": {"reference": "Patient/007"}} for r in CLEAN]
    sample = read(bundle(resources, link=[{"relation": "next", "url": "Observation?page=2"}]))
    assert sample.ids == ["007"] * 12
    assert [notice.code for notice in sample.warnings] == ["incomplete_search"]


@pytest.mark.parametrize("body", [bundle([]), {"resourceType": "Patient"}])
def test_no_observations(body):
    assert "no Observation" in refusal(body).message


def test_published_examples_that_mix_codes():
    files = sorted(shared_file("data/clinical").glob("dxa-*.json"))
    error = refusal(bundle(json.loads(file.read_text()) for file in files))
    assert len(error.choices) == 6
    assert "80954-1 (DXA Femur-L ArMass BMD, g/cm2, 1 value)" in error.message
    assert "0.631" not in error.message

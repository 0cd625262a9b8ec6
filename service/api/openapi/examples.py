"""Examples for the OpenAPI document. The data are made up, and the tests run every command."""

JOB_ID = "3f0c5a1e-7b52-4c1d-9a64-0d8e2b6f7c19"
JOB_PATH = f"/v1/jobs/{JOB_ID}"

QUEUED_JOB = {
    "id": JOB_ID,
    "kind": "fit",
    "status": "queued",
    "progress": 0,
    "label": "femoral neck, spring",
    "tags": {"site": "north"},
    "converged": None,
    "warning_codes": [],
    "created_at": "2027-03-01T09:30:00.120000Z",
    "started_at": None,
    "finished_at": None,
    "error": None,
    "links": {"self": JOB_PATH, "result": f"{JOB_PATH}/result"},
}
CANCELLED_JOB = QUEUED_JOB | {"status": "cancelled", "finished_at": "2027-03-01T09:30:02.480000Z"}

SAMPLE_CSV = """\
value,rank
0.55,1
0.60,2
0.91,3
0.51,1
0.83,2
0.95,3
0.59,1
0.64,2
0.87,3
"""
ROSTER_CSV = "id,ranker\n001,61.5\n002,74.0\n003,58.2\n004,90.3\n"
POPULATION_CSV = "value,ranker\n" + "".join(
    f"{0.5 + unit / 50:.2f},{50 + unit + 7 * (unit % 3)}\n" for unit in range(30)
)
PREDICT_REQUEST = {"value": [0.558, 0.7]}

MEMBERSHIP = [
    {"row": 1, "id": "00380", "probability": [0.97, 0.03]},
    {"row": 2, "id": "00002", "probability": None},
]
MEMBERSHIP_CSV = "row,id,probability_1,probability_2\n1,00380,0.97,0.03\n2,00002,,\n"
DRAWS = {"weight": [[[0.6, 0.4]]], "mean": [[[0.58, 0.89]]], "sd": [[[0.05, 0.05]]]}
DRAWS_CSV = (
    "chain,draw,weight[1],weight[2],mean[1],mean[2],sd[1],sd[2]\n1,1,0.6,0.4,0.58,0.89,0.05,0.05\n"
)
UNITS_CSV = "id,cycle,set,set_size,rank,value\n003,1,1,2,1,\n004,1,2,2,2,\n"

COMMANDS = {
    "submit_fit": 'curl --data-binary @examples/bone.csv "$URL/v1/fits?thresholds=0.558&wait=60"',
    "preview_file": 'curl -F data=@examples/bone.xlsx "$URL/v1/previews"',
    "submit_study": "curl \"$URL/v1/studies?wait=60\" -H 'Content-Type: application/json' -d '{\n"
    '  "population": {"weight": [0.7, 0.3], "mean": [0, 5], "sd": 1},\n'
    '  "sample_size": [24], "set_size": [3], "correlation": [0.9], "replicates": 20}\'',
    "draw_sample": "curl --data-binary @examples/roster.csv "
    '"$URL/v1/samples?set_size=3&cycles=10&format=csv"',
    "list_jobs": 'curl "$URL/v1/jobs?status=succeeded&limit=10"',
    "get_job": 'curl "$URL/v1/jobs/$ID?wait=60"',
    "get_result": 'curl "$URL/v1/jobs/$ID/result?format=csv"',
    "get_membership": 'curl "$URL/v1/jobs/$ID/membership?format=csv"',
    "get_draws": 'curl -o draws.nc "$URL/v1/jobs/$ID/draws?format=netcdf"',
    "get_report": 'curl -o report.html "$URL/v1/jobs/$ID/report"',
    "predict": "curl \"$URL/v1/jobs/$ID/predict\" -H 'Content-Type: application/json' "
    "-d '{\"value\": [0.558, 0.7]}'",
    "cancel_job": 'curl -X POST "$URL/v1/jobs/$ID/cancel"',
    "delete_job": 'curl -X DELETE "$URL/v1/jobs/$ID"',
    "liveness": 'curl "$URL/healthz"',
    "readiness": 'curl "$URL/readyz"',
    "metrics": 'curl "$URL/metrics"',
}

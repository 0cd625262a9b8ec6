"""Fit a file and print the share at or below a threshold:  python fit.py FILE"""

import os
import sys
import time
import uuid
from pathlib import Path
from typing import Any

import httpx

key = os.environ.get("RANKMIX_KEY")
api = httpx.Client(
    base_url=os.environ.get("RANKMIX_URL", "http://127.0.0.1:8000"),
    headers={"Authorization": f"Bearer {key}"} if key else {},
    timeout=90,
)


def call(method: str, path: str, **options: Any) -> Any:
    response = api.request(method, path, **options)
    while response.status_code in (429, 503):
        time.sleep(int(response.headers.get("Retry-After", 5)))
        response = api.request(method, path, **options)
    if response.is_error:
        sys.exit(response.json()["detail"])
    return response.json()


job = call(
    "POST",
    "/v1/fits",
    content=Path(sys.argv[1]).read_bytes(),
    params={"components": 2, "thresholds": 0.558, "mcmc.seed": 7, "wait": 60},
    headers={"Idempotency-Key": str(uuid.uuid4())},  # so a retry cannot make a second job
)
while job["status"] in ("queued", "running"):
    job = call("GET", f"/v1/jobs/{job['id']}", params={"wait": 60})
if job["status"] != "succeeded":
    sys.exit(job["error"]["message"] if job["error"] else "The job was cancelled.")

for warning in job["result"]["warnings"]:
    print(warning["message"], file=sys.stderr)
below = job["result"]["population"]["below"][0]
print("At or below {threshold}: {mean:.3f} ({lower:.3f} to {upper:.3f})".format(**below))

"""Join what FastAPI knows of the routes with what it cannot see."""

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic.json_schema import models_json_schema

from rankmix.service.api.openapi import examples
from rankmix.service.api.openapi.operations import MODELS, operations
from rankmix.service.api.openapi.pieces import without_null
from rankmix.worker.jobkind import Json

INTRODUCTION = """\
Fits Bayesian normal mixtures to ranked set samples. Post data to `/v1/fits`, then follow the job,
or add `wait=60` to get the result in the same answer.

The example commands run from the project's folder, with `URL` set to this server and `ID` to a
job's id. Once a key has been made, add `-H "Authorization: Bearer $KEY"`.
"""
TAGS = {
    "Fits": "Fit a mixture to a sample.",
    "Planning": "Compare designs, and choose whom to measure.",
    "Jobs": "Follow, find and stop fits and studies.",
    "Results": "What a job gives once it has succeeded.",
    "Operations": "Probes and metrics. These need no key.",
}


def describe_api(app: FastAPI) -> Json:
    document = get_openapi(
        title=app.title,
        version=app.version,
        description=INTRODUCTION,
        routes=app.routes,
        tags=[{"name": name, "description": text} for name, text in TAGS.items()],
    )
    details = operations()
    for path in document["paths"].values():
        for operation in path.values():
            complete(operation, details[operation["operationId"]])
    _, schemas = models_json_schema(
        [(model, "validation") for model in MODELS], ref_template="#/components/schemas/{model}"
    )
    document["components"]["schemas"] = schemas["$defs"]
    return document


def complete(operation: Json, details: Json) -> None:
    own = operation.get("parameters", [])
    for parameter in own:
        parameter["schema"] = without_null(parameter["schema"])
        if parameter["in"] == "path":
            parameter["example"] = examples.JOB_ID
    operation |= details | {"parameters": own + details.get("parameters", [])}
    operation["summary"] = operation["summary"].capitalize()
    operation["description"] += f"\n\n```sh\n{examples.COMMANDS[operation['operationId']]}\n```"
    if "security" in operation:
        operation["security"].append({})  # none is needed until a key has been made

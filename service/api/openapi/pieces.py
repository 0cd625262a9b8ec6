"""Pieces of an OpenAPI document, made from pydantic models."""

from typing import Any

from pydantic import BaseModel

from rankmix.service.intake.request.dotted import Option, options_of
from rankmix.worker.jobkind import Json

TEXT = {"type": "string"}
BINARY = {"type": "string", "format": "binary"}
NUMBERS = {"type": "array", "items": {"type": "number"}}
WRITTEN_AS: dict[str, tuple[Json, str]] = {
    "matrix": (TEXT, "Rows parted by semicolons, as in `0.9,0.1;0.1,0.9`."),
    "map": (TEXT, "Put your own name in place of NAME."),
    "number or numbers": (NUMBERS, ""),
}


def ref(model: type[BaseModel]) -> Json:
    return {"$ref": f"#/components/schemas/{model.__name__}"}


def media(schema: Json, example: Any = None) -> Json:
    return {"schema": schema} | ({} if example is None else {"example": example})


def answer(description: str, content: Json, **more: Any) -> Json:
    return {"description": description, "content": content, **more}


def header(description: str) -> Json:
    return {"description": description, "schema": TEXT}


def upload_body(request: type[BaseModel], file_field: str, csv_example: str) -> Json:
    """A body that may be a JSON request, a bare file or a form."""
    form = {
        "type": "object",
        "description": "Any query option may be a field of the form instead.",
        "properties": {file_field: BINARY},
        "required": [file_field],
    }
    json_example = request.model_json_schema()["examples"][0]
    return {
        "required": True,
        "description": "A file's format is told from its bytes, whatever its content type.",
        "content": {
            "application/json": media(ref(request), json_example),
            "text/csv": media(TEXT, csv_example),
            "application/octet-stream": media(BINARY),
            "multipart/form-data": media(form),
        },
    }


def dotted_parameters(model: type[BaseModel]) -> list[Json]:
    schema = model.model_json_schema()
    return [
        query_parameter(name, option, schema_at(schema, name))
        for name, option in options_of(model).items()
    ]


def schema_at(root: Json, dotted_name: str) -> Json:
    schema = root
    for step in dotted_name.split("."):
        schema = schema["properties"][step]
        if "$ref" in schema:
            schema = root["$defs"][schema["$ref"].rpartition("/")[2]] | schema
    return schema


def query_parameter(name: str, option: Option, declared: Json) -> Json:
    # Swagger UI sends every default and example that it finds, and a query would then override
    # the body. So defaults are told in words.
    kept = {k: v for k, v in declared.items() if k not in ("default", "examples", "title", "$ref")}
    notes = [kept.pop("description", "")]
    schema, how = WRITTEN_AS.get(option.shape, (without_null(kept), ""))
    notes.append(how)
    if declared.get("default") not in (None, [], {}):
        notes.append(f"Default: `{as_query_text(declared['default'])}`.")
    parameter = {
        "name": f"{name}.NAME" if option.shape == "map" else name,
        "in": "query",
        "required": False,
        "description": " ".join(filter(None, notes)),
        "schema": schema,
    }
    return parameter | ({"explode": False} if schema.get("type") == "array" else {})


def as_query_text(default: Any) -> str:
    return ",".join(map(str, default)) if isinstance(default, list) else str(default).lower()


def without_null(schema: Json) -> Json:
    """A query or a header cannot say null."""
    if "anyOf" not in schema:
        return schema
    rest = {key: value for key, value in schema.items() if key != "anyOf"}
    choices = [choice for choice in schema["anyOf"] if choice != {"type": "null"}]
    return rest | (choices[0] if len(choices) == 1 else {"anyOf": choices})

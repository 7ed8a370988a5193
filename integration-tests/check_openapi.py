"""Checks the OpenAPI description that a server gives against what that server does.

Takes the URL of an empty, weighted server with the limits that the CI step sets. Every described
operation is called, and every field of every answer must be described.
"""

import sys
from typing import Any

import requests
import yaml
from jsonschema import Draft202012Validator
from openapi_spec_validator import validate

SERVER = sys.argv[1]
SPEC = yaml.safe_load(requests.get(f"{SERVER}/openapi.yaml", timeout=120).text)
uncalled = {(method, path) for path, item in SPEC["paths"].items() for method in item}


def resolve(node: dict[str, Any]) -> Any:
    if "$ref" not in node:
        return node
    _, _, section, name = node["$ref"].split("/")
    return SPEC["components"][section][name]


def call(status: int, method: str, path: str, body: str = "", **values: object) -> None:
    """Makes one request, from described parameters only, and checks the answer."""
    operation = SPEC["paths"][path][method]
    uncalled.discard((method, path))
    places = {item["name"]: item["in"] for item in map(resolve, operation.get("parameters", []))}
    query: Any = {name: value for name, value in values.items() if places[name] == "query"}
    url = SERVER + path.format(**values)
    with requests.request(
        method, url, params=query, data=body, stream=True, timeout=120
    ) as response:
        assert response.status_code == status, (url, response.status_code, response.text)
        described = resolve(operation["responses"][str(status)])
        if "content" not in described:
            return
        media_type = response.headers["Content-Type"]
        schema = resolve(described["content"][media_type]["schema"])
        if media_type == "application/json":
            strict = {**schema, "unevaluatedProperties": False, "components": SPEC["components"]}
            Draft202012Validator(strict).validate(response.json())


validate(SPEC)
for content in SPEC["paths"]["/v1/updates"]["post"]["requestBody"]["content"].values():
    call(200, "post", "/v1/updates", content["example"], wait=True)
call(
    200, "post", "/v1/updates", "+ a b 0.5\n+ b c 2\n", stream="s", offset=0, wait=True, timeout=60
)
call(400, "post", "/v1/updates", "+ a b -1")
call(409, "post", "/v1/updates", "+ a b", stream="s", offset=9)
call(413, "post", "/v1/updates", "+ a b\n" * 100_000)
call(200, "post", "/v1/updates", "", stream="s", offset=2, next_offset=7)
call(200, "post", "/v1/what-if", "- b\n+ a z @1", top=9, min_version=1, timeout=60, normalize=True)
call(400, "post", "/v1/what-if", "+ a b -1")
call(413, "post", "/v1/what-if", "- b\n" * 10_001)
call(504, "post", "/v1/what-if", "- b", min_version=1000, timeout=0)
call(200, "get", "/v1/streams/{id}", id="s")
for listing in ("/v1/vertices", "/v1/edges", "/v1/scores"):
    call(200, "get", listing, top=2, min_version=1, timeout=60, normalize=True)
call(400, "get", "/v1/vertices", top=-1)
call(504, "get", "/v1/vertices", min_version=1000, timeout=0)
for single in ("/v1/vertices/{name}", "/v1/vertex"):
    call(200, "get", single, name="b", min_version=1, timeout=60, normalize=True)
    call(404, "get", single, name="nobody")
call(200, "get", "/v1/graph", min_version=1, timeout=60)
call(200, "get", "/v1/watch", top=3, min_version=1, normalize=True)
for plain in ("/v1/backup", "/v1/status", "/metrics", "/healthz", "/readyz"):
    call(200, "get", plain)
assert not uncalled, f"never called: {uncalled}"
print(f"{len(SPEC['paths'])} routes match their description")

"""What the requests of several kinds share."""

from typing import Any

from pydantic import ConfigDict

PAPERS_MODEL = {"kind": "local", "a": 0.25}


def example(**body: Any) -> ConfigDict:
    return ConfigDict(json_schema_extra={"examples": [body]})


def result_bytes(matrix_size: int) -> int:
    return 50_000 + 10 * matrix_size**2


def result_memory(matrix_size: int) -> int:
    return 200 * matrix_size**2

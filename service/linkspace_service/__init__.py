"""The HTTP API, the command line, and the supervisor that runs everything on one machine."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from linkspace_service.client.errors import RequestError, ServiceError
    from linkspace_service.client.jobs import Job
    from linkspace_service.client.questions import Client

__all__ = ["Client", "Job", "RequestError", "ServiceError"]

_HOMES = {"Client": "questions", "Job": "jobs", "RequestError": "errors", "ServiceError": "errors"}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'linkspace_service' has no attribute {name!r}")
    return getattr(import_module(f"linkspace_service.client.{_HOMES[name]}"), name)

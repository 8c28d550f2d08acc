"""How each kind of job is computed, in a file named after it. Only workers import this package."""

from importlib import import_module
from typing import Any, cast

from linkspace_worker.runners.runner import Runner


def runner_for(kind: str) -> type[Runner[Any]]:
    """It loads on first use, so that a worker starts without the kinds that it never meets."""
    import_module(f"{__name__}.{kind.replace('-', '_')}")
    [runner] = (each for each in Runner.__subclasses__() if each.request_type.job_kind == kind)
    return cast("type[Runner[Any]]", runner)

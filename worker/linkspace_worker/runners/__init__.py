"""How each kind of job is computed: one file for each. Only workers import this package."""

from importlib import import_module
from pkgutil import iter_modules
from typing import Any, cast

from linkspace_worker.runners.runner import Runner

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")

RUNNERS: dict[str, type[Runner[Any]]] = {
    runner.request_type.job_kind: cast(Any, runner) for runner in Runner.__subclasses__()
}

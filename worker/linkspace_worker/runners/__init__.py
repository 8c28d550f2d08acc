"""How each kind of job is computed: one file for each. Only workers import this package."""

from typing import Any

from linkspace_worker.runners.fit import FitRunner
from linkspace_worker.runners.network import NetworkRunner
from linkspace_worker.runners.runner import Runner
from linkspace_worker.runners.simulation import SimulationRunner
from linkspace_worker.runners.theory import CriticalPointRunner, LinkSpaceRunner

_ALL: list[type[Runner[Any]]] = [
    SimulationRunner,
    LinkSpaceRunner,
    CriticalPointRunner,
    NetworkRunner,
    FitRunner,
]
RUNNERS = {runner.request_type.job_kind: runner for runner in _ALL}

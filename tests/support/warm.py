"""Importing this loads what nearly every API, worker and command would load for itself."""

import linkspace
import linkspace_worker.runtime.process  # noqa: F401
from linkspace_worker.runners import RUNNERS, runner_for

for kind in RUNNERS:
    runner_for(kind)
linkspace.simulate(linkspace.Local(a=0.5), 100, 2, seed=1, workers=1)
linkspace.analyse(b"1 2\n2 3\n", workers=1)

"""Start one Celery worker, which uses one core."""

import faulthandler
import time
import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any

from celery import signals
from celery.exceptions import CPendingDeprecationWarning, SecurityWarning

from linkspace_worker.messages import TASK, make_celery, publish
from linkspace_worker.runtime.consumer import PersistentConsumer, PromptPool
from linkspace_worker.runtime.heartbeat import Heartbeat
from linkspace_worker.runtime.worker import Worker
from linkspace_worker.settings import WorkerSettings
from linkspace_worker.store.layout import QUEUES, Message
from linkspace_worker.store.leases import LeaseStore
from linkspace_worker.store.upkeep import Upkeep

_LONGEST_STOP = 20.0
"""Seconds from SIGTERM to the end of the process."""


def run_worker(redis_url: str, settings: WorkerSettings, queues: Sequence[str] = QUEUES) -> None:
    """Work until SIGTERM or Ctrl-C, and then hand back what is running."""
    upkeep = Upkeep(redis_url, settings)
    _wait_for_store(upkeep)
    store = LeaseStore(redis_url, settings)
    has_channels = store.has_channels()

    # Its advice, a --uid option, is not ours, and messages here are only ever JSON.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    # It is about late acknowledgement, which is off, and would come at each lost connection.
    warnings.filterwarnings("ignore", category=CPendingDeprecationWarning)
    app = make_celery(redis_url)
    app.conf.worker_enable_remote_control = has_channels
    worker = Worker(store, upkeep, partial(publish, app))
    heartbeat = Heartbeat(worker, store, settings)

    def run_unit(task: Any, job_id: str, unit: int, sent: int = 0) -> None:
        worker.run_unit(Message(job_id, unit, task.request.delivery_info["routing_key"], sent))

    app.task(name=TASK, bind=True)(run_unit)
    # A receiver here tells Celery that logging is already set up.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    signals.worker_ready.connect(lambda sender, **_: heartbeat.watch(sender), weak=False)
    signals.worker_shutting_down.connect(lambda **_: _stop(worker), weak=False)
    try:
        app.Worker(
            hostname=heartbeat.name,
            queues=list(queues),
            pool_cls=PromptPool,
            consumer_cls=PersistentConsumer,
            concurrency=1,
            quiet=True,
            task_events=settings.task_events and has_channels,
            without_gossip=True,
            without_heartbeat=not has_channels,
            without_mingle=True,
        ).start()
    finally:
        worker.stop()
        if heartbeat.is_alive():
            heartbeat.finish()


def _stop(worker: Worker) -> None:
    """If the process hangs on its way out, it prints where each thread stands, and exits."""
    faulthandler.dump_traceback_later(_LONGEST_STOP, exit=True)
    worker.stop()


def _wait_for_store(upkeep: Upkeep) -> None:
    upkeep.start()
    while not upkeep.files:
        time.sleep(0.02)
        upkeep.raise_if_hopeless()

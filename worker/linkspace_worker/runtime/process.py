"""Start one Celery worker, which uses one core."""

import logging
import os
import time
import warnings
from functools import partial

from celery import signals
from celery.exceptions import SecurityWarning

from linkspace_worker.messages import TASK, make_celery, publish
from linkspace_worker.runners import RUNNERS
from linkspace_worker.runtime.heartbeat import Heartbeat
from linkspace_worker.runtime.worker import Worker
from linkspace_worker.settings import WorkerSettings
from linkspace_worker.store.layout import STORE_AWAY
from linkspace_worker.store.leases import LeaseStore

log = logging.getLogger(__name__)


def run_worker(redis_url: str, settings: WorkerSettings) -> None:
    """Work until SIGTERM or Ctrl-C, and then hand back what is running."""
    store = LeaseStore(redis_url, settings)
    _wait_for_store(store)
    # Workers that start together begin at opposite ends, and find the rest in the cache.
    for kind in list(RUNNERS.values())[:: 1 if os.getpid() % 2 else -1]:
        kind.warm_up()

    # Its advice, a --uid option, is not ours, and messages here are only ever JSON.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    app = make_celery(redis_url)
    worker = Worker(store)
    heartbeat = Heartbeat(worker, store, settings, partial(publish, app))

    def look_at_job(_job_id: str) -> None:
        worker.drain()

    app.task(name=TASK)(look_at_job)
    # A receiver here tells Celery that logging is already set up.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    signals.worker_ready.connect(lambda **_: heartbeat.start(), weak=False)
    signals.worker_shutting_down.connect(lambda **_: worker.stop(), weak=False)
    try:
        app.Worker(
            hostname=heartbeat.name,
            pool="solo",
            concurrency=1,
            quiet=True,
            without_gossip=True,
            without_heartbeat=True,
            without_mingle=True,
        ).start()
    finally:
        worker.stop()
        worker.busy.acquire(timeout=5)
        if heartbeat.is_alive():
            heartbeat.finish()


def _wait_for_store(store: LeaseStore) -> None:
    warned = False
    while True:
        try:
            return store.check_format()
        except STORE_AWAY as error:
            if not warned:
                log.warning("Waiting for the store: %s", error)
            warned = True
            time.sleep(0.2)

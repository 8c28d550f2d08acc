"""Celery, which tells workers to look at a job. The store is the truth, so messages may be lost.

Hence no result backend, late acknowledgement, retry or revocation: each would be a second and
less reliable copy of what the leases do.
"""

import logging
import ssl
from typing import Any
from urllib.parse import parse_qs, urlsplit

from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError

from linkspace_worker.store.layout import key

TASK = "linkspace.look_at_job"

log = logging.getLogger(__name__)


def make_celery(redis_url: str) -> Any:
    """A Celery app on the store's own server."""
    address = urlsplit(redis_url)
    broker_url = redis_url
    if address.scheme == "unix":
        password = f":{address.password}@" if address.password else ""
        database = parse_qs(address.query).get("db", ["0"])[0]
        broker_url = f"redis+socket://{password}{address.path}?virtual_host={database}"
    app = Celery("linkspace", set_as_current=False)
    app.conf.update(
        broker_url=broker_url,
        broker_transport_options={
            "max_retries": 0,
            "socket_timeout": 1,
            "socket_connect_timeout": 1,
            "socket_keepalive": True,
            # Copies of unacknowledged messages would each cost a write to disk.
            "ack_emulation": False,
        },
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        accept_content=["json"],
        task_serializer="json",
        task_default_queue=key("messages"),
        task_acks_late=False,
        task_ignore_result=True,
        task_publish_retry=False,
        worker_disable_prefetch=True,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
    )
    if address.scheme == "rediss" and "ssl_cert_reqs" not in address.query:
        # Left alone, kombu would not check the certificate.
        app.conf.broker_use_ssl = {"ssl_cert_reqs": ssl.CERT_REQUIRED}
    return app


def publish(app: Any, job_id: str, copies: int) -> None:
    """Wake up to `copies` workers. This blocks, and the reconciler makes good a failure."""
    try:
        for _ in range(copies):
            app.send_task(TASK, args=[job_id])
    except (OperationalError, RedisError, OSError) as error:
        log.warning("job=%s message not sent: %s", job_id, error)

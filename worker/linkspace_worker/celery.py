"""The app for Celery's own tools: `celery -A linkspace_worker status`."""

from linkspace_worker.messages import make_celery
from linkspace_worker.settings import WorkerSettings

_url = WorkerSettings().redis_url
if not _url:
    raise SystemExit("Set LINKSPACE_REDIS_URL to the store that the workers use.")
app = make_celery(_url)

"""What the routes work with."""

import shutil
from concurrent.futures import ThreadPoolExecutor

from fastapi import Request

from linkspace_service.api.metrics import Replies
from linkspace_service.api.problems import ProblemError, no_such_job
from linkspace_service.api.watcher import Watcher
from linkspace_service.plots.studio import Studio
from linkspace_service.settings import Settings
from linkspace_worker.messages import make_celery, publish
from linkspace_worker.schema.kinds import EDGES, MOST_NODES_DRAWN
from linkspace_worker.store.jobs import JobStore, Record, Room


class Backend:
    """The store and the workers behind one API process. It connects on first use."""

    def __init__(self, settings: Settings, redis_url: str) -> None:
        self.settings = settings
        self.store = JobStore(redis_url)
        self.watcher = Watcher(self.store)
        self.studio = Studio()
        self.replies = Replies()
        self._celery = make_celery(redis_url)
        self._publisher = ThreadPoolExecutor(1, "publisher")

    def room(self) -> Room:
        settings = self.settings
        disk = settings.store_disk
        full = disk is not None and shutil.disk_usage(disk).free < settings.min_free_bytes
        return Room(settings.max_queue, settings.max_stored_bytes, full)

    def wake_workers(self, job_id: str, count: int) -> None:
        """Publish off the event loop, since Celery blocks while the store is away."""
        if count:
            self._publisher.submit(publish, self._celery, job_id, count)

    async def job(self, job_id: str) -> Record:
        """A job, or a 404."""
        if record := await self.store.get(job_id):
            return record
        raise no_such_job()

    async def succeeded_job(self, job_id: str) -> Record:
        """A job that has a result, or a 404 or a 409."""
        record = await self.job(job_id)
        if record.status == "succeeded":
            return record
        if record.ended:
            detail = f"The job has no result: its status is {record.status}."
            raise ProblemError(409, f"job_{record.status}", detail)
        detail = f"The job has no result yet: it is {record.status}."
        raise ProblemError(409, "job_not_finished", detail, headers={"Retry-After": "1"})

    async def result(self, job_id: str) -> bytes:
        """The JSON result of a job, or a 404 or a 409."""
        await self.succeeded_job(job_id)
        if result := await self.store.result(job_id):
            return result
        raise no_such_job()

    async def result_with(self, job_id: str, part: str) -> bytes:
        """The same, or a 404 if the release that stored it did not measure this part."""
        result = await self.result(job_id)
        # Inside a JSON string the quotes would be escaped, so only a key can match.
        if f'"{part}":'.encode() not in result:
            detail = f"This job is from a release without `{part}`. Submit it again."
            raise ProblemError(404, "no_such_table", detail)
        return result

    async def network(self, job_id: str) -> bytes:
        """The links that a job kept, or a 404."""
        if edges := await self.store.data(job_id, EDGES):
            return edges
        detail = (
            "The job kept no network. A simulation needs keep_network, and an upload at most "
            f"{MOST_NODES_DRAWN:,} nodes."
        )
        raise ProblemError(404, "network_not_kept", detail)

    async def close(self) -> None:
        self.studio.close()
        self._publisher.shutdown(wait=False, cancel_futures=True)
        await self.store.close()


def backend_of(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend

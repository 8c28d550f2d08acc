"""Every setting of the service. Each is also a LINKSPACE_* variable."""

from pathlib import Path

from pydantic import ByteSize, Field

from linkspace_worker.settings import WorkerSettings, cores


class Settings(WorkerSettings):
    """The workers' settings, and those of the API and the supervisor."""

    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    data_dir: Path = Path("linkspace-data")
    workers: int = Field(default_factory=cores, ge=0, le=1024)
    example: bool = False

    max_nodes: int = Field(1_000_000_000, gt=0)
    max_work: float = Field(1e12, gt=0)
    max_queue: int = Field(10_000, gt=0)
    max_stored_bytes: ByteSize = Field(ByteSize(4 << 30), gt=0)

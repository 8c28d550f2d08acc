"""Commands that run the service, whole or one role at a time."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import ValidationError

from linkspace_service.errors import CommandError
from linkspace_service.listener import listen, url_of
from linkspace_service.settings import Settings
from linkspace_service.supervisor.children import end_with_supervisor
from linkspace_worker.logs import configure_logging

commands = typer.Typer()

Host = Annotated[str | None, typer.Option(help="Address to listen on.", show_default="127.0.0.1")]
Port = Annotated[int | None, typer.Option(help="0 takes any free port.", show_default="8000")]
DataDir = Annotated[
    Path | None, typer.Option(help="Where jobs are kept.", show_default="linkspace-data")
]
Supervised = Annotated[bool, typer.Option(hidden=True)]


@contextmanager
def configured(supervised: bool = False, **flags: Any) -> Iterator[Settings]:
    """Settings from the flags that were given, and from the environment for the rest."""
    if supervised:
        end_with_supervisor()
    from linkspace_worker.errors import UnusableStoreError

    try:
        settings = Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        # The value is left out, since it may be a password or a key.
        first = error.errors()[0]
        reason = first["msg"].removeprefix("Value error, ")
        raise CommandError(f"LINKSPACE_{str(first['loc'][0]).upper()}: {reason}.") from None
    configure_logging(settings.log_level)
    try:
        yield settings
    except UnusableStoreError as error:
        raise CommandError(str(error)) from None


def _redis_url(settings: Settings) -> str:
    if settings.redis_url is None:
        raise CommandError("Set LINKSPACE_REDIS_URL, or use `linkspace serve`, which has a store.")
    return settings.redis_url


@commands.command()
def serve(
    host: Host = None,
    port: Port = None,
    data_dir: DataDir = None,
    workers: Annotated[
        int | None, typer.Option(help="Worker processes.", show_default="one for each core")
    ] = None,
    example: Annotated[
        bool, typer.Option("--example", help="Run the paper's experiment once it is up.")
    ] = False,
) -> None:
    """Run the store, the workers and the API together."""
    from linkspace_service.supervisor.serve import serve

    with configured(
        host=host, port=port, data_dir=data_dir, workers=workers, example=example or None
    ) as settings:
        serve(settings)


@commands.command()
def api(
    host: Host = None,
    port: Port = None,
    descriptor: Annotated[int | None, typer.Option("--socket", hidden=True)] = None,
    supervised: Supervised = False,
) -> None:
    """Run the API alone, against LINKSPACE_REDIS_URL."""
    with configured(supervised, host=host, port=port) as settings:
        from linkspace_service.api.server import run_api

        redis_url = _redis_url(settings)
        if descriptor is None:
            listener = listen(settings)
            print(f"The linkspace API is at {url_of(listener)}", flush=True)
        else:
            listener = socket.socket(fileno=descriptor)
        run_api(redis_url, settings, listener)


@commands.command()
def worker(
    queues: Annotated[str, typer.Option(help="The Celery queues to serve.")] = "quick,normal,large",
    supervised: Supervised = False,
) -> None:
    """Run one worker, which uses one core, against LINKSPACE_REDIS_URL."""
    with configured(supervised) as settings:
        from linkspace_worker.runtime.process import run_worker
        from linkspace_worker.store.layout import QUEUES

        wanted = queues.replace(",", " ").split()
        if not wanted or set(wanted) - set(QUEUES):
            raise CommandError(f"--queues takes some of {','.join(QUEUES)}; got {queues!r}.")
        run_worker(_redis_url(settings), settings, wanted)


@commands.command("compile")
def compile_kernels(supervised: Supervised = False) -> None:
    """Compile all kernels now, so that no first job waits for one."""
    with configured(supervised):
        from linkspace_worker.precompile import precompile

        if supervised:
            os.nice(19)
        try:
            precompile(two_cores=not supervised)
        except OSError as error:
            raise CommandError(f"The kernels cannot be kept: {error}") from None


@commands.command()
def openapi() -> None:
    """Print the OpenAPI schema."""
    from linkspace_service.api.app import openapi_text

    print(openapi_text(), end="")

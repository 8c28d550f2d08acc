"""Put the application together."""

import asyncio
import json
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from linkspace import __version__
from linkspace_service.api.backend import Backend
from linkspace_service.api.problems import Problem, answer_with_problems, documented
from linkspace_service.api.routes import health, jobs, submissions
from linkspace_service.settings import Settings

_DESCRIPTION = """\
Grow, solve and measure networks in link space. Each submission makes a job. Poll it, or send
`Prefer: wait=30` to get the result in the same reply.
"""


def create_app(backend: Backend) -> FastAPI:
    """The API over one store."""

    @asynccontextmanager
    async def lifespan(_app: FastAPI) -> AsyncIterator[None]:
        listening = asyncio.create_task(backend.watcher.listen())
        yield
        listening.cancel()
        await backend.close()

    app = FastAPIOffline(
        title="linkspace",
        version=__version__,
        description=_DESCRIPTION,
        redoc_url=None,
        lifespan=lifespan,
        generate_unique_id_function=lambda route: route.name,
        separate_input_output_schemas=False,
        swagger_ui_parameters={"tryItOutEnabled": True, "validatorUrl": None},
    )
    app.state.backend = backend
    for router in (jobs.router, submissions.router):
        app.include_router(router, responses=documented(422, 503))
    app.include_router(health.router)
    answer_with_problems(app)
    _describe_problems(app)
    return app


def _describe_problems(app: FastAPI) -> None:
    """FastAPI lists only models sent as application/json, so add those of problems."""
    generate = app.openapi

    def with_problems() -> dict[str, object]:
        schema = generate()
        problem = Problem.model_json_schema(ref_template="#/components/schemas/{model}")
        schema["components"]["schemas"].update(problem.pop("$defs"), Problem=problem)
        return schema

    app.openapi = with_problems  # type: ignore[method-assign]


def openapi_text() -> str:
    """The schema, as kept in the repository."""
    app = create_app(Backend(Settings(), "redis://unused"))
    return json.dumps(app.openapi(), indent=2, ensure_ascii=False) + "\n"
